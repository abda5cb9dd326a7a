//! A union of local relations, to be fired once or to saturation.

use std::cell::RefCell;

use super::function::Bdd;
use super::kernel::{Halt, Kernel};
use super::manager::Result;
use super::roots::Roots;
use super::saturate::{Direction, Event, Firing};

#[derive(Default)]
pub struct Events {
    /// Each relation with the set of variables that it writes.
    parts: Vec<(Bdd, Bdd)>,
    sorted: RefCell<Option<Sorted>>,
}

/// The events in the order of their levels, valid for one epoch of the manager.
struct Sorted {
    epoch: u64,
    events: Vec<Event>,
    name: u32,
}

impl Events {
    /// Adds a relation over present values and the next values of `written`.
    pub fn add(&mut self, relation: Bdd, written: Bdd) {
        self.parts.push((relation, written));
        self.sorted.take();
    }

    pub fn len(&self) -> usize {
        self.parts.len()
    }

    /// Each event by itself.
    pub fn each(&self) -> impl Iterator<Item = Events> {
        self.parts.iter().map(|part| Events { parts: vec![part.clone()], ..Events::default() })
    }

    /// The states of `within` that are one step away from `set`.
    pub fn step(&self, direction: Direction, set: &Bdd, within: &Bdd) -> Result<Bdd> {
        set.manager().apply(|kernel, roots| {
            self.with_firing(kernel, roots, direction, |kernel, firing| {
                kernel.fire(roots[set.root], roots[within.root], firing)
            })
        })
    }

    /// `set` with more of the states that steps inside `within` lead to, and whether these are all.
    pub fn saturate(&self, direction: Direction, set: &Bdd, within: &Bdd) -> Result<(Bdd, bool)> {
        let mut halted = None;
        let reached = set.manager().apply(|kernel, roots| {
            halted = None;
            let reached = self.with_firing(kernel, roots, direction, |kernel, firing| {
                kernel.saturate(roots[set.root], roots[within.root], firing, &mut halted)
            });
            match halted {
                Some(Halt::NodeLimit) if reached != roots[set.root] => Ok(reached),
                Some(halt) => Err(halt),
                None => Ok(reached),
            }
        })?;
        Ok((reached, halted.is_none()))
    }

    fn with_firing<'e, T>(
        &self,
        kernel: &mut Kernel<'e>,
        roots: &Roots<'e>,
        direction: Direction,
        work: impl FnOnce(&mut Kernel<'e>, &Firing<'_, 'e>) -> T,
    ) -> T {
        let mut sorted = self.sorted.borrow_mut();
        sorted.take_if(|sorted| sorted.epoch != kernel.epoch);
        let Sorted { events, name, .. } = sorted.get_or_insert_with(|| self.sort(kernel, roots));
        let name = *name + if direction == Direction::Forward { 0 } else { events.len() as u32 };
        work(kernel, &Firing { roots, events, direction, name })
    }

    fn sort<'e>(&self, kernel: &mut Kernel<'e>, roots: &Roots<'e>) -> Sorted {
        let level = |root| kernel.store.level(roots[root]);
        let event = |(relation, written): &(Bdd, Bdd)| {
            let (relation, written) = (relation.root, written.root);
            Event { top: level(relation).min(level(written)) & !1, relation, written }
        };
        let mut events: Vec<Event> = self.parts.iter().map(event).collect();
        events.sort_by_key(|event| event.top);
        let name = kernel.fresh_name;
        kernel.fresh_name += 2 * events.len() as u32;
        Sorted { epoch: kernel.epoch, events, name }
    }
}
