//! Indexes a monitor with its process types.

use super::indexer::Indexer;
use super::table::{Index, Nature};
use crate::diagnostic::Source;
use crate::syntax::Token;
use crate::syntax::build::integer;
use crate::syntax::monitor::{Call, Conditional, Monitor, ProcessType};
use crate::syntax::skel::{Declaration, Part, Program};
use crate::syntax::tree::{Definition, Name, Type};
use crate::typed::names::{NodeId, ROOT};
use crate::typed::referent::Referent;

pub fn index(source: &Source, tokens: &[Token], monitor: &Monitor) -> Index {
    let vocabulary = vocabulary(monitor);
    let mut indexer = Indexer::new(source, tokens);
    indexer.knows_ranges = false;
    indexer.declare_program(&vocabulary);
    for function in &monitor.functions {
        indexer.typer.collect_symbols_of(&function.parameters, ROOT);
    }
    monitor
        .types
        .iter()
        .for_each(|one| indexer.typer.collect_symbols_of(one.family.as_slice(), ROOT));
    monitor.types.iter().for_each(|one| indexer.holder(&one.name, monitor.counters()));
    let id = indexer.declare(&monitor.name, Nature::Monitor);
    indexer.extend(id, indexer.until(monitor.name.span, &["END", "PROCESS"]));
    indexer.parts(&monitor.core.parts, ROOT);
    for (name, assertion) in &monitor.states {
        let id = indexer.declare(name, Nature::State);
        indexer.sign(id, Some(format!(" := {assertion}")));
        indexer.expression(assertion, ROOT);
    }
    for function in &monitor.functions {
        indexer.declare(&function.name, Nature::Synch);
        let extent = indexer.until(function.name.span, &["SYNCH", "END"]);
        let scope = indexer.binders(&function.parameters, extent, ROOT);
        function.conditionals.iter().for_each(|one| indexer.conditional(monitor, one, scope));
    }
    monitor.types.iter().for_each(|one| indexer.process_type(monitor, one));
    indexer.finish()
}

/// Declares what an expression may name. A section or a wait set is the number of those in it.
fn vocabulary(monitor: &Monitor) -> Program {
    let states = monitor.states.iter().cloned();
    let states = states.map(|(name, assertion)| Definition::new(name.into(), assertion));
    let counter = |name: &Name| Declaration {
        name: name.clone(),
        of: Type::Range(integer(0), integer(u32::MAX.into())),
        initial: None,
    };
    let mut vocabulary = monitor.core.clone();
    vocabulary.parts.push(Part::Definitions(states.collect()));
    vocabulary.parts.push(Part::Variables(monitor.counters().into_iter().map(counter).collect()));
    vocabulary
}

impl<'a> Indexer<'a> {
    fn conditional(&mut self, monitor: &'a Monitor, conditional: &'a Conditional, scope: NodeId) {
        let Conditional { sources, target, guard, assignments, .. } = conditional;
        sources.iter().chain(target).for_each(|state| self.global(state));
        self.expressions(guard, scope);
        self.assignments(assignments, scope);
        if let Some(set) = &conditional.waits_in {
            self.counter(monitor, set, Nature::WaitSet);
        }
        conditional.gives_up_by.iter().for_each(|call| self.call(monitor, call, scope));
        for action in conditional.priorities.iter().flatten().flatten() {
            self.global(&action.set);
            self.assignments(&action.assignments, scope);
        }
    }

    /// Those of one name count as one.
    fn counter(&mut self, monitor: &Monitor, name: &'a Name, nature: Nature) {
        let first = monitor.counters().into_iter().find(|&other| other == name).unwrap_or(name);
        self.declare_as(&name.text, name.span, Referent::Declared(first.span), nature);
    }

    fn call(
        &mut self,
        monitor: &Monitor,
        Call { name: called, arguments }: &'a Call,
        scope: NodeId,
    ) {
        self.expressions(arguments, scope);
        let mut functions = monitor.functions.iter().map(|function| &function.name);
        self.refer(called, functions.find(|&name| name == called));
    }

    fn process_type(&mut self, monitor: &'a Monitor, one: &'a ProcessType) {
        let id = self.declare(&one.name, Nature::Process);
        let extent = self.until(one.name.span, &["END", "PROCESS"]);
        self.extend(id, extent);
        let scope = self.binders(&one.family, extent, ROOT);
        self.expressions(&one.number, ROOT);
        for section in &one.sections {
            self.counter(monitor, &section.name, Nature::Section);
            self.expressions(section.assertion.iter().chain(&section.bound), scope);
            self.call(monitor, &section.call, scope);
        }
    }
}
