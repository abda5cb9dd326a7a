//! Tokens as input to `nom`, and the parsers of single tokens.

use nom::combinator::opt;
use nom::error::ParseError;
use nom::{Err, IResult, Input, Needed, Parser};

use super::nesting::Nesting;
use super::token::{Dialect, Kind, Token, tokenize};
use super::tree::Name;
use crate::diagnostic::{Diagnostic, ErrorKind, Result, Span};

#[derive(Clone, Copy)]
pub struct Stream<'a> {
    tokens: &'a [Token<'a>],
    position: usize,
    pub dialect: Dialect,
    /// The words that are reserved besides those of the dialect.
    pub reserved: &'a [&'a str],
    pub nesting: Nesting,
    /// Inside `A [ ... ]`, `U` ends the left operand instead of being an operator in it.
    pub before_until: bool,
}

/// `None` lets another alternative try; an error ends the parse.
pub struct Problem(Option<Diagnostic>);

pub type Parsed<'a, T> = IResult<Stream<'a>, T, Problem>;

/// Runs `parser` on all of `text`.
pub fn parse<T>(
    dialect: Dialect,
    text: &str,
    parser: impl for<'a> FnOnce(Stream<'a>) -> Parsed<'a, T>,
) -> Result<T> {
    parse_tokens(dialect, &[], &tokenize(dialect, text)?, parser)
}

/// Like [`parse`], for a text that stands in for what is at `span` in a source.
pub fn parse_at<T>(
    dialect: Dialect,
    text: &str,
    span: Span,
    parser: impl for<'a> FnOnce(Stream<'a>) -> Parsed<'a, T>,
) -> Result<T> {
    let tokens: Vec<_> =
        tokenize(dialect, text)?.into_iter().map(|token| Token { span, ..token }).collect();
    parse_tokens(dialect, &[], &tokens, parser)
}

/// Like [`parse`], with some more reserved words.
pub fn parse_reserving<T>(
    dialect: Dialect,
    words: &[&str],
    text: &str,
    parser: impl for<'a> FnOnce(Stream<'a>) -> Parsed<'a, T>,
) -> Result<T> {
    let mut tokens = tokenize(dialect, text)?;
    let reserved = tokens.iter_mut().filter(|token| words.contains(&token.text));
    reserved.for_each(|token| token.kind = Kind::Fixed);
    parse_tokens(dialect, words, &tokens, parser)
}

fn parse_tokens<T>(
    dialect: Dialect,
    reserved: &[&str],
    tokens: &[Token],
    parser: impl for<'a> FnOnce(Stream<'a>) -> Parsed<'a, T>,
) -> Result<T> {
    let start = Stream {
        tokens,
        position: 0,
        dialect,
        reserved,
        nesting: Nesting::default(),
        before_until: false,
    };
    match parser(start) {
        Ok((rest, tree)) if rest.peek().kind == Kind::End => Ok(tree),
        Ok((rest, _)) => Err(rest.unexpected("the end")),
        Err(Err::Failure(Problem(Some(error)))) => Err(error),
        Err(_) => Err(start.unexpected("something else")),
    }
}

impl<'a> Stream<'a> {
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

    /// The tokens up to and with the next one.
    pub fn read_so_far(&self) -> &'a [Token<'a>] {
        &self.tokens[..(self.position + 1).min(self.tokens.len())]
    }

    pub fn tokens_from(&self, position: usize) -> &'a [Token<'a>] {
        self.tokens.get(position..).unwrap_or_default()
    }

    /// Inside a `case`: if nothing ahead closes it, that explains `problem`.
    pub fn blame_open_case(&self, problem: Err<Problem>) -> Err<Problem> {
        // Each `case` around the problem would scan the rest of the text.
        if self.nesting.depth > 50 {
            return problem;
        }
        let mut depth = 1;
        let is_closed = self.iter_elements().any(|token| {
            depth += i32::from(token.is("case")) - i32::from(token.is("esac"));
            depth == 0
        });
        match problem {
            Err::Failure(Problem(Some(error))) if !is_closed && error.message.notes.is_empty() => {
                let error = error.note(self.previous().span, "this is never closed");
                Err::Failure(Problem(Some(error.help("end the `case` with `esac`"))))
            }
            problem => problem,
        }
    }
}

/// An error that ends the parse.
pub fn stop(error: Diagnostic) -> Err<Problem> {
    Err::Failure(Problem(Some(error)))
}

pub fn fail<'a, T>(error: Diagnostic) -> Parsed<'a, T> {
    Err(stop(error))
}

pub fn mismatch<'a, T>() -> Parsed<'a, T> {
    Err(Err::Error(Problem(None)))
}

/// A reserved word or a sign, if it is next.
pub fn fixed<'a>(text: &'static str) -> impl Fn(Stream<'a>) -> Parsed<'a, Span> + Copy {
    move |input| match input.peek() {
        token if token.is(text) => Ok((input.advance(), token.span)),
        _ => mismatch(),
    }
}

/// A reserved word or a sign that must be next.
pub fn expect<'a>(text: &'static str) -> impl Fn(Stream<'a>) -> Parsed<'a, Span> + Copy {
    move |input| {
        fixed(text)(input).or_else(|_| {
            let mut error = input.unexpected(&format!("`{text}`"));
            let end = input.previous().span.end;
            if text == ";" && error.message.help.is_none() && input.peek().kind != Kind::Stray {
                error.message.span = Some(Span { start: end, end });
                error = error.help("add `;` here");
            }
            fail(error)
        })
    }
}

pub fn optional_semicolon(input: Stream) -> Parsed<Option<Span>> {
    opt(fixed(";")).parse(input)
}

/// `parser`, which must match.
pub fn required<'a, T>(
    wanted: &'static str,
    mut parser: impl Parser<Stream<'a>, Output = T, Error = Problem>,
) -> impl FnMut(Stream<'a>) -> Parsed<'a, T> {
    move |input| match parser.parse(input) {
        Err(Err::Error(_)) => fail(input.unexpected(wanted)),
        result => result,
    }
}

/// One or more of `item`, with commas between.
pub fn comma_list<'a, T>(
    item: impl Parser<Stream<'a>, Output = T, Error = Problem>,
) -> impl Parser<Stream<'a>, Output = Vec<T>, Error = Problem> {
    nom::multi::separated_list1(fixed(","), item)
}

/// A name, if one is next. A reserved word that is used like one is an error.
pub fn name(input: Stream) -> Parsed<Name> {
    let token = input.peek();
    if token.kind == Kind::Name {
        return Ok((input.advance(), Name { text: token.text.to_string(), span: token.span }));
    }
    let used_as_name = [":", ":=", ",", "}", ")", ";"].iter().any(|&sign| input.ahead(1).is(sign));
    if token.is_reserved_word() && used_as_name && !matches!(token.text, "esac" | "END") {
        return fail(reserved(token));
    }
    mismatch()
}

pub fn reserved(&Token { text, span, .. }: &Token) -> Diagnostic {
    ErrorKind::Syntax
        .at(span, format!("`{text}` is a reserved word"))
        .help(format!("choose another name, such as `{text}_`"))
}

pub fn required_name(input: Stream) -> Parsed<Name> {
    required("a name", name)(input)
}

/// A number without a sign.
pub fn number<T: std::str::FromStr>(input: Stream) -> Parsed<T> {
    match input.peek() {
        Token { kind: Kind::Number, text, span } => match text.parse() {
            Ok(value) => Ok((input.advance(), value)),
            Err(_) => fail(ErrorKind::Limit.at(*span, "this number is too large")),
        },
        _ => mismatch(),
    }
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
