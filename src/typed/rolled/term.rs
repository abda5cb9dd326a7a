//! Expressions over columns and bound indices. A fault has no place in them: a value stands in for
//! it, which the rest of the expression does not depend on.

use std::rc::Rc;

use crate::budget::checkpoint;
use crate::syntax::tree::{Extreme, Junction, Operator, Quantifier};
use crate::typed::{Interval, Sort};

pub type BinderId = usize;
pub type ColumnId = usize;
pub type FunctionId = usize;

/// The *code* of a truth value is 0 or 1, that of a symbol is its number, and an integer is its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub kind: Rc<Kind>,
    pub sort: Sort,
    /// Bounds on its code.
    pub interval: Interval,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// By its code.
    Literal(i128),
    /// An integer `CONST`, by its place among the constants.
    Constant(usize),
    /// An index, a parameter or an argument. It is a code, and never a truth value.
    Bound(BinderId),
    /// A cell, by the codes of its indices. One outside its dimension stands for any inside.
    Read(ColumnId, Vec<Term>),
    /// That a member is in a named state.
    At {
        process: usize,
        region: usize,
        indices: Vec<Term>,
    },
    /// With the codes of its arguments.
    Call(FunctionId, Vec<Term>),
    /// Of no comparison, chain or negation.
    Not(Term),
    Negate(Term),
    Magnitude(Term),
    /// A truth value as 0 or 1.
    Number(Term),
    Chain(Junction, Vec<Term>),
    /// A comparison, or one of the five operators of arithmetic.
    Binary(Operator, [Term; 2]),
    Extreme(Extreme, [Term; 2]),
    /// That the first lies from the second to the third.
    Between([Term; 3]),
    If([Term; 3]),
    Quantified(Quantifier, Binder, Term),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Binder {
    pub id: BinderId,
    pub name: String,
    pub domain: Domain,
}

/// The values of an index, or those of a scalar type.
#[derive(Clone, Debug, PartialEq)]
pub struct Domain {
    pub sort: Sort,
    pub values: Values,
    /// The `TYPE` that it is written as.
    pub name: Option<String>,
}

/// As codes.
#[derive(Clone, Debug, PartialEq)]
pub enum Values {
    Range([Term; 2]),
    /// One or more, in the order in which they are written.
    Listed(Vec<Term>),
}

impl Domain {
    pub fn range(low: Term, high: Term) -> Domain {
        Domain { sort: Sort::Integer, values: Values::Range([low, high]), name: None }
    }

    /// Holds its codes, whatever the indices that it depends on. It may be empty.
    pub fn hull(&self) -> Interval {
        match &self.values {
            Values::Range([low, high]) => {
                Interval { low: low.interval.low, high: high.interval.high }
            }
            Values::Listed(all) => {
                all.iter().fold(all[0].interval, |hull, one| hull.hull(one.interval))
            }
        }
    }

    /// The most values that it may have.
    pub fn count(&self) -> i128 {
        match &self.values {
            Values::Range(_) => (self.hull().high - self.hull().low + 1).max(0),
            Values::Listed(all) => all.len() as i128,
        }
    }

    /// The fewest values that it may have.
    pub fn least_count(&self) -> i128 {
        match &self.values {
            Values::Range([low, high]) => (high.interval.low - low.interval.high + 1).max(0),
            Values::Listed(all) => all.len() as i128,
        }
    }

    /// Its ends, or its members.
    pub fn terms(&self) -> &[Term] {
        match &self.values {
            Values::Range(ends) => ends,
            Values::Listed(all) => all,
        }
    }

    pub(super) fn map(&self, change: &mut impl FnMut(&Term) -> Term) -> Domain {
        let values = match &self.values {
            Values::Range(ends) => Values::Range(ends.each_ref().map(change)),
            Values::Listed(all) => Values::Listed(all.iter().map(change).collect()),
        };
        Domain { values, ..self.clone() }
    }
}

impl Binder {
    /// Its code.
    pub fn code(&self) -> Term {
        let Interval { low, high } = self.domain.hull();
        Term::bound(self.id, self.domain.sort, Interval { low, high: high.max(low) })
    }
}

impl Term {
    pub(super) fn new(kind: Kind, sort: Sort, interval: Interval) -> Term {
        checkpoint();
        Term { kind: kind.into(), sort, interval }
    }

    pub fn condition(kind: Kind) -> Term {
        Term::new(kind, Sort::Boolean, Interval { low: 0, high: 1 })
    }

    pub fn literal(code: i128, sort: Sort) -> Term {
        Term::new(Kind::Literal(code), sort, Interval::single(code))
    }

    pub fn integer(number: i128) -> Term {
        Term::literal(number, Sort::Integer)
    }

    pub fn boolean(truth: bool) -> Term {
        Term::literal(truth.into(), Sort::Boolean)
    }

    /// The code of a bound value of that sort.
    pub(super) fn bound(id: BinderId, sort: Sort, interval: Interval) -> Term {
        let sort = if sort == Sort::Boolean { Sort::Integer } else { sort };
        Term::new(Kind::Bound(id), sort, interval)
    }

    pub fn as_literal(&self) -> Option<i128> {
        if let Kind::Literal(code) = *self.kind { Some(code) } else { None }
    }

    pub fn is_true(&self) -> bool {
        self.as_literal() == Some(1)
    }

    pub fn operands(&self) -> Vec<&Term> {
        match &*self.kind {
            Kind::Literal(_) | Kind::Constant(_) | Kind::Bound(_) => Vec::new(),
            Kind::Not(only) | Kind::Negate(only) | Kind::Magnitude(only) | Kind::Number(only) => {
                vec![only]
            }
            Kind::Read(_, all)
            | Kind::At { indices: all, .. }
            | Kind::Call(_, all)
            | Kind::Chain(_, all) => all.iter().collect(),
            Kind::Binary(_, pair) | Kind::Extreme(_, pair) => pair.iter().collect(),
            Kind::Between(parts) | Kind::If(parts) => parts.iter().collect(),
            Kind::Quantified(_, binder, body) => {
                binder.domain.terms().iter().chain([body]).collect()
            }
        }
    }

    /// Whether it or a part of it passes the test. The bodies of functions are no parts.
    pub fn contains(&self, test: &impl Fn(&Kind) -> bool) -> bool {
        checkpoint();
        test(&self.kind) || self.operands().into_iter().any(|operand| operand.contains(test))
    }

    /// Shows `visit` itself and each of its parts.
    pub fn for_each_part(&self, visit: &mut impl FnMut(&Kind)) {
        checkpoint();
        visit(&self.kind);
        self.operands().into_iter().for_each(|operand| operand.for_each_part(visit));
    }

    /// Whether it reads a column, or calls a function, which may.
    pub fn reads_columns(&self) -> bool {
        self.contains(&|kind| matches!(kind, Kind::Read(..) | Kind::Call(..)))
    }

    pub fn mentions(&self, id: BinderId) -> bool {
        self.contains(&|kind| *kind == Kind::Bound(id))
    }
}
