//! The lenses and code actions that start a check or a synthesis.

use lsp_types::{CodeAction, CodeActionKind, CodeActionOrCommand, CodeLens, Command, Range};
use serde_json::json;

use super::client::Result;
use super::document::{Document, Findings};
use crate::diagnostic::Span;
use crate::report::text::word;
use crate::typed::index::{Nature, Stated};
use crate::{Answer, Property, Verdict};

/// Its arguments are a document's URI and, for less than all, the place of a property in its text.
pub const CHECK: &str = "synskel.check";
/// Its argument is a document's URI.
pub const SYNTHESIZE: &str = "synskel.synthesize";

/// Whether `property` is an instance of the one that is written there.
pub fn is_at(property: &Property, Stated { span, name, text }: &Stated) -> bool {
    match property.span().filter(|_| property.is_stated()) {
        // A monitor rewrites an invariant, which loses its place, and puts a remark after its text.
        Some(own) if own == Span::default() => {
            property.name == *name
                && (name.is_some() || property.text.split("  (").next() == Some(text))
        }
        own => own.is_some_and(|own| own.start < span.end && span.start < own.end),
    }
}

pub fn lenses(document: &Document) -> Result<Vec<CodeLens>> {
    let index = document.index()?;
    let lens = |span, command| CodeLens {
        range: document.text.range(span),
        command: Some(command),
        data: None,
    };
    if let Some(&gap) = index.gaps.first() {
        return Ok(vec![lens(gap, synthesize(document))]);
    }
    let findings = document.findings();
    let own = index.properties.iter().enumerate().map(|(place, stated)| {
        lens(stated.span, check(document, titled(&findings, stated), Some(place)))
    });
    // A text has properties that it does not state, as `deadlock_free` is.
    let all = index
        .words
        .first()
        .map(|&first| lens(first, check(document, title_of_all(&findings), None)));
    Ok(all.into_iter().chain(own).collect())
}

/// The same commands as the lenses have, for the lines of `range`. Not every editor shows lenses.
pub fn actions(document: &Document, range: Range) -> Result<Vec<CodeActionOrCommand>> {
    let index = document.index()?;
    let is_touched = |&span: &Span| {
        let own = document.text.range(span);
        own.start.line <= range.end.line && range.start.line <= own.end.line
    };
    let action = |kind, command: Command| {
        let title = command.title.clone();
        CodeAction { title, kind, command: Some(command), ..CodeAction::default() }.into()
    };
    let mut actions = Vec::new();
    // Synthesis derives the assignments that a monitor leaves out.
    let monitors = index.entries.iter().filter(|entry| entry.nature == Nature::Monitor);
    if index.gaps.iter().chain(monitors.flat_map(|it| &it.declarations)).any(is_touched) {
        actions.push(action(Some(CodeActionKind::QUICKFIX), synthesize(document)));
    }
    if let (Some(place), []) =
        (index.properties.iter().position(|it| is_touched(&it.span)), &index.gaps[..])
    {
        actions.push(action(None, check(document, "Check this property".into(), Some(place))));
        actions.push(action(None, check(document, "Check all properties".into(), None)));
    }
    Ok(actions)
}

fn check(document: &Document, title: String, place: Option<usize>) -> Command {
    let arguments = [json!(document.uri)].into_iter().chain(place.map(|place| json!(place)));
    Command::new(title, CHECK.into(), Some(arguments.collect()))
}

fn synthesize(document: &Document) -> Command {
    Command::new("Synthesize".into(), SYNTHESIZE.into(), Some(vec![json!(document.uri)]))
}

fn titled(findings: &Findings, stated: &Stated) -> String {
    let answers = findings.answers.values().filter(|answer| is_at(&answer.property, stated));
    summary(answers).unwrap_or("Check".into())
}

/// The verdicts of only some properties would be taken for those of all.
fn title_of_all(findings: &Findings) -> String {
    let verdicts = summary(findings.answers.values()).filter(|_| findings.has_all_answers);
    verdicts.map_or("Check all".into(), |it| format!("Check all ({it})"))
}

/// The verdict of one answer, or how many there are of each. `None` if there is none.
pub fn summary<'a>(answers: impl IntoIterator<Item = &'a Answer>) -> Option<String> {
    let answers = Vec::from_iter(answers);
    if let [Answer { verdict, .. }] = answers[..] {
        return Some(match verdict {
            Verdict::Unknown(reason) => format!("unknown: {reason}"),
            _ => word(verdict),
        });
    }
    let mut counts = [("fails", 0), ("unknown", 0), ("holds", 0), ("computed", 0)];
    for answer in &answers {
        let place = match answer.verdict {
            Verdict::Fails => 0,
            Verdict::Unknown(_) => 1,
            Verdict::Holds => 2,
            Verdict::Value(_) => 3,
        };
        counts[place].1 += 1;
    }
    let counts = counts.iter().filter(|(_, count)| *count > 0);
    let parts = Vec::from_iter(counts.map(|(word, count)| format!("{word}: {count}")));
    (!parts.is_empty()).then(|| parts.join(", "))
}
