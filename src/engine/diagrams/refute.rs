//! The searches for a run that reaches a fault, or breaks an invariant, a CTL or an LTL property.

use std::rc::Rc;

use super::checker::Checker;
use super::labelling::LabelledStates;
use super::labels::Labels;
use crate::engine::bdd::{Bdd, Direction, Result};
use crate::engine::query::Refutation;
use crate::engine::symbolic::{Fairness, Observer, Search, SymbolicSystem};
use crate::engine::{Counterexample, FaultSearch, Tracer, Walk};
use crate::system::logic::Formula;
use crate::system::{EvaluationPoint, Skeleton, Wire};

impl<'a> Checker<'a> {
    /// `walk` is one of `system`, which is its own or a product of that.
    pub fn counterexample(
        &self,
        walk: &Walk,
        system: &SymbolicSystem,
    ) -> Result<Counterexample<'a>> {
        Ok(Counterexample { run: system.run(walk)?, cone: self.cone().clone(), labelled: None })
    }

    /// Searches for a reachable state among `states`.
    pub fn refute_unreachable(self: &Rc<Self>, states: Bdd) -> Result<Option<Tracer<'a>>> {
        let this = Rc::clone(self);
        Ok(self.reaches(&states)?.then(|| -> Tracer {
            Box::new(move || this.counterexample(&this.shortest_walk_to(&states)?, &this.system))
        }))
    }

    /// A shortest walk into a fault.
    pub fn find_fault(&self, search: &FaultSearch) -> Result<Option<Walk>> {
        let system = &self.system;
        let at_start = system.initial.and(&system.space.encode(search.at_start)?)?;
        if !at_start.is_false() {
            let mut walk = Walk::default();
            system.begin(&mut walk, &at_start);
            return Ok(Some(walk));
        }
        let in_state = system.space.encode(search.in_state)?;
        let steps = system.steps_where(search.on_step)?;
        let faulty = in_state.or(&steps.enabled(&self.reachable_superset)?)?;
        if !self.reaches(&faulty)? {
            return Ok(None);
        }
        let mut walk = self.shortest_walk_to(&faulty)?;
        if !walk.state_is_in(walk.len() - 1, &in_state) {
            system.take_step(&mut walk, &steps, search.on_step, &system.space.constant(true))?;
        }
        Ok(Some(walk))
    }

    pub fn refute_invariant(
        self: &Rc<Self>,
        holds: Wire,
        point: EvaluationPoint,
    ) -> Result<Option<Tracer<'a>>> {
        let steps = (point == EvaluationPoint::Step)
            .then(|| self.system.steps_where(!holds))
            .transpose()?;
        let broken = match &steps {
            Some(steps) => steps.enabled(&self.reachable_superset)?,
            None => self.atoms.borrow_mut().encode(!holds)?,
        };
        let this = Rc::clone(self);
        Ok(self.reaches(&broken)?.then(|| -> Tracer {
            Box::new(move || {
                let mut walk = this.shortest_walk_to(&broken)?;
                if let Some(steps) = steps {
                    let anywhere = this.system.space.constant(true);
                    this.system.take_step(&mut walk, &steps, !holds, &anywhere)?;
                }
                this.counterexample(&walk, &this.system)
            })
        }))
    }

    /// Searches for a fair initial state that satisfies `negation`, which `is_met` decides. With
    /// `as_lasso` its run is made infinite even where a finite one shows enough.
    fn refute_branching(
        self: &Rc<Self>,
        negation: Formula,
        fairness: Fairness,
        as_lasso: bool,
        is_met: impl FnOnce() -> Result<bool>,
    ) -> Result<Option<Tracer<'a>>> {
        let labels = match self.met_early(negation, fairness)? {
            Some(labels) => labels,
            None if is_met()? => self.labels.clone(),
            None => return Ok(None),
        };
        let this = Rc::clone(self);
        Ok(Some(Box::new(move || {
            let nearby = if as_lasso { this.met_nearby(negation, fairness)? } else { None };
            let labels = nearby.unwrap_or(labels);
            let paths = this.paths(fairness).labelled(&labels);
            let mut walk = Walk::default();
            paths.witness(&mut walk, negation, &this.system.initial)?;
            if as_lasso && !walk.is_lasso() {
                paths.go_on_forever(&mut walk)?;
            }
            let plain = this.counterexample(&walk, &this.system)?;
            let labelling = Box::new(LabelledStates { checker: this, fairness, labels });
            Ok(Counterexample { labelled: Some((walk, labelling)), ..plain })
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

    pub fn refute_ctl(
        self: &Rc<Self>,
        formula: Formula,
        fairness: Fairness,
        skeleton: Option<&Skeleton>,
    ) -> Result<Option<Tracer<'a>>> {
        let (paths, initial) = (self.paths(fairness), &self.system.initial);
        let conjuncts = paths.formulas.conjuncts(formula);
        let is_broken = || {
            let refute = |place: usize| Ok(paths.is_met(!conjuncts[place], initial)?.then_some(()));
            Ok(self.refute_some(&conjuncts, fairness, skeleton, refute)?.is_some())
        };
        self.refute_branching(!formula, fairness, false, is_broken)
    }

    pub fn refute_linear(
        self: &Rc<Self>,
        refutations: &[(Formula, Refutation)],
        skeleton: Option<&Skeleton>,
    ) -> Result<Option<Tracer<'a>>> {
        let conjuncts = Vec::from_iter(refutations.iter().map(|(conjunct, _)| *conjunct));
        self.refute_some(&conjuncts, Fairness::Full, skeleton, |place| match refutations[place].1 {
            Refutation::Branching(negation) => {
                let is_met = || self.paths(Fairness::Full).is_met(negation, &self.system.initial);
                self.refute_branching(negation, Fairness::Full, true, is_met)
            }
            Refutation::Product(ref tableau) => self.fair_path_of_product(&tableau.observer),
        })
    }

    fn fair_path_of_product(self: &Rc<Self>, observer: &Observer) -> Result<Option<Tracer<'a>>> {
        if self.direction == Direction::Forward {
            // The product may have far fewer states than the system, so this is only worth a try.
            self.system.space.manager.within(self.focus_effort(), || self.focus())?;
        }
        let product = self.system.observed_by(observer)?;
        let (region, hull) = match self.direction {
            Direction::Forward => reachable_hull(&product)?,
            Direction::Backward => {
                let region = product.reachable_superset()?;
                (region.clone(), product.fair_core(&region, Fairness::Full)?)
            }
        };
        let is_reached = match self.direction {
            Direction::Forward => !hull.is_false(),
            Direction::Backward => Search::new(Direction::Backward, &hull, &region)
                .meets(&product.relation, &product.initial)?,
        };
        let this = Rc::clone(self);
        Ok(is_reached.then(|| -> Tracer {
            Box::new(move || {
                let mut walk = Walk::default();
                let initial = &product.initial;
                if !product.end_in_nearby_loop(&mut walk, initial, &region, Fairness::Full)? {
                    product.walk_to(&mut walk, this.direction, initial, &region, &hull)?;
                    product.close_loop(&mut walk, &hull, Fairness::Full)?;
                }
                this.counterexample(&walk, &product)
            })
        }))
    }
}

/// Reachable states and their fair hull, which is empty only if no fair cycle is reachable.
fn reachable_hull(system: &SymbolicSystem) -> Result<(Bdd, Bdd)> {
    let mut search = Search::new(Direction::Forward, &system.initial, &system.space.constant(true));
    let early = search.complete_unless(&system.relation, |part| {
        let hull = system.fair_core(part, Fairness::Full)?;
        Ok((!hull.is_false()).then(|| (part.clone(), hull)))
    })?;
    if let Some(found) = early {
        return Ok(found);
    }
    system.focus(&search.reached, search.effort / 2)?;
    let hull = system.fair_core(&search.reached, Fairness::Full)?;
    Ok((search.reached, hull))
}
