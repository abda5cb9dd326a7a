//! Expressions that choose among values: `case`, `? :` and sets.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::expression::{expected, mismatch};
use super::integer::Integer;
use crate::budget::checkpoint;

use super::operators::Operand;

use super::value::{Item, Member, Scalar, Sort, Term, Value};
use super::{Context, Elaborator, Truth};
use crate::diagnostic::{Message, Result, Span};
use crate::model::{Fault, Wire};
use crate::syntax::tree::{Expression, Form, Operator};

/// A condition, the value under it, and where that is written.
type Arm = (Wire, Term, Span);

impl<'a> Elaborator<'a> {
    /// The arms of a `case` or a `? :` with their conditions; `None` for any other expression.
    pub fn arms(
        &mut self,
        choice: &'a Expression,
        context: Context,
    ) -> Result<Option<Vec<(Truth, &'a Expression)>>> {
        Ok(Some(match &choice.form {
            Form::Case(arms) => arms
                .iter()
                .map(|[test, value]| Ok((self.truth(test, context)?, value)))
                .collect::<Result<_>>()?,
            // `a ? x : b ? y : z` is one choice, so that its type is found once.
            Form::Conditional(_) => {
                let (mut arms, mut rest) = (Vec::new(), choice);
                while let Form::Conditional(parts) = &rest.form {
                    arms.push((self.truth(&parts[0], context)?, &parts[1]));
                    rest = &parts[2];
                }
                arms.push((Truth { holds: Wire::TRUE, fault: Fault::NEVER }, rest));
                arms
            }
            _ => return Ok(None),
        }))
    }

    /// The fault of a choice, given each arm's condition and the fault of its value.
    pub fn choice_fault(&mut self, arms: &[(Truth, Fault)], span: Span) -> Fault {
        let gap = self.model.faults.at(Wire::TRUE, || {
            Message::new(span, "no condition of this `case` holds")
                .help("add a last arm `TRUE : ...;`")
        });
        let circuit = self.circuit();
        let when = arms.iter().rev().fold(Wire::TRUE, |later, (test, fault)| {
            let chosen = circuit.if_then_else(test.holds, fault.when, later);
            circuit.or(test.fault.when, chosen)
        });
        let causes =
            arms.iter().flat_map(|&(test, fault)| [(Wire::TRUE, test.fault), (test.holds, fault)]);
        let can_miss = Wire::constant(arms.iter().all(|(test, _)| test.holds != Wire::TRUE));
        self.model.faults.among(when, causes.chain([(can_miss, gap)]).collect())
    }

    pub fn case(&mut self, choice: &'a Expression, context: Context) -> Result<Term> {
        let (mut arms, mut faults) = (Vec::new(), Vec::new());
        for (test, value) in self.arms(choice, context)?.unwrap_or_default() {
            let term = self.term(value, context)?;
            faults.push((test, term.fault));
            arms.push((test.holds, Term { fault: Fault::NEVER, ..term }, value.span));
        }
        Ok(Term { fault: self.choice_fault(&faults, choice.span), ..self.choose(arms)? })
    }

    /// The term of the first arm whose condition holds, or else of the last.
    pub fn choose(&mut self, mut arms: Vec<Arm>) -> Result<Term> {
        checkpoint();
        if let Some(last) = arms.last_mut() {
            last.0 = Wire::TRUE;
        }
        let faults = arms
            .iter()
            .map(|(holds, term, _)| (Truth { holds: *holds, fault: Fault::NEVER }, term.fault));
        let fault = self.choice_fault(&faults.collect::<Vec<_>>(), Span::default());
        let carrier = self.relate(arms.iter().map(|(_, term, _)| term.carrier));
        let value = if let Value::Array { first_index, elements } = &arms[0].1.value {
            self.choose_arrays(&arms, *first_index, elements.len())?
        } else {
            let sort = self.joint_sort(arms.iter().map(|(_, term, span)| (&term.value, *span)))?;
            let scalars = arms.iter().map(|(test, term, _)| match &term.value {
                Value::Scalar(scalar) => Some((*test, scalar.clone())),
                _ => None,
            });
            match scalars.collect::<Option<Vec<_>>>() {
                Some(scalars) => Value::Scalar(Scalar::first_of(
                    self.circuit(),
                    sort,
                    &if sort == Sort::Mixed { scalars } else { possible(scalars) },
                )),
                None => self.choose_sets(&arms),
            }
        };
        Ok(Term { value, fault, carrier })
    }

    fn choose_arrays(&mut self, arms: &[Arm], first_index: i128, length: usize) -> Result<Value> {
        let column = |place: usize| {
            let cell = |(test, term, span): &Arm| match &term.value {
                Value::Array { first_index: first, elements }
                    if (*first, elements.len()) == (first_index, length) =>
                {
                    Ok((*test, elements[place].clone(), *span))
                }
                other => {
                    Err(mismatch("choose between", (&arms[0].1.value, arms[0].2), (other, *span)))
                }
            };
            self.choose(arms.iter().map(cell).collect::<Result<_>>()?)
        };
        Ok(Value::Array { first_index, elements: (0..length).map(column).collect::<Result<_>>()? })
    }

    fn choose_sets(&mut self, arms: &[Arm]) -> Value {
        let mut none_yet = Wire::TRUE;
        let mut exclusive = |(test, term, _): &'_ Arm| {
            let chosen = self.circuit().and(none_yet, *test);
            none_yet = self.circuit().and(none_yet, !*test);
            (chosen, members(&term.value))
        };
        let parts = arms.iter().map(&mut exclusive).collect();
        self.merged(parts)
    }

    /// One set of the members of several, each under its condition.
    fn merged(&mut self, parts: Vec<(Wire, Rc<[Member]>)>) -> Value {
        let (mut merged, mut places) = (Vec::<Member>::new(), FxHashMap::default());
        for (condition, member) in
            parts.iter().flat_map(|(condition, part)| part.iter().map(move |m| (*condition, m)))
        {
            let place = *places.entry(&member.item).or_insert_with(|| {
                merged.push(Member { guard: Wire::FALSE, item: member.item.clone() });
                merged.len() - 1
            });
            let guard = self.circuit().and(condition, member.guard);
            merged[place].guard = self.circuit().or(merged[place].guard, guard);
        }
        Value::Set(merged.into())
    }

    /// The least type that holds all of these scalars and sets.
    pub fn joint_sort<'t>(
        &mut self,
        operands: impl IntoIterator<Item = Operand<'t>>,
    ) -> Result<Sort> {
        let mut joint: Option<(Sort, Operand)> = None;
        for operand @ (value, span) in operands {
            let sorts = match value {
                Value::Scalar(scalar) => vec![scalar.sort()],
                Value::Set(members) => members.iter().map(|member| member.item.sort()).collect(),
                Value::Array { .. } => {
                    return Err(expected("a single value or a set", value, span));
                }
            };
            for sort in sorts {
                let (so_far, first) = joint.unwrap_or((sort, operand));
                if (so_far == Sort::Boolean) != (sort == Sort::Boolean) {
                    self.note_legacy_boolean(span);
                }
                joint = Some((
                    so_far.join(sort).ok_or_else(|| mismatch("mix", first, operand))?,
                    first,
                ));
            }
        }
        Ok(joint.map_or(Sort::Boolean, |(sort, _)| sort))
    }

    pub fn union(&mut self, operands: &'a [Expression], context: Context) -> Result<Term> {
        let operands = united(operands);
        let terms = operands
            .iter()
            .map(|operand| self.term(operand, context))
            .collect::<Result<Vec<_>>>()?;
        self.joint_sort(
            terms.iter().zip(operands).map(|(term, operand)| (&term.value, operand.span)),
        )?;
        Ok(Term {
            value: self
                .merged(terms.iter().map(|term| (Wire::TRUE, members(&term.value))).collect()),
            fault: self.any_fault(terms.iter().map(|term| term.fault)),
            carrier: self.relate(terms.iter().map(|term| term.carrier)),
        })
    }

    pub fn range_set(
        &mut self,
        [low, high]: &'a [Expression; 2],
        context: Context,
    ) -> Result<Term> {
        let (low, high) = self.range(low, high, context)?;
        Ok(Value::Set(Rc::new([Member { guard: Wire::TRUE, item: Item::Range(low, high) }])).into())
    }

    /// `left in right`
    pub fn subset(&mut self, left: Operand, right: Operand) -> Result<Wire> {
        let sorts = [self.joint_sort([left])?, self.joint_sort([right])?];
        self.comparable(sorts, left, right)?;
        let (set, mut all) = (members(right.0), Wire::TRUE);
        for Member { guard, item } in members(left.0).iter() {
            let inside = match item {
                Item::One(scalar) => self.contains(&set, scalar),
                Item::Range(low, high) => self.contains_range(&set, *low, *high),
            };
            let met = self.circuit().implies(*guard, inside);
            all = self.circuit().and(all, met);
        }
        Ok(all)
    }

    pub fn contains(&mut self, set: &[Member], scalar: &Scalar) -> Wire {
        let circuit = self.circuit();
        set.iter().fold(Wire::FALSE, |so_far, Member { guard, item }| {
            let parts = match (item, scalar.integer_part()) {
                (Item::One(other), _) => [Wire::TRUE, scalar.equals(circuit, other)],
                (Item::Range(low, high), Some((when, integer))) => {
                    [when, integer.is_between(circuit, *low, *high)]
                }
                (Item::Range(..), None) => [Wire::FALSE; 2],
            };
            let found = circuit.all([*guard, parts[0], parts[1]]);
            circuit.or(so_far, found)
        })
    }

    /// The first integer that a set lacks is `low`, or follows one of its members.
    fn contains_range(&mut self, set: &[Member], low: i128, high: i128) -> Wire {
        let ends = set.iter().filter_map(|member| match &member.item {
            Item::One(scalar) => Some(scalar.integer_part()?.1),
            Item::Range(_, end) => Some(Integer::constant(*end)),
        });
        ends.chain([Integer::constant(low - 1)]).fold(Wire::TRUE, |so_far, end| {
            let candidate = end.add(self.circuit(), &Integer::constant(1));
            let wanted = candidate.is_between(self.circuit(), low, high);
            let present = self.contains(set, &Scalar::Integer(candidate));
            let met = self.circuit().implies(wanted, present);
            self.circuit().and(so_far, met)
        })
    }
}

/// The operands, with those of each `union` among them in its place.
fn united(operands: &[Expression]) -> Vec<&Expression> {
    let (mut united, mut pending) = (Vec::new(), Vec::from_iter(operands.iter().rev()));
    while let Some(operand) = pending.pop() {
        match &operand.form {
            Form::Binary(Operator::Union, pair) => pending.extend(pair.iter().rev()),
            _ => united.push(operand),
        }
    }
    united
}

/// The arms that can be chosen, of which the last has the condition `TRUE`.
fn possible<T>(mut arms: Vec<(Wire, T)>) -> Vec<(Wire, T)> {
    arms.retain(|(test, _)| *test != Wire::FALSE);
    arms.truncate(
        arms.iter().position(|(test, _)| *test == Wire::TRUE).map_or(arms.len(), |last| last + 1),
    );
    arms
}

/// A scalar counts as the set of itself.
pub fn members(value: &Value) -> Rc<[Member]> {
    match value {
        Value::Scalar(scalar) => {
            Rc::new([Member { guard: Wire::TRUE, item: Item::One(scalar.clone()) }])
        }
        Value::Set(members) => members.clone(),
        Value::Array { .. } => Rc::new([]),
    }
}
