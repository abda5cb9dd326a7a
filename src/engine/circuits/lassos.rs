//! Bounded search for a fair lasso, outside of any race for a verdict.

use fixedbitset::FixedBitSet;

use super::bounded::Bounded;
use super::method::{Method, Progress, Quest};
use crate::engine::netlist::{Netlist, Stepping, Wiring};
use crate::engine::sat::{Meter, Result};
use crate::system::logic::Formula;
use crate::system::{Fairness, Run};

/// One that satisfies `formula`, with the variables that repeat in it, which include those of
/// `cone`. `None` if the search runs out of room.
pub fn find_lasso(
    wiring: &mut Wiring,
    formula: Formula,
    cone: &FixedBitSet,
    meter: &Meter,
) -> Result<Option<(Run, FixedBitSet)>> {
    let target = wiring.lasso(formula, Fairness::Full, cone);
    let mut netlist = Netlist::new(wiring, Stepping::Interleaved);
    let bad = netlist.include(wiring, target.wire);
    let (mut bounded, mut least) = (Bounded::new(meter), 0);
    loop {
        match bounded.advance(Quest {
            netlist: &netlist,
            vocabulary: wiring.vocabulary,
            bad,
            least,
            most: usize::MAX,
        })? {
            Progress::Cleared(depth) => least = depth + 1,
            Progress::Reached(way) => {
                return Ok(Some((wiring.run(&way, target.ending), target.cone)));
            }
            _ => return Ok(None),
        }
    }
}
