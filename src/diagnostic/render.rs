//! Errors and warnings, with the lines of source that they point at.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use anstream::adapter::strip_str;

use super::source::Written;
use super::{Message, Source, Span, WarningCode};

#[derive(Clone, Copy)]
pub enum Severity {
    Error,
    Warning(WarningCode),
}

/// The place that a message is about, or another with its note.
type Mark<'a> = (Span, Option<&'a str>);

/// The most characters of an expanded line that a message quotes.
const QUOTED: usize = 100;

/// The text has colour codes, which the caller strips where they do not belong.
pub fn render(severity: Severity, message: &Message, source: &Source) -> String {
    let title = match severity {
        Severity::Error => Level::ERROR.primary_title(&message.text),
        Severity::Warning(code) => Level::WARNING.primary_title(&message.text).id(code.to_string()),
    };
    let marks = message.span.map(|span| (span, None)).into_iter();
    let marks = marks.chain(message.notes.iter().map(|(span, note)| (*span, Some(note.as_str()))));
    let files = by_file(marks, source);
    let excerpts = files.iter().map(|(file, marks)| excerpt(file, marks));
    let expansion = message.span.and_then(|span| expansion(span, source));
    let expansion = expansion.map(|text| Level::NOTE.message(text));
    let help = message.help.as_ref().map(|help| Level::HELP.message(help));
    let group = Group::with_title(title).elements(excerpts).elements(expansion).elements(help);
    let (text, has_excerpt) = (Renderer::styled().render(&[group]), !files.is_empty());
    // The renderer draws the excerpt's margin even where there is none.
    let is_wanted = |line: &&str| has_excerpt || strip_str(line).to_string().trim() != "|";
    text.lines().filter(is_wanted).map(|line| format!("{line}\n")).collect()
}

/// The marks in each file in which some were written, in the order of their first.
fn by_file<'a>(
    marks: impl Iterator<Item = Mark<'a>>,
    source: &Source,
) -> Vec<(Source, Vec<Mark<'a>>)> {
    let mut files = Vec::<(Source, Vec<Mark>)>::new();
    for (span, note) in marks {
        let Written { source, span, .. } = source.written(span);
        match files.iter_mut().find(|(file, _)| file.is_same(&source)) {
            Some((_, marks)) => marks.push((span, note)),
            None => files.push((source, vec![(span, note)])),
        }
    }
    files
}

fn excerpt<'a>(source: &'a Source, marks: &[Mark<'a>]) -> Snippet<'a, Annotation<'a>> {
    // The renderer takes time for every line that it is given.
    let spans = marks.iter().map(|&(span, _)| span);
    let all = spans.reduce(|a, b| Span { start: a.start.min(b.start), end: a.end.max(b.end) });
    let (line, shown) = source.lines_around(all.unwrap_or_default());
    let first_line = |span: Span| {
        let (text, start) = (&source.text()[span.range()], span.start as usize - shown.start);
        start..start + text.find('\n').unwrap_or(text.len())
    };
    let annotations = Vec::from_iter(marks.iter().map(|&(span, note)| match note {
        None => AnnotationKind::Primary.span(first_line(span)),
        Some(note) => AnnotationKind::Context.span(first_line(span)).label(note),
    }));
    Snippet::source(&source.text()[shown])
        .line_start(line)
        .path(source.name())
        .annotations(annotations)
}

/// What a macro made of the line, if the text at `span` is not what its author wrote.
fn expansion(span: Span, source: &Source) -> Option<String> {
    let written = source.is_expanded().then(|| source.written(span))?;
    let made = source.text()[span.range()].lines().next().unwrap_or_default();
    let own = written.source.text()[written.span.range()].lines().next().unwrap_or_default();
    let line = source.line(source.lines_around(span).0).1.trim();
    let shown = String::from_iter(line.chars().take(QUOTED));
    let more = if shown.len() < line.len() { " ..." } else { "" };
    let differs = made.split_whitespace().ne(own.split_whitespace());
    differs.then(|| format!("this line expands to `{shown}{more}`"))
}
