//! The warnings for models in which "holds" may be empty: no start, dead ends, unfair states.

use std::collections::BTreeSet;

use super::engine::Engine;
use super::evidence::Evidence;
use super::plan::Plan;
use crate::diagnostic::WarningCode;
use crate::diagnostic::{Message, Span};
use crate::engine::bdd::{Bdd, Result};
use crate::engine::symbolic::{Fairness, Space, SymbolicSystem, fair_hull};
use crate::system::{Rule, System, View, Warning};

impl Engine<'_> {
    /// Adds each warning as soon as it is found, since the search may be given up.
    pub fn examine(&self, plan: &Plan, warnings: &mut Vec<Warning>) -> Result<()> {
        let system = &self.system;
        if system.initial.is_false() {
            warnings.push(no_initial_state(system.space, plan.model)?);
            return Ok(());
        }
        if !system.machine.total {
            self.warn_of_dead_ends(plan, warnings)?;
        }
        if system.machine.has_fairness() && !system.machine.always_fair {
            self.warn_of_unfair_states(plan, warnings)?;
        }
        Ok(())
    }

    fn warn_of_unfair_states(&self, plan: &Plan, warnings: &mut Vec<Warning>) -> Result<()> {
        let care = self.care()?;
        let unfair = care.without(&self.paths(Fairness::Full).fair(&care)?)?;
        let text = if self.system.initial.implies(&unfair)? {
            "no fair path exists, so every CTL and LTL property holds"
        } else {
            "a reachable state starts no fair path"
        };
        let mut message = Message::new(None, text).help("CTL and LTL ignore such states");
        let model = plan.model;
        let responses = model.compassion.iter().map(|[_, response]| response);
        for condition in model.justice.iter().chain(responses).take(4) {
            message = message.note(condition.span, "a fair path meets this again and again");
        }
        self.warn_of(&unfair, Warning::new(WarningCode::UnfairStates, message), plan, warnings)
    }

    fn warn_of_dead_ends(&self, plan: &Plan, warnings: &mut Vec<Warning>) -> Result<()> {
        let SymbolicSystem { relation, initial, .. } = &self.system;
        let care = self.care()?;
        let stuck = care.without(&relation.enabled(&care)?)?;
        let before = warnings.len();
        self.warn_of(&stuck, dead_end(plan.model), plan, warnings)?;
        if let Some(warning) = warnings.get_mut(before)
            && !fair_hull(relation, &[], &[], &care)?.intersects(initial)?
        {
            warning.message.text = "every run ends in a state with no successor, \
                so every CTL and LTL property holds emptily"
                .to_string();
        }
        Ok(())
    }

    /// Adds `warning` if one of `states` is reachable, and then a run to it, which may take longer.
    fn warn_of(
        &self,
        states: &Bdd,
        warning: Warning,
        plan: &Plan,
        warnings: &mut Vec<Warning>,
    ) -> Result<()> {
        if self.reaches(states)? {
            let place = warnings.len();
            warnings.push(warning);
            let run = self.system.run(&self.shortest_walk_to(states)?)?;
            let evidence = Evidence::replayed(plan, run, &self.system.machine.variables);
            warnings[place].trace =
                evidence.map(|evidence| evidence.trace(&View::plain(plan.model), plan.model));
        }
        Ok(())
    }
}

/// Points at the first few constraints that are no assignment, as only those can block a step.
fn dead_end(model: &System) -> Warning {
    let rules = model.transitions.iter().chain(&model.invariants);
    let spans: BTreeSet<Span> =
        rules.filter(|rule| rule.assigns.is_none()).map(|rule| rule.span).collect();
    let help =
        "CTL and LTL ignore every run that ends; a `TRANS` or an `INVAR` rules out each next step";
    let mut message =
        Message::new(spans.first().copied(), "a reachable state has no successor").help(help);
    for span in spans.into_iter().skip(1).take(3) {
        message = message.note(span, "each step obeys this too");
    }
    Warning::new(WarningCode::DeadEnd, message)
}

fn no_initial_state(space: Space, model: &System) -> Result<Warning> {
    let blamed = contradiction(space, model)?;
    let help = if blamed.len() > 1 {
        "these conditions contradict each other"
    } else {
        "no values of the variables' types meet this condition"
    };
    let text = "no state is initial, so every property holds";
    let mut message = Message::new(blamed.first().copied(), text).help(help);
    for span in blamed.into_iter().skip(1) {
        message = message.note(span, "together with this");
    }
    Ok(Warning::new(WarningCode::NoInitialState, message))
}

/// A minimal set of the initial conditions that contradict each other.
fn contradiction(space: Space, model: &System) -> Result<Vec<Span>> {
    let mut encoder = space.encoder();
    let states = model.vocabulary.variables.iter().filter(|variable| variable.is_state());
    let mut core = encoder.all(states.map(|variable| variable.valid))?;
    let encode = |rule: &Rule| {
        Ok((rule.span, encoder.encode(rule.holds)?.or(&encoder.encode(rule.fault.when)?)?))
    };
    let mut candidates: Vec<(Span, Bdd)> =
        model.initial.iter().chain(&model.invariants).map(encode).collect::<Result<_>>()?;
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
