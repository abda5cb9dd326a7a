//! Gives nuXmv's `integer` a finite range, so that no run leaves it unnoticed.
//!
//! An assignment of a value outside the range faults by itself. A constraint such as
//! `next(x) = x + 1` would instead have no solution, and hide the run. So a variable gets a type
//! that holds all which the constraints allow it, and it is a fault to be outside the range.
//! Where no such type is found, the variable is *free*: it is cut to the range, with a warning.

mod confine;
mod cut;
mod declared;
mod laws;
mod unknowns;

use std::collections::BTreeMap;

use super::interval::Interval;
use super::model::{Integers, TypedModel};
use super::term::VariableId;
use crate::diagnostic::Message;
use confine::Confinement;
pub use declared::{holds_integers, read_integers_as_variables};
use laws::Laws;
use unknowns::{Choice, Unknowns};

/// How the integers of a model are kept.
#[derive(Default)]
pub struct Encoding {
    /// The type of each that needs more than the range.
    pub wider: BTreeMap<VariableId, Interval>,
    /// Those that are cut to the range at the start, and on a step.
    free: [Vec<VariableId>; 2],
}

impl Encoding {
    /// For a model in which each integer has just the range.
    pub fn of(model: &TypedModel) -> Encoding {
        let mut encoding = Encoding::default();
        let Some(Integers { range, .. }) = model.integers else { return encoding };
        for choice in Choice::BOTH {
            let unknowns = Unknowns::of(model, choice);
            let Confinement { types, free } =
                Confinement::of(&unknowns, &Laws::of(&unknowns), range);
            for (id, needed) in types.into_iter().filter(|&(_, needed)| needed != range) {
                let wider = encoding.wider.entry(id).or_insert(needed);
                *wider = wider.hull(needed);
            }
            encoding.free[choice as usize] = free;
        }
        encoding
    }

    /// Says what the verdicts are worth, if an integer is free.
    pub fn warning(&self, model: &TypedModel) -> Option<Message> {
        let Interval { low, high } = model.integers.as_ref()?.range;
        let mut free = self.free.concat();
        free.sort_unstable();
        free.dedup();
        let first = &model.variables[*free.first()?];
        let subject = match free.len() - 1 {
            0 => format!("`{}` is", first.name),
            1 => format!("`{}` and `{}` are", first.name, model.variables[free[1]].name),
            others => format!("`{}` and {others} other integers are", first.name),
        };
        let text = format!("{subject} cut to {low}..{high}, so verdicts are for that range only");
        let when = match self.free[Choice::Start as usize].contains(&free[0]) {
            true => "at the start",
            false => "on every step",
        };
        let help = format!("no assignment or constraint is seen to bound `{}` {when}", first.name);
        Some(Message::new(first.span, text).help(help))
    }
}
