//! Makes a counterexample short: as short as any where that is cheap, else without idle steps.

use rustc_hash::FxHashMap;

use super::bounded::Bounded;
use super::method::{Method, Progress, Quest};
use crate::engine::netlist::{Lanes, Stimulus};
use crate::engine::sat::{Meter, Result};

/// Each of the two ways to shorten may take this, and half of the engine's steps so far.
const LEAST_EFFORT: u64 = 1_000_000;

/// `stimulus` leads to the wire of `quest` at every moment, so this may be stopped.
pub fn shorten(quest: Quest, stimulus: &mut Stimulus, meter: &Meter) -> Result<()> {
    let effort = LEAST_EFFORT + meter.steps() / 2;
    meter.within(effort, || leave_out_steps(quest, stimulus, meter))?;
    meter.within(effort, || search_for_shorter(quest, stimulus, meter)).map(drop)
}

fn search_for_shorter(quest: Quest, stimulus: &mut Stimulus, meter: &Meter) -> Result<()> {
    let (mut bounded, mut least) = (Bounded::new(meter), quest.least);
    while least < stimulus.depth() {
        match bounded.advance(Quest { least, most: stimulus.depth() - 1, ..quest })? {
            Progress::Cleared(depth) => least = depth + 1,
            Progress::Reached(shorter) => *stimulus = shorter,
            _ => break,
        }
    }
    Ok(())
}

/// Tries without ever shorter stretches of steps, 64 stretches at a time.
fn leave_out_steps(quest: Quest, stimulus: &mut Stimulus, meter: &Meter) -> Result<()> {
    cut_detours(quest, stimulus, meter)?;
    let mut length = stimulus.depth().div_ceil(2);
    while length > 0 && stimulus.depth() > quest.least {
        let mut first = 0;
        while first < stimulus.depth() {
            let Some(start) = needless_stretch(quest, stimulus, first, length, meter)? else {
                first += Lanes::COUNT * length;
                continue;
            };
            stimulus.inputs.drain(start..stimulus.depth().min(start + length));
            cut_detours(quest, stimulus, meter)?;
        }
        length = stimulus.depth().min(length / 2);
    }
    Ok(())
}

/// The start of one of the stretches of `length` steps from `first` on, without which the wire
/// is still reached.
fn needless_stretch(
    Quest { netlist, bad, .. }: Quest,
    stimulus: &Stimulus,
    first: usize,
    length: usize,
    meter: &Meter,
) -> Result<Option<usize>> {
    let mut lanes = Lanes::new(netlist, &stimulus.start);
    // The lanes that have left out a step so far.
    let mut shortened = 0;
    for (step, inputs) in stimulus.inputs.iter().enumerate() {
        let place = step.checked_sub(first).filter(|_| step < stimulus.depth());
        let lane = place.map(|place| place / length).filter(|&lane| lane < Lanes::COUNT);
        let skipping = lane.map_or(0, |lane| 1 << lane);
        shortened |= skipping;
        lanes.apply(netlist, inputs);
        meter.spend(lanes.evaluate(netlist))?;
        let arrived = lanes.get(bad) & shortened & !skipping;
        if arrived != 0 {
            return Ok(Some(first + length * arrived.trailing_zeros() as usize));
        }
        lanes.advance(netlist, !skipping);
    }
    Ok(None)
}

/// Ends at the first arrival, and leaves out what lies between two visits to one state.
fn cut_detours(quest: Quest, stimulus: &mut Stimulus, meter: &Meter) -> Result<()> {
    let netlist = quest.netlist;
    let mut lanes = Lanes::new(netlist, &stimulus.start);
    let (mut states, mut work) = (Vec::new(), 0);
    for inputs in &stimulus.inputs {
        lanes.apply(netlist, inputs);
        work += 2 * lanes.evaluate(netlist);
        states.push(lanes.state(netlist, 0));
        if lanes.get(quest.bad) != 0 {
            break;
        }
        lanes.advance(netlist, u64::MAX);
    }
    let last_visits: FxHashMap<_, _> = states.iter().zip(0..).collect();
    let kept = std::iter::successors(Some(last_visits[&states[0]]), |&step: &usize| {
        Some(last_visits[states.get(step + 1)?])
    });
    stimulus.inputs = kept.map(|step| std::mem::take(&mut stimulus.inputs[step])).collect();
    meter.spend(work)
}
