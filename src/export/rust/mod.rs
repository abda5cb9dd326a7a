//! Programs, monitors and sentinels as Rust modules that threads can run.

mod arcs;
mod expression;
mod initial;
mod interface;
pub mod monitor;
mod private;
pub mod program;
pub mod sentinel;
mod spelling;
mod start;
mod storage;
mod synch;
mod text;
mod values;
mod variables;
mod vocabulary;
