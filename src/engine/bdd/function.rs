//! Boolean functions as handles that outlive collections, and the operations on them.

use super::kernel::{Kernel, Outcome};
use super::manager::{Manager, Result};
use super::roots::{Root, Roots};
use super::store::{Edge, Store};
use super::variable::Variable;

/// A Boolean function. Cloning and comparing take constant time.
pub struct Bdd {
    manager: Manager,
    pub(super) root: Root,
}

impl Bdd {
    /// Lends its diagram, to read.
    pub(super) fn inspect<T>(&self, work: impl for<'e> FnOnce(&Store<'e>, Edge<'e>) -> T) -> T {
        self.manager.heap().inspect(self.root, work)
    }

    /// Runs an operation on the edges of `operands`.
    fn apply<const N: usize>(
        operands: [&Bdd; N],
        operation: impl for<'e> Fn(&mut Kernel<'e>, [Edge<'e>; N]) -> Outcome<'e>,
    ) -> Result<Bdd> {
        let manager = &operands[0].manager;
        manager.apply(|kernel, roots| operation(kernel, operands.map(|one| roots[one.root])))
    }

    pub fn manager(&self) -> &Manager {
        &self.manager
    }

    pub fn is_false(&self) -> bool {
        self.manager.heap().with_roots(|roots| roots[self.root] == Edge::FALSE)
    }

    pub fn is_true(&self) -> bool {
        self.manager.heap().with_roots(|roots| roots[self.root] == Edge::TRUE)
    }

    pub fn not(&self) -> Bdd {
        self.manager.handle(self.manager.heap().with_roots(|roots| roots.insert(!roots[self.root])))
    }

    pub fn and(&self, other: &Bdd) -> Result<Bdd> {
        Bdd::apply([self, other], |kernel, [f, g]| kernel.and(f, g))
    }

    pub fn or(&self, other: &Bdd) -> Result<Bdd> {
        Bdd::apply([self, other], |kernel, [f, g]| kernel.or(f, g))
    }

    pub fn without(&self, other: &Bdd) -> Result<Bdd> {
        Bdd::apply([self, other], |kernel, [f, g]| kernel.and(f, !g))
    }

    pub fn xor(&self, other: &Bdd) -> Result<Bdd> {
        Bdd::apply([self, other], |kernel, [f, g]| kernel.xor(f, g))
    }

    pub fn if_then_else(&self, then: &Bdd, otherwise: &Bdd) -> Result<Bdd> {
        Bdd::apply([self, then, otherwise], |kernel, [f, then, otherwise]| {
            kernel.if_then_else(f, then, otherwise)
        })
    }

    pub fn intersects(&self, other: &Bdd) -> Result<bool> {
        Ok(Bdd::apply([self, other], |kernel, [f, g]| kernel.intersects(f, g))?.is_true())
    }

    pub fn implies(&self, other: &Bdd) -> Result<bool> {
        Ok(!self.intersects(&other.not())?)
    }

    pub fn exists(&self, variables: &Bdd) -> Result<Bdd> {
        Bdd::apply([self, variables], |kernel, [f, variables]| kernel.exists(f, variables))
    }

    pub fn and_exists(&self, other: &Bdd, variables: &Bdd) -> Result<Bdd> {
        Bdd::apply([self, other, variables], |kernel, [f, g, variables]| {
            kernel.and_exists(f, g, variables)
        })
    }

    /// A function that equals this one on `care`, and is often smaller.
    pub fn restrict(&self, care: &Bdd) -> Result<Bdd> {
        Bdd::apply([self, care], |kernel, [f, care]| kernel.restrict(f, care))
    }

    /// This function of present values, with those in `written` replaced by their next values.
    pub fn prime(&self, written: &Bdd) -> Result<Bdd> {
        Bdd::apply([self, written], |kernel, [f, written]| kernel.prime(f, written))
    }

    /// This function with each next value replaced by the present one. It must not mention both
    /// values of a bit.
    pub fn unprime(&self) -> Result<Bdd> {
        Bdd::apply([self], |kernel, [f]| kernel.unprime(f))
    }
}

impl Manager {
    /// The handle that takes over one reference to `root`.
    fn handle(&self, root: Root) -> Bdd {
        Bdd { manager: self.clone(), root }
    }

    /// The function that an operation gives. It may be run several times.
    pub(super) fn apply(
        &self,
        operation: impl for<'e> FnMut(&mut Kernel<'e>, &Roots<'e>) -> Outcome<'e>,
    ) -> Result<Bdd> {
        Ok(self.handle(self.run(operation)?))
    }

    pub fn constant(&self, value: bool) -> Bdd {
        self.handle(self.heap().with_roots(|roots| roots.insert(Edge::FALSE.complement_if(value))))
    }

    /// The conjunction of the given literals.
    pub fn cube(&self, literals: impl IntoIterator<Item = (Variable, bool)>) -> Result<Bdd> {
        let mut literals: Vec<_> = literals.into_iter().collect();
        self.apply(|kernel, _| {
            let levels = self.levels();
            literals.sort_unstable_by_key(|&(variable, _)| levels.level(variable));
            literals.dedup();
            literals.iter().rev().try_fold(Edge::TRUE, |below, &(variable, value)| {
                let (high, low) = if value { (below, Edge::FALSE) } else { (Edge::FALSE, below) };
                kernel.step()?;
                kernel.node(levels.level(variable), high, low)
            })
        })
    }

    /// A set of variables, in the form that quantifiers take.
    pub fn variables(&self, variables: impl IntoIterator<Item = Variable>) -> Result<Bdd> {
        self.cube(variables.into_iter().map(|variable| (variable, true)))
    }

    /// The conjunction of `parts`.
    pub fn all(&self, mut parts: Vec<Bdd>) -> Result<Bdd> {
        // Neighbours in the order first, and in a balanced tree, keeps the partial results small.
        parts.sort_by_cached_key(|part| part.inspect(|store, edge| store.level(edge)));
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
        self.manager.heap().with_roots(|roots| roots.retain(self.root));
        self.manager.handle(self.root)
    }
}

impl Drop for Bdd {
    fn drop(&mut self) {
        self.manager.heap().with_roots(|roots| roots.release(self.root));
    }
}

impl PartialEq for Bdd {
    fn eq(&self, other: &Self) -> bool {
        self.manager.heap().with_roots(|roots| roots[self.root] == roots[other.root])
    }
}
