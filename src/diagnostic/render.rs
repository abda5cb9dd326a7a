//! Errors and warnings, with the lines of source that they point at.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use anstream::adapter::strip_str;

use super::{Message, Source, Span, WarningCode};

#[derive(Clone, Copy)]
pub enum Severity {
    Error,
    Warning(WarningCode),
}

/// The text has colour codes, which the caller strips where they do not belong.
pub fn render(severity: Severity, message: &Message, source: &Source) -> String {
    let title = match severity {
        Severity::Error => Level::ERROR.primary_title(&message.text),
        Severity::Warning(code) => Level::WARNING.primary_title(&message.text).id(code.to_string()),
    };
    // The renderer takes time for every line that it is given.
    let spans = message.span.into_iter().chain(message.notes.iter().map(|&(span, _)| span));
    let all = spans.reduce(|a, b| Span { start: a.start.min(b.start), end: a.end.max(b.end) });
    let (line, shown) = all.map_or((1, 0..0), |all| source.lines_around(all));
    let first_line = |span: Span| {
        let (text, start) = (&source.text()[span.range()], span.start as usize - shown.start);
        start..start + text.find('\n').unwrap_or(text.len())
    };
    let primary = message.span.map(|span| AnnotationKind::Primary.span(first_line(span)));
    let notes = message
        .notes
        .iter()
        .map(|(span, note)| AnnotationKind::Context.span(first_line(*span)).label(note));
    let annotations: Vec<_> = primary.into_iter().chain(notes).collect();
    let excerpt = (!annotations.is_empty()).then(|| {
        Snippet::source(&source.text()[shown])
            .line_start(line)
            .path(source.name())
            .annotations(annotations)
    });
    let help = message.help.as_ref().map(|help| Level::HELP.message(help));
    let has_excerpt = excerpt.is_some();
    let text =
        Renderer::styled().render(&[Group::with_title(title).elements(excerpt).elements(help)]);
    // The renderer draws the excerpt's margin even where there is none.
    let is_wanted = |line: &&str| has_excerpt || strip_str(line).to_string().trim() != "|";
    text.lines().filter(is_wanted).map(|line| format!("{line}\n")).collect()
}
