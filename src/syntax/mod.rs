//! Text to tree, and back. One expression grammar serves every input.

pub mod build;
mod expression;
pub mod formula;
pub mod monitor;
pub mod order;
pub mod primitive;
mod print;
mod print_skel;
pub mod quote;
pub mod sentinel;
pub mod skel;
pub mod smv;
mod stream;
pub mod synchronizer;
#[cfg(test)]
mod tests;
mod token;
pub mod tree;

pub use expression::{check_word_width, unbounded_type};
pub use print::abridged;
pub use token::{Dialect, tokenize};
