//! Indexes a `.skel` program.

use super::indexer::Indexer;
use super::table::{Index, Nature};
use crate::diagnostic::Source;
use crate::syntax::skel::{Arc, Declaration, Part, Process, Program, region};
use crate::syntax::tree::{Name, NamedType};
use crate::syntax::{Joined, Token};
use crate::typed::family::Instance;
use crate::typed::names::{Entity, Key, NodeId, ROOT};
use crate::typed::referent::Referent;

pub fn index(source: &Source, tokens: &[Token], program: &Program) -> Index {
    let mut indexer = Indexer::new(source, tokens);
    let members = indexer.declare_program(program);
    let mut scopes = vec![Vec::new(); program.processes().count()];
    members.iter().for_each(|member| scopes[member.number].push(member.scope));
    for (process, own) in program.processes().zip(&mut scopes).filter(|(_, own)| own.is_empty()) {
        own.push(indexer.stand_in(process));
    }
    indexer.parts(&program.parts, ROOT);
    program.processes().zip(&scopes).for_each(|(process, own)| indexer.process(process, own));
    indexer.finish()
}

impl<'a> Indexer<'a> {
    /// Has the typer declare all names, and gives the members of the processes.
    pub fn declare_program(&mut self, program: &'a Program) -> Vec<Instance<'a>> {
        self.typer.is_program = true;
        self.ask(|typer| typer.recording(ROOT, |typer| typer.declare_program(program)))
            .unwrap_or_default()
    }

    /// All but the processes. The types come first, since a variable is linked to their fields.
    pub fn parts(&mut self, parts: &'a [Part], scope: NodeId) {
        for part in parts {
            let Part::Types(types) = part else { continue };
            for NamedType { name, of } in types {
                let id = self.declare(name, Nature::Type);
                self.typed_as(id, of, " := ", scope);
            }
        }
        for part in parts {
            match part {
                Part::Constants(all) => {
                    all.iter().for_each(|one| self.definition(one, Nature::Constant, scope))
                }
                Part::Definitions(all) => {
                    all.iter().for_each(|one| self.definition(one, Nature::Definition, scope))
                }
                Part::Variables(all) => self.variables(all, scope),
                Part::Initial(one) | Part::Justice(one) => self.expression(one, scope),
                Part::Compassion(pair) => self.expressions(pair, scope),
                Part::Specification(stated) => self.property(stated, scope),
                Part::Access(clause) => clause.states.iter().for_each(|it| self.state(it, scope)),
                Part::Types(_) | Part::Process(_) => {}
            }
        }
    }

    pub fn variables(&mut self, variables: &'a [Declaration], scope: NodeId) {
        for Declaration { name, of, initial } in variables {
            let id = self.declare(name, Nature::Variable);
            self.typed_as(id, of, " : ", scope);
            self.expressions(initial, scope);
        }
    }

    /// A type may depend on the member, but what a name in an arc means does not.
    fn process(&mut self, process: &'a Process, members: &[NodeId]) {
        let extent = self.until(process.name.span, &["END", "PROCESS"]);
        let id = self.declare(&process.name, Nature::Process);
        self.extend(id, extent);
        let domains = Joined(process.family.iter().map(|binder| &binder.domain), ", ");
        self.sign(id, (!process.family.is_empty()).then(|| format!("[{domains}]")));
        self.binders(&process.family, extent, ROOT);
        self.within(extent, |this| {
            this.states(process, members[0]);
            members.iter().for_each(|&member| this.parts(&process.parts, member));
            process.arcs.iter().for_each(|arc| this.arc(arc, members[0]));
        });
    }

    /// Declares something that is no process of a program, but has these names inside it, with or
    /// without a subscript between.
    pub fn holder(&mut self, name: &'a Name, inside: impl IntoIterator<Item = &'a Name>) {
        self.leave_unknown(&name.text, name.span, ROOT);
        let node = self.typer.names.ensure(ROOT, Key::Field(&name.text), name.span);
        for member in inside {
            self.leave_unknown(&member.text, member.span, node);
            // Those of one name cannot be told apart through it.
            let first = self.typer.names.ensure(node, Key::Field(&member.text), member.span);
            self.mention(
                &member.text,
                member.span,
                Referent::Declared(self.typer.names[first].span),
            );
        }
    }

    /// Notes what a name that stands outside any expression means in the whole text.
    pub fn global(&mut self, Name { text, span }: &'a Name) {
        if let Some(node) = self.typer.names.visible(ROOT, text) {
            self.mention(text, *span, Referent::Declared(self.typer.names[node].span));
        }
    }

    /// A member for a family that has none.
    fn stand_in(&mut self, process: &'a Process) -> NodeId {
        let family = self.typer.names.inner_scope(ROOT, process.name.span);
        for binder in &process.family {
            self.leave_unknown(&binder.index.text, binder.index.span, family);
        }
        let names = &mut self.typer.names;
        let scope = names.ensure(ROOT, Key::Field(&process.name.text), process.name.span);
        // Paths through the family then lead to its names.
        let scope = match names[scope].span == process.name.span {
            true => scope,
            false => names.inner_scope(family, process.name.span),
        };
        (names[scope].entity, names[scope].outer) = (Entity::Broken, Some(family));
        self.ask(|typer| {
            typer.declare_names(&process.parts, scope);
            typer.declare_member(&Instance { process, number: 0, indices: Vec::new(), scope })
        });
        scope
    }

    fn states(&mut self, process: &'a Process, scope: NodeId) {
        for Name { text, span } in &process.states {
            if let Some(referent) = self.region(region(text), scope) {
                self.declare_as(region(text), *span, referent, Nature::State);
            }
        }
    }

    fn region(&self, name: &'a str, scope: NodeId) -> Option<Referent> {
        let node = &self.typer.names[self.typer.names.child(scope, Key::Field(name))?];
        matches!(node.entity, Entity::Region { .. }).then_some(Referent::Declared(node.span))
    }

    fn state(&mut self, Name { text, span }: &'a Name, scope: NodeId) {
        if let Some(referent) = self.region(region(text), scope) {
            self.mention(region(text), *span, referent);
        }
    }

    fn arc(&mut self, arc: &'a Arc, scope: NodeId) {
        if let Some(name) = &arc.name {
            self.declare(name, Nature::Arc);
        }
        self.state(&arc.source, scope);
        self.state(&arc.target, scope);
        let ends = arc.guard.iter().chain(arc.assignments.iter().map(|one| &one.value));
        let extent = ends.fold(arc.source.span, |extent, last| extent.to(last.span));
        let inner = self.binders(&arc.parameters, extent, scope);
        self.expressions(&arc.guard, inner);
        self.assignments(&arc.assignments, inner);
        self.index.gaps.extend(arc.open.as_ref().map(|open| open.span));
    }
}
