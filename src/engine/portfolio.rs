//! Which engines there are, and their shares of the cores. None wins on every model, so they race.

use super::audit::Auditor;
use super::circuits::{Bounded, Ic3, Induction, OnCircuit, RandomWalk};
use super::diagrams::Strategy;
use super::interface::Engine;
use crate::budget::Share;

/// A method of checking, as [`CheckOptions::engines`](crate::CheckOptions::engines) names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EngineKind {
    /// Fixpoints over decision diagrams. It alone decides all of CTL, counts and gives warnings.
    Bdd,
    /// A search for counterexamples of growing length. It proves nothing.
    Bounded,
    /// k-induction.
    Induction,
    /// IC3, which looks for an inductive invariant.
    Ic3,
    /// Random walks. They prove nothing.
    Walk,
}

impl EngineKind {
    /// As `--engine` and [`Answer::engine`](crate::Answer::engine) have it.
    pub fn name(self) -> &'static str {
        match self {
            EngineKind::Bdd => "bdd",
            EngineKind::Bounded => "bounded",
            EngineKind::Induction => "induction",
            EngineKind::Ic3 => "ic3",
            EngineKind::Walk => "walk",
        }
    }

    pub(crate) fn only_refutes(self) -> bool {
        matches!(self, EngineKind::Bounded | EngineKind::Walk)
    }

    /// Whether it decides every goal that it supports, given time and memory.
    pub(crate) fn is_complete(self) -> bool {
        matches!(self, EngineKind::Bdd | EngineKind::Ic3)
    }
}

/// An engine with its place in the race.
pub struct Runner {
    pub kind: EngineKind,
    pub engine: &'static dyn Engine,
    pub share: Share,
}

/// The first has a head start, so that it alone decides a small problem.
pub static PORTFOLIO: [Runner; 6] = [
    Runner { kind: EngineKind::Bdd, engine: &Strategy::FORWARD, share: Share::fading(160, 30, 48) },
    Runner { kind: EngineKind::Bdd, engine: &Strategy::BACKWARD, share: Share::fading(60, 15, 48) },
    Runner {
        kind: EngineKind::Walk,
        engine: &OnCircuit::<RandomWalk>::ENGINE,
        share: Share::fading(20, 1, 3).with_opening(),
    },
    Runner {
        kind: EngineKind::Bounded,
        engine: &OnCircuit::<Bounded>::ENGINE,
        share: Share::fading(25, 3, 12).with_opening(),
    },
    Runner {
        kind: EngineKind::Ic3,
        engine: &OnCircuit::<Ic3>::ENGINE,
        share: Share::fading(55, 5, 24),
    },
    Runner {
        kind: EngineKind::Induction,
        engine: &OnCircuit::<Induction>::ENGINE,
        share: Share::fading(8, 1, 6),
    },
];

/// Takes no part in the race, and derives the answers again afterwards.
pub const AUDITOR: &dyn Engine = &Auditor;
