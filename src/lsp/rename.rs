//! Renaming. The renamed text is resolved again, and every name in it must mean what it did.

use lsp_types::{Position, Range, TextEdit};

use super::analysis::typing;
use super::client::{Refusal, Result};
use super::document::Document;
use crate::diagnostic::{Diagnostic, Source, Span};
use crate::syntax::splice::spliced;
use crate::syntax::{TokenKind, tokenize};
use crate::typed::index::{Index, Nature, index};

/// The name at that position, if it can be renamed.
pub fn prepare(document: &Document, position: Position) -> Result<Range> {
    Ok(document.text.range(document.index()?.words[renamed_word(document, position)?]))
}

pub fn rename(document: &Document, position: Position, name: &str) -> Result<Vec<TextEdit>> {
    let (before, word) = (document.index()?, renamed_word(document, position)?);
    require_name(document, name)?;
    require_all_resolved(document, before, word)?;
    let spans = Vec::from_iter(before.references(word).into_iter().map(|it| before.words[it]));
    let edits = spans.iter().map(|span| (span.range(), name.to_string())).collect();
    let renamed = Source::new(document.text.source.name(), &spliced(document.text.as_str(), edits));
    document.reading(|| {
        require_no_new_error(document, &renamed)?;
        require_same_meanings(document, before, &index(&renamed, document.dialect))
    })??;
    Ok(spans.iter().map(|&span| TextEdit::new(document.text.range(span), name.into())).collect())
}

fn refuse<T>(reason: String) -> Result<T> {
    Err(Refusal::Failed(reason))
}

fn renamed_word(document: &Document, position: Position) -> Result<usize> {
    let index = document.index()?;
    let is_declared = |&word: &usize| index.meanings(word).any(|it| it.nature != Nature::BuiltIn);
    let word = document.word_at(position)?.filter(is_declared);
    word.map_or_else(|| refuse("no declared name stands here".into()), Ok)
}

fn require_name(document: &Document, name: &str) -> Result<()> {
    match tokenize(document.dialect, name).unwrap_or_default().first() {
        Some(token) if token.text == name && token.kind == TokenKind::Name => Ok(()),
        Some(token) if token.text == name && token.is_reserved_word() => {
            refuse(format!("`{name}` is a reserved word"))
        }
        _ => refuse(format!("`{name}` is not a name")),
    }
}

/// A word without a meaning may be a mention that an error hides, which would be left behind.
fn require_all_resolved(document: &Document, index: &Index, word: usize) -> Result<()> {
    let name = document.text.at(index.words[word]);
    let is_doubtful = |&other: &usize| {
        document.text.at(index.words[other]) == name && index.meanings(other).next().is_none()
    };
    let Some(doubtful) = (0..index.words.len()).find(is_doubtful) else { return Ok(()) };
    let line = line_of(document, index.words[doubtful]);
    refuse(format!("it is not known what `{name}` in line {line} means, so it might be missed"))
}

fn line_of(document: &Document, span: Span) -> u32 {
    document.text.range(span).start.line + 1
}

/// A rename moves nothing to another line, so an error is known by its line and kind.
fn require_no_new_error(document: &Document, renamed: &Source) -> Result<()> {
    let errors = |source: &Source| {
        let found = typing(source, document.dialect).err();
        let line = |error: &Diagnostic| error.message.span.map(|span| source.position(span).0);
        Vec::from_iter(found.iter().flat_map(Diagnostic::all).map(|it| ((line(&it), it.kind), it)))
    };
    let mut known = errors(&document.text.source);
    for (place, error) in errors(renamed) {
        match known.iter().position(|(other, _)| *other == place) {
            Some(same) => _ = known.swap_remove(same),
            None => return refuse(format!("that would be an error: {error}")),
        }
    }
    Ok(())
}

fn require_same_meanings(document: &Document, before: &Index, after: &Index) -> Result<()> {
    let (old, new) = (before.classes(), after.classes());
    if old.len() != new.len() {
        return refuse("that name would run into the text beside it".into());
    }
    let Some(changed) = (0..old.len()).find(|&word| old[word] != new[word]) else { return Ok(()) };
    let span = before.words[changed];
    let (name, line) = (document.text.at(span), line_of(document, span));
    refuse(format!("that would change what `{name}` in line {line} means"))
}
