//! Results as text or a page for people, and as JSON for programs.

mod audit;
pub mod decision;
pub mod html;
pub mod json;
pub mod junit;
mod message;
mod reasons;
pub mod statistics;
pub mod synthesis;
mod table;
pub mod text;

pub use message::{Severity, render};

use std::fmt;

use crate::check::Delay;
use crate::model::{PropertyKind, WarningCode};

impl fmt::Display for Delay {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Delay::Steps(steps) => steps.fmt(f),
            Delay::Infinity => f.pad("infinity"),
            Delay::Undefined => f.pad("undefined"),
        }
    }
}

impl fmt::Display for PropertyKind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            PropertyKind::Ctl => "ctl",
            PropertyKind::Ltl => "ltl",
            PropertyKind::Invariant => "invar",
            PropertyKind::Compute => "compute",
            PropertyKind::Psl => "psl",
        })
    }
}

impl fmt::Display for WarningCode {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            WarningCode::NoInitialState => "no_initial_state",
            WarningCode::DeadEnd => "dead_end",
            WarningCode::UnfairStates => "unfair_states",
            WarningCode::Unexplored => "unexplored",
            WarningCode::LegacyBoolean => "legacy_boolean",
            WarningCode::CompassionIgnored => "compassion_ignored",
            WarningCode::UnknownInOrder => "unknown_in_order",
            WarningCode::PropertyLeftOut => "property_left_out",
            WarningCode::FaultsNotRuledOut => "faults_not_ruled_out",
            WarningCode::StepsAdded => "steps_added",
            WarningCode::HeldBack => "held_back",
            WarningCode::Vacuous => "vacuous",
            WarningCode::DeadArc => "dead_arc",
            WarningCode::UnreachedState => "unreached_state",
            WarningCode::IdleProcessBound => "idle_process_bound",
            WarningCode::PropertyNotProved => "property_not_proved",
            WarningCode::GluedOperators => "glued_operators",
            WarningCode::UngroupedChain => "ungrouped_chain",
            WarningCode::CircularAssignment => "circular_assignment",
            WarningCode::SelfLoopLeftOut => "self_loop_left_out",
            WarningCode::ArcNeverAllowed => "arc_never_allowed",
            WarningCode::BehaviourLost => "behaviour_lost",
        })
    }
}
