//! A rolled program: columns of scalar cells, functions, and processes whose arcs store into cells.

use super::term::{Binder, BinderId, ColumnId, Domain, Term};
use crate::diagnostic::Span;
use crate::typed::Interval;

#[derive(Clone, Debug, Default)]
pub struct Program {
    /// The name of each symbol.
    pub symbols: Vec<String>,
    /// The integer `CONST`s, with their values.
    pub constants: Vec<(String, i128)>,
    pub columns: Vec<Column>,
    pub functions: Vec<Function>,
    pub processes: Vec<Process>,
}

/// One scalar part of a variable, for all values of the indices that lead to it.
#[derive(Clone, Debug)]
pub struct Column {
    /// The pieces of a cell's path, between which its indices stand: `P`, `.inbox`, `.kind`.
    pub path: Vec<String>,
    /// The indices of its process come first. Then come those of arrays and queues.
    pub dimensions: Vec<Domain>,
    pub of: Domain,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    Shared,
    /// A variable of the process at that place.
    Local(usize),
    /// Which of the states that others test a member is in. It starts at 0.
    State,
    /// A count that is kept up to date, with its value at the start, which reads other columns.
    Tally(Term),
}

/// A `DEFINE` of a single value. One of a process has that one's indices as its first parameters.
#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub parameters: Vec<(BinderId, String)>,
    pub body: Term,
}

#[derive(Clone, Debug)]
pub struct Process {
    pub name: String,
    pub indices: Vec<Binder>,
    /// The named states, in their order. A process that lists none has one, whose name is empty.
    pub regions: Vec<String>,
    /// For each state, numbered copies included, its place among the regions.
    pub states: Vec<usize>,
    pub arcs: Vec<Arc>,
}

#[derive(Clone, Debug)]
pub struct Arc {
    /// Its place among the arcs of its process. An arc with a `*` becomes several.
    pub written: usize,
    pub name: Option<String>,
    pub span: Span,
    pub source: usize,
    pub target: usize,
    /// Those after its `FOR`.
    pub parameters: Vec<Binder>,
    pub guard: Term,
    pub choices: Vec<Choice>,
    /// All of them read the state before the step.
    pub effects: Vec<Effect>,
}

/// A value that the arc takes from a set. From a set of records or queues it is a place, from 0.
#[derive(Clone, Debug)]
pub struct Choice {
    pub binder: Binder,
    /// The code of the set's first member.
    pub first: Term,
    /// That the binder is in the set, or that the choice does not matter.
    pub is_allowed: Term,
}

#[derive(Clone, Debug)]
pub struct Effect {
    /// It is made for each of their values, of which the last runs fastest.
    pub binders: Vec<Binder>,
    pub column: ColumnId,
    pub indices: Vec<Term>,
    pub value: Term,
}

impl Program {
    /// Replaces every term that an arc or a function evaluates.
    pub(super) fn change_terms(&mut self, change: &mut impl FnMut(&Term) -> Term) {
        self.functions.iter_mut().for_each(|function| function.body = change(&function.body));
        for arc in self.processes.iter_mut().flat_map(|process| &mut process.arcs) {
            let choices = arc.choices.iter_mut().flat_map(|it| [&mut it.first, &mut it.is_allowed]);
            let effects = arc.effects.iter_mut();
            let effects = effects.flat_map(|it| it.indices.iter_mut().chain([&mut it.value]));
            choices.chain(effects).chain([&mut arc.guard]).for_each(|term| *term = change(term));
        }
    }
}

impl Column {
    /// Its path without the indices, as in `P.inbox.kind`.
    pub fn name(&self) -> String {
        self.path.concat()
    }

    /// Whether the program declares it.
    pub fn is_variable(&self) -> bool {
        matches!(self.origin, Origin::Shared | Origin::Local(_))
    }

    pub fn extents(&self) -> impl Iterator<Item = Interval> {
        self.dimensions.iter().map(Domain::hull)
    }
}

impl Arc {
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let domains = self.parameters.iter().flat_map(|parameter| parameter.domain.terms());
        let choices = self.choices.iter().flat_map(|choice| [&choice.first, &choice.is_allowed]);
        let effects = self.effects.iter().flat_map(Effect::terms);
        domains.chain([&self.guard]).chain(choices).chain(effects)
    }

    /// Whether nothing can make it wait.
    pub fn is_free(&self) -> bool {
        self.guard.is_true() && self.parameters.iter().all(|one| one.domain.least_count() > 0)
    }
}

impl Effect {
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let domains = self.binders.iter().flat_map(|binder| binder.domain.terms());
        domains.chain(&self.indices).chain([&self.value])
    }
}
