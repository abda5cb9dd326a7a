//! When to collect garbage and when to sift. Decisions rest on counted work, never on the clock.

use super::sift::SiftingLimits;

/// How a manager treats its variable order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reordering {
    /// Sift once it costs no more than the work done so far.
    Patient,
    /// Sift whenever the diagrams have doubled, as long as that pays.
    Eager,
    /// Collect and sift before every operation, to test both.
    Always,
}

const FIRST_COLLECTION: usize = 1 << 14;
const ROOMY: usize = 1 << 19;
const SHORT_RUN: u64 = 1_000_000;
const LONG_RUN: u64 = 5_000_000;
const TOO_SMALL_TO_SIFT: usize = 3000;
/// With so many bits sifting is dear, so it begins on a fraction of the nodes.
const MANY_BITS: usize = 100;
const EARLIER: usize = 4;
/// Enough to move a variable or two of a test's model.
const BRIEF_SIFTING: u64 = 16;

/// About the steps that it takes to sift `live` nodes over `variables` in full.
pub fn sifting_cost(live: usize, variables: usize) -> u64 {
    (live * variables.min(200) / 4) as u64
}

pub struct Schedule {
    reordering: Reordering,
    /// The size of the store at which to collect.
    pub collect_at: usize,
    slack: usize,
    too_small: usize,
    /// Live nodes after the last sifting, and the steps taken until then.
    sifted_size: usize,
    sifted_at: u64,
    /// Steps of sifting that one step of other work earns.
    rate: f64,
}

impl Schedule {
    pub fn new(reordering: Reordering, bits: usize) -> Self {
        let earlier = if bits >= MANY_BITS { EARLIER } else { 1 };
        let first_collection = FIRST_COLLECTION / earlier;
        let reordering = if cfg!(feature = "stress") { Reordering::Always } else { reordering };
        let (collect_at, rate) = match reordering {
            Reordering::Patient => (first_collection, 1.0),
            Reordering::Eager => (first_collection, 8.0),
            Reordering::Always => (0, 0.0),
        };
        Schedule {
            reordering,
            collect_at,
            slack: first_collection,
            too_small: TOO_SMALL_TO_SIFT / earlier,
            sifted_size: 0,
            sifted_at: 0,
            rate,
        }
    }

    /// The steps to spend on sifting `live` nodes over `variables` now, if any.
    pub fn sifting_allowance(&self, live: usize, variables: usize, steps: u64) -> Option<u64> {
        if self.reordering == Reordering::Always {
            return Some(if cfg!(feature = "stress") { BRIEF_SIFTING } else { u64::MAX });
        }
        let earned = (steps - self.sifted_at) as f64 * self.rate;
        let full_cost = sifting_cost(live, variables) as f64;
        let due = match self.reordering {
            Reordering::Eager if live > 2 * self.sifted_size => full_cost / 8.0,
            _ if live > 2 * self.sifted_size => full_cost / 2.0,
            _ => full_cost * 4.0,
        };
        (live > self.too_small && earned > due).then_some(2 * earned as u64)
    }

    /// A good order matters the more, the longer a run is.
    pub fn sifting_limits(&self) -> SiftingLimits {
        match self.sifted_at {
            ..SHORT_RUN if self.reordering == Reordering::Patient => SiftingLimits::QUICK,
            ..LONG_RUN => SiftingLimits::USUAL,
            _ => SiftingLimits::THOROUGH,
        }
    }

    /// For a patient manager, such work would only put sifting further off.
    pub fn sifts_unfinished_work(&self) -> bool {
        self.reordering != Reordering::Patient
    }

    /// Sifting that paid is done more readily, and sifting that did not, less.
    pub fn note_sifting(&mut self, before: usize, after: usize, steps: u64) {
        let factor = match after * 100 / before.max(1) {
            0..=50 => 2.0,
            51..=80 => 1.0,
            _ => 0.4,
        };
        self.rate = (self.rate * factor).clamp(0.1, 16.0);
        (self.sifted_size, self.sifted_at) = (after, steps);
    }

    /// A collection empties the cache, so they grow rarer as the run goes on.
    pub fn note_collection(&mut self, live: usize, most_nodes: usize) {
        if self.reordering == Reordering::Always {
            return;
        }
        self.slack = (self.slack * 3 / 2).min(ROOMY);
        let halfway_to_full = live + most_nodes.saturating_sub(live) / 2;
        self.collect_at = (2 * live + self.slack).min(halfway_to_full).max(live + live / 8);
    }
}
