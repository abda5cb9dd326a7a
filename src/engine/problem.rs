//! What the engines of one check share: the machine, the cones of the tasks, and their progress.

use std::borrow::Cow;
use std::sync::OnceLock;

use fixedbitset::FixedBitSet;

use super::bdd::Order;
use super::facts::Facts;
use crate::budget::Signal;
use crate::system::{Bit, Machine, System, Vocabulary, Wire};

pub struct Problem<'a> {
    pub system: Cow<'a, System>,
    /// The system's, with the gates and bits that checking adds.
    pub vocabulary: Vocabulary,
    pub machine: Machine,
    pub tasks: Vec<Task>,
    /// The bits that properties, fairness and faults mention.
    pub observed: FixedBitSet,
    /// Each bit of a tableau, with the wire that it is about.
    pub tableau_bits: Vec<(Bit, Wire)>,
    /// The bits that an order file lists.
    pub given_order: Vec<Bit>,
    /// Only counterexamples of up to so many steps are looked for.
    pub most_depth: Option<u64>,
    pub facts: Facts,
    /// Whether more problems about the same machine may follow.
    pub has_sequel: bool,
    /// Raised when only the search for warnings is left.
    pub answered: Signal,
    /// The first variable order under which nearly the whole relation was built.
    pub proven_order: OnceLock<Order>,
    /// Raised once there is such an order.
    pub order_proven: Signal,
}

/// A piece of work, for which an engine gets one or more goals.
pub struct Task {
    /// The variables that can influence it.
    pub cone: FixedBitSet,
    /// It can only give warnings.
    pub is_advice: bool,
    /// Its goals are about what every cone holds, so the widest will do as well as its own.
    pub suits_any_cone: bool,
    /// Raised when it needs no more work.
    pub settled: Signal,
}

impl<'a> Problem<'a> {
    /// One without tasks.
    pub fn new(system: Cow<'a, System>, vocabulary: Vocabulary, machine: Machine) -> Self {
        Problem {
            system,
            vocabulary,
            machine,
            tasks: Vec::new(),
            observed: FixedBitSet::new(),
            tableau_bits: Vec::new(),
            given_order: Vec::new(),
            most_depth: None,
            facts: Facts::default(),
            has_sequel: false,
            answered: Signal::default(),
            proven_order: OnceLock::new(),
            order_proven: Signal::default(),
        }
    }

    /// The variables of all tasks.
    pub fn widest_cone(&self) -> FixedBitSet {
        self.tasks.iter().fold(FixedBitSet::new(), |widest, task| &widest | &task.cone)
    }

    pub fn bits_in(&self, cone: &FixedBitSet) -> usize {
        cone.ones().map(|id| self.vocabulary.variables[id].bits.len()).sum()
    }
}

impl Task {
    pub fn is_open(&self) -> bool {
        !self.settled.is_raised()
    }
}
