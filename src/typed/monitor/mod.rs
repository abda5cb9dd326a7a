//! Monitors after Griffiths and Prenner's SYNVER, lowered to programs.
//!
//! A [`Protocol`] says where a process can be and how it moves. It becomes a program with a member
//! for each process, or its counter abstraction, which only counts the processes in each place.

mod abstraction;
mod balances;
mod claims;
mod comparisons;
mod cutoff;
mod differences;
mod inventory;
mod moves;
mod names;
mod places;
mod programs;
mod specialize;
mod substitution;

pub use claims::RESULTS;
pub use moves::occupied;
pub use places::{Activity, Place, Protocol, ranked};
pub use programs::{arc, counter, named, quantified};
pub use specialize::specialized;
