//! Names for a program, from those of formulas, which may be any text and may clash.

use std::collections::BTreeSet;

use crate::syntax::Dialect;

/// The names that one scope has given out.
#[derive(Clone, Default)]
pub struct Scope {
    taken: BTreeSet<String>,
}

impl Scope {
    /// A new name, as close to `wanted` as `.skel` allows.
    pub fn declare(&mut self, wanted: &str) -> String {
        let is_separator = |letter: char| !letter.is_ascii_alphanumeric() && letter != '_';
        let words = wanted.split(is_separator).filter(|word| !word.is_empty());
        let mut name = Vec::from_iter(words).join("_");
        if name.is_empty() || name.starts_with(|letter: char| letter.is_ascii_digit()) {
            name.insert(0, '_');
        }
        while Dialect::Skel.reserves(&name) || !self.taken.insert(name.clone()) {
            name.push('_');
        }
        name
    }
}
