//! What an expression is worth in an abstract state, and the operations that keep that exact.

use std::cmp::Ordering;

use super::affine::{Affine, LARGEST, Range};
use super::constants::{Sort, Variable};
use super::population::{Member, Population, equals};
use crate::syntax::build::{
    all, any, as_boolean, as_integer, binary, boolean, case, iff, integer, not,
};
use crate::syntax::tree::{Expression, Operator};

#[derive(Clone)]
pub enum Value {
    Truth(Expression),
    /// The code of a member of an enumeration.
    Symbol(Expression),
    /// A number that no state changes: a constant, a size, or an index with one of these added.
    Rigid(Option<Index>, Affine),
    /// A number from the first bound to the second.
    Bounded(Expression, [i128; 2]),
    /// A number that grows with counters, and is at least the bound. Either the term is exact, or
    /// both it and the true number are at least the bound plus the cutoff.
    Count(Expression, i128),
}

/// The index of a member, of which only the range is known.
#[derive(Clone, PartialEq)]
pub struct Index {
    pub member: Member,
    pub range: Range,
}

impl From<i128> for Value {
    fn from(number: i128) -> Value {
        Value::Rigid(None, number.into())
    }
}

impl Value {
    pub fn decoded(variable: &Variable, code: Expression) -> Value {
        match variable.sort {
            Sort::Truth => Value::Truth(equals(code, 1)),
            Sort::Symbol => Value::Symbol(code),
            Sort::Integer => {
                as_integer(&code).map_or(Value::Bounded(code, variable.bounds()), Value::from)
            }
        }
    }

    /// Its code in `variable`, and the condition that it is a value of that.
    pub fn encoded(self, variable: &Variable) -> Option<(Expression, Expression)> {
        let code = match (variable.sort, self) {
            (Sort::Truth, Value::Truth(truth)) => {
                return Some((conditional(truth, integer(1), integer(0)), boolean(true)));
            }
            (Sort::Symbol, Value::Symbol(code)) => code,
            (Sort::Integer, number) => number.bounded()?.0,
            _ => return None,
        };
        let fits = any(variable.codes.iter().map(|&own| equals(code.clone(), own)));
        Some((code, fits))
    }

    pub fn truth(self) -> Option<Expression> {
        if let Value::Truth(truth) = self { Some(truth) } else { None }
    }

    fn constant(&self) -> Option<i128> {
        if let Value::Rigid(None, number) = self { number.as_number() } else { None }
    }

    fn bounded(self) -> Option<(Expression, [i128; 2])> {
        match self {
            Value::Bounded(term, bounds) => Some((term, bounds)),
            _ => self.constant().map(|number| (integer(number), [number; 2])),
        }
    }

    fn count(self) -> Option<(Expression, i128)> {
        match self {
            Value::Count(term, low) => Some((term, low)),
            _ => self.bounded().map(|(term, [low, _])| (term, low)),
        }
    }

    /// What a rigid number lies in.
    pub fn range(&self) -> Option<Range> {
        match self {
            Value::Rigid(Some(index), offset) => Some(index.range.shifted(offset)),
            Value::Rigid(None, number) => Some(Range { low: number.clone(), high: number.clone() }),
            _ => None,
        }
    }

    pub fn is_small(&self) -> bool {
        match self {
            Value::Truth(_) | Value::Symbol(_) => true,
            Value::Rigid(_, number) => number.is_small(),
            Value::Bounded(_, bounds) => bounds.iter().all(|bound| bound.abs() <= LARGEST),
            Value::Count(_, low) => low.abs() <= LARGEST,
        }
    }

    pub fn plus(self, other: Value) -> Option<Value> {
        Some(match (self, other) {
            (Value::Rigid(index, left), Value::Rigid(None, right))
            | (Value::Rigid(None, left), Value::Rigid(index, right)) => {
                Value::Rigid(index, left.plus(&right))
            }
            (Value::Count(term, low), other) | (other, Value::Count(term, low)) => {
                let (more, least) = other.count()?;
                Value::Count(binary(Operator::Add, term, more), low + least)
            }
            (left, right) => {
                let ((left, [low, high]), (right, [least, most])) =
                    (left.bounded()?, right.bounded()?);
                Value::Bounded(binary(Operator::Add, left, right), [low + least, high + most])
            }
        })
    }

    pub fn times(self, other: Value) -> Option<Value> {
        let (factor, value) = match self.constant() {
            Some(factor) => (factor, other),
            None => (other.constant()?, self),
        };
        let scaled = |term| binary(Operator::Multiply, integer(factor), term);
        Some(match value {
            Value::Rigid(None, number) => Value::Rigid(None, number.times(&factor.into())?),
            Value::Count(term, low) if factor > 0 => Value::Count(scaled(term), factor * low),
            Value::Bounded(term, bounds) => {
                let [one, other] = bounds.map(|bound| factor * bound);
                Value::Bounded(scaled(term), [one.min(other), one.max(other)])
            }
            _ => return None,
        })
    }

    pub fn negated(self) -> Option<Value> {
        self.times((-1).into())
    }

    pub fn remainder(self, divisor: Value) -> Option<Value> {
        let divisor = divisor.constant().filter(|&divisor| divisor > 0)?;
        let (term, _) = self.bounded().filter(|(_, [low, _])| *low >= 0)?;
        Some(match as_integer(&term) {
            Some(number) => (number % divisor).into(),
            None => Value::Bounded(
                binary(Operator::Remainder, term, integer(divisor)),
                [0, divisor - 1],
            ),
        })
    }

    /// `then` where `test` holds, and else `otherwise`.
    pub fn choice(test: Expression, then: Value, otherwise: Value) -> Option<Value> {
        Some(match (then, otherwise) {
            (Value::Truth(then), Value::Truth(otherwise)) => {
                Value::Truth(any([all([test.clone(), then]), all([not(test), otherwise])]))
            }
            (Value::Symbol(then), Value::Symbol(otherwise)) => {
                Value::Symbol(conditional(test, then, otherwise))
            }
            (then, otherwise) => {
                let ((then, [low, high]), (otherwise, [least, most])) =
                    (then.bounded()?, otherwise.bounded()?);
                Value::Bounded(conditional(test, then, otherwise), [low.min(least), high.max(most)])
            }
        })
    }
}

pub fn conditional(test: Expression, then: Expression, otherwise: Expression) -> Expression {
    match as_boolean(&test) {
        Some(true) => then,
        Some(false) => otherwise,
        None => case(vec![[test, then]], otherwise),
    }
}

/// Whether a comparison holds of operands in that order.
fn accepts(operator: Operator, order: Ordering) -> Option<bool> {
    Some(match operator {
        Operator::Equal => order.is_eq(),
        Operator::NotEqual => order.is_ne(),
        Operator::Less => order.is_lt(),
        Operator::AtMost => order.is_le(),
        Operator::Greater => order.is_gt(),
        Operator::AtLeast => order.is_ge(),
        _ => return None,
    })
}

/// The orders that two rigid numbers may be in, at some size and with some indices.
fn possible_orders(left: &Value, right: &Value) -> Option<Vec<Ordering>> {
    let (Value::Rigid(one, offset), Value::Rigid(other, other_offset)) = (left, right) else {
        return None;
    };
    let difference = if one == other {
        Value::Rigid(None, offset.minus(other_offset)).range()?
    } else {
        let (left, right) = (left.range()?, right.range()?);
        Range { low: left.low.minus(&right.high), high: left.high.minus(&right.low) }
    };
    let (above, below) = (difference.low, Affine::from(0).minus(&difference.high));
    let are_siblings = matches!((one, other), (Some(one), Some(other))
        if one.member != other.member && one.member.class == other.member.class);
    let differ =
        above.is_at_least(1) || below.is_at_least(1) || are_siblings && offset == other_offset;
    let excluded = [above.is_at_least(0), differ, below.is_at_least(0)];
    let orders = [Ordering::Less, Ordering::Equal, Ordering::Greater].into_iter().zip(excluded);
    Some(orders.filter_map(|(order, is_excluded)| (!is_excluded).then_some(order)).collect())
}

impl Population<'_> {
    /// The truth of a comparison, if the abstract state settles it. That may raise the cutoff.
    pub fn compare(&self, operator: Operator, left: Value, right: Value) -> Option<Expression> {
        if let Some(orders) = possible_orders(&left, &right) {
            let truth = accepts(operator, *orders.first()?)?;
            let is_settled = orders.iter().all(|&order| accepts(operator, order) == Some(truth));
            return is_settled.then(|| boolean(truth));
        }
        let (left, right) = match (left, right) {
            (Value::Truth(left), Value::Truth(right)) => {
                return match operator {
                    Operator::Equal => Some(iff(left, right)),
                    Operator::NotEqual => Some(not(iff(left, right))),
                    _ => None,
                };
            }
            (Value::Symbol(left), Value::Symbol(right)) => (left, right),
            (Value::Count(count, low), right) => (count, self.below_cutoff(right, low)?),
            (left, Value::Count(count, low)) => (self.below_cutoff(left, low)?, count),
            (left, right) => (left.bounded()?.0, right.bounded()?.0),
        };
        Some(match as_integer(&left).zip(as_integer(&right)) {
            Some((left, right)) => boolean(accepts(operator, left.cmp(&right))?),
            None => binary(operator, left, right),
        })
    }

    /// The term of `number`, with the cutoff so high that an inexact count from `low` exceeds it.
    fn below_cutoff(&self, number: Value, low: i128) -> Option<Expression> {
        let (term, [_, high]) = number.bounded()?;
        self.require_cutoff(high - low + 1).map(|()| term)
    }
}
