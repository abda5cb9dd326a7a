//! Makes a lemma of a blocked cube, by dropping literals for as long as it stays blocked.

use super::cube::Cube;
use super::frames::{Entry, Frames, Lemma};
use crate::engine::netlist::Netlist;
use crate::engine::sat::Result;
use crate::system::Wire;

/// So many states in a row may be blocked that keep a literal from being dropped.
const MOST_DETOURS: usize = 3;

impl Frames {
    /// Blocks a cube that holds `cube`, which cannot be entered from the frame before `level`.
    /// Gives the lemma, and the last level at which it is blocked.
    pub fn learn(&mut self, netlist: &Netlist, cube: Cube, level: usize) -> Result<(Lemma, usize)> {
        // On protocols, detours were measured to double the time.
        self.learn_at(netlist, cube, level, !netlist.has_many_moves)
    }

    fn learn_at(
        &mut self,
        netlist: &Netlist,
        cube: Cube,
        mut level: usize,
        may_detour: bool,
    ) -> Result<(Lemma, usize)> {
        let mut cube = self.generalize(netlist, cube, level, may_detour)?;
        while level < self.last()
            && let Entry::Impossible(core) = self.entry(netlist, &cube, level)?
        {
            (cube, level) = (core, level + 1);
        }
        self.bump(netlist, &cube);
        self.learnt += 1;
        let lemma = Lemma { cube, orbit: self.learnt };
        self.block(netlist, lemma.clone(), 1, level);
        Ok((lemma, level))
    }

    fn generalize(
        &mut self,
        netlist: &Netlist,
        mut cube: Cube,
        level: usize,
        may_detour: bool,
    ) -> Result<Cube> {
        let mut needed = Vec::new();
        for literal in self.most_active_first(&cube).into_iter().rev() {
            if !cube.contains(literal) {
                continue;
            }
            let wider = cube.filtered(|other| other != literal);
            match self.blocked_within(netlist, wider, level, &needed, may_detour)? {
                Some(blocked) => cube = blocked,
                None => needed.push(literal),
            }
        }
        Ok(cube)
    }

    /// A blocked cube that holds `cube` and keeps the `needed` literals. A state from which it
    /// can be entered is blocked itself if that is easy, as by Hassan, Bradley and Somenzi. Else the
    /// cube is widened to hold that state.
    fn blocked_within(
        &mut self,
        netlist: &Netlist,
        mut cube: Cube,
        level: usize,
        needed: &[Wire],
        may_detour: bool,
    ) -> Result<Option<Cube>> {
        let mut detours = 0;
        while !self.meets_initial(netlist, &cube)? {
            if let Entry::Impossible(core) = self.entry(netlist, &cube, level - 1)? {
                return Ok(Some(core));
            }
            let model = self.model(netlist, level - 1);
            if may_detour && level > 1 && detours < MOST_DETOURS {
                let arrival =
                    Vec::from_iter(cube.literals().iter().map(|&one| netlist.primed(one)));
                let obstacle = self.lift(netlist, &model, &arrival)?;
                if !self.meets_initial(netlist, &obstacle)?
                    && let Entry::Impossible(core) = self.entry(netlist, &obstacle, level - 2)?
                {
                    detours += 1;
                    self.learn_at(netlist, core, level - 1, false)?;
                    continue;
                }
            }
            detours = 0;
            cube = cube.filtered(|literal| model.state.contains(literal));
            if !needed.iter().all(|&literal| cube.contains(literal)) {
                break;
            }
        }
        Ok(None)
    }
}
