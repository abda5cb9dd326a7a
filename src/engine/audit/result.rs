//! How an audit ends: confirmed, unfinished, or in a disagreement.

use crate::budget::{Budget, OverBudget};
use crate::diagnostic::{Diagnostic, ErrorKind};

/// What became of the audit of an answer. A disagreement is an [`Error`](crate::Error) instead.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Audit {
    /// The second engine gives the same answer.
    Confirmed,
    /// It did not finish, for this reason.
    Unaudited(String),
}

/// Why the second engine has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unfinished {
    #[error(transparent)]
    Over(#[from] OverBudget),
    #[error("the second engine cannot hold so many variables")]
    TooWide,
}

pub type Result<T> = std::result::Result<T, Unfinished>;

/// Runs an audit so that a limit stops only it, and the first answer stands.
pub fn within<T>(budget: &Budget, audit: impl FnOnce() -> Result<T>) -> Result<T> {
    budget.enforce(audit)?
}

impl Audit {
    /// From whether the second engine agrees with `claim`, which is that of the first.
    pub(crate) fn of(agrees: Result<bool>, claim: &str) -> crate::diagnostic::Result<Audit> {
        match agrees {
            Ok(true) => Ok(Audit::Confirmed),
            Ok(false) => Err(disagreement(claim)),
            Err(reason) => Ok(Audit::Unaudited(reason.to_string())),
        }
    }
}

fn disagreement(claim: &str) -> Diagnostic {
    let text = format!("the audit disagrees with the first engine, which found that {claim}");
    let help =
        "this is a bug in synskel: trust neither answer, and please report it with the input";
    ErrorKind::Disagreement.at(None, text).help(help)
}
