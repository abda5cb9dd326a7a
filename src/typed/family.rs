//! The members of a process, with their scopes, states and variables.

use rustc_hash::{FxHashMap, FxHashSet};

use super::constant::Constant;
use super::model::{Member, Process, Role, WrittenArc};
use super::names::{Entity, Key, NodeId, ROOT};
use super::term::VariableId;
use super::typer::{Result, Typer};
use super::types::Type;
use crate::diagnostic::{ErrorKind, ceilings};
use crate::syntax::skel::{self, region};
use crate::syntax::tree::Name;

/// A member of a process while it is typed.
pub struct Instance<'a> {
    pub process: &'a skel::Process,
    /// The place of its process.
    pub number: usize,
    pub indices: Vec<Constant>,
    pub scope: NodeId,
}

pub fn outline(process: &skel::Process) -> Process {
    let written = |arc: &skel::Arc| WrittenArc {
        scheduling: arc.scheduling,
        name: arc.name.as_ref().map(|name| name.text.clone()),
        parameters: arc.parameters.iter().map(|one| one.index.text.clone()).collect(),
        source: arc.source.span,
        target: arc.target.span,
        guard: arc.guard.as_ref().map(|guard| guard.span),
    };
    Process {
        name: process.name.clone(),
        scheduling: process.scheduling,
        states: process.states.clone(),
        is_final: final_states(process),
        arcs: process.arcs.iter().map(written).collect(),
    }
}

/// Those that are the source of no arc, among the states that the process lists.
fn final_states(process: &skel::Process) -> Vec<bool> {
    let mut sources = FxHashSet::from_iter([""]);
    for arc in &process.arcs {
        if arc.source.text == "*" || arc.target.text == "*" {
            sources.extend(process.ends(arc).iter().map(|&(at, _)| &process.states[at].text[..]));
        } else {
            sources.insert(&arc.source.text);
        }
    }
    process.states.iter().map(|state| !sources.contains(&state.text[..])).collect()
}

impl<'a> Typer<'a> {
    pub fn declare_family(
        &mut self,
        process: &'a skel::Process,
        number: usize,
        instances: &mut Vec<Instance<'a>>,
    ) -> Result<()> {
        let whole = self.declare_name(ROOT, &process.name, Entity::Pending)?;
        let mut members = Vec::new();
        self.declare_members(process, whole, &[], &mut members)
            .inspect_err(|_| self.names[whole].entity = Entity::Broken)?;
        for (indices, scope) in members {
            self.names[scope].entity = Entity::Instance { is_process: false };
            self.declare_names(&process.parts, scope);
            process.arcs.iter().for_each(|arc| self.collect_symbols_of(&arc.parameters, scope));
            instances.push(Instance { process, number, indices, scope });
        }
        Ok(())
    }

    /// Adds the members whose first indices are `known`, and which `node` holds.
    fn declare_members(
        &mut self,
        process: &'a skel::Process,
        node: NodeId,
        known: &[Constant],
        members: &mut Vec<(Vec<Constant>, NodeId)>,
    ) -> Result<()> {
        let binder = process.family.get(known.len());
        let scope = binder.map_or(node, |binder| self.names.inner_scope(ROOT, binder.index.span));
        self.names[scope].outer = Some(ROOT);
        let mut earlier = process.family.iter().zip(known);
        earlier.try_for_each(|(binder, value)| self.bind(scope, &binder.index, value))?;
        let Some(binder) = binder else {
            members.push((known.to_vec(), scope));
            return Ok(ceilings::INDEX_VALUES.admit(members.len(), process.name.span)?);
        };
        let indices = self.indices_of(binder, scope)?;
        for (key, value) in (self.declare_array(node, &indices)..).zip(indices.values()) {
            let selector = format!("[{}]", value.spelling(&self.model.symbols));
            let part = self.names.declare_part(node, (key, &selector), Entity::Pending)?;
            self.declare_members(process, part, &[known, &[value]].concat(), members)?;
        }
        Ok(())
    }

    /// A variable over `0..values` that no expression can name. It is called as its scope is.
    pub fn hidden_variable(
        &mut self,
        scope: NodeId,
        values: usize,
        role: Role,
    ) -> Result<VariableId> {
        let node = self.names.ensure(scope, Key::Field(""), self.names[scope].span);
        let id = self.declare_variable(node, Type::Range(0, values as i128 - 1), role)?;
        self.model.variables[id].name.clone_from(&self.names[scope].path);
        Ok(id)
    }

    pub fn declare_member(&mut self, instance: &Instance<'a>) -> Result<Member> {
        let &Instance { process, number, ref indices, scope } = instance;
        let state = self.hidden_variable(scope, process.states.len(), Role::State)?;
        if process.has_states() {
            self.declare_states(&process.states, state, scope);
        } else {
            self.model.variables[state].name.clear();
        }
        self.declare_types(&process.parts, scope);
        let (name, locals) =
            (self.names[scope].path.clone(), (state + 1..self.nodes.len()).collect());
        Ok(Member { name, process: number, indices: indices.clone(), state, locals })
    }

    fn declare_states(&mut self, states: &'a [Name], state: VariableId, scope: NodeId) {
        let mut listed = FxHashMap::default();
        for (code, Name { text, span }) in states.iter().enumerate() {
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
    }
}
