//! Paths, and fair paths, over one relation.

use super::Result;
use super::set::{Set, greatest_fixpoint, least_fixpoint};
use super::space::Space;
use crate::system::Time;

/// A step is a state, inputs and a next state. Fairness speaks of steps.
#[derive(Clone)]
pub struct Graph<'a> {
    pub space: &'a Space<'a>,
    pub steps: Set,
    pub justice: Vec<Set>,
    pub compassion: Vec<[Set; 2]>,
}

impl<'a> Graph<'a> {
    pub fn new(space: &'a Space<'a>, steps: Set) -> Self {
        Graph { space, steps, justice: Vec::new(), compassion: Vec::new() }
    }

    /// The same graph with only the steps that meet `condition`.
    pub fn only(&self, condition: &Set) -> Result<Self> {
        Ok(Graph { steps: self.steps.and(condition)?, ..self.clone() })
    }

    pub fn predecessors(&self, states: &Set) -> Result<Set> {
        self.steps.and_exists(&states.primed(), &self.space.all_but_states_at(Time::Present))
    }

    pub fn successors(&self, states: &Set) -> Result<Set> {
        Ok(self.steps.and_exists(states, &self.space.all_but_states_at(Time::Next))?.unprimed())
    }

    pub fn reachable(&self, initial: &Set) -> Result<Set> {
        least_fixpoint(initial, |reached| self.successors(reached))
    }

    /// The states from which some path stays in `hold` until it reaches `goal`.
    pub fn exists_until(&self, hold: &Set, goal: &Set) -> Result<Set> {
        least_fixpoint(goal, |reached| hold.and(&self.predecessors(reached)?))
    }

    /// The states from which some fair path stays in `hold`.
    pub fn fairly_globally(&self, hold: &Set) -> Result<Set> {
        let (mut graph, mut core) = (self.clone(), hold.clone());
        loop {
            core = graph.justly_globally(&core)?;
            // A step that makes a request can recur only if a response can follow it.
            let allowed = self.space.all(self.compassion.iter().map(|[request, response]| {
                request.implies(&response.or(&graph.can_meet(response, &core)?.primed())?)
            }))?;
            if graph.steps.is_within(&allowed)? {
                return self.exists_until(hold, &core);
            }
            graph = graph.only(&allowed)?;
        }
    }

    /// Emerson and Lei's fixpoint.
    fn justly_globally(&self, hold: &Set) -> Result<Set> {
        greatest_fixpoint(hold, |core| {
            let just = self.justice.iter().map(|condition| self.can_meet(condition, core));
            self.space.all(just)?.and(&self.predecessors(core)?)
        })
    }

    /// The states from which a path within `core` takes a step that meets `condition`.
    fn can_meet(&self, condition: &Set, core: &Set) -> Result<Set> {
        self.exists_until(core, &core.and(&self.only(condition)?.predecessors(core)?)?)
    }
}
