//! The frames of IC3: their lemmas, a solver for each, and relative induction.

use std::cmp::Ordering;

use super::cube::Cube;
use super::query::{Model, StepSolver};
use crate::engine::netlist::Netlist;
use crate::engine::sat::{Meter, Result};
use crate::system::{Valuation, Wire};

/// By this factor, a later lemma counts for more than the one before.
const ACTIVITY_GROWTH: f64 = 1.01;

/// Frame 0 is the initial states. Any other has the lemmas of its own level and of all later ones.
pub struct Frames {
    pub meter: Meter,
    /// Beside each level, the cubes that are blocked up to there and no further.
    pub blocked: Vec<Vec<Lemma>>,
    solvers: Vec<Option<StepSolver>>,
    /// It knows no lemma, and widens a state to a cube.
    lifter: Option<StepSolver>,
    /// Beside each gate that is a latch, how much the lemmas have used it of late.
    activity: Vec<f64>,
    increment: f64,
    /// How many lemmas have been learnt, not counting images.
    pub learnt: usize,
}

/// A blocked cube.
#[derive(Clone)]
pub struct Lemma {
    pub cube: Cube,
    /// It shares this number with its images.
    pub orbit: usize,
}

/// Whether a cube can be entered from a frame.
pub enum Entry {
    /// By the latest model of the frame's solver.
    Possible,
    /// Nor can this cube, which holds it and no initial state.
    Impossible(Cube),
}

impl Frames {
    pub fn new(meter: &Meter) -> Frames {
        let (blocked, solvers) = (vec![Vec::new()], vec![None]);
        let (meter, activity) = (meter.clone(), Vec::new());
        Frames { meter, blocked, solvers, lifter: None, activity, increment: 1.0, learnt: 0 }
    }

    pub fn last(&self) -> usize {
        self.blocked.len() - 1
    }

    pub fn extend(&mut self) {
        self.blocked.push(Vec::new());
        self.solvers.push(None);
    }

    /// The solver of a frame, ready for a new query.
    pub fn solver(&mut self, netlist: &Netlist, level: usize) -> &mut StepSolver {
        self.solvers[level].take_if(|solver| solver.is_stale(netlist));
        self.solvers[level].get_or_insert_with(|| {
            if level == 0 {
                return StepSolver::initial(netlist, &self.meter);
            }
            let mut solver = StepSolver::new(netlist, &self.meter);
            self.blocked[level..].iter().flatten().for_each(|one| solver.block(netlist, &one.cube));
            solver
        })
    }

    fn latest(&self, level: usize) -> &StepSolver {
        self.solvers[level].as_ref().expect("a model is read right after its query")
    }

    /// The one that the latest query to that frame found.
    pub fn model(&self, netlist: &Netlist, level: usize) -> Model {
        self.latest(level).model(netlist)
    }

    /// Adds `lemma` up to `level`. The frames before `first` have it already.
    pub fn block(&mut self, netlist: &Netlist, lemma: Lemma, first: usize, level: usize) {
        for lemmas in &mut self.blocked[first..=level] {
            lemmas.retain(|other| !lemma.cube.subsumes(&other.cube));
        }
        for solver in self.solvers[first..=level].iter_mut().flatten() {
            solver.block(netlist, &lemma.cube);
        }
        self.blocked[level].push(lemma);
    }

    /// The last level at which one lemma blocks all of `cube`, if that is `level` or later.
    pub fn blocked_until(&self, cube: &Cube, level: usize) -> Result<Option<usize>> {
        self.meter.spend(self.blocked[level..].iter().map(Vec::len).sum::<usize>() as u64 / 32)?;
        let blocks = |&later: &usize| self.blocked[later].iter().any(|one| one.cube.subsumes(cube));
        Ok((level..=self.last()).rev().find(blocks))
    }

    /// An initial state in `cube`, if it has one.
    pub fn initial_in(&mut self, netlist: &Netlist, cube: &Cube) -> Result<Option<Valuation>> {
        if cube.literals().iter().any(|&literal| netlist.is_false_at_start(literal)) {
            return Ok(None);
        }
        let solver = self.solver(netlist, 0);
        Ok(solver.allows(netlist, cube.literals().iter().copied())?.then(|| solver.state(netlist)))
    }

    pub fn meets_initial(&mut self, netlist: &Netlist, cube: &Cube) -> Result<bool> {
        let is_excluded = cube.literals().iter().any(|&literal| netlist.is_false_at_start(literal));
        let is_plain = netlist.initial == Wire::TRUE;
        Ok(!is_excluded && (is_plain || self.initial_in(netlist, cube)?.is_some()))
    }

    /// Whether one step leads into `cube`, which has no initial state, from a state of that frame
    /// outside it.
    pub fn entry(&mut self, netlist: &Netlist, cube: &Cube, level: usize) -> Result<Entry> {
        let arrival = self.most_active_first(cube).into_iter().map(|one| netlist.primed(one));
        let solver = self.solver(netlist, level);
        if solver.allows_but(netlist, arrival, cube.literals().iter().copied())? {
            return Ok(Entry::Possible);
        }
        self.core(netlist, cube, level).map(Entry::Impossible)
    }

    /// Moves `lemma` on from `level` if it holds in the next frame. Gives 1 if it does, -1 if it does
    /// not, and 0 if a stronger lemma has replaced it.
    pub fn push(&mut self, netlist: &Netlist, lemma: &Lemma, level: usize) -> Result<i64> {
        self.meter.spend(self.blocked[level].len() as u64 / 32)?;
        if self.blocked[level].iter().all(|other| other.cube != lemma.cube) {
            return Ok(0);
        }
        let arrival =
            self.most_active_first(&lemma.cube).into_iter().map(|one| netlist.primed(one));
        if self.solver(netlist, level).allows(netlist, arrival)? {
            return Ok(-1);
        }
        let cube = self.core(netlist, &lemma.cube, level)?;
        let first = if cube == lemma.cube { level } else { 1 };
        self.block(netlist, Lemma { cube, ..*lemma }, first, level + 1);
        Ok(1)
    }

    /// The part of `cube` that the latest query needed, and enough to keep the initial states out.
    fn core(&mut self, netlist: &Netlist, cube: &Cube, level: usize) -> Result<Cube> {
        let core = cube.filtered(|literal| self.latest(level).needed(netlist.primed(literal)));
        if !self.meets_initial(netlist, &core)? {
            return Ok(core);
        }
        let mut literals = self.most_active_first(cube).into_iter();
        Ok(match literals.find(|&literal| netlist.is_false_at_start(literal)) {
            Some(guard) => core.literals().iter().copied().chain([guard]).collect(),
            None => cube.clone(),
        })
    }

    /// A cube around the state of `model`, in all of which its inputs make `goals` true.
    pub fn lift(&mut self, netlist: &Netlist, model: &Model, goals: &[Wire]) -> Result<Cube> {
        let state = self.most_active_first(&model.state);
        self.lifter.take_if(|lifter| lifter.is_stale(netlist));
        let lifter = self.lifter.get_or_insert_with(|| StepSolver::new(netlist, &self.meter));
        lifter.load(netlist, goals.iter().copied());
        let given = model.inputs.iter().copied().chain(state).filter(|&wire| lifter.knows(wire));
        let given = Vec::from_iter(given);
        let can_miss = lifter.allows_but(netlist, given.into_iter(), goals.iter().copied())?;
        Ok(model.state.filtered(|literal| can_miss || lifter.needed(literal)))
    }

    pub fn most_active_first(&self, cube: &Cube) -> Vec<Wire> {
        let activity = |literal: &Wire| self.activity.get(literal.gate()).copied().unwrap_or(0.0);
        let mut literals = cube.literals().to_vec();
        literals.sort_by(|a, b| activity(b).partial_cmp(&activity(a)).unwrap_or(Ordering::Equal));
        literals
    }

    /// Notes that the latches of `cube` have made a lemma.
    pub fn bump(&mut self, netlist: &Netlist, cube: &Cube) {
        self.activity.resize(netlist.circuit.len(), 0.0);
        self.increment *= ACTIVITY_GROWTH;
        cube.literals().iter().for_each(|literal| self.activity[literal.gate()] += self.increment);
        if self.increment > 1e100 {
            self.activity.iter_mut().for_each(|activity| *activity /= self.increment);
            self.increment = 1.0;
        }
    }
}
