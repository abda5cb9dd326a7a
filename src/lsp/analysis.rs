//! Finds the errors and warnings of each new version of a document.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use super::client::{Client, Refusal};
use super::diagnostics::publish;
use super::document::Document;
use crate::budget::deep_thread;
use crate::diagnostic::{Diagnostic, ErrorKind, Message, Result, Source, WarningCode};
use crate::syntax::Dialect;
use crate::syntax::monitor::{is_monitor, parse_monitor};
use crate::syntax::synchronizer::{is_design, parse_design};
use crate::typed::monitor::{Protocol, specialized};
use crate::typed::sentinel::Layout;
use crate::typed::{self, SmvOptions};
use crate::{Model, Warning};

/// A text is bit-blasted only when the user has not typed for this long.
const PAUSE: Duration = Duration::from_millis(250);

/// Starts the thread that is sent the versions of one document. It ends with the sender.
pub fn start(client: Arc<Client>) -> Sender<Arc<Document>> {
    let (sender, versions) = channel();
    deep_thread(move || follow(&versions, &client));
    sender
}

fn follow(versions: &Receiver<Arc<Document>>, client: &Arc<Client>) {
    let mut next = versions.recv().ok();
    while let Some(sent) = next {
        let document = versions.try_iter().last().unwrap_or(sent);
        let is_typed = publish_typing(&document, client);
        next = match versions.recv_timeout(PAUSE) {
            Err(RecvTimeoutError::Timeout) if is_typed => {
                // It may be slow to stop, and must not hold up the next version.
                let client = client.clone();
                deep_thread(move || publish_reading(&document, &client));
                versions.recv().ok()
            }
            received => received.or_else(|_| versions.recv()).ok(),
        };
    }
}

/// The errors that parsing and typing find, or else their warnings.
pub fn typing(source: &Source, dialect: Dialect) -> Result<Vec<(WarningCode, Message)>> {
    let text = source.text();
    Ok(if dialect == Dialect::Smv {
        typed::smv(source, &SmvOptions::default())?.warnings
    } else if is_monitor(text) {
        Protocol::new(source, &specialized(&parse_monitor(text)?)?)?;
        Vec::new()
    } else if is_design(text) {
        typed::program(source, &Layout::new(source, &parse_design(text)?)?.lower()?.program)?;
        Vec::new()
    } else {
        typed::read_program(source, &[])?.0.warnings
    })
}

/// Tells whether there was no error.
fn publish_typing(document: &Document, client: &Client) -> bool {
    let work = || document.reading(|| typing(&document.text.source, document.dialect));
    let outcome = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(finished) => finished.unwrap_or_else(|reason| Err(reason.diagnostic())),
        Err(_) => Err(ErrorKind::Disagreement.at(None, Refusal::Bug.to_string())),
    };
    let is_typed = outcome.is_ok();
    let warning = |(code, message)| Warning::new(code, message);
    record(document, outcome.map(|warnings| warnings.into_iter().map(warning).collect()));
    publish(document, client);
    is_typed
}

/// What only the circuit shows, as that assignments need each other, or that a monitor's states
/// overlap.
fn publish_reading(document: &Document, client: &Client) {
    let model = Model::parse_within(&document.text.source, &[], &document.reading_limits());
    if record(document, model.map(|it| it.warnings().to_vec()).map_err(|it| it.diagnostic)) {
        publish(document, client);
    }
}

/// Tells whether that is news.
fn record(document: &Document, outcome: Result<Vec<Warning>>) -> bool {
    let mut findings = document.findings();
    match outcome {
        Ok(warnings) => findings.add_warnings(warnings),
        Err(error) => {
            findings.errors = Diagnostic::all(&error).collect();
            true
        }
    }
}
