//! An editor's text, and the way between its positions and the bytes of a [`Source`].
//!
//! The protocol counts UTF-16 units in lines that end at CR, LF or both.

use lsp_types::{Position, Range, TextEdit};

use crate::diagnostic::{Source, Span};

pub struct Text {
    pub source: Source,
    /// Where each of the editor's lines starts.
    lines: Vec<usize>,
    /// After each character that is not ASCII: the bytes so far, and the units.
    wide: Vec<(usize, usize)>,
    /// The first that the editor's text has.
    line_end: &'static str,
}

impl Text {
    /// It takes out all that a source would, so that no byte moves without its knowing.
    pub fn new(name: &str, written: &str) -> Text {
        let mut text = String::with_capacity(written.len());
        let (mut lines, mut wide, mut units) = (vec![0], Vec::new(), 0);
        let mut characters = written.chars().peekable();
        while let Some(character) = characters.next() {
            let kept = match character {
                '\r' if characters.peek() == Some(&'\n') => continue,
                '\r' | '\u{2028}' | '\u{2029}' => '\n',
                '\u{feff}' if text.is_empty() => ' ',
                _ => character,
            };
            text.push(kept);
            units += kept.len_utf16();
            if matches!(character, '\r' | '\n') {
                lines.push(text.len());
            } else if !kept.is_ascii() {
                wide.push((text.len(), units));
            }
        }
        let has_returns = written.find('\n').is_some_and(|end| written[..end].ends_with('\r'));
        let line_end = if has_returns { "\r\n" } else { "\n" };
        Text { source: Source::new(name, &text), lines, wide, line_end }
    }

    pub fn as_str(&self) -> &str {
        self.source.text()
    }

    pub fn at(&self, span: Span) -> &str {
        self.as_str().get(span.range()).unwrap_or_default()
    }

    /// The UTF-16 units in the text before that byte.
    fn units_before(&self, offset: usize) -> usize {
        let passed = self.wide.partition_point(|&(bytes, _)| bytes <= offset);
        let (bytes, units) = passed.checked_sub(1).map_or((0, 0), |last| self.wide[last]);
        units + offset - bytes
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = self.as_str().floor_char_boundary(offset);
        let line = self.lines.partition_point(|&start| start <= offset) - 1;
        let column = self.units_before(offset) - self.units_before(self.lines[line]);
        Position::new(line as u32, column as u32)
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start as usize), self.position(span.end as usize))
    }

    /// A position past the end of its line is at that end, and one inside a character before it.
    pub fn offset(&self, Position { line, character }: Position) -> u32 {
        let (text, line) = (self.as_str(), line as usize);
        let start = self.lines.get(line).map_or(text.len(), |&start| start.min(text.len()));
        let end = self.lines.get(line + 1).map_or(text.len(), |next| (next - 1).min(text.len()));
        let mut units = 0;
        let passing = text[start..end].char_indices().find(|(_, one)| {
            units += one.len_utf16();
            units > character as usize
        });
        passing.map_or(end, |(within, _)| start + within) as u32
    }

    /// The edit that gives `new`. It spares the first and the last lines that stay as they are.
    pub fn edits_to(&self, new: &str) -> Vec<TextEdit> {
        let old = self.as_str();
        if old == new {
            return Vec::new();
        }
        let start = shared_bytes(old.split_inclusive('\n'), new.split_inclusive('\n'));
        let [old_rest, new_rest] = [old, new].map(|text| text[start..].split_inclusive('\n').rev());
        let kept = shared_bytes(old_rest, new_rest);
        let replacement = new[start..new.len() - kept].replace('\n', self.line_end);
        vec![TextEdit::new(self.range(Span::new(start, old.len() - kept)), replacement)]
    }
}

fn shared_bytes<'a>(
    one: impl Iterator<Item = &'a str>,
    other: impl Iterator<Item = &'a str>,
) -> usize {
    one.zip(other).take_while(|(one, other)| one == other).map(|(line, _)| line.len()).sum()
}
