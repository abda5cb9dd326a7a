//! The grammar of a `PSLSPEC`. Its operators bind as in NuSMV, and down to comparisons not as SMV's.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::{cond, opt};
use nom::multi::separated_list1;
use nom::sequence::{delimited, preceded, terminated};

use super::operator::PslOperator::{self, *};
use crate::syntax::expression::{binding, place};
use crate::syntax::operator::temporal_prefix;
use crate::syntax::stream::*;
use crate::syntax::terminal::*;
use crate::syntax::token::{Kind, Token};
use crate::syntax::tree::*;

const PSL: Extension = Extension { expression: property, prefixed };

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Implication,
    Before,
    Until,
    Abort,
    Conditional,
    DoubleOr,
    DoubleAnd,
    Or,
    Xor,
    And,
    Equality,
    Order,
    Arithmetic,
}

pub fn claim(start: Stream) -> Parsed<Claim> {
    let (rest, formula) = property(Stream::extended(start, Some(&PSL)))?;
    let text = rest.text_since(&start);
    Ok((rest.extended(None), Claim::Psl { text, formula }))
}

fn property(input: Stream) -> Parsed<Expression> {
    at_level(Level::Implication, input)
}

/// The level of the operator that is next, and that of its right operand. All group to the left.
fn infix(input: &Stream) -> Option<[Level; 2]> {
    let token = Some(input.peek()).filter(|token| token.kind == Kind::Fixed)?;
    Some(match (token.text, PslOperator::spelled(token.text)) {
        ("->" | "<->", _) => [Level::Implication, Level::Before],
        (_, Some(Before)) => [Level::Before, Level::Until],
        (_, Some(Until)) => [Level::Until, Level::Abort],
        (_, Some(Abort)) => [Level::Abort, Level::Conditional],
        ("?", _) => [Level::Conditional, Level::Conditional],
        ("||", _) => [Level::DoubleOr, Level::DoubleAnd],
        ("&&", _) => [Level::DoubleAnd, Level::Or],
        ("|", _) => [Level::Or, Level::Xor],
        ("xor" | "xnor", _) => [Level::Xor, Level::And],
        ("&", _) => [Level::And, Level::Equality],
        ("=" | "!=", _) => [Level::Equality, Level::Order],
        ("<" | "<=" | ">" | ">=", _) => [Level::Order, Level::Arithmetic],
        _ => return None,
    })
}

/// An expression whose operators all bind at least as tightly as `loosest`.
fn at_level(loosest: Level, start: Stream) -> Parsed<Expression> {
    let (mut input, mut left) = binding(Precedence::In, start.descend()?)?;
    while let Some([_, tighter]) = infix(&input).filter(|&[own, _]| own >= loosest) {
        let word = input.peek().text;
        let between = cond(word == "?", terminated(property, expect(":")));
        let (rest, (then, right)) =
            (between, |input| at_level(tighter, input)).parse(input.sink()?.advance())?;
        left = Expression { form: joined(word, left, then, right), span: rest.since(&start) };
        input = rest;
    }
    Ok((input.ascend(&start), left))
}

fn joined(word: &str, left: Expression, then: Option<Expression>, right: Expression) -> Form {
    if let Some(then) = then {
        Form::Conditional(Box::new([left, then, right]))
    } else if let Some(junction) = Junction::spelled(&word[..1]) {
        Form::Chain(junction, vec![left, right])
    } else if let Some(operator) = Operator::spelled(word) {
        Form::Binary(operator, Box::new([left, right]))
    } else {
        let operator = PslOperator::spelled(word).expect("each infix word has an operator");
        applied(operator, word, None, vec![left, right])
    }
}

fn applied(
    operator: PslOperator,
    word: &str,
    count: Option<Count>,
    operands: Vec<Expression>,
) -> Form {
    Form::Psl(Box::new(Psl { operator, word: word.into(), count, operands }))
}

/// An operand that starts with one of PSL's own words or brackets.
fn prefixed(input: Stream) -> Parsed<Expression> {
    let token = input.peek();
    let (rest, form) = match (token.text, PslOperator::spelled(token.text)) {
        _ if token.kind != Kind::Fixed => return mismatch(),
        ("{", _) if !input.previous().is_any(&["in", "union"]) => return after_sequence(input),
        ("[", _) => bracketed_until(input)?,
        ("select", _) => selection(input.advance())?,
        (_, Some(operator)) => after_word(operator, token.text, input.advance())?,
        _ => branching(input)?,
    };
    Ok((rest, Expression { form, span: rest.since(&input) }))
}

fn after_word<'a>(operator: PslOperator, word: &str, input: Stream<'a>) -> Parsed<'a, Form> {
    let enclosed = || delimited(expect("("), property, expect(")"));
    let counted = || delimited(fixed("["), count, expect("]"));
    let operand = |level| at_level(level, input).map(|(rest, one)| (rest, (None, vec![one])));
    let (rest, (count, operands)) = match operator {
        Always | Never | Eventually if is_bare_sequence(&input) => {
            after_sequence.map(|only| (None, vec![only])).parse(input)?
        }
        Always | Never => operand(Level::Implication)?,
        NextAll | NextAny if word.contains('_') || is_count(&input) => {
            let count = required("`[`", counted());
            (count, enclosed()).map(|(count, then)| (Some(count), vec![then])).parse(input)?
        }
        NextAll | Eventually if word.starts_with(char::is_uppercase) => operand(Level::Abort)?,
        NextAll | Eventually => operand(Level::Before)?,
        NextEventAll | NextEventAny => (enclosed(), opt(counted()), enclosed())
            .map(|(event, count, then)| (count, vec![event, then]))
            .parse(input)?,
        Within | WhileNot => {
            let bounds = delimited(expect("("), comma_list(property), expect(")"));
            let (rest, (mut all, inside)) = (bounds, required("`{`", sequence)).parse(input)?;
            all.push(inside);
            (rest, (None, all))
        }
        ForAll | ForAny => replicator.map(|operands| (None, operands)).parse(input)?,
        _ => return mismatch(),
    };
    Ok((rest, applied(operator, word, count, operands)))
}

/// Whether a sequence is next that is no premise. It is then the whole operand of a prefix.
fn is_bare_sequence(input: &Stream) -> bool {
    let mut depth = 0;
    let closes = |token: &Token| {
        depth += i32::from(token.is("{")) - i32::from(token.is("}"));
        depth == 0
    };
    let end = input.tokens_from(input.offset()).iter().position(closes).filter(|&end| end > 0);
    end.is_some_and(|end| !input.ahead(end + 1).is_any(&["|->", "|=>", "("]))
}

/// Whether `[n]` is next, and not `[f U g]`.
fn is_count(input: &Stream) -> bool {
    let mut inside = input.tokens_from(input.offset() + 1).iter();
    let telling = |token: &&Token| matches!(token.text, "]" | "[" | "{" | "U" | "W");
    input.peek().is("[") && inside.find(telling).is_some_and(|token| token.is("]"))
}

/// `index in values : body`
fn replicator(input: Stream) -> Parsed<Vec<Expression>> {
    let boolean = fixed("boolean").map(|span| Name { text: "boolean".into(), span }.into());
    let values = required("`boolean` or `{`", alt((boolean, value_set)));
    let body = |input| at_level(Level::Abort, input);
    (required("a name", place), expect("in"), values, expect(":"), body)
        .map(|(index, _, values, _, body)| vec![index, values, body])
        .parse(input)
}

fn value_set(input: Stream) -> Parsed<Expression> {
    let member =
        (number_or_name, opt(preceded(fixed(":"), number_or_name))).map(|ends| match ends {
            (low, Some(high)) => {
                let span = low.span.to(high.span);
                Expression { form: Form::Binary(Operator::Range, Box::new([low, high])), span }
            }
            (only, None) => only,
        });
    let (rest, members) = delimited(fixed("{"), comma_list(member), expect("}")).parse(input)?;
    Ok((rest, Expression { form: Form::Set(members), span: rest.since(&input) }))
}

fn number_or_name(input: Stream) -> Parsed<Expression> {
    binding(Precedence::Range, input)
}

/// `n`, `low : high` or `low : inf`
fn count(input: Stream) -> Parsed<Count> {
    let (rest, (low, colon)) = (number_or_name, opt(fixed(":"))).parse(input)?;
    match colon {
        None => Ok((rest, Count::Exactly(low))),
        Some(_) if rest.peek().text == "inf" => Ok((rest.advance(), Count::AtLeast(low))),
        Some(_) => number_or_name(rest).map(|(rest, high)| (rest, Count::Between(low, high))),
    }
}

/// `[f U g]` or `[f W g]`
fn bracketed_until(input: Stream) -> Parsed<Form> {
    let (rest, (word, operands)) = until_operands(input)?;
    Ok((rest, applied(Until, word, None, operands.into())))
}

fn until_operands<'a>(input: Stream<'a>) -> Parsed<'a, (&'a str, [Expression; 2])> {
    let (middle, left) = preceded(expect("["), property).parse(input)?;
    let word = middle.peek().text;
    if !matches!(word, "U" | "W") {
        return fail(middle.unexpected("`U` or `W`"));
    }
    let (rest, right) = terminated(property, expect("]")).parse(middle.advance())?;
    Ok((rest, (word, [left, right])))
}

/// `select(word, high, low)`
fn selection(input: Stream) -> Parsed<Form> {
    (expect("("), property, expect(","), property, expect(","), property, expect(")"))
        .map(|(_, word, _, high, _, low, _)| Form::Slice(Box::new([word, high, low])))
        .parse(input)
}

/// An operator of CTL, if one is next.
fn branching(input: Stream) -> Parsed<Form> {
    let operator = input.peek();
    let prefix = temporal_prefix(operator).filter(|_| operator.text.len() < 3);
    let (rest, (modality, left, right)) = match prefix {
        Some((Some(_), Modality::Until)) => {
            let (rest, (word, [left, right])) = until_operands(input.advance())?;
            let modality = if word == "U" { Modality::Until } else { Modality::WeakUntil };
            (rest, (modality, Some(left), right))
        }
        Some((Some(_), modality)) => {
            let (rest, right) = at_level(Level::Abort, input.advance())?;
            (rest, (modality, None, right))
        }
        _ => return mismatch(),
    };
    let (quantifier, window, process) = (prefix.and_then(|(path, _)| path), None, None);
    let operator_span = operator.span;
    let temporal = Temporal { quantifier, modality, window, process, left, right, operator_span };
    Ok((rest, Form::Temporal(Box::new(temporal))))
}

/// A sequence as a property: by itself, with `!`, or as the premise of an implication.
fn after_sequence(input: Stream) -> Parsed<Expression> {
    let (middle, mut premise) = sequence(input.descend()?)?;
    let (word, after) = (middle.peek().text, middle.advance());
    let (rest, conclusion) = match (word, &mut premise.form) {
        ("|->" | "|=>", _) if after.peek().is("{") => after_sequence(after)?,
        ("|->" | "|=>", _) => at_level(Level::Before, after)?,
        ("(", _) => terminated(property, expect(")")).parse(after)?,
        ("!", Form::Psl(braces)) => {
            braces.word = word.into();
            return Ok((after.ascend(&input), Expression { span: after.since(&input), ..premise }));
        }
        _ => return Ok((middle.ascend(&input), premise)),
    };
    let operator = if word == "|=>" { Following } else { Overlapping };
    let form = applied(operator, word, None, vec![premise, conclusion]);
    Ok((rest.ascend(&input), Expression { form, span: rest.since(&input) }))
}

/// `{ ... }`, if it is next.
fn sequence(input: Stream) -> Parsed<Expression> {
    let steps = separated_list1(fixed(";"), |input| composed(0, input));
    let (rest, mut steps) = delimited(fixed("{"), steps, expect("}")).parse(input.descend()?)?;
    let span = rest.since(&input);
    if steps.len() > 1 {
        steps = vec![Expression { form: applied(Concatenation, ";", None, steps), span }];
    }
    Ok((rest.ascend(&input), Expression { form: applied(Sequence, "", None, steps), span }))
}

/// The operators between sequences, with how tightly each binds.
const COMPOSITIONS: [(&str, PslOperator, u8); 4] =
    [(":", Fusion, 0), ("|", Either, 1), ("&", Both, 2), ("&&", SameLength, 2)];

fn composed(loosest: u8, start: Stream) -> Parsed<Expression> {
    let (mut input, mut left) = repeated(start.descend()?)?;
    while let Some(&(sign, operator, own)) =
        COMPOSITIONS.iter().find(|&&(sign, _, own)| own >= loosest && input.peek().is(sign))
    {
        let right;
        (input, right) = composed(own + 1, input.sink()?.advance())?;
        let form = applied(operator, sign, None, vec![left, right]);
        left = Expression { form, span: input.since(&start) };
    }
    Ok((input.ascend(&start), left))
}

/// A condition or a sequence, with the repetitions that follow it.
fn repeated(start: Stream) -> Parsed<Expression> {
    let (mut input, mut repeated) = match start.peek() {
        token if token.is_any(&["[*", "[+]"]) => (start, None),
        _ => alt((sequence, property)).map(Some).parse(start)?,
    };
    loop {
        let (sign, inside) = (input.peek().text, input.advance());
        let operator = match (sign, &mut repeated) {
            ("[*" | "[+]", _) => Repetition,
            ("[=", _) => Occurrences,
            ("[->", _) => Goto,
            (_, whole) => return whole.take().map_or_else(mismatch, |whole| Ok((input, whole))),
        };
        let is_counted = operator == Occurrences || sign != "[+]" && !inside.peek().is("]");
        let (rest, count) = (cond(is_counted, count), cond(sign != "[+]", expect("]")))
            .map(|(count, _)| count)
            .parse(input.sink()?.advance())?;
        let form = applied(operator, sign, count, Vec::from_iter(repeated));
        (input, repeated) = (rest, Some(Expression { form, span: rest.since(&start) }));
    }
}
