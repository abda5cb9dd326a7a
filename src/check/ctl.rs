//! CTL over fair paths, as fixpoints.
//!
//! A set here is right about the reachable states that start a fair path, and arbitrary elsewhere.

use std::rc::Rc;

use super::engine::Engine;
use crate::bdd::{Bdd, Direction, Result};
use crate::logic::{Formula, Formulas, Node};
use crate::model::Wire;
use crate::symbolic::{Fairness, Relation, Search, System};

/// The paths that quantifiers range over.
#[derive(Clone, Copy)]
pub struct Paths<'e, 'a> {
    pub engine: &'e Engine<'a>,
    pub system: &'e System<'a>,
    pub formulas: &'a Formulas<Wire>,
    pub fairness: Fairness,
}

impl<'a> Engine<'a> {
    pub fn paths(&self, fairness: Fairness) -> Paths<'_, 'a> {
        let fairness =
            if self.system.machine.compassion.is_empty() { Fairness::Justice } else { fairness };
        Paths {
            engine: self,
            system: &self.system,
            formulas: &self.system.space.vocabulary.formulas,
            fairness,
        }
    }
}

impl Paths<'_, '_> {
    /// The states of `set` from which a fair path starts.
    pub fn fair(self, set: &Bdd) -> Result<Bdd> {
        if set.is_false() || self.system.is_always_fair(self.fairness) {
            return Ok(set.clone());
        }
        let known = self.engine.fair.borrow().get(&self.fairness).cloned();
        let fair = known
            .map_or_else(|| self.system.fairly_globally(&self.engine.care()?, self.fairness), Ok)?;
        self.engine.fair.borrow_mut().entry(self.fairness).or_insert(fair).and(set)
    }

    /// The states that satisfy `formula`.
    pub fn states(self, formula: Formula) -> Result<Bdd> {
        if let Some(known) = self.engine.satisfying.borrow().get(&(formula, self.fairness)) {
            return Ok(known.clone());
        }
        let states = match self.formulas[formula] {
            Node::Atom(proposition) => self.engine.atoms.borrow_mut().encode(proposition)?,
            Node::And(f, g) => self.states(f)?.and(&self.states(g)?)?,
            Node::Or(f, g) => self.states(f)?.or(&self.states(g)?)?,
            Node::ExistsNext(steps, f) => {
                let (target, care) = (self.fair(&self.states(f)?)?, self.engine.care()?);
                self.with_steps(steps, |steps| steps.preimage(&target, &care))?
            }
            Node::ExistsUntil(f, g) => self.exists_until(&self.cared(f)?, &self.cared(g)?)?,
            Node::ExistsRelease(f, g) => {
                let hold = self.cared(g)?;
                let released = self.exists_until(&hold, &hold.and(&self.states(f)?)?)?;
                released.or(&self.system.fairly_globally(&hold, self.fairness)?)?
            }
            Node::AllNext(..) | Node::AllUntil(..) | Node::AllRelease(..) => {
                self.states(!formula)?.not()
            }
            _ => unreachable!("each operator of a CTL formula has a path quantifier"),
        };
        self.engine.satisfying.borrow_mut().insert((formula, self.fairness), states.clone());
        Ok(states)
    }

    pub fn cared(self, formula: Formula) -> Result<Bdd> {
        self.states(formula)?.and(&self.engine.care()?)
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
        let known = self.engine.labelled.borrow().get(&condition).cloned();
        let steps = known.map_or_else(|| self.system.steps_where(condition).map(Rc::new), Ok)?;
        self.engine.labelled.borrow_mut().insert(condition, steps.clone());
        work(&steps)
    }

    /// Whether some fair state of `from`, all of which are reachable, satisfies `formula`. Near the
    /// top of a formula that takes less than all of its states.
    pub fn is_met(self, formula: Formula, from: &Bdd) -> Result<bool> {
        let forward = self.engine.direction == Direction::Forward;
        match self.formulas[formula] {
            _ if from.is_false() => Ok(false),
            Node::Or(..) => self.first_met(formula, from).map(|disjunct| disjunct.is_some()),
            Node::And(f, g) if self.formulas.as_atom(f).is_some() => {
                self.is_met(g, &from.and(&self.states(f)?)?)
            }
            Node::And(f, g) if self.formulas.as_atom(g).is_some() => {
                self.is_met(f, &from.and(&self.states(g)?)?)
            }
            Node::ExistsUntil(Formula::TRUE, g)
                if *from == self.system.initial && self.formulas.as_atom(g).is_some() =>
            {
                let goal = self.states(g)?;
                Ok(self.engine.reaches(&goal)? && self.engine.reaches(&self.fair(&goal)?)?)
            }
            Node::ExistsUntil(Formula::TRUE, g) if *from == self.system.initial && forward => {
                self.is_met(g, &self.engine.reachable()?)
            }
            Node::ExistsUntil(f, g) => {
                Search::new(Direction::Backward, &self.fair(&self.cared(g)?)?, &self.cared(f)?)
                    .meets(&self.system.relation, from)
            }
            // These hold only where a fair path starts.
            Node::ExistsNext(..) | Node::ExistsRelease(..) => {
                from.intersects(&self.states(formula)?)
            }
            _ => Ok(!self.fair(&from.and(&self.states(formula)?)?)?.is_false()),
        }
    }

    /// The first part of a disjunction that some fair state of `from` satisfies.
    pub fn first_met(self, disjunction: Formula, from: &Bdd) -> Result<Option<Formula>> {
        let mut disjuncts =
            self.formulas.conjuncts(!disjunction).into_iter().map(|negated| !negated);
        disjuncts
            .find_map(|disjunct| {
                self.is_met(disjunct, from).map(|met| met.then_some(disjunct)).transpose()
            })
            .transpose()
    }
}
