//! Parsers of terminals: keywords, signs, names and numbers.

use nom::combinator::opt;
use nom::{Err, Parser};

use super::stream::*;
use super::token::{Kind, Token};
use super::tree::Name;
use crate::diagnostic::{Diagnostic, ErrorKind, Span};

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
