//! A second, deliberately plain engine, which derives an answer again.
//!
//! It reads the model's own circuit, and has another diagram library, one monolithic relation and
//! textbook fixpoints. Of the first engine it takes only a variable order, on which no answer
//! rests.

mod auditor;
mod certificate;
mod graph;
mod kripke;
mod linear;
mod problems;
mod result;
mod set;
mod space;
mod tableau;

pub use auditor::Auditor;
pub use certificate::{Claim, consequences};
pub use problems::{is_realizable, is_satisfiable};
pub use result::{Audit, Result, Unfinished, within};
