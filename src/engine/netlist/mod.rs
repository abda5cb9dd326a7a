//! A machine as latches and gates, on which every goal becomes one question: can a wire become true?

mod cone;
mod effect;
mod lanes;
mod monitor;
mod stimulus;
mod target;
mod wiring;

pub use cone::Netlist;
pub use lanes::Lanes;
pub use monitor::{Memory, Monitor};
pub use stimulus::Stimulus;
pub use target::{Ending, Target};
pub use wiring::{Stepping, Wiring};
