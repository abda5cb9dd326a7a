//! Places in source text, and the typed errors and warnings that point at them.

pub mod ceilings;
mod decode;
mod source;

pub use source::Source;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end.max(self.end) }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// What sort of thing is wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file cannot be read.
    Input,
    /// The text does not follow the grammar.
    Syntax,
    /// A name is unknown, ambiguous or declared twice.
    Name,
    /// An operand has the wrong type, or stands where it may not.
    Type,
    /// Something is defined in terms of itself.
    Circular,
    /// A variable is assigned twice, or may not be assigned.
    Assignment,
    /// The text uses something that synskel does not have.
    Unsupported,
    /// The text is past one of the stated limits.
    Limit,
    /// A run reaches a value outside its type, a gap in a `case` or the like.
    Fault,
    /// An option does not fit the input.
    Option,
    /// The audit gives another answer than the first engine. That is a bug in synskel.
    Disagreement,
    /// Time or memory ran out, or an interrupt came. The input may well be right.
    OverBudget,
}

/// A message about a source, with the places that explain it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    pub text: String,
    pub span: Option<Span>,
    pub help: Option<String>,
    pub notes: Vec<(Span, String)>,
}

impl Message {
    pub fn new(span: impl Into<Option<Span>>, text: impl Into<String>) -> Self {
        Message { text: text.into(), span: span.into(), help: None, notes: Vec::new() }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Message { help: Some(help.into()), ..self }
    }

    pub fn note(mut self, span: Span, note: impl Into<String>) -> Self {
        self.notes.push((span, note.into()));
        self
    }
}

/// An error in a source.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", message.text)]
pub struct Diagnostic {
    pub kind: ErrorKind,
    pub message: Box<Message>,
    /// The other errors of the same text, which come later in it.
    pub later: Vec<Diagnostic>,
}

pub type Result<T> = std::result::Result<T, Diagnostic>;

impl ErrorKind {
    pub(crate) fn at(self, span: impl Into<Option<Span>>, text: impl Into<String>) -> Diagnostic {
        Diagnostic::new(self, Message::new(span, text))
    }
}

impl Diagnostic {
    pub fn new(kind: ErrorKind, message: Message) -> Self {
        Diagnostic { kind, message: Box::new(message), later: Vec::new() }
    }

    /// The first of `errors` in the text, with the others as its [later](Diagnostic::later) ones.
    pub fn gathered(errors: Vec<Diagnostic>) -> Option<Diagnostic> {
        let each = errors.into_iter().flat_map(|mut one| {
            let later = std::mem::take(&mut one.later);
            std::iter::once(one).chain(later)
        });
        let mut all = Vec::from_iter(each);
        all.sort_by_key(|error| error.message.span.map(|span| span.start));
        let mut all = all.into_iter().take(ceilings::MOST_ERRORS);
        all.next().map(|first| Diagnostic { later: all.collect(), ..first })
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.message.help = Some(help.into());
        self
    }

    pub fn note(mut self, span: Span, note: impl Into<String>) -> Self {
        self.message.notes.push((span, note.into()));
        self
    }

    /// Offers the candidate that `name` is most likely a misspelling of, if any is close.
    pub fn suggest<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        let distance =
            |candidate: &str| strsim::osa_distance(&name.to_lowercase(), &candidate.to_lowercase());
        let most = name.len().div_ceil(3).min(name.len().saturating_sub(1));
        let alike = candidates.into_iter().filter(|other| other.len().abs_diff(name.len()) <= most);
        match alike.map(|candidate| (distance(candidate), candidate)).min() {
            Some((distance, nearest)) if distance <= most => {
                self.help(format!("did you mean `{nearest}`?"))
            }
            _ => self,
        }
    }
}
