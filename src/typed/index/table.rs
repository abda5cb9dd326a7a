//! The finished index, and the questions that it answers.

use crate::diagnostic::Span;

pub type EntryId = usize;

/// What sort of thing a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nature {
    Variable,
    Input,
    Frozen,
    Constant,
    Definition,
    Parameter,
    Index,
    Type,
    Field,
    Symbol,
    Module,
    Instance,
    Process,
    State,
    Arc,
    Property,
    Monitor,
    Synch,
    Section,
    WaitSet,
    Synchronizer,
    Class,
    Operation,
    Queue,
    /// As `running` is. Nothing declares it.
    BuiltIn,
}

/// One thing that has a name, however many instances there are of it.
#[derive(Debug)]
pub struct Entry {
    pub name: String,
    pub nature: Nature,
    /// Of the name alone. A symbol or a field may have several.
    pub declarations: Vec<Span>,
    /// Of its first declaration, with all that this holds.
    pub extent: Span,
    /// Where its name alone may mean it.
    pub visible: Span,
    /// What follows its name to tell its type or value, as ` : 0..3` does. Instances may differ.
    pub signatures: Vec<String>,
    /// What may follow it after a dot, and perhaps after subscripts.
    pub members: Vec<EntryId>,
}

/// A property as it is written.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stated {
    pub span: Span,
    pub name: Option<String>,
    /// Its formula as it is printed. A synchronizer's statement has none.
    pub text: String,
}

#[derive(Debug, Default)]
pub struct Index {
    pub entries: Vec<Entry>,
    /// Every name in the text, in order. A word is a place in this list.
    pub words: Vec<Span>,
    /// Words with what they stand for, in order. Through a parameter of a module, one word may
    /// stand for several things.
    pub(super) meanings: Vec<(usize, EntryId)>,
    /// The properties that the text states, in order.
    pub properties: Vec<Stated>,
    /// What synthesis would fill in: each `?`, or the name of a synchronizer without a sentinel.
    pub gaps: Vec<Span>,
}

impl Index {
    /// The word that holds that byte, or else ends before it.
    pub fn word_at(&self, offset: u32) -> Option<usize> {
        let word = self.words.partition_point(|word| word.start <= offset).checked_sub(1)?;
        (offset <= self.words[word].end).then_some(word)
    }

    pub fn meanings(&self, word: usize) -> impl Iterator<Item = &Entry> {
        let rest = &self.meanings[self.meanings.partition_point(|&(other, _)| other < word)..];
        rest.iter().take_while(move |(other, _)| *other == word).map(|&(_, id)| &self.entries[id])
    }

    /// For each word that has a meaning, the first word that must be spelled as it is: they stand
    /// for the same thing, or for things that one word stands for.
    pub fn classes(&self) -> Vec<Option<usize>> {
        let mut leaders = Vec::from_iter(0..self.words.len());
        let mut first_words = vec![None; self.entries.len()];
        for &(word, entry) in &self.meanings {
            let first = *first_words[entry].get_or_insert(word);
            let [one, other] = [first, word].map(|word| leader(&mut leaders, word));
            leaders[one.max(other)] = one.min(other);
        }
        let mut classes = vec![None; self.words.len()];
        for &(word, _) in &self.meanings {
            classes[word] = Some(leader(&mut leaders, word));
        }
        classes
    }

    /// The words of the same [class](Index::classes).
    pub fn references(&self, word: usize) -> Vec<usize> {
        let classes = self.classes();
        let is_alike = |&other: &usize| classes[word].is_some() && classes[other] == classes[word];
        (0..classes.len()).filter(is_alike).collect()
    }

    /// What may be named at that byte, the innermost first.
    pub fn visible_at(&self, offset: u32) -> Vec<&Entry> {
        let is_visible = |Entry { visible, .. }: &&Entry| {
            visible.start < visible.end && (visible.start..=visible.end).contains(&offset)
        };
        let mut entries = Vec::from_iter(self.entries.iter().filter(is_visible));
        entries.sort_by_key(|entry| entry.visible.range().len());
        entries
    }
}

/// The root of a tree in a union-find forest, whose paths it halves.
fn leader(leaders: &mut [usize], mut word: usize) -> usize {
    while leaders[word] != word {
        leaders[word] = leaders[leaders[word]];
        word = leaders[word];
    }
    word
}
