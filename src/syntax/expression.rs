//! The grammar of operators, by precedence climbing.

use nom::Parser;
use nom::combinator::{not, opt};
use nom::multi::many1;
use nom::sequence::{preceded, separated_pair};

use super::operand::{primary, selectors};
use super::primitive::Connective;
use super::stream::*;
use super::temporal::{infix_window, is_proposition, temporal, temporal_prefix};
use super::token::{Kind, Token};
use super::tree::*;

pub fn expression(input: Stream) -> Parsed<Expression> {
    let (rest, parsed) = binding(Precedence::Implies, Stream::enclosed(input, false))?;
    Ok((rest.enclosed(input.before_until), parsed))
}

impl Stream<'_> {
    pub fn enclosed(mut self, before_until: bool) -> Self {
        self.before_until = before_until;
        self
    }
}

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
        (Kind::Name, "W") | (Kind::Fixed, _) => Modality::spelled(text).filter(|m| m.is_binary()),
        _ => return None,
    };
    if let Some(modality) = modality {
        return (!input.before_until).then_some((Infix::Temporal(modality), Precedence::Until));
    }
    let junction = Junction::spelled(text).map(|j| (Infix::Chain(j), j.precedence()));
    let operator = || Operator::spelled(text).map(|o| (Infix::Binary(o), o.precedence()));
    let conditional = (text == "?").then_some((Infix::Conditional, Precedence::Conditional));
    junction.or_else(operator).or(conditional)
}

/// An expression whose operators all bind at least as tightly as `loosest`.
pub fn binding(loosest: Precedence, start: Stream) -> Parsed<Expression> {
    let (mut input, mut left) = required("an expression", prefixed)(start.descend()?)?;
    while let Some((operator, precedence)) = infix(&input).filter(|&(_, own)| own >= loosest) {
        let form;
        (input, form) = after_left(left, operator, precedence, input.sink()?)?;
        left = Expression { form, span: input.since(&start) };
    }
    Ok((input.ascend(&start), left))
}

fn after_left(left: Expression, infix: Infix, own: Precedence, input: Stream) -> Parsed<Form> {
    let right = |input| binding(own.tighter(), input);
    let (operator_span, rest) = (input.peek().span, input.advance());
    Ok(match infix {
        Infix::Chain(junction) => {
            let (rest, mut operands) =
                many1(preceded((fixed(junction.spelling()), not(fixed("?"))), right))
                    .parse(input)?;
            operands.insert(0, left);
            (rest, Form::Chain(junction, operands))
        }
        Infix::Binary(operator) => {
            let groups_right = operator == Operator::Implies;
            let (rest, right) = if groups_right { binding(own, rest) } else { right(rest) }?;
            (rest, Form::Binary(operator, Box::new([left, right])))
        }
        Infix::Temporal(modality) => {
            let (rest, window) = infix_window(modality, rest)?;
            let (rest, right) = right(rest)?;
            let (quantifier, process, left) = (None, None, Some(left));
            let temporal =
                Temporal { quantifier, modality, window, process, left, right, operator_span };
            (rest, Form::Temporal(Box::new(temporal)))
        }
        Infix::Derived(connective) => {
            let (rest, right) = right(rest)?;
            return connective.meaning(&left, &right, operator_span, rest);
        }
        Infix::Conditional => {
            let otherwise = |input| binding(own, input);
            let (rest, (then, otherwise)) =
                separated_pair(expression, expect(":"), otherwise).parse(rest)?;
            (rest, Form::Conditional(Box::new([left, then, otherwise])))
        }
    })
}

fn prefixed(input: Stream) -> Parsed<Expression> {
    let operand = || binding(Precedence::Prefix, input.advance());
    let (rest, form) = match input.peek() {
        token if token.is("!") => operand().map(|(rest, e)| (rest, Form::Not(Box::new(e))))?,
        token if token.is("-") => operand().map(|(rest, e)| (rest, Form::Negate(Box::new(e))))?,
        token if token.is("+") && input.ahead(1).kind == Kind::Number => return operand(),
        token if is_proposition(&input) => (input.advance(), Form::Name(token.text.to_string())),
        token => match temporal_prefix(token) {
            Some((quantifier, modality)) => {
                opt(name).parse(input)?;
                temporal(quantifier, modality, input)?
            }
            None => return primary(input).and_then(|(rest, base)| selectors(base, &input, rest)),
        },
    };
    Ok((rest, Expression { form, span: rest.since(&input) }))
}
