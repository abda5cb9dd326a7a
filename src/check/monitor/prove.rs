//! Verdicts for any number of processes: a proof by counting, or a run for some number.
//!
//! Counting up to a cutoff allows every run of every number, so what holds there holds for all.
//! It allows more, so a failure stands only once exact counting finds it too.

use rustc_hash::FxHashMap;

use super::advice;
use super::prover::{Prover, Result, Wanted};
use super::relations::Relations;
use crate::budget::Budget;
use crate::check::{self, Answer, CheckOptions, Refusal, Report, Verdict};
use crate::diagnostic::{ErrorKind, WarningCode};
use crate::syntax::monitor::Monitor;
use crate::syntax::tree::{Expression, Name};
use crate::system::{Property, System, Warning};
use crate::typed::monitor::{Place, Protocol};

/// The least cutoff of each round.
const REFINEMENTS: [i128; 4] = [2, 4, 8, 16];

const LAST_REFINEMENT: i128 = REFINEMENTS[REFINEMENTS.len() - 1];

/// What holds of the counts holds of the monitor, so these warnings carry over.
const SOUND_WARNINGS: [WarningCode; 4] = [
    WarningCode::NoInitialState,
    WarningCode::Vacuous,
    WarningCode::DeadArc,
    WarningCode::Unexplored,
];

pub fn check(
    system: &System,
    monitor: &Monitor,
    options: &CheckOptions,
    budget: &Budget,
) -> Result<Report> {
    if monitor.is_closed() {
        let targets = options.properties.is_empty().then(|| advice::targets(monitor, system));
        let options = CheckOptions { is_users_text: true, targets, ..options.clone() };
        let mut report = check::check(system, &options, budget)?;
        report.warnings.retain(advice::is_about_monitor);
        return Ok(report);
    }
    let refusal = |diagnostic| Refusal::new(diagnostic, &system.source);
    let protocol = &Protocol::new(&system.source, monitor).map_err(refusal)?;
    let claims = protocol.claims();
    let is_countable = |property: &&Property| {
        claims.get(property.number - 1).is_none_or(|stated| stated.is_countable)
    };
    let (open, others): (Vec<_>, Vec<_>) =
        system.select(&options.properties).map_err(refusal)?.into_iter().partition(is_countable);
    let answers = others.into_iter().map(|one| unknown(one, needs_numbers(monitor))).collect();
    let prover = Prover { system, protocol, options, budget };
    let mut rounds = Rounds { prover, open, answers, warnings: system.warnings.clone() };
    rounds.play()?;
    let Rounds { mut answers, warnings, .. } = rounds;
    answers.sort_by_key(|answer| answer.property.number);
    answers.iter_mut().for_each(|answer| _ = answer.trace.take_if(|_| options.no_traces));
    let reachable = options.count.then(|| Err(needs_numbers(monitor)));
    Ok(Report { answers, reachable, reachable_audit: None, warnings, order: String::new() })
}

fn unknown(property: &Property, reason: String) -> Answer {
    Answer::new(property, Verdict::Unknown(reason))
}

fn needs_numbers(monitor: &Monitor) -> String {
    let open = monitor.types.iter().filter(|one| one.number.is_none());
    let options: Vec<_> = open.map(|one| format!("-D {}=2", one.name.text)).collect();
    format!("it needs a number of processes, as in `{}`", options.join(" "))
}

struct Rounds<'a> {
    prover: Prover<'a>,
    /// The properties that have no answer yet.
    open: Vec<&'a Property>,
    answers: Vec<Answer>,
    warnings: Vec<Warning>,
}

impl Rounds<'_> {
    fn play(&mut self) -> Result<()> {
        let mut relations = None;
        for least in REFINEMENTS {
            self.prove(least, &FxHashMap::default(), &[])?;
            self.refute(least)?;
            if self.open.is_empty() {
                return Ok(());
            }
            let relations = relations.get_or_insert_with(|| Relations::find(&self.prover));
            let raised = relations.cutoffs(|counter| self.cutoff(counter, least));
            if !raised.is_empty() {
                self.prove(least, &raised, &relations.lemmas(&self.prover.protocol.settled))?;
            }
        }
        let most = self.most_processes(LAST_REFINEMENT);
        let steps =
            self.prover.options.depth.map(|it| format!(" in {it} steps")).unwrap_or_default();
        let reason = format!(
            "counting does not prove it, and no run with up to {most} of each type breaks it{steps}"
        );
        self.answers.extend(self.open.drain(..).map(|property| unknown(property, reason.clone())));
        Ok(())
    }

    fn cutoff(&self, counter: &Name, least: i128) -> i128 {
        self.prover.protocol.abstraction.cutoff(counter).max(least)
    }

    fn settle(&mut self, answer: Answer) {
        self.open.retain(|property| property.number != answer.property.number);
        self.answers.push(answer);
    }

    /// Settles what counting proves, with no cutoff below `least` or below those that are `raised`.
    /// Where it counts far, a search through all numbers is dear, so its own runs are tried.
    fn prove(
        &mut self,
        least: i128,
        raised: &FxHashMap<String, i128>,
        lemmas: &[Expression],
    ) -> Result<()> {
        let cutoff = |place: &Place| {
            raised.get(&place.counter.text).copied().unwrap_or(self.cutoff(place.counter, least))
        };
        let counts_far =
            self.prover.protocol.places.iter().any(|place| cutoff(place) > LAST_REFINEMENT);
        let program = self.prover.abstracted(cutoff, least);
        let wanted = Wanted { traces: counts_far, warnings: true, lemmas };
        let (answers, warnings) = match self.prover.ask(program, &self.open, wanted) {
            // A fault, like a failure, may come of counting too coarsely.
            Err(fault) if fault.diagnostic.kind == ErrorKind::Fault => {
                let real = counts_far.then(|| self.prover.concrete_fault(&fault, &self.open));
                return real.flatten().map_or(Ok(()), Err);
            }
            outcome => outcome?,
        };
        for warning in warnings.into_iter().filter(|one| SOUND_WARNINGS.contains(&one.code)) {
            if self.warnings.iter().all(|known| known.message != warning.message) {
                self.warnings.push(warning);
            }
        }
        for answer in answers {
            if answer.verdict != Verdict::Fails {
                self.settle(answer);
            } else if let Some(real) = self.prover.concrete_failure(&answer)? {
                self.settle(real);
            }
        }
        Ok(())
    }

    /// How many of each type the search for a failure allows, in the round of that cutoff.
    fn most_processes(&self, least: i128) -> i128 {
        let places = self.prover.protocol.places.iter();
        2 * places.map(|place| self.cutoff(place.counter, least)).fold(least, i128::max)
    }

    /// Settles what fails for some number of processes near the cutoffs.
    fn refute(&mut self, least: i128) -> Result<()> {
        let program = self.prover.exact(self.most_processes(least));
        let wanted = Wanted { traces: true, ..Wanted::default() };
        let (answers, _) = (self.prover.ask(program, &self.open, wanted))
            .map_err(|fault| self.prover.concrete_fault(&fault, &self.open).unwrap_or(fault))?;
        for answer in answers {
            match answer.verdict {
                Verdict::Fails => {
                    let concrete = self.prover.concrete_failure(&answer).ok().flatten();
                    self.settle(concrete.unwrap_or(answer));
                }
                // The depth that was searched speaks only of these numbers.
                Verdict::Unknown(_)
                    if self.prover.options.depth.is_none()
                        || self.prover.budget.check().is_err() =>
                {
                    self.settle(Answer { depth: None, ..answer })
                }
                _ => {}
            }
        }
        Ok(())
    }
}
