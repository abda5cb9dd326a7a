//! A cheap disjunction of conjunctions that accepts some samples and rejects others.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

/// Partial conjunctions that the search keeps at each length.
const BEAM: usize = 12;

/// A test, by the samples that pass it.
pub struct Candidate {
    pub passing: FixedBitSet,
    pub cost: u32,
}

/// The places of a conjunction's tests among the candidates.
pub type Conjunction = Vec<usize>;

#[derive(Clone)]
struct Partial {
    tests: Conjunction,
    passing: FixedBitSet,
    cost: u32,
}

pub fn cost(cover: &[Conjunction], candidates: &[Candidate]) -> u32 {
    cover.iter().flatten().map(|&test| candidates[test].cost).sum()
}

/// Accepts all of `wanted` and no other sample, with tests that cost less than `cost_limit`.
pub fn cover(
    candidates: &[Candidate],
    wanted: &FixedBitSet,
    cost_limit: u32,
) -> Option<Vec<Conjunction>> {
    let mut usable: Vec<usize> =
        (0..candidates.len()).filter(|&test| candidates[test].cost < cost_limit).collect();
    usable.sort_by_key(|&test| candidates[test].cost);
    let mut seen = FxHashSet::default();
    usable.retain(|&test| seen.insert(&candidates[test].passing));
    let search = Search { candidates, usable, wanted };
    let mut open = wanted.clone();
    let mut found = Vec::new();
    while let Some(seed) = open.minimum() {
        let conjunction = search.best_for(seed, &open)?;
        open.difference_with(&conjunction.passing);
        found.push(conjunction);
    }
    // Later conjunctions may have made earlier ones needless.
    for place in (0..found.len()).rev() {
        let mut own = found[place].passing.clone();
        for other in found[..place].iter().chain(&found[place + 1..]) {
            own.difference_with(&other.passing);
        }
        if own.is_clear() {
            found.remove(place);
        }
    }
    Some(found.into_iter().map(|conjunction| conjunction.tests).collect())
}

struct Search<'a> {
    candidates: &'a [Candidate],
    usable: Vec<usize>,
    wanted: &'a FixedBitSet,
}

impl Search<'_> {
    fn of(&self, tests: Conjunction) -> Partial {
        let mut passing = FixedBitSet::with_capacity(self.wanted.len());
        passing.insert_range(..);
        tests.iter().for_each(|&test| passing.intersect_with(&self.candidates[test].passing));
        Partial { cost: tests.iter().map(|&test| self.candidates[test].cost).sum(), tests, passing }
    }

    fn false_positives(&self, partial: &Partial) -> usize {
        partial.passing.difference_count(self.wanted)
    }

    /// A conjunction that accepts `seed` and nothing unwanted, and much of `open` for its cost.
    fn best_for(&self, seed: usize, open: &FixedBitSet) -> Option<Partial> {
        let merit = |partial: &Partial| {
            let right = partial.passing.intersection_count(open) as f64;
            let wrong = self.false_positives(partial) as f64;
            right * right / (right + 2.0 * wrong) / f64::from(partial.cost + 10)
        };
        let mut beam = vec![self.of(Vec::new())];
        let mut best: Option<Partial> = None;
        // Once a sound conjunction is found, those with one more test still get their chance.
        let mut patience = 2;
        while !beam.is_empty() && patience > 0 {
            let (sound, unsound): (Vec<_>, Vec<_>) =
                beam.into_iter().partition(|partial| self.false_positives(partial) == 0);
            let sound = sound.into_iter().map(|partial| self.trimmed(partial));
            best = best
                .into_iter()
                .chain(sound)
                .reduce(|best, other| if merit(&other) > merit(&best) { other } else { best });
            patience -= usize::from(best.is_some());
            let mut longer: Vec<(f64, Partial)> =
                self.extensions(&unsound, seed).map(|partial| (merit(&partial), partial)).collect();
            longer.sort_by(|one, other| other.0.total_cmp(&one.0));
            let mut seen = FxHashSet::default();
            beam = longer
                .into_iter()
                .map(|(_, partial)| partial)
                .filter(|partial| seen.insert(partial.passing.clone()))
                .take(BEAM)
                .collect();
        }
        best
    }

    fn extensions(&self, partials: &[Partial], seed: usize) -> impl Iterator<Item = Partial> {
        let tests = move || {
            self.usable
                .iter()
                .copied()
                .filter(move |&test| self.candidates[test].passing.contains(seed))
        };
        partials.iter().flat_map(move |partial| {
            let extended = move |test: usize| {
                let Candidate { passing, cost } = &self.candidates[test];
                Partial {
                    tests: [&partial.tests[..], &[test]].concat(),
                    passing: &partial.passing & passing,
                    cost: partial.cost + cost,
                }
            };
            let false_positives = self.false_positives(partial);
            tests()
                .map(extended)
                .filter(move |longer| self.false_positives(longer) < false_positives)
        })
    }

    /// Without the tests that later ones made needless.
    fn trimmed(&self, partial: Partial) -> Partial {
        partial.tests.clone().into_iter().fold(partial, |partial, test| {
            let shorter =
                self.of(partial.tests.iter().copied().filter(|&other| other != test).collect());
            if self.false_positives(&shorter) == 0 { shorter } else { partial }
        })
    }
}
