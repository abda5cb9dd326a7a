//! Vacuity, after Beer et al. and Kupferman and Vardi: a part of a property does not matter if the
//! property still holds with the part made as strict as can be.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::{Message, Span, WarningCode};
use crate::engine::Query;
use crate::system::logic::Formula;
use crate::system::{Connective, Outline, Part, Property, Vocabulary, Warning};

/// The parts that may be rebuilt to make suspects: for a whole model, and with `--vacuity` for
/// each property.
pub const CHEAP_ROOM: usize = 4_000;
const THOROUGH_ROOM: usize = 4_000_000;

/// A part of a property that may not matter.
pub struct Suspect {
    pub span: Span,
    text: String,
    /// Whether the property gains where the part holds, so that `FALSE` is its strictest form.
    is_positive: bool,
    /// The premise, if it is the conclusion of an implication.
    premise: Option<Span>,
    /// What the property says then, beyond what it said before.
    stricter: Query,
}

/// Outer parts come first. With `room`, which it uses up, only the cheap ones are taken. `None`
/// if the property is too large.
pub fn suspects(
    property: &Property,
    room: Option<&mut usize>,
    vocabulary: &mut Vocabulary,
) -> Option<Vec<Suspect>> {
    // Nobody can make a built-in property stronger.
    let written = property.outline.as_ref().filter(|_| property.is_stated());
    let Some(outline) = written else { return Some(Vec::new()) };
    let candidates = candidates(outline);
    let is_cheap = room.is_some();
    let mut own_room = THOROUGH_ROOM;
    let room = room.unwrap_or(&mut own_room);
    *room = room.checked_sub(candidates.len() * outline.parts.len())?;
    let known =
        FxHashSet::from_iter(vocabulary.formulas.conjuncts(outline.parts[outline.whole()].formula));
    let premises = premises(outline);
    let suspect = |(span, text, is_positive): (Span, &str, bool)| {
        let strictest = if is_positive { Formula::FALSE } else { Formula::TRUE };
        let whole = outline.with(span, strictest, vocabulary);
        let news =
            vocabulary.formulas.conjuncts(whole).into_iter().filter(|part| !known.contains(part));
        let news = Some(vocabulary.conjunction(news)).filter(|&news| news != Formula::FALSE)?;
        let question = property.question.about(news, vocabulary)?;
        let stricter = if is_cheap {
            Query::without_tableau(question, vocabulary)?
        } else {
            Query::new(question, vocabulary)
        };
        Some(Suspect {
            span,
            text: text.to_string(),
            is_positive,
            premise: premises.get(&span).copied(),
            stricter,
        })
    };
    Some(candidates.into_iter().filter_map(suspect).collect())
}

/// A part that a notation has added has no place.
fn is_written(part: &Part) -> bool {
    part.span != Span::default()
}

/// The place, text and polarity of each written part that is not a constant.
fn candidates(outline: &Outline) -> Vec<(Span, &str, bool)> {
    let parts = outline.parts[..outline.whole()].iter().zip(outline.polarities());
    let varying = parts.filter(|(part, _)| !part.formula.is_constant() && is_written(part));
    let mut candidates = Vec::from_iter(
        varying.filter_map(|(part, polarity)| Some((part.span, part.text.as_str(), polarity?))),
    );
    candidates.sort_by_key(|&(span, ..)| (span.start, std::cmp::Reverse(span.end)));
    candidates.dedup_by_key(|&mut (span, ..)| span);
    candidates
}

/// The premise of each conclusion.
fn premises(outline: &Outline) -> FxHashMap<Span, Span> {
    let implications =
        outline.parts.iter().filter(|part| matches!(part.connective, Connective::Implies));
    let implications = implications.filter(|part| is_written(&outline.parts[part.operands[0]]));
    let sides = implications.map(|part| [1, 0].map(|side| outline.parts[part.operands[side]].span));
    sides.map(Into::into).collect()
}

impl Suspect {
    pub fn query(&self) -> &Query {
        &self.stricter
    }

    pub fn warning(&self, property: &Property) -> Warning {
        let mut text = format!("{} holds whatever `{}` says", property.title(), self.text);
        if !property.instance.is_empty() {
            text += &format!(", in `{}`", property.instance);
        }
        let strictest = if self.is_positive { "FALSE" } else { "TRUE" };
        let mut message = Message::new(self.span, text).help(format!(
            "it still holds with `{strictest}` here, so either the model lacks the case that this \
             part is for, or the property can be made stronger"
        ));
        if let Some(premise) = self.premise.filter(|_| self.is_positive) {
            message = message.note(premise, "this is never met where it counts");
        }
        Warning::new(WarningCode::Vacuous, message)
    }
}
