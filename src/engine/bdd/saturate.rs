//! Steps and closures under many local events, in one descent through a set.
//!
//! Each event is fired at the topmost level that it touches, so the nodes above are visited once
//! for all events. Closing the lower levels first is Ciardo's saturation.

use super::cache::{Key, Operation};
use super::kernel::{Halt, Kernel, Outcome};
use super::roots::{Root, Roots};
use super::store::{Edge, Level};

/// With the arrows of a relation, or against them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub fn reversed(self) -> Direction {
        if self == Direction::Forward { Direction::Backward } else { Direction::Forward }
    }
}

pub struct Event {
    pub top: Level,
    pub relation: Root,
    pub written: Root,
}

/// Events in order of their top level, to be fired in one direction.
pub struct Firing<'a, 'e> {
    pub roots: &'a Roots<'e>,
    pub events: &'a [Event],
    pub direction: Direction,
    /// The cache's name for all of `events`; each shorter tail has the next number.
    pub name: u32,
}

impl<'a> Firing<'a, '_> {
    /// The events that share the first one's level, and the rest.
    fn split_top(&self) -> (&'a [Event], Self) {
        let count = self.events.iter().take_while(|event| event.top == self.events[0].top).count();
        let (top, events) = self.events.split_at(count);
        (top, Firing { events, name: self.name + count as u32, ..*self })
    }
}

impl<'e> Kernel<'e> {
    fn fire_one(&mut self, set: Edge<'e>, event: &Event, firing: &Firing<'_, 'e>) -> Outcome<'e> {
        let (relation, written) = (firing.roots[event.relation], firing.roots[event.written]);
        match firing.direction {
            Direction::Forward => self.image(set, relation, written),
            Direction::Backward => self.preimage(set, relation, written),
        }
    }

    /// The states of `within` that one event leads to from `set`.
    pub fn fire(
        &mut self,
        set: Edge<'e>,
        within: Edge<'e>,
        firing: &Firing<'_, 'e>,
    ) -> Outcome<'e> {
        if set == Edge::FALSE || within == Edge::FALSE || firing.events.is_empty() {
            return Ok(Edge::FALSE);
        }
        let key = Key::new(Operation::Fire, set, within, firing.name);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.step()?;
        let (level, [set_high, set_low], [within_high, within_low]) = self.split(set, within);
        let result = if level < firing.events[0].top {
            let high = self.fire(set_high, within_high, firing)?;
            let low = self.fire(set_low, within_low, firing)?;
            self.node(level, high, low)?
        } else {
            let (top, lower) = firing.split_top();
            let mut reached = self.fire(set, within, &lower)?;
            for event in top {
                let next = self.fire_one(set, event, firing)?;
                let next = self.and(next, within)?;
                reached = self.or(reached, next)?;
            }
            reached
        };
        Ok(self.cache.put(key, result))
    }

    /// `set` and the states that events lead to from it without leaving `within`.
    ///
    /// Where it must halt, it notes why in `halted` and returns the states found so far.
    pub fn saturate(
        &mut self,
        set: Edge<'e>,
        within: Edge<'e>,
        firing: &Firing<'_, 'e>,
        halted: &mut Option<Halt>,
    ) -> Edge<'e> {
        let closed = set.is_constant() || set == within || within == Edge::FALSE;
        if closed || firing.events.is_empty() || halted.is_some() {
            return set;
        }
        let key = Key::new(Operation::Saturate, set, within, firing.name);
        if let Some(known) = self.cache.get(key) {
            return known;
        }
        let mut reached = set;
        if let Err(halt) = self.grow(&mut reached, within, firing, halted) {
            halted.get_or_insert(halt);
        }
        if halted.is_none() {
            self.cache.put(Key::new(Operation::Saturate, reached, within, firing.name), reached);
            self.cache.put(key, reached);
        }
        reached
    }

    fn grow(
        &mut self,
        reached: &mut Edge<'e>,
        within: Edge<'e>,
        firing: &Firing<'_, 'e>,
        halted: &mut Option<Halt>,
    ) -> Result<(), Halt> {
        self.step()?;
        let (level, [high, low], [within_high, within_low]) = self.split(*reached, within);
        if level < firing.events[0].top {
            let high = self.saturate(high, within_high, firing, halted);
            let low = self.saturate(low, within_low, firing, halted);
            *reached = self.node(level, high, low)?;
            return Ok(());
        }
        let (top, lower) = firing.split_top();
        loop {
            *reached = self.saturate(*reached, within, &lower, halted);
            if halted.is_some() {
                return Ok(());
            }
            let before = *reached;
            for event in top {
                let next = self.fire_one(*reached, event, firing)?;
                let next = self.and(next, within)?;
                *reached = self.or(*reached, next)?;
            }
            if *reached == before {
                return Ok(());
            }
        }
    }
}
