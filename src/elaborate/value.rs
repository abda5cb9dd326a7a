//! What an expression evaluates to: typed vectors of wires, with the fault that evaluating risks.

use std::fmt;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::integer::Integer;
use super::vector::{self, Vector};
use crate::model::{Circuit, Fault, VariableId, Wire, bits_for};

/// A symbolic constant, numbered in the order of first mention.
pub type Symbol = usize;

#[derive(Clone, Debug)]
pub struct Term {
    pub value: Value,
    pub fault: Fault,
    /// A wide variable whose bits flow into the value place by place.
    pub carrier: Option<VariableId>,
}

impl From<Value> for Term {
    fn from(value: Value) -> Term {
        Term { value, fault: Fault::NEVER, carrier: None }
    }
}

#[derive(Clone, Debug)]
pub enum Value {
    Scalar(Scalar),
    Set(Rc<[Member]>),
    Array { first_index: i128, elements: Rc<[Term]> },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    Boolean(Wire),
    Integer(Integer),
    Symbolic(Symbolic),
    Mixed { is_integer: Wire, integer: Integer, symbolic: Symbolic },
    Word { signed: bool, bits: Vector },
}

impl From<Scalar> for Term {
    fn from(scalar: Scalar) -> Term {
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
    pub table: Rc<[Symbol]>,
    pub code: Vector,
}

impl Symbolic {
    pub fn constant(symbol: Symbol) -> Symbolic {
        Symbolic { table: Rc::new([symbol]), code: Vec::new() }
    }

    pub fn is(&self, circuit: &mut Circuit, symbol: Symbol) -> Wire {
        let position = self.table.binary_search(&symbol);
        position.map_or(Wire::FALSE, |code| vector::equals_code(circuit, &self.code, code))
    }

    pub fn equals(&self, circuit: &mut Circuit, other: &Symbolic) -> Wire {
        if Rc::ptr_eq(&self.table, &other.table) || self.table == other.table {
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
            arms.iter().map(|(_, arm)| &arm.table).filter(|&own| seen.insert(Rc::as_ptr(own)));
        let mut table = Vec::from_iter(tables.flat_map(|own| own.iter().copied()));
        table.sort_unstable();
        table.dedup();
        let mut known = FxHashMap::default();
        let codes = arms.iter().map(|(test, arm)| {
            let code = known.entry((Rc::as_ptr(&arm.table), &arm.code));
            (*test, code.or_insert_with(|| arm.recoded(circuit, &table).0).clone())
        });
        let codes = codes.collect();
        Symbolic { table: table.into(), code: vector::first_of(circuit, codes) }
    }
}

/// The type of a scalar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Boolean,
    Integer,
    Symbolic,
    Mixed,
    Word { signed: bool, width: usize },
}

impl Sort {
    /// The least type that holds both. Truth values count as 0 and 1 beside integers.
    pub fn join(self, other: Sort) -> Option<Sort> {
        use Sort::*;
        match (self, other) {
            _ if self == other => Some(self),
            (Boolean, Integer) | (Integer, Boolean) => Some(Integer),
            (Integer | Symbolic | Mixed, Integer | Symbolic | Mixed) => Some(Mixed),
            _ => None,
        }
    }

    /// The type in which the two are compared.
    pub fn common(self, other: Sort) -> Option<Sort> {
        self.join(other).filter(|&joined| joined == self || joined == other)
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Sort::Boolean => f.write_str("a truth value"),
            Sort::Integer => f.write_str("an integer"),
            Sort::Symbolic => f.write_str("a symbol"),
            Sort::Mixed => f.write_str("an integer or symbol"),
            Sort::Word { signed: true, width } => write!(f, "a signed word[{width}]"),
            Sort::Word { signed: false, width } => write!(f, "an unsigned word[{width}]"),
        }
    }
}

impl Scalar {
    pub fn sort(&self) -> Sort {
        match self {
            Scalar::Boolean(_) => Sort::Boolean,
            Scalar::Integer(_) => Sort::Integer,
            Scalar::Symbolic(_) => Sort::Symbolic,
            Scalar::Mixed { .. } => Sort::Mixed,
            Scalar::Word { signed, bits } => Sort::Word { signed: *signed, width: bits.len() },
        }
    }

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

    /// The scalar of the first arm whose condition holds, or else of the last. `sort` holds all.
    pub fn first_of(circuit: &mut Circuit, sort: Sort, arms: &[(Wire, Scalar)]) -> Scalar {
        let integer = |circuit: &mut Circuit| {
            let parts = arms.iter().filter_map(|(test, arm)| Some((*test, arm.integer_part()?.1)));
            Integer::first_of(circuit, &parts.collect::<Vec<_>>())
        };
        let symbolic = |circuit: &mut Circuit| {
            let parts = arms.iter().filter_map(|(test, arm)| Some((*test, arm.symbolic_part()?.1)));
            Symbolic::first_of(circuit, &parts.collect::<Vec<_>>())
        };
        // What is left to choose: a word's bits, a truth value, or which part of a mix counts.
        let plain = |circuit: &mut Circuit| {
            let bits = |arm: &Scalar| match arm {
                Scalar::Word { bits, .. } => bits.clone(),
                Scalar::Boolean(truth) if sort == Sort::Boolean => vec![*truth],
                _ => vec![arm.integer_part().map_or(Wire::FALSE, |(when, _)| when)],
            };
            vector::first_of(circuit, arms.iter().map(|(test, arm)| (*test, bits(arm))).collect())
        };
        match sort {
            Sort::Boolean => Scalar::Boolean(plain(circuit)[0]),
            Sort::Integer => Scalar::Integer(integer(circuit)),
            Sort::Symbolic => Scalar::Symbolic(symbolic(circuit)),
            Sort::Word { signed, .. } => Scalar::Word { signed, bits: plain(circuit) },
            Sort::Mixed => Scalar::Mixed {
                is_integer: plain(circuit)[0],
                integer: integer(circuit),
                symbolic: symbolic(circuit),
            },
        }
    }
}

impl Item {
    pub fn sort(&self) -> Sort {
        match self {
            Item::One(scalar) => scalar.sort(),
            Item::Range(..) => Sort::Integer,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Scalar(scalar) => scalar.sort().fmt(f),
            Value::Set(_) => f.write_str("a set"),
            Value::Array { first_index, elements } => {
                write!(f, "an array {first_index}..{}", first_index + elements.len() as i128 - 1)
            }
        }
    }
}
