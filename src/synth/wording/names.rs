//! Names for what synthesis adds to a specification.

use rustc_hash::FxHashSet;

use crate::diagnostic::Span;
use crate::syntax::outside_comments;
use crate::syntax::tree::Name;
use crate::system::System;

/// Makes names that the specification does not use.
pub struct Namer<'a> {
    used: FxHashSet<&'a str>,
}

impl<'a> Namer<'a> {
    pub fn new(system: &'a System) -> Self {
        Namer::of(&[system.source.text()])
    }

    /// For names that none of these texts uses.
    pub fn of(texts: &[&'a str]) -> Self {
        let code = texts.iter().flat_map(|text| outside_comments(text));
        Namer { used: code.flat_map(words).collect() }
    }

    /// `wanted`, with a number after it if need be.
    pub fn fresh(&self, wanted: &str) -> String {
        let numbered = (2..).map(|number| format!("{wanted}_{number}"));
        let mut names = std::iter::once(wanted.to_string()).chain(numbered);
        names.find(|name| !self.used.contains(name.as_str())).unwrap_or_default()
    }

    /// A name for a quantifier's index.
    pub fn fresh_index(&self) -> String {
        let usual = ["j", "k", "m", "other"].into_iter().find(|name| !self.used.contains(name));
        usual.map_or_else(|| self.fresh("j"), String::from)
    }

    /// A start for names that no name of the specification has.
    pub fn fresh_prefix(&self, wanted: &str) -> String {
        let mut prefix = wanted.to_string();
        while self.used.iter().any(|name| name.starts_with(&prefix)) {
            prefix.push('_');
        }
        prefix
    }
}

/// A name that has no place in the input.
pub fn added_name(text: &str) -> Name {
    Name { text: text.to_string(), span: Span::default() }
}

/// The names and numbers in a text.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
}
