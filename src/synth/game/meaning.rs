//! What a bit of a game's memory stands for, so that a variable that keeps it can say so.

use crate::system::Bit;
use crate::system::logic::Formula;

#[derive(Clone, Debug)]
pub enum Meaning {
    /// A formula about the past holds now.
    Holds(Formula),
    /// It held in the state before.
    Held(Formula),
    /// A bit of the model is set now, or was in the state before.
    Copy(Bit),
    /// One of these formulas must hold from the next state on.
    Owed(Vec<Formula>),
    /// It must, and has been waiting since the last time that nothing was overdue.
    Overdue(Vec<Formula>),
    /// It must, and has been put off so many times.
    PutOff(Vec<Formula>, usize),
    /// The formula must hold in some next state.
    Possible(Formula),
    /// A round ends, within which putting something off counts only once.
    RoundEnds,
}
