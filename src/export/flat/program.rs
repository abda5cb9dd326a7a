//! The variables, members and arcs of a flat program.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::term::Term;
use super::value::Value;
use crate::syntax::build::{self, all, any};
use crate::syntax::skel::Scheduling;
use crate::syntax::tree::{Expression, Specification, Type};
use crate::typed::Sort;

#[derive(Default)]
pub struct FlatProgram {
    /// One for each cell of an array, and one for the state of each member.
    pub variables: Vec<Variable>,
    /// The members of all enumerations, even of those that only an empty family declares.
    pub symbols: Vec<String>,
    /// The identifier of each of those, by the name that the program gives it.
    pub(super) identifiers: FxHashMap<String, String>,
    /// Each comes after those that it reads.
    pub definitions: Vec<(String, Expression)>,
    pub definition_sorts: Vec<Sort>,
    pub members: Vec<Member>,
    /// What holds at the start, beside the initial values.
    pub initial: Vec<Expression>,
    pub justice: Vec<Expression>,
    /// In the program's order. The process of an `EX{P}` is a member's name.
    pub properties: Vec<Specification>,
}

pub struct Variable {
    pub name: String,
    /// As the program calls it: `P[2].wants`.
    pub path: String,
    /// No array, and with literal bounds.
    pub of: Type,
    pub sort: Sort,
    pub initial: Option<Value>,
}

/// A process, or one member of a family.
pub struct Member {
    pub name: String,
    /// As the program calls it: `P[2]`.
    pub path: String,
    pub scheduling: Scheduling,
    /// The variable that holds one of `states`.
    pub state: usize,
    pub states: Vec<String>,
    /// With those whose guard is `FALSE`, since their source is not final.
    pub arcs: Vec<Arc>,
}

pub struct Arc {
    /// A place among the member's states.
    pub source: usize,
    pub target: usize,
    pub guard: Expression,
    /// What each variable that it may write becomes.
    pub assignments: BTreeMap<usize, Value>,
}

impl Variable {
    pub fn term(&self) -> Term {
        Term::new(build::name(&self.name), self.sort)
    }
}

impl Member {
    /// Those whose guard is not `FALSE`.
    pub fn possible_arcs(&self) -> impl Iterator<Item = &Arc> {
        self.arcs.iter().filter(|arc| build::as_boolean(&arc.guard) != Some(false))
    }
}

impl FlatProgram {
    pub fn is_at(&self, member: &Member, state: usize) -> Expression {
        self.variables[member.state].term().equals(Term::symbol(&member.states[state]))
    }

    pub fn identifier_of<'a>(&'a self, symbol: &'a str) -> &'a str {
        self.identifiers.get(symbol).map_or(symbol, String::as_str)
    }

    /// The states and the members of enumerations, each once.
    pub fn all_symbols(&self) -> Vec<&str> {
        let states = self.members.iter().flat_map(|member| &member.states);
        let mut seen = FxHashSet::default();
        states.chain(&self.symbols).map(String::as_str).filter(|&one| seen.insert(one)).collect()
    }

    /// Every member is in a state that is the source of no arc.
    pub fn all_final(&self) -> Expression {
        all(self.members.iter().map(|member| {
            let is_source = |state: &usize| member.arcs.iter().any(|arc| arc.source == *state);
            let finals = (0..member.states.len()).filter(|state| !is_source(state));
            any(finals.map(|state| self.is_at(member, state)))
        }))
    }

    pub fn is_enabled(&self, member: &Member) -> Expression {
        any(member.arcs.iter().map(|arc| all([self.is_at(member, arc.source), arc.guard.clone()])))
    }

    pub fn deadlock_free(&self) -> Expression {
        any(self.members.iter().map(|member| self.is_enabled(member)).chain([self.all_final()]))
    }
}
