//! Text to tree, and back. One expression grammar serves every input.

mod access;
mod advice;
mod arc;
pub mod build;
mod driver;
mod error_log;
mod exclusion;
mod expression;
pub mod fence;
mod finite;
mod foreign;
pub mod format;
pub mod formula;
pub mod lookalike;
pub mod monitor;
mod nesting;
mod operator;
pub mod order;
pub mod primitive;
mod print;
mod print_skel;
pub mod psl;
pub mod quote;
mod recovery;
#[cfg(test)]
mod recovery_tests;
mod resynchronize;
pub mod sentinel;
pub mod skel;
pub mod smv;
pub mod splice;
mod spot;
mod stream;
pub mod synchronizer;
mod template;
mod terminal;
#[cfg(test)]
mod tests;
mod token;
pub mod tree;
mod types;
mod walk;
mod word;

pub use driver::Recovered;
pub use foreign::{foreign_function, is_integer_type, unbounded_type};
pub use nesting::check_nesting;
pub use print::{Joined, Within, abridged};
pub use print_skel::PAGE_WIDTH;
pub use token::{
    Dialect, Kind as TokenKind, SKEL_KEYWORDS, SMV_SECTIONS, Token, outside_comments, tokenize,
};
pub use word::check_word_width;
