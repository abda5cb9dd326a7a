//! What the engines of one check have established, for each other to build on.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use crate::system::{Bit, Circuit, Question, Time, Wire};

/// At least one of these bits has its value.
pub type Clause = Vec<(Bit, bool)>;

/// Something that holds in every reachable state.
#[derive(Clone, Debug)]
pub enum Fact {
    /// A part of an inductive invariant. Each is posted together with the rest.
    Lemma(Clause),
    /// A condition that was proved in some other way.
    Condition(Wire),
}

impl Fact {
    /// `circuit` extends that of the problem.
    pub fn wire(self, circuit: &mut Circuit) -> Wire {
        match self {
            Fact::Condition(holds) => holds,
            Fact::Lemma(clause) => clause.into_iter().fold(Wire::FALSE, |so_far, (bit, value)| {
                let literal = circuit.leaf(bit, Time::Present).negate_if(!value);
                circuit.or(so_far, literal)
            }),
        }
    }
}

/// A kind of counterexample.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    Fault,
    /// A finite run that ends where the question is refuted.
    Prefix(Question),
    Lasso(Question),
}

#[derive(Default)]
pub struct Facts {
    /// Whether only lemmas are kept, so that every proof by them can be checked on its own.
    wants_certificates: bool,
    known: Mutex<Known>,
}

#[derive(Default)]
struct Known {
    facts: Vec<Fact>,
    depths: FxHashMap<Subject, u64>,
}

impl Facts {
    pub fn new(wants_certificates: bool) -> Facts {
        Facts { wants_certificates, known: Mutex::default() }
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn post_lemmas(&self, lemmas: impl IntoIterator<Item = Clause>) {
        self.known().facts.extend(lemmas.into_iter().map(Fact::Lemma));
    }

    pub fn post_condition(&self, holds: Wire) {
        if !self.wants_certificates {
            self.known().facts.push(Fact::Condition(holds));
        }
    }

    /// All but the first `seen`, in the order in which they were posted.
    pub fn since(&self, seen: usize) -> Vec<Fact> {
        self.known().facts[seen..].to_vec()
    }

    /// Posts that no such counterexample has `depth` steps or fewer.
    pub fn post_depth(&self, subject: Subject, depth: u64) {
        let depths = &mut self.known().depths;
        depths.entry(subject).and_modify(|known| *known = depth.max(*known)).or_insert(depth);
    }

    pub fn depth(&self, subject: Subject) -> Option<u64> {
        self.known().depths.get(&subject).copied()
    }
}
