//! The result of a phase, which may find that there is no refinement of its kind.

use crate::synth::outcome::Result;

/// What the phase gives, or else what stands in its way, in words for the user.
pub type Attempt<T> = Result<Result<T, String>>;
