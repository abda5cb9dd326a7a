//! Types what a monitor says, with its counters as variables, and finds the cutoff of each.

use rustc_hash::FxHashMap;

use super::abstraction::{CounterAbstraction, Difference};
use super::comparisons::{Comparisons, Threshold, Unbounded};
use super::differences::differences;
use super::places::Protocol;
use crate::diagnostic::{Diagnostic, ErrorKind, Result, Source};
use crate::syntax::monitor::{Monitor, ProcessType};
use crate::syntax::tree::{Binder, Definition, Expression, Name};
use crate::typed::apply::defined_name;
use crate::typed::errors::{gather, require_none};
use crate::typed::model::{Arc, Connective, Question, Statement, TypedModel};
use crate::typed::resolve::not_constant;
use crate::typed::skel;
use crate::typed::term::{TermId, VariableId};

impl<'a> Protocol<'a> {
    pub fn new(source: &Source, monitor: &'a Monitor) -> Result<Protocol<'a>> {
        let protocol = Protocol::laid_out(monitor);
        let unbounded = protocol.unbounded().map(|(name, _)| name.text.clone()).collect();
        let mut program = protocol.with_free_counters();
        let model = skel::with_unbounded(source, &program, unbounded)?;
        let mut counters = monitor.counters();
        counters.retain(|counter| !monitor.is_first(counter) && !monitor.is_closed());
        let differences = differences(&mut program, &model, &counters);
        let abstraction = Analysis::new(&protocol, &model, differences).abstraction()?;
        Ok(Protocol { abstraction, ..protocol })
    }
}

/// Reads the typed form of [`Protocol::with_free_counters`].
struct Analysis<'a> {
    protocol: &'a Protocol<'a>,
    model: &'a TypedModel,
    unbounded: FxHashMap<VariableId, Unbounded>,
    /// The number of all processes, where counters are used in ways that only that allows.
    population: Option<i128>,
    differences: Vec<Difference>,
}

impl<'a> Analysis<'a> {
    fn new(protocol: &'a Protocol, model: &'a TypedModel, differences: Vec<Difference>) -> Self {
        let id = |name: &Name| model.variables.iter().position(|one| one.name == name.text);
        let unbounded = protocol.unbounded().filter_map(|(name, kind)| Some((id(name)?, kind)));
        Analysis { protocol, model, unbounded: unbounded.collect(), population: None, differences }
    }

    fn comparisons(&self) -> Comparisons<'_> {
        Comparisons::new(self.model, &self.unbounded, self.population, &self.differences)
    }

    fn abstraction(self) -> Result<CounterAbstraction> {
        require_none(self.faulty_arguments())?;
        let numbers = gather(self.protocol.monitor.types.iter().map(|one| self.number(one)))?;
        let population: Option<i128> = numbers.iter().copied().sum();
        match self.with_numbers(&numbers) {
            Err(_) if population.is_some() => {
                Analysis { population, ..self }.with_numbers(&numbers)
            }
            outcome => outcome,
        }
    }

    fn faulty_arguments(&self) -> impl Iterator<Item = Diagnostic> {
        self.protocol.argument_tests().filter_map(|(test, argument, Binder { index, domain })| {
            let fits = self
                .values_of(&test.name.to_string())
                .find_map(|it| self.model.terms.constant_truth(it));
            let at = |text| ErrorKind::Type.at(argument.span, text);
            match fits {
                Some(true) => None,
                Some(false) => Some(
                    at(format!("this argument can be outside `{domain}`"))
                        .note(index.span, "its parameter"),
                ),
                None => Some(
                    at("an argument may depend only on constants and the family's index".into())
                        .help("read the variable inside the synch function"),
                ),
            }
        })
    }

    fn with_numbers(&self, numbers: &[Option<i128>]) -> Result<CounterAbstraction> {
        let (members, uncountable_definitions) = (self.members(), self.uncountable_definitions());
        let is_defined = |holds: &&Expression| {
            uncountable_definitions
                .iter()
                .all(|it| !holds.contains(&|part| part == defined_name(it)))
        };
        let mut claims = self.model.statements.iter().filter_map(atoms);
        // An invariant that counts cannot decide is no error: it needs a number of processes.
        let (countable_invariants, of_invariants): (_, Vec<_>) = (self.protocol.invariants())
            .zip(&mut claims)
            .filter(|(holds, _)| is_defined(holds))
            .filter_map(|(holds, atoms)| {
                Some((holds.clone(), self.comparisons().reading(&members).thresholds(atoms).ok()?))
            })
            .unzip();
        let behaviour = self.model.statements.iter().flat_map(|one| self.of_behaviour(one));
        let required =
            gather(behaviour.chain(claims.map(|atoms| self.comparisons().thresholds(atoms))))?;
        let mut cutoffs = FxHashMap::<String, i128>::default();
        for Threshold { counter, cutoff } in required.into_iter().chain(of_invariants).flatten() {
            let greatest = cutoffs.entry(counter.text).or_default();
            *greatest = cutoff.max(*greatest);
        }
        Ok(CounterAbstraction {
            numbers: numbers.to_vec(),
            counted_at_start: self.counted_at_start(),
            differences: self.differences.clone(),
            cutoffs,
            uncountable_definitions,
            countable_invariants,
        })
    }

    /// Those of the families, which counting keeps apart.
    fn members(&self) -> Vec<VariableId> {
        let families = || self.protocol.monitor.types.iter().filter(|one| one.family.is_some());
        let is_member = |&id: &VariableId| {
            let family = self.model.variables[id].name.split_once('[').map(|(family, _)| family);
            families().any(|one| Some(&one.name.text[..]) == family)
        };
        (0..self.model.variables.len()).filter(is_member).collect()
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
        let writes = updates.iter().flat_map(|update| &update.writes).copied();
        let terms = std::iter::once(*guard).chain(updates.iter().map(|update| update.address));
        let thresholds = self.comparisons().assigning(writes)?.thresholds(terms)?;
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
        let monitor = self.protocol.monitor;
        let is_countable = |name: &Expression| {
            self.values_of(&name.to_string()).all(|value| self.comparisons().is_countable(value))
        };
        let written = monitor.definitions().map(|one| &one.name);
        let mut uncountable = Vec::from_iter(written.filter(|name| !is_countable(name)).cloned());
        // One with parameters has no term of its own, so the names in it tell.
        let names_member =
            |one: &Definition| monitor.types.iter().any(|it| one.value.mentions(&it.name.text));
        while let Some(next) = monitor.definitions().find(|one| {
            let is_read = |name| one.value.contains(&|part| part == defined_name(name));
            !uncountable.contains(&one.name)
                && (names_member(one) || uncountable.iter().any(is_read))
        }) {
            uncountable.push(next.name.clone());
        }
        uncountable
    }

    /// The value of a definition, or of each of its cells.
    fn values_of(&self, name: &str) -> impl Iterator<Item = TermId> {
        self.model.definitions.iter().filter_map(move |definition| {
            let rest = definition.name.strip_prefix(name)?;
            (rest.is_empty() || rest.starts_with('[')).then_some(definition.value)
        })
    }
}

/// Those of an invariant.
fn atoms(statement: &Statement) -> Option<Vec<TermId>> {
    let Statement::Property(property) = statement else { return None };
    let Question::Invariant(claim) = &property.question else { return None };
    let atoms = claim.parts.iter().filter_map(|part| match part.connective {
        Connective::Atom(atom) => Some(atom),
        _ => None,
    });
    Some(atoms.collect())
}
