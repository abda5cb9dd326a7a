//! What may make a verdict mean less than it seems to.

use super::Trace;
use crate::diagnostic::{Message, Source, WarningCode};

/// Something that may make a verdict mean less than it seems to.
///
/// ```
/// use synskel::{Model, WarningCode};
///
/// let model = Model::from_smv("MODULE main VAR on : boolean;\nINIT on = 1")?;
/// let warning = &model.warnings()[0];
/// assert_eq!(warning.code, WarningCode::LegacyBoolean);
/// assert_eq!(warning.position().map(|(line, _)| line), Some(2));
/// # Ok::<(), synskel::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Warning {
    /// What it is about.
    pub code: WarningCode,
    /// The run to blame.
    pub trace: Option<Trace>,
    pub(crate) message: Message,
    /// The text that the message points into, from when the warning is handed to the caller.
    pub(crate) source: Option<Source>,
}

impl Warning {
    pub(crate) fn new(code: WarningCode, message: Message) -> Self {
        Warning { code, trace: None, message, source: None }
    }

    /// Ties warnings to the text that they are about. Each entry point does so with its results.
    pub(crate) fn locate(warnings: &mut [Warning], source: &Source) {
        warnings.iter_mut().for_each(|warning| warning.source = Some(source.clone()));
    }

    /// What it says.
    pub fn message(&self) -> &str {
        &self.message.text
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.message.help.as_deref()
    }

    /// The text that it is about. For [`implies`](crate::implies), that is either of the two.
    pub fn source(&self) -> Option<&Source> {
        self.source.as_ref()
    }

    /// The line and the column, both from 1, if it is about one place in the text.
    pub fn position(&self) -> Option<(usize, usize)> {
        Some(self.source()?.position(self.message.span?))
    }
}
