//! The layout of a `.skel` text. Only the blanks between its tokens and comments change.

mod columns;
mod page;
mod spacing;
mod statements;
mod words;

use super::monitor::{self, is_monitor, recover_monitor};
use super::skel::recover_program;
use super::synchronizer::{self, is_design, recover_design};
use crate::diagnostic::Result;

/// Refuses a text with a syntax error, whose statements would be a guess.
pub fn formatted(text: &str) -> Result<String> {
    let reserved = if is_monitor(text) {
        recover_monitor(text).into_result().map(|_| monitor::KEYWORDS)
    } else if is_design(text) {
        recover_design(text).into_result().map(|_| synchronizer::KEYWORDS)
    } else {
        recover_program(text).into_result().map(|_| &[][..])
    };
    let words = words::words(text, reserved?)?;
    let statements = statements::statements(&words);
    Ok(page::write(&statements, &columns::stops(&statements)))
}
