//! The main loop of IC3: block the bad states of the last frame, then move lemmas on.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::certificate::is_certificate;
use super::cube::Cube;
use super::frames::{Entry, Frames, Lemma};
use super::orbits::{MOST_DEFICIT, Orbits};
use crate::engine::circuits::method::{Method, NOT_CONFIRMED, Progress, Quest};
use crate::engine::netlist::{Netlist, Stimulus};
use crate::engine::sat::{Meter, Result};
use crate::system::{Gate, Valuation, Wire};

const PROMISING_FRAMES: usize = 64;
const PROMISING_LEMMAS: usize = 6_000;

pub struct Ic3 {
    frames: Frames,
    /// The cubes to block, by level. The latest of the lowest level comes first.
    obligations: BTreeMap<usize, Vec<Rc<Obligation>>>,
    stage: Stage,
    orbits: Option<Orbits>,
    /// For each orbit, how many more of its lemmas have moved on from the present level than stayed.
    balances: FxHashMap<usize, i64>,
}

enum Stage {
    Blocking,
    /// The lemmas of that level are being moved on, of which these are still to be tried.
    Propagating(usize, Vec<Lemma>),
    /// The lemmas of that level and the later ones are an inductive invariant.
    Confirming(usize),
}

/// States that lead to a bad one.
struct Obligation {
    cube: Cube,
    /// The inputs that take all of them into the successor's cube, or that make them bad.
    inputs: Valuation,
    successor: Option<Rc<Obligation>>,
}

impl Method for Ic3 {
    const PROVES: bool = true;
    const IS_SHARED: bool = false;
    const IS_SERIAL: bool = false;

    fn new(meter: &Meter) -> Ic3 {
        let (obligations, orbits, balances) = Default::default();
        Ic3 { frames: Frames::new(meter), obligations, stage: Stage::Blocking, orbits, balances }
    }

    fn advance(&mut self, Quest { netlist, vocabulary, bad, .. }: Quest) -> Result<Progress> {
        self.orbits.get_or_insert_with(|| Orbits::new(netlist, vocabulary));
        match self.stage {
            Stage::Blocking => self.block(netlist, bad),
            Stage::Propagating(..) => self.propagate(netlist).map(|()| self.progress()),
            Stage::Confirming(level) => {
                let cubes = self.frames.blocked[level..].iter().flatten();
                let lemmas = Vec::from_iter(cubes.map(|lemma| lemma.cube.clause(netlist)));
                tracing::debug!(frames = self.frames.last(), lemmas = lemmas.len(), "converged");
                let holds = is_certificate(&lemmas, netlist, bad, &self.frames.meter)?;
                Ok(if holds {
                    Progress::Unreachable(lemmas)
                } else {
                    Progress::Stuck(NOT_CONFIRMED)
                })
            }
        }
    }
}

impl Ic3 {
    /// Works on one obligation. Once the last frame has no bad state, it opens a new one.
    fn block(&mut self, netlist: &Netlist, bad: Wire) -> Result<Progress> {
        let (last, lowest) = (self.frames.last(), self.obligations.first_key_value());
        let found = match lowest.and_then(|(&level, all)| Some((level, all.last()?.clone()))) {
            Some((level, obligation)) => self.discharge(netlist, obligation, level)?,
            None if self.frames.solver(netlist, last).allows(netlist, [bad].into_iter())? => {
                self.oblige(netlist, last, &[bad], None)?
            }
            None => return Ok(self.open_frame()),
        };
        Ok(found.map_or_else(|| self.progress(), Progress::Reached))
    }

    /// Most proofs that it ever finds have few frames, and few lemmas for each.
    fn progress(&self) -> Progress {
        let is_promising =
            self.frames.last() < PROMISING_FRAMES && self.frames.learnt < PROMISING_LEMMAS;
        if is_promising { Progress::Learnt } else { Progress::Continuing }
    }

    fn open_frame(&mut self) -> Progress {
        let last = self.frames.last();
        tracing::debug!(frame = last, learnt = self.frames.learnt, "a frame has no bad state");
        self.frames.extend();
        self.stage = Stage::Propagating(0, Vec::new());
        Progress::Cleared(last)
    }

    /// Blocks the cube of the first obligation, or adds one for a predecessor.
    fn discharge(
        &mut self,
        netlist: &Netlist,
        obligation: Rc<Obligation>,
        level: usize,
    ) -> Result<Option<Stimulus>> {
        let cube = &obligation.cube;
        let until = match self.frames.blocked_until(cube, level)? {
            Some(until) => until,
            None => match self.frames.entry(netlist, cube, level - 1)? {
                Entry::Impossible(core) => self.learn(netlist, core, level)?,
                Entry::Possible => {
                    let arrival =
                        Vec::from_iter(cube.literals().iter().map(|&one| netlist.primed(one)));
                    return self.oblige(netlist, level - 1, &arrival, Some(obligation));
                }
            },
        };
        if let Some(mut lowest) = self.obligations.first_entry() {
            lowest.get_mut().pop();
            if lowest.get().is_empty() {
                lowest.remove();
            }
        }
        // Its states lead to a bad one, so they must go from every frame in the end.
        if until < self.frames.last() {
            self.obligations.entry(until + 1).or_default().push(obligation);
        }
        Ok(None)
    }

    fn learn(&mut self, netlist: &Netlist, cube: Cube, level: usize) -> Result<usize> {
        let (lemma, level) = self.frames.learn(netlist, cube, level)?;
        if let Some(orbits) = &mut self.orbits {
            orbits.complete(&mut self.frames, netlist, &lemma, level)?;
        }
        Ok(level)
    }

    /// Adds an obligation for the model that the frame has just found, in which `goals` are true.
    /// If an initial state is among its states, that is a counterexample.
    fn oblige(
        &mut self,
        netlist: &Netlist,
        level: usize,
        goals: &[Wire],
        successor: Option<Rc<Obligation>>,
    ) -> Result<Option<Stimulus>> {
        let model = self.frames.model(netlist, level);
        let cube = self.frames.lift(netlist, &model, goals)?;
        let bit = |&input: &Wire| match netlist.circuit[input] {
            Gate::Leaf(bit, _) if !input.is_negated() => Some(bit as usize),
            _ => None,
        };
        let inputs = model.inputs.iter().filter_map(bit).collect();
        let obligation = Rc::new(Obligation { cube, inputs, successor });
        let Some(start) = self.frames.initial_in(netlist, &obligation.cube)? else {
            self.obligations.entry(level).or_default().push(obligation);
            return Ok(None);
        };
        let chain = std::iter::successors(Some(&obligation), |one| one.successor.as_ref());
        Ok(Some(Stimulus { start, inputs: chain.map(|one| one.inputs.clone()).collect() }))
    }

    /// Moves one more lemma on if it holds in the next frame. A level that is left with none ends
    /// the search.
    fn propagate(&mut self, netlist: &Netlist) -> Result<()> {
        if let Stage::Propagating(level, untried) = &mut self.stage {
            let level = *level;
            if let Some(lemma) = untried.last() {
                // Where some images of a lemma must stay, the others most likely must too.
                let balance = self.balances.entry(lemma.orbit).or_default();
                if *balance > -MOST_DEFICIT {
                    *balance += self.frames.push(netlist, lemma, level)?;
                }
                untried.pop();
            } else if level > 0 && self.frames.blocked[level].is_empty() {
                self.stage = Stage::Confirming(level);
            } else if level + 1 == self.frames.last() {
                self.stage = Stage::Blocking;
            } else {
                let mut untried = self.frames.blocked[level + 1].clone();
                untried.sort_by_key(|lemma| std::cmp::Reverse(lemma.cube.literals().len()));
                self.balances.clear();
                self.stage = Stage::Propagating(level + 1, untried);
            }
        }
        Ok(())
    }
}
