//! The arcs that a process may take on its way from one named state to another.

use crate::typed::rolled::{Arc, Process};

/// The place of a named state among those of its process.
pub type Region = usize;

/// Arcs to take, each time the first that is enabled. It ends after one of `last`, or in a state
/// that none of its arcs leaves.
#[derive(Clone, Default, PartialEq)]
pub struct Leg {
    pub onward: Vec<usize>,
    pub last: Vec<usize>,
}

/// A process as a graph. Arcs and states are known by their places.
#[derive(Clone, Copy)]
pub struct Map<'a>(pub &'a Process);

impl Leg {
    pub fn onward(onward: Vec<usize>) -> Leg {
        Leg { onward, last: Vec::new() }
    }

    pub fn one_of(last: Vec<usize>) -> Leg {
        Leg { onward: Vec::new(), last }
    }

    pub fn arcs(&self) -> impl Iterator<Item = usize> {
        self.onward.iter().chain(&self.last).copied()
    }
}

impl<'a> Map<'a> {
    pub fn arc(self, arc: usize) -> &'a Arc {
        &self.0.arcs[arc]
    }

    /// The named states that an arc joins.
    pub fn regions(self, arc: usize) -> (Region, Region) {
        (self.0.states[self.arc(arc).source], self.0.states[self.arc(arc).target])
    }

    /// The states that have this name.
    pub fn copies(self, region: Region) -> Vec<usize> {
        (0..self.0.states.len()).filter(|&state| self.0.states[state] == region).collect()
    }

    fn is_empty_loop(self, arc: usize) -> bool {
        self.arc(arc).source == self.arc(arc).target && self.arc(arc).effects.is_empty()
    }

    /// The arcs that change something. A thread takes the others by doing nothing.
    pub fn arcs(self) -> impl Iterator<Item = usize> {
        (0..self.0.arcs.len()).filter(move |&arc| !self.is_empty_loop(arc))
    }

    /// The pairs of different named states that some arc joins.
    pub fn joined(self) -> Vec<(Region, Region)> {
        let mut pairs = Vec::new();
        for (from, to) in self.arcs().map(|arc| self.regions(arc)) {
            if from != to && !pairs.contains(&(from, to)) {
                pairs.push((from, to));
            }
        }
        pairs
    }

    /// Whether a process may stay in that state for good, even under a fair scheduler.
    fn is_rest(self, state: usize) -> bool {
        let arcs = 0..self.0.arcs.len();
        let mut leaving = arcs.filter(|&arc| self.arc(arc).source == state).peekable();
        leaving.peek().is_none()
            || leaving.any(|arc| self.is_empty_loop(arc) && self.arc(arc).is_free())
    }

    pub fn rests(self) -> Vec<usize> {
        (0..self.0.states.len()).filter(|&state| self.is_rest(state)).collect()
    }

    /// The copies of a named state in which a process can be left: those where it may rest. If there
    /// are none, that is its start, or any copy of another state.
    pub fn homes(self, region: Region) -> Vec<usize> {
        let copies = self.copies(region);
        let rests = Vec::from_iter(copies.iter().copied().filter(|&state| self.is_rest(state)));
        match (rests.is_empty(), region) {
            (false, _) => rests,
            (true, 0) => vec![0],
            (true, _) => copies,
        }
    }

    /// The arcs that lead to these `exits` of a named state without leaving it, the nearest first.
    pub fn approach(self, exits: &[usize]) -> Vec<usize> {
        let (from, _) = self.regions(exits[0]);
        let sources = exits.iter().map(|&arc| self.arc(arc).source).collect();
        self.towards(sources, |arc| self.regions(arc) == (from, from))
    }

    /// The arcs among the copies of a named state that lead to one of the `goals`. A move goes on
    /// along them, since their steps may release others.
    pub fn settling(self, region: Region, goals: Vec<usize>) -> Vec<usize> {
        let is_inner = |arc| self.regions(arc) == (region, region);
        self.towards(goals.clone(), |arc| is_inner(arc) && !goals.contains(&self.arc(arc).source))
    }

    /// The allowed arcs that lead to one of the `goals`, breadth first.
    pub fn towards(self, mut goals: Vec<usize>, is_allowed: impl Fn(usize) -> bool) -> Vec<usize> {
        let (mut arcs, mut done) = (Vec::new(), 0);
        while let Some(&goal) = goals.get(done) {
            for arc in self.arcs().filter(|&arc| self.arc(arc).target == goal && is_allowed(arc)) {
                let source = self.arc(arc).source;
                arcs.extend((!arcs.contains(&arc)).then_some(arc));
                goals.extend((!goals.contains(&source)).then_some(source));
            }
            done += 1;
        }
        arcs
    }

    /// For each state that has one, the first arc of a shortest way to the `goals` that never waits.
    pub fn freely_towards(self, goals: &[usize], is_allowed: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut done = goals.to_vec();
        let mut arcs = self.towards(done.clone(), |arc| self.arc(arc).is_free() && is_allowed(arc));
        arcs.retain(|&arc| {
            let is_first = !done.contains(&self.arc(arc).source);
            done.push(self.arc(arc).source);
            is_first
        });
        arcs
    }

    /// Leads every state back to the first if it can, and else to a rest. It waits only where it must.
    pub fn way_out(self) -> Leg {
        let (mut arcs, mut done) = (Vec::new(), Vec::new());
        for goals in [self.homes(0), self.rests()] {
            done.extend(goals);
            for waits in [false, true] {
                let is_open = |arc| !done.contains(&self.arc(arc).source);
                let found = match waits {
                    false => self.freely_towards(&done, is_open),
                    true => {
                        self.towards(done.clone(), |arc| is_open(arc) && !self.is_named_loop(arc))
                    }
                };
                done.extend(found.iter().map(|&arc| self.arc(arc).source));
                arcs.extend(found);
            }
        }
        Leg::onward(arcs)
    }

    /// Such an arc is taken when the caller asks for it, and never on the way to another state.
    pub fn is_named_loop(self, arc: usize) -> bool {
        let Arc { name, source, target, .. } = self.arc(arc);
        name.is_some() && source == target && self.copies(self.0.states[*source]).len() == 1
    }

    /// The states in which a walk along the leg may have to wait.
    pub fn stops(self, leg: &Leg) -> Vec<usize> {
        let source = |arc| self.arc(arc).source;
        let is_sure = |state| leg.arcs().any(|arc| source(arc) == state && self.arc(arc).is_free());
        let circles = self.has_cycle(&leg.onward);
        leg.arcs().map(source).filter(|&state| circles || !is_sure(state)).collect()
    }

    fn has_cycle(self, arcs: &[usize]) -> bool {
        let mut left = arcs.to_vec();
        loop {
            let sources = Vec::from_iter(left.iter().map(|&arc| self.arc(arc).source));
            left.retain(|&arc| sources.contains(&self.arc(arc).target));
            if left.len() == sources.len() {
                return !left.is_empty();
            }
        }
    }

    /// The part of a leg that a process in one of these states can come to.
    pub fn ahead(self, leg: &Leg, mut states: Vec<usize>) -> Leg {
        let mut done = 0;
        while let Some(&state) = states.get(done) {
            for &arc in leg.onward.iter().filter(|&&arc| self.arc(arc).source == state) {
                let target = self.arc(arc).target;
                states.extend((!states.contains(&target)).then_some(target));
            }
            done += 1;
        }
        let reached = |arcs: &[usize]| {
            arcs.iter().copied().filter(|&arc| states.contains(&self.arc(arc).source)).collect()
        };
        Leg { onward: reached(&leg.onward), last: reached(&leg.last) }
    }
}
