//! What a caller asks of a check.

use std::sync::mpsc::Sender;

use super::answer::Answer;
use crate::budget::Limits;
use crate::diagnostic::Source;
use crate::system::Shown;

/// What to check, and what may be spent on it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CheckOptions {
    /// Time, memory and cores.
    pub limits: Limits,
    /// The names or numbers of the properties to decide; none means all.
    pub properties: Vec<String>,
    /// Count the reachable states too.
    pub count: bool,
    /// Give verdicts without counterexamples.
    pub no_traces: bool,
    /// Give a run for each property that holds too, and reasons for CTL whatever they cost.
    pub witness: bool,
    /// What the trace of a property shows.
    pub shown: Shown,
    /// Find every part of a property that does not matter, and every state that is never reached.
    /// Otherwise that search gets a small share of the time.
    pub vacuity: bool,
    /// The variable order to start from, in NuSMV's `.ord` format.
    pub order: Option<Source>,
    /// Derive each answer again with a second engine, within the same limits.
    pub audit: bool,
    /// Gets each answer as soon as it stands.
    pub(crate) early_answers: Option<Sender<Answer>>,
    /// The formulas and arcs are the user's own, so that reasons and warnings may point at them.
    pub(crate) is_users_text: bool,
}
