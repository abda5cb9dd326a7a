//! Recognizes prefix and infix operators, and parses the bounds of temporal ones.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cond, opt};
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use super::primitive::Connective;
use super::stream::*;
use super::terminal::*;
use super::token::{Dialect, Kind, Token};
use super::tree::*;
use crate::diagnostic::{Diagnostic, ErrorKind, Span};

#[derive(Clone, Copy)]
pub enum Infix {
    Chain(Junction),
    Binary(Operator),
    Temporal(Modality),
    Derived(Connective),
    Conditional,
}

pub fn infix(input: &Stream) -> Option<(Infix, Precedence)> {
    let Token { kind, text, .. } = *input.peek();
    let modality = match (kind, text) {
        (Kind::Fixed, "&") if input.ahead(1).is("?") => return None,
        (Kind::Fixed, _) if let Some(derived) = Connective::spelled(text) => {
            return Some((Infix::Derived(derived), derived.precedence()));
        }
        (Kind::Name, "R") => Some(Modality::Releases),
        (Kind::Name, "M") if input.dialect.is_formula() => Some(Modality::StrongReleases),
        (Kind::Name, "W") | (Kind::Fixed, _) => Modality::spelled(text).filter(|m| m.is_binary()),
        _ => return None,
    };
    if let Some(modality) = modality {
        return (!input.before_until).then_some((Infix::Temporal(modality), Precedence::Until));
    }
    let junction = Junction::spelled(text).map(|j| (Infix::Chain(j), j.precedence()));
    let operator = || Operator::spelled(text).map(|o| (Infix::Binary(o), o.precedence()));
    let conditional = (text == "?").then_some((Infix::Conditional, Precedence::Conditional));
    let (infix, precedence) = junction.or_else(operator).or(conditional)?;
    Some(match (infix, input.dialect) {
        (Infix::Binary(Operator::Iff), Dialect::Spot) => (infix, Precedence::Implies),
        // More loosely than `xor`.
        (Infix::Chain(Junction::Or), Dialect::Spot) => (infix, Precedence::Conditional),
        _ => (infix, precedence),
    })
}

/// How tightly the right operand of an operator binds: as it does, if it groups to the right.
pub fn right_precedence(own: Precedence, infix: Infix, dialect: Dialect) -> Precedence {
    match (infix, dialect) {
        (Infix::Binary(Operator::Implies) | Infix::Conditional, _)
        | (Infix::Binary(Operator::Iff) | Infix::Temporal(_), Dialect::Spot) => own,
        _ => own.tighter(),
    }
}

/// In a formula, a letter that names an operator is a proposition where no operand follows it.
pub fn is_proposition(input: &Stream) -> bool {
    let (letter, after) = (input.peek(), input.ahead(1));
    let opens = after.is("(") || after.is("[");
    let has_operand = match after.kind {
        Kind::Name => !matches!(after.text, "W" | "R" | "M"),
        Kind::Fixed if after.is_reserved_word() => !after.is_any(&["U", "V", "S", "T", "xor"]),
        Kind::Fixed => opens || after.is("!"),
        kind => kind == Kind::Number,
    };
    letter.is_reserved_word()
        && match letter.text {
            "A" | "E" | "S" | "T" | "U" | "V" => input.dialect.is_formula() && !opens,
            "Y" | "Z" | "O" | "H" => input.dialect == Dialect::Spot && !has_operand,
            _ => false,
        }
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

/// The `[low, high]` after `U` or `S`. With an index after it, that is an array instead.
pub fn infix_window(modality: Modality, input: Stream) -> Parsed<Option<Window>> {
    let is_window = matches!(modality, Modality::Until | Modality::Since)
        && input.peek().is("[")
        && input.ahead(4).is("]")
        && !input.ahead(5).is("[");
    cond(is_window, delimited(fixed("["), window(","), expect("]"))).parse(input)
}

pub fn window<'a>(separator: &'static str) -> impl FnMut(Stream<'a>) -> Parsed<'a, Window> {
    move |input| {
        let bound = || required("a number of steps", number);
        let (rest, (low, high)) =
            separated_pair(bound(), expect(separator), bound()).parse(input)?;
        if low > high {
            return fail(no_steps(rest.since(&input)));
        }
        Ok((rest, Window { low, high }))
    }
}

/// Spot's `[n]`, `[low:high]` or `[low..high]`, or with no upper bound `[low:]` or `[low:$]`.
pub fn spot_window(input: Stream) -> Parsed<(u32, Option<u32>)> {
    let separator = alt((fixed(":"), fixed(".."), fixed(",")));
    let upper = opt(preceded(separator, terminated(opt(number), opt(fixed("$")))));
    let bounds = (required("a number of steps", number), upper);
    let (rest, (low, high)) = delimited(fixed("["), bounds, expect("]")).parse(input)?;
    let high = high.unwrap_or(Some(low));
    if high.is_some_and(|high| low > high) {
        return fail(no_steps(rest.since(&input)));
    }
    Ok((rest, (low, high)))
}

fn no_steps(span: Span) -> Diagnostic {
    ErrorKind::Type.at(span, "this range of steps is empty")
}
