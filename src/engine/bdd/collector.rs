//! Garbage collection and dynamic reordering, as far as the schedule and the budget allow.

use std::time::{Duration, Instant};

use super::graph::{GRAPH_NODE_BYTES, Graph};
use super::heap::Heap;
use super::kernel::NODE_BYTES;
use super::schedule::{Reordering, Schedule, sifting_cost};
use super::sift::{Sifter, VISITS_PER_STEP};
use super::store::{Edge, Level};
use super::variable::Levels;
use crate::budget::{Budget, OverBudget, Phase};

/// A collection or the writing back of a sifted graph cannot be stopped, and may end this late.
const LATENESS: Duration = Duration::from_millis(200);

pub struct Collector {
    schedule: Schedule,
    pub sifting_steps: u64,
    /// As measured in the latest collection.
    seconds_per_node: f64,
}

impl Collector {
    pub fn new(reordering: Reordering, bits: usize) -> Self {
        Collector {
            schedule: Schedule::new(reordering, bits),
            sifting_steps: 0,
            seconds_per_node: 0.0,
        }
    }

    /// The size of the store at which it should run.
    pub fn threshold(&self) -> usize {
        self.schedule.collect_at
    }

    /// Collects, and sifts if that is due. The parts that a `halted` operation has built take part,
    /// since the order should suit its result.
    pub fn run(
        &mut self,
        heap: &Heap,
        levels: &mut Levels,
        halted: bool,
    ) -> Result<(), OverBudget> {
        let (budget, capacity) =
            heap.with_kernel(|kernel| (kernel.budget.clone(), kernel.store.capacity()));
        if !self.has_time_for_passes(1.0, heap, &budget) {
            return budget.check();
        }
        let keeps_unfinished = halted && self.schedule.sifts_unfinished_work();
        budget.during(Phase::Collecting, || self.collect(heap, keeps_unfinished));
        let most_nodes = (budget.memory_cap() / NODE_BYTES).min(capacity);
        if size(heap) < most_nodes / 3 {
            self.sift_if_due(heap, levels, &budget);
        }
        self.schedule.note_collection(size(heap), most_nodes);
        heap.mutate(|kernel, _| kernel.claim_memory())?;
        budget.check()
    }

    fn collect(&mut self, heap: &Heap, keeps_unfinished: bool) {
        let (began, before) = (Instant::now(), size(heap));
        heap.collect(keeps_unfinished);
        let levels = heap.with_kernel(|kernel| kernel.store.levels());
        self.seconds_per_node = began.elapsed().as_secs_f64() / (before + levels + 1) as f64;
        tracing::debug!(before, after = size(heap), "collected dead nodes");
    }

    /// Whether work as long as that many collections would end in time.
    fn has_time_for_passes(&self, passes: f64, heap: &Heap, budget: &Budget) -> bool {
        let needed = Duration::from_secs_f64(passes * self.seconds_per_node * size(heap) as f64);
        needed < LATENESS || budget.has_time_for(needed - LATENESS)
    }

    fn sift_if_due(&mut self, heap: &Heap, levels: &mut Levels, budget: &Budget) {
        let (taken, limit) = heap.with_kernel(|kernel| (kernel.steps, kernel.step_limit));
        let (before, variables) = (size(heap), levels.order().bits.len());
        let allowance = self.schedule.sifting_allowance(before, variables, taken);
        let fits = || before * GRAPH_NODE_BYTES < budget.bytes_until(100);
        let Some(steps) = allowance.filter(|_| fits()) else { return };
        let steps = steps.min(limit.saturating_sub(taken).max(1 << 20));
        budget.before_investing(steps.min(sifting_cost(before, variables)));
        if budget.check().is_err() {
            return;
        }
        let sifted = budget.during(Phase::Sifting, || self.sift(heap, levels, steps, budget));
        tracing::debug!(before, after = size(heap), aborted = sifted.is_none(), "sifted");
        self.schedule.note_sifting(before, size(heap), taken);
    }

    /// Rebuilds the diagrams in a better order; `None` if a limit leaves all as it was.
    fn sift(
        &mut self,
        heap: &Heap,
        levels: &mut Levels,
        steps: u64,
        budget: &Budget,
    ) -> Option<()> {
        let mut graph =
            heap.mutate(|kernel, roots| Graph::copy(&kernel.store, &roots.edges(), budget))?;
        let order = Sifter::new(&mut graph, budget, self.schedule.sifting_limits(), steps)
            .run(2 * levels.order().bits.len() as Level, |level| levels.group(level));
        self.sifting_steps += graph.visits / VISITS_PER_STEP;
        // Emptying the store is one pass, and filling it takes about two.
        let order = order.filter(|_| self.has_time_for_passes(3.0, heap, budget))?;
        *levels = levels.permuted(&order);
        rebuild(heap, &graph, &order);
        Some(())
    }
}

/// Replaces every diagram by its copy in `graph`, which has the variables in `order`.
fn rebuild(heap: &Heap, graph: &Graph, order: &[Level]) {
    heap.with_roots(|roots| roots.redirect(std::iter::repeat(Edge::TRUE)));
    heap.collect(false);
    heap.mutate(|kernel, roots| match graph.write(&mut kernel.store, order) {
        Ok(edges) => roots.redirect(edges),
        Err(_) => unreachable!("sifting never leaves more nodes than the store held before"),
    });
}

/// The number of nodes, dead ones included.
fn size(heap: &Heap) -> usize {
    heap.with_kernel(|kernel| kernel.store.len())
}
