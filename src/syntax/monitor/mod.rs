//! Monitors with their process types.

mod grammar;
mod tree;

#[cfg(test)]
pub use grammar::recover_monitor;
pub use grammar::{is_monitor, parse_monitor};
pub use tree::{Action, Branch, Call, Conditional, Monitor, ProcessType, Section, Synch};
