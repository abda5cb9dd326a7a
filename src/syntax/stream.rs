//! A position in the tokens of a text, as input to `nom`.

use std::cell::{OnceCell, RefCell};

use nom::error::ParseError;
use nom::{Err, IResult, Input, Needed};

use super::error_log::ErrorLog;
use super::token::{Dialect, Token};
use super::tree::{Expression, Name};
use crate::diagnostic::{Diagnostic, Span};

#[derive(Clone, Copy)]
pub struct Stream<'a> {
    tokens: &'a [Token<'a>],
    position: usize,
    pub dialect: Dialect,
    pub context: &'a Context<'a>,
    pub nesting: Nesting,
    /// Inside `A [ ... ]`, `U` ends the left operand instead of being an operator in it.
    pub before_until: bool,
    pub extension: Option<&'static Extension>,
}

/// A grammar that stands in for that of expressions in a part of a text, and adds operands to it.
pub struct Extension {
    pub expression: ExpressionParser,
    pub prefixed: ExpressionParser,
}

/// Where a parser stands in the tree that it builds.
#[derive(Clone, Copy, Default)]
pub struct Nesting {
    pub depth: u32,
    /// The depth of the lowest leaf in the present operand. It is not known when the leaf is read:
    /// in `a + b + c`, each `+` puts all that came before one level lower.
    pub lowest: u32,
}

/// What the lexer and error recovery need to know of a notation.
pub struct Notation {
    pub dialect: Dialect,
    /// The words that are reserved besides those of the dialect.
    pub reserved: &'static [&'static str],
    /// Whether it has named types, records, queues, applications and the further quantifiers.
    pub has_protocol_forms: bool,
    /// The synchronizing set: whether the next token opens or closes a section or a block.
    pub is_anchor: fn(&Stream) -> bool,
    /// Whether a well-formed item of any section is next. A lost section keyword leaves many.
    pub is_item: fn(Stream) -> bool,
    /// Reads a type that stands as an argument, where one may.
    pub type_argument: ExpressionParser,
}

impl Notation {
    /// For a text that is parsed without recovery.
    pub const fn plain(dialect: Dialect) -> Notation {
        Notation {
            dialect,
            reserved: &[],
            has_protocol_forms: matches!(dialect, Dialect::Skel),
            is_anchor: |_| false,
            is_item: |_| false,
            type_argument: |_| mismatch(),
        }
    }
}

/// What all positions in one text share.
pub struct Context<'a> {
    pub notation: &'a Notation,
    pub text: &'a str,
    pub log: RefCell<ErrorLog>,
    /// The positions of each `case` and `esac` without a partner, found at the first error.
    unmatched: OnceCell<Vec<usize>>,
}

impl<'a> Context<'a> {
    pub fn new(notation: &'a Notation, text: &'a str) -> Self {
        Context { notation, text, log: RefCell::default(), unmatched: OnceCell::new() }
    }
}

/// `None` lets another alternative try; an error ends the item that is being parsed.
pub struct Problem(pub Option<Diagnostic>);

pub type Parsed<'a, T> = IResult<Stream<'a>, T, Problem>;

pub type ExpressionParser = fn(Stream) -> Parsed<Expression>;

impl<'a> Stream<'a> {
    pub fn new(tokens: &'a [Token<'a>], context: &'a Context<'a>) -> Self {
        let (dialect, nesting) = (context.notation.dialect, Nesting::default());
        Stream {
            tokens,
            position: 0,
            dialect,
            context,
            nesting,
            before_until: false,
            extension: None,
        }
    }

    /// The number of tokens before it.
    pub fn offset(&self) -> usize {
        self.position
    }

    /// At the token with this offset, or else at the end.
    pub fn seek(self, offset: usize) -> Self {
        Stream { position: offset.min(self.tokens.len() - 1), ..self }
    }

    /// At the first token that starts no earlier than `span`.
    pub fn seek_span(self, span: Span) -> Self {
        let before_end = &self.tokens[..self.tokens.len() - 1];
        self.seek(before_end.partition_point(|token| token.span.start < span.start))
    }

    pub fn enclosed(self, before_until: bool) -> Self {
        Stream { before_until, ..self }
    }

    pub fn extended(self, extension: Option<&'static Extension>) -> Self {
        Stream { extension, ..self }
    }

    pub fn has_protocol_forms(&self) -> bool {
        self.context.notation.has_protocol_forms
    }

    pub fn is_at_end(&self) -> bool {
        self.position + 1 >= self.tokens.len()
    }

    /// Whether the next token is the first on its line.
    pub fn starts_line(&self) -> bool {
        let gap = self.previous().span.end as usize..self.peek().span.start as usize;
        self.context.text.get(gap).is_none_or(|gap| gap.contains('\n'))
    }

    pub fn peek(&self) -> &'a Token<'a> {
        self.ahead(0)
    }

    pub fn ahead(&self, count: usize) -> &'a Token<'a> {
        &self.tokens[(self.position + count).min(self.tokens.len() - 1)]
    }

    pub fn previous(&self) -> &'a Token<'a> {
        &self.tokens[self.position.saturating_sub(1)]
    }

    pub fn advance(self) -> Self {
        self.take_from(1)
    }

    /// The text from `start` up to here.
    pub fn since(&self, start: &Stream) -> Span {
        start.peek().span.to(self.previous().span)
    }

    /// Its tokens from `start` on, with one blank wherever something stands between two.
    pub fn text_since(&self, start: &Stream) -> Name {
        let (mut text, mut end) = (String::new(), start.peek().span.start);
        for Token { span, .. } in &self.tokens[start.position..self.position] {
            text.extend((end < span.start).then_some(' '));
            text.push_str(&self.context.text[span.range()]);
            end = span.end;
        }
        Name { text, span: self.since(start) }
    }

    /// The tokens up to and with the next one.
    pub fn read_so_far(&self) -> &'a [Token<'a>] {
        &self.tokens[..(self.position + 1).min(self.tokens.len())]
    }

    pub fn tokens_from(&self, position: usize) -> &'a [Token<'a>] {
        self.tokens.get(position..).unwrap_or_default()
    }

    /// Whether the next token is a `case` or an `esac` without a partner.
    pub fn is_unmatched(&self) -> bool {
        self.next_unmatched().is_some_and(|next| next.position == self.position)
    }

    /// At the first `case` or `esac` from here on that has no partner.
    pub fn next_unmatched(self) -> Option<Self> {
        let unmatched = self.context.unmatched.get_or_init(|| unmatched_cases(self.tokens));
        let next = unmatched.get(unmatched.partition_point(|&offset| offset < self.position))?;
        Some(self.seek(*next))
    }
}

fn unmatched_cases(tokens: &[Token]) -> Vec<usize> {
    let mut unmatched = Vec::<usize>::new();
    for (offset, token) in tokens.iter().enumerate() {
        if token.is("esac") && unmatched.last().is_some_and(|&last| tokens[last].is("case")) {
            unmatched.pop();
        } else if token.is_any(&["case", "esac"]) {
            unmatched.push(offset);
        }
    }
    unmatched
}

/// An error after which no other alternative is tried.
pub fn stop(error: Diagnostic) -> Err<Problem> {
    Err::Failure(Problem(Some(error)))
}

pub fn fail<'a, T>(error: Diagnostic) -> Parsed<'a, T> {
    Err(stop(error))
}

pub fn mismatch<'a, T>() -> Parsed<'a, T> {
    Err(Err::Error(Problem(None)))
}

impl<'a> ParseError<Stream<'a>> for Problem {
    fn from_error_kind(_: Stream<'a>, _: nom::error::ErrorKind) -> Self {
        Problem(None)
    }

    fn append(_: Stream<'a>, _: nom::error::ErrorKind, other: Self) -> Self {
        other
    }
}

impl<'a> Input for Stream<'a> {
    type Item = &'a Token<'a>;
    type Iter = std::slice::Iter<'a, Token<'a>>;
    type IterIndices = std::iter::Enumerate<Self::Iter>;

    fn input_len(&self) -> usize {
        self.tokens.len() - self.position
    }

    fn take(&self, count: usize) -> Self {
        Stream { tokens: &self.tokens[..self.position + count], ..*self }
    }

    fn take_from(&self, count: usize) -> Self {
        Stream { position: (self.position + count).min(self.tokens.len()), ..*self }
    }

    fn take_split(&self, count: usize) -> (Self, Self) {
        (self.take_from(count), self.take(count))
    }

    fn position<P: Fn(Self::Item) -> bool>(&self, predicate: P) -> Option<usize> {
        self.iter_elements().position(predicate)
    }

    fn iter_elements(&self) -> Self::Iter {
        self.tokens[self.position..].iter()
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.iter_elements().enumerate()
    }

    fn slice_index(&self, count: usize) -> std::result::Result<usize, Needed> {
        if count <= self.input_len() { Ok(count) } else { Err(Needed::Unknown) }
    }
}
