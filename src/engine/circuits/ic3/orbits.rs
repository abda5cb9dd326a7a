//! Blocks the images of a lemma along with it, for as long as guessing them pays.

use super::frames::{Entry, Frames, Lemma};
use super::images::{Family, families};
use crate::engine::netlist::Netlist;
use crate::engine::sat::Result;
use crate::system::Vocabulary;

/// A family's credit rises with each image that holds, and a little with each lemma. A wrong image
/// costs it this much, and without credit it is not tried.
const WRONG_GUESS: i64 = 8;
const FIRST_CREDIT: i64 = 16 * WRONG_GUESS;

/// A list of images is given up once so many more have failed than held.
pub const MOST_DEFICIT: i64 = 2;

pub struct Orbits(Vec<(Family, i64)>);

impl Orbits {
    pub fn new(netlist: &Netlist, vocabulary: &Vocabulary) -> Orbits {
        Orbits(families(netlist, vocabulary).into_iter().map(|one| (one, FIRST_CREDIT)).collect())
    }

    /// `lemma` has just been learnt at `level`.
    pub fn complete(
        &mut self,
        frames: &mut Frames,
        netlist: &Netlist,
        lemma: &Lemma,
        level: usize,
    ) -> Result<()> {
        for (family, credit) in &mut self.0 {
            *credit += 1;
            if *credit <= 0 {
                continue;
            }
            for images in family.images(&lemma.cube) {
                let mut balance = 0;
                for cube in images {
                    let Some(holds) = frames.guess(netlist, Lemma { cube, ..*lemma }, level)?
                    else {
                        continue;
                    };
                    let gain = if holds { 1 } else { -1 };
                    (balance, *credit) = (balance + gain, *credit + gain * WRONG_GUESS);
                    if balance <= -MOST_DEFICIT {
                        break;
                    }
                }
                if balance < 0 {
                    break;
                }
            }
        }
        Ok(())
    }
}

impl Frames {
    /// Blocks `candidate` at `level` if it can be. `None` if it is blocked there already.
    fn guess(&mut self, netlist: &Netlist, candidate: Lemma, level: usize) -> Result<Option<bool>> {
        if self.blocked_until(&candidate.cube, level)?.is_some() {
            return Ok(None);
        } else if self.meets_initial(netlist, &candidate.cube)? {
            return Ok(Some(false));
        }
        let Entry::Impossible(cube) = self.entry(netlist, &candidate.cube, level - 1)? else {
            return Ok(Some(false));
        };
        self.block(netlist, Lemma { cube, ..candidate }, 1, level);
        Ok(Some(true))
    }
}
