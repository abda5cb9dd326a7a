//! What may make a verdict mean less than it seems to.

use super::Trace;
use crate::diagnostic::{Message, WarningCode};

/// Something that may make a verdict mean less than it seems to.
#[derive(Clone, Debug)]
pub struct Warning {
    /// What it is about.
    pub code: WarningCode,
    /// The run to blame.
    pub trace: Option<Trace>,
    pub(crate) message: Message,
}

impl Warning {
    pub(crate) fn new(code: WarningCode, message: Message) -> Self {
        Warning { code, trace: None, message }
    }

    /// What it says.
    pub fn message(&self) -> &str {
        &self.message.text
    }
}
