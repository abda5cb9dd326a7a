//! A compact copy of the live nodes, on which neighbouring variables can be swapped cheaply.
//!
//! A swap here scans one list and needs no unique table, and cannot run out of room half-way.

use std::time::Duration;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::store::{BOTTOM, Edge, Full, Level, Store};
use crate::budget::Budget;
use crate::budget::POLL_INTERVAL;

/// Twice a node's index, plus one for a complement. Node 0 is the constant true.
type Link = u32;

/// Above this many variables, the interaction matrix costs more than it saves.
const MOST_VARIABLES_TABLED: usize = 8192;

/// What sifting needs for a node: the copy, the tables beside it, and room to grow.
pub const GRAPH_NODE_BYTES: usize = 48;

#[derive(Clone, Copy)]
struct Node {
    /// Named by the level that it had in the store.
    variable: Level,
    high: Link,
    low: Link,
    parents: u32,
}

pub struct Graph {
    nodes: Vec<Node>,
    free: Vec<u32>,
    by_variable: Vec<Vec<u32>>,
    roots: Vec<Link>,
    /// For each variable, those that occur in one function with it.
    interacts: Option<Vec<FixedBitSet>>,
    table: Vec<u32>,
    movers: Vec<u32>,
    size: usize,
    /// Nodes looked at so far.
    pub visits: u64,
}

impl Graph {
    /// `None` if the run ends meanwhile.
    pub fn copy<'e>(store: &Store<'e>, roots: &[Edge<'e>], budget: &Budget) -> Option<Graph> {
        let mut graph = Graph {
            nodes: vec![Node { variable: BOTTOM, high: 0, low: 0, parents: 0 }],
            free: Vec::new(),
            by_variable: vec![Vec::new(); store.levels()],
            roots: Vec::new(),
            interacts: None,
            table: Vec::new(),
            movers: Vec::new(),
            size: 0,
            visits: 0,
        };
        let mut copies = FxHashMap::from_iter([(Edge::TRUE, 0)]);
        copies.reserve(store.len());
        for &root in roots {
            let link = graph.copy_edge(store, root, &mut copies, budget)?;
            graph.hold(link);
            graph.roots.push(link);
        }
        drop(copies);
        let table_bytes = store.levels() * store.levels() / 8;
        if store.levels() <= MOST_VARIABLES_TABLED && table_bytes < budget.bytes_until(100) {
            graph.interacts = Some(graph.interactions(budget)?);
        }
        Some(graph)
    }

    fn copy_edge<'e>(
        &mut self,
        store: &Store<'e>,
        edge: Edge<'e>,
        copies: &mut FxHashMap<Edge<'e>, Link>,
        budget: &Budget,
    ) -> Option<Link> {
        let sign = Link::from(edge.is_complemented());
        if let Some(link) = copies.get(&edge.regular()) {
            return Some(link | sign);
        }
        let top = store.branch(edge.regular());
        let high = self.copy_edge(store, top.high, copies, budget)?;
        let low = self.copy_edge(store, top.low, copies, budget)?;
        let link = self.add(top.level, high, low) << 1;
        copies.insert(edge.regular(), link);
        poll_now_and_then(self.size as u64, budget).map(|()| link | sign)
    }

    fn interactions(&mut self, budget: &Budget) -> Option<Vec<FixedBitSet>> {
        let none = FixedBitSet::with_capacity(self.by_variable.len());
        let mut interacts = vec![none.clone(); self.by_variable.len()];
        let mut seen_from = vec![usize::MAX; self.nodes.len()];
        for (number, &root) in self.roots.iter().enumerate() {
            if seen_from[root as usize >> 1] != usize::MAX {
                continue;
            }
            let (mut support, mut pending) = (none.clone(), vec![root as usize >> 1]);
            while let Some(index) = pending.pop() {
                if index != 0 && std::mem::replace(&mut seen_from[index], number) != number {
                    let node = self.nodes[index];
                    support.insert(node.variable as usize);
                    pending.extend([node.high as usize >> 1, node.low as usize >> 1]);
                    self.visits += 1;
                    poll_now_and_then(self.visits, budget)?;
                }
            }
            support.ones().for_each(|variable| interacts[variable].union_with(&support));
        }
        Some(interacts)
    }

    /// Writes the graph into an empty store, with `order` from the top, and gives the new roots.
    pub fn write<'e>(&self, store: &mut Store<'e>, order: &[Level]) -> Result<Vec<Edge<'e>>, Full> {
        let mut edges = vec![Edge::TRUE; self.nodes.len()];
        let edge =
            |edges: &[Edge<'e>], link: Link| edges[link as usize >> 1].complement_if(link & 1 == 1);
        for (level, &variable) in order.iter().enumerate().rev() {
            for &index in &self.by_variable[variable as usize] {
                let Node { high, low, .. } = self.nodes[index as usize];
                let (high, low) = (edge(&edges, high), edge(&edges, low));
                edges[index as usize] = store.node(level as Level, high, low)?;
            }
        }
        Ok(self.roots.iter().map(|&root| edge(&edges, root)).collect())
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// The number of nodes that test `variable`.
    pub fn width(&self, variable: Level) -> usize {
        self.by_variable[variable as usize].len()
    }

    fn hold(&mut self, link: Link) {
        self.nodes[link as usize >> 1].parents += 1;
    }

    fn release(&mut self, link: Link) {
        self.nodes[link as usize >> 1].parents -= 1;
    }

    fn add(&mut self, variable: Level, high: Link, low: Link) -> u32 {
        let node = Node { variable, high, low, parents: 0 };
        let index = self.free.pop().unwrap_or_else(|| {
            self.nodes.push(node);
            self.nodes.len() as u32 - 1
        });
        self.nodes[index as usize] = node;
        self.hold(high);
        self.hold(low);
        self.by_variable[variable as usize].push(index);
        self.size += 1;
        index
    }

    /// Moves `upper` below its neighbour `lower`.
    pub fn swap(&mut self, upper: Level, lower: Level) {
        self.visits += 1;
        let apart =
            |interacts: &Vec<FixedBitSet>| !interacts[upper as usize].contains(lower as usize);
        if self.width(upper) == 0
            || self.width(lower) == 0
            || self.interacts.as_ref().is_some_and(apart)
        {
            return;
        }
        self.visits += self.width(upper) as u64;
        let (nodes, mut movers) = (&self.nodes, std::mem::take(&mut self.movers));
        let tests_lower = |link: Link| nodes[link as usize >> 1].variable == lower;
        self.by_variable[upper as usize].retain(|&index| {
            let node = &nodes[index as usize];
            let moves = tests_lower(node.high) || tests_lower(node.low);
            if moves {
                movers.push(index);
            }
            !moves
        });
        if !movers.is_empty() {
            self.visits += (4 * movers.len() + self.width(upper) + self.width(lower)) as u64;
            self.fill_table(upper, 2 * movers.len());
            movers.iter().for_each(|&index| self.rewrite(index, upper, lower));
            self.sweep(lower);
            self.by_variable[lower as usize].append(&mut movers);
        }
        self.movers = movers;
    }

    /// Makes the node test `lower` first. It keeps its index, so its parents need no change.
    fn rewrite(&mut self, index: u32, upper: Level, lower: Level) {
        let Node { high, low, parents, .. } = self.nodes[index as usize];
        let [[high_high, high_low], [low_high, low_low]] = [high, low].map(|link| {
            let child = &self.nodes[link as usize >> 1];
            let sign = link & 1;
            if child.variable == lower { [child.high ^ sign, child.low ^ sign] } else { [link; 2] }
        });
        self.release(high);
        self.release(low);
        let high = self.find_or_add(upper, high_high, low_high);
        let low = self.find_or_add(upper, high_low, low_low);
        self.hold(high);
        self.hold(low);
        self.nodes[index as usize] = Node { variable: lower, high, low, parents };
    }

    /// Frees the orphans of `variable`. Their children were adopted, so none dies with them.
    fn sweep(&mut self, variable: Level) {
        let mut indices = std::mem::take(&mut self.by_variable[variable as usize]);
        indices.retain(|&index| {
            let Node { high, low, parents, .. } = self.nodes[index as usize];
            if parents == 0 {
                self.release(high);
                self.release(low);
                self.free.push(index);
                self.size -= 1;
            }
            parents > 0
        });
        self.by_variable[variable as usize] = indices;
    }

    fn fill_table(&mut self, variable: Level, room: usize) {
        self.table.clear();
        self.table.resize((2 * (self.width(variable) + room)).next_power_of_two(), 0);
        for &index in &self.by_variable[variable as usize] {
            let Node { high, low, .. } = self.nodes[index as usize];
            let slot = self.slot(high, low);
            self.table[slot] = index;
        }
    }

    /// The slot of the table that holds the node with these children, or would.
    #[inline(always)]
    fn slot(&self, high: Link, low: Link) -> usize {
        let pair = u64::from(high) << 32 | u64::from(low);
        let mut slot = ((pair ^ pair >> 27).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize;
        loop {
            slot &= self.table.len() - 1;
            let node = &self.nodes[self.table[slot] as usize];
            if self.table[slot] == 0 || (node.high, node.low) == (high, low) {
                return slot;
            }
            slot += 1;
        }
    }

    #[inline(always)]
    fn find_or_add(&mut self, variable: Level, high: Link, low: Link) -> Link {
        if high == low {
            return high;
        }
        let sign = high & 1;
        let slot = self.slot(high ^ sign, low ^ sign);
        if self.table[slot] == 0 {
            self.table[slot] = self.add(variable, high ^ sign, low ^ sign);
        }
        self.table[slot] << 1 | sign
    }
}

/// Now and then, as `work` grows by one, looks whether the run is over.
fn poll_now_and_then(work: u64, budget: &Budget) -> Option<()> {
    (!work.is_multiple_of(POLL_INTERVAL) || budget.ended(Duration::ZERO).is_none()).then_some(())
}
