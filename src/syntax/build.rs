//! Constructors of expressions that fold the constants of logic away.

use super::tree::{Expression, Form, Junction, Modality, Operator, PathQuantifier, Temporal};
use crate::budget::checkpoint;
use crate::diagnostic::Span;

pub fn node(form: Form) -> Expression {
    checkpoint();
    Expression { form, span: Span::default() }
}

pub fn name(text: &str) -> Expression {
    node(Form::Name(text.to_string()))
}

pub fn boolean(value: bool) -> Expression {
    node(Form::Boolean(value))
}

pub fn integer(value: i128) -> Expression {
    let magnitude = value.unsigned_abs();
    let positive = match u64::try_from(magnitude) {
        Ok(small) => node(Form::Integer(small)),
        // No literal is this large.
        Err(_) => {
            let high = [integer((magnitude >> 32) as i128), integer(1 << 32)];
            let high = node(Form::Binary(Operator::Multiply, Box::new(high)));
            binary(Operator::Add, high, integer((magnitude % (1 << 32)) as i128))
        }
    };
    if value < 0 { node(Form::Negate(Box::new(positive))) } else { positive }
}

pub fn as_boolean(expression: &Expression) -> Option<bool> {
    if let Form::Boolean(value) = expression.form { Some(value) } else { None }
}

pub fn as_integer(expression: &Expression) -> Option<i128> {
    match &expression.form {
        Form::Integer(value) => Some(i128::from(*value)),
        Form::Negate(operand) => as_integer(operand).map(|value| -value),
        _ => None,
    }
}

pub fn binary(operator: Operator, left: Expression, right: Expression) -> Expression {
    node(Form::Binary(operator, Box::new([left, right])))
}

pub fn not(operand: Expression) -> Expression {
    match operand.form {
        Form::Boolean(value) => boolean(!value),
        Form::Not(inner) => *inner,
        Form::Binary(Operator::Equal, pair) => node(Form::Binary(Operator::NotEqual, pair)),
        Form::Binary(Operator::NotEqual, pair) => node(Form::Binary(Operator::Equal, pair)),
        _ => node(Form::Not(Box::new(operand))),
    }
}

pub fn chain(junction: Junction, operands: impl IntoIterator<Item = Expression>) -> Expression {
    let (neutral, mut kept) = (junction == Junction::And, Vec::new());
    for operand in operands {
        match operand.form {
            Form::Boolean(value) if value == neutral => {}
            Form::Boolean(_) => return operand,
            Form::Chain(inner, parts) if inner == junction => kept.extend(parts),
            _ => kept.push(operand),
        }
    }
    kept.dedup();
    match kept.len() {
        0 | 1 => kept.pop().unwrap_or(boolean(neutral)),
        _ => node(Form::Chain(junction, kept)),
    }
}

pub fn all(operands: impl IntoIterator<Item = Expression>) -> Expression {
    chain(Junction::And, operands)
}

pub fn any(operands: impl IntoIterator<Item = Expression>) -> Expression {
    chain(Junction::Or, operands)
}

pub fn implies(premise: Expression, conclusion: Expression) -> Expression {
    match as_boolean(&premise).or(as_boolean(&conclusion)) {
        Some(_) => any([not(premise), conclusion]),
        None => binary(Operator::Implies, premise, conclusion),
    }
}

pub fn iff(left: Expression, right: Expression) -> Expression {
    match (as_boolean(&left), as_boolean(&right)) {
        (Some(true), _) => right,
        (Some(false), _) => not(right),
        (None, Some(_)) => iff(right, left),
        (None, None) => binary(Operator::Iff, left, right),
    }
}

/// The value of the first arm whose condition holds, or else `otherwise`.
pub fn case(mut arms: Vec<[Expression; 2]>, otherwise: Expression) -> Expression {
    match arms.pop() {
        None => otherwise,
        Some([test, then]) if arms.is_empty() => {
            node(Form::Conditional(Box::new([test, then, otherwise])))
        }
        Some(last) => {
            arms.extend([last, [boolean(true), otherwise]]);
            node(Form::Case(arms))
        }
    }
}

pub fn temporal(
    quantifier: Option<PathQuantifier>,
    modality: Modality,
    left: Option<Expression>,
    right: Expression,
) -> Expression {
    let (window, process, operator_span) = (None, None, Span::default());
    let temporal = Temporal { quantifier, modality, window, process, left, right, operator_span };
    node(Form::Temporal(Box::new(temporal)))
}

/// One of LTL's operators with one operand.
pub fn linear(modality: Modality, operand: Expression) -> Expression {
    temporal(None, modality, None, operand)
}

/// The number of operators and leaves.
pub fn size(expression: &Expression) -> usize {
    1 + expression.operands().into_iter().map(size).sum::<usize>()
}
