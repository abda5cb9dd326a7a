//! A `.skel` program in typed form: its names, members, initial values, fairness and properties.

use rustc_hash::FxHashMap;

use super::model::{
    ArcSpans, Assignment, Composition, Member, Process, Role, Statement, TypedModel,
};
use super::names::{Entity, Key, NodeId, ROOT};
use super::term::{Kind, Reads, TermId, VariableId};
use super::typer::{Equation, Result, Typer};
use super::types::Type;
use super::value::Value;
use crate::diagnostic::{self, ErrorKind, Source};
use crate::syntax::skel::{self, Declaration, Part, Program, region};
use crate::syntax::smv::Moment;
use crate::syntax::tree::{Expression, Name};

/// The name of the property that every program has.
pub const DEADLOCK_FREE: &str = "deadlock_free";

/// An expression that is no part of a program, and the process in whose scope it is read; `None`
/// for the program's own.
pub type Probe<'a> = (Option<usize>, &'a Expression);

/// The term of a probe for each member of its process. `None` if it is an error, mixes truth values
/// with integers, uses `next`, or is no single value.
pub type Probed = Option<Vec<TermId>>;

/// A member of a process while it is typed.
#[derive(Clone, Copy)]
struct Instance<'a> {
    process: &'a skel::Process,
    /// The place of its process.
    number: usize,
    index: Option<i128>,
    scope: NodeId,
}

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
    probed(source, program, &[]).map(|(model, _)| model)
}

/// The program, and the terms of `probes` in it.
pub fn probed(
    source: &Source,
    program: &Program,
    probes: &[Probe],
) -> diagnostic::Result<(TypedModel, Vec<Probed>)> {
    Typer::new(source).program(program, probes)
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

fn outline(process: &skel::Process) -> Process {
    let spans = |arc: &skel::Arc| ArcSpans {
        source: arc.source.span,
        target: arc.target.span,
        guard: arc.guard.as_ref().map(|guard| guard.span),
    };
    Process {
        name: process.name.clone(),
        scheduling: process.scheduling,
        states: process.states.clone(),
        arcs: process.arcs.iter().map(spans).collect(),
    }
}

impl<'a> Typer<'a> {
    fn program(
        mut self,
        program: &'a Program,
        probes: &[Probe<'a>],
    ) -> diagnostic::Result<(TypedModel, Vec<Probed>)> {
        self.is_program = true;
        let instances =
            self.recording(ROOT, |this| this.declare_program(program)).unwrap_or_default();
        for (member, &Instance { process, scope, .. }) in instances.iter().enumerate() {
            self.add_parts(&process.parts, scope);
            self.add_arcs(process, member, scope);
        }
        self.add_parts(&program.parts, ROOT);
        if let Some(&span) = self.property_names.get(&(ROOT, DEADLOCK_FREE.to_string())) {
            let text = format!("every program has the property `{DEADLOCK_FREE}` already");
            self.report(ErrorKind::Name.at(span, text).help("choose another name"), ROOT);
        }
        let terms = probes.iter().map(|&probe| self.probe(probe, &instances)).collect();
        Ok((self.finish()?, terms))
    }

    fn declare_program(&mut self, program: &'a Program) -> Result<Vec<Instance<'a>>> {
        self.declare_names(&program.parts, ROOT);
        let locals = program.processes().flat_map(|process| declarations(&process.parts));
        locals.for_each(|local| self.collect_symbols(&local.of));
        // No variable has a type yet, so a constant that reads one is refused.
        for part in &program.parts {
            if let Part::Constants(constants) = part {
                constants.iter().for_each(|constant| self.add_constant(&constant.name));
            }
        }
        let mut instances = Vec::new();
        for (number, process) in program.processes().enumerate() {
            self.attempt(ROOT, |this| this.declare_family(process, number, &mut instances));
        }
        // The scheduler's input has one more value, for the step in which nothing moves.
        let scheduler = self.hidden_variable(ROOT, instances.len() + 1, Role::Input)?;
        self.declare_types(&program.parts, ROOT);
        let members = instances.iter().enumerate().map(|(code, &instance)| {
            self.movers.insert(instance.scope, (scheduler, code));
            self.declare_member(instance)
        });
        let members = members.collect::<Result<_>>()?;
        let processes = program.processes().map(outline).collect();
        self.model.composition = Composition::Interleaved { scheduler, processes, members };
        Ok(instances)
    }

    fn add_constant(&mut self, name: &'a Expression) {
        if let Ok(Value::Term(term)) = self.value(name, ROOT)
            && let Kind::Definition(id, _) = self.term_at(term).kind
        {
            self.model.provenance.constants.push(id);
        }
    }

    fn declare_names(&mut self, parts: &'a [Part], scope: NodeId) {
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

    fn declare_name(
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

    fn declare_types(&mut self, parts: &'a [Part], scope: NodeId) {
        for Declaration { name, of, .. } in declarations(parts) {
            if let Some(node) = self.declared(name, scope)
                && matches!(self.names[node].entity, Entity::Pending)
            {
                self.declare_typed(node, of, Role::State, scope);
            }
        }
    }

    fn declare_family(
        &mut self,
        process: &'a skel::Process,
        number: usize,
        instances: &mut Vec<Instance<'a>>,
    ) -> Result<()> {
        let (first, member) = (instances.len(), Entity::Instance { is_process: false });
        if let Some(family) = &process.family {
            let indices = self.recording(ROOT, |this| this.indices(family, ROOT));
            let array = |indices: &std::ops::RangeInclusive<i128>| Entity::Array {
                low: *indices.start(),
                high: *indices.end(),
            };
            let node = self.declare_name(
                ROOT,
                &process.name,
                indices.as_ref().map_or(Entity::Broken, array),
            )?;
            for index in indices? {
                let scope =
                    self.names.declare(node, Key::Index(index), process.name.span, member)?;
                self.declare_name(scope, &family.index, Entity::Index(index))?;
                instances.push(Instance { process, number, index: Some(index), scope });
            }
        } else {
            let scope = self.declare_name(ROOT, &process.name, member)?;
            instances.push(Instance { process, number, index: None, scope });
        }
        for &Instance { scope, .. } in &instances[first..] {
            self.names[scope].outer = Some(ROOT);
            self.declare_names(&process.parts, scope);
        }
        Ok(())
    }

    /// A variable over `0..values` that no expression can name. It is called as its scope is.
    fn hidden_variable(&mut self, scope: NodeId, values: usize, role: Role) -> Result<VariableId> {
        let node = self.names.ensure(scope, Key::Field(""), self.names[scope].span);
        let id = self.declare_variable(node, Type::Range(0, values as i128 - 1), role)?;
        self.model.variables[id].name.clone_from(&self.names[scope].path);
        Ok(id)
    }

    fn declare_member(
        &mut self,
        Instance { process, number, index, scope }: Instance<'a>,
    ) -> Result<Member> {
        let state = self.hidden_variable(scope, process.states.len(), Role::State)?;
        let mut listed = FxHashMap::default();
        for (code, Name { text, span }) in process.states.iter().enumerate() {
            if let Some(first) = listed.insert(text, *span) {
                let error = ErrorKind::Name.at(*span, format!("`{text}` is listed twice"));
                self.report(error.note(first, "first here"), ROOT);
            }
            let name = region(text);
            let copies = self.regions.entry((state, name)).or_default();
            copies.push(code);
            if copies.len() == 1 {
                let entity = Entity::Region { state, name };
                self.attempt(ROOT, |this| {
                    Ok(this.names.declare(scope, Key::Field(name), *span, entity).map(drop)?)
                });
            }
        }
        self.declare_types(&process.parts, scope);
        let (name, locals) =
            (self.names[scope].path.clone(), (state + 1..self.nodes.len()).collect());
        Ok(Member { name, process: number, index, state, locals })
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
        self.place(name, scope)?;
        self.add_definition(name, scope)
    }

    fn add_clause(&mut self, part: &'a Part, scope: NodeId) -> Result<()> {
        let statement = match part {
            Part::Initial(condition) => Statement::Constraint(
                Moment::Initially,
                self.constraint(Moment::Initially, condition, scope)?,
                0,
            ),
            Part::Justice(condition) => Statement::Justice(self.fairness(condition, scope)?),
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
        let (Some(value), Some(target)) = (initial, self.declared(name, scope)) else {
            return Ok(());
        };
        let (equation, span) =
            (Equation { target, value, scope, span: name.span }, name.span.to(value.span));
        for variable in self.names.variables_of(target) {
            let value = self.assigned(variable, equation)?;
            self.require_state(value, "an initial value")?;
            let assignment =
                Assignment { variable, moment: Moment::Initially, process: 0, value, span };
            self.model.statements.push(Statement::Assignment(assignment));
        }
        Ok(())
    }

    fn probe(&mut self, (process, expression): Probe<'a>, instances: &[Instance]) -> Probed {
        let own = instances.iter().filter(|instance| Some(instance.number) == process);
        let scopes = own.map(|instance| instance.scope).chain(process.is_none().then_some(ROOT));
        let term = |scope| {
            let value = self.tentatively(|this| this.value(expression, scope))?;
            self.single(&value)
                .map(|(term, _)| term)
                .filter(|&term| !self.term_at(term).reads.has(Reads::NEXT))
        };
        scopes.map(term).collect()
    }
}
