//! What an engine finds. No run in it is trusted before it has been replayed.

use fixedbitset::FixedBitSet;
use num_bigint::BigUint;

use super::walk::Walk;
use crate::budget::OverBudget;
use crate::diagnostic::Span;
use crate::system::Run;
use crate::system::logic::Formula;

type Result<T> = std::result::Result<T, OverBudget>;

/// The end of an attempt at a goal.
pub enum Outcome<'e> {
    Proved,
    /// With a way to a counterexample, if the engine has one.
    Refuted(Option<Tracer<'e>>),
    /// A run reaches a fault.
    Fault(Counterexample<'e>),
    Delay(Delay),
    Count(BigUint),
    Conflict(Vec<Span>),
    /// No more effort would help this engine, for this reason.
    Unknown(String),
}

/// The answer to a `COMPUTE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delay {
    /// That many steps.
    Steps(u64),
    /// No path arrives (`MIN`), or some path never does (`MAX`).
    Infinity,
    /// A `MAX` whose start or goal holds in no reachable fair state.
    Undefined,
}

/// Builds a counterexample, which may take far longer than the verdict did.
pub type Tracer<'e> = Box<dyn FnOnce() -> Result<Counterexample<'e>> + 'e>;

pub struct Counterexample<'e> {
    /// `None` if the states that were found make no run of the machine.
    pub run: Option<Run>,
    /// The variables whose values the run gives.
    pub cone: FixedBitSet,
    /// For CTL, the states of the run and what is known to hold where.
    pub labelled: Option<(Walk, Box<dyn Labelling + 'e>)>,
}

/// Which states satisfy which CTL formulas. It may miss a state, but never names a wrong one.
pub trait Labelling {
    fn holds_at(&self, walk: &Walk, position: usize, formula: Formula) -> Result<bool>;

    /// Whether the last state is fair and satisfies `formula`. This need not label other states.
    fn holds_at_end(&self, walk: &Walk, formula: Formula) -> Result<bool>;

    /// Extends `walk` by a path that shows why its last state satisfies `formula`.
    fn extend(&self, walk: &mut Walk, formula: Formula) -> Result<()>;

    /// `walk` with its moves and inputs; `None` if it is no run of the machine.
    fn run(&self, walk: &Walk) -> Result<Option<Run>>;
}

impl Outcome<'_> {
    /// That of a claim for which there is no run to show.
    pub fn of(holds: bool) -> Self {
        if holds { Outcome::Proved } else { Outcome::Refuted(None) }
    }

    pub fn is_proved(&self) -> bool {
        matches!(self, Outcome::Proved)
    }
}
