//! The synthesis of a sentinel from a synchronizer, after Ramamritham and Keller (1981).
//!
//! A `plan` says when each class may be serviced, and what is remembered for that. It comes from
//! the paper's conditions, from the `order`s that `SCHEDULING` states, and from the `game`. A
//! `Template` says how the queues are visited. `synthesis` puts pairs of the two on `trial`.

mod automaton;
mod conflict;
mod defeat;
mod formulas;
mod game;
mod guards;
mod lines;
mod order;
mod plan;
mod running;
mod search;
mod strategy;
mod synthesis;
mod template;
mod trial;
mod turn;
mod unserved;
mod write;

pub use synthesis::synthesize;
