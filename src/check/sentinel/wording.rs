//! The outline of a lowered property in the design's words, for its reasons and its vacuity.

use rustc_hash::FxHashMap;

use crate::diagnostic::Span;
use crate::system::logic::Formula;
use crate::system::{Connective, Outline, Part, PartId};
use crate::typed::sentinel::Layout;

const MOST_BYTES: usize = 100;

/// What the user wrote has its text and its place. What the lowering has added has no place.
pub fn reworded(layout: &Layout, lowered: &Outline) -> Outline {
    let mut writer = Writer { layout, lowered, outline: Outline::default() };
    writer.add(lowered.whole(), None);
    let mut outline = writer.outline;
    // `TRIGGERS` repeats its operands, so that no one form of them is the strictest.
    let (polarities, mut by_place) = (outline.polarities(), FxHashMap::default());
    for (part, &polarity) in outline.parts.iter().zip(&polarities) {
        let common = by_place.entry(part.span).or_insert(polarity);
        *common = common.filter(|_| *common == polarity);
    }
    for (part, polarity) in outline.parts.iter_mut().zip(polarities) {
        if by_place[&part.span] != polarity {
            part.span = Span::default();
        }
    }
    outline
}

struct Writer<'a> {
    layout: &'a Layout<'a>,
    lowered: &'a Outline,
    outline: Outline,
}

impl Writer<'_> {
    /// A part that the lowering has added has the place of the one around it.
    fn add(&mut self, id: PartId, around: Option<Span>) -> PartId {
        let part = &self.lowered.parts[id];
        let is_written = around != Some(part.span);
        if let (Connective::Implies, &[premise, body]) = (part.connective, &part.operands[..])
            && !is_written
            && self.lowered.parts[premise].formula.is_constant()
            && self.lowered.parts[body].formula == part.formula
        {
            // That two names stand for different clients goes without saying.
            let body = self.add(body, around);
            self.outline.parts[body].binding.clone_from(&part.binding);
            return body;
        }
        let mut new = Part { operands: Vec::new(), ..part.clone() };
        if is_written && around.is_some() && self.is_one_word(part) {
            new.connective = Connective::Atom;
        } else {
            let is_filler = |operand: &Part| {
                matches!(part.connective, Connective::And)
                    && operand.formula == Formula::TRUE
                    && operand.span == part.span
            };
            let operands = part.operands.iter().filter(|&&it| !is_filler(&self.lowered.parts[it]));
            let operands = Vec::from_iter(operands);
            new.operands = operands.into_iter().map(|&it| self.add(it, Some(part.span))).collect();
        }
        new.text = abridged(if is_written { self.written(part.span) } else { self.added(&new) });
        new.span = if is_written { part.span } else { Span::default() };
        self.outline.parts.push(new);
        self.outline.whole()
    }

    /// Whether all that is inside a part comes of lowering it.
    fn is_one_word(&self, part: &Part) -> bool {
        let mut operands = part.operands.iter().map(|&operand| &self.lowered.parts[operand]);
        operands.all(|operand| operand.span == part.span && self.is_one_word(operand))
    }

    /// In an `EXCLUSION`, the name of a class says that it runs.
    fn written(&self, span: Span) -> String {
        let text = self.layout.excerpt(span);
        if self.layout.class_named(&text).is_some() { format!("Exec({text})") } else { text }
    }

    fn added(&self, part: &Part) -> String {
        let operands = part.operands.iter().map(|&operand| &self.outline.parts[operand]);
        let enclosed = |operand: &Part| match operand.connective {
            Connective::Atom | Connective::Not | Connective::Temporal(_) => operand.text.clone(),
            _ => format!("({})", operand.text),
        };
        let texts = Vec::from_iter(operands.clone().map(enclosed));
        let varying = operands.clone().filter(|operand| !operand.formula.is_constant());
        let instance = varying.clone().find(|operand| operand.binding.is_some());
        let joined = |sign| Vec::from_iter(varying.clone().map(enclosed)).join(sign);
        match (part.connective, &texts[..]) {
            _ if let Some(instance) = instance => instance.text.clone(),
            (Connective::Not, [only]) => match only.strip_prefix('!') {
                Some(denied)
                    if operands.clone().all(|it| matches!(it.connective, Connective::Not)) =>
                {
                    denied.into()
                }
                _ => format!("!{only}"),
            },
            (Connective::And, _) => joined(" & "),
            (Connective::Or, _) => joined(" | "),
            (Connective::Implies, [premise, conclusion]) => format!("{premise} -> {conclusion}"),
            (Connective::Temporal(operator), [only]) => {
                let path = operator.quantifier.map_or("", |quantifier| quantifier.spelling());
                format!("{path}{} {only}", operator.modality.spelling())
            }
            (Connective::Atom, _) => self.about_client(&part.text).unwrap_or(part.text.clone()),
            _ => self.layout.excerpt(part.span),
        }
    }

    /// The words for an atom of a `CONSTRAINT` or a `PRIORITY`.
    fn about_client(&self, atom: &str) -> Option<String> {
        let (array, rest) = atom.split_once('[')?;
        let (client, test) = rest.split_once(']')?;
        let classes = &self.layout.classes;
        if classes.iter().any(|class| class.excused.as_deref() == Some(array)) {
            return Some(format!("({client} came after the look)"));
        }
        classes.iter().find(|class| class.status == array)?;
        let (sign, status) = test.trim().split_once("= ")?;
        Some(format!("{sign}{status}({client})"))
    }
}

fn abridged(mut text: String) -> String {
    if text.len() > MOST_BYTES {
        text.truncate(text.floor_char_boundary(MOST_BYTES));
        text.push_str(" ...");
    }
    text
}
