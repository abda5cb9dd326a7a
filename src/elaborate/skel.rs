//! A `.skel` program as a model: its names, initial values, fairness and properties.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::assign::Equation;
use super::cycles::check_assignments;
use super::encoding::Encoding;
use super::names::{Entity, Key, NodeId, ROOT};
use super::probe::{Probe, Reading};
use super::resolve::Place;
use super::{Context, Elaborator, vector};
use crate::diagnostic::{ErrorKind, Result, Source, Span};
use crate::model::{
    Condition, Domain, Fault, Member, Model, Occasion, Property, Question, Role, Rule, Skeleton,
    Step, Time, Value, VariableId, Wire,
};
use crate::syntax::skel::{Declaration, Part, Process, Program, Scheduling, region};
use crate::syntax::smv::Moment;

pub const DEADLOCK_FREE: &str = "deadlock_free";

/// A member of a process while it is elaborated.
#[derive(Clone, Copy)]
pub struct Running<'a> {
    pub process: &'a Process,
    pub scope: NodeId,
}

pub fn skel(source: &Source, program: Arc<Program>) -> Result<Model> {
    probed(source, program, &[]).map(|(model, _)| model)
}

/// The model, and what each of `probes` reads in it.
pub fn probed(
    source: &Source,
    program: Arc<Program>,
    probes: &[Probe],
) -> Result<(Model, Vec<Option<Vec<Reading>>>)> {
    let mut elaborator = Elaborator::new(source);
    elaborator.is_program = true;
    let (running, members) = elaborator.declare_program(&program)?;
    let has_justice = program.parts.iter().any(|part| matches!(part, Part::Justice(_)));
    let mut skeleton =
        Skeleton { program: program.clone(), members, arrows: Vec::new(), has_justice };
    for (number, &running) in running.iter().enumerate() {
        elaborator.add_parts(&running.process.parts, running.scope)?;
        elaborator.inside(running.scope, |this| this.add_arcs(running, number, &mut skeleton))?;
        elaborator.add_scheduling(running.process, number, &skeleton);
    }
    elaborator.add_parts(&program.parts, ROOT)?;
    elaborator.add_deadlock(&skeleton)?;
    elaborator.check_depth()?;
    let readings =
        probes.iter().map(|&probe| elaborator.probe(probe, &running, &skeleton.members)).collect();
    let model = Model { skeleton: Some(skeleton), ..elaborator.finish() };
    check_assignments(&model.vocabulary, model.initial.iter(), Time::Present)?;
    Ok((model, readings))
}

fn declarations(parts: &[Part]) -> impl Iterator<Item = &Declaration> {
    parts
        .iter()
        .flat_map(|part| if let Part::Variables(variables) = part { &variables[..] } else { &[] })
}

impl<'a> Elaborator<'a> {
    fn declare_program(&mut self, program: &'a Program) -> Result<(Vec<Running<'a>>, Vec<Member>)> {
        self.declare_names(&program.parts, ROOT)?;
        program
            .processes()
            .flat_map(|process| declarations(&process.parts))
            .for_each(|local| self.collect_symbols(&local.of));
        // No variable has a type yet, so a constant that reads one is refused.
        for part in &program.parts {
            if let Part::Constants(constants) = part {
                constants.iter().try_for_each(|constant| {
                    self.term(&constant.name, Context::present(ROOT)).map(drop)
                })?;
            }
        }
        let mut running = Vec::new();
        for (number, process) in program.processes().enumerate() {
            running.extend(
                self.declare_family(process)?
                    .into_iter()
                    .map(|(scope, index)| (Running { process, scope }, number, index)),
            );
        }
        // The scheduler's input has one more value, for the step in which nothing moves.
        let scheduler = self.hidden_variable(ROOT, running.len() + 1, Role::Input)?;
        self.scheduler = Some(scheduler);
        self.declare_types(&program.parts, ROOT)?;
        let members = running.iter().enumerate().map(|(code, &(running, process, index))| {
            let moves = self.model.vocabulary.has_code(scheduler, code);
            self.movers.insert(running.scope, moves);
            let state = self.declare_states(running)?;
            self.inside(running.scope, |this| {
                this.declare_types(&running.process.parts, running.scope)
            })?;
            let (name, locals) = (
                self.names[running.scope].path.clone(),
                (state + 1..self.declared.len()).collect(),
            );
            Ok(Member { name, process, index, state, locals, moves, is_final: Wire::TRUE })
        });
        let members = members.collect::<Result<_>>()?;
        Ok((running.into_iter().map(|(running, ..)| running).collect(), members))
    }

    fn declare_names(&mut self, parts: &'a [Part], scope: NodeId) -> Result<()> {
        for part in parts {
            if let Part::Constants(definitions) | Part::Definitions(definitions) = part {
                definitions
                    .iter()
                    .try_for_each(|definition| self.define(definition, scope).map(drop))?;
            }
        }
        declarations(parts).try_for_each(|Declaration { name, of, .. }| {
            self.collect_symbols(of);
            self.names.declare(scope, Key::Field(&name.text), name.span, Entity::Pending).map(drop)
        })
    }

    fn declare_types(&mut self, parts: &'a [Part], scope: NodeId) -> Result<()> {
        declarations(parts).try_for_each(|Declaration { name, of, .. }| {
            let node = self.names.ensure(scope, Key::Field(&name.text), name.span);
            self.declare_typed(node, of, Role::State, scope)
        })
    }

    /// The scope of each member, with its index.
    fn declare_family(&mut self, process: &'a Process) -> Result<Vec<(NodeId, Option<i128>)>> {
        let (key, span, instance) = (
            Key::Field(&process.name.text),
            process.name.span,
            Entity::Instance { is_process: false },
        );
        let mut members = Vec::new();
        if let Some(family) = &process.family {
            let indices = self.indices(family, Context::present(ROOT))?;
            let node = self.names.declare(
                ROOT,
                key,
                span,
                Entity::Array { low: *indices.start(), high: *indices.end() },
            )?;
            for index in indices {
                let scope = self.names.declare(node, Key::Index(index), span, instance)?;
                self.names.declare(
                    scope,
                    Key::Field(&family.index.text),
                    family.index.span,
                    Entity::Index(index),
                )?;
                members.push((scope, Some(index)));
            }
        } else {
            members.push((self.names.declare(ROOT, key, span, instance)?, None));
        }
        for &(scope, _) in &members {
            self.names[scope].outer = Some(ROOT);
            self.declare_names(&process.parts, scope)?;
        }
        Ok(members)
    }

    /// A variable over `0..values` that no expression can name.
    fn hidden_variable(&mut self, scope: NodeId, values: usize, role: Role) -> Result<VariableId> {
        let node = self.names.ensure(scope, Key::Field(""), self.names[scope].span);
        let id = self.declare_variable(node, Encoding::Range(0, values as i128 - 1), role)?;
        self.model.vocabulary.variables[id].name.clear();
        Ok(id)
    }

    fn declare_states(&mut self, Running { process, scope }: Running<'a>) -> Result<VariableId> {
        let id = self.hidden_variable(scope, process.states.len(), Role::State)?;
        let variable = &mut self.model.vocabulary.variables[id];
        variable.name.clone_from(&self.names[scope].path);
        variable.domain = Domain::Enumeration(
            process.states.iter().map(|state| Value::Symbol(state.text.as_str().into())).collect(),
        );
        let mut listed = FxHashMap::default();
        for (code, state) in process.states.iter().enumerate() {
            if let Some(first) = listed.insert(&state.text, state.span) {
                return Err(ErrorKind::Name
                    .at(state.span, format!("`{}` is listed twice", state.text))
                    .note(first, "first here"));
            }
            let name = region(&state.text);
            let copies = self.regions.entry((id, name)).or_default();
            copies.push(code);
            if copies.len() == 1 {
                let entity = Entity::Region { state: id, name };
                self.names.declare(scope, Key::Field(name), state.span, entity)?;
            }
        }
        let holds = self.model.vocabulary.has_code(id, 0);
        let code = vector::constant(0, self.model.vocabulary.variables[id].bits.len());
        self.add_rule(
            Moment::Initially,
            Rule {
                holds,
                fault: Fault::NEVER,
                span: process.states[0].span,
                assigns: Some((id, code)),
            },
        );
        Ok(id)
    }

    fn add_parts(&mut self, parts: &'a [Part], scope: NodeId) -> Result<()> {
        let add = |this: &mut Self, part: &'a Part| match part {
            Part::Variables(variables) => {
                variables.iter().try_for_each(|variable| this.add_initial_value(variable, scope))
            }
            Part::Definitions(definitions) => definitions.iter().try_for_each(|definition| {
                this.term(&definition.name, Context::present(scope)).map(drop)
            }),
            Part::Initial(condition) => this.add_constraint(Moment::Initially, condition, scope),
            Part::Justice(condition) => {
                this.fairness(condition, scope).map(|condition| this.model.justice.push(condition))
            }
            Part::Specification(specification) => this.add_property(specification, scope),
            Part::Constants(_) | Part::Process(_) => Ok(()),
        };
        parts.iter().try_for_each(|part| self.inside(scope, |this| add(this, part)))
    }

    fn add_initial_value(
        &mut self,
        Declaration { name, initial, .. }: &'a Declaration,
        scope: NodeId,
    ) -> Result<()> {
        let Some(value) = initial else { return Ok(()) };
        let node = self.names.ensure(scope, Key::Field(&name.text), name.span);
        let equation = Equation { value, scope, array: self.as_array(node), span: name.span };
        for id in self.variables_of(node) {
            let (outcome, uses) =
                self.tracking(|this| this.outcome(id, equation, Time::Present, Time::Present))?;
            self.require_state(uses, "an initial value")?;
            let rule = self.rule(id, outcome, Time::Present, name.span.to(value.span));
            self.add_rule(Moment::Initially, rule);
        }
        Ok(())
    }

    fn add_scheduling(&mut self, process: &Process, member: usize, skeleton: &Skeleton) {
        let own = skeleton.arrows.iter().rev().take_while(|arrow| arrow.member == member);
        let (enabled, moves) =
            (self.circuit().any(own.map(|arrow| arrow.enabled)), skeleton.members[member].moves);
        let condition = |holds| Condition { holds, span: process.name.span };
        match process.scheduling {
            Scheduling::Unfair => {}
            Scheduling::Fair => {
                let served = self.circuit().implies(enabled, moves);
                self.model.justice.push(condition(served));
            }
            Scheduling::StronglyFair => {
                self.model.compassion.push([condition(enabled), condition(moves)])
            }
        }
    }

    /// The step that stays where no arc is enabled, and the property that only final states take it.
    fn add_deadlock(&mut self, skeleton: &Skeleton) -> Result<()> {
        if let Some(&span) = self.property_names.get(&(ROOT, DEADLOCK_FREE.to_string())) {
            return Err(ErrorKind::Name
                .at(span, format!("every program has the property `{DEADLOCK_FREE}` already"))
                .help("choose another name"));
        }
        let can_move = self.circuit().any(skeleton.arrows.iter().map(|arrow| arrow.enabled));
        let rules = vec![Rule {
            holds: !can_move,
            fault: Fault::NEVER,
            span: Span::default(),
            assigns: None,
        }];
        self.model.steps.push(Step {
            chosen_by: self.choosing(skeleton.members.len()),
            rules,
            writes: Vec::new(),
        });
        let all_final = self.circuit().all(skeleton.members.iter().map(|member| member.is_final));
        let question = Question::Invariant(self.circuit().or(can_move, all_final), Occasion::State);
        self.model.properties.push(Property {
            name: Some(DEADLOCK_FREE.to_string()),
            text: "where no arc is enabled, every process is final".to_string(),
            ..Property::implicit(self.model.properties.len() + 1, question)
        });
        Ok(())
    }

    /// The condition on a step that one of the processes at `place` takes it.
    pub fn mover(&mut self, place: Place, span: Span) -> Result<super::Truth> {
        let not_a_process = || {
            ErrorKind::Type
                .at(span, "expected a process")
                .help("name one member of a family, as in `EX{P[1]}`")
        };
        let (choices, fault) = place.choices().map_err(|_| not_a_process())?;
        let mut holds = Wire::FALSE;
        for (chosen, node) in choices {
            let moves = *self.movers.get(&node).ok_or_else(not_a_process)?;
            holds = self.circuit().if_then_else(chosen, moves, holds);
        }
        Ok(super::Truth { holds, fault })
    }
}
