//! CTL over fair paths, as fixpoints.
//!
//! A set here is right about the reachable states that start a fair path, and arbitrary elsewhere.

use std::rc::Rc;

use super::checker::Checker;
use super::labels::Labels;
use crate::engine::bdd::{Bdd, Direction, Result};
use crate::engine::symbolic::{Fairness, Relation, Search, SymbolicSystem};
use crate::system::Wire;
use crate::system::logic::{Formula, Formulas, Node};

/// A subset with so many times the nodes of a set is no easier to search.
const MOST_GROWTH: usize = 4;

/// The paths that quantifiers range over.
#[derive(Clone, Copy)]
pub struct Paths<'e, 'a> {
    pub checker: &'e Checker<'a>,
    pub system: &'e SymbolicSystem<'a>,
    pub formulas: &'a Formulas<Wire>,
    pub fairness: Fairness,
    pub labels: &'e Labels,
}

impl<'a> Checker<'a> {
    pub fn paths(&self, fairness: Fairness) -> Paths<'_, 'a> {
        let fairness =
            if self.system.machine.compassion.is_empty() { Fairness::Justice } else { fairness };
        Paths {
            checker: self,
            system: &self.system,
            formulas: &self.system.space.vocabulary.formulas,
            fairness,
            labels: &self.labels,
        }
    }
}

impl<'e> Paths<'e, '_> {
    pub fn labelled(self, labels: &'e Labels) -> Self {
        Paths { labels, ..self }
    }

    /// The states that fixpoints keep to.
    pub fn care(self) -> Result<Bdd> {
        self.labels.horizon.clone().map_or_else(|| self.checker.care(), Ok)
    }

    /// Whether a state that is found to satisfy `formula` truly does.
    pub fn can_confirm(self, formula: Formula) -> bool {
        self.labels.horizon.is_none() || self.formulas.is_existential(formula)
    }

    /// Whether a part of the states can show `formula`, which would otherwise wait for all of them.
    pub fn gains_from_horizon(self, formula: Formula) -> bool {
        let is_reachability = |&disjunct: &Formula| match self.formulas[disjunct] {
            Node::ExistsUntil(Formula::TRUE, goal) => self.formulas.is_atom(goal),
            _ => self.formulas.is_atom(disjunct),
        };
        let stops_early = self.system.is_always_fair(self.fairness)
            && self.formulas.disjuncts(formula).iter().all(is_reachability);
        !stops_early && self.formulas.is_existential(formula)
    }

    /// The states of `set` from which a fair path starts.
    pub fn fair(self, set: &Bdd) -> Result<Bdd> {
        let known = self.labels.fair.borrow().get(&self.fairness).cloned();
        if set.is_false() || known.is_none() && self.system.is_always_fair(self.fairness) {
            return Ok(set.clone());
        }
        let fair =
            known.map_or_else(|| self.system.fairly_globally(&self.care()?, self.fairness), Ok)?;
        self.labels.fair.borrow_mut().entry(self.fairness).or_insert(fair).and(set)
    }

    /// The states that satisfy `formula`.
    pub fn states(self, formula: Formula) -> Result<Bdd> {
        if let Some(known) = self.labels.satisfying.borrow().get(&(formula, self.fairness)) {
            return Ok(known.clone());
        }
        let states = match self.formulas[formula] {
            Node::Atom(proposition) => self.checker.atoms.borrow_mut().encode(proposition)?,
            Node::And(f, g) => self.states(f)?.and(&self.states(g)?)?,
            Node::Or(f, g) => self.states(f)?.or(&self.states(g)?)?,
            Node::ExistsNext(steps, f) => {
                let target = self.fair(&self.states(f)?)?;
                let care = self.care()?;
                self.with_steps(steps, |steps| steps.preimage(&target, &care))?
            }
            Node::ExistsUntil(f, g) => self.exists_until(&self.cared(f)?, &self.cared(g)?)?,
            Node::ExistsRelease(f, g) => {
                let hold = self.cared(g)?;
                let released = self.exists_until(&hold, &hold.and(&self.states(f)?)?)?;
                released.or(&self.system.fairly_globally(&hold, self.fairness)?)?
            }
            Node::ExistsPath(_) => self.exists_path(formula)?,
            node if node.is_universal() => self.states(!formula)?.not(),
            _ => unreachable!("each operator of a CTL formula has a path quantifier"),
        };
        self.labels.satisfying.borrow_mut().insert((formula, self.fairness), states.clone());
        Ok(states)
    }

    /// The states that satisfy `formula`, among those that fixpoints keep to.
    pub fn cared(self, formula: Formula) -> Result<Bdd> {
        self.states(formula)?.and(&self.care()?)
    }

    fn exists_until(self, hold: &Bdd, goal: &Bdd) -> Result<Bdd> {
        self.system.relation.exists_until(hold, &self.fair(goal)?)
    }

    /// Runs `work` on the steps that meet `condition`.
    pub fn with_steps<T>(
        self,
        condition: Wire,
        work: impl FnOnce(&Relation) -> Result<T>,
    ) -> Result<T> {
        if condition == Wire::TRUE {
            return work(&self.system.relation);
        }
        let known = self.checker.labelled.borrow().get(&condition).cloned();
        let steps = known.map_or_else(|| self.system.steps_where(condition).map(Rc::new), Ok)?;
        self.checker.labelled.borrow_mut().insert(condition, steps.clone());
        work(&steps)
    }

    /// Whether some fair state of `from`, all of which are reachable, satisfies `formula`. Near the
    /// top of a formula that takes less than all of its states.
    pub fn is_met(self, formula: Formula, from: &Bdd) -> Result<bool> {
        let from_start = *from == self.system.initial;
        let forward = self.checker.direction == Direction::Forward;
        match self.formulas[formula] {
            _ if from.is_false() => Ok(false),
            Node::Or(..) => self.first_met(formula, from).map(|disjunct| disjunct.is_some()),
            Node::And(f, g) if self.formulas.is_atom(f) => {
                self.is_met(g, &from.and(&self.states(f)?)?)
            }
            Node::And(f, g) if self.formulas.is_atom(g) => {
                self.is_met(f, &from.and(&self.states(g)?)?)
            }
            Node::ExistsUntil(Formula::TRUE, g)
                if from_start && self.labels.horizon.is_none() && self.formulas.is_atom(g) =>
            {
                let goal = self.states(g)?;
                Ok(self.checker.reaches(&goal)? && self.checker.reaches(&self.fair(&goal)?)?)
            }
            Node::ExistsUntil(Formula::TRUE, g) if from_start && forward => {
                let horizon = self.labels.horizon.clone();
                self.is_met(g, &horizon.map_or_else(|| self.checker.reachable(), Ok)?)
            }
            Node::ExistsUntil(f, g) => {
                Search::new(Direction::Backward, &self.fair(&self.cared(g)?)?, &self.cared(f)?)
                    .meets(&self.system.relation, from)
            }
            Node::ExistsRelease(f, g) if forward && self.is_ruled_out(formula, [f, g], from)? => {
                Ok(false)
            }
            // These hold only where a fair path starts.
            Node::ExistsNext(..) | Node::ExistsRelease(..) => {
                from.intersects(&self.states(formula)?)
            }
            _ => Ok(!self.fair(&from.and(&self.states(formula)?)?)?.is_false()),
        }
    }

    /// Whether the states that `from` leads to show that none of it satisfies `release`, which is
    /// `E [f R g]`. Among those, a ranking may exist that the other states of `g` lack.
    fn is_ruled_out(self, release: Formula, [f, g]: [Formula; 2], from: &Bdd) -> Result<bool> {
        let is_labelled = self.labels.satisfying.borrow().contains_key(&(release, self.fairness));
        if is_labelled || self.labels.horizon.is_some() || !self.system.relation.is_interleaved() {
            return Ok(false);
        }
        let Some(region) = self.closure(from, &self.cared(g)?)? else { return Ok(false) };
        Ok(self.fair(&region.and(&self.states(f)?)?)?.is_false()
            && self.system.fair_core(&region, self.fairness)?.is_false())
    }

    /// The states that `from` leads to inside `hold`, unless they are a harder set than that.
    fn closure(self, from: &Bdd, hold: &Bdd) -> Result<Option<Bdd>> {
        let SymbolicSystem { relation, space, .. } = self.system;
        let start = from.and(hold)?;
        let close = || match relation.connects(*space, &start, &hold.without(&start)?)? {
            true => Search::new(Direction::Forward, &start, hold).complete(relation),
            false => Ok(start.clone()),
        };
        let closure = space.manager.within(self.checker.focus_effort(), close)?;
        Ok(closure.filter(|closure| closure.size() <= MOST_GROWTH * hold.size().max(start.size())))
    }

    /// The first part of a disjunction that some fair state of `from` satisfies.
    pub fn first_met(self, disjunction: Formula, from: &Bdd) -> Result<Option<Formula>> {
        for disjunct in self.formulas.disjuncts(disjunction) {
            if self.is_met(disjunct, from)? {
                return Ok(Some(disjunct));
            }
        }
        Ok(None)
    }
}
