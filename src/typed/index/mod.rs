//! What every name in a text stands for, as an editor needs to know it.
//!
//! The typer declares the names. Then each piece of the text is shown to it by itself, and it
//! records how it resolves them. So an error hides nothing around it, and text that a model does not
//! use is covered too.

mod describe;
mod design;
mod expressions;
mod indexer;
mod members;
mod modules;
mod monitor;
mod program;
mod table;

pub use table::{Entry, Index, Nature, Stated};

use crate::diagnostic::Source;
use crate::syntax::monitor::{is_monitor, recover_monitor};
use crate::syntax::skel::recover_program;
use crate::syntax::smv::recover_modules;
use crate::syntax::synchronizer::{is_design, recover_design};
use crate::syntax::{Dialect, tokenize};

/// The index of a text that may have any errors. The caller must be on a deep stack.
pub fn index(source: &Source, dialect: Dialect) -> Index {
    let mut text = source.text();
    // A comment that never ends hides only what follows it.
    let tokens = tokenize(dialect, text).unwrap_or_else(|error| {
        text = &text[..error.message.span.map_or(0, |span| span.start as usize)];
        tokenize(dialect, text).unwrap_or_default()
    });
    let index = if dialect == Dialect::Smv {
        Some(modules::index(source, &tokens, &recover_modules(text).tree))
    } else if is_monitor(text) {
        recover_monitor(text).tree.map(|tree| monitor::index(source, &tokens, &tree))
    } else if is_design(text) {
        recover_design(text).tree.map(|tree| design::index(source, &tokens, &tree))
    } else {
        Some(program::index(source, &tokens, &recover_program(text).tree))
    };
    index.unwrap_or_default()
}
