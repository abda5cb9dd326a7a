//! Synchronizers and sentinels, after Ramamritham and Keller (1981): their meaning as a core
//! program, and the condition for service of each class.

mod clients;
mod conditions;
mod control;
mod invariants;
mod layout;
mod looks;
mod lower;
mod served;
mod statements;
mod steps;
mod translate;

pub use clients::REST;
pub use conditions::Clause;
pub use invariants::Ranges;
pub use layout::{Class, Layout};
pub use lower::Lowered;
pub use served::Served;
pub use statements::ForAllClients;
pub use translate::Visibility;
