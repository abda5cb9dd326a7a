//! Monitors with their process types.

mod grammar;
mod tree;

pub(super) use grammar::KEYWORDS;
pub use grammar::{is_monitor, parse_monitor, recover_monitor};
pub use tree::{Action, Branch, Call, Conditional, Monitor, ProcessType, Section, Synch};
