//! Model checking: verdicts, counterexamples, counts and warnings for a system, by any engine.

mod answer;
mod audited;
mod board;
mod certified;
pub mod counting;
mod coverage;
mod evidence;
mod explanation;
mod illustration;
mod inquiry;
pub mod monitor;
mod options;
mod order_file;
mod plan;
mod pruning;
mod reasons;
mod reduction;
mod run;
mod sanity;
mod schedule;
pub mod sentinel;
mod show;
pub mod simulate;
mod summary;
mod tasks;
mod threads;
mod vacuity;
mod warnings;

pub use answer::{Answer, Refusal, Report, Verdict};
pub(crate) use audited::is_correct;
pub use explanation::{Branch, Explanation, Ground, Position, Reason};
pub use options::CheckOptions;
pub use reduction::{Reduced, Use};
pub use run::{Verifier, check, unplanned};

pub use crate::engine::{Delay, EngineKind};
