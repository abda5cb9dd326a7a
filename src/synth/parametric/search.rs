//! Tries guards and shapes of memory at small sizes, from the cheapest, until a program passes its
//! check at the size asked for.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::blame::Blame;
use super::contention::{Waiters, waiters};
use super::fit::{Duty, fitted_guards};
use super::memory::{Draft, Rule, Shape};
use super::sizes::Size;
use crate::check::{self, CheckOptions, Verdict};
use crate::syntax::skel::Program;
use crate::synth::completion::Completion;
use crate::synth::outcome::{Result, SizeConstant, Solution, Stop};
use crate::synth::specification::Specification;
use crate::synth::wording::Namer;
use crate::system::lower;

/// How many times the small sizes may grow by one before the full game takes over.
const MOST_STEPS: i128 = 3;

/// How many sets of rules are tried for one shape.
const MOST_TRIALS: usize = 24;

const MEMORIES: &[Shape] = &[
    Shape::ClassTurn,
    Shape::MemberTurn,
    Shape::FamilyTurns,
    Shape::RoundRobin,
    Shape::Batches,
    Shape::Tickets,
];

/// No memory comes before any, and simple guards before those that take the whole game.
const PLAN: [(Duty, &[Shape]); 5] = [
    (Duty::Safety, &[Shape::Stateless]),
    (Duty::Progress, &[Shape::Stateless]),
    (Duty::Safety, MEMORIES),
    (Duty::Viability, &[Shape::Stateless]),
    (Duty::Viability, MEMORIES),
];

/// What the check of a candidate says.
enum Trial {
    Passed,
    /// What each counterexample says of the classes of waiters.
    Failed(Vec<Blame>),
}

struct Search<'a> {
    specification: &'a Specification<'a>,
    namer: Namer<'a>,
    classes: Vec<Waiters<'a>>,
    /// The two sizes that guards are fitted to, and one more.
    sizes: [Size; 3],
}

impl Specification<'_> {
    /// A program whose text does not depend on the size, if one is found.
    pub fn for_every_size(&self) -> Result<Option<Solution>> {
        let mut open = self
            .program
            .processes()
            .flat_map(|process| &process.arcs)
            .filter(|arc| arc.open.is_some());
        let has_wildcard = open.any(|arc| arc.source.text == "*" || arc.target.text == "*");
        let Some(asked) = Size::of(&self.system.source, &self.program).filter(|_| !has_wildcard)
        else {
            return Ok(None);
        };
        for step in
            (0..MOST_STEPS).take_while(|&step| step == 0 || !asked.small(step).exceeds(&asked))
        {
            let sizes = [0, 1, 2].map(|more| asked.small(step + more));
            let search = Search {
                specification: self,
                namer: Namer::new(self.system),
                classes: waiters(&self.program),
                sizes,
            };
            if let Some(solution) = search.run()? {
                let sizes = checked_values(&[&search.sizes[..], &[asked]].concat());
                return Ok(Some(Solution { sizes, ..solution }));
            }
        }
        Ok(None)
    }
}

fn checked_values(sizes: &[Size]) -> Vec<SizeConstant> {
    let constant = |(place, name): (usize, String)| {
        let values = BTreeSet::from_iter(sizes.iter().map(|size| size.0[place].1));
        SizeConstant { name, checked: values.into_iter().collect(), proved: Vec::new() }
    };
    sizes[0].names().into_iter().enumerate().map(constant).collect()
}

impl Search<'_> {
    fn run(&self) -> Result<Option<Solution>> {
        let whole = self.specification;
        let programs = [&self.sizes[0], &self.sizes[1]].map(|size| size.applied_to(&whole.program));
        let [Ok(first), Ok(second)] =
            programs.each_ref().map(|program| lower::program(&whole.system.source, program))
        else {
            return Ok(None);
        };
        let small = [(&first, &programs[0]), (&second, &programs[1])].map(|(system, program)| {
            Specification {
                system,
                written: program,
                program: program.clone(),
                size_constants: self.sizes[0].varying_names(program),
                ..whole.clone()
            }
        });
        let mut guards = BTreeMap::new();
        for (duty, shapes) in PLAN {
            if let Entry::Vacant(entry) = guards.entry(duty) {
                let fitted = fitted_guards(&small, duty)?;
                tracing::debug!(?duty, is_fitted = fitted.is_some(), "guards for every size");
                entry.insert(fitted);
            }
            // What a lesser duty gave already has been tried, or will be.
            let Some(own) = &guards[&duty] else { continue };
            let is_repeated = duty != Duty::Safety
                && guards[&Duty::Safety].as_ref().is_some_and(|safe| safe.arcs == own.arcs);
            for &shape in shapes.iter().filter(|_| !is_repeated) {
                if let Some(solution) = self.with_shape(own, shape)? {
                    return Ok(Some(solution));
                }
            }
        }
        Ok(None)
    }

    /// The memory serves the families alone, or else the single processes too.
    fn with_shape(&self, guards: &Completion, shape: Shape) -> Result<Option<Solution>> {
        let everyone = Vec::from_iter(0..self.classes.len());
        let families = Vec::from_iter(
            everyone.iter().copied().filter(|&class| self.classes[class].family.is_some()),
        );
        let mut choices =
            if shape == Shape::Stateless { vec![Vec::new()] } else { vec![families, everyone] };
        choices.dedup();
        for served in
            choices.iter().filter(|served| shape.suits(&self.waiters(served.iter().copied())))
        {
            if let Some(solution) = self.with_fewest_rules(guards, shape, served)? {
                return Ok(Some(solution));
            }
        }
        Ok(None)
    }

    fn waiters(&self, classes: impl Iterator<Item = usize>) -> Vec<Waiters<'_>> {
        classes.map(|class| self.classes[class]).collect()
    }

    /// A breadth-first search, in which each counterexample names the classes that may need a rule.
    fn with_fewest_rules(
        &self,
        guards: &Completion,
        shape: Shape,
        served: &[usize],
    ) -> Result<Option<Solution>> {
        let (mut pending, mut seen) = (VecDeque::from([BTreeSet::new()]), BTreeSet::new());
        for _ in 0..MOST_TRIALS {
            let Some(rules) = pending.pop_front() else { break };
            let completion = self.candidate(guards, shape, served, &rules)?;
            let trial = self.at_small_sizes(&completion)?;
            tracing::debug!(?shape, ?rules, passed = matches!(trial, Trial::Passed), "candidate");
            let Trial::Failed(blames) = trial else {
                return self
                    .specification
                    .if_correct(Some(self.specification.solution(completion)));
            };
            // Every failure must be mended, so the one that leaves the fewest choices is taken.
            let remedies = blames.iter().map(|blame| self.remedies(blame, shape, served, &rules));
            let fewest = remedies.min_by_key(BTreeSet::len).unwrap_or_default();
            let larger = fewest.into_iter().map(|rule| &rules | &BTreeSet::from([rule]));
            pending.extend(larger.filter(|larger| seen.insert(larger.clone())));
        }
        Ok(None)
    }

    /// The rules beyond `rules` that would hold an admitted class back. One that the memory does not
    /// serve can only yield.
    fn remedies(
        &self,
        blame: &Blame,
        shape: Shape,
        served: &[usize],
        rules: &BTreeSet<Rule>,
    ) -> BTreeSet<Rule> {
        let of_class = |&class: &usize| {
            if served.contains(&class) {
                return vec![Rule::Obeys(class)];
            }
            let own = &self.classes[class];
            let is_rival = |&&other: &&usize| {
                other != class && (own.family.is_some() || self.classes[other].number != own.number)
            };
            blame.starved.iter().filter(is_rival).map(|&rival| Rule::Yields(class, rival)).collect()
        };
        let is_heeded = rules.iter().any(|rule| matches!(rule, Rule::Obeys(_)));
        let may_pass_on = blame.has_given_up && is_heeded && shape.has_rotating_turn();
        let all =
            blame.admitted.iter().flat_map(of_class).chain(may_pass_on.then_some(Rule::PassOn));
        all.filter(|rule| !rules.contains(rule)).collect()
    }

    fn candidate(
        &self,
        guards: &Completion,
        shape: Shape,
        served: &[usize],
        rules: &BTreeSet<Rule>,
    ) -> Result<Completion> {
        let skeleton = self.specification.system.program_skeleton();
        let mut draft =
            Draft { completion: guards.clone(), skeleton, namer: &self.namer, passes_on: false };
        let mut obedient = Vec::new();
        for &rule in rules {
            match rule {
                Rule::Obeys(class) => obedient.push(self.classes[class]),
                Rule::PassOn => draft.passes_on = true,
                Rule::Yields(class, rival) => {
                    draft.add_priority(&self.classes[class], &self.classes[rival])?
                }
            }
        }
        draft.add_memory(shape, &self.waiters(served.iter().copied()), &obedient)?;
        Ok(draft.completion)
    }

    fn at_small_sizes(&self, completion: &Completion) -> Result<Trial> {
        let program = completion.applied_to(&self.specification.program);
        for size in &self.sizes {
            if let failed @ Trial::Failed(_) = self.trial(&size.applied_to(&program))? {
                return Ok(failed);
            }
        }
        Ok(Trial::Passed)
    }

    fn trial(&self, program: &Program) -> Result<Trial> {
        let Specification { system, budget, required, .. } = self.specification;
        let properties = required.iter().map(ToString::to_string).collect();
        let Ok(system) = lower::program(&system.source, program) else {
            return Ok(Trial::Failed(Vec::new()));
        };
        let options = CheckOptions { properties, ..CheckOptions::default() };
        let Ok(report) = check::check(&system, &options, budget) else {
            return Ok(Trial::Failed(Vec::new()));
        };
        let failures =
            Vec::from_iter(report.answers.iter().filter(|answer| answer.verdict == Verdict::Fails));
        if failures.is_empty() {
            return if report.is_complete() {
                Ok(Trial::Passed)
            } else {
                Err(Stop::exhausted(budget))
            };
        }
        let counterexamples = failures.iter().filter_map(|answer| answer.trace.as_ref());
        let blame = |run| Blame::of(run, &system, &self.classes);
        Ok(Trial::Failed(counterexamples.map(blame).collect()))
    }
}
