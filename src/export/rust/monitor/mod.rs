//! A monitor as a Rust module for any number of threads or tasks.

mod handles;
mod heading;
mod module;
mod rows;
mod synch;
mod tables;
mod titles;

pub use module::export;
