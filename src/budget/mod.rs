//! What a run may spend: a deadline, a memory cap, and the cores that strategies share.

pub mod address_space;
mod cgroup;
mod cores;
mod enforce;
pub mod exhaustion;
mod limits;
mod memory;
mod race;
mod stack;
mod watch;

pub use cores::Share;
pub use enforce::{checkpoint, delegated, out_of_memory};
pub use limits::{Budget, Canceller, Entrant, Limits, OverBudget, POLL_INTERVAL, Signal};
pub use stack::{
    DeepShare, deep_thread, enters_stack_reserve, is_stack_low, mark_stack, on_deep_stack,
    spawn_deep,
};
#[cfg(target_os = "linux")]
pub use stack::{is_end_of_stack, stack_bytes};
pub use watch::{Phase, Watch};
