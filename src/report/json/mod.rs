//! Results as JSON: typed documents, and the `Serialize` impls of the public result types.
//!
//! Each file declares the objects of one part of the schema. Their fields stand in the order in
//! which they are printed.

mod answer;
mod decision;
mod delegate;
mod document;
mod explanation;
mod files;
mod message;
mod simulation;
mod statistics;
mod synthesis;
mod trace;

pub use document::Document;
pub use files::FileResult;
pub use message::{MessageObject, WarningObject};
pub use statistics::Statistics;
