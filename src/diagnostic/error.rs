//! Typed errors.

use super::message::Message;
use super::span::Span;

/// After this many errors, a text is read no further.
pub const MOST_ERRORS: usize = 100;

/// What sort of thing is wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file cannot be read, or written.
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
    /// Code was asked for that rests on a property which fails, is undecided or cannot be met.
    NotProved,
}

/// An error in a source.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", message.text)]
pub struct Diagnostic {
    pub kind: ErrorKind,
    pub message: Box<Message>,
    /// The next error in the same text.
    next: Option<Box<Diagnostic>>,
}

pub type Result<T> = std::result::Result<T, Diagnostic>;

impl ErrorKind {
    pub(crate) fn at(self, span: impl Into<Option<Span>>, text: impl Into<String>) -> Diagnostic {
        Diagnostic::new(self, Message::new(span, text))
    }
}

impl Diagnostic {
    pub fn new(kind: ErrorKind, message: Message) -> Self {
        Diagnostic { kind, message: Box::new(message), next: None }
    }

    /// The first of `errors` in the text, which [holds](Diagnostic::all) the others.
    pub fn gathered(errors: Vec<Diagnostic>) -> Option<Diagnostic> {
        let mut all = Vec::from_iter(errors.iter().flat_map(Diagnostic::all));
        all.sort_by_key(|error| error.message.span.map(|span| span.start));
        all.truncate(MOST_ERRORS);
        all.into_iter()
            .rev()
            .reduce(|next, error| Diagnostic { next: Some(Box::new(next)), ..error })
    }

    /// This error and the later ones of its text, each by itself.
    pub fn all(&self) -> impl Iterator<Item = Diagnostic> {
        let errors = std::iter::successors(Some(self), |error| error.next.as_deref());
        errors.map(|error| Diagnostic::new(error.kind, (*error.message).clone()))
    }

    /// The error for names of which each depends on the next, and the last on the first.
    pub fn circular(cycle: impl Iterator<Item = (String, Span)>) -> Diagnostic {
        let cycle: Vec<_> = cycle.collect();
        let names: Vec<&str> =
            cycle.iter().chain(&cycle[..1]).map(|(name, _)| name.as_str()).collect();
        let shown = match names.len() {
            ..=20 => names.join(" -> "),
            _ => format!("{} -> ... -> {}", names[..10].join(" -> "), names[0]),
        };
        let message = format!("`{}` depends on itself: {shown}", names[0]);
        let error = ErrorKind::Circular
            .at(cycle[0].1, message)
            .help("to break the cycle, let one of them depend on an earlier state");
        let others = cycle.iter().zip(&names[1..]).skip(1).take(8);
        others.fold(error, |error, ((name, span), next)| {
            error.note(*span, format!("`{name}` depends on `{next}`"))
        })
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
