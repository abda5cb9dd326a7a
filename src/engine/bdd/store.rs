//! The node store: `oxidd`'s unique tables behind plain, copyable edges.
//!
//! Operations neither count references nor take locks. That is sound because one thread owns the
//! store, and nodes die only in [`Store::collect`], which no edge outlives unless it is a root.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::mem::{ManuallyDrop, transmute};
use std::time::Duration;

use oxidd::bcdd::BCDDFunction;
use oxidd::{Function, HasWorkers, Manager, ManagerRef, WorkerPool};
use oxidd_core::util::{Own, Ref};
use oxidd_core::{HasLevel, InnerNode, LevelView, Node};

use crate::budget::{Budget, address_space, delegated, mark_stack, out_of_memory};

type Tables = <BCDDFunction as Function>::Manager<'static>;
type TableEdge = <Tables as Manager>::Edge;
type TableNode = <Tables as Manager>::InnerNode;

/// A position in the variable order; 0 is the top. A variable's present value has an even level,
/// and its next value the level below.
pub type Level = u32;

/// The level of the constants.
pub const BOTTOM: Level = Level::MAX;

/// Two bits of an edge stay clear, for the cache to name operations with.
pub const MOST_NODES: usize = (1 << 29) - 2;

/// The environment variable that sizes the stack of `oxidd`'s thread, and the size without it.
pub const STACK_VARIABLE: &str = "OXIDD_STACK_SIZE";
const DEFAULT_STACK_BYTES: usize = 1 << 30;

/// What a new store needs beside that stack and its nodes: its collector's thread and first tables.
const STARTING_BYTES: usize = 8 << 20;

/// Nodes get this fraction of the free address space. Their tables and the cache need more than
/// as much again, and a second strategy needs the same.
const STORES_IN_LIMIT: usize = 6;

/// Makes `'e` invariant, so that the brand of one store or epoch never passes for another.
type Brand<'e> = PhantomData<fn(&'e ()) -> &'e ()>;

/// A node and a complement bit, as `oxidd` encodes them. Only a [`Store`] of the same brand `'e`
/// makes or follows it. The constants have every brand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge<'e>(u32, Brand<'e>);

impl<'e> Edge<'e> {
    const COMPLEMENT: u32 = 1 << 31;
    pub const TRUE: Edge<'e> = Edge(0, PhantomData);
    pub const FALSE: Edge<'e> = Edge(Self::COMPLEMENT, PhantomData);

    pub fn bits(self) -> u32 {
        self.0
    }

    pub fn is_constant(self) -> bool {
        self.regular() == Edge::TRUE
    }

    pub fn is_complemented(self) -> bool {
        self.0 & Self::COMPLEMENT != 0
    }

    pub fn regular(self) -> Edge<'e> {
        Edge(self.0 & !Self::COMPLEMENT, PhantomData)
    }

    pub fn complement_if(self, condition: bool) -> Edge<'e> {
        Edge(self.0 ^ (u32::from(condition) << 31), PhantomData)
    }

    fn borrowed<'a>(self) -> Ref<'a, TableEdge> {
        // SAFETY: `TableEdge` is a transparent `u32`. An `Edge` is a constant or came from the
        // store of its brand, and the contract of `Store::collect` keeps its node alive.
        unsafe { Ref::from_raw(transmute::<u32, TableEdge>(self.0)) }
    }

    fn of(edge: Ref<'_, TableEdge>) -> Edge<'e> {
        Edge(edge.raw().raw(), PhantomData)
    }
}

impl<'e> std::ops::Not for Edge<'e> {
    type Output = Edge<'e>;

    fn not(self) -> Edge<'e> {
        self.complement_if(true)
    }
}

/// A node as seen through an edge: its level and its two cofactors.
#[derive(Clone, Copy)]
pub struct Branch<'e> {
    pub level: Level,
    pub high: Edge<'e>,
    pub low: Edge<'e>,
}

/// Asks the processor to load `place` ahead of its use. Operations wait mostly for memory.
#[inline(always)]
pub fn prefetch<T>(place: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and the instruction only hints.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(place).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = place;
}

/// The store has no room for another node.
pub struct Full;

/// The memory cap comes first, unless the store was made smaller to fit the address space.
#[cold]
fn full() -> Full {
    address_space::note_reached();
    Full
}

/// How many nodes a new store may reserve. `oxidd` panics where its threads cannot start, so the
/// work is stopped here if they could not.
fn mappable_nodes(stack: usize) -> usize {
    let left = address_space::left().checked_sub(stack.saturating_add(STARTING_BYTES));
    left.unwrap_or_else(|| out_of_memory()) / STORES_IN_LIMIT / size_of::<TableNode>()
}

pub struct Store<'e> {
    tables: &'static Tables,
    /// Every level's table, locked once and for all.
    levels: Vec<<Tables as Manager>::LevelView<'static>>,
    nodes: usize,
    capacity: usize,
    /// The node last made at each level: what an unfinished operation has built so far.
    pub newest: Vec<Edge<'e>>,
}

impl Store<'static> {
    /// Runs `work` with an empty store, on a thread with a deep stack.
    ///
    /// # Safety
    /// All stores start with this one brand, so the caller must keep the edges of each apart.
    pub unsafe fn with<T: Send>(
        levels: u32,
        capacity: usize,
        budget: &Budget,
        work: impl FnOnce(Self) -> T + Send,
    ) -> T {
        let stack = std::env::var(STACK_VARIABLE).ok().and_then(|bytes| bytes.parse().ok());
        let stack = stack.unwrap_or(DEFAULT_STACK_BYTES);
        let capacity = capacity.min(MOST_NODES).min(mappable_nodes(stack));
        let manager = oxidd::bcdd::new_manager(capacity, 0, 1);
        // The exclusive lock also keeps `oxidd`'s background collector out.
        let result = manager.workers().install(delegated(|| {
            mark_stack(stack);
            manager.with_manager_exclusive(|tables| {
                tables.add_vars(levels);
                // SAFETY: only lifetimes change. The store is not `Send`, so it cannot leave this
                // thread through `work` or `T`, and the thread ends with the manager.
                let tables = unsafe { &*std::ptr::from_ref(tables).cast::<Tables>() };
                let newest = vec![Edge::TRUE; levels as usize];
                work(Store {
                    tables,
                    levels: tables.levels().collect(),
                    nodes: 0,
                    capacity,
                    newest,
                })
            })
        }));
        // Freeing a large store takes seconds, which a run that is over does not have.
        if budget.ended(Duration::ZERO).is_some() {
            let _detached = std::thread::Builder::new().spawn(move || drop(manager));
        }
        result
    }
}

impl<'e> Store<'e> {
    /// The number of nodes, dead ones included.
    pub fn len(&self) -> usize {
        self.nodes
    }

    /// The most nodes that it can hold.
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn levels(&self) -> usize {
        self.levels.len()
    }

    #[inline(always)]
    pub fn branch(&self, edge: Edge<'e>) -> Branch<'e> {
        match self.tables.get_node(edge.borrowed()) {
            Node::Inner(node) => {
                let child = |n| Edge::of(node.child(n)).complement_if(edge.is_complemented());
                Branch { level: node.level(), high: child(0), low: child(1) }
            }
            Node::Terminal(_) => Branch { level: BOTTOM, high: edge, low: edge },
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, edge: Edge<'e>) {
        if let Node::Inner(node) = self.tables.get_node(edge.borrowed()) {
            prefetch(node);
        }
    }

    #[inline(always)]
    pub fn level(&self, edge: Edge<'e>) -> Level {
        self.branch(edge).level
    }

    /// The function that is `high` where the variable at `level` is true, and else `low`.
    #[inline]
    pub fn node(&mut self, level: Level, high: Edge<'e>, low: Edge<'e>) -> Result<Edge<'e>, Full> {
        if high == low {
            return Ok(high);
        }
        debug_assert!(level < self.level(high) && level < self.level(low));
        let complemented = high.is_complemented();
        let children = [high, low].map(|child| child.complement_if(complemented).borrowed());
        // SAFETY: the probe is never dropped or stored, so it needs no references of its own.
        let uncounted = children.map(|child| unsafe { Own::from_raw(child.raw()) });
        let probe = ManuallyDrop::new(TableNode::new(level, uncounted));
        let table = &mut self.levels[level as usize];
        if let Some(found) = table.get(&probe) {
            return Ok(Edge::of(found).complement_if(complemented));
        }
        let node = TableNode::new(level, children.map(|child| self.tables.clone_edge(child)));
        let owned = table.get_or_insert(node).map_err(|_| full())?;
        let edge = Edge::of(owned.borrowed());
        self.tables.drop_edge(owned);
        self.nodes += 1;
        self.newest[level as usize] = edge;
        Ok(edge.complement_if(complemented))
    }

    /// Frees every node that `roots` do not reach.
    ///
    /// # Safety
    /// Of the edges made so far, only `roots` may be used afterwards.
    pub unsafe fn collect(&mut self, roots: &[Edge<'e>]) {
        let held: Vec<_> =
            roots.iter().map(|root| self.tables.clone_edge(root.borrowed())).collect();
        self.levels.clear();
        self.newest.fill(Edge::TRUE);
        self.nodes -= self.tables.gc();
        self.levels.extend(self.tables.levels());
        held.into_iter().for_each(|edge| self.tables.drop_edge(edge));
    }
}
