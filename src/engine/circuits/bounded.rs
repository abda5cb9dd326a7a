//! Bounded model checking, after Biere, Cimatti, Clarke and Zhu: one solver, and ever more steps.

use super::method::{Method, Progress, Quest};
use super::unrolling::{Origin, TOO_DEEP, Unrolling};
use crate::engine::sat::{Meter, Result};

/// A query covers one more depth for every so many that are cleared, or a long way would take
/// as many queries as it has steps.
const DEPTHS_PER_STRIDE: usize = 16;

pub struct Bounded {
    meter: Meter,
    unrolling: Option<Unrolling>,
}

impl Method for Bounded {
    const PROVES: bool = false;
    const IS_SHARED: bool = true;
    const IS_SERIAL: bool = true;

    fn new(meter: &Meter) -> Bounded {
        Bounded { meter: meter.clone(), unrolling: None }
    }

    fn advance(&mut self, Quest { netlist, bad, least, most, .. }: Quest) -> Result<Progress> {
        self.unrolling.take_if(|unrolling| !unrolling.fits(netlist));
        let fresh = || Unrolling::new(netlist, Origin::InitialState, &self.meter);
        let unrolling = self.unrolling.get_or_insert_with(fresh);
        let deepest = most.min(least + least / DEPTHS_PER_STRIDE);
        if !unrolling.reach(netlist, deepest)? {
            return Ok(Progress::Stuck(TOO_DEEP));
        }
        let arrivals =
            Vec::from_iter((least..=deepest).map(|depth| unrolling.arrives(netlist, depth, bad)));
        let arrives = unrolling.sat.any(arrivals.iter().copied());
        if !unrolling.sat.solve(&[arrives])? {
            unrolling.sat.add([!arrives]);
            return Ok(Progress::Cleared(deepest));
        }
        let too_early = arrivals.iter().take_while(|&&one| !unrolling.sat.value(one)).count();
        Ok(Progress::Reached(unrolling.stimulus(netlist, least + too_early)))
    }
}
