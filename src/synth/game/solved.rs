//! Solves a game under any acceptance condition.

use super::acceptance::{Acceptance, Liveness, WinningRegion};
use super::product::Game;
use crate::budget::Phase;
use crate::engine::bdd::{Bdd, Result};

/// A game that the program wins from every initial state.
pub struct SolvedGame<'a> {
    pub game: &'a Game<'a>,
    pub winning: WinningRegion,
    /// The winning nodes that a play may start in.
    pub initial: Bdd,
    pub liveness: Liveness,
}

/// `None` if the program loses from some initial state. `game` has the memory of `acceptance`.
pub fn solve<'a>(
    game: &'a Game<'a>,
    acceptance: &dyn Acceptance,
    liveness: Liveness,
) -> Result<Option<SolvedGame<'a>>> {
    let Game { arena, memory, present_memory, .. } = game;
    let space = arena.space;
    let invariants = memory.invariants.iter().copied().chain([!arena.faults.in_state]);
    let legal = space.encoder().all(invariants)?;
    let nodes = legal.and(&arena.reachable_within(&legal.exists(present_memory)?)?)?;
    let winning = (space.manager)
        .during(Phase::Pruning, || acceptance.winning_region(game, &nodes, liveness))?;
    let initial = (space.encoder().all(memory.initial.iter().copied())?)
        .and(&arena.initial)?
        .and(&winning.nodes)?;
    let won = initial.without(&space.encode(arena.faults.at_start)?)?.exists(present_memory)?;
    Ok(arena.initial.implies(&won)?.then_some(SolvedGame { game, winning, initial, liveness }))
}
