//! An error as text on standard error, and as JSON.

use std::io::Write;

use super::common::{Exit, print_json};
use super::files::{PRINTING, lock};
use super::standing::undecided;
use crate::budget::OverBudget;
use crate::diagnostic::Severity;
use crate::diagnostic::render;
use crate::diagnostic::{Message, Source};
use crate::report::{html, json, text};
use crate::{Error, ErrorKind, Trace};

fn parts(error: &anyhow::Error) -> (Vec<Message>, Source, Option<&Trace>) {
    match error.downcast_ref::<Error>() {
        Some(error) => (
            error.all().map(|one| *one.diagnostic.message).collect(),
            error.source.clone(),
            error.trace(),
        ),
        None => (vec![Message::new(None, format!("{error:#}"))], Source::new("", ""), None),
    }
}

/// A limit that stops the reading says nothing against the input.
pub fn exit_for(error: &anyhow::Error) -> Exit {
    match error.downcast_ref().map(Error::kind) {
        Some(ErrorKind::Disagreement) => Exit::Disagreement,
        Some(ErrorKind::OverBudget) => Exit::Undecided,
        None if error.is::<OverBudget>() => Exit::Undecided,
        _ => Exit::WrongInput,
    }
}

pub fn error_document(error: &anyhow::Error) -> serde_json::Value {
    if exit_for(error) == Exit::Undecided {
        return undecided(&error.to_string());
    }
    let (messages, source, trace) = parts(error);
    json::errors(&messages, &source, trace)
}

pub fn error_section(file: &str, error: &anyhow::Error) -> html::Section {
    let (messages, source, trace) = parts(error);
    html::refusal(file, &messages, &source, trace)
}

/// Where the JSON will hold the run to a fault, it is left out here. If even this cannot be
/// written, the exit code still tells.
pub fn show_error(error: &anyhow::Error, as_json: bool) {
    let ((messages, source, trace), mut out) = (parts(error), anstream::stderr().lock());
    for message in &messages {
        let _ = write!(out, "{}", render(Severity::Error, message, &source));
    }
    if let Some(trace) = trace.filter(|_| !as_json) {
        let _ = write!(out, "this run reaches it:").and_then(|()| text::trace(&mut out, trace));
    }
}

pub fn complain(error: &anyhow::Error, as_json: bool) -> Exit {
    show_error(error, as_json);
    let _ = as_json.then(|| print_json(error_document(error)));
    *lock(&PRINTING) = true;
    exit_for(error)
}
