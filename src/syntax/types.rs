//! The grammar of types.

use nom::Parser;
use nom::multi::many1;
use nom::sequence::{delimited, separated_pair};

use super::expression::{bounds, domain, enumeration, expression};
use super::foreign::{is_integer_type, unbounded_type};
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
        "{" => enumeration(input),
        "array" if input.dialect == Dialect::Smv && is_word_type(&rest) => nested(word_array, rest),
        "array" if is_unbounded_index(&rest) => fail(
            ErrorKind::Unsupported
                .at(rest.peek().span, "arrays with such indices belong to nuXmv")
                .help("give the range of the indices, as in `array 0..15 of ...`"),
        ),
        "array" => nested(array, rest),
        "record" if input.has_protocol_forms() && rest.peek().is("{") => nested(record, rest),
        "queue" if input.has_protocol_forms() && is_queue(rest) => nested(queue, rest),
        _ if input.has_protocol_forms() => domain(input),
        text if input.dialect == Dialect::Smv
            && is_integer_type(text)
            && rest.peek().is_any(&[";", ","]) =>
        {
            name.map(Type::Named).parse(input)
        }
        _ if token.kind == Kind::Name && rest.peek().is(";") => fail(unknown_type(&input)),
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

/// The type of an array, if one is next, in the place of an expression.
pub fn array_type(input: Stream) -> Parsed<Expression> {
    fixed("array")(input)?;
    let (rest, of) = value_type(input)?;
    Ok((rest, Expression { form: Form::Type(Box::new(of)), span: rest.since(&input) }))
}

fn is_word_type(input: &Stream) -> bool {
    input.peek().is("word") || input.ahead(1).is("word") || is_capital_word(input)
}

fn word_array(input: Stream) -> Parsed<Type> {
    if input.peek().text == "signed" {
        let error = ErrorKind::Type.at(input.peek().span, "the indices of an array are unsigned");
        return fail(error.help("write `word[...]`, and convert an index with `unsigned(...)`"));
    }
    separated_pair(value_type, expect("of"), value_type)
        .map(|(indices, cell)| Type::Array(Box::new(indices), Box::new(cell)))
        .parse(input)
}

fn is_unbounded_index(input: &Stream) -> bool {
    is_word_type(input)
        || input.peek().text == "integer" && input.ahead(1).is("of") && !input.has_protocol_forms()
}

/// What `parser` reads after the word that opens a type with parts.
fn nested(parser: fn(Stream) -> Parsed<Type>, input: Stream) -> Parsed<Type> {
    ceilings::STRUCTURE_DEPTH
        .admit(input.nesting.depth + 1, input.previous().span)
        .map_err(stop)?;
    let (rest, parsed) = parser(input.descend()?)?;
    Ok((rest.ascend(&input), parsed))
}

fn array(input: Stream) -> Parsed<Type> {
    separated_pair(domain, expect("of"), value_type)
        .map(|(indices, cell)| Type::Array(Box::new(indices), Box::new(cell)))
        .parse(input)
}

fn record(input: Stream) -> Parsed<Type> {
    let field =
        (name, expect(":"), value_type, expect(";")).map(|(name, _, of, _)| NamedType { name, of });
    let fields = required("a field, as in `kind : {get, put};`", many1(field));
    delimited(fixed("{"), fields, expect("}")).map(Type::Record).parse(input)
}

/// An array of constants may be called `queue`, and `queue[1]..9` is then a range.
fn is_queue(input: Stream) -> bool {
    let capacity = (fixed("["), expression, fixed("]")).parse(input);
    capacity.is_ok_and(|(rest, _)| rest.peek().is_any(&["of", ";"])) || input.peek().is("of")
}

fn queue(input: Stream) -> Parsed<Type> {
    let capacity = required("its capacity, as in `queue[4]`", fixed("["));
    separated_pair(delimited(capacity, expression, expect("]")), expect("of"), value_type)
        .map(|(capacity, element)| Type::Queue(capacity, Box::new(element)))
        .parse(input)
}

fn unknown_type(input: &Stream) -> Diagnostic {
    let Token { text, span, .. } = *input.peek();
    unbounded_type(text, span, input.dialect == Dialect::Smv).unwrap_or_else(|| {
        ErrorKind::Type.at(span, format!("`{text}` is not a type")).help(
            "a type is `boolean`, a range `0..7`, an enumeration `{a, b}`, a word, or an array of these",
        )
    })
}
