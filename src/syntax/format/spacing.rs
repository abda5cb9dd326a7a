//! Whether a blank stands between two tokens of a line.

use super::words::{Gap, Word};

/// Whether one stands before the word at `place`, which is not the first.
pub fn is_spaced(words: &[Word], place: usize) -> bool {
    let (before, word) = (&words[place - 1], &words[place]);
    // `N-1` and `w[3:0]` may stay tight, if they are on both sides.
    let is_tight = |at: usize| {
        let sides = words.get(at..at + 2).filter(|_| words[at].is_any(&["+", "-", "*", "/", ":"]));
        sides.is_some_and(|sides| sides.iter().all(|side| side.gap == Gap::Nothing))
            && (!words[at].is(":") || is_slice(words, at))
    };
    let is_prefix = before.is_any(&["-", "+"]) && (place < 2 || !words[place - 2].ends_operand());
    match (before.token.text, word.token.text) {
        // Together they would be another token, or start a comment.
        ("-" | "/", "-") | (".." | ".", "." | "..") => true,
        (":", ";") => true,
        (_, ";" | "," | ")" | "]" | ".." | "#") | ("(" | "[" | "!" | ".." | "#", _) => false,
        // `x.1.2` would end in a real number.
        (_, ".") | (".", _) => word.gap != Gap::Nothing,
        (";", "}") => true,
        (_, "}") => false,
        ("{", _) => place >= 2 && words[place - 2].written == "record",
        _ if is_prefix => false,
        _ if word.is("*") && !before.ends_operand() || before.is("*") && word.is("->") => true,
        _ if is_tight(place) || is_tight(place - 1) => false,
        ("record", "{") => true,
        // A call, an index and `EX{P}` are tight, and `p W (q)` and `A [` are not.
        (_, "(" | "[" | "{") if !before.token.is_sign() || before.closes() => {
            word.gap != Gap::Nothing
        }
        _ => true,
    }
}

/// Whether the `:` at `place` is that of `[high:low]`.
fn is_slice(words: &[Word], place: usize) -> bool {
    let is_number = |word: &Word| word.written.starts_with(|first: char| first.is_ascii_digit());
    place >= 2 && words[place - 2].is("[") && is_number(&words[place - 1])
}
