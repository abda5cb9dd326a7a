//! Tokens as they are written, each with its comments and the line ends before it.

use crate::diagnostic::Result;
use crate::syntax::token::{Dialect, Kind, Token, is_blank, tokenize};

pub struct Word<'a> {
    pub token: Token<'a>,
    /// A symbol such as `∧` keeps its spelling.
    pub written: &'a str,
    pub gap: Gap,
    /// The comments on lines of their own before it, each after its gap.
    pub above: Vec<(Gap, &'a str)>,
    /// Those after it on its line.
    pub beside: Vec<&'a str>,
}

/// What parts a token or a comment from the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    Nothing,
    Blank,
    LineEnd,
    EmptyLine,
}

impl Word<'_> {
    pub fn is(&self, text: &str) -> bool {
        self.token.is(text)
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        self.token.is_any(texts)
    }

    pub fn is_name(&self) -> bool {
        self.token.kind == Kind::Name
    }

    pub fn opens(&self) -> bool {
        self.is_any(&["(", "[", "{", "case"])
    }

    pub fn closes(&self) -> bool {
        self.is_any(&[")", "]", "}", "esac"])
    }

    pub fn ends_operand(&self) -> bool {
        self.token.kind != Kind::Fixed || self.closes() || self.is_any(&["TRUE", "FALSE"])
    }

    pub fn starts_line(&self) -> bool {
        self.gap >= Gap::LineEnd
    }
}

/// The last is the end of the text, which has its final comments.
pub fn words<'a>(text: &'a str, reserved: &[&str]) -> Result<Vec<Word<'a>>> {
    let (mut words, mut end) = (Vec::<Word>::new(), 0);
    for mut token in tokenize(Dialect::Skel, text)? {
        if reserved.contains(&token.text) {
            token.kind = Kind::Fixed;
        }
        let range =
            if token.kind == Kind::End { text.len()..text.len() } else { token.span.range() };
        let (mut above, gap) = comments(&text[end..range.start]);
        let gap = if above.is_empty() { gap } else { gap.max(Gap::LineEnd) };
        if let Some(previous) = words.last_mut() {
            let on_its_line = above.iter().take_while(|(gap, _)| *gap < Gap::LineEnd).count();
            previous.beside.extend(above.drain(..on_its_line).map(|(_, comment)| comment));
        }
        end = range.end;
        words.push(Word { token, written: &text[range], gap, above, beside: Vec::new() });
    }
    Ok(words)
}

/// Those in the text between two tokens, and the gap after the last. A line marker counts as one.
fn comments(mut between: &str) -> (Vec<(Gap, &str)>, Gap) {
    let mut found = Vec::new();
    loop {
        let rest = between.trim_start_matches(is_blank);
        let gap = match between[..between.len() - rest.len()].matches('\n').count() {
            0 if rest.len() == between.len() => Gap::Nothing,
            0 => Gap::Blank,
            1 => Gap::LineEnd,
            _ => Gap::EmptyLine,
        };
        let length = match rest.strip_prefix("/--") {
            _ if rest.is_empty() => return (found, gap),
            Some(inside) => inside.find("--/").map(|end| end + "/----/".len()),
            None => rest.find('\n'),
        };
        let comment;
        (comment, between) = rest.split_at(length.unwrap_or(rest.len()));
        found.push((gap, comment.trim_end()));
    }
}
