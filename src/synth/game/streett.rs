//! Streett pairs beside a CTL formula, as an acceptance condition. It covers GR(1) and `F G`.

use super::acceptance::{Acceptance, Liveness, WinningRegion};
use super::arena::Arena;
use super::ctl::Ctl;
use super::meaning::Meaning;
use super::product::{Game, Memory};
use super::requirement::Pair;
use crate::engine::bdd::{Bdd, Result};
use crate::system::{Bit, Wire};

pub struct Streett {
    pub branching: Ctl,
    pub pairs: Vec<Pair>,
}

impl Acceptance for Streett {
    fn memory_bits(&self) -> Vec<(Bit, Wire)> {
        self.branching.memory_bits()
    }

    fn meaning(&self, bit: Bit) -> Option<Meaning> {
        self.branching.meaning(bit)
    }

    fn memory(&self, arena: &Arena) -> Result<Memory> {
        self.branching.memory(arena)
    }

    fn winning_region(
        &self,
        game: &Game,
        nodes: &Bdd,
        liveness: Liveness,
    ) -> Result<WinningRegion> {
        // Most valuations of a monitor never occur, and would only keep the fixpoints busy.
        let nodes = game.reachable_within(nodes)?;
        if liveness == Liveness::Relaxed || self.pairs.is_empty() {
            return self.branching.winning_region(game, &nodes, liveness);
        }
        self.branching.winning_region_with(&self.pairs, game, &nodes, liveness)
    }
}
