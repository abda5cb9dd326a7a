//! Source texts, and the typed errors and warnings that point into them.

pub mod ceilings;
mod decode;
mod error;
mod message;
mod origin;
mod render;
mod source;
mod span;
mod warning;

pub use error::{Diagnostic, ErrorKind, MOST_ERRORS, Result};
pub use message::Message;
pub use origin::Origin;
pub use render::{Severity, render};
pub use source::Source;
pub use span::Span;
pub use warning::WarningCode;
