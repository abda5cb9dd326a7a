//! Binary decision diagrams with complement edges, on `oxidd`'s node store.
//!
//! Every bit has two variables, its present and its next value, which stay neighbours in the order.

mod boolean;
mod cache;
mod events;
mod graph;
mod inspect;
mod kernel;
mod manager;
mod relational;
mod saturate;
mod sift;
mod store;
pub mod system;
#[cfg(test)]
mod tests;
mod upkeep;

pub use events::Events;
pub use manager::{Manager, Order};
pub use saturate::Direction;
pub use upkeep::Reordering;

use crate::budget::OverBudget;
use kernel::{Kernel, Outcome};
use store::Edge;

pub type Result<T> = std::result::Result<T, OverBudget>;

/// The present or the next value of a bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(u32);

impl Variable {
    pub fn present(bit: u32) -> Self {
        Variable(2 * bit)
    }

    pub fn next(bit: u32) -> Self {
        Variable(2 * bit + 1)
    }

    pub fn bit(self) -> u32 {
        self.0 / 2
    }

    pub fn is_next(self) -> bool {
        self.0 % 2 == 1
    }
}

/// A Boolean function. Cloning and comparing take constant time.
pub struct Bdd {
    manager: Manager,
    slot: usize,
}

impl Bdd {
    fn edge(&self) -> Edge {
        self.manager.0.roots.borrow().slots[self.slot].0
    }

    fn apply(&self, mut operation: impl FnMut(&mut Kernel, Edge) -> Outcome) -> Result<Bdd> {
        self.manager.apply(|core| operation(&mut core.kernel, self.edge()))
    }

    pub fn manager(&self) -> &Manager {
        &self.manager
    }

    pub fn is_false(&self) -> bool {
        self.edge() == Edge::FALSE
    }

    pub fn is_true(&self) -> bool {
        self.edge() == Edge::TRUE
    }

    pub fn not(&self) -> Bdd {
        self.manager.handle(!self.edge())
    }

    pub fn and(&self, other: &Bdd) -> Result<Bdd> {
        self.apply(|kernel, edge| kernel.and(edge, other.edge()))
    }

    pub fn or(&self, other: &Bdd) -> Result<Bdd> {
        self.apply(|kernel, edge| kernel.or(edge, other.edge()))
    }

    pub fn without(&self, other: &Bdd) -> Result<Bdd> {
        self.apply(|kernel, edge| kernel.and(edge, !other.edge()))
    }

    pub fn xor(&self, other: &Bdd) -> Result<Bdd> {
        self.apply(|kernel, edge| kernel.xor(edge, other.edge()))
    }

    pub fn if_then_else(&self, then: &Bdd, otherwise: &Bdd) -> Result<Bdd> {
        self.apply(|kernel, edge| kernel.if_then_else(edge, then.edge(), otherwise.edge()))
    }

    pub fn intersects(&self, other: &Bdd) -> Result<bool> {
        Ok(self.apply(|kernel, edge| kernel.intersects(edge, other.edge()))?.is_true())
    }

    pub fn implies(&self, other: &Bdd) -> Result<bool> {
        Ok(!self.intersects(&other.not())?)
    }

    pub fn exists(&self, variables: &Bdd) -> Result<Bdd> {
        self.apply(|kernel, edge| kernel.exists(edge, variables.edge()))
    }

    pub fn and_exists(&self, other: &Bdd, variables: &Bdd) -> Result<Bdd> {
        self.apply(|kernel, edge| kernel.and_exists(edge, other.edge(), variables.edge()))
    }

    /// A function that equals this one on `care`, and is often smaller.
    pub fn restrict(&self, care: &Bdd) -> Result<Bdd> {
        self.apply(|kernel, edge| kernel.restrict(edge, care.edge()))
    }

    /// This function of present values, with those in `written` replaced by their next values.
    pub fn prime(&self, written: &Bdd) -> Result<Bdd> {
        self.apply(|kernel, edge| kernel.prime(edge, written.edge()))
    }

    /// This function with each next value replaced by the present one. It must not mention both
    /// values of a bit.
    pub fn unprime(&self) -> Result<Bdd> {
        self.apply(Kernel::unprime)
    }
}

impl Manager {
    /// The conjunction of `parts`.
    pub fn all(&self, mut parts: Vec<Bdd>) -> Result<Bdd> {
        // Neighbours in the order first, and in a balanced tree, keeps the partial results small.
        parts.sort_by_cached_key(|part| self.0.core.borrow().kernel.store.level(part.edge()));
        while parts.len() > 1 {
            let mut rest = parts.into_iter();
            parts = Vec::new();
            while let Some(first) = rest.next() {
                let both = rest.next().map_or(Ok(first.clone()), |second| first.and(&second))?;
                if both.is_false() {
                    return Ok(both);
                }
                parts.push(both);
            }
        }
        Ok(parts.pop().unwrap_or_else(|| self.constant(true)))
    }

    /// The disjunction of `parts`.
    pub fn any(&self, parts: Vec<Bdd>) -> Result<Bdd> {
        Ok(self.all(parts.into_iter().map(|part| part.not()).collect())?.not())
    }
}

impl Clone for Bdd {
    fn clone(&self) -> Self {
        self.manager.0.roots.borrow_mut().slots[self.slot].1 += 1;
        Bdd { manager: self.manager.clone(), slot: self.slot }
    }
}

impl Drop for Bdd {
    fn drop(&mut self) {
        let roots = &mut *self.manager.0.roots.borrow_mut();
        let (edge, handles) = &mut roots.slots[self.slot];
        *handles -= 1;
        if *handles == 0 {
            *edge = Edge::TRUE;
            roots.free.push(self.slot);
        }
    }
}

impl PartialEq for Bdd {
    fn eq(&self, other: &Self) -> bool {
        self.edge() == other.edge()
    }
}
