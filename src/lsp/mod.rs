//! The language server. One thread reads messages and never waits for work: each open document has
//! a thread that finds its errors, and each request gets one of its own.

mod actions;
mod analysis;
mod client;
mod completion;
mod diagnostics;
mod document;
mod jobs;
mod navigation;
mod outline;
mod progress;
mod rename;
mod requests;
mod server;
mod text;

pub use server::serve;
