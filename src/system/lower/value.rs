//! What a term evaluates to: vectors of wires, with the fault that evaluating risks.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::integer::Integer;
use super::vector::{self, Vector};
use crate::system::{Circuit, Fault, VariableId, Wire, bits_for};
use crate::typed::Symbol;

#[derive(Clone, Debug)]
pub struct Bits {
    pub value: Value,
    pub fault: Fault,
    /// A wide variable whose bits flow into the value place by place.
    pub carrier: Option<VariableId>,
}

impl From<Value> for Bits {
    fn from(value: Value) -> Bits {
        Bits { value, fault: Fault::NEVER, carrier: None }
    }
}

#[derive(Clone, Debug)]
pub enum Value {
    Scalar(Scalar),
    Set(Rc<[Member]>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    Boolean(Wire),
    Integer(Integer),
    Symbolic(Symbolic),
    Mixed { is_integer: Wire, integer: Integer, symbolic: Symbolic },
    Word { signed: bool, bits: Vector },
}

impl From<Scalar> for Bits {
    fn from(scalar: Scalar) -> Bits {
        Value::Scalar(scalar).into()
    }
}

/// Something that is in a set where its guard holds.
#[derive(Clone, Debug)]
pub struct Member {
    pub guard: Wire,
    pub item: Item,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    One(Scalar),
    Range(i128, i128),
}

/// The symbol at position `code` of an ascending table.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Symbolic {
    pub table: Arc<[Symbol]>,
    pub code: Vector,
}

impl Symbolic {
    pub fn constant(symbol: Symbol) -> Symbolic {
        Symbolic { table: Arc::new([symbol]), code: Vec::new() }
    }

    pub fn is(&self, circuit: &mut Circuit, symbol: Symbol) -> Wire {
        let position = self.table.binary_search(&symbol);
        position.map_or(Wire::FALSE, |code| vector::equals_code(circuit, &self.code, code))
    }

    pub fn equals(&self, circuit: &mut Circuit, other: &Symbolic) -> Wire {
        if Arc::ptr_eq(&self.table, &other.table) || self.table == other.table {
            return vector::equal(circuit, &self.code, &other.code);
        }
        let shorter = if self.table.len() < other.table.len() { &self.table } else { &other.table };
        shorter.iter().fold(Wire::FALSE, |so_far, &symbol| {
            let (one, other) = (self.is(circuit, symbol), other.is(circuit, symbol));
            let both = circuit.and(one, other);
            circuit.or(so_far, both)
        })
    }

    /// The position in another table, and whether the symbol is in it.
    pub fn recoded(&self, circuit: &mut Circuit, table: &[Symbol]) -> (Vector, Wire) {
        let width = bits_for(table.len() as u128 - 1);
        if std::ptr::eq(table, &*self.table) || table.starts_with(&self.table) {
            return (vector::resized(&self.code, width, Wire::FALSE), Wire::TRUE);
        }
        let (mut arms, mut outside) = (Vec::new(), Wire::FALSE);
        for &symbol in self.table.iter() {
            let is_it = self.is(circuit, symbol);
            match table.binary_search(&symbol) {
                Ok(code) => arms.push((is_it, vector::constant(code as i128, width))),
                Err(_) => outside = circuit.or(outside, is_it),
            }
        }
        (vector::resized(&vector::first_of(circuit, arms), width, Wire::FALSE), !outside)
    }

    /// The symbol of the first arm whose condition holds, or else of the last.
    pub fn first_of(circuit: &mut Circuit, arms: &[(Wire, Symbolic)]) -> Symbolic {
        // Many arms may share one long table.
        let mut seen = FxHashSet::default();
        let tables =
            arms.iter().map(|(_, arm)| &arm.table).filter(|&own| seen.insert(Arc::as_ptr(own)));
        let mut table = Vec::from_iter(tables.flat_map(|own| own.iter().copied()));
        table.sort_unstable();
        table.dedup();
        let mut known = FxHashMap::default();
        let codes = arms.iter().map(|(test, arm)| {
            let code = known.entry((Arc::as_ptr(&arm.table), &arm.code));
            (*test, code.or_insert_with(|| arm.recoded(circuit, &table).0).clone())
        });
        let codes = codes.collect();
        Symbolic { table: table.into(), code: vector::first_of(circuit, codes) }
    }
}

impl Scalar {
    /// Its value as an integer, and when it is one.
    pub fn integer_part(&self) -> Option<(Wire, Integer)> {
        match self {
            Scalar::Boolean(truth) => Some((Wire::TRUE, Integer::unsigned(&[*truth]))),
            Scalar::Integer(integer) => Some((Wire::TRUE, integer.clone())),
            Scalar::Mixed { is_integer, integer, .. } => Some((*is_integer, integer.clone())),
            _ => None,
        }
    }

    /// Its value as a symbol, and when it is one.
    pub fn symbolic_part(&self) -> Option<(Wire, Symbolic)> {
        match self {
            Scalar::Symbolic(symbolic) => Some((Wire::TRUE, symbolic.clone())),
            Scalar::Mixed { is_integer, symbolic, .. } => Some((!*is_integer, symbolic.clone())),
            _ => None,
        }
    }

    pub fn equals(&self, circuit: &mut Circuit, other: &Scalar) -> Wire {
        match (self, other) {
            (Scalar::Boolean(a), Scalar::Boolean(b)) => return circuit.iff(*a, *b),
            (Scalar::Symbolic(a), Scalar::Symbolic(b)) => return a.equals(circuit, b),
            (Scalar::Word { bits: a, .. }, Scalar::Word { bits: b, .. }) => {
                return vector::equal(circuit, a, b);
            }
            _ => {}
        }
        let as_integers = self.integer_part().zip(other.integer_part());
        let as_integers =
            as_integers.map(|((one, a), (other, b))| [one, other, a.equals(circuit, &b)]);
        let as_symbols = self.symbolic_part().zip(other.symbolic_part());
        let as_symbols =
            as_symbols.map(|((one, a), (other, b))| [one, other, a.equals(circuit, &b)]);
        let ways: Vec<Wire> =
            as_integers.into_iter().chain(as_symbols).map(|way| circuit.all(way)).collect();
        circuit.any(ways)
    }

    /// The scalar of the first arm whose condition holds, or else of the last.
    pub fn first_of(circuit: &mut Circuit, arms: &[(Wire, Scalar)]) -> Scalar {
        let integers = Vec::from_iter(
            arms.iter().filter_map(|(test, arm)| Some((*test, arm.integer_part()?.1))),
        );
        let symbols = Vec::from_iter(
            arms.iter().filter_map(|(test, arm)| Some((*test, arm.symbolic_part()?.1))),
        );
        // What is left to choose: a word's bits, a truth value, or which part of a mix counts.
        let plain = |circuit: &mut Circuit| {
            let bits = |arm: &Scalar| match arm {
                Scalar::Word { bits, .. } => bits.clone(),
                Scalar::Boolean(truth) => vec![*truth],
                _ => vec![arm.integer_part().map_or(Wire::FALSE, |(when, _)| when)],
            };
            vector::first_of(circuit, arms.iter().map(|(test, arm)| (*test, bits(arm))).collect())
        };
        match arms[0].1 {
            Scalar::Boolean(_) => Scalar::Boolean(plain(circuit)[0]),
            Scalar::Word { signed, .. } => Scalar::Word { signed, bits: plain(circuit) },
            _ if symbols.is_empty() => Scalar::Integer(Integer::first_of(circuit, &integers)),
            _ if integers.is_empty() => Scalar::Symbolic(Symbolic::first_of(circuit, &symbols)),
            _ => Scalar::Mixed {
                is_integer: plain(circuit)[0],
                integer: Integer::first_of(circuit, &integers),
                symbolic: Symbolic::first_of(circuit, &symbols),
            },
        }
    }
}

impl Value {
    pub fn word(signed: bool, bits: Vector) -> Value {
        Value::Scalar(Scalar::Word { signed, bits })
    }

    pub fn scalar(&self) -> &Scalar {
        let Value::Scalar(scalar) = self else { unreachable!("it is typed as a single value") };
        scalar
    }

    pub fn truth(&self) -> Wire {
        let Scalar::Boolean(truth) = self.scalar() else {
            unreachable!("it is typed as a truth value")
        };
        *truth
    }

    pub fn integer(&self) -> &Integer {
        let Scalar::Integer(integer) = self.scalar() else {
            unreachable!("it is typed as an integer")
        };
        integer
    }

    pub fn word_bits(&self) -> &[Wire] {
        let Scalar::Word { bits, .. } = self.scalar() else {
            unreachable!("it is typed as a word")
        };
        bits
    }

    /// A scalar counts as the set of itself.
    pub fn members(&self) -> Rc<[Member]> {
        match self {
            Value::Scalar(scalar) => {
                Rc::new([Member { guard: Wire::TRUE, item: Item::One(scalar.clone()) }])
            }
            Value::Set(members) => members.clone(),
        }
    }
}

/// A truth value that may fault.
#[derive(Clone, Copy)]
pub struct Truth {
    pub holds: Wire,
    pub fault: Fault,
}

impl std::ops::Not for Truth {
    type Output = Truth;

    fn not(self) -> Truth {
        Truth { holds: !self.holds, ..self }
    }
}

impl From<Truth> for Bits {
    fn from(Truth { holds, fault }: Truth) -> Bits {
        Bits { fault, ..Scalar::Boolean(holds).into() }
    }
}
