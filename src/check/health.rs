//! The warnings for models in which "holds" may be empty: no start, dead ends, unfair states.

use std::collections::BTreeSet;

use super::engine::Engine;
use super::evidence::Evidence;
use crate::bdd::{Bdd, Result};
use crate::diagnostic::{Message, Span};
use crate::model::{Model, Rule, View, Warning, WarningCode};
use crate::symbolic::{Fairness, Space, System, fair_hull};

impl Engine<'_> {
    /// Adds each warning as soon as it is found, since the search may be given up.
    pub fn examine(&self, model: &Model, warnings: &mut Vec<Warning>) -> Result<()> {
        let system = &self.system;
        if system.initial.is_false() {
            warnings.push(no_initial_state(system.space, model)?);
            return Ok(());
        }
        if !system.machine.total {
            self.warn_of_dead_ends(model, warnings)?;
        }
        if system.machine.has_fairness() && !system.machine.always_fair {
            let care = self.care()?;
            let unfair = care.without(&self.paths(Fairness::Full).fair(&care)?)?;
            let conditions =
                model.justice.iter().chain(model.compassion.iter().map(|[_, response]| response));
            let text = if system.initial.implies(&unfair)? {
                "no fair path exists, so every CTL and LTL property holds"
            } else {
                "a reachable state starts no fair path"
            };
            let message = Message::new(None, text).help("CTL and LTL ignore such states");
            let message = conditions.take(4).fold(message, |message, condition| {
                message.note(condition.span, "a fair path meets this again and again")
            });
            self.warn_of(
                &unfair,
                Warning::new(WarningCode::UnfairStates, message),
                model,
                warnings,
            )?;
        }
        Ok(())
    }

    fn warn_of_dead_ends(&self, model: &Model, warnings: &mut Vec<Warning>) -> Result<()> {
        let (System { relation, initial, .. }, care) = (&self.system, self.care()?);
        let (stuck, before) = (care.without(&relation.enabled(&care)?)?, warnings.len());
        self.warn_of(&stuck, dead_end(model), model, warnings)?;
        if let Some(warning) = warnings.get_mut(before)
            && !fair_hull(relation, &[], &[], &care)?.intersects(initial)?
        {
            warning.message.text = "every run ends in a state with no successor, \
                so every CTL and LTL property holds emptily"
                .to_string();
        }
        Ok(())
    }

    fn warn_of(
        &self,
        states: &Bdd,
        warning: Warning,
        model: &Model,
        warnings: &mut Vec<Warning>,
    ) -> Result<()> {
        if self.reaches(states)? {
            warnings.push(warning);
            let run = self.system.run(&self.shortest_walk_to(states)?)?;
            let trace = Evidence::replayed(model, run, &self.system.machine.variables)
                .map(|evidence| evidence.trace(&View::plain(model), model));
            warnings.last_mut().into_iter().for_each(|warning| warning.trace.clone_from(&trace));
        }
        Ok(())
    }
}

/// Points at the first few constraints that are no assignment, as only those can block a step.
fn dead_end(model: &Model) -> Warning {
    let rules = model.transitions.iter().chain(&model.invariants);
    let spans: BTreeSet<Span> =
        rules.filter(|rule| rule.assigns.is_none()).map(|rule| rule.span).collect();
    let message = Message::new(spans.first().copied(), "a reachable state has no successor").help(
        "CTL and LTL ignore every run that ends; a `TRANS` or an `INVAR` rules out each next step",
    );
    let others = spans.into_iter().skip(1).take(3);
    let message =
        others.fold(message, |message, span| message.note(span, "each step obeys this too"));
    Warning::new(WarningCode::DeadEnd, message)
}

/// Points at a minimal set of the initial conditions that contradict each other.
fn no_initial_state(space: Space, model: &Model) -> Result<Warning> {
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
    let message =
        Message::new(blamed.first().copied(), "no state is initial, so every property holds");
    let message = message.help(if blamed.len() > 1 {
        "these conditions contradict each other"
    } else {
        "no values of the variables' types meet this condition"
    });
    Ok(Warning::new(
        WarningCode::NoInitialState,
        blamed
            .into_iter()
            .skip(1)
            .fold(message, |message, span| message.note(span, "together with this")),
    ))
}
