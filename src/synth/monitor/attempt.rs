//! Checks a monitor with one candidate at each site, and says which sites a failure rests on.

use std::sync::Arc;

use super::candidates::Candidate;
use super::text::Draft;
use crate::budget::Budget;
use crate::check::monitor::Extent;
use crate::check::{Answer, CheckOptions, EngineKind, Refusal, Report, Verdict, monitor};
use crate::diagnostic::{ErrorKind, Source, WarningCode};
use crate::syntax::monitor::Monitor;
use crate::synth::outcome::{Result, Stop};
use crate::system::{PropertyKind, System, Trace};
use crate::typed::Notation;
use crate::typed::monitor::Protocol;

/// Most candidates fail with this many of each type, which is quick to find.
const FEW: &str = "2";

pub struct Failure {
    /// The same happens with any choice that agrees at these sites.
    pub sites: Vec<usize>,
    /// As in "`results` fails".
    pub text: String,
    pub is_undecided: bool,
    /// The invariants that few processes break, each by a shortest run.
    pub broken: Vec<Broken>,
}

pub struct Broken {
    /// Its number.
    pub property: usize,
    /// The sites that the run passes, in order.
    pub passed: Vec<usize>,
}

pub struct Checker<'a> {
    pub draft: Draft<'a>,
    /// That of the monitor as it was given.
    pub protocol: &'a Protocol<'a>,
    pub budget: &'a Budget,
}

impl Checker<'_> {
    /// `None` if the monitor passes.
    pub fn failure(&self, chosen: &[&Candidate]) -> Result<Option<Failure>> {
        let (text, lines) = self.draft.spread(chosen);
        let failure = self.judged(self.with_few(&text), &lines)?;
        if failure.is_some() || self.protocol.monitor.is_closed() {
            return Ok(failure);
        }
        let failure = self.judged(self.check(&text, &[], CheckOptions::default()), &lines)?;
        Ok(failure.map(|failure| Failure { broken: Vec::new(), ..failure }))
    }

    /// With few processes of each type that has no number.
    pub fn with_few(&self, text: &str) -> Result<Report, Refusal> {
        let open = self.protocol.monitor.types.iter().filter(|one| one.number.is_none());
        let numbers = Vec::from_iter(open.map(|one| (&one.name.text[..], FEW)));
        self.check(
            text,
            &numbers,
            CheckOptions { engines: vec![EngineKind::Bdd], ..CheckOptions::default() },
        )
    }

    /// Decides the properties that the monitor, as it was given, can be checked for.
    pub fn check(
        &self,
        text: &str,
        numbers: &[(&str, &str)],
        options: CheckOptions,
    ) -> Result<Report, Refusal> {
        let (system, derived) = read(text, numbers)?;
        let unchecked = self.unchecked();
        let numbers = (1..=system.properties.len()).filter(|number| !unchecked.contains(number));
        let properties = numbers.map(|number| number.to_string()).collect();
        let options = CheckOptions { properties, ..options };
        monitor::check_to(Extent::FirstFailure, &system, &derived, &options, self.budget)
    }

    /// The line of each conditional or action of `text` that is never used, and what to say of it.
    pub fn unused_parts(&self, text: &str) -> Vec<(usize, String)> {
        let Ok((system, derived)) = read(text, &[]) else { return Vec::new() };
        let report = monitor::check(&system, &derived, &CheckOptions::default(), self.budget);
        let warnings = report.into_iter().flat_map(|report| report.warnings);
        let unused = warnings.filter(|it| it.code == WarningCode::DeadArc).map(|it| it.message);
        unused.filter_map(|it| Some((system.source.position(it.span?).0, it.text))).collect()
    }

    /// The numbers of the properties that need numbers of processes, where some are not given.
    pub fn unchecked(&self) -> Vec<usize> {
        let claims =
            (1..).zip(self.protocol.claims()).filter(|_| !self.protocol.monitor.is_closed());
        claims.filter(|(_, claim)| !claim.is_countable).map(|(number, _)| number).collect()
    }

    /// `lines` has the line of each site.
    fn judged(&self, outcome: Result<Report, Refusal>, lines: &[usize]) -> Result<Option<Failure>> {
        self.budget.check()?;
        let report = match outcome {
            Ok(report) => report,
            Err(refusal) if refusal.diagnostic.kind == ErrorKind::OverBudget => {
                return Err(Stop::exhausted(self.budget));
            }
            Err(refusal) => return Ok(Some(of_refusal(refusal, lines))),
        };
        let failed = report.answers.iter().filter(|answer| answer.verdict == Verdict::Fails);
        let run_of = |answer: &Answer| {
            let run =
                answer.trace.as_ref().filter(|_| answer.property.kind() == PropertyKind::Invariant);
            run.map(|run| passed(run, lines))
        };
        let sites = |answer: &Answer| run_of(answer).map_or((0..lines.len()).collect(), as_set);
        if let Some(answer) = failed.clone().min_by_key(|answer| sites(answer).len()) {
            let broken = failed.filter_map(|it| {
                Some(Broken { property: it.property.number, passed: run_of(it)? })
            });
            let text = format!("{} fails", answer.property.title());
            return Ok(Some(Failure {
                sites: sites(answer),
                text,
                is_undecided: false,
                broken: broken.collect(),
            }));
        }
        Ok(report.answers.iter().find_map(|answer| {
            let Verdict::Unknown(reason) = &answer.verdict else { return None };
            let text = format!("{} is undecided ({reason})", answer.property.title());
            Some(Failure {
                sites: (0..lines.len()).collect(),
                text,
                is_undecided: true,
                broken: Vec::new(),
            })
        }))
    }
}

fn read(text: &str, numbers: &[(&str, &str)]) -> Result<(System, Arc<Monitor>), Refusal> {
    let source = Source::new("derived.skel", text);
    match monitor::read(&source, numbers).map_err(|error| Refusal::new(error, &source))? {
        (system, Notation::Monitor(derived, _)) => Ok((system, derived)),
        _ => unreachable!("a monitor is read as one"),
    }
}

/// The step that faults is not in the run, so the place of the fault tells its site.
fn of_refusal(Refusal { diagnostic, source, trace }: Refusal, lines: &[usize]) -> Failure {
    let sites = match trace.zip(diagnostic.message.span) {
        Some((run, span)) => {
            let own = lines.iter().rposition(|&line| line <= source.position(span).0);
            as_set(passed(&run, lines).into_iter().chain(own).collect())
        }
        None => (0..lines.len()).collect(),
    };
    Failure { sites, text: diagnostic.message.text, is_undecided: false, broken: Vec::new() }
}

fn passed(run: &Trace, lines: &[usize]) -> Vec<usize> {
    run.steps().iter().filter_map(|step| lines.binary_search(&step.line?).ok()).collect()
}

fn as_set(mut sites: Vec<usize>) -> Vec<usize> {
    sites.sort_unstable();
    sites.dedup();
    sites
}
