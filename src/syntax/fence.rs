//! Takes a model out of the code blocks of a Markdown text.

use super::token::{Dialect, SMV_SECTIONS, spellings};
use crate::diagnostic::{ErrorKind, Result, Span};

const LANGUAGES: [&str; 4] = ["smv", "nusmv", "nuxmv", "skel"];

/// The lines between two fences.
struct Block<'a> {
    language: &'a str,
    lines: std::ops::Range<usize>,
}

/// The blocks that hold a model, with an empty line for each other one, so that lines keep their
/// numbers. `None` if the text is no Markdown, or has no such block. Unless it `is_document`, a
/// section outside the blocks is taken for a mistake, and not for prose.
pub fn unfenced(text: &str, is_document: bool) -> Result<Option<String>> {
    if !has_fence(text, is_document) {
        return Ok(None);
    }
    let lines = Vec::from_iter(text.split('\n'));
    let (mut kept, mut is_prose) = (vec![""; lines.len()], vec![true; lines.len()]);
    for Block { language, lines: range } in blocks(&lines) {
        is_prose[range.clone()].fill(false);
        if holds_model(language, &lines[range.clone()].join("\n")) {
            kept[range.clone()].copy_from_slice(&lines[range]);
        }
    }
    if kept.iter().all(|line| line.trim().is_empty()) {
        return Ok(None);
    }
    let is_stray = |&at: &usize| !is_document && is_prose[at] && starts_section(lines[at]);
    let Some(stray) = (0..lines.len()).find(is_stray) else { return Ok(Some(kept.join("\n"))) };
    let start = lines[..stray].iter().map(|line| line.len() + 1).sum();
    let span = Span::new(start, start + lines[stray].len());
    let error = ErrorKind::Syntax.at(span, "this stands outside the Markdown fence of the model");
    Err(error.help("move it inside; if it is prose, give the file the extension `.md`"))
}

/// A model may quote Markdown in a comment.
fn has_fence(text: &str, is_document: bool) -> bool {
    let is_outside_comments =
        || spellings(Dialect::Smv, text).any(|spelling| matches!(spelling, "`" | "~"));
    text.lines().any(|line| fence(line).is_some()) && (is_document || is_outside_comments())
}

/// The three or more marks that start the line, and what follows them.
fn fence(line: &str) -> Option<(&str, &str)> {
    let line = line.trim();
    let mark = line.chars().next().filter(|mark| matches!(mark, '`' | '~'))?;
    let (marks, rest) = line.split_at(line.len() - line.trim_start_matches(mark).len());
    (marks.len() >= 3 && !rest.contains('`')).then_some((marks, rest))
}

/// As in CommonMark, a block that is never closed ends with the text.
fn blocks<'a>(lines: &[&'a str]) -> Vec<Block<'a>> {
    let (mut blocks, mut next) = (Vec::new(), 0);
    while let Some(line) = lines.get(next) {
        next += 1;
        let Some((opening, label)) = fence(line) else { continue };
        let closes = |line: &&str| matches!(fence(line), Some((it, "")) if it.starts_with(opening));
        let end = lines[next..].iter().position(closes).map_or(lines.len(), |count| next + count);
        let mut words = label.split(|character: char| !character.is_alphanumeric());
        let language = words.find(|word| !word.is_empty()).unwrap_or_default();
        blocks.push(Block { language, lines: next..end });
        next = end + 1;
    }
    blocks
}

/// Other blocks hold commands, or what a checker printed.
fn holds_model(language: &str, text: &str) -> bool {
    let first = spellings(Dialect::Smv, text).next().unwrap_or_default();
    LANGUAGES.iter().any(|known| known.eq_ignore_ascii_case(language))
        || SMV_SECTIONS.contains(&first)
        || text.lines().any(|line| matches!(first_word(line), "MODULE" | "PROCESS"))
}

fn starts_section(line: &str) -> bool {
    SMV_SECTIONS.contains(&first_word(line))
}

fn first_word(line: &str) -> &str {
    line.split_whitespace().next().unwrap_or_default()
}
