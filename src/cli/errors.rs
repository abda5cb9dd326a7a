//! An error as text on standard error, and as JSON.

use std::io::Write;

use super::exit::Exit;
use super::files::{PRINTING, lock, print_json};
use crate::budget::OverBudget;
use crate::diagnostic::{Message, Severity, Source, render};
use crate::report::json::{Document, MessageObject};
use crate::report::{html, text};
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

pub fn error_document(error: &anyhow::Error) -> Document {
    match error.downcast_ref::<Error>() {
        Some(error) => Document::error(error),
        None if error.is::<OverBudget>() => Document::undecided(error),
        None => Document::refusal(MessageObject::plain(format!("{error:#}"))),
    }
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

pub fn report_error(error: &anyhow::Error, as_json: bool) -> Exit {
    show_error(error, as_json);
    let _ = as_json.then(|| print_json(&error_document(error)));
    *lock(&PRINTING) = true;
    exit_for(error)
}
