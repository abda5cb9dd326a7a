//! Reachability as a least fixpoint that can be stopped early and taken up again.

use std::collections::VecDeque;

use super::Relation;
use crate::budget::Phase;
use crate::engine::bdd::{Bdd, Direction, Result};

/// A search of fewer steps is not worth interrupting.
const LONG_SEARCH: u64 = 3_000_000;

/// A stage of a search ends when its effort has grown by this factor.
const GROWTH: u64 = 4;
/// The effort that the first stage counts from.
const FIRST_STAGE: u64 = 15_000;

pub struct Search {
    direction: Direction,
    within: Bdd,
    pub reached: Bdd,
    /// Includes every reached state whose neighbours may be new.
    frontier: Bdd,
    /// The steps that it has taken so far.
    pub effort: u64,
    depth: u64,
    /// Every state within so many steps of the start is reached.
    radius: u64,
}

impl Search {
    /// A search from `start` that adds only states of `within`.
    pub fn new(direction: Direction, start: &Bdd, within: &Bdd) -> Search {
        Search {
            direction,
            within: within.clone(),
            reached: start.clone(),
            frontier: start.clone(),
            effort: 0,
            depth: 0,
            radius: 0,
        }
    }

    pub fn is_complete(&self) -> bool {
        self.frontier.is_false()
    }

    /// Drops the states outside `kept`, which no step enters or leaves.
    pub fn narrow(&mut self, kept: &Bdd) -> Result<()> {
        (self.reached, self.frontier) = (self.reached.and(kept)?, self.frontier.and(kept)?);
        Ok(())
    }

    fn advance(&mut self, relation: &Relation) -> Result<()> {
        let manager = self.reached.manager().clone();
        let phase =
            if self.direction == Direction::Forward { Phase::Forward } else { Phase::Backward };
        let began = manager.steps();
        manager.note_depth(self.depth);
        manager.during(phase, || self.take_round(relation))?;
        self.depth += 1;
        // A round of saturation may end before it has fired every event.
        self.radius += u64::from(relation.events().is_none());
        self.effort += manager.steps() - began;
        Ok(())
    }

    /// Changes nothing unless it succeeds, so that a search can be taken up again.
    fn take_round(&mut self, relation: &Relation) -> Result<()> {
        (self.reached, self.frontier) = if let Some(events) = relation.events() {
            let (reached, complete) =
                events.saturate(self.direction, &self.reached, &self.within)?;
            let frontier =
                if complete { reached.manager().constant(false) } else { reached.clone() };
            (reached, frontier)
        } else {
            let new = relation
                .chain(self.direction, &self.frontier, &self.within)?
                .without(&self.reached)?;
            (self.reached.or(&new)?, new.restrict(&self.reached.not())?)
        };
        Ok(())
    }

    /// Goes on until it meets `goal` or is complete, and tells which.
    pub fn meets(&mut self, relation: &Relation, goal: &Bdd) -> Result<bool> {
        self.meets_beyond(relation, goal, |_| {})
    }

    /// Like [`Search::meets`]. `cleared` gets each distance within which there is no goal.
    pub fn meets_beyond(
        &mut self,
        relation: &Relation,
        goal: &Bdd,
        cleared: impl Fn(u64),
    ) -> Result<bool> {
        while !self.reached.intersects(goal)? {
            cleared(self.radius);
            if self.is_complete() {
                return Ok(false);
            }
            self.advance(relation)?;
        }
        Ok(true)
    }

    /// Goes on until it is complete, unless `look` finds something in a part of its states. Such
    /// parts are set aside as the effort grows, and looked at in turn for a share of that effort.
    pub fn complete_unless<T>(
        &mut self,
        relation: &Relation,
        look: impl Fn(&Bdd) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let manager = self.reached.manager().clone();
        let mut parts = VecDeque::new();
        loop {
            let enough = GROWTH * self.effort.max(FIRST_STAGE);
            while !self.is_complete() && self.effort < enough {
                self.advance(relation)?;
            }
            if self.is_complete() {
                return Ok(None);
            }
            parts.push_back(self.reached.clone());
            while let Some(part) = parts.front().filter(|_| self.effort > LONG_SEARCH) {
                match manager.within(self.effort / GROWTH, || look(part))? {
                    Some(None) => parts.pop_front(),
                    Some(found) => return Ok(found),
                    None => break,
                };
            }
        }
    }

    pub fn complete(&mut self, relation: &Relation) -> Result<Bdd> {
        while !self.is_complete() {
            self.advance(relation)?;
        }
        Ok(self.reached.clone())
    }
}

impl Relation {
    /// States from which some path stays in `hold` until it reaches `goal`.
    pub fn exists_until(&self, hold: &Bdd, goal: &Bdd) -> Result<Bdd> {
        Search::new(Direction::Backward, goal, hold).complete(self)
    }

    /// States from which some path stays in `hold` forever.
    pub fn exists_globally(&self, hold: &Bdd) -> Result<Bdd> {
        greatest_fixpoint(hold, |staying| self.preimage(staying, staying))
    }
}

/// The largest subset of `start` that `shrink` leaves as it is.
pub fn greatest_fixpoint(start: &Bdd, mut shrink: impl FnMut(&Bdd) -> Result<Bdd>) -> Result<Bdd> {
    let mut set = start.clone();
    loop {
        let smaller = shrink(&set)?;
        if smaller == set {
            return Ok(set);
        }
        set = smaller;
    }
}
