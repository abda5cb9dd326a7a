//! Rudell's sifting, of whole groups of variables and then of single ones.

use std::time::Duration;

use super::graph::Graph;
use super::store::Level;
use crate::budget::Budget;
use crate::budget::POLL_INTERVAL;

/// Visits to nodes of the graph that take as long as one step of an operation.
pub const VISITS_PER_STEP: u64 = 32;

/// How soon sifting stops where it does not pay.
#[derive(Clone, Copy)]
pub struct SiftingLimits {
    /// A block stops moving on once the graph is so many times as large as at its best.
    most_growth: f64,
    /// A pass ends when one in so many of its blocks, in a row, have gained under a hundredth.
    stagnant_share: usize,
}

impl SiftingLimits {
    pub const QUICK: SiftingLimits = SiftingLimits { most_growth: 1.02, stagnant_share: 8 };
    pub const USUAL: SiftingLimits = SiftingLimits { most_growth: 1.05, stagnant_share: 1 };
    pub const THOROUGH: SiftingLimits = SiftingLimits { most_growth: 1.2, stagnant_share: 1 };
}

/// Variables that move as one and keep their order.
type Block = Vec<Level>;

pub struct Sifter<'a> {
    graph: &'a mut Graph,
    budget: &'a Budget,
    limits: SiftingLimits,
    most_visits: u64,
    polled_at: u64,
    /// Time or memory has run out, so no more swaps are made, and the graph is of no use.
    is_aborted: bool,
}

impl<'a> Sifter<'a> {
    pub fn new(
        graph: &'a mut Graph,
        budget: &'a Budget,
        limits: SiftingLimits,
        most_steps: u64,
    ) -> Self {
        Sifter {
            graph,
            budget,
            limits,
            most_visits: most_steps.saturating_mul(VISITS_PER_STEP),
            polled_at: 0,
            is_aborted: false,
        }
    }

    /// Reorders the graph, and gives its variables from the top. A present value stays above its
    /// next value; `group` names the group that such a pair belongs to. `None` if a limit is met.
    pub fn run(mut self, levels: Level, group: impl Fn(Level) -> u32) -> Option<Vec<Level>> {
        let all: Vec<Level> = (0..levels).collect();
        let used = |pair: &&[Level]| pair.iter().any(|&variable| self.graph.width(variable) > 0);
        let mut order: Vec<Level> = all.chunks(2).filter(used).flatten().copied().collect();
        let (leaders, followers) = attach_unused(&order, levels);
        let groups: Vec<Block> =
            order.chunk_by(|&a, &b| group(a) == group(b)).map(Vec::from).collect();
        if groups.len() < order.len() / 2 {
            order = self.sift_all(groups);
        }
        order = self.sift_all(order.chunks(2).map(Vec::from).collect());
        let with_followers =
            |variable: Level| variable..variable + 1 + followers[variable as usize];
        let levels = (0..leaders).chain(order.into_iter().flat_map(with_followers));
        (!self.is_aborted).then(|| levels.collect())
    }

    /// Sifts each block once, the widest first.
    fn sift_all(&mut self, mut blocks: Vec<Block>) -> Vec<Level> {
        let mut turns: Vec<_> = blocks.iter().map(|block| (self.width(block), block[0])).collect();
        turns.sort_by_key(|&turn| std::cmp::Reverse(turn));
        let patience = (turns.len() / self.limits.stagnant_share).max(8);
        let (mut size, mut gained_at) = (self.graph.size(), 0);
        for (turn, (_, first)) in turns.into_iter().enumerate() {
            if size > self.graph.size() + size / 100 {
                (size, gained_at) = (self.graph.size(), turn);
            }
            if self.exhausted() || turn > gained_at + patience {
                break;
            }
            if let Some(position) = blocks.iter().position(|block| block[0] == first) {
                self.sift(&mut blocks, position);
            }
        }
        blocks.concat()
    }

    /// Tries a block toward the nearer end and then the other, and leaves it where it did best.
    fn sift(&mut self, blocks: &mut [Block], start: usize) {
        let (mut position, mut best) = (start, (self.graph.size(), start));
        let last = blocks.len() - 1;

        for end in if 2 * start < last { [0, last] } else { [last, 0] } {
            while position != start {
                position = self.shift(blocks, position, start);
            }
            // The blocks left behind keep their size, so only those ahead can shrink.
            let ahead = &blocks[position.min(end)..=position.max(end)];
            let mut behind = self.graph.size() - ahead.iter().map(|b| self.width(b)).sum::<usize>();
            while position != end && behind < best.0 && !self.exhausted() {
                let passed = position;
                position = self.shift(blocks, position, end);
                behind += self.width(&blocks[passed]);
                if self.graph.size() < best.0 {
                    best = (self.graph.size(), position);
                } else if self.graph.size() as f64 > self.limits.most_growth * best.0 as f64 {
                    break;
                }
            }
        }
        while position != best.1 {
            position = self.shift(blocks, position, best.1);
        }
    }

    /// Moves the block at `position` one place toward `goal`, and gives that place.
    fn shift(&mut self, blocks: &mut [Block], position: usize, goal: usize) -> usize {
        let next = if goal < position { position - 1 } else { position + 1 };
        let upper = position.min(next);
        for &sinking in blocks[upper].iter().rev() {
            for &rising in &blocks[upper + 1] {
                if self.is_aborted {
                    break;
                }
                self.swap(sinking, rising);
            }
        }
        blocks.swap(position, next);
        next
    }

    fn swap(&mut self, sinking: Level, rising: Level) {
        const VISITS_PER_LOOK: u64 = 1 << 16;
        let looks = self.graph.visits / VISITS_PER_LOOK;
        self.graph.swap(sinking, rising);
        if self.graph.visits / VISITS_PER_LOOK > looks {
            self.is_aborted = self.budget.overrun(Duration::ZERO, 100).is_some();
        }
    }

    fn width(&self, block: &[Level]) -> usize {
        block.iter().map(|&variable| self.graph.width(variable)).sum()
    }

    fn exhausted(&mut self) -> bool {
        while self.graph.visits - self.polled_at > POLL_INTERVAL * VISITS_PER_STEP {
            self.polled_at += POLL_INTERVAL * VISITS_PER_STEP;
            if self.budget.poll().is_err() {
                self.most_visits = 0;
            }
        }
        self.is_aborted || self.graph.visits > self.most_visits
    }
}

/// Variables without nodes keep their neighbours: gives how many lead, and how many follow each
/// used one.
fn attach_unused(used: &[Level], levels: Level) -> (Level, Vec<Level>) {
    let mut followers = vec![0; levels as usize];
    let mut end = levels;
    for &variable in used.iter().rev() {
        followers[variable as usize] = end - variable - 1;
        end = variable;
    }
    (end, followers)
}
