//! The only owner of edges between operations, and the only caller of the collector.
//!
//! Edges are lent to closures that are generic in the brand `'e`, as in `gc-arena`. Such a closure
//! can neither return an edge nor store it outside, and no collection can start while it borrows
//! the heap. So the only edges that meet a collection are those in the heap itself.
#![allow(unsafe_code)]

use std::cell::RefCell;

use super::kernel::Kernel;
use super::roots::{Root, Roots};
use super::store::{Edge, Level, Store};
use crate::budget::Budget;

/// The brand `'static` never leaves this file.
pub struct Heap {
    kernel: RefCell<Kernel<'static>>,
    /// Apart from the kernel, since handles are cloned and dropped while a diagram is inspected.
    roots: RefCell<Roots<'static>>,
}

impl Heap {
    /// Runs `work` with an empty heap, on a thread with a deep stack.
    pub fn with<T: Send>(
        levels: Level,
        capacity: usize,
        budget: &Budget,
        work: impl FnOnce(Heap) -> T + Send,
    ) -> T {
        let in_heap = |store| {
            let kernel = RefCell::new(Kernel::new(store, budget.clone()));
            work(Heap { kernel, roots: RefCell::default() })
        };
        // SAFETY: the store goes into one heap, which lends its edges only under fresh brands.
        unsafe { Store::with(levels, capacity, budget, in_heap) }
    }

    /// Lends the kernel and the roots, to make nodes with.
    pub fn mutate<T>(&self, work: impl for<'e> FnOnce(&mut Kernel<'e>, &mut Roots<'e>) -> T) -> T {
        work(&mut self.kernel.borrow_mut(), &mut self.roots.borrow_mut())
    }

    /// Lends the diagram of `root`, to read.
    pub fn inspect<T>(
        &self,
        root: Root,
        work: impl for<'e> FnOnce(&Store<'e>, Edge<'e>) -> T,
    ) -> T {
        let (kernel, edge) = (self.kernel.borrow(), self.roots.borrow()[root]);
        work(&kernel.store, edge)
    }

    pub fn with_kernel<T>(&self, work: impl for<'e> FnOnce(&Kernel<'e>) -> T) -> T {
        work(&self.kernel.borrow())
    }

    pub fn with_roots<T>(&self, work: impl for<'e> FnOnce(&mut Roots<'e>) -> T) -> T {
        work(&mut self.roots.borrow_mut())
    }

    /// Frees the nodes that no root reaches. With `keeps_unfinished`, those of the operation that
    /// has just halted stay too.
    pub fn collect(&self, keeps_unfinished: bool) {
        let (mut kernel, mut roots) = (self.kernel.borrow_mut(), self.roots.borrow_mut());
        roots.unfinished = if keeps_unfinished { kernel.store.newest.clone() } else { Vec::new() };
        kernel.begin_epoch();
        // SAFETY: both cells are borrowed exclusively, so no edge is lent out. Beside the store,
        // the kernel has edges only in its cache, which is now empty. All others are in `roots`.
        unsafe { kernel.store.collect(&roots.edges()) }
    }
}
