//! The grammar of types.

use nom::Parser;
use nom::sequence::{delimited, separated_pair, terminated};

use super::expression::{bounds, expression};
use super::foreign::unbounded_type;
use super::stream::*;
use super::terminal::*;
use super::token::{Dialect, Kind, Token};
use super::tree::*;
use crate::diagnostic::{Diagnostic, ErrorKind, Span, ceilings};

pub fn value_type(input: Stream) -> Parsed<Type> {
    let (token, rest) = (input.peek(), input.advance());
    let word = |signed| {
        delimited((word_keyword, expect("[")), expression, expect("]"))
            .map(move |width| Type::Word { signed, width })
    };
    match token.text {
        "boolean" => Ok((rest, Type::Boolean)),
        "word" => word(false).parse(input),
        "Word" if is_capital_word(&input) => word(false).parse(input),
        "signed" | "unsigned" if !rest.peek().is("(") => word(token.text == "signed").parse(rest),
        "{" => terminated(comma_list(expression), expect("}")).map(Type::Enumeration).parse(rest),
        "array" if is_unbounded_index(&rest) => fail(
            ErrorKind::Unsupported
                .at(rest.peek().span, "arrays over words or all integers belong to nuXmv")
                .help("give the range of the indices, as in `array 0..15 of ...`"),
        ),
        "array" => array(rest),
        _ if token.kind == Kind::Name && rest.peek().is(";") => fail(unknown_type(token)),
        _ => bounds.map(|(low, high)| Type::Range(low, high)).parse(input),
    }
}

/// NuSMV reads `Word` as `word`. It is not reserved here, so it stays a name elsewhere.
pub fn is_capital_word(input: &Stream) -> bool {
    input.dialect == Dialect::Smv && input.peek().text == "Word" && input.ahead(1).is("[")
}

fn word_keyword(input: Stream) -> Parsed<Span> {
    if is_capital_word(&input) {
        Ok((input.advance(), input.peek().span))
    } else {
        expect("word")(input)
    }
}

fn is_unbounded_index(input: &Stream) -> bool {
    input.peek().is("word")
        || input.ahead(1).is("word")
        || input.peek().text == "integer" && input.ahead(1).is("of")
}

fn array(input: Stream) -> Parsed<Type> {
    ceilings::STRUCTURE_DEPTH
        .admit(input.nesting.depth + 1, input.previous().span)
        .map_err(stop)?;
    let (rest, ((low, high), element)) =
        separated_pair(bounds, expect("of"), value_type).parse(input.descend()?)?;
    Ok((rest.ascend(&input), Type::Array(low, high, Box::new(element))))
}

fn unknown_type(&Token { text, span, .. }: &Token) -> Diagnostic {
    unbounded_type(text, span).unwrap_or_else(|| {
        ErrorKind::Type.at(span, format!("`{text}` is not a type")).help(
            "a type is `boolean`, a range `0..7`, an enumeration `{a, b}`, a word, or an array of these",
        )
    })
}
