//! Terms that choose among values, as gates: `case`, computed indices and sets.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::integer::Integer;
use super::lowerer::Lowerer;
use super::value::{Bits, Item, Member, Scalar, Truth, Value};
use crate::budget::checkpoint;
use crate::diagnostic::Result;
use crate::system::{Fault, Time, Wire};
use crate::typed::{Element, Interval, Kind, Subscript, TermId};

/// A condition, and the value under it.
type Arm = (Wire, Bits);

impl Lowerer<'_> {
    pub fn tests(&mut self, arms: &[[TermId; 2]], time: Time) -> Result<Vec<Truth>> {
        arms.iter().map(|&[test, _]| self.truth(test, time)).collect()
    }

    /// The fault of a choice, given each arm's condition and the fault of its value. `gap` is the
    /// fault of finding no arm.
    pub fn choice_fault(&mut self, arms: &[(Truth, Fault)], gap: Fault) -> Fault {
        let circuit = self.circuit();
        let when = arms.iter().rev().fold(gap.when, |later, (test, fault)| {
            let chosen = circuit.if_then_else(test.holds, fault.when, later);
            circuit.or(test.fault.when, chosen)
        });
        let causes =
            arms.iter().flat_map(|&(test, fault)| [(Wire::TRUE, test.fault), (test.holds, fault)]);
        self.system.faults.among(when, causes.chain([(Wire::TRUE, gap)]).collect())
    }

    /// The fault of a `case` in which none of `tests` holds.
    pub fn gap(&mut self, tests: &[Truth], case: TermId) -> Fault {
        let can_miss = tests.iter().all(|test| test.holds != Wire::TRUE);
        self.own_fault(Fault::NEVER, Wire::constant(can_miss), case)
    }

    pub fn case(&mut self, arms: &[[TermId; 2]], term: TermId, time: Time) -> Result<Bits> {
        let (tests, mut values, mut faults) = (self.tests(arms, time)?, Vec::new(), Vec::new());
        for (&test, &[_, value]) in tests.iter().zip(arms) {
            let value = self.bits(value, time)?;
            faults.push((test, value.fault));
            values.push((test.holds, Bits { fault: Fault::NEVER, ..value }));
        }
        let gap = self.gap(&tests, term);
        Ok(Bits { fault: self.choice_fault(&faults, gap), ..self.choose(values) })
    }

    pub fn element(&mut self, element: &Element, term: TermId, time: Time) -> Result<Bits> {
        let (cells, fault) = self.cells(element, term, time)?;
        // Any member of an empty family is out of range, so only its fault matters.
        if cells.is_empty() {
            return Ok(Truth { holds: Wire::FALSE, fault }.into());
        }
        let chosen = self.choose(cells);
        Ok(Bits { fault: self.any_fault([fault, chosen.fault]), ..chosen })
    }

    /// The cells that an element may be, and the fault of its indices. `m[j][k]` gives one list of
    /// all rows' cells, since the variable order knows an index by the length of its multiplexer.
    fn cells(&mut self, element: &Element, term: TermId, time: Time) -> Result<(Vec<Arm>, Fault)> {
        let Subscript { index, bounds: Interval { low, high }, ref candidates, .. } =
            element.subscript;
        let index = self.bits(index, time)?;
        let number = index.value.integer();
        let outside = !number.is_between(self.circuit(), low, high);
        let (mut cells, mut faults) =
            (Vec::new(), vec![self.own_fault(index.fault, outside, term)]);
        for (at, &cell) in candidates.clone().zip(&element.cells) {
            let selected = number.equals(self.circuit(), &Integer::constant(at));
            match &self.typed.terms[cell].kind {
                Kind::Element(row) if !row.cells.is_empty() => {
                    let (row, fault) = self.cells(row, cell, time)?;
                    faults.push(self.guarded(selected, fault));
                    for (test, value) in row {
                        cells.push((self.circuit().and(selected, test), value));
                    }
                }
                _ => cells.push((selected, self.bits(cell, time)?)),
            }
        }
        Ok((cells, self.any_fault(faults)))
    }

    /// The value of the first arm whose condition holds, or else of the last.
    pub fn choose(&mut self, mut arms: Vec<Arm>) -> Bits {
        checkpoint();
        if let Some(last) = arms.last_mut() {
            last.0 = Wire::TRUE;
        }
        let faults =
            arms.iter().map(|&(holds, ref arm)| (Truth { holds, fault: Fault::NEVER }, arm.fault));
        let fault = self.choice_fault(&Vec::from_iter(faults), Fault::NEVER);
        let carrier = self.relate(arms.iter().map(|(_, arm)| arm.carrier));
        let scalars = arms.iter().map(|(test, arm)| match &arm.value {
            Value::Scalar(scalar) => Some((*test, scalar.clone())),
            Value::Set(_) => None,
        });
        let value = match scalars.collect::<Option<Vec<_>>>() {
            Some(scalars) => Value::Scalar(Scalar::first_of(self.circuit(), &possible(scalars))),
            None => self.choose_sets(&arms),
        };
        Bits { value, fault, carrier }
    }

    fn choose_sets(&mut self, arms: &[Arm]) -> Value {
        let mut none_yet = Wire::TRUE;
        let mut exclusive = |(test, arm): &'_ Arm| {
            let chosen = self.circuit().and(none_yet, *test);
            none_yet = self.circuit().and(none_yet, !*test);
            (chosen, arm.value.members())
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

    pub fn union(&mut self, parts: &[TermId], time: Time) -> Result<Bits> {
        let parts = self.each(parts, time)?;
        Ok(Bits {
            value: self
                .merged(parts.iter().map(|part| (Wire::TRUE, part.value.members())).collect()),
            fault: self.any_fault(parts.iter().map(|part| part.fault)),
            carrier: self.relate(parts.iter().map(|part| part.carrier)),
        })
    }

    /// `left in right`
    pub fn subset(&mut self, left: &Value, right: &Value) -> Wire {
        let set = right.members();
        left.members().iter().fold(Wire::TRUE, |all, Member { guard, item }| {
            let inside = match item {
                Item::One(scalar) => self.contains(&set, scalar),
                Item::Range(low, high) => self.contains_range(&set, *low, *high),
            };
            let met = self.circuit().implies(*guard, inside);
            self.circuit().and(all, met)
        })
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

/// The arms that can be chosen, of which the last has the condition `TRUE`.
fn possible<T>(mut arms: Vec<(Wire, T)>) -> Vec<(Wire, T)> {
    arms.retain(|(test, _)| *test != Wire::FALSE);
    arms.truncate(
        arms.iter().position(|(test, _)| *test == Wire::TRUE).map_or(arms.len(), |last| last + 1),
    );
    arms
}
