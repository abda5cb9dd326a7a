//! The owner of a set of diagrams. It runs operations within a budget, and collects between them.

use std::cell::{Ref, RefCell};
use std::mem::replace;
use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;

use super::collector::Collector;
use super::heap::Heap;
use super::kernel::{Halt, Kernel, NODE_BYTES, Outcome};
use super::roots::{Root, Roots};
use super::schedule::Reordering;
use super::store::Level;
use super::variable::{Levels, Order, Variable};
use crate::budget::{Budget, OverBudget, Phase};

pub type Result<T> = std::result::Result<T, OverBudget>;

#[derive(Clone)]
pub struct Manager(Rc<Shared>);

struct Shared {
    heap: Heap,
    levels: RefCell<Levels>,
    collector: RefCell<Collector>,
    /// That of the whole run; the kernel's may end sooner.
    budget: Budget,
}

impl Manager {
    /// Runs `work` with a manager for the bits of `order`. No diagram outlives the call.
    pub fn with<T: Send>(
        order: Order,
        reordering: Reordering,
        budget: &Budget,
        work: impl FnOnce(&Manager) -> T + Send,
    ) -> T {
        // The budget ends an operation long before the store is full.
        let capacity = budget.memory_cap() / NODE_BYTES * 2 + (1 << 18);
        tracing::debug!(bits = order.bits.len(), ?reordering, "starting a diagram manager");
        Heap::with(2 * order.bits.len() as Level, capacity, budget, |heap| {
            let shared = Shared {
                heap,
                collector: RefCell::new(Collector::new(reordering, order.bits.len())),
                levels: RefCell::new(Levels::new(order)),
                budget: budget.clone(),
            };
            budget.during(Phase::Diagrams, || work(&Manager(Rc::new(shared))))
        })
    }

    pub(super) fn heap(&self) -> &Heap {
        &self.0.heap
    }

    pub(super) fn levels(&self) -> Ref<'_, Levels> {
        self.0.levels.borrow()
    }

    /// The order as it stands.
    pub fn order(&self) -> Order {
        self.levels().order().clone()
    }

    /// How far down the order `variable` stands.
    pub fn level(&self, variable: Variable) -> u32 {
        self.levels().level(variable)
    }

    /// The work done so far, in steps of about a tenth of a microsecond.
    pub fn steps(&self) -> u64 {
        self.heap().with_kernel(|kernel| kernel.steps) + self.0.collector.borrow().sifting_steps
    }

    /// Runs `work`, which progress reports and logs show as that phase.
    pub fn during<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        self.0.budget.during(phase, work)
    }

    /// Reports how many rounds a search has made.
    pub fn note_depth(&self, depth: u64) {
        tracing::trace!(depth, "a round of the search");
        self.0.budget.watch().inspect(|watch| watch.depth.store(depth, Relaxed));
    }

    /// Runs `work` under another budget.
    pub fn under<T>(&self, budget: Budget, work: impl FnOnce() -> T) -> T {
        let outer = self.heap().mutate(|kernel, _| replace(&mut kernel.budget, budget));
        let result = work();
        self.heap().mutate(|kernel, _| kernel.budget = outer);
        result
    }

    /// Runs `work`, or gives it up with `None` after about `steps`.
    pub fn within<T>(&self, steps: u64, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        let taken = || self.heap().with_kernel(|kernel| kernel.steps);
        let outer = self.heap().with_kernel(|kernel| kernel.step_limit);
        let limit = taken().saturating_add(steps);
        self.heap().mutate(|kernel, _| kernel.step_limit = limit.min(outer));
        let result = work();
        self.heap().mutate(|kernel, _| kernel.step_limit = outer);
        match result {
            Err(OverBudget::Abandoned) if limit < outer && taken() > limit => Ok(None),
            result => result.map(Some),
        }
    }

    /// Runs an operation, and again after a collection whenever it reaches its limit on nodes.
    pub(super) fn run(
        &self,
        mut operation: impl for<'e> FnMut(&mut Kernel<'e>, &Roots<'e>) -> Outcome<'e>,
    ) -> Result<Root> {
        let Shared { heap, levels, collector, .. } = &*self.0;
        let collector = &mut *collector.borrow_mut();
        if heap.with_kernel(|kernel| kernel.store.len()) >= collector.threshold() {
            collector.run(heap, &mut levels.borrow_mut(), false)?;
        }
        // Hits in the cache count too, or a long run of them would never meet the budget.
        if let Err(Halt::Over(reason)) = heap.mutate(|kernel, _| kernel.step())
            && reason != OverBudget::Memory
        {
            return Err(reason);
        }
        let (mut room, mut was_full) = (0, false);
        loop {
            room = (4 * room).max(collector.threshold()).max(1 << 16);
            let outcome = heap.mutate(|kernel, roots| {
                kernel.node_limit = kernel.store.len() + room;
                kernel.operation_began = kernel.steps;
                operation(kernel, roots).map(|edge| roots.insert(edge))
            });
            match outcome {
                Ok(root) => return Ok(root),
                Err(Halt::NodeLimit) => {}
                Err(Halt::Over(OverBudget::Memory)) if !was_full => was_full = true,
                Err(Halt::Over(reason)) => return Err(reason),
            }
            collector.run(heap, &mut levels.borrow_mut(), !was_full)?;
        }
    }
}
