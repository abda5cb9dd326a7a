//! Types what a monitor says, with its counters as variables, and finds the cutoff of each.

use rustc_hash::FxHashMap;

use super::abstraction::CounterAbstraction;
use super::comparisons::{Comparisons, Threshold, Unbounded};
use super::places::Protocol;
use super::programs::{arc, counter, defined, named, one_state_process};
use crate::diagnostic::{ErrorKind, Result, Source};
use crate::syntax::build::{binary, boolean, integer};
use crate::syntax::monitor::{Monitor, ProcessType, Section};
use crate::syntax::skel::{Declaration, Part, Program};
use crate::syntax::tree::{Claim, Definition, Expression, Name, Operator, Specification, Type};
use crate::typed::errors::gather;
use crate::typed::model::{Arc, Connective, Question, Statement, TypedModel};
use crate::typed::resolve::not_constant;
use crate::typed::skel;
use crate::typed::term::{TermId, VariableId};

impl<'a> Protocol<'a> {
    pub fn new(source: &Source, monitor: &'a Monitor) -> Result<Protocol<'a>> {
        let protocol = Protocol::laid_out(monitor)?;
        let unbounded = protocol.unbounded().map(|(name, _)| name.text.clone()).collect();
        let model = skel::with_unbounded(source, &protocol.with_free_counters(), unbounded)?;
        let abstraction = Analysis::new(&protocol, &model).abstraction()?;
        Ok(Protocol { abstraction, ..protocol })
    }

    /// A program with each expression of the monitor once, and every name that one may use. Its
    /// properties are the file's invariants, and then the states, assertions and bounds.
    fn with_free_counters(&self) -> Program {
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
        let sections = self.monitor.types.iter().flat_map(|one| &one.sections);
        let claims = self.invariants().cloned().chain(states).chain(sections.flat_map(claims_of));
        parts.extend(
            claims.map(Claim::Invariant).map(|claim| {
                Part::Specification(Specification { name: None, claim, context: None })
            }),
        );
        Program { parts }
    }

    /// The range of a counter is nominal: it is typed as unbounded.
    fn free_variables(&self) -> Vec<Declaration> {
        let count = |(name, _)| counter(name, integer(1), integer(0));
        let phases = [&self.releasing, &self.settled].map(|name| Declaration {
            name: named(name),
            of: Type::Boolean,
            initial: None,
        });
        self.unbounded().map(count).chain(self.bookkeeping()).chain(phases).collect()
    }

    fn unbounded(&self) -> impl Iterator<Item = (&Name, Unbounded)> {
        let counters = self.monitor.counters().into_iter().map(|name| (name, Unbounded::Counter));
        let shares = self.places.iter().filter(|place| place.tally != *place.counter);
        counters.chain(shares.map(|place| (&place.tally, Unbounded::Share)))
    }

    /// An arc for each conditional, and after it one for each of its actions.
    pub fn conditionals_as_process(&self) -> Part {
        let state = named(&self.unused("serving"));
        let step = |guard, assignments: &Vec<Definition>| {
            arc([state.clone(), state.clone()], guard, assignments.clone())
        };
        let mut arcs = Vec::new();
        for conditional in self.monitor.conditionals() {
            arcs.push(step(conditional.condition(), &conditional.assignments));
            arcs.extend(conditional.actions().map(|one| step(boolean(true), &one.assignments)));
        }
        let Name { text, span } = &self.monitor.name;
        one_state_process(Name { text: self.unused(text), span: *span }, state.clone(), arcs)
    }

    /// The name of the definition that holds a type's number.
    fn number_of(&self, one: &ProcessType) -> Name {
        named(&self.unused(&format!("number_of_{}", one.name.text)))
    }

    fn invariants(&self) -> impl Iterator<Item = &Expression> {
        self.monitor.core.parts.iter().filter_map(|part| match part {
            Part::Specification(Specification { claim: Claim::Invariant(holds), .. }) => {
                Some(holds)
            }
            _ => None,
        })
    }
}

fn claims_of(section: &Section) -> impl Iterator<Item = Expression> {
    let within = |most: &Expression| Expression {
        span: most.span,
        ..binary(Operator::AtMost, section.name.clone().into(), most.clone())
    };
    section.assertion.clone().into_iter().chain(section.bound.as_ref().map(within))
}

/// Reads the typed form of [`Protocol::with_free_counters`].
struct Analysis<'a> {
    protocol: &'a Protocol<'a>,
    model: &'a TypedModel,
    unbounded: FxHashMap<VariableId, Unbounded>,
}

impl<'a> Analysis<'a> {
    fn new(protocol: &'a Protocol, model: &'a TypedModel) -> Self {
        let id = |name: &Name| model.variables.iter().position(|one| one.name == name.text);
        let unbounded = protocol.unbounded().filter_map(|(name, kind)| Some((id(name)?, kind)));
        Analysis { protocol, model, unbounded: unbounded.collect() }
    }

    fn comparisons(&self) -> Comparisons<'_> {
        Comparisons::new(self.model, &self.unbounded)
    }

    fn abstraction(&self) -> Result<CounterAbstraction> {
        let mut claims = self.model.statements.iter().filter_map(|one| self.of_invariant(one));
        // An invariant that counts cannot decide is no error: it needs a number of processes.
        let (countable_invariants, of_invariants): (_, Vec<_>) = (self.protocol.invariants())
            .zip(&mut claims)
            .filter_map(|(holds, thresholds)| Some((holds.clone(), thresholds.ok()?)))
            .unzip();
        let behaviour = self.model.statements.iter().flat_map(|one| self.of_behaviour(one));
        let required = gather(behaviour.chain(claims))?;
        let mut cutoffs = FxHashMap::<String, i128>::default();
        for Threshold { counter, cutoff } in required.into_iter().chain(of_invariants).flatten() {
            let greatest = cutoffs.entry(counter.text).or_default();
            *greatest = cutoff.max(*greatest);
        }
        Ok(CounterAbstraction {
            numbers: gather(self.protocol.monitor.types.iter().map(|one| self.number(one)))?,
            counted_at_start: self.counted_at_start(),
            cutoffs,
            uncountable_definitions: self.uncountable_definitions(),
            countable_invariants,
        })
    }

    fn of_invariant(&self, statement: &Statement) -> Option<Result<Vec<Threshold>>> {
        let Statement::Property(property) = statement else { return None };
        let Question::Invariant(claim) = &property.question else { return None };
        let atoms = claim.parts.iter().filter_map(|part| match part.connective {
            Connective::Atom(atom) => Some(atom),
            _ => None,
        });
        Some(self.comparisons().thresholds(atoms))
    }

    /// For what decides where a run starts, and what a call does.
    fn of_behaviour(&self, statement: &Statement) -> Vec<Result<Vec<Threshold>>> {
        match statement {
            Statement::Assignment(initial) => vec![self.comparisons().thresholds([initial.value])],
            Statement::Constraint(_, initial, _) => {
                vec![self.comparisons().thresholds([initial.holds])]
            }
            Statement::Arcs(_, arcs) => arcs.iter().map(|arc| self.of_conditional(arc)).collect(),
            _ => Vec::new(),
        }
    }

    fn counted_at_start(&self) -> Option<Name> {
        let initial =
            self.model.statements.iter().filter(|one| !matches!(one, Statement::Arcs(..)));
        let thresholds = initial.flat_map(|one| self.of_behaviour(one)).flatten().flatten();
        let open = || self.protocol.monitor.types.iter().filter(|one| one.number.is_none());
        let mut counters = thresholds.map(|one| one.counter);
        counters.find(|counter| open().any(|one| one.sections[0].name == *counter))
    }

    fn of_conditional(&self, Arc { guard, updates, .. }: &Arc) -> Result<Vec<Threshold>> {
        let writes = updates.iter().flat_map(|update| &update.writes);
        let terms = std::iter::once(*guard)
            .chain(updates.iter().map(|update| update.address))
            .chain(writes.flat_map(|write| [write.when, write.value]));
        let thresholds = self.comparisons().thresholds(terms)?;
        let is_first = |counter: &&Name| self.protocol.monitor.is_first(counter);
        let Some(first) = thresholds.iter().map(|one| &one.counter).find(is_first) else {
            return Ok(thresholds);
        };
        let text = format!("the monitor cannot know how many processes are in `{}`", first.text);
        Err(ErrorKind::Unsupported.at(first.span, text).help("they start there, before any call"))
    }

    /// Like a family, a type whose number is negative has no members.
    fn number(&self, one: &ProcessType) -> Result<Option<i128>> {
        let Some(written) = &one.number else { return Ok(None) };
        let name = self.protocol.number_of(one).text;
        let terms = &self.model.terms;
        let number = self.values_of(&name).find_map(|value| terms.constant_integer(value));
        number.map(|number| Some(number.max(0))).ok_or_else(|| not_constant(written.span))
    }

    fn uncountable_definitions(&self) -> Vec<Expression> {
        let written = self.protocol.monitor.core.parts.iter().flat_map(|part| match part {
            Part::Definitions(all) => &all[..],
            _ => &[],
        });
        let is_countable = |name: &Expression| {
            self.values_of(&name.to_string()).all(|value| self.comparisons().is_countable(value))
        };
        written.map(|one| &one.name).filter(|name| !is_countable(name)).cloned().collect()
    }

    /// The value of a definition, or of each of its cells.
    fn values_of(&self, name: &str) -> impl Iterator<Item = TermId> {
        self.model.definitions.iter().filter_map(move |definition| {
            let rest = definition.name.strip_prefix(name)?;
            (rest.is_empty() || rest.starts_with('[')).then_some(definition.value)
        })
    }
}
