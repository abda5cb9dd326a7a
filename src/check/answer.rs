//! The results of a check: verdicts, answers, the report, or a refusal.

use num_bigint::BigUint;

use super::explanation::Explanation;
use crate::budget::OverBudget;
use crate::diagnostic::{Diagnostic, Source};
use crate::engine::Delay;
use crate::engine::audit::Audit;
use crate::system::{Property, Trace, Warning};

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
    /// What decided it: the [name](crate::EngineKind::name) of an engine, or `simplification` where the formula alone did.
    pub engine: Option<&'static str>,
    /// For an unknown verdict, if this much is known: no counterexample has so many steps or fewer.
    pub depth: Option<u64>,
}

impl Answer {
    pub(crate) fn new(property: &Property, verdict: Verdict) -> Answer {
        let (trace, explanation, remark, audit, engine, depth) = Default::default();
        Answer {
            property: property.clone(),
            verdict,
            trace,
            explanation,
            remark,
            audit,
            engine,
            depth,
        }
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
