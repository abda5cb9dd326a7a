//! What every recursive operation shares: the store, the cache, and the checks that stop it.

use super::cache::{Cache, Key, Operation};
use super::store::{Branch, Edge, Full, Level, Store};
use crate::budget::{Budget, OverBudget, POLL_INTERVAL};

/// A node and its share of a unique table that is between a third and three quarters full.
pub const NODE_BYTES: usize = 36;

/// Why an operation gave up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// It made so many nodes that collecting or sifting should come first.
    NodeLimit,
    Over(OverBudget),
}

impl From<Full> for Halt {
    fn from(_: Full) -> Self {
        Halt::Over(OverBudget::Memory)
    }
}

pub type Outcome<'e> = Result<Edge<'e>, Halt>;

pub struct Kernel<'e> {
    pub store: Store<'e>,
    pub cache: Cache<'e>,
    pub budget: Budget,
    /// Recursive calls that missed the cache: the measure of work.
    pub steps: u64,
    /// Past this many steps, work is abandoned.
    pub step_limit: u64,
    /// Past this many nodes, the running operation halts.
    pub node_limit: usize,
    /// Where `steps` stood when the running operation began.
    pub operation_began: u64,
    /// Counts the collections. Each empties the cache, and may be followed by a new order.
    pub epoch: u64,
    /// The next name that the cache has not seen for a list of events.
    pub fresh_name: u32,
    cache_grew: u64,
    claimed_bytes: usize,
    most_claimed_bytes: usize,
}

impl<'e> Kernel<'e> {
    pub fn new(store: Store<'e>, budget: Budget) -> Self {
        Kernel {
            store,
            cache: Cache::new(),
            budget,
            steps: 0,
            step_limit: u64::MAX,
            node_limit: usize::MAX,
            operation_began: 0,
            epoch: 0,
            fresh_name: 0,
            cache_grew: 0,
            claimed_bytes: 0,
            most_claimed_bytes: 0,
        }
    }

    /// Empties the cache, whose results a collection would leave dangling.
    pub fn begin_epoch(&mut self) {
        self.cache.clear();
        (self.epoch, self.fresh_name) = (self.epoch + 1, 0);
    }

    #[inline(always)]
    pub fn step(&mut self) -> Result<(), Halt> {
        self.steps += 1;
        if self.steps.is_multiple_of(POLL_INTERVAL) { self.poll() } else { Ok(()) }
    }

    #[cold]
    fn poll(&mut self) -> Result<(), Halt> {
        self.budget.poll().map_err(Halt::Over)?;
        if self.steps > self.step_limit {
            return Err(Halt::Over(OverBudget::Abandoned));
        }
        self.grow_cache();
        self.claim_memory().map_err(Halt::Over)?;
        if self.store.len() > self.node_limit { Err(Halt::NodeLimit) } else { Ok(()) }
    }

    /// A cache that is too small turns an operation exponential; one too large misses the CPU's.
    fn grow_cache(&mut self) {
        let entries = self.cache.len();
        let overwritten = self.steps - self.cache_grew > entries as u64;
        let thrashing = self.steps - self.operation_began > 4 * entries as u64;
        let wanted = entries < 1 << 16 || entries < self.store.len() / 2 || thrashing;
        let affordable = entries * Cache::ENTRY_BYTES * 16 <= self.budget.memory_cap();
        // The old table lives until the new one is filled.
        let fits = || self.budget.bytes_until(100) > 2 * entries * Cache::ENTRY_BYTES;
        if overwritten && wanted && affordable && entries < 1 << 25 && fits() {
            self.cache.double();
            tracing::debug!(entries = self.cache.len(), "doubled the computed table");
            self.cache_grew = self.steps;
        }
    }

    pub fn claim_memory(&mut self) -> Result<(), OverBudget> {
        self.budget.watch().inspect(|watch| watch.note_nodes(self.store.len()));
        let bytes = self.store.len() * NODE_BYTES + self.cache.len() * Cache::ENTRY_BYTES;
        let before = std::mem::replace(&mut self.claimed_bytes, bytes);
        self.budget.claim_memory(before, bytes, self.most_claimed_bytes)?;
        self.most_claimed_bytes = self.most_claimed_bytes.max(bytes);
        Ok(())
    }

    #[inline(always)]
    pub fn node(&mut self, level: Level, high: Edge<'e>, low: Edge<'e>) -> Outcome<'e> {
        Ok(self.store.node(level, high, low)?)
    }

    /// The topmost level of the two functions, and each one's high and low cofactor there.
    #[inline(always)]
    pub fn split(&self, f: Edge<'e>, g: Edge<'e>) -> (Level, [Edge<'e>; 2], [Edge<'e>; 2]) {
        let (f_top, g_top) = (self.store.branch(f), self.store.branch(g));
        let level = f_top.level.min(g_top.level);
        (level, cofactors(f, f_top, level), cofactors(g, g_top, level))
    }

    /// Starts to load what a call on these operands will need.
    #[inline(always)]
    pub fn prefetch(&self, operation: Operation, f: Edge<'e>, g: Edge<'e>, third: u32) {
        self.store.prefetch(f);
        self.store.prefetch(g);
        self.cache.prefetch(Key::new(operation, f, g, third));
    }

    /// What is left of a cube of variables from `level` down, and whether it starts there.
    #[inline(always)]
    pub fn cube_from(&self, mut cube: Edge<'e>, level: Level) -> (Edge<'e>, bool) {
        loop {
            let top = self.store.branch(cube);
            if top.level >= level {
                return (cube, top.level == level);
            }
            cube = top.high;
        }
    }
}

impl Drop for Kernel<'_> {
    fn drop(&mut self) {
        // Giving memory back cannot fail in a way that matters.
        let _ = self.budget.claim_memory(self.claimed_bytes, 0, 0);
    }
}

/// The high and low cofactor of `edge`, whose node is `top`, by the variable at `level`.
#[inline(always)]
pub fn cofactors<'e>(edge: Edge<'e>, top: Branch<'e>, level: Level) -> [Edge<'e>; 2] {
    if top.level == level { [top.high, top.low] } else { [edge, edge] }
}
