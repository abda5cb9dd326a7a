//! The owner of a set of diagrams: their variable order, their roots and their upkeep.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::graph::{GRAPH_NODE_BYTES, Graph};
use super::kernel::{Halt, Kernel, NODE_BYTES, Outcome};
use super::sift::{Sifter, VISITS_PER_STEP};
use super::store::{Edge, Level, Store};
use super::upkeep::{Reordering, Upkeep};
use super::{Bdd, Result, Variable};
use crate::budget::{Budget, OverBudget, Phase};

/// A collection or the writing back of a sifted graph cannot be stopped, and may end this late.
const LATENESS: Duration = Duration::from_millis(200);

/// The bits of a manager from the top. Sifting first moves the bits of a group together.
#[derive(Clone, Debug, Default)]
pub struct Order {
    pub bits: Vec<u32>,
    /// The group of each bit, by the bit's number.
    pub groups: Vec<u32>,
}

#[derive(Clone)]
pub struct Manager(pub(super) Rc<Shared>);

pub(super) struct Shared {
    pub core: RefCell<Core>,
    pub roots: RefCell<Roots>,
    /// That of the whole run; the kernel's may end sooner.
    budget: Budget,
}

/// The edges that [`Bdd`] handles stand for, each with its number of handles.
#[derive(Default)]
pub(super) struct Roots {
    pub slots: Vec<(Edge, u32)>,
    pub free: Vec<usize>,
}

pub(super) struct Core {
    pub kernel: Kernel,
    order: Order,
    /// The place of each bit in `order`.
    places: Vec<u32>,
    upkeep: Upkeep,
    /// The next name that the cache has not seen for a list of events.
    pub fresh_name: u32,
    /// Counts the times that edges were replaced or the cache was emptied.
    pub epoch: u64,
    sifting_steps: u64,
    /// The seconds that the latest collection took for a node.
    pace: f64,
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
        Store::with(2 * order.bits.len() as Level, capacity, budget, |store| {
            let core = Core {
                kernel: Kernel::new(store, budget.clone()),
                places: places(&order.bits),
                order,
                upkeep: Upkeep::new(reordering),
                fresh_name: 0,
                epoch: 0,
                sifting_steps: 0,
                pace: 0.0,
            };
            let shared = Shared {
                core: RefCell::new(core),
                roots: RefCell::default(),
                budget: budget.clone(),
            };
            budget.during(Phase::Diagrams, || work(&Manager(Rc::new(shared))))
        })
    }

    pub fn constant(&self, value: bool) -> Bdd {
        self.handle(Edge::FALSE.complement_if(value))
    }

    /// The conjunction of the given literals.
    pub fn cube(&self, literals: impl IntoIterator<Item = (Variable, bool)>) -> Result<Bdd> {
        let mut literals: Vec<_> = literals.into_iter().collect();
        self.apply(|core| {
            literals.sort_unstable_by_key(|&(variable, _)| core.level(variable));
            literals.dedup();
            literals.iter().rev().try_fold(Edge::TRUE, |below, &(variable, value)| {
                let (high, low) = if value { (below, Edge::FALSE) } else { (Edge::FALSE, below) };
                core.kernel.step()?;
                core.kernel.node(core.level(variable), high, low)
            })
        })
    }

    /// A set of variables, in the form that quantifiers take.
    pub fn variables(&self, variables: impl IntoIterator<Item = Variable>) -> Result<Bdd> {
        self.cube(variables.into_iter().map(|variable| (variable, true)))
    }

    /// The order as it stands.
    pub fn order(&self) -> Order {
        self.0.core.borrow().order.clone()
    }

    /// How far down the order `variable` stands.
    pub fn level(&self, variable: Variable) -> u32 {
        self.0.core.borrow().level(variable)
    }

    /// The work done so far, in steps of about a tenth of a microsecond.
    pub fn steps(&self) -> u64 {
        let core = self.0.core.borrow();
        core.kernel.steps + core.sifting_steps
    }

    /// Runs `work`, which an onlooker sees as that phase.
    pub fn during<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        self.0.budget.during(phase, work)
    }

    /// Tells an onlooker how many rounds a search has made.
    pub fn note_depth(&self, depth: u64) {
        self.0.budget.watch().inspect(|watch| watch.depth.store(depth, Relaxed));
    }

    /// Runs `work` under another budget.
    pub fn under<T>(&self, budget: Budget, work: impl FnOnce() -> T) -> T {
        let outer = std::mem::replace(&mut self.0.core.borrow_mut().kernel.budget, budget);
        let result = work();
        self.0.core.borrow_mut().kernel.budget = outer;
        result
    }

    /// Runs `work`, or gives it up with `None` after about `steps`.
    pub fn within<T>(&self, steps: u64, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        let kernel = || std::cell::RefMut::map(self.0.core.borrow_mut(), |core| &mut core.kernel);
        let outer = kernel().step_limit;
        let limit = kernel().steps.saturating_add(steps);
        kernel().step_limit = limit.min(outer);
        let result = work();
        kernel().step_limit = outer;
        match result {
            Err(OverBudget::Abandoned) if limit < outer && kernel().steps > limit => Ok(None),
            result => result.map(Some),
        }
    }

    pub(super) fn handle(&self, edge: Edge) -> Bdd {
        let mut roots = self.0.roots.borrow_mut();
        let slot = roots.free.pop().unwrap_or(roots.slots.len());
        if slot == roots.slots.len() {
            roots.slots.push((edge, 0));
        }
        roots.slots[slot] = (edge, 1);
        Bdd { manager: self.clone(), slot }
    }

    /// Runs an operation, and again after upkeep whenever it crowds the store. It must read its
    /// operands' edges anew each time, since upkeep replaces them.
    pub(super) fn apply(&self, mut operation: impl FnMut(&mut Core) -> Outcome) -> Result<Bdd> {
        let core = &mut *self.0.core.borrow_mut();
        let (mut room, mut collected) = (0, false);
        if core.kernel.store.len() >= core.upkeep.collect_at {
            core.tidy(&mut self.0.roots.borrow_mut(), false)?;
        }
        // Hits in the cache count too, or a long run of them would never meet the budget.
        if let Err(Halt::Over(reason)) = core.kernel.step()
            && reason != OverBudget::Memory
        {
            return Err(reason);
        }
        loop {
            room = (4 * room).max(core.upkeep.collect_at).max(1 << 16);
            core.kernel.node_limit = core.kernel.store.len() + room;
            core.kernel.operation_began = core.kernel.steps;
            match operation(core) {
                Ok(edge) => return Ok(self.handle(edge)),
                Err(Halt::Crowded) => {}
                Err(Halt::Over(OverBudget::Memory)) if !collected => collected = true,
                Err(Halt::Over(reason)) => return Err(reason),
            }
            core.tidy(&mut self.0.roots.borrow_mut(), !collected)?;
        }
    }
}

impl Core {
    pub fn level(&self, variable: Variable) -> Level {
        2 * self.places[variable.bit() as usize] + Level::from(variable.is_next())
    }

    pub fn variable(&self, level: Level) -> Variable {
        let bit = self.order.bits[level as usize / 2];
        if level % 2 == 1 { Variable::next(bit) } else { Variable::present(bit) }
    }

    /// Collects, and sifts if that is due. The parts that a `halted` operation has built take part,
    /// since the order should suit its result.
    fn tidy(&mut self, roots: &mut Roots, halted: bool) -> Result<()> {
        if !self.has_time_for_passes(1.0) {
            return self.kernel.budget.check();
        }
        let mut edges: Vec<Edge> = roots.slots.iter().map(|&(edge, _)| edge).collect();
        if halted && self.upkeep.sifts_unfinished_work() {
            edges.extend(&self.kernel.store.newest);
        }
        let budget = self.kernel.budget.clone();
        budget.during(Phase::Collecting, || self.collect(&edges));
        self.kernel.cache.clear();
        (self.epoch, self.fresh_name) = (self.epoch + 1, 0);

        let live = self.kernel.store.len();
        let most_nodes = (budget.memory_cap() / NODE_BYTES).min(self.kernel.store.capacity());
        let allowance = self.upkeep.sifting_allowance(live, self.places.len(), self.kernel.steps);
        let fits = || live < most_nodes / 3 && live * GRAPH_NODE_BYTES < budget.bytes_until(100);
        if let Some(steps) = allowance.filter(|_| fits()) {
            let left = self.kernel.step_limit.saturating_sub(self.kernel.steps);
            let edges =
                budget.during(Phase::Sifting, || self.sift(&edges, steps.min(left.max(1 << 20))));
            let moved = roots.slots.iter_mut().zip(edges.into_iter().flatten());
            moved.for_each(|(slot, edge)| slot.0 = edge);
            self.upkeep.note_sifting(live, self.kernel.store.len(), self.kernel.steps);
        }
        self.upkeep.note_collection(self.kernel.store.len(), most_nodes);
        self.kernel.claim_memory()?;
        self.kernel.budget.check()
    }

    fn collect(&mut self, roots: &[Edge]) {
        let (began, nodes) = (Instant::now(), self.kernel.store.len());
        self.kernel.store.collect(roots);
        self.pace = began.elapsed().as_secs_f64() / (nodes + self.kernel.store.levels() + 1) as f64;
    }

    /// Whether work as long as that many collections would end in time.
    fn has_time_for_passes(&self, passes: f64) -> bool {
        let needed = Duration::from_secs_f64(passes * self.pace * self.kernel.store.len() as f64);
        needed < LATENESS || self.kernel.budget.has_time_for(needed - LATENESS)
    }

    /// The roots in a better order; `None` if a limit leaves all as it was.
    fn sift(&mut self, roots: &[Edge], steps: u64) -> Option<Vec<Edge>> {
        let mut graph = Graph::copy(&self.kernel.store, roots, &self.kernel.budget)?;
        let bit = |level: Level| self.order.bits[level as usize / 2];
        let levels = Sifter::new(&mut graph, &self.kernel.budget, self.upkeep.diligence(), steps)
            .run(self.kernel.store.levels() as Level, |level| {
                self.order.groups[bit(level) as usize]
            });
        self.sifting_steps += graph.visits / VISITS_PER_STEP;
        // Emptying the store is one pass, and filling it takes about two.
        let levels = levels.filter(|_| self.has_time_for_passes(3.0))?;
        self.order.bits = levels.iter().step_by(2).map(|&level| bit(level)).collect();
        self.places = places(&self.order.bits);
        self.kernel.store.collect(&[]);
        let Ok(roots) = graph.write(&mut self.kernel.store, &levels) else {
            unreachable!("sifting never leaves more nodes than the store held before")
        };
        Some(roots)
    }
}

fn places(bits: &[u32]) -> Vec<u32> {
    let mut places = vec![0; bits.len()];
    (0..).zip(bits).for_each(|(place, &bit)| places[bit as usize] = place);
    places
}
