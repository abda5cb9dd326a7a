//! The grammar of expressions, by precedence climbing.

use nom::branch::alt;
use nom::combinator::{cond, not, opt};
use nom::multi::{many0, many1};
use nom::sequence::{delimited, preceded, separated_pair, terminated};
use nom::{Err, Parser};

use super::foreign;
use super::operator::*;
use super::primitive::Primitive;
use super::stream::*;
use super::template::instantiate;
use super::terminal::*;
use super::token::{Dialect, Kind, Token};
use super::tree::*;
use super::word::word;
use crate::diagnostic::{Diagnostic, ErrorKind, ceilings};

pub fn expression(input: Stream) -> Parsed<Expression> {
    if let Some(extension) = input.extension {
        return (extension.expression)(input);
    }
    let (rest, parsed) = binding(Precedence::Implies, Stream::enclosed(input, false))?;
    Ok((rest.enclosed(input.before_until), parsed))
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
    let tightness = right_precedence(own, infix, input.dialect);
    let right = |input| binding(tightness, input);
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
            let (rest, right) = right(rest)?;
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
            let template = connective.definition(&left, &right, operator_span).map_err(stop)?;
            (rest, instantiate(expression, operator_span, template, &[&left, &right]).form)
        }
        Infix::Conditional => {
            let (rest, (then, otherwise)) =
                separated_pair(expression, expect(":"), right).parse(rest)?;
            (rest, Form::Conditional(Box::new([left, then, otherwise])))
        }
    })
}

fn prefixed(input: Stream) -> Parsed<Expression> {
    if let Some(extension) = input.extension
        && let (rest, Some(operand)) = opt(extension.prefixed).parse(input)?
    {
        return Ok((rest, operand));
    }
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

fn temporal(quantifier: Option<PathQuantifier>, modality: Modality, input: Stream) -> Parsed<Form> {
    use Modality::*;
    let (operator, rest) = (input.peek(), input.advance());
    let names_process = quantifier.is_some() && modality == Next && input.dialect != Dialect::Smv;
    let (rest, process) = cond(names_process, opt(delimited(fixed("{"), expression, expect("}"))))
        .map(Option::flatten)
        .parse(rest)?;
    if modality == Until {
        return path_until(quantifier, input);
    } else if input.dialect == Dialect::Spot
        && operator.is_any(&["X", "F", "G"])
        && rest.peek().is("[")
    {
        return bounded_as_in_spot(modality, input);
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

/// `X[n] f` is `F[n,n] f`, and `G[n:] f` is `G f` so many steps on.
fn bounded_as_in_spot(modality: Modality, input: Stream) -> Parsed<Form> {
    let operator_span = input.peek().span;
    let (rest, (low, high)) = spot_window(input.advance())?;
    if modality == Modality::Next && high != Some(low) {
        let error = ErrorKind::Syntax.at(rest.since(&input), "`X` takes one number of steps");
        return fail(error.help("write `F` or `G` for a range"));
    }
    let (rest, mut right) = binding(Precedence::Compare, rest)?;
    let linear = |modality, window, right| {
        let (quantifier, process, left) = (None, None, None);
        let temporal =
            Temporal { quantifier, modality, window, process, left, right, operator_span };
        Form::Temporal(Box::new(temporal))
    };
    if high.is_none() {
        right = Expression { form: linear(modality, None, right), span: rest.since(&input) };
    }
    let modality = if modality == Modality::Next { Modality::Finally } else { modality };
    Ok((rest, linear(modality, Some(Window { low, high: high.unwrap_or(low) }), right)))
}

/// `A [ left U right ]`, with `BU low..high`, `W`, `R` or `V` for `U`, or with parentheses.
/// Also `A [ f ]`, with a linear formula.
fn path_until(quantifier: Option<PathQuantifier>, input: Stream) -> Parsed<Form> {
    let (rest, close) =
        alt((fixed("(").map(|_| ")"), expect("[").map(|_| "]"))).parse(input.advance())?;
    let (rest, left) = binding(Precedence::Implies, rest.enclosed(true))?;
    let is_linear =
        |part: &Expression| matches!(&part.form, Form::Temporal(one) if one.quantifier.is_none());
    if let Some(quantifier) =
        quantifier.filter(|_| rest.peek().is(close) && left.contains(&is_linear))
    {
        let path = Form::Path(quantifier, Box::new(left));
        return Ok((rest.advance().enclosed(input.before_until), path));
    }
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

fn primary(input: Stream) -> Parsed<Expression> {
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
        (Kind::Name, _) if rest.peek().is("(") && !input.dialect.is_formula() => {
            alt((quantified, call)).parse(input)?
        }
        (Kind::Fixed, "(") => return terminated(expression, expect(")")).parse(rest),
        (Kind::Fixed, "TRUE") => (rest, Form::Boolean(true)),
        (Kind::Fixed, "FALSE") => (rest, Form::Boolean(false)),
        (Kind::Fixed, "self") => (rest, Form::Itself),
        (Kind::Fixed, "{") => list("}").map(Form::Set).parse(rest)?,
        (Kind::Fixed, "[") if is_empty_sequence(&input) => {
            (rest.advance(), Form::Array(Vec::new()))
        }
        (Kind::Fixed, "[") => list("]").map(Form::Array).parse(rest)?,
        (Kind::Fixed, "case") => arms(rest).map_err(|problem| blame_open_case(&input, problem))?,
        (Kind::Fixed, "next") => next(rest)?,
        _ => alt((primitive, name.map(|name| Form::Name(name.text)))).parse(input)?,
    };
    Ok((rest, Expression { form, span: rest.since(&input) }))
}

/// Before an operand, `[]` is rather meant as "always".
fn is_empty_sequence(input: &Stream) -> bool {
    let after = input.ahead(2);
    let starts_operand = after.kind == Kind::Name || after.is_any(&["(", "!", "<"]);
    input.has_protocol_forms() && input.ahead(1).is("]") && !starts_operand
}

fn next(input: Stream) -> Parsed<Form> {
    delimited(expect("("), expression, expect(")"))
        .map(|operand| Form::Next(Box::new(operand)))
        .parse(input)
}

/// `forall(i in domain : body)` and the like.
fn quantified(input: Stream) -> Parsed<Form> {
    use Quantifier::*;
    let is_known = |&one: &Quantifier| match one {
        ForAll | Exists | Count => input.dialect == Dialect::Skel,
        Sum | Min | Max => input.has_protocol_forms(),
    };
    let Some(quantifier) = Quantifier::spelled(input.peek().text).filter(is_known) else {
        return mismatch();
    };
    let inside = input.advance().advance();
    if matches!(quantifier, ForAll | Exists) || inside.ahead(2).is("boolean") {
        return with_binders(quantifier, inside);
    }
    quantifier_or_function(quantifier, input)
}

/// `forall(i in I, j in J : body)` is one `forall` inside another, and so is `exists`.
fn with_binders(quantifier: Quantifier, input: Stream) -> Parsed<Form> {
    let (rest, binder) = binder(input)?;
    let nests = matches!(quantifier, Quantifier::ForAll | Quantifier::Exists);
    if !(nests && rest.peek().is(",") && input.has_protocol_forms()) {
        return body(quantifier, binder, expect(":")(rest)?.0);
    }
    let (end, form) = with_binders(quantifier, rest.advance().descend()?)?;
    let body = Expression { form, span: end.since(&rest.advance()) };
    Ok((end.ascend(&rest), Form::Quantified(Box::new(Quantified { quantifier, binder, body }))))
}

fn body(quantifier: Quantifier, binder: Binder, input: Stream) -> Parsed<Form> {
    let (rest, body) = terminated(expression, expect(")")).parse(input)?;
    Ok((rest, Form::Quantified(Box::new(Quantified { quantifier, binder, body }))))
}

/// The quantifier, or the function of the same name, as SMV's `count` of a list is. Trying one and
/// then the other would take time exponential in their nesting.
fn quantifier_or_function(quantifier: Quantifier, input: Stream) -> Parsed<Form> {
    let (rest, (applied, _, first)) = (name, fixed("("), expression).parse(input)?;
    if rest.peek().is(":")
        && let Some(binder) = as_binder(&first)
        && (input.has_protocol_forms() || binder.domain.bounds().is_some())
    {
        return body(quantifier, binder, rest.advance());
    }
    let (rest, mut arguments) =
        terminated(many0(preceded(fixed(","), expression)), expect(")")).parse(rest)?;
    arguments.insert(0, first);
    Ok(match Function::spelled(&applied.text) {
        Some(function) => (rest, Form::Call(function, arguments)),
        None => (rest, Form::Apply(Box::new(applied.into()), arguments)),
    })
}

fn as_binder(test: &Expression) -> Option<Binder> {
    let Form::Binary(Operator::In, sides) = &test.form else { return None };
    let named = |side: &Expression| Some(Name { text: side.as_name()?.into(), span: side.span });
    let domain = match &sides[1].form {
        Form::Binary(Operator::Range, ends) => Type::Range(ends[0].clone(), ends[1].clone()),
        Form::Set(members) => Type::Enumeration(members.clone()),
        _ => Type::Named(named(&sides[1])?),
    };
    Some(Binder { index: named(&sides[0])?, domain })
}

/// If nothing closes the `case` that is next, that explains the `problem` inside it.
fn blame_open_case(case: &Stream, problem: Err<Problem>) -> Err<Problem> {
    match problem {
        Err::Failure(Problem(Some(error)))
            if error.message.notes.is_empty() && case.is_unmatched() =>
        {
            let error = error.note(case.peek().span, "this is never closed");
            stop(error.help("end the `case` with `esac`"))
        }
        problem => problem,
    }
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
    if input.dialect == Dialect::Smv && ArrayFunction::spelled(text).is_some() {
        let argument: ExpressionParser =
            |input| alt((input.context.notation.type_argument, expression)).parse(input);
        return (name, delimited(fixed("("), comma_list(argument), expect(")")))
            .map(|(applied, all)| Form::Apply(Box::new(applied.into()), all))
            .parse(input);
    }
    let Some(function) = Function::spelled(text) else {
        if input.has_protocol_forms() {
            // Its arguments are read as a selector.
            return Ok((input.advance(), Form::Name(text.to_string())));
        }
        let error = ErrorKind::Unsupported.at(span, format!("there is no function `{text}`"));
        let error = error.suggest(text, ["abs", "max", "min", "count", "toint", "bool", "next"]);
        let error = input.recased(text).into_iter().fold(error, Diagnostic::help);
        return fail(foreign::foreign_function(text, span).unwrap_or(error));
    };
    arguments.map(|arguments| Form::Call(function, arguments)).parse(input.advance())
}

fn arguments(input: Stream) -> Parsed<Vec<Expression>> {
    delimited(fixed("("), comma_list(expression), expect(")")).parse(input)
}

/// `base` with the `.field`, `[index]`, `[high : low]` and `(arguments)` that follow it.
fn selectors<'a>(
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
        } else if input.peek().is("(")
            && input.has_protocol_forms()
            && matches!(base.form, Form::Name(_) | Form::Field(..))
        {
            let (rest, arguments) = match input.ahead(1).is(")") {
                true => (input.advance().advance(), Vec::new()),
                false => arguments(input.sink()?)?,
            };
            (input, form) = (rest, Form::Apply(Box::new(base), arguments));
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

fn primitive(input: Stream) -> Parsed<Form> {
    let token = input.peek();
    match Primitive::spelled(token.text).filter(|_| token.is_reserved_word()) {
        Some(primitive) => delimited(expect("("), expression, expect(")"))
            .map(|subject| primitive.of(subject).form)
            .parse(input.advance()),
        None => mismatch(),
    }
}

/// `low .. high`
pub fn bounds(input: Stream) -> Parsed<(Expression, Expression)> {
    let bound = |input| binding(Precedence::Shift, input);
    separated_pair(bound, expect(".."), bound).parse(input)
}

/// What an index runs over.
pub fn domain(input: Stream) -> Parsed<Type> {
    let ends_domain =
        |token: &Token| token.is_any(&[":", ",", ";", "]", ":=", "}", "of", "WHEN", "DO"]);
    match input.peek() {
        _ if !input.has_protocol_forms() => {}
        token if token.is("boolean") => return Ok((input.advance(), Type::Boolean)),
        token if token.is("{") => return enumeration(input),
        token if token.kind == Kind::Name && ends_domain(input.ahead(1)) => {
            return name.map(Type::Named).parse(input);
        }
        _ => {}
    }
    bounds.map(|(low, high)| Type::Range(low, high)).parse(input)
}

pub fn enumeration(input: Stream) -> Parsed<Type> {
    delimited(fixed("{"), comma_list(expression), expect("}")).map(Type::Enumeration).parse(input)
}

/// `index in domain`
pub fn binder(input: Stream) -> Parsed<Binder> {
    separated_pair(required_name, expect("in"), domain)
        .map(|(index, domain)| Binder { index, domain })
        .parse(input)
}
