//! Looks for a lasso one step at a time, with a solver that chooses each step.
//!
//! A step meets as many open eventualities as it can, and then leaves as few obligations. That finds
//! a model of hundreds of states where no choice matters much, which no unrolling reaches.

use fixedbitset::FixedBitSet;

use super::witness::MOST_STATES;
use crate::engine::netlist::{Memory, Monitor, Wiring};
use crate::engine::sat::{Encoding, Literal, Meter, Result, Sat};
use crate::system::logic::Formula;
use crate::system::{Bit, Run, Valuation, Wire};

/// A lasso that may satisfy `formula`, over propositions that change freely.
pub fn guess_lasso(wiring: &mut Wiring, formula: Formula, meter: &Meter) -> Result<Option<Run>> {
    let monitor = Monitor::new(wiring, formula, Wire::FALSE);
    let mut stepper = Stepper::new(wiring, &monitor, meter);
    let latches = monitor.obligations.iter().chain(&monitor.history).enumerate();
    let start = latches.filter(|(_, latch)| latch.start).map(|(place, _)| place).collect();
    let mut path = Vec::<Step>::new();
    // The eventualities that have been met in this round, which ends once the path has come to rest.
    let (mut met, mut round_start) = (FixedBitSet::new(), 0);
    while path.len() < MOST_STATES {
        let from = path.last().map_or(&start, |step| &step.next);
        let Some(step) = stepper.step(from, &met)? else {
            if path.pop().is_none() {
                return Ok(None);
            }
            (met, round_start) = (FixedBitSet::new(), round_start.min(path.len()));
            path[round_start..].iter().for_each(|step| met.union_with(&step.met));
            continue;
        };
        met.union_with(&step.met);
        let is_at_rest = path[round_start..].iter().any(|earlier| earlier.next == step.next);
        path.push(step);
        if is_at_rest && met.count_ones(..) == monitor.postponements.len() {
            (met, round_start) = (FixedBitSet::new(), path.len());
        }
        meter.spend(path.len() as u64)?;
        if let Some(loop_start) = loop_start(&path, &monitor) {
            let (states, steps) = path.into_iter().map(|step| (step.state, step.number)).unzip();
            return Ok(Some(Run {
                states,
                steps,
                moves: Vec::new(),
                loop_start: Some(loop_start),
            }));
        }
    }
    Ok(None)
}

/// Sets of latches are numbered through the obligations, and then the history.
struct Step {
    from: FixedBitSet,
    state: Valuation,
    /// That of the move.
    number: usize,
    met: FixedBitSet,
    next: FixedBitSet,
}

/// The latest position from which the path has met every eventuality, and that it can go back to.
fn loop_start(path: &[Step], monitor: &Monitor) -> Option<usize> {
    let (end, mut met) = (&path.last()?.next, FixedBitSet::new());
    path.iter().rposition(|step| {
        met.union_with(&step.met);
        let is_obligation = |latch| latch < monitor.obligations.len();
        met.count_ones(..) == monitor.postponements.len()
            && end.is_subset(&step.from)
            && step.from.difference(end).all(is_obligation)
    })
}

struct Stepper {
    sat: Sat,
    /// The present and the next value of each latch.
    latches: Vec<[Literal; 2]>,
    obligations: usize,
    fulfilments: Vec<Literal>,
    /// The propositions and the labels of steps.
    bits: Vec<(Bit, Literal)>,
    moves: Vec<Literal>,
}

impl Stepper {
    fn new(wiring: &mut Wiring, monitor: &Monitor, meter: &Meter) -> Stepper {
        let (mut sat, mut encoding) = (Sat::new(meter), Encoding::default());
        for condition in [monitor.is_alive, wiring.moved] {
            encoding.assert(&mut sat, &wiring.circuit, condition);
        }
        let bits = 0..wiring.vocabulary.bit_count() as Bit;
        let values = Vec::from_iter(bits.clone().map(|bit| {
            let leaf = wiring.leaf(bit);
            wiring.on_step(leaf)
        }));
        let moves = Vec::from_iter((0..wiring.machine.moves.len()).map(|one| wiring.selects(one)));
        let mut encode = |wire: Wire| encoding.encode(&mut sat, &wiring.circuit, wire);
        let latches = monitor.obligations.iter().chain(&monitor.history);
        let latches =
            latches.map(|&Memory { now, next, .. }| [now, next].map(&mut encode)).collect();
        let fulfilments = monitor.postponements.iter().map(|&wire| encode(!wire)).collect();
        let bits = bits.zip(values.into_iter().map(&mut encode)).collect();
        let moves = moves.into_iter().map(encode).collect();
        Stepper { sat, latches, obligations: monitor.obligations.len(), fulfilments, bits, moves }
    }

    /// `None` if there is no step from there. No later step will then lead to such a state.
    fn step(&mut self, from: &FixedBitSet, met: &FixedBitSet) -> Result<Option<Step>> {
        let value = |(place, latch): (usize, &[Literal; 2])| latch.map(|one| one ^ !from[place]);
        let values = Vec::from_iter(self.latches.iter().enumerate().map(value));
        let mut assumed = Vec::from_iter(values.iter().map(|&[now, _]| now));
        if !self.sat.solve(&assumed)? {
            let blamed = values.into_iter().filter(|&[now, _]| self.sat.needed(now));
            let clause = Vec::from_iter(blamed.map(|[_, next]| !next));
            self.sat.add(clause);
            return Ok(None);
        }
        let open = self.fulfilments.iter().enumerate().filter(|&(place, _)| !met[place]);
        self.prefer(&mut assumed, open.map(|(_, &literal)| literal).collect())?;
        let obligations = self.latches[..self.obligations].iter();
        let mut discharged = Vec::from_iter(obligations.map(|&[_, next]| !next));
        // To put off an eventuality that this round has met is the least of burdens.
        discharged.sort_by_key(|literal| self.fulfilments.contains(literal));
        self.prefer(&mut assumed, discharged)?;
        let holds = |literal: &Literal| self.sat.value(*literal);
        let true_ones = |literals: Vec<Literal>| {
            (0..literals.len()).filter(|&at| holds(&literals[at])).collect()
        };
        Ok(Some(Step {
            from: from.clone(),
            state: self
                .bits
                .iter()
                .filter(|(_, one)| holds(one))
                .map(|&(bit, _)| bit as usize)
                .collect(),
            number: self.moves.iter().position(holds).unwrap_or(0),
            met: true_ones(self.fulfilments.clone()),
            next: true_ones(self.latches.iter().map(|&[_, next]| next).collect()),
        }))
    }

    /// Adds most of `wishes` to `assumed`, which has a model, and leaves the solver with a model.
    /// Later wishes give way to earlier ones.
    fn prefer(&mut self, assumed: &mut Vec<Literal>, mut wishes: Vec<Literal>) -> Result<()> {
        while !self.sat.solve(&[&assumed[..], &wishes].concat())? {
            let Some(refused) = wishes.iter().rposition(|&wish| self.sat.needed(wish)) else {
                break;
            };
            wishes.remove(refused);
        }
        assumed.extend(wishes);
        Ok(())
    }
}
