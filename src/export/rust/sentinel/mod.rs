//! A sentinel as a Rust module, in which each class is a method.

mod heading;
mod module;
mod operations;
mod tables;

pub use module::export;
