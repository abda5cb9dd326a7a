//! A user's text inside the comments and strings of other languages. A quoted name may hold any
//! character but a quote or a line feed.

/// With an escape for each control character but the line feed, and for those that turn the
/// direction of writing. Compilers refuse them even in comments, or take them for a line's end.
pub fn printable(text: &str) -> String {
    let mut printable = String::new();
    for letter in text.chars() {
        let turns = matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        match turns || letter.is_control() && letter != '\n' {
            true => printable.extend(letter.escape_unicode()),
            false => printable.push(letter),
        }
    }
    printable
}

/// A comment for the preprocessor of C.
pub fn block_comment(text: &str) -> String {
    format!("/* {} */", printable(text).replace("*/", "* /").replace("/*", "/ *"))
}

/// What Graphviz shows as `text` when it stands between quotes. It reads `&lt;` as an entity.
pub fn dot_escaped(text: &str) -> String {
    let escaped = printable(text).replace('\\', "\\\\").replace('"', "\\\"");
    escaped.replace('&', "&amp;").replace("&amp; ", "& ")
}
