//! Which engines there are. None wins on every model, so they race.

use super::audit::Auditor;
use super::diagrams::Strategy;
use super::interface::Engine;

/// The first has a head start, so that it alone decides a small problem.
pub const PORTFOLIO: &[&dyn Engine] = &[&Strategy::FORWARD, &Strategy::BACKWARD];

/// Takes no part in the race, and derives the answers again afterwards.
pub const AUDITOR: &dyn Engine = &Auditor;
