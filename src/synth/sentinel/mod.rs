//! The synthesis of a sentinel from a synchronizer, after Ramamritham and Keller (1981).

mod conflict;
mod synthesis;
mod write;

pub use synthesis::synthesize;
