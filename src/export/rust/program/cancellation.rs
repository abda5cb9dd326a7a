//! Refuses an asynchronous module in which a dropped future or guard could not leave its state at once.

use super::routes::{Leg, Map};
use crate::diagnostic::{ErrorKind, Result};
use crate::syntax::skel;

/// A drop cannot await, and a process that just stayed would keep others waiting.
pub fn require_free_ways_out(map: Map, written: &skel::Process) -> Result<()> {
    let (way_out, rests) = (map.way_out(), [map.homes(0), map.rests()].concat());
    let stops = map.stops(&way_out);
    let is_stuck = |state| {
        stops.contains(&state)
            || !rests.contains(&state) && way_out.arcs().all(|arc| map.arc(arc).source != state)
    };
    let reachable = map.ahead(&Leg::onward(map.arcs().collect()), vec![0]);
    let stuck =
        Vec::from_iter(reachable.arcs().map(|arc| map.arc(arc)).filter(|arc| is_stuck(arc.source)));
    let Some(arc) = stuck.iter().find(|arc| !arc.is_free()).or(stuck.first()) else {
        return Ok(());
    };
    let [state, first] = [arc.source, 0].map(|state| &written.states[state].text);
    let text = format!("`{}` cannot give up in `{state}`, as a dropped future must", map.0.name);
    let help = format!(
        "add an arc without a guard, such as `{state} -> {first};`, so that giving up is checked"
    );
    Err(ErrorKind::Unsupported.at(arc.span, text).help(help))
}
