//! Why a command has not done its work.

use std::io;

use crate::Error;
use crate::budget::OverBudget;
use crate::check::simulate::Stop;

pub type Result<T = ()> = std::result::Result<T, Failure>;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Model(Box<Error>),
    #[error("{0}")]
    Usage(String),
    #[error("unknown command '{0}'")]
    UnknownCommand(String),
    #[error("synskel does not provide {0}")]
    Unsupported(String),
    #[error("no verdict on {formula}: {reason}")]
    Undecided { formula: String, reason: String },
    #[error("no counterexample to {formula}: {reason}")]
    NoTrace { formula: String, reason: String },
    #[error(transparent)]
    OverBudget(#[from] OverBudget),
    #[error("cannot {action} {path}: {cause}")]
    File { action: &'static str, path: String, cause: io::Error },
}

pub fn misuse<T>(problem: impl Into<String>) -> Result<T> {
    Err(Failure::Usage(problem.into()))
}

impl Failure {
    pub fn of_file(action: &'static str, path: &str) -> impl FnOnce(io::Error) -> Failure {
        move |cause| Failure::File { action, path: path.into(), cause }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Model(Box::new(error))
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Failure {
        match stop {
            Stop::Refused(refusal) => Error::from(*refusal).into(),
            Stop::OverBudget(reason) => reason.into(),
        }
    }
}
