//! The text in a graph: broken into lines, measured and written as SVG.

use layout::core::geometry::Point;
use maud::{Markup, html};

/// The advance and the line height of the monospaced text in `page.css`.
pub const CHARACTER: Point = Point { x: 7.25, y: 15. };

const MOST_CHARACTERS: usize = 30;
const MOST_LINES: usize = 6;

/// Text in short lines. A long one is cut off.
pub struct Lines(Vec<String>);

impl Lines {
    /// Each paragraph starts a line.
    pub fn wrap(paragraphs: &[String]) -> Lines {
        let mut lines = Vec::new();
        for mut rest in paragraphs.iter().map(String::as_str) {
            while !rest.is_empty() && lines.len() <= MOST_LINES {
                let (line, after) = rest.split_at(line_end(rest));
                lines.push(line.to_string());
                rest = after.trim_start();
            }
        }
        if lines.len() > MOST_LINES {
            lines.splice(MOST_LINES - 1.., ["…".to_string()]);
        }
        Lines(lines)
    }

    /// Without text it is a mere point.
    pub fn size(&self, padding: Point) -> Point {
        let Some(longest) = self.0.iter().map(|line| line.chars().count()).max() else {
            return Point::splat(1.);
        };
        Point::new(longest as f64 * CHARACTER.x, self.0.len() as f64 * CHARACTER.y).add(padding)
    }

    pub fn around(&self, centre: Point) -> Markup {
        let top = centre.y - (self.0.len() as f64 - 1.) * CHARACTER.y / 2.;
        html! {
            @for (place, line) in self.0.iter().enumerate() {
                text x=(round(centre.x)) y=(round(top + place as f64 * CHARACTER.y)) { (line) }
            }
        }
    }
}

/// A line ends before a connective or after a comma if it can, and never within a word.
fn line_end(text: &str) -> usize {
    let Some((limit, _)) = text.char_indices().nth(MOST_CHARACTERS) else { return text.len() };
    let blanks = || text.match_indices(' ').map(|(place, _)| place).filter(|&place| place > 0);
    let fitting = || blanks().take_while(|&place| place <= limit);
    let is_joint =
        |&place: &usize| text[..place].ends_with(',') || text[place + 1..].starts_with(['&', '|']);
    let end = fitting().filter(is_joint).last().or_else(|| fitting().last());
    end.or_else(|| blanks().next()).unwrap_or(text.len())
}

/// To the precision that a picture needs.
pub fn round(length: f64) -> f64 {
    (length * 10.).round() / 10.
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wrapped(text: &str) -> Vec<String> {
        Lines::wrap(&[text.to_string()]).0
    }

    #[test]
    fn a_guard_is_broken_at_a_connective() {
        let lines = wrapped("WHEN !P[3 - i].wants | turn = i");
        assert_eq!(lines, ["WHEN !P[3 - i].wants", "| turn = i"]);
    }

    #[test]
    fn a_long_word_stays_whole_and_a_long_text_is_cut_off() {
        let word = "é".repeat(40);
        assert_eq!(wrapped(&format!("{word} b")), [word.as_str(), "b"]);
        assert_eq!(wrapped(&"many words ".repeat(99))[MOST_LINES - 1..], ["…"]);
    }
}
