//! What a caller asks of a check.

use std::sync::mpsc::Sender;

use super::answer::Answer;
use super::coverage::Target;
use crate::budget::Limits;
use crate::diagnostic::{ErrorKind, Result, Source};
use crate::engine::{EngineKind, PORTFOLIO, Runner};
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
    /// The engines that may take part; none means all.
    pub engines: Vec<EngineKind>,
    /// Only look for counterexamples of up to so many steps, by bounded search. No other engine
    /// may then be named.
    pub depth: Option<u64>,
    /// Gets each answer as soon as it stands.
    pub(crate) early_answers: Option<Sender<Answer>>,
    /// The formulas and arcs are the user's own, so that reasons and warnings may point at them.
    pub(crate) is_users_text: bool,
    /// What should come about in some run, in place of each state and arc.
    pub(crate) targets: Option<Vec<Target>>,
}

impl CheckOptions {
    /// Those of the portfolio that they let take part. The questions that synskel asks of itself
    /// are many and small, and go to diagrams alone.
    pub(super) fn runners(&self) -> Result<Vec<&'static Runner>> {
        let is_wanted = |kind: EngineKind| match self.depth {
            Some(_) => kind == EngineKind::Bounded,
            None if self.engines.is_empty() => self.is_users_text || kind == EngineKind::Bdd,
            None => self.engines.contains(&kind),
        };
        if let Some(other) = self.engines.iter().find(|&&kind| !is_wanted(kind)) {
            let text = format!("the engine `{}` cannot keep to a depth", other.name());
            return Err(ErrorKind::Option
                .at(None, text)
                .help("only `bounded` goes with `--depth`"));
        }
        Ok(PORTFOLIO.iter().filter(|runner| is_wanted(runner.kind)).collect())
    }
}
