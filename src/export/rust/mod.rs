//! Programs, monitors and sentinels as Rust modules that threads can run.

mod commands;
mod expression;
mod guards;
mod initial;
mod interface;
pub mod monitor;
pub mod program;
pub mod sentinel;
mod spelling;
mod start;
mod storage;
mod text;
mod values;
mod variables;
mod vocabulary;
