//! Source text with numbered lines, and excerpts that lead to them.

use maud::{Markup, html};

use crate::diagnostic::{Source, Span};
use crate::session::Model;
use crate::syntax::{Dialect, tokenize};

/// A browser lays out only the blocks that are in view.
const BLOCK_LINES: usize = 200;

/// The characters that an excerpt shows on either side of its span, and of the span itself.
const EXCERPT_REACH: usize = 80;

#[derive(Clone, Copy)]
enum Ink {
    Plain,
    Keyword,
    Comment,
}

/// Keywords that may also be names, but seldom are.
const UNRESERVED: [&str; 3] = ["TYPE", "FOR", "COMPASSION"];

pub fn dialect(is_program: bool) -> Dialect {
    if is_program { Dialect::Skel } else { Dialect::Smv }
}

pub fn of_model(heading: &str, model: &Model) -> Markup {
    listing(heading, model.source(), dialect(model.notation.program().is_some()))
}

/// Nothing for an empty text.
pub fn listing(heading: &str, source: &Source, dialect: Dialect) -> Markup {
    let earlier = std::iter::successors(Some(source), |text| text.made_from().first());
    let text = earlier.last().unwrap_or(source).text().trim_end();
    let lines = Vec::from_iter((1..).zip(lines(text, dialect)));
    html! {
        @if !text.is_empty() {
            h2 { (heading) }
            div.card.listing {
                @for block in lines.chunks(BLOCK_LINES) {
                    div { @for (number, pieces) in block { (line(*number, pieces)) } }
                }
            }
        }
    }
}

fn line(number: usize, pieces: &[(Ink, &str)]) -> Markup {
    html! {
        div data-number=(number) {
            @for (ink, text) in pieces {
                @match ink {
                    Ink::Plain => (text),
                    Ink::Keyword => b { (text) },
                    Ink::Comment => i { (text) },
                }
            }
        }
    }
}

fn lines(text: &str, dialect: Dialect) -> Vec<Vec<(Ink, &str)>> {
    let (mut lines, mut line) = (Vec::new(), Vec::new());
    for (ink, stretch) in stretches(text, dialect) {
        for (place, piece) in stretch.split('\n').enumerate() {
            if place > 0 {
                lines.push(std::mem::take(&mut line));
            }
            line.push((if piece.trim().is_empty() { Ink::Plain } else { ink }, piece));
        }
    }
    lines.push(line);
    lines
}

/// The whole text in pieces. What lies between tokens is blank or a comment.
fn stretches(text: &str, dialect: Dialect) -> Vec<(Ink, &str)> {
    let Ok(tokens) = tokenize(dialect, text) else { return vec![(Ink::Plain, text)] };
    let (mut stretches, mut end) = (Vec::new(), 0);
    for token in tokens {
        let range = token.span.range();
        let is_keyword = token.is_reserved_word() || UNRESERVED.contains(&&text[range.clone()]);
        let ink = if is_keyword { Ink::Keyword } else { Ink::Plain };
        stretches.extend([(Ink::Comment, &text[end..range.start]), (ink, &text[range.clone()])]);
        end = range.end;
    }
    stretches.push((Ink::Comment, &text[end..]));
    stretches
}

/// A button that goes to a line of the section's source.
pub fn link(line: usize) -> Markup {
    html! { button.link type="button" data-line=(line) { "line " (line) } }
}

/// The line on which `span` starts, with the span marked.
pub fn excerpt(source: &Source, span: Span) -> Markup {
    let written = source.written(span);
    let (source, span) = (&written.source, written.span);
    let line = source.position(span).0;
    let (before, rest) = source.text().split_at(span.range().start);
    let before = before.rsplit('\n').next().unwrap_or_default().trim_start();
    let rest = rest.split('\n').next().unwrap_or_default();
    let (marked, after) = rest.split_at(span.range().len().min(rest.len()));
    html! {
        span.excerpt {
            @if written.is_included { (source.name()) ":" (line) " " } @else { (link(line)) }
            code { (ending(before)) mark { (beginning(marked)) } (beginning(after)) }
        }
    }
}

fn beginning(text: &str) -> String {
    let cut = text.char_indices().nth(EXCERPT_REACH);
    cut.map_or(text.into(), |(end, _)| format!("{}…", &text[..end]))
}

fn ending(text: &str) -> String {
    let cut = text.char_indices().nth_back(EXCERPT_REACH);
    cut.map_or(text.into(), |(start, _)| format!("…{}", &text[start..]))
}
