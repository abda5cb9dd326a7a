//! Renaming between present and next values, and images fused with that renaming.
//!
//! `written` is a cube of present-value variables. A relation mentions the next value of those
//! alone; every other variable keeps its value without a frame condition.

use super::cache::{Key, Operation};
use super::kernel::{Kernel, Outcome, cofactors};
use super::store::Edge;

impl<'e> Kernel<'e> {
    /// `set`, a function of present values, with each written variable replaced by its next value.
    pub fn prime(&mut self, set: Edge<'e>, written: Edge<'e>) -> Outcome<'e> {
        let top = self.store.branch(set);
        if set.is_constant() {
            return Ok(set);
        }
        let (written, renamed) = self.cube_from(written, top.level);
        if written == Edge::TRUE {
            return Ok(set);
        }
        let key = Key::new(Operation::Prime, set, written, 0);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.step()?;
        let (high, low) = (self.prime(top.high, written)?, self.prime(top.low, written)?);
        let result = self.node(top.level + u32::from(renamed), high, low)?;
        Ok(self.cache.put(key, result))
    }

    /// `set` with each next value replaced by the present one, which it must not mention too.
    pub fn unprime(&mut self, set: Edge<'e>) -> Outcome<'e> {
        if set.is_constant() {
            return Ok(set);
        }
        let key = Key::new(Operation::Unprime, set, Edge::TRUE, 0);
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.step()?;
        let top = self.store.branch(set);
        let (high, low) = (self.unprime(top.high)?, self.unprime(top.low)?);
        let result = self.node(top.level & !1, high, low)?;
        Ok(self.cache.put(key, result))
    }

    /// The successors of `set`.
    pub fn image(&mut self, set: Edge<'e>, relation: Edge<'e>, written: Edge<'e>) -> Outcome<'e> {
        if set == Edge::FALSE || relation == Edge::FALSE {
            return Ok(Edge::FALSE);
        } else if relation == Edge::TRUE {
            return self.exists(set, written);
        }
        let (level, [set_high, set_low], [high, low]) = self.split(set, relation);
        let (written, quantified) = self.cube_from(written, level);
        let key = Key::new(Operation::Image, set, relation, written.bits());
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.step()?;
        self.prefetch(Operation::Image, set_high, high, written.bits());
        self.prefetch(Operation::Image, set_low, low, written.bits());
        let high = |kernel: &mut Self| kernel.image(set_high, high, written);
        let low = |kernel: &mut Self| kernel.image(set_low, low, written);
        let result = if quantified {
            self.either(high, low)?
        } else {
            let (high, low) = (high(self)?, low(self)?);
            self.node(level & !1, high, low)?
        };
        Ok(self.cache.put(key, result))
    }

    /// The predecessors of `set`.
    pub fn preimage(
        &mut self,
        set: Edge<'e>,
        relation: Edge<'e>,
        written: Edge<'e>,
    ) -> Outcome<'e> {
        if set == Edge::FALSE || relation == Edge::FALSE {
            return Ok(Edge::FALSE);
        } else if relation == Edge::TRUE {
            return self.exists(set, written);
        }
        let (set_top, relation_top) = (self.store.branch(set), self.store.branch(relation));
        let level = set_top.level.min(relation_top.level) & !1;
        let (written, changes) = self.cube_from(written, level);
        let key = Key::new(Operation::Preimage, set, relation, written.bits());
        if let Some(known) = self.cache.get(key) {
            return Ok(known);
        }
        self.step()?;
        let result = if changes && relation_top.level != level {
            // The present value is chosen; the set speaks of the next one.
            let [set_high, set_low] = cofactors(set, set_top, level);
            let [high, low] = cofactors(relation, relation_top, level + 1);
            self.prefetch(Operation::Preimage, set_low, low, written.bits());
            self.either(
                |kernel| kernel.preimage(set_high, high, written),
                |kernel| kernel.preimage(set_low, low, written),
            )?
        } else {
            let [set_high, set_low] =
                if changes { [set; 2] } else { cofactors(set, set_top, level) };
            let [high, low] = cofactors(relation, relation_top, level);
            self.prefetch(Operation::Preimage, set_low, low, written.bits());
            let high = self.preimage(set_high, high, written)?;
            let low = self.preimage(set_low, low, written)?;
            self.node(level, high, low)?
        };
        Ok(self.cache.put(key, result))
    }
}
