//! The integers that get their values at the start or on a step, and the terms that read them.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::checkpoint;
use crate::syntax::smv::Moment;
use crate::typed::{Kind, Role, TermId, TypedModel, VariableId};

/// When values are chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Choice {
    Start,
    Step,
}

impl Choice {
    pub const BOTH: [Choice; 2] = [Choice::Start, Choice::Step];

    /// That of a constraint on this choice alone.
    pub fn moment(self) -> Moment {
        if self == Choice::Start { Moment::Initially } else { Moment::EachStep }
    }

    /// Whether it is the next value of such a variable that is chosen.
    pub fn is_of_next(self, role: Role) -> bool {
        self == Choice::Step && role == Role::State
    }

    /// A term of a statement for that moment as it bears on this choice, if it does.
    pub fn timed(self, moment: Moment, term: TermId) -> Option<Timed> {
        let is_next = match (self, moment) {
            (Choice::Start, Moment::EachStep) | (Choice::Step, Moment::Initially) => return None,
            _ => self == Choice::Step && moment == Moment::Always,
        };
        Some(Timed { term, is_next })
    }
}

/// A term, which may stand under `next`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Timed {
    pub term: TermId,
    pub is_next: bool,
}

impl Timed {
    /// Another term at the same time.
    pub fn with(self, term: TermId) -> Timed {
        Timed { term, ..self }
    }
}

pub struct Unknowns<'m> {
    pub model: &'m TypedModel,
    pub choice: Choice,
    /// In ascending order.
    pub all: Vec<VariableId>,
    are_read_by: RefCell<FxHashMap<Timed, bool>>,
}

impl<'m> Unknowns<'m> {
    pub fn of(model: &'m TypedModel, choice: Choice) -> Self {
        let absent = if choice == Choice::Start { Role::Input } else { Role::Frozen };
        let integers = model.integers.iter().flat_map(|integers| &integers.variables);
        let all = integers.copied().filter(|&id| model.variables[id].role != absent).collect();
        Unknowns { model, choice, all, are_read_by: RefCell::default() }
    }

    /// Without the definitions, the `next` and the checks around it.
    pub fn bare(&self, mut timed: Timed) -> Timed {
        loop {
            timed = match self.kind(timed) {
                &Kind::Definition(_, value) => timed.with(value),
                Kind::After(all) => timed.with(all[all.len() - 1]),
                &Kind::Next(term) => Timed { term, is_next: true },
                _ => return timed,
            }
        }
    }

    pub fn kind(&self, timed: Timed) -> &'m Kind {
        &self.model.terms[timed.term].kind
    }

    /// The unknown that the term is, if it is one.
    pub fn named_by(&self, timed: Timed) -> Option<VariableId> {
        let bare = self.bare(timed);
        let &Kind::Variable(id) = self.kind(bare) else { return None };
        let is_chosen = self.choice.is_of_next(self.model.variables[id].role) == bare.is_next;
        (is_chosen && self.all.binary_search(&id).is_ok()).then_some(id)
    }

    pub fn are_read_by(&self, timed: Timed) -> bool {
        let bare = self.bare(timed);
        if let Some(&known) = self.are_read_by.borrow().get(&bare) {
            return known;
        }
        checkpoint();
        let are_read = self.named_by(bare).is_some()
            || self.kind(bare).operands().any(|operand| self.are_read_by(bare.with(operand)));
        self.are_read_by.borrow_mut().insert(bare, are_read);
        are_read
    }

    /// Those that any of the terms read.
    pub fn read_by(&self, terms: impl IntoIterator<Item = Timed>) -> Vec<VariableId> {
        let (mut pending, mut seen, mut found) =
            (Vec::from_iter(terms), FxHashSet::default(), vec![]);
        while let Some(timed) = pending.pop() {
            checkpoint();
            let bare = self.bare(timed);
            if self.are_read_by(bare) && seen.insert(bare) {
                found.extend(self.named_by(bare));
                pending.extend(self.kind(bare).operands().map(|operand| bare.with(operand)));
            }
        }
        found
    }
}
