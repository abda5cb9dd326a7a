//! Synchronizers and sentinels: their system, and the requests that a sentinel holds back.

mod held_back;
mod system;

pub use held_back::held_back;
pub use system::{read, require_sentinel, system_and_program};
