//! How the values of a variable's type map to its bits, and back.

use std::rc::Rc;

use super::integer::Integer;
use super::value::{Scalar, Sort, Symbol, Symbolic};
use super::vector::{self, Vector};
use crate::model::{Circuit, Wire, bits_for};

#[derive(Clone, Debug)]
pub enum Encoding {
    Boolean,
    Range(i128, i128),
    /// The symbols come first, then the integers; both ascend.
    Listed {
        symbols: Rc<[Symbol]>,
        integers: Rc<[i128]>,
    },
    Word {
        signed: bool,
        width: usize,
    },
}

impl Encoding {
    pub fn sort(&self) -> Sort {
        match *self {
            Encoding::Boolean => Sort::Boolean,
            Encoding::Range(..) => Sort::Integer,
            Encoding::Listed { ref symbols, .. } if symbols.is_empty() => Sort::Integer,
            Encoding::Listed { ref integers, .. } if integers.is_empty() => Sort::Symbolic,
            Encoding::Listed { .. } => Sort::Mixed,
            Encoding::Word { signed, width } => Sort::Word { signed, width },
        }
    }

    pub fn decode(&self, circuit: &mut Circuit, code: Vector) -> Scalar {
        match *self {
            Encoding::Boolean => Scalar::Boolean(code[0]),
            Encoding::Range(low, high) => Scalar::Integer(Integer { low, high, bits: code }),
            Encoding::Word { signed, .. } => Scalar::Word { signed, bits: code },
            Encoding::Listed { ref symbols, ref integers } => {
                let arm = |(place, &value): (usize, &i128)| {
                    (
                        vector::equals_code(circuit, &code, symbols.len() + place),
                        Integer::constant(value),
                    )
                };
                let arms: Vec<_> = integers.iter().enumerate().map(arm).collect();
                let integer = Integer::first_of(circuit, &arms);
                let Some(last) = symbols.len().checked_sub(1) else {
                    return Scalar::Integer(integer);
                };
                let symbolic = Symbolic {
                    table: symbols.clone(),
                    code: code[..bits_for(last as u128)].to_vec(),
                };
                if integers.is_empty() {
                    return Scalar::Symbolic(symbolic);
                }
                Scalar::Mixed {
                    is_integer: circuit.any(arms.iter().map(|&(is_it, _)| is_it)),
                    integer,
                    symbolic,
                }
            }
        }
    }

    /// The code of a value whose sort fits, and whether the value is in the type.
    pub fn encode(&self, circuit: &mut Circuit, value: &Scalar) -> (Vector, Wire) {
        let mut in_range = |low: i128, high: i128| {
            let (is_integer, integer) =
                value.integer_part().unwrap_or((Wire::FALSE, Integer::constant(low)));
            let between = integer.is_between(circuit, low, high);
            (
                integer.above(circuit, low, bits_for(high.abs_diff(low))),
                circuit.and(is_integer, between),
            )
        };
        match (self, value) {
            (Encoding::Boolean, Scalar::Boolean(truth)) => (vec![*truth], Wire::TRUE),
            (_, Scalar::Word { bits, .. }) => (bits.clone(), Wire::TRUE),
            (Encoding::Range(low, high), _) => in_range(*low, *high),
            (Encoding::Listed { symbols, integers }, _) => {
                listed_code(circuit, symbols, integers, value)
            }
            _ => in_range(0, 1),
        }
    }

    /// Whether every integer from `low` to `high` is in the type.
    pub fn covers(&self, low: i128, high: i128) -> bool {
        match self {
            Encoding::Boolean => 0 <= low && high <= 1,
            Encoding::Range(first, last) => *first <= low && high <= *last,
            Encoding::Listed { integers, .. } => {
                integers.iter().filter(|value| (low..=high).contains(value)).count() as i128
                    == high - low + 1
            }
            Encoding::Word { .. } => false,
        }
    }
}

fn listed_code(
    circuit: &mut Circuit,
    symbols: &[Symbol],
    integers: &[i128],
    value: &Scalar,
) -> (Vector, Wire) {
    let width = bits_for((symbols.len() + integers.len() - 1) as u128);
    let mut arms = Vec::new();
    if let Some((is_symbol, symbolic)) = value.symbolic_part().filter(|_| !symbols.is_empty()) {
        let (code, listed) = symbolic.recoded(circuit, symbols);
        arms.push((circuit.and(is_symbol, listed), vector::resized(&code, width, Wire::FALSE)));
    }
    if let Some((is_integer, integer)) = value.integer_part() {
        let first = integers.partition_point(|&listed| listed < integer.low);
        let candidates = integers[first..].iter().take_while(|&&listed| listed <= integer.high);
        for (place, &listed) in (first..).zip(candidates) {
            let is_it = integer.equals(circuit, &Integer::constant(listed));
            arms.push((
                circuit.and(is_integer, is_it),
                vector::constant((symbols.len() + place) as i128, width),
            ));
        }
    }
    let inside = circuit.any(arms.iter().map(|(is_it, _)| *is_it));
    (vector::resized(&vector::first_of(circuit, arms), width, Wire::FALSE), inside)
}
