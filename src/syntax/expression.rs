//! The grammar of expressions and types, by precedence climbing.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cond, not, opt};
use nom::multi::many1;
use nom::sequence::{delimited, preceded, separated_pair, terminated};
use num_bigint::BigUint;

use super::primitive::{Connective, primitive};
use super::stream::*;
use super::token::{Dialect, Kind, Token};
use super::tree::*;
use crate::diagnostic::{Diagnostic, ErrorKind, Span};

/// Every pass over a tree recurses, on a stack that holds this many levels.
const MOST_DEPTH: u32 = 200_000;

pub const MOST_WORD_WIDTH: u32 = 4096;

pub fn expression(input: Stream) -> Parsed<Expression> {
    let (rest, parsed) = binding(Precedence::Implies, Stream::enclosed(input, false))?;
    Ok((rest.enclosed(input.before_until), parsed))
}

impl Stream<'_> {
    fn enclosed(mut self, before_until: bool) -> Self {
        self.before_until = before_until;
        self
    }

    fn deeper(mut self) -> Result<Self, nom::Err<Problem>> {
        self.depth += 1;
        if self.depth > MOST_DEPTH {
            let message = format!("this expression is nested more than {MOST_DEPTH} deep");
            return fail::<()>(ErrorKind::Limit.at(self.peek().span, message)).map(|_| self);
        }
        Ok(self)
    }
}

#[derive(Clone, Copy)]
enum Infix {
    Chain(Junction),
    Binary(Operator),
    Temporal(Modality),
    Derived(Connective),
    Conditional,
}

fn infix(input: &Stream) -> Option<(Infix, Precedence)> {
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
fn binding(loosest: Precedence, start: Stream) -> Parsed<Expression> {
    let (mut input, mut left) = required("an expression", prefixed)(start.deeper()?)?;
    while let Some((operator, precedence)) = infix(&input).filter(|&(_, own)| own >= loosest) {
        let form;
        (input, form) = after_left(left, operator, precedence, input.deeper()?)?;
        left = Expression { form, span: input.since(&start) };
    }
    input.depth = start.depth;
    Ok((input, left))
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
            let (rest, right) = right(rest)?;
            let (quantifier, window, process, left) = (None, None, None, Some(left));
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

/// In a formula, a letter that names an operator is a proposition where no operand follows it.
fn is_proposition(input: &Stream) -> bool {
    let (letter, after) = (input.peek(), input.ahead(1));
    let opens = after.is("(") || after.is("[");
    input.dialect == Dialect::Formula
        && letter.is_reserved_word()
        && matches!(letter.text, "A" | "E" | "S" | "T" | "U" | "V")
        && !opens
}

fn temporal_prefix(token: &Token) -> Option<(Option<PathQuantifier>, Modality)> {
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

fn temporal(quantifier: Option<PathQuantifier>, modality: Modality, input: Stream) -> Parsed<Form> {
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
    let (rest, (_, index, _, (low, high), _)) =
        match (fixed("("), required_name, expect("in"), bounds, expect(":")).parse(input.advance())
        {
            // It may be SMV's `count` of a list.
            Err(_) if quantifier == Quantifier::Count => return mismatch(),
            heading => heading?,
        };
    let (rest, body) = terminated(expression, expect(")")).parse(rest)?;
    Ok((
        rest,
        Form::Quantified(Box::new(Quantified {
            quantifier,
            binder: Binder { index, low, high },
            body,
        })),
    ))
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
        return fail(error.suggest(text, ["abs", "max", "min", "count", "toint", "bool", "next"]));
    };
    let arguments = delimited(fixed("("), comma_list(expression), expect(")"));
    arguments.map(|arguments| Form::Call(function, arguments)).parse(input.advance())
}

/// `base` with the `.field`, `[index]` and `[high : low]` that follow it.
fn selectors<'a>(
    mut base: Expression,
    start: &Stream,
    mut input: Stream<'a>,
) -> Parsed<'a, Expression> {
    let depth = input.depth;
    loop {
        let form;
        if input.peek().is(".") {
            let (rest, field) = field_name(input.deeper()?.advance())?;
            (input, form) = (rest, Form::Field(Box::new(base), field));
        } else if input.peek().is("[") {
            let mut inside = (expression, opt(preceded(fixed(":"), expression)), expect("]"));
            (input, form) = match inside.parse(input.deeper()?.advance())? {
                (rest, (index, None, _)) => (rest, Form::Index(Box::new([base, index]))),
                (rest, (high, Some(low), _)) => (rest, Form::Slice(Box::new([base, high, low]))),
            };
        } else {
            input.depth = depth;
            return Ok((input, base));
        }
        base = Expression { form, span: input.since(start) };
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
    selectors(base, &input, rest)
}

fn word(token: &Token) -> Result<Word, Diagnostic> {
    let invalid = |message: &str| ErrorKind::Syntax.at(token.span, message);
    let (head, digits) = token.text[1..].split_once('_').unwrap_or_default();
    let (signed, digits) = (head.starts_with('s'), digits.replace('_', ""));
    let (base, width) = head.trim_start_matches(['u', 's']).split_at(1);
    let radix: u32 = match base {
        "b" | "B" => 2,
        "o" | "O" => 8,
        "d" | "D" => 10,
        _ => 16,
    };
    let width = match width {
        "" if radix == 10 => {
            return Err(invalid("a decimal word needs its width, as in `0ud8_19`"));
        }
        "" => (digits.len() as u32).saturating_mul(radix.ilog2()),
        _ => width.parse().unwrap_or(u32::MAX),
    };
    check_word_width(width.into(), token.span)?;
    let bits = BigUint::parse_bytes(digits.as_bytes(), radix)
        .ok_or_else(|| invalid(&format!("these are not digits in base {radix}")))?;
    let too_large = signed && radix == 10 && bits > BigUint::from(1u8) << (width - 1);
    if too_large || bits.bits() > width.into() {
        return Err(invalid(&format!("this value does not fit in {width} bits")));
    }
    Ok(Word { signed, width, bits })
}

pub fn check_word_width(width: i128, span: Span) -> Result<usize, Diagnostic> {
    if width < 1 {
        Err(ErrorKind::Type.at(span, "a word has at least one bit"))
    } else if width > MOST_WORD_WIDTH.into() {
        Err(ErrorKind::Limit.at(span, format!("a word has at most {MOST_WORD_WIDTH} bits")))
    } else {
        Ok(width as usize)
    }
}

/// `low .. high`
pub fn bounds(input: Stream) -> Parsed<(Expression, Expression)> {
    let bound = |input| binding(Precedence::Shift, input);
    separated_pair(bound, expect(".."), bound).parse(input)
}

pub fn value_type(input: Stream) -> Parsed<Type> {
    let (token, rest) = (input.peek(), input.advance());
    let word = |signed| {
        delimited((expect("word"), expect("[")), expression, expect("]"))
            .map(move |width| Type::Word { signed, width })
    };
    match token.text {
        "boolean" => Ok((rest, Type::Boolean)),
        "word" => word(false).parse(input),
        "signed" | "unsigned" if !rest.peek().is("(") => word(token.text == "signed").parse(rest),
        "{" => terminated(comma_list(expression), expect("}")).map(Type::Enumeration).parse(rest),
        "array" if rest.peek().is("word") => fail(
            ErrorKind::Unsupported
                .at(rest.peek().span, "arrays over words belong to nuXmv")
                .help("give the range of the indices, as in `array 0..15 of ...`"),
        ),
        "array" => separated_pair(bounds, expect("of"), value_type)
            .map(|((low, high), element)| Type::Array(low, high, Box::new(element)))
            .parse(rest.deeper()?)
            .map(|(mut rest, array)| {
                rest.depth = input.depth;
                (rest, array)
            }),
        _ if token.kind == Kind::Name && rest.peek().is(";") => fail(unknown_type(token)),
        _ => bounds.map(|(low, high)| Type::Range(low, high)).parse(input),
    }
}

fn unknown_type(&Token { text, span, .. }: &Token) -> Diagnostic {
    unbounded_type(text, span).unwrap_or_else(|| {
        ErrorKind::Type.at(span, format!("`{text}` is not a type")).help(
            "a type is `boolean`, a range `0..7`, an enumeration `{a, b}`, a word, or an array of these",
        )
    })
}

/// The error for nuXmv's infinite types, if `name` is one.
pub fn unbounded_type(name: &str, span: Span) -> Option<Diagnostic> {
    matches!(name, "integer" | "real" | "clock" | "Integer" | "Real").then(|| {
        ErrorKind::Unsupported
            .at(span, format!("`{name}` has infinitely many values"))
            .help("give a range, such as `0..65535`; it costs only its bits")
    })
}
