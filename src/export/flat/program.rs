//! The variables, members and arcs of a flat program.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::term::Term;
use super::value::Value;
use crate::syntax::build::{self, all, any, boolean};
use crate::syntax::skel::Scheduling;
use crate::syntax::tree::{Expression, Specification, Type};
use crate::typed::Sort;

#[derive(Default)]
pub struct FlatProgram {
    /// One for each scalar part of a variable, and one for each member that lists states.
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
    pub compassion: Vec<[Expression; 2]>,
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
    /// The variable that holds one of `states`, unless the process lists none.
    pub state: Option<usize>,
    pub states: Vec<String>,
    /// Beside each state: whether the process may end there.
    pub is_final: Vec<bool>,
    /// With those whose guard is `FALSE`.
    pub arcs: Vec<Arc>,
    /// What the scheduler owes each fair arc, and the places among `arcs` that it has become.
    pub fair_arcs: Vec<(Scheduling, Range<usize>)>,
}

/// An arc with one value for each parameter, one pair of ends, and one of each set of records.
#[derive(Clone)]
pub struct Arc {
    /// Its place among the arcs of its process.
    pub written: usize,
    /// The values of its parameters, as the program spells them.
    pub arguments: Vec<String>,
    /// As in `Home.take(2)`, if it has a name or parameters.
    pub caption: Option<String>,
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

impl Arc {
    /// Its guard is not `FALSE`.
    pub fn is_possible(&self) -> bool {
        build::as_boolean(&self.guard) != Some(false)
    }
}

impl Member {
    pub fn possible_arcs(&self) -> impl Iterator<Item = &Arc> {
        self.arcs.iter().filter(|arc| arc.is_possible())
    }
}

impl FlatProgram {
    pub fn is_at(&self, member: &Member, state: usize) -> Expression {
        member.state.map_or(boolean(true), |variable| {
            self.variables[variable].term().equals(Term::symbol(&member.states[state]))
        })
    }

    /// The symbol that an identifier stands for.
    pub fn symbol_of<'a>(&'a self, identifier: &'a str) -> &'a str {
        let known = self.identifiers.iter().find(|(_, own)| *own == identifier);
        known.map_or(identifier, |(symbol, _)| symbol)
    }

    /// The states and the members of enumerations, each once.
    pub fn all_symbols(&self) -> Vec<&str> {
        let states = self.members.iter().flat_map(|member| &member.states);
        let mut seen = FxHashSet::default();
        states.chain(&self.symbols).map(String::as_str).filter(|&one| seen.insert(one)).collect()
    }

    pub fn all_final(&self) -> Expression {
        all(self.members.iter().map(|member| {
            let finals = (0..member.states.len()).filter(|&state| member.is_final[state]);
            any(finals.map(|state| self.is_at(member, state)))
        }))
    }

    /// That one of these arcs of the member is enabled.
    pub fn is_enabled(&self, member: &Member, arcs: &[Arc]) -> Expression {
        any(arcs.iter().map(|arc| all([self.is_at(member, arc.source), arc.guard.clone()])))
    }

    /// Whether it has fairness clauses, which unlike a fair scheduler may be impossible to meet.
    pub fn has_assumptions(&self) -> bool {
        !self.justice.is_empty() || !self.compassion.is_empty()
    }
}
