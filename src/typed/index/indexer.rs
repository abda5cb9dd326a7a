//! The state of indexing: the typer that is asked, and the entries so far.

use rustc_hash::{FxHashMap, FxHashSet};

use super::table::{Entry, EntryId, Index, Nature};
use crate::diagnostic::{Source, Span};
use crate::syntax::tree::Name;
use crate::syntax::{Token, TokenKind};
use crate::typed::referent::Referent;
use crate::typed::typer::{Result, Typer};

pub const EVERYWHERE: Span = Span { start: 0, end: u32::MAX };
pub const NOWHERE: Span = Span { start: 0, end: 0 };

/// An entry keeps no more signatures, however many instances differ.
const MOST_SIGNATURES: usize = 8;

pub struct Indexer<'a> {
    pub typer: Typer<'a>,
    pub index: Index,
    /// Where the names that are declared now can be seen.
    pub visible: Span,
    /// False if the variables' types are only stand-ins, from which no range follows.
    pub knows_ranges: bool,
    tokens: &'a [Token<'a>],
    ids: FxHashMap<(&'a str, Referent), EntryId>,
    meanings: FxHashSet<(usize, EntryId)>,
}

impl<'a> Indexer<'a> {
    pub fn new(source: &'a Source, tokens: &'a [Token<'a>]) -> Self {
        let mut typer = Typer::new(source);
        typer.resolutions = Some(Vec::new());
        let words = tokens
            .iter()
            .filter(|token| token.kind == TokenKind::Name)
            .map(|token| token.span)
            .collect();
        let (index, (ids, meanings)) = (Index { words, ..Index::default() }, Default::default());
        Indexer { typer, index, visible: EVERYWHERE, knows_ranges: true, tokens, ids, meanings }
    }

    pub fn finish(mut self) -> Index {
        self.link_members();
        let Indexer { mut index, meanings, .. } = self;
        index.meanings = Vec::from_iter(meanings);
        index.meanings.sort_unstable();
        // A symbol that only the domain of an index lists is declared by that.
        for &(word, id) in &index.meanings {
            let entry = &mut index.entries[id];
            if entry.nature == Nature::Symbol && entry.declarations.is_empty() {
                entry.declarations.push(index.words[word]);
            }
        }
        index.properties.sort_unstable();
        index.properties.dedup();
        index
    }

    /// Lets the typer do `work`, and keeps the names that it resolves, even if it then fails.
    pub fn ask<T>(&mut self, work: impl FnOnce(&mut Typer<'a>) -> Result<T>) -> Option<T> {
        let result = self.typer.regardless(work);
        for (name, span, referent) in self.typer.resolutions.replace(Vec::new()).unwrap_or_default()
        {
            self.mention(name, span, referent);
        }
        result
    }

    pub fn known(&self, name: &str, referent: Referent) -> Option<EntryId> {
        self.ids.get(&(name, referent)).copied()
    }

    pub fn entry(&mut self, name: &'a str, referent: Referent) -> EntryId {
        let (nature, visible) = match referent {
            Referent::Symbol => (Nature::Symbol, EVERYWHERE),
            _ => (Nature::BuiltIn, NOWHERE),
        };
        let entries = &mut self.index.entries;
        *self.ids.entry((name, referent)).or_insert_with(|| {
            let (declarations, signatures, members) = Default::default();
            let (name, extent) = (name.to_string(), NOWHERE);
            entries.push(Entry {
                name,
                nature,
                declarations,
                extent,
                visible,
                signatures,
                members,
            });
            entries.len() - 1
        })
    }

    /// The word within `span` that spells `name`. A span may take in brackets or the number of a
    /// copy, and a name that the parser made up has no word.
    fn word(&self, name: &str, span: Span) -> Option<usize> {
        let (words, text) = (&self.index.words, self.typer.source.text());
        let first = words.partition_point(|word| word.start < span.start);
        let is_spelled = |word: &Span| word.end <= span.end && &text[word.range()] == name;
        words.get(first).is_some_and(is_spelled).then_some(first)
    }

    pub fn mention(&mut self, name: &'a str, span: Span, referent: Referent) -> EntryId {
        let id = self.entry(name, referent);
        self.meanings.extend(self.word(name, span).map(|word| (word, id)));
        id
    }

    /// Notes that `name` means what `declared` declares, if there is such a thing.
    pub fn refer(&mut self, name: &'a Name, declared: Option<&Name>) {
        if let Some(declared) = declared {
            self.mention(&name.text, name.span, Referent::Declared(declared.span));
        }
    }

    pub fn declare(&mut self, Name { text, span }: &'a Name, nature: Nature) -> EntryId {
        self.declare_as(text, *span, Referent::Declared(*span), nature)
    }

    pub fn declare_as(
        &mut self,
        name: &'a str,
        span: Span,
        referent: Referent,
        nature: Nature,
    ) -> EntryId {
        let id = self.mention(name, span, referent);
        let Some(word) = self.word(name, span).map(|word| self.index.words[word]) else {
            return id;
        };
        let entry = &mut self.index.entries[id];
        if entry.declarations.is_empty() {
            entry.visible = match nature {
                Nature::Symbol | Nature::Module => EVERYWHERE,
                Nature::Field | Nature::Arc | Nature::Property => NOWHERE,
                Nature::Monitor | Nature::Synchronizer => NOWHERE,
                _ => self.visible,
            };
            (entry.nature, entry.extent) = (nature, word);
        }
        if !entry.declarations.contains(&word) {
            entry.declarations.push(word);
        }
        id
    }

    /// Lets the declaration of an entry reach to the end of `last`.
    pub fn extend(&mut self, id: EntryId, last: Span) {
        let extent = &mut self.index.entries[id].extent;
        *extent = extent.to(last);
    }

    pub fn sign(&mut self, id: EntryId, signature: Option<String>) {
        let signatures = &mut self.index.entries[id].signatures;
        let is_wanted =
            |new: &String| signatures.len() < MOST_SIGNATURES && !signatures.contains(new);
        signatures.extend(signature.filter(is_wanted));
    }

    /// Runs `work`, whose declarations can be seen only in `visible`.
    pub fn within<T>(&mut self, visible: Span, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.visible, visible);
        let result = work(self);
        self.visible = outer;
        result
    }

    /// From `start` up to the next of `closers`, or else to the end of the text.
    pub fn until(&self, start: Span, closers: &[&str]) -> Span {
        let rest =
            &self.tokens[self.tokens.partition_point(|token| token.span.start < start.end)..];
        let closer = rest.iter().find(|token| closers.contains(&token.text));
        let end = closer.map_or(self.typer.source.text().len(), |it| it.span.start as usize);
        start.to(Span::new(end, end))
    }
}
