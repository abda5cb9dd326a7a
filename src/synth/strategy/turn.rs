//! Round-robin memory: a counter that names the goal being pursued, and the rules that move it on.

use rustc_hash::FxHashMap;

use crate::engine::bdd::{Bdd, Result, Variable};
use crate::engine::symbolic::Space;
use crate::synth::families::ArcKey;
use crate::synth::game::Goal;
use crate::system::Bit;

/// A counter in the bits of the system. The default has one value, and so remembers nothing.
pub struct Turn {
    pub bits: Vec<Bit>,
    pub values: usize,
}

impl Default for Turn {
    fn default() -> Turn {
        Turn { bits: Vec::new(), values: 1 }
    }
}

/// What an arc does to the turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Update {
    Keep,
    /// Name the member after the one that moves.
    Yield,
    Advance,
    /// Advance unless the goal still needs pursuit. On all arcs, this is always right.
    AdvanceIfSettled,
}

/// What each arc does to the turn. One that is not listed keeps it.
pub type Updates = FxHashMap<ArcKey, Update>;

impl Turn {
    /// The turn, now or next, has that value.
    pub fn is(&self, space: Space, value: usize, variable: fn(Bit) -> Variable) -> Result<Bdd> {
        let bits = self.bits.iter().zip(0..);
        space.manager.cube(bits.map(|(&bit, place)| (variable(bit), value >> place & 1 == 1)))
    }

    /// The turn goes from each value to the one that `next` gives, round the circle.
    pub fn moves(&self, space: Space, next: impl Fn(usize) -> usize) -> Result<Bdd> {
        let moves = (0..self.values).map(|value| {
            self.is(space, value, Variable::present)?.and(&self.is(
                space,
                next(value) % self.values,
                Variable::next,
            )?)
        });
        space.manager.any(moves.collect::<Result<_>>()?)
    }
}

/// Orders goals so that the members of a family follow each other, as often as they can.
pub fn in_family_order(pursued: &[usize], goals: &[Goal]) -> Vec<usize> {
    let owners: Vec<_> = pursued.iter().map(|&goal| goals[goal].member).collect();
    let mut places: Vec<usize> = (0..pursued.len()).collect();
    places.sort_by_key(|&place| {
        let round = owners[..place].iter().filter(|&&owner| owner == owners[place]).count();
        (owners[place].is_none(), round, owners[place])
    });
    places.into_iter().map(|place| pursued[place]).collect()
}

/// Rules without a condition, on one of `arcs` or on the open ones. They read best, but may starve.
/// `family` is the process whose members are just what the turn goes round, if there is one.
pub fn unconditional_updates(arcs: &[(ArcKey, bool)], family: Option<usize>) -> Vec<Updates> {
    let moving = || arcs.iter().map(|&(arc, _)| arc).filter(|arc| arc.source != arc.target);
    let yielding = moving()
        .filter(|arc| Some(arc.process) == family)
        .map(|arc| Updates::from_iter([(arc, Update::Yield)]));
    let when_open = arcs
        .iter()
        .filter(|&&(_, is_open)| is_open)
        .map(|&(arc, _)| (arc, Update::Advance))
        .collect();
    let advancing = moving().map(|arc| Updates::from_iter([(arc, Update::Advance)]));
    yielding.chain([when_open]).chain(advancing).collect()
}
