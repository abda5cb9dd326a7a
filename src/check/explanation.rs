//! Why a CTL property fails or holds, as a tree over the states of some runs.

use crate::system::Trace;

/// The reasons for the verdict on a CTL property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// About the whole formula, in the first state of the answer's trace.
    pub reason: Reason,
    /// The runs that it needs beside that trace.
    pub branches: Vec<Branch>,
}

/// A state of one of the runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// 0 for the answer's trace, 1 for the first branch, and so on.
    pub run: usize,
    /// The index of the state, from 0.
    pub state: usize,
}

/// A run that goes with an earlier one up to some state, and then its own way.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Branch {
    /// Where it leaves the earlier run.
    pub origin: Position,
    /// The index of that state in its own trace.
    pub first: usize,
    /// The whole run, from the initial state.
    pub trace: Trace,
}

/// That a subformula holds or fails in a state, and why.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reason {
    /// The subformula as it is written; a long one is cut short.
    pub text: String,
    /// As in `i = 2`, for the body of a quantifier.
    pub binding: Option<String>,
    /// Whether it holds.
    pub holds: bool,
    /// Where.
    pub at: Position,
    /// The same goes for the states after it, along the path of the reason above.
    pub lasts: bool,
    /// What it rests on, beside its parts.
    pub ground: Ground,
    /// The reasons below it.
    pub parts: Vec<Reason>,
}

/// What a [`Reason`] rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ground {
    /// Its parts, or if it has none, the values in the state.
    State,
    /// The path up to that position.
    Path(Position),
    /// The run with that number, which goes on forever.
    Loop(usize),
    /// All paths from the state: each one fulfils it, or none does. Its parts give an example.
    AllPaths,
}
