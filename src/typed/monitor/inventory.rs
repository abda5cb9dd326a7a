//! A program that holds each expression of a monitor once, so that all of them can be typed.

use super::abstraction::NOMINAL_COUNT;
use super::comparisons::Unbounded;
use super::places::Protocol;
use super::programs::{arc, counter, defined, named, one_state_process, quantified};
use crate::syntax::build::{binary, boolean, integer};
use crate::syntax::monitor::{ProcessType, Section, Synch};
use crate::syntax::skel::{Arc, Declaration, Part, Program};
use crate::syntax::tree::{
    Binder, Claim, Definition, Expression, Name, Operator, Quantifier, Specification, Type,
};

impl Protocol<'_> {
    /// A program with each expression of the monitor once, and every name that one may use. Its
    /// properties are the file's invariants, and then the states, assertions and bounds.
    pub(super) fn with_free_counters(&self) -> Program {
        let mut parts = self.declared(true);
        parts.push(Part::Variables(self.free_variables()));
        parts.push(self.conditionals_as_process());
        for of_type in 0..self.monitor.types.len() {
            let states = self.places_of(of_type).map(|place| place.state.clone()).collect();
            parts.push(self.family(of_type, &integer(1), states, Vec::new()));
        }
        let number = |one: &ProcessType| Some(defined(&self.number_of(one), one.number.clone()?));
        parts.push(Part::Definitions(self.monitor.types.iter().filter_map(number).collect()));
        let states = self.monitor.states.iter().map(|(state, _)| state.clone().into());
        let sections = self.monitor.types.iter().flat_map(|one| {
            one.sections.iter().flat_map(|section| claims_of(section, one.family.as_ref()))
        });
        parts.push(Part::Definitions(self.argument_tests().map(|(test, ..)| test).collect()));
        let claims = self.invariants().cloned().chain(states).chain(sections);
        parts.extend(claims.map(Claim::Invariant).map(Part::claiming));
        Program { parts }
    }

    /// The range of a counter is nominal: it is typed as unbounded.
    fn free_variables(&self) -> Vec<Declaration> {
        let count = |(name, _)| counter(name, integer(NOMINAL_COUNT), integer(0));
        let phases = [&self.releasing, &self.settled].map(|name| Declaration {
            name: named(name),
            of: Type::Boolean,
            initial: None,
        });
        self.unbounded().map(count).chain(self.bookkeeping()).chain(phases).collect()
    }

    pub(super) fn unbounded(&self) -> impl Iterator<Item = (&Name, Unbounded)> {
        let counters = self.monitor.counters().into_iter().map(|name| (name, Unbounded::Counter));
        let shares = self.places.iter().filter(|place| place.tally != *place.counter);
        counters.chain(shares.map(|place| (&place.tally, Unbounded::Share)))
    }

    /// An arc for each conditional, and after it one for each of its actions. Last comes one for
    /// each type, which only runs over its index.
    pub fn conditionals_as_process(&self) -> Part {
        let state = named(&self.unused("serving"));
        let step = |index: &Option<Binder>, guard, assignments: &[Definition]| Arc {
            parameters: Vec::from_iter(index.clone()),
            ..arc([state.clone(), state.clone()], guard, assignments.to_vec())
        };
        let mut arcs = Vec::new();
        for Synch { member, conditionals, .. } in &self.monitor.functions {
            for conditional in conditionals {
                arcs.push(step(member, conditional.condition(), &conditional.assignments));
                let actions = conditional.actions();
                arcs.extend(actions.map(|one| step(member, boolean(true), &one.assignments)));
            }
        }
        arcs.extend(self.monitor.types.iter().map(|one| step(&one.family, boolean(true), &[])));
        let Name { text, span } = &self.monitor.name;
        one_state_process(Name { text: self.unused(text), span: *span }, state.clone(), arcs)
    }

    /// For each argument, a definition that it is in the domain of its parameter, and those two.
    pub(super) fn argument_tests(
        &self,
    ) -> impl Iterator<Item = (Definition, &Expression, &Binder)> {
        let arguments = self.monitor.functions.iter().flat_map(|function| {
            function.arguments.iter().zip(&function.parameters).map(|pair| (&function.member, pair))
        });
        arguments.enumerate().map(|(number, (member, (argument, parameter)))| {
            let value = Binder { index: named(&self.unused("admitted")), ..parameter.clone() };
            let is_equal = binary(Operator::Equal, argument.clone(), value.index.clone().into());
            let is_equal = Expression { span: argument.span, ..is_equal };
            let is_inside = quantified(Quantifier::Exists, Some(&value), is_equal);
            let name = named(&self.unused(&format!("argument_{number}_fits")));
            (
                defined(&name, quantified(Quantifier::ForAll, member.as_ref(), is_inside)),
                argument,
                parameter,
            )
        })
    }

    /// The name of the definition that holds a type's number.
    pub(super) fn number_of(&self, one: &ProcessType) -> Name {
        named(&self.unused(&format!("number_of_{}", one.name.text)))
    }

    pub(super) fn invariants(&self) -> impl Iterator<Item = &Expression> {
        self.monitor.core.parts.iter().filter_map(|part| match part {
            Part::Specification(Specification { claim: Claim::Invariant(holds), .. }) => {
                Some(holds)
            }
            Part::Specification(Specification { claim, .. }) => self.claimed_always(claim),
            _ => None,
        })
    }
}

fn claims_of(section: &Section, index: Option<&Binder>) -> impl Iterator<Item = Expression> {
    let within = |most: &Expression| Expression {
        span: most.span,
        ..binary(Operator::AtMost, section.name.clone().into(), most.clone())
    };
    let assertion = section.assertion.clone().map(|it| quantified(Quantifier::ForAll, index, it));
    assertion.into_iter().chain(section.bound.as_ref().map(within))
}
