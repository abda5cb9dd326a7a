//! Indexes a synchronizer with its sentinel.

use super::indexer::{Indexer, NOWHERE};
use super::table::{Index, Nature, Stated};
use crate::diagnostic::Source;
use crate::syntax::Token;
use crate::syntax::sentinel::{Action, Command, Manner};
use crate::syntax::skel::Part;
use crate::syntax::synchronizer::{Class, Demand, Design, OfClass, Statement};
use crate::typed::names::ROOT;

pub fn index(source: &Source, tokens: &[Token], design: &Design) -> Index {
    let Design { surroundings, synchronizer, sentinel, .. } = design;
    let mut vocabulary = surroundings.clone();
    vocabulary.parts.push(Part::Variables(design.variables().cloned().collect()));
    let mut indexer = Indexer::new(source, tokens);
    let parameters = synchronizer.classes.iter().flat_map(|class| &class.parameters);
    parameters.for_each(|parameter| indexer.typer.collect_symbols(&parameter.of));
    indexer.declare_program(&vocabulary);
    let id = indexer.declare(&synchronizer.name, Nature::Synchronizer);
    indexer.extend(id, synchronizer.span);
    synchronizer.classes.iter().for_each(|class| indexer.class(class));
    indexer.of_classes(design, &synchronizer.operations, Nature::Operation);
    match sentinel {
        Some(sentinel) => indexer.of_classes(design, &sentinel.queues, Nature::Queue),
        None => indexer.index.gaps.push(synchronizer.name.span),
    }
    indexer.parts(&vocabulary.parts, ROOT);
    for change in &synchronizer.changes {
        indexer.global(&change.subject);
        indexer.assignments(&change.assignments, ROOT);
    }
    synchronizer.statements.iter().for_each(|statement| indexer.statement(statement));
    sentinel.iter().flat_map(|it| it.commands()).for_each(|command| indexer.command(command));
    indexer.finish()
}

impl<'a> Indexer<'a> {
    fn class(&mut self, Class { name, clients, parameters, .. }: &'a Class) {
        let id = self.declare(name, Nature::Class);
        self.sign(id, Some(format!("[{clients}]")));
        self.expression(clients, ROOT);
        for parameter in parameters {
            let id = self.within(NOWHERE, |this| this.declare(&parameter.index, Nature::Parameter));
            self.typed_as(id, &parameter.of, " : ", ROOT);
        }
        self.holder(name, parameters.iter().map(|parameter| &parameter.index));
    }

    /// Operations or queues, through which the parameters of their classes are read.
    fn of_classes(&mut self, design: &'a Design, entries: &'a [OfClass], nature: Nature) {
        for OfClass { name, class } in entries {
            let id = self.declare(name, nature);
            self.sign(id, Some(format!(" : {}", class.text)));
            self.global(class);
            let own = design.synchronizer.classes.iter().filter(|one| one.name == *class);
            self.holder(name, own.clone().flat_map(|one| &one.parameters).map(|one| &one.index));
            // `q[1].search` tells the class of a request.
            self.holder(name, own.filter(|_| nature == Nature::Queue).map(|one| &one.name));
        }
    }

    fn statement(&mut self, Statement { name, demand, span }: &'a Statement) {
        let id = self.declare(name, Nature::Property);
        self.extend(id, *span);
        self.index.properties.push(Stated {
            span: *span,
            name: Some(name.text.clone()),
            text: String::new(),
        });
        match demand {
            Demand::Constraint { subject, condition } => {
                self.global(subject);
                self.expression(condition, ROOT);
            }
            Demand::Invariant(formula) | Demand::Scheduling(formula) => {
                self.expression(formula, ROOT)
            }
            Demand::Exclusion(class, others) => {
                others.iter().chain([class]).for_each(|name| self.global(name))
            }
            Demand::Priority { higher, lower, condition, .. } => {
                [higher, lower].into_iter().for_each(|name| self.global(name));
                self.expressions(condition, ROOT);
            }
        }
    }

    /// Without the commands inside it.
    fn command(&mut self, command: &'a Command) {
        match &command.action {
            Action::Wait(condition) | Action::While(condition, _) | Action::If(condition, ..) => {
                self.expression(condition, ROOT)
            }
            Action::Assign(assignments) => self.assignments(assignments, ROOT),
            Action::Execute(execution) => {
                self.global(&execution.queue);
                self.expression(&execution.position, ROOT);
                if let Manner::Detached(Some(counter)) = &execution.manner {
                    self.global(counter);
                }
            }
        }
    }
}
