//! One cone's system with what has been learnt about it, and the search for invariants and LTL.

use std::cell::RefCell;
use std::rc::Rc;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::ctl::Labels;
use super::query::Refutation;
use crate::engine::bdd::{Bdd, Direction, Result, Variable};
use crate::engine::symbolic::{
    Encoder, Fairness, Observer, Relation, Search, SymbolicSystem, Walk,
};
use crate::system::logic::Formula;
use crate::system::{EvaluationPoint, Run, Vocabulary, Wire};

/// Suiting the relation to the reachable states may take this, and half of the steps so far.
const LEAST_FOCUS_EFFORT: u64 = 200_000;

pub struct Engine<'a> {
    pub system: SymbolicSystem<'a>,
    /// Forward, fixpoints keep to the reachable states; backward, these are never computed.
    pub direction: Direction,
    /// A cheap superset of the reachable states.
    pub plausible: Bdd,
    exploration: RefCell<Search>,
    pub(super) atoms: RefCell<Encoder<'a>>,
    /// The steps that meet each condition which an `EX` has named.
    pub(super) labelled: RefCell<FxHashMap<Wire, Rc<Relation>>>,
    pub(super) labels: Rc<Labels>,
}

/// A property is known to fail; calling this finds the run that shows it.
pub type Failure<'e> = Box<dyn FnOnce() -> Result<Shortfall> + 'e>;

pub struct Shortfall {
    /// `None` if the walk that was found is no run of the machine.
    pub run: Option<Run>,
    /// For CTL, that walk and the sets that led it.
    pub branching: Option<(Walk, Rc<Labels>)>,
}

impl Shortfall {
    fn along(walk: &Walk, system: &SymbolicSystem) -> Result<Shortfall> {
        Ok(Shortfall { run: system.run(walk)?, branching: None })
    }
}

impl<'a> Engine<'a> {
    pub fn new(system: SymbolicSystem<'a>, direction: Direction) -> Result<Self> {
        let everywhere = system.space.constant(true);
        let exploration = Search::new(Direction::Forward, &system.initial, &everywhere);
        Ok(Engine {
            direction,
            plausible: system.plausible_states()?,
            exploration: RefCell::new(exploration),
            atoms: RefCell::new(system.space.encoder()),
            labelled: RefCell::default(),
            labels: Rc::default(),
            system,
        })
    }

    pub fn reachable(&self) -> Result<Bdd> {
        self.exploration.borrow_mut().complete(&self.system.relation)
    }

    /// The number of reachable states, which bits added to the `declared` ones do not tell apart.
    pub fn count(&self, declared: &Vocabulary) -> Result<BigUint> {
        let bits = &self.system.state_bits;
        let own = bits.partition_point(|&bit| (bit as usize) < declared.bit_count());
        let added = bits[own..].iter().map(|&bit| Variable::present(bit));
        Ok(self.reachable()?.exists(&self.system.space.manager.variables(added)?)?.count(own))
    }

    /// The states that are known so far to be reachable.
    pub fn explored(&self) -> Bdd {
        self.exploration.borrow().reached.clone()
    }

    /// Keeps only the states of `kept`, a condition on variables that never change.
    pub fn narrow(&mut self, kept: &Bdd) -> Result<()> {
        self.system.initial = self.system.initial.and(kept)?;
        self.labels = Rc::default();
        self.exploration.get_mut().narrow(kept)
    }

    /// The states that fixpoints keep to.
    pub fn care(&self) -> Result<Bdd> {
        if self.direction == Direction::Forward { self.focus() } else { Ok(self.plausible.clone()) }
    }

    /// The reachable states, to which preimages are then suited.
    pub fn focus(&self) -> Result<Bdd> {
        let reachable = self.reachable()?;
        self.system.focus(&reachable, self.focus_effort())?;
        Ok(reachable)
    }

    fn focus_effort(&self) -> u64 {
        self.system.space.manager.steps() / 2 + LEAST_FOCUS_EFFORT
    }

    /// Whether a state of `goal` is reachable. The search stops at the first.
    pub fn reaches(&self, goal: &Bdd) -> Result<bool> {
        let SymbolicSystem { relation, initial, .. } = &self.system;
        match self.direction {
            _ if !goal.intersects(&self.plausible)? => Ok(false),
            Direction::Forward => self.exploration.borrow_mut().meets(relation, goal),
            Direction::Backward => {
                Search::new(self.direction, &goal.and(&self.plausible)?, &self.plausible)
                    .meets(relation, initial)
            }
        }
    }

    /// A shortest walk to `goal`, which is reachable.
    pub fn shortest_walk_to(&self, goal: &Bdd) -> Result<Walk> {
        let initial = &self.system.initial;
        let mut walk = Walk::default();
        let hold = if self.direction == Direction::Forward {
            &self.system.space.constant(true)
        } else {
            &self.plausible
        };
        self.system.walk_to(&mut walk, self.direction, initial, hold, &goal.and(hold)?)?;
        self.system.begin(&mut walk, initial);
        Ok(walk)
    }

    pub fn refute_invariant(
        &self,
        holds: Wire,
        point: EvaluationPoint,
    ) -> Result<Option<Failure<'_>>> {
        let steps = (point == EvaluationPoint::Step)
            .then(|| self.system.steps_where(!holds))
            .transpose()?;
        let broken = match &steps {
            Some(steps) => steps.enabled(&self.plausible)?,
            None => self.atoms.borrow_mut().encode(!holds)?,
        };
        Ok(self.reaches(&broken)?.then(|| -> Failure {
            Box::new(move || {
                let mut walk = self.shortest_walk_to(&broken)?;
                if let Some(steps) = steps {
                    let anywhere = self.system.space.constant(true);
                    self.system.take_step(&mut walk, &steps, !holds, &anywhere)?;
                }
                Shortfall::along(&walk, &self.system)
            })
        }))
    }

    /// Searches for a fair initial state that satisfies `negation`. With `as_lasso` its run is
    /// made infinite even where a finite one shows enough.
    pub fn refute_branching(
        &self,
        negation: Formula,
        fairness: Fairness,
        as_lasso: bool,
    ) -> Result<Option<Failure<'_>>> {
        let initial = &self.system.initial;
        let labels = match self.met_early(negation, fairness)? {
            Some(labels) => labels,
            None if self.paths(fairness).is_met(negation, initial)? => self.labels.clone(),
            None => return Ok(None),
        };
        Ok(Some(Box::new(move || {
            let nearby = if as_lasso { self.met_nearby(negation, fairness)? } else { None };
            let labels = nearby.unwrap_or(labels);
            let paths = self.paths(fairness).labelled(&labels);
            let mut walk = Walk::default();
            paths.witness(&mut walk, negation, initial)?;
            if as_lasso && !walk.is_lasso() {
                paths.go_on_forever(&mut walk)?;
            }
            Ok(Shortfall { run: self.system.run(&walk)?, branching: Some((walk, labels)) })
        })))
    }

    /// Paths among the states explored so far can show an existential formula, long before all
    /// states are known. Gives the labels that do.
    fn met_early(&self, formula: Formula, fairness: Fairness) -> Result<Option<Rc<Labels>>> {
        let paths = self.paths(fairness);
        if self.direction == Direction::Backward || !paths.gains_from_horizon(formula) {
            return Ok(None);
        }
        self.exploration.borrow_mut().complete_unless(&self.system.relation, |part| {
            let labels = Labels::within(part.clone());
            let is_met = paths.labelled(&labels).is_met(formula, &self.system.initial)?;
            Ok(is_met.then(|| Rc::new(labels)))
        })
    }

    /// Labels that show an existential formula by fair paths that stay near the initial states. The
    /// shortest way to a violation may leave only long loops, where a longer way has a short one.
    fn met_nearby(&self, formula: Formula, fairness: Fairness) -> Result<Option<Rc<Labels>>> {
        let (paths, initial) = (self.paths(fairness), &self.system.initial);
        self.system.find_nearby(initial, &self.system.space.constant(true), |nearby| {
            let fair = self.system.fairly_globally(nearby, paths.fairness)?;
            let labels = Labels::among_fair(fair, paths.fairness);
            let is_met = paths.labelled(&labels).is_met(formula, initial)?;
            Ok(is_met.then(|| Rc::new(labels)))
        })
    }

    pub fn refute_linear(&self, refutations: &[Refutation]) -> Result<Option<Failure<'_>>> {
        for refutation in refutations {
            let failure = match refutation {
                Refutation::Branching(negation) => {
                    self.refute_branching(*negation, Fairness::Full, true)?
                }
                Refutation::Product(tableau) => self.fair_path_of_product(&tableau.observer)?,
            };
            if failure.is_some() {
                return Ok(failure);
            }
        }
        Ok(None)
    }

    fn fair_path_of_product(&self, observer: &Observer) -> Result<Option<Failure<'_>>> {
        if self.direction == Direction::Forward {
            // The product may have far fewer states than the system, so this is only worth a try.
            self.system.space.manager.within(self.focus_effort(), || self.focus())?;
        }
        let product = self.system.observed_by(observer)?;
        let (region, hull) = match self.direction {
            Direction::Forward => reachable_hull(&product)?,
            Direction::Backward => {
                let region = product.plausible_states()?;
                (region.clone(), product.fair_hull(&region, Fairness::Full)?)
            }
        };
        let is_reached = match self.direction {
            Direction::Forward => !hull.is_false(),
            Direction::Backward => Search::new(Direction::Backward, &hull, &region)
                .meets(&product.relation, &product.initial)?,
        };
        Ok(is_reached.then(|| -> Failure {
            Box::new(move || {
                let mut walk = Walk::default();
                let initial = &product.initial;
                if !product.end_in_nearby_loop(&mut walk, initial, &region, Fairness::Full)? {
                    product.walk_to(&mut walk, self.direction, initial, &region, &hull)?;
                    product.close_loop(&mut walk, &hull, Fairness::Full)?;
                }
                Shortfall::along(&walk, &product)
            })
        }))
    }
}

/// Reachable states and their fair hull, which is empty only if no fair cycle is reachable.
fn reachable_hull(system: &SymbolicSystem) -> Result<(Bdd, Bdd)> {
    let mut search = Search::new(Direction::Forward, &system.initial, &system.space.constant(true));
    let early = search.complete_unless(&system.relation, |part| {
        let hull = system.fair_hull(part, Fairness::Full)?;
        Ok((!hull.is_false()).then(|| (part.clone(), hull)))
    })?;
    if let Some(found) = early {
        return Ok(found);
    }
    system.focus(&search.reached, search.effort / 2)?;
    let hull = system.fair_hull(&search.reached, Fairness::Full)?;
    Ok((search.reached, hull))
}
