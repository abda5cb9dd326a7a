//! Makes a run of a counted model into one of real clients, step by step in the exact system.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::Budget;
use crate::check::evidence::Evidence;
use crate::engine::diagrams::{Stepper, Successors};
use crate::system::{Machine, Run, Skeleton, System, Trace, Valuation, Value, Variable, Wire};
use crate::typed::sentinel::{Class, Layout, REQUEST, REST};

/// A loop is gone round until the clients are back where they were, but for no more steps.
const MOST_STEPS: usize = 20_000;

/// Which idle client stands for a counted one.
#[derive(Clone, Copy, PartialEq)]
pub enum Casting {
    /// The first, so that a run has few clients and a short loop.
    First,
    /// The one that has not moved for longest. So a fair run stays fair, step for step.
    InTurn,
}

/// A counted model, beside the exact one.
pub struct Lifter<'a> {
    pub layout: &'a Layout<'a>,
    pub counted: &'a System,
    pub exact: &'a System,
    pub budget: &'a Budget,
}

/// A step of the exact system that may stand for a counted one, with what it must bring about.
#[derive(Clone, Copy)]
struct Candidate {
    step: usize,
    demand: Wire,
}

/// Turns what a counted run says into conditions on the exact system.
struct Demands<'a> {
    lifter: &'a Lifter<'a>,
    trace: &'a Trace,
    stepper: &'a mut Stepper,
    variables: FxHashMap<&'a str, &'a Variable>,
}

/// The run so far.
struct Walk<'a> {
    skeleton: &'a Skeleton,
    run: Run,
    casting: Casting,
}

impl Lifter<'_> {
    /// A replayed run of the exact system that does what `trace` does, and is `accepted`.
    pub fn lift(
        &self,
        trace: &Trace,
        casting: Casting,
        accepted: impl Fn(&Evidence) -> bool + Sync,
    ) -> Option<Evidence> {
        let Lifter { exact, budget, .. } = *self;
        let mut vocabulary = exact.vocabulary.clone();
        let faults = FxHashSet::from_iter(exact.rules().map(|rule| rule.fault));
        let machine = Machine::new(exact, &faults, &mut vocabulary);
        let stepper = &mut Stepper::new(vocabulary, machine, 0);
        let variables = exact.vocabulary.variables.iter().filter(|one| one.is_state());
        let variables = variables.map(|one| (&one.name[..], one)).collect();
        let mut demands = Demands { lifter: self, trace, stepper, variables };
        let start = demands.common(0);
        let start = demands.stepper.vocabulary.circuit.all(start);
        let steps = (0..trace.steps().len()).map(|position| demands.candidates(position));
        let steps = steps.collect::<Option<Vec<_>>>()?;
        let (skeleton, clients) = (exact.skeleton.as_ref()?, self.layout.classes.len());
        let confirmed = |run| Evidence::of_whole(exact, run).filter(&accepted);
        stepper.with(budget, |successors| {
            let mut walk = Walk { skeleton, run: Run::default(), casting };
            successors.offers(None, start, |_| true, 1).ok()?.pop()?.extend(&mut walk.run);
            let (stem, lap) = steps.split_at(trace.loop_start().unwrap_or(steps.len()));
            stem.iter().try_for_each(|candidates| walk.take(candidates, successors))?;
            if lap.is_empty() {
                return confirmed(walk.run);
            }
            let mut lap_starts = Vec::<(usize, Valuation)>::new();
            while walk.run.steps.len() < MOST_STEPS {
                lap_starts.push((walk.run.steps.len(), walk.run.states.last()?.clone()));
                lap.iter().try_for_each(|candidates| walk.take(candidates, successors))?;
                let repeated =
                    lap_starts.iter().filter(|(_, it)| walk.run.states.last() == Some(it));
                let starts = Vec::from_iter(repeated.map(|&(start, _)| start));
                for &start in starts.iter().rev() {
                    let closed = walk.closed(start, clients, successors).and_then(confirmed);
                    if closed.is_some() || casting == Casting::First {
                        return closed;
                    }
                }
            }
            None
        })
    }
}

impl Demands<'_> {
    fn literals(&self, name: &str, value: &Value) -> Option<Vec<Wire>> {
        let variable = self.variables.get(name)?;
        let bits = variable.code.iter().zip(variable.domain.encode(value)?);
        Some(bits.map(|(wire, bit)| wire.negate_if(!bit)).collect())
    }

    /// That the variables of both models have the values that they have in that state of the trace.
    fn common(&self, state: usize) -> Vec<Wire> {
        let named = self.trace.variables().enumerate().filter(|(_, name)| !name.is_empty());
        let known = named.filter_map(|(at, name)| self.literals(name, &self.trace.cell(state, at)));
        known.flatten().collect()
    }

    /// The steps that may leave that state of the trace.
    fn candidates(&mut self, position: usize) -> Option<Vec<Candidate>> {
        let Lifter { layout, counted, exact, .. } = *self.lifter;
        let (skeleton, own) = (exact.skeleton.as_ref()?, counted.skeleton.as_ref()?);
        let after = Some(position + 1).filter(|&next| next < self.trace.length());
        let after = after.or(self.trace.loop_start());
        let arrival = after.map_or(Vec::new(), |state| self.common(state));
        let arrival = self.stepper.vocabulary.shifted(arrival);
        let arrival = self.stepper.vocabulary.circuit.all(arrival);
        let given = &self.trace.steps()[position];
        let step_of = |member: &str, arc| {
            let mut arrows = skeleton.arrows.iter();
            arrows.position(|it| it.arc == arc && skeleton.members[it.member].name == member)
        };
        let (Some(name), Some(arc)) = (&given.process, given.place) else {
            return Some(vec![Candidate { step: skeleton.arrows.len(), demand: arrival }]);
        };
        let member = own.members.iter().find(|member| member.name == *name)?;
        let process = &own.processes[member.process].name.text;
        let Some(mover) = layout.movers().into_iter().find(|&it| layout.mover_name(it) == *process)
        else {
            return Some(vec![Candidate { step: step_of(name, arc)?, demand: arrival }]);
        };
        let (class, arc) = (mover.class, mover.client_arc(arc));
        let carried = layout.carried(class).into_iter().map(|one| &one.index.text[..]);
        let before = Vec::from_iter(carried.zip(member.indices.iter().cloned()));
        let chosen =
            after.filter(|_| arc == REQUEST).map_or(Vec::new(), |it| self.arguments(class, it));
        let candidate = |client: usize| {
            let client = format!("{}[{client}]", class.name);
            let literals =
                |(name, value): &(&str, Value)| self.literals(&format!("{client}.{name}"), value);
            let [before, chosen] = [&before, &chosen]
                .map(|it| Vec::from_iter(it.iter().filter_map(literals).flatten()));
            let chosen = self.stepper.vocabulary.shifted(chosen);
            let demand =
                self.stepper.vocabulary.circuit.all([before, chosen, vec![arrival]].concat());
            Some(Candidate { step: step_of(&client, arc)?, demand })
        };
        (class.kept + 1..=class.size).map(candidate).collect()
    }

    /// The parameters of the last request in the queue of the class, in that state of the trace.
    fn arguments<'c>(&self, class: &Class<'c>, state: usize) -> Vec<(&'c str, Value)> {
        let (layout, value) = (self.lifter.layout, |name: String| self.trace.value(state, &name));
        let requests = |class: &Class| {
            let statuses = (1..=class.kept).filter_map(|it| value(format!("{}[{it}]", class.name)));
            let others = match value(layout.waiting(class)) {
                Some(Value::Integer(number)) => number.try_into().unwrap_or(0),
                _ => 0,
            };
            others + statuses.filter(|status| *status == Value::Symbol("Req".into())).count()
        };
        let length: usize = layout.sharers(&class.queue).into_iter().map(requests).sum();
        let argument = |name| value(format!("{}[{length}]", layout.argument_cells(class, name)));
        let names = class.declared.parameters.iter().map(|parameter| &parameter.index);
        names.filter_map(|name| Some((&name.text[..], argument(name)?))).collect()
    }
}

impl Walk<'_> {
    fn member(&self, step: usize) -> Option<usize> {
        self.skeleton.arrows.get(step).map(|arrow| arrow.member)
    }

    /// Takes the first of `candidates` that is possible. Operations end in the order in which they
    /// were requested, so that each one ends.
    fn take(&mut self, candidates: &[Candidate], successors: &mut Successors) -> Option<()> {
        let last_move = |candidate: &Candidate| {
            let arrow = self.skeleton.arrows.get(candidate.step)?;
            let takes_turns = self.casting == Casting::InTurn || arrow.arc > REQUEST;
            let mut steps = self.run.steps.iter();
            steps.rposition(|&it| self.member(it) == Some(arrow.member)).filter(|_| takes_turns)
        };
        let mut candidates = candidates.to_vec();
        candidates.sort_by_cached_key(last_move);
        let offer = candidates.into_iter().find_map(|Candidate { step, demand }| {
            successors.offers(self.run.states.last(), demand, |it| it == step, 1).ok()?.pop()
        });
        offer.map(|offer| offer.extend(&mut self.run))
    }

    /// The lasso that returns to `start`. In it the idle clients rest, as fairness demands. They are
    /// the members of the first processes.
    fn closed(&self, start: usize, classes: usize, successors: &mut Successors) -> Option<Run> {
        let mut whole = Walk { run: self.run.clone(), ..*self };
        for (step, arrow) in self.skeleton.arrows.iter().enumerate() {
            let moves =
                self.run.steps[start..].iter().any(|&it| self.member(it) == Some(arrow.member));
            let is_client = self.skeleton.members[arrow.member].process < classes;
            if is_client && arrow.arc == REST && !moves && self.casting == Casting::First {
                // One that waits cannot rest, and need not.
                _ = whole.take(&[Candidate { step, demand: Wire::TRUE }], successors);
            }
        }
        whole.run.states.pop()?;
        Some(Run { loop_start: Some(start), ..whole.run })
    }
}
