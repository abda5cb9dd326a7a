//! A `.skel` program in typed form: its names, members, initial values, fairness and properties.

use rustc_hash::FxHashMap;

use super::access::exclusive_access;
use super::apply::defined_name;
use super::family::{Instance, outline};
use super::model::{Composition, Role, Statement, TypedModel};
use super::names::{Entity, Key, NodeId, ROOT};
use super::term::{Kind, Reads, TermId};
use super::typer::{Equation, Result, Typer, refuse};
use super::value::{Place, Value};
use crate::diagnostic::{self, ErrorKind, Source};
use crate::syntax::skel::{self, Declaration, Part, Program};
use crate::syntax::smv::Moment;
use crate::syntax::tree::{Expression, Name, NamedType, Specification};

/// The name of the property that every program has.
pub const DEADLOCK_FREE: &str = "deadlock_free";

/// Where a probe is read, which is an expression that is no part of the program. Processes and arcs
/// are given by their places.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scope {
    Program,
    Process(usize),
    /// It has the arc's parameters too.
    Arc {
        process: usize,
        arc: usize,
    },
}

impl From<Option<usize>> for Scope {
    fn from(process: Option<usize>) -> Scope {
        process.map_or(Scope::Program, Scope::Process)
    }
}

/// The term of a probe for each member of its process, and within that for each value of its arc's
/// parameters. `None` if it is an error, mixes truth values with integers, uses `next`, or is no
/// single value.
pub type Probed = Option<Vec<TermId>>;

/// Reads a program, with the values of these `CONST`s replaced.
pub fn read_program(
    source: &Source,
    constants: &[(&str, &str)],
) -> diagnostic::Result<(TypedModel, Program)> {
    let mut parsed = skel::recover_program(source.text());
    let defined = constants.iter().try_for_each(|(name, value)| parsed.tree.define(name, value));
    // A syntax error may be why a constant is missing.
    if parsed.errors.is_empty() {
        defined?;
    }
    let (model, _) = Typer::after_parsing(source, &parsed).program(&parsed.tree, &[])?;
    Ok((model, parsed.tree))
}

pub fn program(source: &Source, program: &Program) -> diagnostic::Result<TypedModel> {
    Typer::new(source).program(program, &[]).map(|(model, _)| model)
}

/// The program, and the terms of `probes` in it.
pub fn probed(
    source: &Source,
    program: &Program,
    probes: &[(impl Into<Scope> + Copy, &Expression)],
) -> diagnostic::Result<(TypedModel, Vec<Probed>)> {
    let probes = Vec::from_iter(probes.iter().map(|&(scope, probe)| (scope.into(), probe)));
    Typer::new(source).program(program, &probes)
}

/// The program, in which nothing is taken for a constant because of the types of these variables.
pub(super) fn with_unbounded(
    source: &Source,
    program: &Program,
    variables: Vec<String>,
) -> diagnostic::Result<TypedModel> {
    let mut typer = Typer::new(source);
    typer.unbounded = variables;
    typer.program(program, &[]).map(|(model, _)| model)
}

fn declarations(parts: &[Part]) -> impl Iterator<Item = &Declaration> {
    parts
        .iter()
        .flat_map(|part| if let Part::Variables(variables) = part { &variables[..] } else { &[] })
}

fn types(parts: &[Part]) -> impl Iterator<Item = &NamedType> {
    parts.iter().flat_map(|part| if let Part::Types(types) = part { &types[..] } else { &[] })
}

impl<'a> Typer<'a> {
    fn program(
        self,
        program: &'a Program,
        probes: &[(Scope, &'a Expression)],
    ) -> diagnostic::Result<(TypedModel, Vec<Probed>)> {
        let built_in = exclusive_access(program);
        Typer::program_with(self, program, built_in.as_ref(), probes)
    }

    fn program_with(
        mut self,
        program: &'a Program,
        exclusive_access: Option<&'a Specification>,
        probes: &[(Scope, &'a Expression)],
    ) -> diagnostic::Result<(TypedModel, Vec<Probed>)> {
        self.is_program = true;
        let instances =
            self.recording(ROOT, |this| this.declare_program(program)).unwrap_or_default();
        for (member, &Instance { process, scope, .. }) in instances.iter().enumerate() {
            self.add_parts(&process.parts, scope);
            self.attempt(scope, |this| this.add_arcs(process, member, scope));
        }
        self.add_parts(&program.parts, ROOT);
        if let Some(&span) = self.property_names.get(&(ROOT, DEADLOCK_FREE.to_string())) {
            let text = format!("every program has the property `{DEADLOCK_FREE}` already");
            self.report(ErrorKind::Name.at(span, text).help("choose another name"), ROOT);
        }
        if let Some(invariant) = exclusive_access {
            self.add_exclusive_access(program, invariant);
        }
        let mut scopes = FxHashMap::default();
        let terms = probes.iter().map(|&(scope, probe)| {
            let scopes = scopes.entry(scope).or_insert_with(|| self.scopes(scope, &instances));
            scopes.as_ref()?.iter().map(|&scope| self.probe(probe, scope)).collect()
        });
        let terms = terms.collect();
        Ok((self.finish()?, terms))
    }

    pub fn declare_program(&mut self, program: &'a Program) -> Result<Vec<Instance<'a>>> {
        types(&program.parts)
            .for_each(|one| self.attempt(ROOT, |this| this.declare_type_name(one)));
        self.declare_names(&program.parts, ROOT);
        program.processes().for_each(|process| self.collect_symbols_of(&process.family, ROOT));
        let locals = program.processes().flat_map(|process| declarations(&process.parts));
        locals.for_each(|local| self.collect_symbols(&local.of));
        // No variable has a type yet, so a constant that reads one is refused.
        for part in &program.parts {
            if let Part::Constants(constants) = part {
                constants.iter().for_each(|constant| self.add_constant(&constant.name));
            }
        }
        for NamedType { name, .. } in types(&program.parts) {
            self.attempt(ROOT, |this| this.named_shape(&name.text, name.span).map(drop));
        }
        let mut instances = Vec::new();
        for (number, process) in program.processes().enumerate() {
            self.attempt(ROOT, |this| this.declare_family(process, number, &mut instances));
        }
        // The scheduler's input has one more value, for the step in which nothing moves.
        let scheduler = self.hidden_variable(ROOT, instances.len() + 1, Role::Input)?;
        self.declare_types(&program.parts, ROOT);
        let members = instances.iter().enumerate().map(|(code, instance)| {
            self.movers.insert(instance.scope, (scheduler, code));
            self.declare_member(instance)
        });
        let members = members.collect::<Result<_>>()?;
        let processes = program.processes().map(outline).collect();
        self.model.composition = Composition::Interleaved { scheduler, processes, members };
        Ok(instances)
    }

    fn add_constant(&mut self, name: &'a Expression) {
        if name.as_name().is_none() {
            let error = ErrorKind::Syntax.at(name.span, "a `CONST` has no parameters");
            self.report(error.help("write it under `DEFINE`"), ROOT);
        } else if let Ok(Value::Term(term)) = self.value(name, ROOT)
            && let Kind::Definition(id, _) = self.term_at(term).kind
        {
            self.model.provenance.constants.push(id);
        }
    }

    pub fn declare_names(&mut self, parts: &'a [Part], scope: NodeId) {
        for part in parts {
            if let Part::Constants(definitions) | Part::Definitions(definitions) = part {
                definitions
                    .iter()
                    .for_each(|definition| self.declare_definition(definition, scope));
            }
        }
        for Declaration { name, of, .. } in declarations(parts) {
            self.collect_symbols(of);
            self.attempt(scope, |this| this.declare_name(scope, name, Entity::Pending).map(drop));
        }
    }

    pub fn declare_name(
        &mut self,
        scope: NodeId,
        name: &'a Name,
        entity: Entity<'a>,
    ) -> Result<NodeId> {
        Ok(self.names.declare(scope, Key::Field(&name.text), name.span, entity)?)
    }

    /// The node of a variable, unless its name was taken.
    fn declared(&self, name: &'a Name, scope: NodeId) -> Option<NodeId> {
        self.names
            .child(scope, Key::Field(&name.text))
            .filter(|&node| self.names[node].span == name.span)
    }

    pub fn declare_types(&mut self, parts: &'a [Part], scope: NodeId) {
        for Declaration { name, of, .. } in declarations(parts) {
            if let Some(node) = self.declared(name, scope)
                && matches!(self.names[node].entity, Entity::Pending)
            {
                self.declare_typed(node, of, Role::State, scope);
            }
        }
    }

    fn add_parts(&mut self, parts: &'a [Part], scope: NodeId) {
        for part in parts {
            match part {
                Part::Variables(variables) => variables
                    .iter()
                    .for_each(|one| self.attempt(scope, |this| this.add_initial_value(one, scope))),
                Part::Definitions(definitions) => definitions.iter().for_each(|definition| {
                    self.attempt(scope, |this| this.add_program_definition(&definition.name, scope))
                }),
                _ => self.attempt(scope, |this| this.add_clause(part, scope)),
            }
        }
    }

    /// Unlike in SMV, its name is looked up, so that it cannot be a member of an enumeration too.
    fn add_program_definition(&mut self, name: &'a Expression, scope: NodeId) -> Result<()> {
        let defined = defined_name(name);
        let place = self.place(defined, scope)?;
        match (place, defined.as_name().and_then(|name| self.types.get(name))) {
            _ if defined == name => return self.add_definition(name, scope),
            (_, Some(rival)) => {
                let text = format!("`{defined}` is both a type and a definition with parameters");
                let error = ErrorKind::Name.at(defined.span, text);
                return refuse(error.note(rival.written.name.span, "the type"));
            }
            (Place::Node(function), _) => self.check_function(function),
            _ => {}
        }
        Ok(())
    }

    fn add_clause(&mut self, part: &'a Part, scope: NodeId) -> Result<()> {
        let statement = match part {
            Part::Initial(condition) => Statement::Constraint(
                Moment::Initially,
                self.constraint(Moment::Initially, condition, scope)?,
                0,
            ),
            Part::Justice(condition) => Statement::Justice(self.fairness(condition, scope)?),
            Part::Compassion(pair) => {
                let [request, response] = pair.each_ref().map(|side| self.fairness(side, scope));
                Statement::Compassion([request?, response?])
            }
            Part::Specification(stated) => return self.add_property(stated, scope),
            _ => return Ok(()),
        };
        self.model.statements.push(statement);
        Ok(())
    }

    fn add_initial_value(
        &mut self,
        Declaration { name, initial, .. }: &'a Declaration,
        scope: NodeId,
    ) -> Result<()> {
        let Some(target) = self.declared(name, scope) else { return Ok(()) };
        let Some(value) = initial else { return self.start_empty(target) };
        let whole = self.assigned_whole(Equation { target, value, scope, span: name.span })?;
        self.start_with(target, &whole, name.span.to(value.span))
    }

    /// One for each member and each value of the parameters.
    fn scopes(&mut self, scope: Scope, instances: &[Instance<'a>]) -> Option<Vec<NodeId>> {
        let members = |process| instances.iter().filter(move |one| one.number == process);
        match scope {
            Scope::Program => Some(vec![ROOT]),
            Scope::Process(process) => Some(members(process).map(|one| one.scope).collect()),
            Scope::Arc { process, arc } => {
                let bindings = members(process).map(|one| {
                    self.tentatively(|this| {
                        this.bindings(&one.process.arcs[arc].parameters, one.scope)
                    })
                });
                let bindings = bindings.collect::<Option<Vec<_>>>()?;
                Some(bindings.into_iter().flatten().map(|(_, scope)| scope).collect())
            }
        }
    }

    fn probe(&mut self, expression: &'a Expression, scope: NodeId) -> Option<TermId> {
        let value = self.tentatively(|this| this.value(expression, scope))?;
        let (term, _) = self.single(&value)?;
        (!self.term_at(term).reads.has(Reads::NEXT)).then_some(term)
    }
}
