//! What the solver asks of an acceptance condition, and what any solved game tells a strategy.

use super::arena::Arena;
use super::meaning::Meaning;
use super::product::{Game, Memory};
use crate::engine::bdd::{Bdd, Result};
use crate::engine::ranking::Ring;
use crate::system::{Bit, Wire};

/// Which plays the program wins.
pub trait Acceptance: Sync {
    /// The bits that it has added to the vocabulary, each with the condition that it is about, and
    /// is to stand near in the variable order.
    fn memory_bits(&self) -> Vec<(Bit, Wire)>;

    /// What one of those bits stands for.
    fn meaning(&self, bit: Bit) -> Option<Meaning>;

    fn memory(&self, arena: &Arena) -> Result<Memory>;

    /// The largest part of `nodes` from which the program wins without leaving that part.
    fn winning_region(&self, game: &Game, nodes: &Bdd, liveness: Liveness)
    -> Result<WinningRegion>;
}

/// How much of its liveness a condition insists on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Liveness {
    /// All of it, against a weakly fair scheduler.
    Full,
    /// All of it, with strong fairness where that is declared. This is exact, and costly.
    StronglyFair,
    /// A goal for all paths may be put off forever. Who loses even so loses under any fairness.
    Relaxed,
}

pub struct WinningRegion {
    pub nodes: Bdd,
    /// A strategy that stays in `nodes` wins if it leaves no goal pending forever, and serves each
    /// demand.
    pub goals: Vec<Goal>,
    pub demands: Vec<Demand>,
}

/// Something that may not be put off forever.
pub struct Goal {
    /// The nodes in which it is owed and not reached.
    pub pending: Bdd,
    /// Whether every fair path must reach it, and not only some path.
    pub is_universal: bool,
    /// It binds only the paths on which each of these holds again and again.
    pub assumptions: Vec<Bdd>,
    /// Whether it is pursued all the time, beside whichever goal has its turn.
    pub is_standing: bool,
    /// From the nearest ring to the farthest. They cover the winning nodes in which it is pending.
    pub ranking: Vec<Ring>,
    /// The member that it is about, if it is about one.
    pub member: Option<usize>,
}

/// A successor that some nodes must keep. Only a branching-time condition has these.
pub struct Demand {
    pub nodes: Bdd,
    /// Who must take the step.
    pub label: Wire,
    pub successors: Bdd,
    /// The goal that the step passes on, if it does.
    pub goal: Option<usize>,
}
