//! Text to tree, and back. One expression grammar serves every input.

pub mod build;
mod expression;
pub mod formula;
pub mod monitor;
pub mod order;
mod print;
mod print_skel;
pub mod skel;
pub mod smv;
mod stream;
#[cfg(test)]
mod tests;
mod token;
pub mod tree;

pub use expression::{check_word_width, unbounded_type};
