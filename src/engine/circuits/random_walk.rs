//! Random walks, 64 at a time. They find what is deep but likely, where a solver drowns in steps.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::method::{Method, Progress, Quest};
use super::unrolling::{Origin, Unrolling};
use crate::engine::netlist::{Lanes, Netlist, Stimulus};
use crate::engine::sat::{Meter, Result};
use crate::system::{Valuation, Wire};

/// The walks start afresh after this many steps, times the terms of Luby's sequence.
const SHORTEST_ROUND: usize = 64;
const LONGEST_ROUND: usize = 1 << 16;

/// About half a minute of work.
const MOST_EFFORT: u64 = 300_000_000;

/// In these walks all inputs are mostly false, mostly true, or each leans its own way. The others
/// toss a fair coin. Leaning starves some processes and favours extreme data.
const LEANING_FALSE: u64 = 0xfff << 16;
const LEANING_TRUE: u64 = 0xf << 28;
const LEANING_EACH: u64 = u64::MAX << 32;

pub struct RandomWalk {
    meter: Meter,
    round: Option<Round>,
    rounds: u64,
    /// Each wire that was asked about, with a way to it once one is known.
    targets: FxHashMap<Wire, Option<Stimulus>>,
    /// An initial state, for the walks whose random start is none.
    fallback: Option<Valuation>,
}

struct Round {
    lanes: Lanes,
    starts: Lanes,
    dice: Dice,
    /// As they were at the start, to throw them again for a walk that arrives.
    first_dice: Dice,
    steps: usize,
    gates: usize,
}

/// The inputs of 64 walks. They do not depend on the states.
#[derive(Clone)]
struct Dice {
    random: Rng,
    /// Beside each input, the walks in which it is mostly false, and mostly true.
    leanings: Vec<[u64; 2]>,
}

impl Method for RandomWalk {
    const PROVES: bool = false;
    const IS_SHARED: bool = true;
    const IS_SERIAL: bool = true;
    const FINDS_LASSOS: bool = false;

    fn new(meter: &Meter) -> RandomWalk {
        let (round, rounds, targets, fallback) = Default::default();
        RandomWalk { meter: meter.clone(), round, rounds, targets, fallback }
    }

    fn advance(&mut self, Quest { netlist, bad, .. }: Quest) -> Result<Progress> {
        if let Some(stimulus) = self.targets.entry(bad).or_default().clone() {
            return Ok(Progress::Reached(stimulus));
        } else if self.meter.steps() > MOST_EFFORT {
            return Ok(Progress::Stuck("random walks have met no counterexample"));
        }
        if self.round.take_if(|round| round.gates != netlist.circuit.len()).is_some() {
            self.fallback = None;
        }
        let length = LONGEST_ROUND.min(SHORTEST_ROUND * luby(self.rounds.max(1)));
        let Some(round) = self.round.as_mut().filter(|round| round.steps < length) else {
            return self.begin_round(netlist);
        };
        let work = round.step(netlist, &mut self.targets);
        self.meter.spend(work).map(|()| Progress::Continuing)
    }
}

impl RandomWalk {
    fn begin_round(&mut self, netlist: &Netlist) -> Result<Progress> {
        if self.fallback.is_none() {
            let mut start = Unrolling::new(netlist, Origin::InitialState, &self.meter);
            if !start.sat.solve(&[])? {
                return Ok(Progress::Stuck("no state is initial"));
            }
            self.fallback = Some(start.state(netlist, 0));
        }
        self.rounds += 1;
        self.round = self.fallback.as_ref().map(|state| Round::new(netlist, state, self.rounds));
        Ok(Progress::Continuing)
    }
}

impl Round {
    fn new(netlist: &Netlist, fallback: &Valuation, seed: u64) -> Round {
        let mut random = Rng::with_seed(seed);
        let (mut lanes, mut trial) = (Lanes::new(netlist, fallback), Lanes::new(netlist, fallback));
        let free = || netlist.latches.iter().filter(|latch| latch.start.is_none());
        free().for_each(|latch| trial.set(latch.now, random.u64(..)));
        trial.evaluate(netlist);
        let is_initial = trial.get(netlist.initial);
        for latch in free() {
            let start = trial.get(latch.now) & is_initial | lanes.get(latch.now) & !is_initial;
            lanes.set(latch.now, start);
        }
        let dice = Dice::new(netlist, random);
        let (starts, first_dice, gates) = (lanes.clone(), dice.clone(), netlist.circuit.len());
        Round { lanes, starts, dice, first_dice, steps: 0, gates }
    }

    /// Gives the work that it took.
    fn step(&mut self, netlist: &Netlist, targets: &mut FxHashMap<Wire, Option<Stimulus>>) -> u64 {
        for (&(_, input), values) in netlist.inputs.iter().zip(self.dice.throw()) {
            self.lanes.set(input, values);
        }
        let work = self.lanes.evaluate(netlist);
        for (&target, way) in targets.iter_mut().filter(|(_, way)| way.is_none()) {
            let arrived = self.lanes.get(target);
            *way = (arrived != 0).then(|| self.stimulus(netlist, arrived.trailing_zeros()));
        }
        self.lanes.advance(netlist, u64::MAX);
        self.steps += 1;
        work
    }

    fn stimulus(&self, netlist: &Netlist, lane: u32) -> Stimulus {
        let mut dice = self.first_dice.clone();
        let inputs = |_| {
            let thrown = netlist.inputs.iter().zip(dice.throw());
            let set = thrown.filter(|&(_, values)| values >> lane & 1 == 1);
            set.map(|(&(bit, _), _)| bit as usize).collect()
        };
        let inputs = (0..=self.steps).map(inputs).collect();
        Stimulus { start: self.starts.state(netlist, lane), inputs }
    }
}

impl Dice {
    fn new(netlist: &Netlist, mut random: Rng) -> Dice {
        let leaning = |_| {
            let (leans, upwards) = (random.u64(..) & LEANING_EACH, random.u64(..));
            [LEANING_FALSE | leans & !upwards, LEANING_TRUE | leans & upwards]
        };
        Dice { leanings: netlist.inputs.iter().map(leaning).collect(), random }
    }

    /// The value of each input in each walk. One that leans has its other value once in eight times.
    fn throw(&mut self) -> impl Iterator<Item = u64> {
        self.leanings.iter().map(|&[down, up]| {
            let (coin, rare) = (self.random.u64(..), self.random.u64(..) & self.random.u64(..));
            coin & (rare | !down) | up & !rare
        })
    }
}

/// The term at that place, from 1, of 1, 1, 2, 1, 1, 2, 4, 1, ...
fn luby(place: u64) -> usize {
    let half = 1 << place.ilog2();
    if place == 2 * half - 1 { half as usize } else { luby(place - half + 1) }
}
