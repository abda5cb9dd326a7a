//! The places that a monitor's processes can be in, and the names by which programs speak of them.

use rustc_hash::FxHashSet;

use crate::diagnostic::{Diagnostic, ErrorKind, Result};
use crate::syntax::build::name;
use crate::syntax::monitor::{Action, Branch, Monitor, Section, Synch};
use crate::syntax::skel::Part;
use crate::syntax::tree::{Expression, Name};

/// A monitor whose names are resolved.
pub struct Protocol<'a> {
    pub monitor: &'a Monitor,
    /// Type by type; the first of each is where its processes start.
    pub places: Vec<Place<'a>>,
    /// The variable that numbers the action being carried out.
    pub action: String,
    /// The variable that numbers the state which the last conditional promised.
    pub result: String,
    /// It holds while an action has waiters left to take.
    pub releasing: String,
    /// It holds between calls.
    pub settled: String,
    taken: FxHashSet<String>,
}

pub struct Place<'a> {
    /// Among the monitor's types.
    pub of_type: usize,
    pub section: &'a Section,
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
    /// About to call again, after those of a lower rank.
    Retrying(usize),
}

/// The actions of a branch that make waiters retry, with the rank that each gives them.
pub fn ranked(branch: &[Action]) -> impl Iterator<Item = (usize, &Action)> {
    branch.iter().filter(|action| action.retries).enumerate()
}

fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}

fn unknown<'n>(what: &str, name: &Name, known: impl IntoIterator<Item = &'n Name>) -> Diagnostic {
    let error = ErrorKind::Name.at(name.span, format!("there is no {what} `{}`", name.text));
    error.suggest(&name.text, known.into_iter().map(|name| name.text.as_str()))
}

fn require_distinct<'n>(names: impl IntoIterator<Item = &'n Name>) -> Result<()> {
    let mut seen: Vec<&Name> = Vec::new();
    for name in names {
        if let Some(first) = seen.iter().find(|&&other| other == name) {
            let error = ErrorKind::Name.at(name.span, format!("`{}` is declared twice", name.text));
            return Err(error.note(first.span, "here too"));
        }
        seen.push(name);
    }
    Ok(())
}

impl Monitor {
    fn wait_sets(&self) -> Vec<&Name> {
        distinct(self.conditionals().filter_map(|conditional| conditional.waits_in.as_ref()))
    }

    /// The sections and the wait sets. Sections of one name count as one.
    pub(crate) fn counters(&self) -> Vec<&Name> {
        let sections = self.types.iter().flat_map(|one| &one.sections);
        [distinct(sections.map(|section| &section.name)), self.wait_sets()].concat()
    }

    pub(crate) fn branches(&self) -> impl Iterator<Item = &Branch> {
        self.conditionals().flat_map(|conditional| conditional.priorities.iter().flatten())
    }

    fn resolve_names(&self) -> Result<()> {
        let states = || self.states.iter().map(|(name, _)| name);
        let sets = self.wait_sets();
        require_distinct(self.functions.iter().map(|function| &function.name))?;
        require_distinct(
            states().chain(self.counters()).chain(self.types.iter().map(|one| &one.name)),
        )?;
        self.types.iter().try_for_each(|one| {
            require_distinct(one.sections.iter().map(|section| &section.name))
        })?;
        for conditional in self.conditionals() {
            let mut mentioned = conditional.sources.iter().chain(&conditional.target);
            if let Some(state) = mentioned.find(|&name| states().all(|state| state != name)) {
                return Err(unknown("state", state, states()));
            } else if let Some(action) =
                conditional.actions().find(|action| !sets.contains(&&action.set))
            {
                return Err(unknown("wait set", &action.set, sets));
            }
        }
        let sections = || self.types.iter().flat_map(|one| &one.sections);
        let functions = || self.functions.iter().map(|function| &function.name);
        if let Some(section) =
            sections().find(|section| functions().all(|name| *name != section.call))
        {
            return Err(unknown("synch function", &section.call, functions()));
        }
        let uncalled = functions().find(|&name| sections().all(|section| section.call != *name));
        uncalled.map_or(Ok(()), |name| {
            Err(ErrorKind::Name.at(name.span, format!("no process calls `{}`", name.text)))
        })
    }

    fn declared_names(&self) -> FxHashSet<String> {
        let of_part = |part: &Part| match part {
            Part::Constants(all) | Part::Definitions(all) => {
                all.iter().map(|one| one.name.to_string()).collect()
            }
            Part::Variables(all) => {
                all.iter().flat_map(|one| [one.name.text.clone(), one.of.to_string()]).collect()
            }
            _ => Vec::new(),
        };
        // A type's text holds the members of its enumerations.
        let texts: Vec<String> = self.core.parts.iter().flat_map(of_part).collect();
        let words =
            texts.iter().flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_'));
        let own =
            self.states.iter().map(|(name, _)| name).chain(self.types.iter().map(|one| &one.name));
        words
            .chain(texts.iter().map(String::as_str))
            .chain(own.chain(self.counters()).map(|name| name.text.as_str()))
            .map(String::from)
            .collect()
    }
}

impl<'a> Protocol<'a> {
    pub fn new(monitor: &'a Monitor) -> Result<Protocol<'a>> {
        monitor.resolve_names()?;
        let mut taken = monitor.declared_names();
        let [action, result, releasing, settled] =
            ["action", "result", "releasing", "settled"].map(|wanted| claim(&mut taken, wanted));
        let mut protocol =
            Protocol { monitor, places: Vec::new(), action, result, releasing, settled, taken };
        for (of_type, one) in monitor.types.iter().enumerate() {
            for section in &one.sections {
                let called = monitor.functions.iter().find(|one| one.name == section.call);
                protocol.add_places(of_type, section, called.expect("the names are resolved"));
            }
        }
        protocol.name_places();
        Ok(protocol)
    }

    fn add_places(&mut self, of_type: usize, section: &'a Section, function: &'a Synch) {
        let sets = distinct(function.conditionals.iter().filter_map(|one| one.waits_in.as_ref()));
        let retries = self.monitor.branches().flat_map(|branch| ranked(branch));
        let ranks = distinct(
            retries.filter(|(_, action)| sets.contains(&&action.set)).map(|(rank, _)| rank),
        );
        let waiting = sets.iter().map(|&set| (Activity::Waiting, set));
        let retrying = ranks.into_iter().map(|rank| (Activity::Retrying(rank), &section.name));
        for (activity, counter) in
            [(Activity::Running, &section.name)].into_iter().chain(waiting).chain(retrying)
        {
            let (state, tally) = (counter.clone(), counter.clone());
            self.places.push(Place { of_type, section, function, activity, counter, state, tally });
        }
    }

    /// A place keeps the name of its counter where that says which one is meant.
    fn name_places(&mut self) {
        for number in 0..self.places.len() {
            let Place { of_type, section, activity, counter, .. } = self.places[number];
            let sharers = || self.places.iter().filter(|other| other.counter == counter);
            let is_alone = sharers().count() == 1;
            let state = match activity {
                Activity::Retrying(_) => {
                    claim(&mut self.taken, &format!("retries_{}", section.call.text))
                }
                Activity::Waiting
                    if sharers().filter(|other| other.of_type == of_type).count() > 1 =>
                {
                    claim(&mut self.taken, &format!("{}_after_{}", counter.text, section.name.text))
                }
                _ => counter.text.clone(),
            };
            if !is_alone {
                let tally = format!("{}_{state}", self.monitor.types[of_type].name.text);
                self.places[number].tally.text = claim(&mut self.taken, &tally);
            }
            self.places[number].state.text = state;
        }
    }

    /// A name like `wanted` that the monitor does not use.
    pub fn unused(&self, wanted: &str) -> String {
        claim(&mut self.taken.clone(), wanted)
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

/// Takes `wanted`, or else the first of `wanted_2`, `wanted_3` and so on that is free.
fn claim(taken: &mut FxHashSet<String>, wanted: &str) -> String {
    let mut names = (1..)
        .map(|count| if count == 1 { wanted.to_string() } else { format!("{wanted}_{count}") })
        .map(|name| compound_name(&name));
    names.find(|name| taken.insert(name.clone())).unwrap_or_default()
}

/// One name from a text that joins several. It is in quotes if one of those is.
pub fn compound_name(joined: &str) -> String {
    if joined.contains('"') { format!("\"{}\"", joined.replace('"', "")) } else { joined.into() }
}
