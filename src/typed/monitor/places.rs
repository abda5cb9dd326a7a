//! The places that a monitor's processes can be in, and the names by which programs speak of them.

use rustc_hash::FxHashSet;

use super::abstraction::CounterAbstraction;
use super::names::{distinct, reserve};
use crate::syntax::build::name;
use crate::syntax::monitor::{Action, Monitor, Section, Synch};
use crate::syntax::tree::{Binder, Expression, Name};

/// A specialized monitor, whose names are resolved.
pub struct Protocol<'a> {
    pub monitor: &'a Monitor,
    /// Type by type; the first of each is where its processes start.
    pub places: Vec<Place<'a>>,
    /// The variable that numbers the action being carried out.
    pub action: String,
    /// The variable that numbers the state which the last conditional promised.
    pub result: String,
    /// For each function whose actions read the caller's index, the variable that remembers it.
    pub callers: Vec<(&'a Synch, String)>,
    /// It holds while an action has waiters left to take.
    pub releasing: String,
    /// It holds between calls.
    pub settled: String,
    pub abstraction: CounterAbstraction,
    pub(super) taken: FxHashSet<String>,
}

pub struct Place<'a> {
    /// Among the monitor's types.
    pub of_type: usize,
    pub section: &'a Section,
    /// What a process here calls, if it may call at all.
    pub function: &'a Synch,
    pub activity: Activity,
    /// The section or the wait set that counts it.
    pub counter: &'a Name,
    /// The state of a member that is here.
    pub state: Name,
    /// The name of the number of processes here.
    pub tally: Name,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    Running,
    Waiting,
    /// Waiting, and free to give up. Each caller chooses between the two, so that one who waits for
    /// good is still there for `deadlock_free` and for fairness.
    Impatient,
    /// About to call again, after those of a lower rank.
    Retrying(usize),
}

/// The actions of a branch that make waiters retry, with the rank that each gives them.
pub fn ranked(branch: &[Action]) -> impl Iterator<Item = (usize, &Action)> {
    branch.iter().filter(|action| action.retries).enumerate()
}

fn actions_read_index(function: &Synch) -> bool {
    let Some(Binder { index, .. }) = &function.member else { return false };
    let actions = function.conditionals.iter().flat_map(|conditional| conditional.actions());
    let mut assignments = actions.flat_map(|action| &action.assignments);
    assignments.any(|one| one.name.mentions(&index.text) || one.value.mentions(&index.text))
}

impl<'a> Protocol<'a> {
    /// All but the abstraction, which is found from the places.
    pub(super) fn laid_out(monitor: &'a Monitor) -> Protocol<'a> {
        let mut taken = monitor.declared_names();
        taken.extend(
            monitor.types.iter().filter_map(|one| Some(one.family.as_ref()?.index.text.clone())),
        );
        let callers = monitor.functions.iter().filter(|function| actions_read_index(function));
        let callers = callers
            .map(|one| (one, reserve(&mut taken, &format!("caller_of_{}", one.name.text))))
            .collect();
        let [action, result, releasing, settled] =
            ["action", "result", "releasing", "settled"].map(|wanted| reserve(&mut taken, wanted));
        let mut protocol = Protocol {
            monitor,
            places: Vec::new(),
            action,
            result,
            callers,
            releasing,
            settled,
            abstraction: CounterAbstraction::default(),
            taken,
        };
        for (of_type, one) in monitor.types.iter().enumerate() {
            for section in &one.sections {
                let function = monitor.function(&section.call, one.family.as_ref());
                protocol.add_places(of_type, section, function);
            }
        }
        protocol.name_places();
        protocol
    }

    fn add_places(&mut self, of_type: usize, section: &'a Section, function: &'a Synch) {
        let sets = distinct(function.conditionals.iter().filter_map(|one| one.waits_in.as_ref()));
        let retries = self.monitor.branches().flat_map(|branch| ranked(branch));
        let ranks = distinct(
            retries.filter(|(_, action)| sets.contains(&&action.set)).map(|(rank, _)| rank),
        );
        let monitor = self.monitor;
        let running = [(Activity::Running, &section.name, function)];
        let waiting = sets.iter().map(|&set| (Activity::Waiting, set, function));
        let impatient = sets
            .iter()
            .filter_map(|&set| Some((Activity::Impatient, set, monitor.way_out(function, set)?)));
        let retrying =
            ranks.into_iter().map(|rank| (Activity::Retrying(rank), &section.name, function));
        for (activity, counter, function) in
            running.into_iter().chain(waiting).chain(impatient).chain(retrying)
        {
            let (state, tally) = (counter.clone(), counter.clone());
            self.places.push(Place { of_type, section, function, activity, counter, state, tally });
        }
    }

    /// A place keeps the name of its counter where that says which one is meant.
    fn name_places(&mut self) {
        for number in 0..self.places.len() {
            let Place { of_type, section, function, activity, counter, .. } = self.places[number];
            let is_peer = |other: &&Place| other.of_type == of_type && other.activity == activity;
            let sharers = || self.places.iter().filter(|other| other.counter == counter);
            let is_alone = sharers().count() == 1;
            let state = match activity {
                Activity::Retrying(_) => {
                    reserve(&mut self.taken, &format!("retries_{}", section.call.name.text))
                }
                Activity::Impatient => {
                    reserve(&mut self.taken, &format!("{}_or_{}", counter.text, function.name.text))
                }
                Activity::Waiting if sharers().filter(is_peer).count() > 1 => reserve(
                    &mut self.taken,
                    &format!("{}_after_{}", counter.text, section.name.text),
                ),
                _ => counter.text.clone(),
            };
            if !is_alone {
                let tally = format!("{}_{state}", self.monitor.types[of_type].name.text);
                self.places[number].tally.text = reserve(&mut self.taken, &tally);
            }
            self.places[number].state.text = state;
        }
    }

    /// The index of the family whose processes can be in `place`.
    pub fn index_of(&self, place: &Place) -> Option<&'a Binder> {
        self.monitor.types[place.of_type].family.as_ref()
    }

    /// A name like `wanted` that the monitor does not use.
    pub fn unused(&self, wanted: &str) -> String {
        reserve(&mut self.taken.clone(), wanted)
    }

    /// The places in which a process does its own work.
    pub fn sections(&self) -> impl Iterator<Item = &Place<'a>> {
        self.places.iter().filter(|place| place.activity == Activity::Running)
    }

    /// Among those, the one that a process goes to when its call returns.
    pub fn next_section(&self, place: &Place) -> usize {
        let after = self.after(place);
        self.sections().take_while(|section| section.tally != after.tally).count()
    }

    pub fn places_of(&self, of_type: usize) -> impl Iterator<Item = &Place<'a>> {
        self.places.iter().filter(move |place| place.of_type == of_type)
    }

    /// The place of the same type and section as `place` that has this activity and counter.
    pub(super) fn beside(&self, place: &Place, activity: Activity, counter: &Name) -> &Place<'a> {
        let is_wanted = |other: &&Place| {
            other.section.name == place.section.name
                && other.activity == activity
                && other.counter == counter
        };
        self.places_of(place.of_type).find(is_wanted).expect("each wait and each retry has a place")
    }

    /// Where a process goes when its call returns.
    pub fn after(&self, place: &Place) -> &Place<'a> {
        let running: Vec<_> = self
            .places_of(place.of_type)
            .filter(|other| other.activity == Activity::Running)
            .collect();
        let own =
            running.iter().take_while(|other| other.section.name != place.section.name).count();
        running[(own + 1) % running.len()]
    }
}

impl Place<'_> {
    pub fn number(&self) -> Expression {
        name(&self.tally.text)
    }
}
