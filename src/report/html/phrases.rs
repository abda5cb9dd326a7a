//! Small pieces of markup that all sections use.

use maud::{Markup, html};

/// A word that gives a result, in the colour of its meaning.
pub fn badge(word: &str, is_good: Option<bool>) -> Markup {
    let tone = is_good.map_or("open", |is_good| if is_good { "good" } else { "bad" });
    html! { span.badge.(tone) { (word) } }
}

/// A message, with what stands between backticks as code.
pub fn prose(text: &str) -> Markup {
    html! {
        @for (place, piece) in text.split('`').enumerate() {
            @if place % 2 == 1 { code { (piece) } } @else { (piece) }
        }
    }
}

/// A paragraph for each line that `write` has for a terminal.
pub fn printed(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Markup {
    let mut text = Vec::new();
    // Writing to memory cannot fail.
    let _ = write(&mut text);
    let text = anstream::adapter::strip_str(&String::from_utf8_lossy(&text)).to_string();
    html! { @for line in text.lines() { p.muted { (prose(line)) } } }
}

/// As in `1 warning` and `2 warnings`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
