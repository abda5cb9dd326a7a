//! The reasons for a CTL verdict.

use serde::Serialize;

use super::delegate::serialize_as;
use crate::check::{Branch, Explanation, Ground, Position, Reason};
use crate::system::Trace;

#[derive(Serialize)]
struct ExplanationObject<'a> {
    reason: &'a Reason,
    branches: &'a [Branch],
}

serialize_as!(Explanation, |explanation| ExplanationObject {
    reason: &explanation.reason,
    branches: &explanation.branches,
});

#[derive(Serialize)]
struct BranchObject<'a> {
    origin: Position,
    first: usize,
    trace: &'a Trace,
}

serialize_as!(Branch, |branch| BranchObject {
    origin: branch.origin,
    first: branch.first,
    trace: &branch.trace,
});

#[derive(Serialize)]
struct PositionObject {
    run: usize,
    state: usize,
}

serialize_as!(Position, |at| PositionObject { run: at.run, state: at.state });

#[derive(Serialize)]
struct ReasonObject<'a> {
    text: &'a str,
    holds: bool,
    at: Position,
    lasts: bool,
    #[serde(flatten)]
    ground: Ground,
    #[serde(skip_serializing_if = "Option::is_none")]
    binding: &'a Option<String>,
    parts: &'a [Reason],
}

serialize_as!(Reason, |reason| ReasonObject {
    text: &reason.text,
    holds: reason.holds,
    at: reason.at,
    lasts: reason.lasts,
    ground: reason.ground,
    binding: &reason.binding,
    parts: &reason.parts,
});

#[derive(Serialize)]
#[serde(tag = "ground", rename_all = "snake_case")]
enum GroundFields {
    State,
    Path { to: Position },
    Loop { run: usize },
    AllPaths,
}

serialize_as!(Ground, |ground| match *ground {
    Ground::State => GroundFields::State,
    Ground::Path(to) => GroundFields::Path { to },
    Ground::Loop(run) => GroundFields::Loop { run },
    Ground::AllPaths => GroundFields::AllPaths,
});
