//! What an expression comes to while it is rolled. A value with parts is never written out: a part
//! is asked of it, at an index that may be a binder.

use std::rc::Rc;

use super::term::{BinderId, ColumnId, Domain, Kind, Term, Values};
use crate::syntax::tree::Operator;
use crate::typed::Sort;

#[derive(Debug)]
pub enum Shape {
    Scalar(Domain),
    Array(Domain, Rc<Shape>),
    Record(Vec<(String, Rc<Shape>)>),
    /// With its capacity. Its first column is its length.
    Queue(Term, Rc<Shape>),
}

#[derive(Clone)]
pub enum Value {
    Scalar(Term),
    /// A variable or a part of one: its shape, its first column and the indices so far.
    Stored(Rc<Shape>, ColumnId, Vec<Term>),
    /// A process or a family, with the indices so far.
    Members(usize, Vec<Term>),
    /// `[a, b]`, or the fields of a record.
    List(Rc<[Value]>),
    /// A value that has been brought to a shape with parts.
    As(Rc<Shape>, Rc<Value>),
    Tail(Rc<Value>),
    Append(Rc<[Value; 2]>),
    If(Term, Rc<[Value; 2]>),
    Union(Rc<[Value]>),
    Range([Term; 2]),
}

/// What leads from a value to one of its parts.
#[derive(Clone)]
pub enum Selector {
    Field(usize),
    /// Of an array, or of a queue from 1 at the head.
    Cell(Term),
    Length,
}

impl Shape {
    pub fn columns(&self) -> usize {
        match self {
            Shape::Scalar(_) => 1,
            Shape::Array(_, cell) => cell.columns(),
            Shape::Record(fields) => fields.iter().map(|(_, field)| field.columns()).sum(),
            Shape::Queue(_, cell) => 1 + cell.columns(),
        }
    }

    /// The shape of a part, and how many columns come before that part's.
    pub fn part(&self, selector: &Selector) -> (Rc<Shape>, usize) {
        match (self, selector) {
            (Shape::Record(fields), &Selector::Field(place)) => {
                (fields[place].1.clone(), fields[..place].iter().map(|it| it.1.columns()).sum())
            }
            (Shape::Queue(capacity, _), Selector::Length) => {
                (Shape::Scalar(Domain::range(Term::integer(0), capacity.clone())).into(), 0)
            }
            (Shape::Queue(_, cell), _) => (cell.clone(), 1),
            (Shape::Array(_, cell), _) => (cell.clone(), 0),
            _ => unreachable!("typing admits only the parts that a value has"),
        }
    }

    /// That of one member's variable, where the indices of arrays depend on those of the process.
    pub fn of_member(&self, binders: &[BinderId], indices: &[Term]) -> Rc<Shape> {
        let inner = |shape: &Shape| shape.of_member(binders, indices);
        Rc::new(match self {
            Shape::Scalar(of) => Shape::Scalar(of.clone()),
            Shape::Array(domain, cell) => {
                Shape::Array(domain.map(&mut |end| end.substituted(binders, indices)), inner(cell))
            }
            Shape::Record(fields) => {
                Shape::Record(fields.iter().map(|(name, of)| (name.clone(), inner(of))).collect())
            }
            Shape::Queue(capacity, cell) => Shape::Queue(capacity.clone(), inner(cell)),
        })
    }
}

impl Value {
    /// `then` if `test` holds, and else `otherwise`.
    pub fn either(test: Term, then: Value, otherwise: Value) -> Value {
        let is_symbol = |term: &Term| term.sort == Sort::Symbolic;
        match (test.as_literal(), then.term(), otherwise.term()) {
            (Some(0), ..) => otherwise,
            (Some(_), ..) => then,
            (_, Some(one), Some(other)) if is_symbol(&one) == is_symbol(&other) => {
                Value::Scalar(test.choose(one, other))
            }
            _ => {
                let mut arms = [then, otherwise];
                unify(&mut arms);
                Value::If(test, arms.into())
            }
        }
    }

    pub fn union(mut members: Vec<Value>) -> Value {
        unify(&mut members);
        Value::Union(members.into())
    }

    /// The one of `values` whose place, from 0, is `place`.
    pub fn at_place(place: &Term, values: &[Value]) -> Value {
        // Only an index into an empty queue finds none, and that is a fault.
        let Some((last, earlier)) = values.split_last() else { return Term::integer(0).into() };
        earlier.iter().enumerate().rfold(last.clone(), |rest, (at, value)| {
            let is_there = place.clone().compared(Operator::Equal, Term::integer(at as i128));
            Value::either(is_there, value.clone(), rest)
        })
    }

    /// If it is a single value of one sort.
    pub fn term(&self) -> Option<Term> {
        match self {
            Value::Scalar(term) => Some(term.clone()),
            Value::Stored(shape, column, indices) if let Shape::Scalar(of) = &**shape => {
                let (read, hull) = (Kind::Read(*column, indices.clone()), of.hull());
                Some(Term::new(read, of.sort, hull))
            }
            _ => None,
        }
    }

    /// If it has parts, and is more than a list.
    pub fn shape(&self) -> Option<&Rc<Shape>> {
        match self {
            Value::Stored(shape, ..) | Value::As(shape, _) => {
                Some(shape).filter(|_| !matches!(**shape, Shape::Scalar(_)))
            }
            Value::Tail(queue) => queue.shape(),
            Value::Append(pair) => pair[0].shape(),
            Value::If(_, arms) => arms.iter().find_map(Value::shape),
            Value::Union(members) => members.iter().find_map(Value::shape),
            _ => None,
        }
    }

    /// The indices of an array, or of a list as one.
    pub fn indices(&self) -> Option<Domain> {
        match (self, self.shape().map(|shape| &**shape)) {
            (_, Some(Shape::Array(domain, _))) => Some(domain.clone()),
            (Value::List(all), _) => {
                Some(Domain::range(Term::integer(0), Term::integer(all.len() as i128 - 1)))
            }
            (Value::If(_, arms), None) => arms[0].indices(),
            _ => None,
        }
    }

    pub fn has_as_many_cells_as(&self, domain: &Domain) -> bool {
        self.indices().is_some_and(|own| {
            own.least_count() <= domain.count() && domain.least_count() <= own.count()
        })
    }

    /// With `change` applied to each arm, if it is a choice.
    pub fn in_each_arm(&self, change: &impl Fn(&Value) -> Value) -> Option<Value> {
        let Value::If(test, arms) = self else { return None };
        Some(Value::either(test.clone(), change(&arms[0]), change(&arms[1])))
    }

    /// As the value of a variable or a part that has this shape.
    pub fn conformed(&self, shape: &Rc<Shape>) -> Value {
        match (self, &**shape) {
            (_, Shape::Scalar(_)) => self.clone(),
            _ if let Some(arms) = self.in_each_arm(&|arm| arm.conformed(shape)) => arms,
            (Value::Union(members), Shape::Record(_) | Shape::Queue(..)) => {
                Value::Union(members.iter().map(|member| member.conformed(shape)).collect())
            }
            _ => Value::As(shape.clone(), self.clone().into()),
        }
    }

    pub fn part(&self, selector: &Selector) -> Value {
        match (self, selector) {
            _ if let Some(arms) = self.in_each_arm(&|arm| arm.part(selector)) => arms,
            (Value::Stored(shape, first, indices), _) => {
                let (part, before) = shape.part(selector);
                let index = if let Selector::Cell(at) = selector { Some(at.clone()) } else { None };
                Value::Stored(part, first + before, indices.iter().cloned().chain(index).collect())
            }
            (Value::As(shape, value), _) => {
                value.part_as(shape, selector).conformed(&shape.part(selector).0)
            }
            (Value::List(all), &Selector::Field(place)) => all[place].clone(),
            (Value::List(all), Selector::Cell(place)) => Value::at_place(place, all),
            (Value::List(all), Selector::Length) => Term::integer(all.len() as i128).into(),
            (Value::Tail(queue), Selector::Cell(at)) => {
                queue.part(&Selector::Cell(at.clone().plus(Term::integer(1))))
            }
            (Value::Tail(queue), _) => queue.length().minus(Term::integer(1)).into(),
            (Value::Append(pair), Selector::Cell(at)) => {
                let is_old = at.clone().compared(Operator::AtMost, pair[0].length());
                Value::either(is_old, pair[0].part(selector), pair[1].clone())
            }
            (Value::Append(pair), _) => pair[0].length().plus(Term::integer(1)).into(),
            (Value::Union(members), _) => {
                Value::union(members.iter().map(|member| member.part(selector)).collect())
            }
            // It stands in for a fault, and so for each of its parts too.
            _ => self.clone(),
        }
    }

    /// Its part, where it is taken for a value of that shape.
    fn part_as(&self, shape: &Shape, selector: &Selector) -> Value {
        match (shape, selector, self) {
            (Shape::Queue(..), Selector::Cell(at), Value::List(all)) => {
                Value::at_place(&at.clone().minus(Term::integer(1)), all)
            }
            (Shape::Array(domain, _), Selector::Cell(at), _) => match self.indices() {
                Some(own) if self.has_as_many_cells_as(domain) => {
                    self.part(&Selector::Cell(corresponding(at, domain, &own)))
                }
                // One value is given for all cells.
                _ => self.clone(),
            },
            _ => self.part(selector),
        }
    }

    pub fn length(&self) -> Term {
        self.part(&Selector::Length).term().expect("a length is an integer")
    }
}

impl From<Term> for Value {
    fn from(term: Term) -> Value {
        Value::Scalar(term)
    }
}

/// A list beside a record or a queue is one too.
fn unify(values: &mut [Value]) {
    let shape = values.iter().find_map(Value::shape).cloned();
    let Some(shape) = shape.filter(|shape| !matches!(**shape, Shape::Array(..))) else { return };
    for value in values.iter_mut().filter(|value| value.shape().is_none()) {
        *value = value.conformed(&shape);
    }
}

/// The index that has the place in `other` that `index` has in `domain`.
fn corresponding(index: &Term, domain: &Domain, other: &Domain) -> Term {
    match (&domain.values, &other.values) {
        (Values::Range([first, _]), Values::Range([start, _])) => {
            index.clone().plus(start.clone().minus(first.clone()))
        }
        (Values::Listed(all), Values::Range([start, _])) => {
            let last = Term::integer(all.len() as i128 - 1);
            let place = all[..all.len() - 1].iter().enumerate().rfold(last, |rest, (at, one)| {
                let is_it = index.clone().compared(Operator::Equal, one.clone());
                is_it.choose(Term::integer(at as i128), rest)
            });
            start.clone().plus(place)
        }
        (Values::Range([first, _]), Values::Listed(all)) => {
            let all = Vec::from_iter(all.iter().cloned().map(Value::from));
            let index = Value::at_place(&index.clone().minus(first.clone()), &all);
            index.term().expect("the indices of an array have one sort")
        }
        _ => index.clone(),
    }
}
