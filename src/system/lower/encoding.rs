//! How the values of a variable's type map to its bits, and back.

use super::integer::Integer;
use super::value::{Scalar, Symbolic};
use super::vector::{self, Vector};
use crate::system::{Circuit, Wire, bits_for};
use crate::typed::{Symbol, Type};

pub fn decode(of: &Type, circuit: &mut Circuit, code: Vector) -> Scalar {
    match *of {
        Type::Boolean => Scalar::Boolean(code[0]),
        Type::Range(low, high) => Scalar::Integer(Integer { low, high, bits: code }),
        Type::Word { signed, .. } => Scalar::Word { signed, bits: code },
        Type::Listed { ref symbols, ref integers } => {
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
            let symbolic =
                Symbolic { table: symbols.clone(), code: code[..bits_for(last as u128)].to_vec() };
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
pub fn encode(of: &Type, circuit: &mut Circuit, value: &Scalar) -> (Vector, Wire) {
    let mut in_range = |low: i128, high: i128| {
        let (is_integer, integer) =
            value.integer_part().unwrap_or((Wire::FALSE, Integer::constant(low)));
        let between = integer.is_between(circuit, low, high);
        (
            integer.above(circuit, low, bits_for(high.abs_diff(low))),
            circuit.and(is_integer, between),
        )
    };
    match (of, value) {
        (Type::Boolean, Scalar::Boolean(truth)) => (vec![*truth], Wire::TRUE),
        (_, Scalar::Word { bits, .. }) => (bits.clone(), Wire::TRUE),
        (Type::Range(low, high), _) => in_range(*low, *high),
        (Type::Listed { symbols, integers }, _) => listed_code(circuit, symbols, integers, value),
        _ => in_range(0, 1),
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
