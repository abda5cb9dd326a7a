//! Synchronizers and sentinels, after Ramamritham and Keller (1981): their meaning as a core
//! program, and the condition for service of each class.

mod clients;
mod conditions;
mod control;
mod counted;
mod counted_service;
mod counting;
mod duplicates;
mod executions;
mod invariants;
mod layout;
mod looks;
mod lower;
mod parameters;
mod places;
mod queues;
mod saturation;
mod selection;
mod served;
mod statements;
mod steps;
mod tallies;
mod translate;

pub use clients::{REQUEST, REST};
pub use conditions::{Clause, has_eventuality};
pub use counting::Precision;
pub use invariants::Ranges;
pub use layout::{Class, Layout};
pub use looks::Look;
pub use lower::Lowered;
pub use selection::Need;
pub use served::{Admission, Served};
pub use statements::ForAllClients;
pub use translate::Visibility;
