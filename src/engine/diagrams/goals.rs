//! Each kind of goal, as operations on the sets of states of one cone.

use std::rc::Rc;

use super::checker::Checker;
use crate::diagnostic::Span;
use crate::engine::bdd::{Bdd, Result};
use crate::engine::symbolic::{Fairness, Space, SymbolicSystem, fair_hull};
use crate::engine::{Counterexample, Goal, Outcome, Query, Tracer};
use crate::system::logic::Formula;
use crate::system::{Question, Rule, System};

impl<'a> Checker<'a> {
    /// `whole` is the system whose cone this is about.
    pub fn attempt<'e>(self: &Rc<Self>, goal: Goal, whole: &System) -> Result<Outcome<'e>>
    where
        'a: 'e,
    {
        let SymbolicSystem { relation, initial, space, .. } = &self.system;
        let unreachable = |states| self.refute_unreachable(states).map(searched);
        Ok(match goal {
            Goal::NoFault(search) => match self.find_fault(search)? {
                Some(walk) => Outcome::Fault(self.counterexample(&walk, &self.system)?),
                None => Outcome::Proved,
            },
            Goal::Property(query) => self.decide(query, whole)?,
            Goal::Unreachable(conditions) => {
                let states = self.atoms.borrow_mut().all(conditions.iter().copied())?;
                unreachable(states)?
            }
            Goal::NoDeadEnd => {
                let care = self.care()?;
                unreachable(care.without(&relation.enabled(&care)?)?)?
            }
            Goal::NoUnfairState => {
                let care = self.care()?;
                unreachable(care.without(&self.paths(Fairness::Full).fair(&care)?)?)?
            }
            Goal::NoInitialState => Outcome::of(initial.is_false()),
            Goal::NoInfinitePath => {
                Outcome::of(!fair_hull(relation, &[], &[], &self.care()?)?.intersects(initial)?)
            }
            Goal::NoFairPath { with_compassion } => {
                Outcome::of(!self.paths(fairness(with_compassion)).is_met(Formula::TRUE, initial)?)
            }
            Goal::Count => Outcome::Count(self.count(&whole.vocabulary)?),
            Goal::InitialConflict => Outcome::Conflict(contradiction(*space, whole)?),
        })
    }

    fn decide<'e>(self: &Rc<Self>, query: &Query, whole: &System) -> Result<Outcome<'e>>
    where
        'a: 'e,
    {
        let (branching, skeleton) = (whole.fairness_of(query.question), whole.skeleton.as_ref());
        let paths = self.paths(branching);
        self.path_tableaux.borrow_mut().extend(query.paths.iter().cloned());
        match query.question {
            Question::Invariant(holds, point) => self.refute_invariant(holds, point).map(searched),
            Question::Ctl(formula) => self.refute_ctl(formula, branching, skeleton).map(searched),
            Question::Ltl(_) => self.refute_linear(&query.refutations, skeleton).map(searched),
            Question::LeastDelay(from, to) => paths.least_delay(from, to).map(Outcome::Delay),
            Question::MostDelay(from, to) => paths.most_delay(from, to).map(Outcome::Delay),
            Question::Unsupported(_) => unreachable!("diagrams do not take it"),
        }
    }
}

/// The outcome of a search for a counterexample that has come to its end.
fn searched<'a: 'e, 'e>(found: Option<Tracer<'a>>) -> Outcome<'e> {
    let Some(tracer) = found else { return Outcome::Proved };
    // Only a new closure can have the shorter lifetime in its result.
    Outcome::Refuted(Some(Box::new(move || -> Result<Counterexample<'e>> { tracer() })))
}

fn fairness(with_compassion: bool) -> Fairness {
    if with_compassion { Fairness::Full } else { Fairness::Justice }
}

/// A minimal set of the initial conditions that contradict each other.
fn contradiction(space: Space, system: &System) -> Result<Vec<Span>> {
    let mut encoder = space.encoder();
    let states = system.vocabulary.variables.iter().filter(|variable| variable.is_state());
    let mut core = encoder.all(states.map(|variable| variable.valid))?;
    let encode = |rule: &Rule| {
        Ok((rule.span, encoder.encode(rule.holds)?.or(&encoder.encode(rule.fault.when)?)?))
    };
    let mut candidates: Vec<(Span, Bdd)> =
        system.initial.iter().chain(&system.invariants).map(encode).collect::<Result<_>>()?;
    let mut blamed = Vec::new();
    // The first condition that empties the conjunction is needed; those after it are not.
    while !core.is_false() && !candidates.is_empty() {
        let (mut so_far, mut count) = (core.clone(), 0);
        while !so_far.is_false() && count < candidates.len() {
            so_far = so_far.and(&candidates[count].1)?;
            count += 1;
        }
        candidates.truncate(count);
        if let Some((span, needed)) = candidates.pop() {
            core = core.and(&needed)?;
            blamed.push(span);
        }
    }
    Ok(blamed)
}
