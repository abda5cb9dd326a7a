//! Comments as tokens. Only documentation survives parsing, so a plain comment travels as
//! documentation with a mark.

use proc_macro2::TokenStream;
use quote::quote;

use crate::export::text::printable;

const MARK: &str = "~";

/// Of the text of a comment, which leaves room for its indentation.
const WIDTH: usize = 88;

/// `///` lines, for Markdown.
pub fn documentation(text: &str) -> TokenStream {
    let lines = wrapped(text);
    quote!(#(#[doc = #lines])*)
}

/// `//` lines, which may stand before an item, a field, a `let` or an arm.
pub fn comment(text: &str) -> TokenStream {
    let lines = wrapped(text).into_iter().map(|line| format!("{MARK}{line}"));
    quote!(#(#[doc = #lines])*)
}

/// The items of a file in `runtime/`, with its comments and without its heading.
pub fn runtime(text: &str) -> TokenStream {
    let code = text.lines().filter(|line| !line.starts_with("//!"));
    let marked = code.map(|line| match line.trim_start().strip_prefix("// ") {
        Some(comment) => format!("///{MARK} {comment}\n"),
        None => format!("{line}\n"),
    });
    String::from_iter(marked).parse().expect("the files in `runtime/` are Rust")
}

/// Printed text, with its plain comments as they were.
pub(super) fn restored(text: &str) -> String {
    let marked = format!("///{MARK}");
    let line = |line: &str| match line.trim_start().starts_with(&marked) {
        true => line.replacen(&marked, "//", 1) + "\n",
        false => format!("{line}\n"),
    };
    text.lines().map(line).collect()
}

/// Its lines, each empty or after a blank. None starts inside backticks, where Markdown would take
/// an operator for the start of a list or a quotation.
pub(super) fn wrapped(text: &str) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in printable(text).split('\n') {
        let indentation = if paragraph.starts_with("- ") { "  " } else { "" };
        let mut line = String::new();
        for word in words(paragraph) {
            if !line.is_empty() && line.len() + word.len() > WIDTH {
                lines.push(std::mem::replace(&mut line, indentation.into()));
            }
            line.extend([" ", word]);
        }
        lines.push(line);
    }
    lines
}

/// What stands between backticks is one word.
fn words(paragraph: &str) -> impl Iterator<Item = &str> {
    let mut is_code = false;
    let is_break = move |letter| {
        is_code ^= letter == '`';
        letter == ' ' && !is_code
    };
    paragraph.split(is_break).filter(|word| !word.is_empty())
}
