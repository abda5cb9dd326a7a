//! Puts the questions about a monitor to the programs that stand for it.

use super::advice;
use super::system::system_of;
use crate::budget::Budget;
use crate::check::{self, Answer, CheckOptions, Refusal, Report};
use crate::diagnostic::WarningCode;
use crate::syntax::skel::{Part, Program};
use crate::syntax::tree::{Claim, Expression};
use crate::system::{Property, Shown, System, Trace, Warning};
use crate::typed::monitor::{Place, Protocol};

pub type Result<T> = std::result::Result<T, Refusal>;

pub struct Prover<'a> {
    /// The monitor's own, which has its properties.
    pub system: &'a System,
    pub protocol: &'a Protocol<'a>,
    pub options: &'a CheckOptions,
    pub budget: &'a Budget,
}

/// What is wanted of a program, beside its verdicts.
#[derive(Default)]
pub struct Wanted<'a> {
    pub traces: bool,
    /// The program has every run of the monitor, so what never happens in it is worth a warning.
    pub warnings: bool,
    /// Invariants that are checked too, since the engines build on those that they have proved.
    pub lemmas: &'a [Expression],
}

impl<'a> Prover<'a> {
    /// The properties that are asked for: those that counts decide, and the others.
    pub fn selected(&self) -> Result<(Vec<&'a Property>, Vec<&'a Property>)> {
        let claims = self.protocol.claims();
        let is_countable = |property: &&Property| {
            claims.get(property.number - 1).is_none_or(|stated| stated.is_countable)
        };
        let selected = self.system.select(&self.options.properties);
        let selected = selected.map_err(|it| Refusal::new(it, &self.system.source))?;
        Ok(selected.into_iter().partition(is_countable))
    }

    /// The answers that `program` gives for the model's `properties`, in their order, and its
    /// warnings.
    pub fn ask(
        &self,
        program: Program,
        properties: &[&Property],
        wanted: Wanted,
    ) -> Result<(Vec<Answer>, Vec<Warning>)> {
        if properties.is_empty() {
            return Ok(Default::default());
        }
        let (system, lemmas) = self.with_invariants(program, wanted.lemmas)?;
        // The lemmas come before `deadlock_free`.
        let renumbered =
            |one: &&Property| if one.number < lemmas.start { one.number } else { lemmas.end };
        let numbers = properties.iter().map(renumbered).chain(lemmas.clone());
        let has_coverage = wanted.warnings && self.options.properties.is_empty();
        let options = CheckOptions {
            properties: numbers.map(|number| number.to_string()).collect(),
            no_traces: !wanted.traces,
            shown: self.options.shown,
            audit: self.options.audit,
            engines: self.options.engines.clone(),
            depth: self.options.depth,
            vacuity: wanted.warnings && self.options.vacuity,
            is_users_text: true,
            targets: has_coverage.then(|| advice::targets(self.protocol.monitor, &system)),
            ..CheckOptions::default()
        };
        let Report { mut answers, mut warnings, .. } = check::check(&system, &options, self.budget)
            .map_err(|mut refusal| {
                refusal.trace.iter_mut().for_each(|run| self.name_moves(run));
                refusal
            })?;
        answers.retain(|answer| !lemmas.contains(&answer.property.number));
        for (answer, &property) in answers.iter_mut().zip(properties) {
            answer.property.clone_from(property);
            answer.trace.iter_mut().for_each(|run| self.name_moves(run));
        }
        let is_as_written = |it: &Warning| {
            !it.message.span.is_some_and(|span| self.protocol.abstraction.is_rewritten(span))
        };
        warnings.retain(|it| {
            advice::is_about_monitor(it) && (it.code != WarningCode::Vacuous || is_as_written(it))
        });
        Ok((answers, warnings))
    }

    /// The arcs of a type that is counted are all loops, so each step is named after its move.
    fn name_moves(&self, run: &mut Trace) {
        let moves = self.protocol.moves();
        for step in run.steps_mut() {
            let mut own = moves.iter().filter(|one| {
                step.process.as_ref()
                    == Some(&self.protocol.monitor.types[one.from.of_type].name.text)
            });
            if let Some(one) = step.place.and_then(|place| own.nth(place)) {
                step.arc = Some(format!("{} -> {}", one.from.state.text, one.to.state.text));
            }
        }
    }

    /// A run of `program` that breaks `invariant`, with every variable and definition.
    pub fn violation(&self, program: &Program, invariant: Expression) -> Option<Trace> {
        let (system, added) = self.with_invariants(program.clone(), &[invariant]).ok()?;
        let properties = vec![added.start.to_string()];
        let options = CheckOptions { properties, shown: Shown::All, ..CheckOptions::default() };
        check::check(&system, &options, self.budget).ok()?.answers.pop()?.trace
    }

    /// The system with these further properties, and their numbers.
    fn with_invariants(
        &self,
        mut program: Program,
        invariants: &[Expression],
    ) -> Result<(System, std::ops::Range<usize>)> {
        program.parts.extend(invariants.iter().cloned().map(Claim::Invariant).map(Part::claiming));
        let source = &self.system.source;
        let system =
            system_of(self.protocol, source, &program).map_err(|it| Refusal::new(it, source))?;
        let last = system.properties.len();
        Ok((system, last - invariants.len()..last))
    }

    /// The program that counts up to `cutoff`, from at most `most` processes of a type. A type
    /// that has a number is counted exactly.
    fn counted(&self, most: i128, cutoff: impl Fn(&Place) -> i128) -> Program {
        let fixed = &self.protocol.abstraction.numbers;
        let numbers: Vec<_> =
            fixed.iter().map(|number| number.map_or([1, most], |number| [number; 2])).collect();
        self.protocol.counted(&numbers, |place| self.reach(place, &cutoff))
    }

    fn reach(&self, place: &Place, cutoff: impl Fn(&Place) -> i128) -> i128 {
        self.protocol.abstraction.numbers[place.of_type]
            .map_or_else(|| cutoff(place), |number| number + 1)
    }

    /// The program that has every run of every number. It follows differences at least to `least`.
    pub fn abstracted(&self, cutoff: impl Fn(&Place) -> i128, least: i128) -> Program {
        let program = self.counted(i128::MAX, &cutoff);
        self.protocol.with_balances(program, &|place| self.reach(place, &cutoff), least)
    }

    /// The program with exact counts, and up to `most` processes of a type.
    pub fn exact(&self, most: i128) -> Program {
        self.counted(most, |_| most + 1)
    }
}

/// One that does not speak of the states of members.
pub fn report(answers: Vec<Answer>, warnings: Vec<Warning>) -> Report {
    Report { answers, reachable: None, reachable_audit: None, warnings, order: String::new() }
}
