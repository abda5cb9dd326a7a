//! The arcs that a process may take on its way from one named state to another.

use crate::syntax::skel::{Process, region};

/// A process whose arcs are all between definite states.
pub struct Map<'a> {
    process: &'a Process,
    /// The source and the target of each arc.
    pub ends: Vec<(usize, usize)>,
}

impl<'a> Map<'a> {
    pub fn new(process: &'a Process) -> Self {
        Map { process, ends: process.arcs.iter().flat_map(|arc| process.ends(arc)).collect() }
    }

    pub fn region(&self, state: usize) -> &'a str {
        region(&self.process.states[state].text)
    }

    /// The named states that an arc joins.
    fn regions(&self, arc: usize) -> (&'a str, &'a str) {
        (self.region(self.ends[arc].0), self.region(self.ends[arc].1))
    }

    fn is_empty_loop(&self, arc: usize) -> bool {
        self.ends[arc].0 == self.ends[arc].1 && self.process.arcs[arc].assignments.is_empty()
    }

    /// The arcs that change something. A thread takes the others by doing nothing.
    pub fn arcs(&self) -> impl Iterator<Item = usize> {
        (0..self.ends.len()).filter(|&arc| !self.is_empty_loop(arc))
    }

    /// The pairs of different named states that some arc joins.
    pub fn moves(&self) -> Vec<(&'a str, &'a str)> {
        let mut moves = Vec::new();
        for (from, to) in self.arcs().map(|arc| self.regions(arc)) {
            if from != to && !moves.contains(&(from, to)) {
                moves.push((from, to));
            }
        }
        moves
    }

    /// Whether a process may stay in that state for good, even under a fair scheduler.
    fn is_rest(&self, state: usize) -> bool {
        let mut leaving = (0..self.ends.len()).filter(|&arc| self.ends[arc].0 == state).peekable();
        leaving.peek().is_none()
            || leaving.any(|arc| self.is_empty_loop(arc) && self.process.arcs[arc].guard.is_none())
    }

    /// The arcs of a move, the nearest to its end first. It goes on to a copy of `to` where the
    /// process may rest, if there is one, since the steps before that may release others.
    pub fn route(&self, from: &str, to: &str) -> Vec<usize> {
        let mut route: Vec<_> =
            self.arcs().filter(|&arc| self.regions(arc) == (from, to)).collect();
        let exits = route.iter().map(|&arc| self.ends[arc].0).collect();
        route.extend(self.towards(exits, |arc| self.regions(arc) == (from, from)));
        let rests = (0..self.process.states.len()).filter(|&state| self.is_rest(state)).collect();
        let settles = |arc| self.regions(arc) == (to, to) && !self.is_rest(self.ends[arc].0);
        route.extend(self.towards(rests, settles));
        route
    }

    /// The allowed arcs that lead to one of the `goals`, breadth first.
    fn towards(&self, mut goals: Vec<usize>, is_allowed: impl Fn(usize) -> bool) -> Vec<usize> {
        let (mut arcs, mut done) = (Vec::new(), 0);
        while let Some(&goal) = goals.get(done) {
            for arc in self.arcs().filter(|&arc| self.ends[arc].1 == goal && is_allowed(arc)) {
                if !arcs.contains(&arc) {
                    arcs.push(arc);
                    goals.push(self.ends[arc].0);
                }
            }
            done += 1;
        }
        arcs
    }
}
