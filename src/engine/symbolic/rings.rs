//! The rings of a search around a set of states, from which paths are read off.

use super::Relation;
use crate::engine::bdd::{Bdd, Direction, Result};

/// Breadth-first rings must in effect count the steps of independent processes. Past this effort
/// they give way to rings that one process adds at a time, and a path may be longer than needed.
const MOST_BREADTH_FIRST_STEPS: u64 = 5_000_000;

/// Disjoint sets. A state outside the first is one step from a state of an earlier one.
pub struct Rings<'r> {
    relation: &'r Relation,
    pub direction: Direction,
    sets: Vec<Bdd>,
    /// So many of the first rings each hold the states at one distance.
    layers: usize,
}

impl<'r> Rings<'r> {
    /// The rings around `source` inside `region`, up to the first that meets `stop`.
    pub fn new(
        relation: &'r Relation,
        direction: Direction,
        source: &Bdd,
        region: &Bdd,
        stop: &Bdd,
    ) -> Result<Self> {
        let manager = source.manager();
        let source = source.and(region)?;
        let mut rings = Rings { relation, direction, sets: vec![source.clone()], layers: 1 };
        let effort = relation.events().map_or(u64::MAX, |_| MOST_BREADTH_FIRST_STEPS);
        if manager.within(effort, || rings.add_layers(region, stop))?.is_none() {
            (rings.sets, rings.layers) = (vec![source], 1);
            rings.add_by_event(region, stop)?;
        }
        Ok(rings)
    }

    fn add_layers(&mut self, region: &Bdd, stop: &Bdd) -> Result<()> {
        let mut seen = self.outermost().clone();
        while !self.outermost().intersects(stop)? {
            let ring =
                self.relation.step(self.direction, self.outermost(), region)?.without(&seen)?;
            if ring.is_false() {
                break;
            }
            seen = seen.or(&ring)?;
            self.sets.push(ring);
            self.layers += 1;
        }
        Ok(())
    }

    fn add_by_event(&mut self, region: &Bdd, stop: &Bdd) -> Result<()> {
        let events: Vec<_> =
            self.relation.events().into_iter().flat_map(|events| events.each()).collect();
        let mut seen = self.outermost().clone();
        let mut fruitless = 0;
        for event in events.iter().cycle() {
            if fruitless == events.len() || self.outermost().intersects(stop)? {
                break;
            }
            let ring = event.step(self.direction, &seen, region)?.without(&seen)?;
            fruitless = if ring.is_false() { fruitless + 1 } else { 0 };
            seen = seen.or(&ring)?;
            self.sets.extend((!ring.is_false()).then_some(ring));
        }
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.sets.len()
    }

    pub fn outermost(&self) -> &Bdd {
        &self.sets[self.sets.len() - 1]
    }

    /// The innermost ring with neighbours of `state`, which is in ring `depth`, and those.
    pub fn inward(&self, depth: usize, state: &Bdd) -> Result<(usize, Bdd)> {
        let back = self.direction.reversed();
        if depth < self.layers {
            return Ok((depth - 1, self.relation.step(back, state, &self.sets[depth - 1])?));
        }
        let neighbours = self.relation.step(back, state, &state.manager().constant(true))?;
        let mut inner = 0;
        while inner + 1 < depth && !neighbours.intersects(&self.sets[inner])? {
            inner += 1;
        }
        Ok((inner, neighbours.and(&self.sets[inner])?))
    }
}
