//! A program as a Rust module: its interface, then its own code, then the runtime that they need.

mod arrows;
mod cancellation;
mod dynamic;
mod heading;
mod methods;
mod module;
mod moves;
mod routes;
mod sharing;
mod signature;
mod states;

pub use module::export;
