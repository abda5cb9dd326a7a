//! The search for edits that make a program correct, guided by its counterexamples.

use std::cmp::Reverse;
use std::mem::discriminant;

use super::behaviour::{Behaviours, Scope};
use super::candidates::candidates;
use super::counterexample::{Counterexample, LinearProperties};
use super::edit::Edit;
use super::observed::{Observed, written_by};
use super::version::{Failures, Version};
use crate::budget::{Budget, OverBudget};
use crate::syntax::tree::{Expression, Form, Operator};
use crate::synth::outcome::Result;

/// The edited programs that are checked in one pass over the candidates. Replays are not counted.
const MOST_CHECKS: usize = 150;

/// The first edits for which a second is sought.
const MOST_FIRST_EDITS: usize = 4;

/// Edits that keep the behaviours.
#[derive(Clone)]
pub struct Patch {
    pub edits: Vec<Edit>,
    /// It assigns what a property observes, costs a variable one of its values, overwrites a
    /// computation with a constant, or makes an overflow wrap around.
    pub is_intrusive: bool,
    can_get_stuck: bool,
    obstructions: usize,
    distance: usize,
}

impl Patch {
    /// Whether it may hide the fault, and not mend it.
    pub fn is_doubtful(&self) -> bool {
        self.is_intrusive || self.can_get_stuck
    }

    fn is_flawless(&self) -> bool {
        !self.is_doubtful() && self.obstructions == 0
    }
}

/// An edit after which the program is still wrong.
pub struct FirstEdit {
    pub patch: Patch,
    /// Fewer properties fail, or fewer arcs are obstructed.
    pub is_progress: bool,
    version: Version,
    failures: Failures,
}

pub struct Search<'a> {
    given: &'a Version,
    failures: Failures,
    behaviours: Behaviours,
    observed: Observed,
    /// Of all versions so far. The latest to refute an edit comes first.
    counterexamples: Vec<Counterexample>,
    budget: &'a Budget,
}

impl<'a> Search<'a> {
    /// `None` if the program is correct.
    pub fn new(given: &'a Version, budget: &'a Budget) -> Result<Option<Self>> {
        let failures = given.failures(budget)?;
        if failures.count == 0 {
            return Ok(None);
        }
        let behaviours = Behaviours::of(&given.system, None, Scope::All, budget)?;
        let (observed, counterexamples) =
            (Observed::of(&given.system), failures.counterexamples.clone());
        Ok(Some(Search { given, failures, behaviours, observed, counterexamples, budget }))
    }

    /// The single edits that make the program correct, the best first.
    pub fn single_edits(&mut self) -> Vec<Patch> {
        let edits = relevant_edits(self.given, &self.failures);
        self.completions(None, &edits)
    }

    /// The pairs of edits that start with `first` and make the program correct, the best first.
    pub fn second_edits(&mut self, first: &FirstEdit) -> Vec<Patch> {
        self.completions(Some(first), &relevant_edits(&first.version, &first.failures))
    }

    /// Goes through `edits` kind by kind, until one kind gives a flawless patch or a limit is met.
    fn completions(&mut self, first: Option<&FirstEdit>, edits: &[Edit]) -> Vec<Patch> {
        let (mut patches, mut checks_left, budget) = (Vec::new(), MOST_CHECKS, self.budget);
        attempt(budget, || {
            for kind in edits.chunk_by(|one, next| discriminant(one) == discriminant(next)) {
                for edit in kind {
                    patches.extend(self.completion(first, edit, &mut checks_left)?);
                }
                if patches.iter().any(|patch: &Patch| patch.is_flawless()) {
                    break;
                }
            }
            Ok(())
        });
        patches.sort_by_key(|patch| (patch.is_doubtful(), patch.obstructions, patch.distance));
        patches
    }

    /// `first` and then `edit`, if the program is correct after them.
    fn completion(
        &mut self,
        first: Option<&FirstEdit>,
        edit: &Edit,
        checks_left: &mut usize,
    ) -> Result<Option<Patch>> {
        self.budget.check()?;
        let before = first.map_or(self.given, |first| &first.version);
        let Some(after) = self.permitted(edit, before).filter(|after| !self.is_refuted(after))
        else {
            return Ok(None);
        };
        *checks_left = checks_left.checked_sub(1).ok_or(OverBudget::Abandoned)?;
        let failures = after.failures(self.budget)?;
        self.counterexamples.extend(failures.counterexamples);
        if failures.count == 0 { self.patch(first, edit.clone(), &after) } else { Ok(None) }
    }

    /// The edits that get rid of a counterexample and leave the least wrong, the best first.
    pub fn first_edits(&self) -> Result<Vec<FirstEdit>> {
        let known = &self.failures.counterexamples;
        let permitted = candidates(self.given).into_iter().filter_map(|edit| {
            let version = self.permitted(&edit, self.given)?;
            let properties = LinearProperties::of(&version.system);
            let remains =
                !known.is_empty() && known.iter().all(|one| properties.are_broken_by(one));
            (!remains).then_some((edit, version))
        });
        let mut found = Vec::new();
        for (edit, version) in permitted.take(MOST_CHECKS) {
            let failures = version.failures(self.budget)?;
            if (1..=self.failures.count).contains(&failures.count)
                && let Some(patch) = self.patch(None, edit, &version)?
            {
                let is_progress = failures.count < self.failures.count
                    || patch.obstructions < self.behaviours.obstructions();
                found.push(FirstEdit { patch, is_progress, version, failures });
            }
        }
        found.sort_by_key(|FirstEdit { patch, failures, .. }| {
            let shortest = failures.counterexamples.iter().map(Counterexample::length).min();
            (
                failures.count,
                patch.obstructions,
                patch.is_intrusive,
                Reverse(shortest),
                patch.distance,
            )
        });
        found.truncate(MOST_FIRST_EDITS);
        Ok(found)
    }

    fn permitted(&self, edit: &Edit, before: &Version) -> Option<Version> {
        before.edited(edit).filter(|after| self.observed.permits(edit, before, after))
    }

    fn is_refuted(&mut self, version: &Version) -> bool {
        let properties = LinearProperties::of(&version.system);
        let refuting = self.counterexamples.iter().position(|one| properties.are_broken_by(one));
        refuting.inspect(|&place| self.counterexamples[..=place].rotate_right(1)).is_some()
    }

    /// `first` and then `edit`, which give the version `after`, if that keeps the behaviours.
    fn patch(
        &self,
        first: Option<&FirstEdit>,
        edit: Edit,
        after: &Version,
    ) -> Result<Option<Patch>> {
        let behaviours = Behaviours::of(&after.system, None, Scope::All, self.budget)?;
        let before = first.map_or(self.given, |first| &first.version);
        let mut is_intrusive = first.is_some_and(|first| first.patch.is_intrusive)
            || overwrites_computation(&edit, before, after)
            || self.failures.is_fault && wraps_around(&edit);
        for id in written_by(&edit, before, after) {
            let name = &after.system.vocabulary.variables[id].name;
            let [had, has] = [&self.behaviours, &behaviours].map(|all| all.values(name));
            let is_observed =
                self.observed.read.contains(&id) || self.observed.history.contains(&id);
            if is_observed && has.len() < had.len().min(2) {
                return Ok(None);
            }
            is_intrusive |= is_observed || !had.is_subset(&has);
        }
        let earlier = first.into_iter().flat_map(|first| first.patch.edits.clone());
        Ok(behaviours.keeps(&self.behaviours).then(|| Patch {
            edits: earlier.chain([edit]).collect(),
            is_intrusive,
            can_get_stuck: behaviours.can_get_stuck(),
            obstructions: behaviours.obstructions(),
            distance: behaviours.distance(&self.behaviours),
        }))
    }
}

/// A run that breaks a property stays possible unless one of its arcs is edited.
fn relevant_edits(version: &Version, failures: &Failures) -> Vec<Edit> {
    let properties = LinearProperties::of(&version.system);
    let runs = failures.counterexamples.iter().filter(|one| properties.are_broken_by(one));
    let blamed = Vec::from_iter(runs.map(|run| run.arcs(&version.system)));
    let mut edits = candidates(version);
    edits.retain(|edit| {
        let places = edit.places();
        blamed.iter().all(|arcs| places.iter().any(|place| arcs.contains(place)))
    });
    edits
}

/// Whether `edit` gives a constant to a variable that `before` only ever computes, as a counter.
fn overwrites_computation(edit: &Edit, before: &Version, after: &Version) -> bool {
    let added = edit.added();
    let writes = added.iter().flat_map(|new| after.updates(new)).flat_map(|update| &update.writes);
    writes.filter(|write| !after.is_computed(write)).any(|constant| {
        let mut earlier =
            before.writes().filter(|one| one.variable == constant.variable).peekable();
        earlier.peek().is_some() && earlier.all(|write| before.is_computed(write))
    })
}

/// Whether `edit` brings a `mod` into an assignment that had none.
fn wraps_around(edit: &Edit) -> bool {
    let is_remainder =
        |part: &Expression| matches!(part.form, Form::Binary(Operator::Remainder, _));
    matches!(edit, Edit::Correct(old, new)
        if new.value.contains(&is_remainder) && !old.assignment.value.contains(&is_remainder))
}

/// A limit that stops one part of the search must not cost what the others find.
pub fn attempt<T>(budget: &Budget, work: impl FnOnce() -> Result<T>) -> Option<T> {
    budget.enforce(work).ok()?.ok()
}
