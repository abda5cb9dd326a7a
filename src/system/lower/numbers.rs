//! Arithmetic and order on two integers or two words.

use super::integer::Integer;
use super::value::{Scalar, Value};
use super::vector::{self, Vector};
use crate::syntax::tree::Operator;
use crate::system::{Circuit, Wire};

/// Two operands of arithmetic, of one type.
pub enum Numbers {
    Integers(Integer, Integer),
    Words { signed: bool, left: Vector, right: Vector },
}

impl Numbers {
    pub fn of(left: &Value, right: &Value) -> Numbers {
        match left.scalar() {
            Scalar::Word { signed, bits } => Numbers::Words {
                signed: *signed,
                left: bits.clone(),
                right: right.word_bits().to_vec(),
            },
            _ => Numbers::Integers(left.integer().clone(), right.integer().clone()),
        }
    }

    pub fn swapped(self) -> Numbers {
        match self {
            Numbers::Integers(left, right) => Numbers::Integers(right, left),
            Numbers::Words { signed, left, right } => {
                Numbers::Words { signed, left: right, right: left }
            }
        }
    }

    pub fn less(&self, circuit: &mut Circuit) -> Wire {
        match self {
            Numbers::Integers(left, right) => left.less(circuit, right),
            Numbers::Words { signed, left, right } => {
                let [left, right] = [left, right].map(|bits| {
                    let (&top, rest) = bits.split_last().unwrap_or((&Wire::FALSE, &[]));
                    [rest, &[top.negate_if(*signed)]].concat()
                });
                vector::less(circuit, &left, &right)
            }
        }
    }

    pub fn right_is_zero(&self, circuit: &mut Circuit) -> Wire {
        match self {
            Numbers::Integers(_, right) => right.equals(circuit, &Integer::constant(0)),
            Numbers::Words { right, .. } => !circuit.any(right.iter().copied()),
        }
    }

    /// About how many gates a product or a quotient of words takes: too many to make them first.
    pub fn least_gates(&self, operator: Operator) -> usize {
        let Numbers::Words { left, right, .. } = self else { return 0 };
        let varying = |bits: &Vector| bits.iter().filter(|bit| bit.as_constant().is_none()).count();
        match operator {
            Operator::Multiply => varying(left) * varying(right) * 2,
            Operator::Divide | Operator::Remainder => varying(left) * varying(right) * 4,
            _ => 0,
        }
    }

    /// `None` where an integer may grow too large.
    pub fn calculate(&self, circuit: &mut Circuit, operator: Operator) -> Option<Scalar> {
        match self {
            Numbers::Integers(left, right) => {
                let result = match operator {
                    Operator::Add => left.add(circuit, right),
                    Operator::Subtract => right.negate(circuit).add(circuit, left),
                    Operator::Multiply => left.multiply(circuit, right)?,
                    Operator::Divide => left.divide(circuit, right).0,
                    _ => left.divide(circuit, right).1,
                };
                (!result.is_too_large()).then_some(Scalar::Integer(result))
            }
            Numbers::Words { signed, left, right } => {
                let divide = if *signed { vector::divide_signed } else { vector::divide };
                let bits = match operator {
                    Operator::Add => vector::add(circuit, left, right),
                    Operator::Subtract => vector::subtract(circuit, left, right),
                    Operator::Multiply => vector::multiply(circuit, left, right),
                    Operator::Divide => divide(circuit, left, right).0,
                    _ => divide(circuit, left, right).1,
                };
                Some(Scalar::Word { signed: *signed, bits })
            }
        }
    }
}
