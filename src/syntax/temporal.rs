//! The grammar of the temporal operators that stand before their operands.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cond, opt};
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use super::expression::{Infix, binding, expression, infix};
use super::stream::*;
use super::token::{Dialect, Token};
use super::tree::*;
use crate::diagnostic::ErrorKind;

/// In a formula, a letter that names an operator is a proposition where no operand follows it.
pub fn is_proposition(input: &Stream) -> bool {
    let (letter, after) = (input.peek(), input.ahead(1));
    let opens = after.is("(") || after.is("[");
    input.dialect == Dialect::Formula
        && letter.is_reserved_word()
        && matches!(letter.text, "A" | "E" | "S" | "T" | "U" | "V")
        && !opens
}

pub fn temporal_prefix(token: &Token) -> Option<(Option<PathQuantifier>, Modality)> {
    if !token.is_reserved_word() || token.text.len() > 3 {
        return None;
    }
    let (first, last) = (&token.text[..1], &token.text[token.text.len() - 1..]);
    match (PathQuantifier::spelled(first), Modality::spelled(last)) {
        (Some(quantifier), None) if first == token.text => {
            Some((Some(quantifier), Modality::Until))
        }
        (quantifier, Some(modality)) if !modality.is_binary() => Some((quantifier, modality)),
        _ => None,
    }
}

pub fn temporal(
    quantifier: Option<PathQuantifier>,
    modality: Modality,
    input: Stream,
) -> Parsed<Form> {
    use Modality::*;
    let (operator, rest) = (input.peek(), input.advance());
    let names_process = quantifier.is_some() && modality == Next && input.dialect != Dialect::Smv;
    let (rest, process) = cond(names_process, opt(delimited(fixed("{"), expression, expect("}"))))
        .map(Option::flatten)
        .parse(rest)?;
    if modality == Until {
        return path_until(quantifier, input);
    }
    let (rest, window) = match (quantifier, modality) {
        (Some(_), _) if operator.text.len() == 3 => window("..").map(Some).parse(rest)?,
        (None, Finally | Globally | Once | Historically) => {
            opt(delimited(fixed("["), window(","), expect("]"))).parse(rest)?
        }
        _ => (rest, None),
    };
    let (rest, right) = binding(Precedence::Compare, rest)?;
    let temporal = Temporal {
        quantifier,
        modality,
        window,
        process,
        left: None,
        right,
        operator_span: operator.span,
    };
    Ok((rest, Form::Temporal(Box::new(temporal))))
}

/// `A [ left U right ]`, with `BU low..high`, `W`, `R` or `V` for `U`, or with parentheses.
fn path_until(quantifier: Option<PathQuantifier>, input: Stream) -> Parsed<Form> {
    let (rest, close) =
        alt((fixed("(").map(|_| ")"), expect("[").map(|_| "]"))).parse(input.advance())?;
    let (rest, left) = binding(Precedence::Implies, rest.enclosed(true))?;
    let (rest, (modality, window)) = match infix(&rest.enclosed(false)) {
        Some((Infix::Temporal(modality @ (Modality::WeakUntil | Modality::Releases)), _)) => {
            (rest.advance(), (modality, None))
        }
        _ => alt((preceded(fixed("BU"), window("..")).map(Some), expect("U").map(|_| None)))
            .map(|window| (Modality::Until, window))
            .parse(rest)?,
    };
    let (rest, right) = terminated(expression, expect(close)).parse(rest)?;
    let temporal = Temporal {
        quantifier,
        modality,
        window,
        process: None,
        left: Some(left),
        right,
        operator_span: input.peek().span,
    };
    Ok((rest.enclosed(input.before_until), Form::Temporal(Box::new(temporal))))
}

/// The `[low, high]` after `U` or `S`. With an index after it, that is an array instead.
pub fn infix_window(modality: Modality, input: Stream) -> Parsed<Option<Window>> {
    let is_window = matches!(modality, Modality::Until | Modality::Since)
        && input.peek().is("[")
        && input.ahead(4).is("]")
        && !input.ahead(5).is("[");
    cond(is_window, delimited(fixed("["), window(","), expect("]"))).parse(input)
}

fn window<'a>(separator: &'static str) -> impl FnMut(Stream<'a>) -> Parsed<'a, Window> {
    move |input| {
        let bound = || required("a number of steps", number);
        let (rest, (low, high)) =
            separated_pair(bound(), expect(separator), bound()).parse(input)?;
        if low > high {
            return fail(ErrorKind::Type.at(rest.since(&input), "this range of steps is empty"));
        }
        Ok((rest, Window { low, high }))
    }
}
