//! A name and a line of comment for each bit of a game's memory, in the words of the properties.

use rustc_hash::{FxHashMap, FxHashSet};

use super::game::Meaning;
use super::wording::words;
use crate::system::logic::{Formula, Node};
use crate::system::{System, Vocabulary};

const MOST_WORDS: usize = 3;

/// Below this depth, a formula that the user did not write is left out.
const DEEPEST: usize = 4;

pub struct Glossary<'a> {
    vocabulary: &'a Vocabulary,
    originals: &'a FxHashMap<Formula, Formula>,
    written: FxHashMap<Formula, String>,
}

impl<'a> Glossary<'a> {
    /// `originals` has what the propositions of a monitor stand for.
    pub fn new(
        system: &System,
        vocabulary: &'a Vocabulary,
        originals: &'a FxHashMap<Formula, Formula>,
    ) -> Self {
        let mut written = FxHashMap::default();
        for outline in system.properties.iter().filter_map(|one| one.outline.as_ref()) {
            let mut bindings = vec![Vec::new(); outline.parts.len()];
            for (place, part) in outline.parts.iter().enumerate().rev() {
                let mut own = std::mem::take(&mut bindings[place]);
                own.extend(part.binding.iter().filter_map(|binding| binding.split_once(" = ")));
                written.insert(part.formula, instantiated(&part.text, &own));
                part.operands.iter().for_each(|&operand| bindings[operand].clone_from(&own));
            }
        }
        Glossary { vocabulary, originals, written }
    }

    /// A name that may be taken, and a comment.
    pub fn entry(&self, meaning: &Meaning) -> (String, String) {
        let (prefix, subject, claim) = match meaning {
            Meaning::Holds(formula) => ("", self.text(*formula, 0), "holds".into()),
            Meaning::Held(formula) => ("was", self.text(*formula, 0), "held one step ago".into()),
            Meaning::Copy(bit) => {
                let variable = &self.vocabulary.variables[self.vocabulary.owner(*bit)];
                let claim = format!("had bit {} set one step ago", bit - variable.bits.start);
                ("old", variable.name.clone(), claim)
            }
            Meaning::Owed(any) => ("owes", self.either(any), "must hold after this state".into()),
            Meaning::Overdue(any) => ("overdue", self.either(any), "is overdue".into()),
            Meaning::PutOff(any, count) => {
                let claim = match count % 2 {
                    1 => format!("has been put off in {} round(s)", count.div_ceil(2)),
                    _ => format!("has been put off in {} finished round(s)", count / 2),
                };
                ("put_off", self.either(any), claim)
            }
            Meaning::Possible(formula) => {
                ("allows", self.text(*formula, 0), "must hold in some next state".into())
            }
            Meaning::RoundEnds => {
                let comment = "Whether a round ends; a property may be put off for only so many.";
                return ("round_ends".into(), comment.into());
            }
        };
        (name(prefix, &subject), format!("Whether `{subject}` {claim}."))
    }

    fn either(&self, formulas: &[Formula]) -> String {
        match formulas {
            &[only] => self.text(only, 0),
            _ => Vec::from_iter(formulas.iter().map(|&one| self.operand(one, 0))).join(" | "),
        }
    }

    fn text(&self, formula: Formula, depth: usize) -> String {
        use Node::*;
        let part = |operand| self.operand(operand, depth + 1);
        match (self.written.get(&formula), self.originals.get(&formula)) {
            _ if formula.is_constant() => {
                return (formula == Formula::TRUE).to_string().to_uppercase();
            }
            (Some(text), _) => return text.clone(),
            _ if depth > DEEPEST => return "...".into(),
            (_, Some(&original)) => return self.text(original, depth + 1),
            _ => {}
        }
        match self.vocabulary.formulas[formula] {
            Atom(_) if self.written.contains_key(&!formula) => format!("!{}", part(!formula)),
            Atom(_) => "...".into(),
            And(f, g) => format!("{} & {}", part(f), part(g)),
            Or(f, g) => format!("{} | {}", part(f), part(g)),
            Next(f) | AllNext(_, f) => format!("X {}", part(f)),
            ExistsNext(_, f) => format!("EX {}", part(f)),
            Until(Formula::TRUE, g) | AllUntil(Formula::TRUE, g) => format!("F {}", part(g)),
            Until(f, g) | AllUntil(f, g) => format!("{} U {}", part(f), part(g)),
            Release(Formula::FALSE, g) | AllRelease(Formula::FALSE, g) => format!("G {}", part(g)),
            Release(f, g) | AllRelease(f, g) => format!("{} V {}", part(f), part(g)),
            ExistsUntil(f, g) => format!("E [{} U {}]", part(f), part(g)),
            ExistsRelease(f, g) => format!("E [{} V {}]", part(f), part(g)),
            ExistsPath(f) => format!("E [{}]", part(f)),
            AllPaths(f) => format!("A [{}]", part(f)),
            Yesterday(f) => format!("Y {}", part(f)),
            WeakYesterday(f) => format!("Z {}", part(f)),
            Since(Formula::TRUE, g) => format!("O {}", part(g)),
            Since(f, g) => format!("{} S {}", part(f), part(g)),
            Triggered(f, g) => format!("{} T {}", part(f), part(g)),
        }
    }

    fn operand(&self, formula: Formula, depth: usize) -> String {
        let text = self.text(formula, depth);
        if text.contains(' ') { format!("({text})") } else { text }
    }
}

/// `text` with the value of each bound index in its place.
fn instantiated(text: &str, bindings: &[(&str, &str)]) -> String {
    let ends_word = |c: char| !c.is_alphanumeric() && c != '_';
    let pieces = text.split_inclusive(ends_word).map(|piece| {
        let word = piece.trim_end_matches(ends_word);
        let bound = bindings.iter().rfind(|(index, _)| *index == word);
        bound.map_or(piece.to_string(), |(_, value)| piece.replacen(word, value, 1))
    });
    String::from_iter(pieces).split_inclusive(['[', ']']).map(with_index_folded).collect()
}

/// `3 - 1]` as `2]`.
fn with_index_folded(piece: &str) -> String {
    let value = |index: &str| {
        let (left, right) = index.split_once(' ')?;
        left.parse::<i64>().ok()?.checked_add(right.replacen(' ', "", 1).parse().ok()?)
    };
    piece.strip_suffix(']').and_then(value).map_or(piece.to_string(), |index| format!("{index}]"))
}

/// The first words of `subject`, in which `P[1].busy` is `P1_busy`.
fn name(prefix: &str, subject: &str) -> String {
    let subject = subject.replace("!=", " not ").replace('!', " not ");
    let subject = subject.replace("...", " ").replace("].", "_").replace('.', "_").replace('[', "");
    let spoken = words(&subject).map(|word| match word {
        "O" => "once",
        "S" => "since",
        "Y" | "Z" => "was",
        "U" | "W" => "until",
        "A" | "E" | "F" | "G" | "X" | "V" | "AF" | "AG" | "AX" | "EF" | "EG" | "EX" => "",
        word => word,
    });
    let mut seen = FxHashSet::from_iter([""]);
    let mut parts = Vec::from_iter(spoken.filter(|&word| seen.insert(word)).take(MOST_WORDS));
    while matches!(parts.last(), Some(&("not" | "since" | "until" | "was" | "once"))) {
        parts.pop();
    }
    let is_plain = matches!(parts.first(), Some(&("once" | "was"))) && parts.len() > 1;
    let prefix = if prefix.is_empty() && !is_plain { "holds" } else { prefix };
    let whole = Vec::from_iter([prefix].into_iter().filter(|one| !one.is_empty()).chain(parts));
    whole.join("_").replace(|c: char| !c.is_ascii(), "")
}
