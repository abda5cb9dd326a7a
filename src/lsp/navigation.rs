//! Hover, definitions and references.

use lsp_types::{Hover, HoverContents, Location, MarkupContent, MarkupKind, Position};

use super::client::Result;
use super::document::Document;
use super::outline::presentation;
use crate::diagnostic::Span;
use crate::syntax::Dialect;
use crate::typed::index::Entry;

pub fn hover(document: &Document, position: Position) -> Result<Option<Hover>> {
    let (index, Some(word)) = (document.index()?, document.word_at(position)?) else {
        return Ok(None);
    };
    let parts = Vec::from_iter(index.meanings(word).map(|entry| description(document, entry)));
    let content = MarkupContent { kind: MarkupKind::Markdown, value: parts.join("\n\n---\n\n") };
    let range = Some(document.text.range(index.words[word]));
    Ok((!parts.is_empty()).then_some(Hover { contents: HoverContents::Markup(content), range }))
}

/// With a line for each type that it has in some instance.
fn description(document: &Document, entry: &Entry) -> String {
    let Entry { name, signatures, nature, .. } = entry;
    let language = if document.dialect == Dialect::Smv { "smv" } else { "skel" };
    let lines = Vec::from_iter(signatures.iter().map(|signature| format!("{name}{signature}")));
    let code = if lines.is_empty() { name.clone() } else { lines.join("\n") };
    format!("```{language}\n{code}\n```\n{}", presentation(*nature).0)
}

fn declarations(document: &Document, word: usize) -> Result<Vec<Span>> {
    let entries = document.index()?.meanings(word);
    let mut spans = Vec::from_iter(entries.flat_map(|entry| &entry.declarations).copied());
    spans.sort_unstable();
    spans.dedup();
    Ok(spans)
}

pub fn definition(document: &Document, position: Position) -> Result<Vec<Location>> {
    let Some(word) = document.word_at(position)? else { return Ok(Vec::new()) };
    Ok(declarations(document, word)?.into_iter().map(|span| document.location(span)).collect())
}

pub fn references(
    document: &Document,
    position: Position,
    with_declarations: bool,
) -> Result<Vec<Location>> {
    let (index, Some(word)) = (document.index()?, document.word_at(position)?) else {
        return Ok(Vec::new());
    };
    let is_declaration = |word: usize| {
        index.meanings(word).any(|entry| entry.declarations.contains(&index.words[word]))
    };
    let words = index.references(word).into_iter();
    let wanted = words.filter(|&word| with_declarations || !is_declaration(word));
    Ok(wanted.map(|word| document.location(index.words[word])).collect())
}
