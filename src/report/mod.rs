//! Results as text or a page for people, and as JSON for programs.

mod audit;
pub mod decision;
pub mod derivation;
pub mod html;
pub mod json;
pub mod junit;
mod reasons;
pub mod statistics;
pub mod style;
pub mod synthesis;
mod table;
pub mod text;

use std::fmt;

use crate::check::Delay;
use crate::system::PropertyKind;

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
