//! Synchronizers and sentinels: their system, their verdicts by counting, and the requests that a
//! sentinel holds back.

mod held_back;
mod lift;
mod prove;
mod system;
mod wording;

pub use held_back::{held_back, may_hold_back};
pub use prove::{check, holds_for_any_number};
pub use system::{read, require_sentinel, system_and_program};
