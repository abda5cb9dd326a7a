//! What an expression unfolds to, and the choices that computed indices become.

use std::rc::Rc;

use super::term::{Sort, Term, compare};
use crate::syntax::build::{self, all, any, as_boolean, binary, boolean, integer, not};
use crate::syntax::tree::{Expression, Form, Operator};

#[derive(Clone, Debug)]
pub enum Value {
    Single(Term),
    /// Any value that one of these may be.
    Union(Vec<Value>),
    /// Any integer from the first to the last.
    Range(i128, i128),
    /// The first of two or more arms whose condition holds. The last condition is `TRUE`.
    Choice(Vec<(Expression, Value)>),
    /// An array or a family, with its first index.
    Array(i128, Rc<[Value]>),
    /// A process, by its place among all members.
    Process(usize),
    /// Evaluating it always faults. No run gets that far, so anything may stand for it.
    Undefined,
}

impl From<Term> for Value {
    fn from(term: Term) -> Value {
        Value::Single(term)
    }
}

impl From<Option<Term>> for Value {
    fn from(term: Option<Term>) -> Value {
        term.map_or(Value::Undefined, Value::Single)
    }
}

impl Value {
    /// The first arm whose condition holds. That none does is a fault, so the last needs no test.
    pub fn choice(arms: impl IntoIterator<Item = (Expression, Value)>) -> Value {
        let mut kept = Vec::new();
        for (test, value) in arms {
            let settled = as_boolean(&test);
            if settled != Some(false) && !matches!(value, Value::Undefined) {
                kept.push((test, value));
            }
            if settled == Some(true) {
                break;
            }
        }
        match kept.pop() {
            None => Value::Undefined,
            Some((_, only)) if kept.is_empty() => only,
            Some((_, last)) => {
                kept.push((boolean(true), last));
                Value::Choice(kept)
            }
        }
    }

    /// The same choice, among the results of `change`.
    pub fn map(&self, change: &mut impl FnMut(&Value) -> Value) -> Value {
        match self {
            Value::Choice(arms) => {
                Value::choice(arms.iter().map(|(test, arm)| (test.clone(), arm.map(change))))
            }
            other => change(other),
        }
    }

    /// What it may be, each under a condition that excludes the others.
    pub fn alternatives(&self) -> Vec<(Expression, &Value)> {
        let Value::Choice(arms) = self else { return vec![(boolean(true), self)] };
        let mut alternatives = Vec::new();
        for (place, (test, arm)) in arms.iter().enumerate() {
            let earlier = arms[..place].iter().map(|(earlier, _)| earlier);
            let rivals = earlier.filter(|earlier| !exclude_each_other(earlier, test));
            let chosen = all(rivals.cloned().map(not).chain([test.clone()]));
            let inner = arm.alternatives().into_iter();
            alternatives.extend(inner.map(|(when, value)| (all([chosen.clone(), when]), value)));
        }
        alternatives
    }

    /// As one expression; `None` if it is undefined.
    pub fn single(&self) -> Option<Term> {
        let arms = match self {
            Value::Single(term) => return Some(term.clone()),
            Value::Choice(arms) => arms,
            _ => return None,
        };
        let terms: Vec<Term> = arms.iter().map(|(_, arm)| arm.single()).collect::<Option<_>>()?;
        if terms.iter().all(|term| *term == terms[0]) {
            return terms.into_iter().next();
        }
        let sort = terms.iter().map(|term| term.sort).reduce(Sort::join)?;
        let fitted = |term: Term| if sort == Sort::Boolean { term } else { term.numeric() };
        let arm =
            |((test, _), term): (&(Expression, _), _)| [test.clone(), fitted(term).expression];
        let mut arms: Vec<_> = arms.iter().zip(terms).map(arm).collect();
        if sort == Sort::Boolean {
            // NuSMV's CTL grammar has no `? :` outside parentheses.
            return Some(sort.of(build::node(Form::Case(arms))));
        }
        let [_, otherwise] = arms.pop()?;
        Some(sort.of(build::case(arms, otherwise)))
    }

    pub fn truth(&self) -> Expression {
        self.single().map_or(boolean(false), Term::truth)
    }

    /// The condition that it may be `term`.
    pub fn contains(&self, term: &Term) -> Expression {
        match self {
            _ if let Some(single) = self.single() => term.clone().equals(single),
            Value::Union(parts) => any(parts.iter().map(|part| part.contains(term))),
            Value::Range(low, high) => is_between(term.clone().numeric(), *low, *high),
            Value::Choice(_) => self.test_each(|arm| arm.contains(term)),
            _ => boolean(false),
        }
    }

    /// The condition that `other` may be whatever this may be.
    pub fn is_within(&self, other: &Value) -> Expression {
        match (self, other) {
            _ if let Some(single) = self.single() => other.contains(&single),
            (Value::Union(parts), _) => all(parts.iter().map(|part| part.is_within(other))),
            (Value::Range(low, high), Value::Range(first, last)) => {
                boolean(first <= low && high <= last)
            }
            (Value::Range(low, high), _) => {
                all((*low..=*high).map(|member| other.contains(&Term::integer(member))))
            }
            (Value::Choice(_), _) => self.test_each(|arm| arm.is_within(other)),
            _ => boolean(false),
        }
    }

    /// The most integers that one of its ranges has.
    pub fn widest_range(&self) -> i128 {
        match self {
            Value::Range(low, high) => high - low + 1,
            Value::Union(parts) => parts.iter().map(Value::widest_range).max().unwrap_or(0),
            Value::Choice(arms) => arms.iter().map(|arm| arm.1.widest_range()).max().unwrap_or(0),
            _ => 0,
        }
    }

    fn test_each(&self, test: impl Fn(&Value) -> Expression) -> Expression {
        self.map(&mut |arm| Sort::Boolean.of(test(arm)).into()).truth()
    }
}

fn is_between(term: Term, low: i128, high: i128) -> Expression {
    match term.sort {
        Sort::Symbolic => boolean(false),
        _ if term.is_constant() => all([
            compare(Operator::AtLeast, term.clone(), Term::integer(low)),
            compare(Operator::AtMost, term, Term::integer(high)),
        ]),
        _ => {
            let range = binary(Operator::Range, integer(low), integer(high));
            binary(Operator::In, term.expression, range)
        }
    }
}

/// Whether they compare one thing with different integers, as the tests of an index do.
fn exclude_each_other(one: &Expression, other: &Expression) -> bool {
    use Form::Binary;
    let (Binary(Operator::Equal, one), Binary(Operator::Equal, other)) = (&one.form, &other.form)
    else {
        return false;
    };
    let integers = build::as_integer(&one[1]).zip(build::as_integer(&other[1]));
    integers.is_some_and(|(a, b)| a != b) && one[0] == other[0]
}
