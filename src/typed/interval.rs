//! Interval arithmetic: bounds on the value of an integer expression.

use crate::diagnostic::ceilings;
use crate::syntax::tree::Operator;

/// The integers from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: i128,
    pub high: i128,
}

impl Interval {
    pub fn single(value: i128) -> Interval {
        Interval { low: value, high: value }
    }

    /// The values of a word, which must not be too wide for an integer.
    pub fn of_word(signed: bool, width: u32) -> Interval {
        let low = if signed { -(1 << (width - 1)) } else { 0 };
        Interval { low, high: low + (1 << width) - 1 }
    }

    pub fn contains(self, value: i128) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub fn is_within(self, other: Interval) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub fn is_too_large(self) -> bool {
        self.magnitude() > 1 << ceilings::INTEGER_BITS.most
    }

    pub fn magnitude(self) -> i128 {
        self.low.saturating_abs().max(self.high.saturating_abs())
    }

    /// The least interval that holds both.
    pub fn hull(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn negated(self) -> Interval {
        Interval { low: -self.high, high: -self.low }
    }

    /// Holds the result of one of the five arithmetic operators, on operands that are not too large.
    pub fn apply(self, operator: Operator, other: Interval) -> Interval {
        let (low, high) = match operator {
            Operator::Add => (self.low + other.low, self.high + other.high),
            Operator::Subtract => (self.low - other.high, self.high - other.low),
            Operator::Multiply => {
                let corner = |a: i128, b: i128| Interval::single(a.saturating_mul(b));
                let edge = |a| corner(a, other.low).hull(corner(a, other.high));
                return edge(self.low).hull(edge(self.high));
            }
            Operator::Divide => {
                let most = self.magnitude() / other.low.max(1);
                (if self.low >= 0 && other.low >= 0 { 0 } else { -most }, most)
            }
            _ => {
                let most = (other.magnitude() - 1).max(0);
                (self.low.clamp(-most, 0), self.high.clamp(0, most))
            }
        };
        Interval { low, high }
    }
}
