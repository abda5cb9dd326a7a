//! What a way of searching a netlist must offer.

use crate::engine::Clause;
use crate::engine::netlist::{Netlist, Stimulus};
use crate::engine::sat::{Meter, Result};
use crate::system::{Vocabulary, Wire};

pub trait Method {
    /// Whether it can show that a wire is never true. Only then does it gain from invariants.
    const PROVES: bool;
    /// Whether one instance serves many wires. Its netlist then grows between the calls.
    const IS_SHARED: bool;
    /// Whether it gains from steps that take many moves.
    const IS_SERIAL: bool;
    /// Whether it has a fair chance of closing a loop.
    const FINDS_LASSOS: bool = true;

    fn new(meter: &Meter) -> Self;

    /// Does one more piece of work. If that is cut short, the next call takes it up again.
    fn advance(&mut self, quest: Quest) -> Result<Progress>;
}

/// The question whether `bad` can become true.
#[derive(Clone, Copy)]
pub struct Quest<'n> {
    pub netlist: &'n Netlist,
    /// It has the names of the netlist's first bits.
    pub vocabulary: &'n Vocabulary,
    pub bad: Wire,
    /// It is known that it cannot in fewer steps than this.
    pub least: usize,
    /// More steps than this are of no interest.
    pub most: usize,
}

pub enum Progress {
    /// It cannot within so many steps.
    Cleared(usize),
    Reached(Stimulus),
    /// It never can. The clauses, if there are any, are an inductive invariant that shows it.
    Unreachable(Vec<Clause>),
    /// It has learnt something that brings a verdict nearer.
    Learnt,
    Continuing,
    /// The method can do no more, for this reason.
    Stuck(&'static str),
}

pub const NOT_CONFIRMED: &str = "a proof failed its second check, which is a bug in synskel";
