//! Model checking: verdicts, counterexamples, counts and warnings for a [`System`].

mod audited;
mod board;
mod coverage;
mod ctl;
mod delay;
mod engine;
mod evidence;
mod explanation;
mod faults;
mod health;
pub mod monitor;
mod order_file;
mod plan;
mod query;
mod reasons;
pub mod sentinel;
mod show;
pub mod simulate;
mod solve;
mod strategy;
mod vacuity;
mod witness;

use std::sync::mpsc::Sender;

use num_bigint::BigUint;

pub(crate) use audited::is_correct;
pub(crate) use engine::Engine;
pub use explanation::{Branch, Explanation, Ground, Position, Reason};

use crate::budget::{Budget, Limits, OverBudget, Phase};
use crate::diagnostic::{Diagnostic, Source};
use crate::engine::audit::Audit;
use crate::system::{Property, Shown, System, Trace, Warning};
use board::Board;
use plan::Plan;
use strategy::STRATEGIES;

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

/// What was found out about a property.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It holds.
    Holds,
    /// It does not hold.
    Fails,
    /// The value of a `COMPUTE`.
    Value(Delay),
    /// It was not decided, for this reason.
    Unknown(String),
}

/// A property with its verdict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// The property.
    pub property: Property,
    /// Its verdict.
    pub verdict: Verdict,
    /// A run that shows the failure, or a witness if one was asked for. It has been replayed.
    pub trace: Option<Trace>,
    /// For CTL, the reasons that go with the trace.
    pub explanation: Option<Explanation>,
    /// Why the trace or the reasons are missing or partial.
    pub remark: Option<String>,
    /// If one was asked for, and there is a verdict.
    pub audit: Option<Audit>,
}

impl Answer {
    pub(crate) fn new(property: &Property, verdict: Verdict) -> Answer {
        let (trace, explanation, remark, audit) = Default::default();
        Answer { property: property.clone(), verdict, trace, explanation, remark, audit }
    }
}

/// The result of checking a model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// One for each property that was asked for, in the model's order.
    pub answers: Vec<Answer>,
    /// If it was asked for, the number of reachable states or the reason why it is not known.
    pub reachable: Option<Result<BigUint, String>>,
    /// The audit of that number.
    pub reachable_audit: Option<Audit>,
    /// Those of reading the model, and those of checking it.
    pub warnings: Vec<Warning>,
    /// The variable order at the end, in NuSMV's `.ord` format.
    pub order: String,
}

impl Report {
    /// That of a check which ended before it had decided any of `properties`.
    pub(crate) fn undecided(properties: &[&Property], count: bool, reason: OverBudget) -> Report {
        let unknown = |property| Answer::new(property, Verdict::Unknown(reason.to_string()));
        Report {
            answers: properties.iter().copied().map(unknown).collect(),
            reachable: count.then(|| Err(reason.to_string())),
            reachable_audit: None,
            warnings: Vec::new(),
            order: String::new(),
        }
    }

    /// The answer for the property with that name, or `instance.name`.
    pub fn answer(&self, name: &str) -> Option<&Answer> {
        self.answers.iter().find(|answer| answer.property.is_called(name))
    }

    /// Whether some property fails.
    pub fn has_failure(&self) -> bool {
        self.answers.iter().any(|answer| answer.verdict == Verdict::Fails)
    }

    /// Whether everything that was asked is decided.
    pub fn is_complete(&self) -> bool {
        let is_unknown = |answer: &Answer| matches!(answer.verdict, Verdict::Unknown(_));
        !self.answers.iter().any(is_unknown) && !matches!(self.reachable, Some(Err(_)))
    }
}

/// Why there are no verdicts: the input is wrong, or a run reaches a fault.
#[derive(Debug)]
pub struct Refusal {
    pub diagnostic: Diagnostic,
    /// The text that the diagnostic is about.
    pub source: Source,
    pub trace: Option<Trace>,
}

impl Refusal {
    /// One that no run is to blame for.
    pub fn new(diagnostic: Diagnostic, source: &Source) -> Refusal {
        Refusal { diagnostic, source: source.clone(), trace: None }
    }
}

pub fn check(model: &System, options: &CheckOptions, budget: &Budget) -> Result<Report, Refusal> {
    let planned = || budget.enforce(|| Plan::new(model, options, budget));
    let plan = match budget.during(Phase::Planning, planned) {
        Ok(plan) => plan?,
        Err(reason) => return Ok(unplanned(model, options, reason)),
    };
    let board = Board::new(&plan);
    if !board.is_finished() {
        budget.race(STRATEGIES.len(), |number, budget| {
            STRATEGIES[number].pursue(&plan, &board, &budget)
        });
    }
    let mut report = board.into_report(budget)?;
    if options.audit {
        let audited = budget.during(Phase::Auditing, || audited::audit(model, &mut report, budget));
        audited.map_err(|diagnostic| Refusal::new(diagnostic, &model.source))?;
    }
    Ok(report)
}

/// The report of a check that a limit has stopped before its search.
pub fn unplanned(model: &System, options: &CheckOptions, reason: OverBudget) -> Report {
    let properties = model.select(&options.properties).unwrap_or_default();
    let warnings = model.warnings.clone();
    Report { warnings, ..Report::undecided(&properties, options.count, reason) }
}
