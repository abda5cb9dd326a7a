//! Shows a document's errors, warnings and failed properties in the editor.

use lsp_types::notification::PublishDiagnostics;
use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString,
    PublishDiagnosticsParams,
};

use super::actions::is_at;
use super::client::Client;
use super::document::Document;
use crate::diagnostic::{self, ErrorKind, Message, Span};
use crate::report::text;
use crate::{Answer, Trace, Verdict, Warning};

/// A longer run is cut short in a diagnostic. The result of the command has all of it.
const MOST_LINES: usize = 200;

pub fn publish(document: &Document, client: &Client) {
    // Holding these keeps a later version from being published first.
    let findings = document.findings();
    if document.is_outdated() {
        return;
    }
    let errors = findings.errors.iter().map(|one| error(document, one, None));
    let faults = findings.fault.iter().flat_map(|fault| fault.all());
    let faults =
        faults.filter(|one| findings.errors.iter().all(|it| it.message != one.diagnostic.message));
    let failed = findings.answers.values().filter(|answer| answer.verdict == Verdict::Fails);
    let diagnostics = errors
        .chain(faults.map(|one| error(document, &one.diagnostic, one.trace())))
        .chain(findings.warnings.iter().map(|one| warning(document, one)))
        .chain(failed.map(|answer| failure(document, answer)))
        .collect();
    let (uri, version) = (document.uri.clone(), Some(document.version));
    client.notify::<PublishDiagnostics>(PublishDiagnosticsParams { uri, diagnostics, version });
}

/// What `print` writes, without colours.
pub fn plain(print: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut bytes = Vec::new();
    print(&mut bytes).expect("writing to memory does not fail");
    anstream::adapter::strip_str(&String::from_utf8_lossy(&bytes)).to_string()
}

fn error(document: &Document, error: &diagnostic::Diagnostic, run: Option<&Trace>) -> Diagnostic {
    let severity = match error.kind {
        // The text may well be right.
        ErrorKind::OverBudget => DiagnosticSeverity::INFORMATION,
        _ => DiagnosticSeverity::ERROR,
    };
    located(document, severity, &error.message, run)
}

fn warning(document: &Document, Warning { code, trace, message, .. }: &Warning) -> Diagnostic {
    let code = Some(NumberOrString::String(code.to_string()));
    Diagnostic { code, ..located(document, DiagnosticSeverity::WARNING, message, trace.as_ref()) }
}

fn failure(document: &Document, answer: &Answer) -> Diagnostic {
    let text = plain(|out| text::answer(out, answer, 0));
    // It starts with the property's number, which an editor does not show.
    let text = text.trim_start().trim_start_matches(|it: char| it.is_ascii_digit()).trim();
    let mut stated = document.index().into_iter().flat_map(|index| &index.properties);
    let written = stated.find(|it| is_at(&answer.property, it)).map(|it| it.span);
    let message = Message::new(written.or(answer.property.span()), text);
    let code = Some(NumberOrString::String("fails".into()));
    Diagnostic { code, ..located(document, DiagnosticSeverity::ERROR, &message, None) }
}

fn located(
    document: &Document,
    severity: DiagnosticSeverity,
    Message { text, span, help, notes }: &Message,
    run: Option<&Trace>,
) -> Diagnostic {
    let help = help.iter().map(|help| format!("help: {help}"));
    let run = run.map(|run| plain(|out| text::trace(out, run)));
    let parts = Vec::from_iter([text.clone()].into_iter().chain(help).chain(run));
    let mut lines = Vec::from_iter(parts.iter().flat_map(|part| part.lines()).take(MOST_LINES + 1));
    lines.iter_mut().skip(MOST_LINES).for_each(|line| *line = "...");
    let note = |(span, note): &(Span, String)| DiagnosticRelatedInformation {
        location: document.location(*span),
        message: note.clone(),
    };
    Diagnostic {
        range: document.text.range(span.unwrap_or_default()),
        severity: Some(severity),
        source: Some("synskel".into()),
        message: lines.join("\n"),
        related_information: (!notes.is_empty()).then(|| notes.iter().map(note).collect()),
        ..Diagnostic::default()
    }
}
