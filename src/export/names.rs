//! Identifiers that a target language accepts, each given out once.

use rustc_hash::FxHashSet;

pub struct Names {
    is_reserved: fn(&str) -> bool,
    taken: FxHashSet<String>,
}

impl Names {
    pub fn new(is_reserved: fn(&str) -> bool) -> Names {
        Names { is_reserved, taken: FxHashSet::default() }
    }

    /// An identifier of letters, digits and `_` that recalls `path`: `P[1].wants` is `P_1_wants`.
    pub fn identifier(&mut self, path: &str) -> String {
        let path = path.replace("[-", "[minus_");
        let words = path.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let mut name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
        if !name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
            name.insert(0, '_');
        }
        self.unique(name)
    }

    /// `name`, with as many `_` after it as make it free.
    pub fn unique(&mut self, mut name: String) -> String {
        while (self.is_reserved)(&name) || !self.taken.insert(name.clone()) {
            name.push('_');
        }
        name
    }
}
