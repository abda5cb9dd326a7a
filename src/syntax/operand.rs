//! The grammar of operands: constants, names with their selectors, calls and `case`.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;
use nom::multi::many0;
use nom::sequence::{delimited, preceded, terminated};

use super::expression::expression;
use super::foreign;
use super::primitive::primitive;
use super::stream::*;
use super::token::{Dialect, Kind, Token};
use super::tree::*;
use super::types::bounds;
use super::word::word;
use crate::diagnostic::{Diagnostic, ErrorKind, ceilings};

pub fn primary(input: Stream) -> Parsed<Expression> {
    let (token, rest) = (input.peek(), input.advance());
    let list = |close| terminated(comma_list(expression), expect(close));
    let (rest, form) = match (token.kind, token.text) {
        (Kind::Number, _) => number.map(Form::Integer).parse(input)?,
        (Kind::Word, _) => match word(token) {
            Ok(word) => (rest, Form::Word(Box::new(word))),
            Err(error) => return fail(error),
        },
        (Kind::Name, "next") if rest.peek().is("(") && input.dialect == Dialect::Skel => {
            next(rest)?
        }
        (Kind::Name, _) if rest.peek().is("(") && input.dialect != Dialect::Formula => {
            alt((quantified, call)).parse(input)?
        }
        (Kind::Fixed, "(") => return terminated(expression, expect(")")).parse(rest),
        (Kind::Fixed, "TRUE") => (rest, Form::Boolean(true)),
        (Kind::Fixed, "FALSE") => (rest, Form::Boolean(false)),
        (Kind::Fixed, "self") => (rest, Form::Itself),
        (Kind::Fixed, "{") => list("}").map(Form::Set).parse(rest)?,
        (Kind::Fixed, "[") => list("]").map(Form::Array).parse(rest)?,
        (Kind::Fixed, "case") => case(rest)?,
        (Kind::Fixed, "next") => next(rest)?,
        _ => alt((primitive, name.map(|name| Form::Name(name.text)))).parse(input)?,
    };
    Ok((rest, Expression { form, span: rest.since(&input) }))
}

fn next(input: Stream) -> Parsed<Form> {
    delimited(expect("("), expression, expect(")"))
        .map(|operand| Form::Next(Box::new(operand)))
        .parse(input)
}

/// `forall(i in low..high : body)` and the like.
fn quantified(input: Stream) -> Parsed<Form> {
    let Some(quantifier) =
        Quantifier::spelled(input.peek().text).filter(|_| input.dialect == Dialect::Skel)
    else {
        return mismatch();
    };
    if quantifier == Quantifier::Count {
        return count(input.advance());
    }
    let (rest, (_, index, _, (low, high), _)) =
        (fixed("("), required_name, expect("in"), bounds, expect(":")).parse(input.advance())?;
    body(quantifier, Binder { index, low, high }, rest)
}

fn body(quantifier: Quantifier, binder: Binder, input: Stream) -> Parsed<Form> {
    let (rest, body) = terminated(expression, expect(")")).parse(input)?;
    Ok((rest, Form::Quantified(Box::new(Quantified { quantifier, binder, body }))))
}

/// The quantifier, or SMV's `count` of a list. Trying one and then the other would take time
/// exponential in their nesting.
fn count(input: Stream) -> Parsed<Form> {
    let (rest, first) = expression(input.advance())?;
    if rest.peek().is(":")
        && let Some(binder) = as_binder(&first)
    {
        return body(Quantifier::Count, binder, rest.advance());
    }
    let (rest, mut arguments) =
        terminated(many0(preceded(fixed(","), expression)), expect(")")).parse(rest)?;
    arguments.insert(0, first);
    Ok((rest, Form::Call(Function::Count, arguments)))
}

fn as_binder(test: &Expression) -> Option<Binder> {
    let Form::Binary(Operator::In, sides) = &test.form else { return None };
    let Form::Binary(Operator::Range, ends) = &sides[1].form else { return None };
    let index = Name { text: sides[0].as_name()?.to_string(), span: sides[0].span };
    Some(Binder { index, low: ends[0].clone(), high: ends[1].clone() })
}

fn case(input: Stream) -> Parsed<Form> {
    arms(input).map_err(|problem| input.blame_open_case(problem))
}

fn arms(mut input: Stream) -> Parsed<Form> {
    let mut arms = Vec::new();
    loop {
        let (rest, (condition, _, value, _)) =
            (expression, expect(":"), expression, expect(";")).parse(input)?;
        arms.push([condition, value]);
        if rest.peek().is("esac") {
            return Ok((rest.advance(), Form::Case(arms)));
        }
        input = rest;
    }
}

fn call(input: Stream) -> Parsed<Form> {
    let Token { text, span, .. } = *input.peek();
    let Some(function) = Function::spelled(text) else {
        let error = ErrorKind::Unsupported.at(span, format!("there is no function `{text}`"));
        let error = error.suggest(text, ["abs", "max", "min", "count", "toint", "bool", "next"]);
        let error = input.recased(text).into_iter().fold(error, Diagnostic::help);
        return fail(foreign::function(text, span).unwrap_or(error));
    };
    let arguments = delimited(fixed("("), comma_list(expression), expect(")"));
    arguments.map(|arguments| Form::Call(function, arguments)).parse(input.advance())
}

/// `base` with the `.field`, `[index]` and `[high : low]` that follow it.
pub fn selectors<'a>(
    mut base: Expression,
    start: &Stream,
    mut input: Stream<'a>,
) -> Parsed<'a, Expression> {
    let mut count = 0;
    loop {
        let form;
        if input.peek().is(".") {
            let (rest, field) = field_name(input.sink()?.advance())?;
            (input, form) = (rest, Form::Field(Box::new(base), field));
        } else if input.peek().is("[") {
            let mut inside = (expression, opt(preceded(fixed(":"), expression)), expect("]"));
            (input, form) = match inside.parse(input.sink()?.advance())? {
                (rest, (index, None, _)) => (rest, Form::Index(Box::new([base, index]))),
                (rest, (high, Some(low), _)) => (rest, Form::Slice(Box::new([base, high, low]))),
            };
        } else {
            return Ok((input, base));
        }
        base = Expression { form, span: input.since(start) };
        count += 1;
        ceilings::STRUCTURE_DEPTH.admit(count, input.previous().span).map_err(stop)?;
    }
}

/// What follows a dot: a name, or a number, as in the `pc.0` of generated models.
fn field_name(input: Stream) -> Parsed<Name> {
    match opt(number::<u64>).parse(input)? {
        (rest, Some(number)) => {
            Ok((rest, Name { text: number.to_string(), span: rest.since(&input) }))
        }
        (_, None) => required_name(input),
    }
}

/// A name with any selectors, if one is next: what is declared or assigned.
pub fn place(input: Stream) -> Parsed<Expression> {
    let itself = fixed("self").map(|span| Expression { form: Form::Itself, span });
    let named = name.map(Expression::from);
    let (rest, base) = alt((itself, named)).parse(input)?;
    let (rest, place) = selectors(base, &input, rest.descend()?)?;
    Ok((rest.ascend(&input), place))
}
