//! Seeks repairs from the smallest kind to the largest, and confirms each at the size asked for.

use std::cell::OnceCell;

use super::behaviour::{Behaviours, Scope};
use super::edit::Edit;
use super::search::{FirstEdit, Patch, Search, attempt};
use super::version::Version;
use crate::budget::Budget;
use crate::syntax::skel::Program;
use crate::synth::completion::Completion;
use crate::synth::outcome::{Change, Result, Solution, SynthOptions};
use crate::synth::parametric::Size;
use crate::synth::search::Found;
use crate::synth::specification::Specification;

/// The size of a changed guard or an added variable, where an edit has size 1. Those are new text,
/// while an edit rearranges what the program has.
const GUARD_SIZE: usize = 2;

/// The first edits that guards are sought for. Each takes a game.
const MOST_GAMES: usize = 2;

/// The lesser is the better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    is_doubtful: bool,
    size: usize,
}

impl Specification<'_> {
    /// The best repair that keeps the behaviours, or else whatever guards alone give.
    pub fn repair(&self) -> Result<Found> {
        let is_open =
            self.written.processes().flat_map(|one| &one.arcs).any(|arc| arc.open.is_some());
        let given = Version::new(&self.system.source, self.written.clone());
        let Some(given) = given.filter(|_| !is_open) else { return self.search(false) };
        let mut ranking =
            Ranking { specification: self, given: &given, behaviours: OnceCell::new(), best: None };
        let (small, budget) = (self.at_small_size(), self.half_of_the_time());
        let mut search = attempt(&budget, || ranking.search(small.as_ref(), &budget)).flatten();
        let Some(search) = &mut search else { return self.search(false) };
        attempt(self.budget, || ranking.offer_patches(search.single_edits()));
        if let Some(solution) = ranking.take_unless_open_to(GUARD_SIZE) {
            return Ok(Found::Program(solution));
        }
        let by_guards =
            self.budget.enforce(|| self.search(false)).unwrap_or_else(|why| Err(why.into()));
        if let Ok(Found::Program(solution)) = &by_guards {
            attempt(self.budget, || ranking.offer_guards(solution));
        }
        attempt(self.budget, || ranking.offer_combinations(search));
        ranking.best.map_or(by_guards, |(_, solution)| Ok(Found::Program(solution)))
    }

    /// The program with small families, if those asked for are larger.
    fn at_small_size(&self) -> Option<Version> {
        let asked = Size::of(&self.system.source, self.written)?;
        let small = Some(asked.small(0)).filter(|small| asked.exceeds(small))?;
        Version::new(&self.system.source, small.applied_to(self.written))
    }

    /// The search for edits must leave time for guards.
    fn half_of_the_time(&self) -> Budget {
        let mut limits = self.budget.remainder();
        limits.timeout = limits.timeout.map(|left| left / 2);
        Budget::new(&limits).inheriting(self.budget)
    }
}

struct Ranking<'a> {
    specification: &'a Specification<'a>,
    /// At the size asked for.
    given: &'a Version,
    behaviours: OnceCell<Behaviours>,
    /// Of two with one rank, the earlier stays.
    best: Option<(Rank, Solution)>,
}

impl<'a> Ranking<'a> {
    /// At the `small` size if the fault shows there. `None` if the program is correct.
    fn search(&self, small: Option<&'a Version>, budget: &'a Budget) -> Result<Option<Search<'a>>> {
        match small.map(|small| Search::new(small, budget)).transpose()?.flatten() {
            None => Search::new(self.given, budget),
            Some(_) if self.specification.is_correct(&self.edited(&[]).program)? => Ok(None),
            search => Ok(search),
        }
    }

    fn is_improved_by(&self, rank: Rank) -> bool {
        self.best.as_ref().is_none_or(|(best, _)| rank < *best)
    }

    /// Whether a repair of that size could be better than the best so far.
    fn is_open_to(&self, size: usize) -> bool {
        self.is_improved_by(Rank { is_doubtful: false, size })
    }

    fn take_unless_open_to(&mut self, size: usize) -> Option<Solution> {
        if self.is_open_to(size) { None } else { self.best.take().map(|(_, solution)| solution) }
    }

    /// Takes the first of `patches` that is an improvement and is confirmed.
    fn offer_patches(&mut self, patches: Vec<Patch>) -> Result<()> {
        for patch in patches {
            let rank = Rank { is_doubtful: patch.is_doubtful(), size: patch.edits.len() };
            if self.is_improved_by(rank) {
                let solution = self.edited(&patch.edits);
                if self.specification.is_correct(&solution.program)? {
                    self.offer(rank, solution)?;
                }
            }
        }
        Ok(())
    }

    fn offer_guards(&mut self, solution: &Solution) -> Result<()> {
        if solution.warnings.is_empty() {
            self.offer(
                Rank { is_doubtful: false, size: size_of_guards(solution) },
                solution.clone(),
            )?;
        }
        Ok(())
    }

    /// Two edits, and then an edit with guards.
    fn offer_combinations(&mut self, search: &mut Search) -> Result<()> {
        if !self.is_open_to(2) {
            return Ok(());
        }
        let first_edits = search.first_edits()?;
        for first in &first_edits {
            if self.is_open_to(2) {
                self.offer_patches(search.second_edits(first))?;
            }
        }
        for first in first_edits.iter().filter(|first| first.is_progress).take(MOST_GAMES) {
            if self.is_improved_by(Rank {
                is_doubtful: first.patch.is_intrusive,
                size: 1 + GUARD_SIZE,
            }) {
                self.offer_with_guards(first)?;
            }
        }
        Ok(())
    }

    fn offer_with_guards(&mut self, FirstEdit { patch, .. }: &FirstEdit) -> Result<()> {
        let edited = self.edited(&patch.edits);
        let Some(Version { system, program, .. }) = Version::read(&edited.program) else {
            return Ok(());
        };
        let options = SynthOptions { repair: true, ..SynthOptions::default() };
        let found = Specification::new(&system, &program, &options, self.specification.budget)
            .search(false)?;
        let Found::Program(mut solution) = found else { return Ok(()) };
        let size = patch.edits.len() + size_of_guards(&solution);
        let Some(repaired) =
            Version::read(&solution.program).filter(|_| solution.warnings.is_empty())
        else {
            return Ok(());
        };
        for (origins, earlier) in solution.origins.iter_mut().zip(&edited.origins) {
            origins.iter_mut().for_each(|origin| *origin = earlier[*origin]);
        }
        solution.changes = self.changes(&repaired.program, &solution.origins);
        solution.warnings = edited.warnings;
        self.offer(Rank { is_doubtful: patch.is_intrusive, size }, solution)
    }

    /// Takes a correct program if it is an improvement and keeps the behaviours.
    fn offer(&mut self, rank: Rank, solution: Solution) -> Result<()> {
        if self.is_improved_by(rank) && self.keeps_behaviours(&solution)? {
            self.best = Some((rank, solution));
        }
        Ok(())
    }

    fn keeps_behaviours(&self, solution: &Solution) -> Result<bool> {
        let Some(repaired) = Version::read(&solution.program) else { return Ok(false) };
        let budget = self.specification.budget;
        let given = match self.behaviours.get() {
            Some(known) => known,
            None => {
                let found = Behaviours::of(&self.given.system, None, Scope::Essential, budget)?;
                self.behaviours.get_or_init(|| found)
            }
        };
        let origins = Some(&solution.origins[..]);
        Ok(Behaviours::of(&repaired.system, origins, Scope::Essential, budget)?.keeps(given))
    }

    /// The user's text after `edits`, with a warning for each.
    fn edited(&self, edits: &[Edit]) -> Solution {
        let written = self.specification.written;
        let program = edits.iter().fold(written.clone(), |program, edit| edit.applied_to(&program));
        let warnings = edits.iter().map(|edit| edit.warning(written)).collect();
        Solution { warnings, ..self.specification.solution(Completion::wide_open(&program)) }
    }

    /// The given arcs that differ in `repaired`, whose arcs have these `origins`.
    fn changes(&self, repaired: &Program, origins: &[Vec<usize>]) -> Vec<Change> {
        let mut changes = Vec::new();
        let processes = self.given.program.processes().zip(repaired.processes());
        for ((given, repaired), origins) in processes.zip(origins) {
            for (place, before) in given.arcs.iter().enumerate() {
                let after =
                    repaired.arcs.iter().zip(origins).filter(|&(_, &origin)| origin == place);
                let after = Vec::from_iter(after.map(|(arc, _)| arc));
                changes
                    .extend((after != [before]).then(|| self.specification.change(before, after)));
            }
        }
        changes
    }
}

fn size_of_guards(solution: &Solution) -> usize {
    GUARD_SIZE * (solution.changes.len() + solution.auxiliary.len())
}
