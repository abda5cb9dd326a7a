//! Bradley's IC3, in the form that Eén, Mishchenko and Brayton gave it.
//!
//! Frame k holds every state that k steps can reach, as clauses. A bad state of the last frame is
//! blocked by blocking its predecessors in the frames before, and each blocked cube is generalised
//! into a lemma. Lemmas move on to later frames, and a frame that equals the next is invariant.

mod certificate;
mod cube;
mod frames;
mod generalize;
mod images;
mod orbits;
mod prover;
mod query;

pub use prover::Ic3;
