//! Errors and warnings, with their places in the text.

use serde::Serialize;

use super::delegate::serialize_as;
use crate::diagnostic::{Message, Source, WarningCode};
use crate::system::{Trace, Warning};

/// An error, or all of a warning but its code.
#[derive(Clone, Default, Serialize)]
pub struct MessageObject {
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<usize>,
    /// The file that the line is in, if a preprocessor included it.
    #[serde(skip_serializing_if = "Option::is_none")]
    included_file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trace: Option<Trace>,
}

impl MessageObject {
    /// A message about no place in a text.
    pub fn plain(message: String) -> Self {
        MessageObject { message, ..MessageObject::default() }
    }

    pub fn new(message: &Message, source: Option<&Source>, trace: Option<&Trace>) -> Self {
        let (line, column) =
            source.zip(message.span).map(|(text, span)| text.position(span)).unzip();
        let written = source.zip(message.span).map(|(text, span)| text.written(span));
        let included_file = written.filter(|it| it.is_included).map(|it| it.source.name().into());
        let (help, trace) = (message.help.clone(), trace.cloned());
        MessageObject { message: message.text.clone(), help, line, column, included_file, trace }
    }
}

#[derive(Clone, Serialize)]
pub struct WarningObject {
    code: String,
    #[serde(flatten)]
    message: MessageObject,
    /// In the list for several files.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) file: Option<String>,
}

impl WarningObject {
    pub fn new(code: impl ToString, message: MessageObject) -> Self {
        WarningObject { code: code.to_string(), message, file: None }
    }
}

impl From<&Warning> for WarningObject {
    fn from(warning: &Warning) -> Self {
        let message =
            MessageObject::new(&warning.message, warning.source(), warning.trace.as_ref());
        WarningObject::new(warning.code, message)
    }
}

serialize_as!(Warning, |warning| WarningObject::from(warning));
serialize_as!(WarningCode, |code| code.to_string());
