//! Values, sets of them, and the choices that `case` and computed indices become.

use super::term::{Term, is_between};
use crate::syntax::build::{self, all, any, as_boolean, boolean, not};
use crate::syntax::tree::{Expression, Form, Operator};
use crate::typed::Sort;

#[derive(Clone, Debug)]
pub enum Value {
    Single(Term),
    /// Any value that one of these may be.
    Union(Vec<Value>),
    /// Any integer from the first to the last.
    Range(i128, i128),
    /// The first of two or more arms whose condition holds. The last condition is `TRUE`.
    Choice(Vec<(Expression, Value)>),
}

impl From<Term> for Value {
    fn from(term: Term) -> Value {
        Value::Single(term)
    }
}

impl Value {
    /// The first of one or more arms whose condition holds. That none does is a fault, so the last
    /// needs no test.
    pub fn choice(mut arms: Vec<(Expression, Value)>) -> Value {
        let settling = arms.iter().position(|(test, _)| as_boolean(test) == Some(true));
        arms.truncate(settling.map_or(arms.len(), |place| place + 1));
        let (_, last) = arms.pop().expect("a choice has an arm");
        arms.retain(|(test, _)| as_boolean(test) != Some(false));
        if arms.is_empty() {
            return last;
        }
        arms.push((boolean(true), last));
        Value::Choice(arms)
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

    /// As one expression; `None` for a set.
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
        let sort = terms.iter().try_fold(terms[0].sort, |sort, term| sort.join(term.sort))?;
        let fitted = |term: Term| if sort == Sort::Boolean { term } else { term.numeric() };
        let arm =
            |((test, _), term): (&(Expression, _), _)| [test.clone(), fitted(term).expression];
        let mut arms: Vec<_> = arms.iter().zip(terms).map(arm).collect();
        if sort == Sort::Boolean {
            // NuSMV's CTL grammar has no `? :` outside parentheses.
            return Some(Term::new(build::node(Form::Case(arms)), sort));
        }
        let [_, otherwise] = arms.pop()?;
        Some(Term::new(build::case(arms, otherwise), sort))
    }

    /// The condition that it may be `term`.
    pub fn contains(&self, term: &Term) -> Expression {
        match self {
            _ if let Some(single) = self.single() => term.clone().equals(single),
            Value::Union(parts) => any(parts.iter().map(|part| part.contains(term))),
            Value::Range(low, high) if term.sort != Sort::Symbolic => {
                is_between(term.clone().numeric().expression, *low, *high)
            }
            Value::Choice(arms) => test_each(arms, |arm| arm.contains(term)),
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
            (Value::Choice(arms), _) => test_each(arms, |arm| arm.is_within(other)),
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
}

/// The `test` of the arm that is chosen.
fn test_each(arms: &[(Expression, Value)], test: impl Fn(&Value) -> Expression) -> Expression {
    let tested = |(chosen, arm): &(Expression, Value)| {
        (chosen.clone(), Term::new(test(arm), Sort::Boolean).into())
    };
    Value::choice(arms.iter().map(tested).collect()).single().map_or(boolean(false), Term::truth)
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
