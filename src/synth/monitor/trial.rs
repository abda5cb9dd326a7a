//! Which assignments can take a conditional to the state that it names, without regard to runs.
//!
//! A small program starts with any values that meet the conditional, and gives the variables and
//! the counters any new ones. Each question is a state that it may then reach.

use super::sites::Site;
use crate::budget::Budget;
use crate::check::monitor::OwnVariable;
use crate::check::{CheckOptions, Verdict, check};
use crate::diagnostic::Source;
use crate::syntax::build::{all, binary, boolean, integer, name, node, not};
use crate::syntax::skel::{Arc, Declaration, Part, Process, Program, Scheduling, parse_expression};
use crate::syntax::tree::{Claim, Definition, Expression, Form, Name, Operator, Type};
use crate::system::{Domain, Value, lower};
use crate::typed::monitor::{Protocol, arc, named};

/// A variable or a cell that a site may assign.
pub struct Slot<'a> {
    pub place: Expression,
    pub domain: &'a Domain,
    pub values: Vec<Expression>,
    /// It need not be assigned.
    pub may_stay: bool,
    /// The state is known to hold of several of its values.
    pub is_loose: bool,
}

#[derive(Clone, Copy)]
pub struct Findings {
    /// Some values make the state hold.
    pub is_possible: bool,
    /// Several do.
    pub is_ambiguous: bool,
}

pub struct Trial<'a> {
    pub protocol: &'a Protocol<'a>,
    pub source: &'a Source,
    /// Those that the states read.
    pub variables: &'a [OwnVariable<'a>],
}

/// The states of the program that hold any values, before and after the first and second change.
const STAGES: [&str; 3] = ["before", "changed", "changed_again"];

impl Trial<'_> {
    /// Keeps in `slots` only what can lead to `target`, and changes something. With `None`, they
    /// are as they were.
    pub fn run(
        &self,
        site: &Site,
        target: &Name,
        slots: &mut [Slot],
        budget: &Budget,
    ) -> Option<Findings> {
        let target = name(&target.text);
        let has_changed = |(number, slot): (usize, &Slot)| {
            binary(Operator::NotEqual, slot.place.clone(), self.old(number).into())
        };
        let mut questions = vec![(1, boolean(true))];
        for (number, slot) in slots.iter().enumerate() {
            questions.push((2, has_changed((number, slot))));
            questions.push((1, not(has_changed((number, slot)))));
            questions.extend(slot.values.iter().map(|value| {
                let before = value
                    .clone()
                    .replaced(&mut |it| (*it == slot.place).then(|| self.old(number).into()));
                (
                    1,
                    all([
                        has_changed((number, slot)),
                        binary(Operator::Equal, slot.place.clone(), before),
                    ]),
                )
            }));
        }
        let system =
            lower::program(self.source, &self.program(site, &target, slots, &questions)).ok()?;
        let properties = (1..=questions.len()).map(|number| number.to_string()).collect();
        let options = CheckOptions { properties, no_traces: true, ..CheckOptions::default() };
        let report = check(&system, &options, budget).ok().filter(|report| report.is_complete())?;
        let mut reached = report.answers.iter().map(|answer| answer.verdict == Verdict::Fails);
        let is_possible = reached.next()?;
        for slot in &mut *slots {
            slot.is_loose = reached.next()?;
            slot.may_stay = reached.next()?;
            slot.values.retain(|_| reached.next() == Some(true));
        }
        Some(Findings { is_possible, is_ambiguous: slots.iter().any(|slot| slot.is_loose) })
    }

    fn fresh(&self, wanted: &str) -> Name {
        named(&self.protocol.unused(wanted))
    }

    /// The variable that holds what a slot was before the last change.
    fn old(&self, slot: usize) -> Name {
        self.fresh(&format!("old_value_{slot}"))
    }

    /// Its properties deny `questions`, each of which is asked at one of the `STAGES`.
    fn program(
        &self,
        site: &Site,
        target: &Expression,
        slots: &[Slot],
        questions: &[(usize, Expression)],
    ) -> Program {
        let (process, mut states) =
            (self.fresh("Trial"), Vec::from(STAGES.map(|it| self.fresh(it))));
        let change = |stage: usize, guard| {
            arc([stage, stage + 1].map(|it| states[it].clone()), guard, self.change(slots))
        };
        let mut arcs: Vec<Arc> =
            vec![change(0, site.conditional.condition()), change(1, target.clone())];
        let mut program = self.protocol.vocabulary(|counter| self.most(counter));
        for (number, (stage, condition)) in questions.iter().enumerate() {
            let answer = self.fresh(&format!("answer_{number}"));
            let guard = all([target.clone(), condition.clone()]);
            arcs.push(arc([states[*stage].clone(), answer.clone()], guard, Vec::new()));
            let claim = Claim::Invariant(not(node(Form::Field(
                Box::new(process.clone().into()),
                answer.clone(),
            ))));
            program.parts.push(Part::claiming(claim));
            states.push(answer);
        }
        let parameters =
            site.function.parameters.iter().map(|it| (it.index.clone(), it.domain.clone()));
        let old =
            slots.iter().enumerate().map(|(number, slot)| (self.old(number), as_type(slot.domain)));
        let locals =
            parameters.chain(old).map(|(name, of)| Declaration { name, of, initial: None });
        let (parts, family) = (vec![Part::Variables(locals.collect())], Vec::new());
        let scheduling = Scheduling::Unfair;
        program.parts.push(Part::Process(Process {
            scheduling,
            name: process,
            family,
            parts,
            states,
            arcs,
        }));
        program
    }

    fn most(&self, counter: &Name) -> Expression {
        integer(self.protocol.abstraction.range_of_outcomes(counter))
    }

    /// Remembers the slots, and gives everything any value.
    fn change(&self, slots: &[Slot]) -> Vec<Definition> {
        let remembered = slots
            .iter()
            .enumerate()
            .map(|(number, slot)| (self.old(number).into(), slot.place.clone()));
        let variables =
            self.variables.iter().map(|one| (one.place.clone(), as_set(as_type(one.domain))));
        let counters = self.protocol.monitor.counters().into_iter();
        let counters =
            counters.map(|it| (name(&it.text), as_set(Type::Range(integer(0), self.most(it)))));
        remembered
            .chain(variables)
            .chain(counters)
            .map(|(place, value)| Definition::new(place, value))
            .collect()
    }
}

fn as_type(domain: &Domain) -> Type {
    match domain {
        &Domain::Range { low, high } => Type::Range(integer(low), integer(high)),
        Domain::Enumeration(members) => Type::Enumeration(members_of(members)),
        _ => Type::Boolean,
    }
}

pub fn members_of(enumeration: &[Value]) -> Vec<Expression> {
    enumeration.iter().filter_map(|member| parse_expression(&member.to_string()).ok()).collect()
}

fn as_set(of: Type) -> Expression {
    match of {
        Type::Range(low, high) => binary(Operator::Range, low, high),
        Type::Enumeration(members) => node(Form::Set(members)),
        _ => node(Form::Set(vec![boolean(false), boolean(true)])),
    }
}
