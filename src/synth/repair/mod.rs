//! Repair: the smallest change of assignments, guards or both that keeps a program's behaviours.
//!
//! [`candidates`] draws [edits](edit) of assignments from the program's own text. The [`search`]
//! drops those that a known [`counterexample`] still refutes, and checks the others. What a repair
//! must keep is defined in [`behaviour`] and [`observed`], and [`ranking`] chooses among repairs.

mod behaviour;
mod candidates;
mod counterexample;
mod edit;
mod observed;
mod ranking;
mod search;
mod version;
