//! k-induction, after Sheeran, Singh and Stålmarck: if no run of fewer than k steps is bad, and k
//! good states in a row are always followed by a good one, no run is.

use rustc_hash::FxHashMap;

use super::bounded::Bounded;
use super::method::{Method, NOT_CONFIRMED, Progress, Quest};
use super::unrolling::{Origin, TOO_DEEP, Unrolling};
use crate::engine::netlist::Netlist;
use crate::engine::sat::{Meter, Result};

pub struct Induction {
    meter: Meter,
    base: Bounded,
    step: Option<Step>,
    k: usize,
}

/// The inductive step. A shortest counterexample repeats no state, so two that a model repeats
/// are then required to differ, as Eén and Sörensson do.
struct Step {
    unrolling: Unrolling,
    /// So many first states are good.
    good: usize,
    distinct: Vec<[usize; 2]>,
    /// How many of the netlist's invariants it knows.
    invariants: usize,
}

impl Method for Induction {
    const PROVES: bool = true;
    const IS_SHARED: bool = false;
    const IS_SERIAL: bool = false;

    fn new(meter: &Meter) -> Induction {
        Induction { meter: meter.clone(), base: Bounded::new(meter), step: None, k: 0 }
    }

    fn advance(&mut self, quest: Quest) -> Result<Progress> {
        if quest.least < self.k {
            return self.base.advance(quest);
        }
        self.step.take_if(|step| step.invariants < quest.netlist.invariants.len());
        let step = self.step.get_or_insert_with(|| Step::new(quest.netlist, &self.meter));
        match step.fails(quest, self.k)? {
            None => return Ok(Progress::Stuck(TOO_DEEP)),
            Some(true) => self.k += usize::from(!step.forbid_repetition(quest.netlist, self.k)),
            Some(false) => return confirm(quest, self.k, &step.distinct, &self.meter),
        }
        Ok(Progress::Continuing)
    }
}

/// Takes the inductive step again, with a solver that has learnt nothing.
fn confirm(quest: Quest, k: usize, distinct: &[[usize; 2]], meter: &Meter) -> Result<Progress> {
    let mut again = Step::new(quest.netlist, meter);
    if !again.unrolling.reach(quest.netlist, k)? {
        return Ok(Progress::Stuck(TOO_DEEP));
    }
    distinct.iter().for_each(|&pair| again.distinguish(quest.netlist, pair));
    let holds = again.fails(quest, k)? == Some(false);
    Ok(if holds { Progress::Unreachable(Vec::new()) } else { Progress::Stuck(NOT_CONFIRMED) })
}

impl Step {
    fn new(netlist: &Netlist, meter: &Meter) -> Step {
        let unrolling = Unrolling::new(netlist, Origin::AnyState, meter);
        Step { unrolling, good: 0, distinct: Vec::new(), invariants: netlist.invariants.len() }
    }

    /// Whether a bad state can follow `k` good ones. `None` if there is no room to tell.
    fn fails(&mut self, Quest { netlist, bad, .. }: Quest, k: usize) -> Result<Option<bool>> {
        if !self.unrolling.reach(netlist, k)? {
            return Ok(None);
        }
        for depth in std::mem::replace(&mut self.good, k)..k {
            let is_good = self.unrolling.at(netlist, depth, !bad);
            self.unrolling.sat.add([is_good]);
        }
        let arrives = self.unrolling.arrives(netlist, k, bad);
        self.unrolling.sat.solve(&[arrives]).map(Some)
    }

    /// Whether the latest model repeats a state.
    fn forbid_repetition(&mut self, netlist: &Netlist, k: usize) -> bool {
        let mut seen = FxHashMap::default();
        let repetition =
            |later| Some([seen.insert(self.unrolling.state(netlist, later), later)?, later]);
        let repetitions = Vec::from_iter((0..=k).filter_map(repetition));
        repetitions.iter().for_each(|&pair| self.distinguish(netlist, pair));
        !repetitions.is_empty()
    }

    fn distinguish(&mut self, netlist: &Netlist, depths: [usize; 2]) {
        let mut differences = Vec::new();
        for latch in &netlist.latches {
            let [earlier, later] = depths.map(|depth| self.unrolling.at(netlist, depth, latch.now));
            differences.push(self.unrolling.sat.xor(earlier, later));
        }
        self.unrolling.sat.add(differences);
        self.distinct.push(depths);
    }
}
