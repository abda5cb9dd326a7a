//! Verdicts for any number of processes: a proof by counting, or a run for some number.
//!
//! Counting up to a cutoff allows every run of every number, so what holds there holds for all.
//! It allows more, so a failure stands only once exact counting finds it too.

use rustc_hash::FxHashMap;

use super::advice;
use super::prover::{Prover, Result, Wanted, report};
use super::relations::Relations;
use crate::budget::Budget;
use crate::check::{Answer, CheckOptions, Refusal, Report, Verdict};
use crate::diagnostic::ErrorKind;
use crate::syntax::monitor::Monitor;
use crate::syntax::tree::{Expression, Name};
use crate::system::{Property, System, Warning};
use crate::typed::monitor::{Place, Protocol};

/// The least cutoff of each round.
const REFINEMENTS: [i128; 4] = [2, 4, 8, 16];

const LAST_REFINEMENT: i128 = REFINEMENTS[REFINEMENTS.len() - 1];

/// How far a check goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    Whole,
    /// Once a property fails, those that are still open may get no answer.
    FirstFailure,
}

pub fn check(
    system: &System,
    monitor: &Monitor,
    options: &CheckOptions,
    budget: &Budget,
) -> Result<Report> {
    check_to(Extent::Whole, system, monitor, options, budget)
}

pub fn check_to(
    extent: Extent,
    system: &System,
    monitor: &Monitor,
    options: &CheckOptions,
    budget: &Budget,
) -> Result<Report> {
    let protocol = Protocol::new(&system.source, monitor);
    let protocol = &protocol.map_err(|error| Refusal::new(error, &system.source))?;
    let prover = Prover { system, protocol, options, budget };
    if monitor.is_closed() {
        return prover.check_fixed();
    }
    let (open, others) = prover.selected()?;
    let answers = others.into_iter().map(|one| unknown(one, needs_numbers(monitor))).collect();
    let mut rounds = Rounds { prover, extent, open, answers, warnings: system.warnings.clone() };
    rounds.play()?;
    let Rounds { mut answers, warnings, .. } = rounds;
    answers.sort_by_key(|answer| answer.property.number);
    answers.iter_mut().for_each(|answer| _ = answer.trace.take_if(|_| options.no_traces));
    let reachable = options.count.then(|| Err(needs_numbers(monitor)));
    Ok(Report { reachable, ..report(answers, warnings) })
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
    extent: Extent,
    /// The properties that have no answer yet.
    open: Vec<&'a Property>,
    answers: Vec<Answer>,
    warnings: Vec<Warning>,
}

impl Rounds<'_> {
    fn play(&mut self) -> Result<()> {
        if self.extent == Extent::FirstFailure {
            // A failure is likely then, and a proof that counts far is slow to fail.
            self.refute(2 * REFINEMENTS[0])?;
        }
        let mut relations = None;
        for least in REFINEMENTS {
            self.prove(least, &FxHashMap::default(), &[])?;
            self.refute(2 * least)?;
            if self.open.is_empty() {
                return Ok(());
            }
            let relations = relations.get_or_insert_with(|| Relations::find(&self.prover));
            let raised = relations.cutoffs(|counter| self.cutoff(counter, least));
            if !raised.is_empty() {
                self.prove(least, &raised, &relations.lemmas(&self.prover.protocol.settled))?;
            }
        }
        // Exact counts of so many are dear, so they come last.
        let most = self.most_processes();
        if most > 2 * LAST_REFINEMENT {
            self.refute(most)?;
        }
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
        let is_last = self.extent == Extent::FirstFailure && answer.verdict == Verdict::Fails;
        self.open.retain(|property| !is_last && property.number != answer.property.number);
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
        advice::add_sound(&mut self.warnings, warnings);
        for answer in answers {
            if answer.verdict != Verdict::Fails {
                self.settle(answer);
            } else if let Some(real) = self.prover.concrete_failure(&answer)? {
                self.settle(real);
            }
        }
        Ok(())
    }

    /// How many of each type the search for a failure allows in the end.
    fn most_processes(&self) -> i128 {
        let places = self.prover.protocol.places.iter();
        2 * places.map(|place| self.cutoff(place.counter, LAST_REFINEMENT)).fold(0, i128::max)
    }

    /// Settles what fails with at most that many processes of each type.
    fn refute(&mut self, most: i128) -> Result<()> {
        let program = self.prover.exact(most);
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
