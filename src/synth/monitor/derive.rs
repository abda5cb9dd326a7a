//! The derivation from start to end, and what it tells the user.

use super::attempt::{Broken, Checker, Failure};
use super::candidates::{Candidates, StateVariables};
use super::search::{Choice, Outcome, Search};
use super::sites::{Site, sites};
use super::text::{Draft, spelled};
use crate::budget::Budget;
use crate::check::CheckOptions;
use crate::diagnostic::{Diagnostic, ErrorKind};
use crate::engine::audit::Audit;
use crate::syntax::monitor::{Monitor, parse_monitor};
use crate::synth::outcome::{
    Atomicity, Change, Conflict, Defeat, Result, Solution, Stop, SynthOptions, Synthesis,
};
use crate::system::System;
use crate::typed::monitor::{Protocol, RESULTS};

/// `constants` are the values that `monitor` was read with.
pub fn synthesize(
    system: &System,
    monitor: &Monitor,
    constants: &[(String, String)],
    options: &SynthOptions,
    budget: &Budget,
) -> Result<Synthesis, Diagnostic> {
    require_plain(monitor, options)?;
    let text = system.source.text();
    let (written, protocol) = (parse_monitor(text)?, &Protocol::new(&system.source, monitor)?);
    let (sites, variables) = (sites(&written), StateVariables::new(protocol, system));
    let candidates = &Vec::from_iter(sites.iter().map(|site| variables.candidates(site, budget)));
    let checker =
        &Checker { draft: Draft::new(text, &written, &sites, constants), protocol, budget };
    let search = Search { checker, candidates, failures: Vec::new() };
    Derivation { system, search, options }.outcome().or_else(Stop::into_outcome)
}

fn require_plain(monitor: &Monitor, options: &SynthOptions) -> Result<(), Diagnostic> {
    let (option, help) = match options {
        SynthOptions { repair: true, .. } => {
            ("--repair", "leave the doubtful assignments out, and `synth` derives them")
        }
        SynthOptions { atomicity: Atomicity::ReadWrite, .. } => (
            "--atomicity read-write",
            "`synskel export --to semaphores` splits its calls into steps",
        ),
        _ => return Ok(()),
    };
    Err(ErrorKind::Unsupported
        .at(monitor.name.span, format!("`{option}` is not for a monitor"))
        .help(help))
}

struct Derivation<'a> {
    system: &'a System,
    search: Search<'a>,
    options: &'a SynthOptions,
}

impl Derivation<'_> {
    fn outcome(&mut self) -> Result<Synthesis> {
        let results =
            self.system.properties.iter().find(|one| one.is_called(RESULTS)).map(|one| one.number);
        let candidates = self.search.candidates;
        let outcome =
            self.search.run(|failure| inevitable(failure, results, candidates).is_some())?;
        Ok(match outcome {
            Outcome::Found(choice) => Synthesis::Synthesized(self.solution(&choice)?),
            Outcome::Impossible => Synthesis::Unrealizable(self.conflict(results)?),
            Outcome::Exhausted => self.not_found("none of the assignments that it tries will do"),
            Outcome::GivenUp => self.not_found("the search for assignments was given up"),
        })
    }

    fn line(&self, site: &Site) -> usize {
        self.system.source.position(site.span).0
    }

    fn solution(&mut self, choice: &Choice) -> Result<Solution> {
        let (checker, chosen) = (self.search.checker, self.search.chosen(choice));
        let mut solution =
            Solution { program: checker.draft.completed(&chosen), ..Solution::default() };
        for (place, site) in
            checker.draft.sites.iter().enumerate().filter(|(it, _)| !chosen[*it].is_empty())
        {
            let (line, derived) = (self.line(site), spelled(chosen[place]));
            let rival = self.search.rival(choice, place)?.map(|rival| {
                format!(", the smallest of several: `{}` would do too", spelled(rival))
            });
            solution
                .notes
                .push(format!("line {line}: derived `{derived}`{}", rival.unwrap_or_default()));
            let [before, after] = checker.draft.change(site, &chosen);
            let line = self.system.source.position(site.conditional.span).0;
            solution.changes.push(Change { line, before, after: vec![after] });
        }
        solution.changes.dedup();
        if solution.changes.is_empty() {
            solution.notes.push(
                "no assignment is missing; `synskel export` writes the synch functions".into(),
            );
        } else {
            // It may show that the properties say less than their author meant.
            let unused = checker.unused_parts(&solution.program).into_iter();
            solution
                .notes
                .extend(unused.map(|(line, text)| format!("line {line}: in the result, {text}")));
        }
        let unchecked =
            checker.unchecked().into_iter().map(|number| &self.system.properties[number - 1]);
        solution.notes.extend(unchecked.map(|one| {
            format!("{} is not checked, as it needs a number of processes", one.title())
        }));
        solution.audit = self.options.audit.then(|| self.audit(&solution.program)).transpose()?;
        Ok(solution)
    }

    fn audit(&self, program: &str) -> Result<Audit> {
        let options = CheckOptions { audit: true, ..CheckOptions::default() };
        let report =
            self.search.checker.check(program, &[], options).map_err(|it| it.diagnostic)?;
        let audits = report
            .answers
            .into_iter()
            .map(|answer| answer.audit.ok_or_else(|| Stop::exhausted(self.search.checker.budget)));
        let audits = audits.collect::<Result<Vec<_>>>()?;
        Ok(audits.into_iter().find(|audit| *audit != Audit::Confirmed).unwrap_or(Audit::Confirmed))
    }

    /// From the last failure, whose run is found again in a text with the user's lines.
    fn conflict(&self, results: Option<usize>) -> Result<Conflict> {
        let Search { checker, candidates, failures } = &self.search;
        let last = failures
            .last()
            .and_then(|(choice, it)| Some((choice, inevitable(it, results, candidates)?)));
        let (choice, broken) = last.expect("the search ends at a conclusive failure");
        let mut property = self.system.properties[broken.property - 1].clone();
        if let Some(&site) = broken.passed.last().filter(|_| Some(broken.property) == results) {
            let obstacle = candidates[site].obstacle.clone().unwrap_or_default();
            property.text =
                format!("on line {}, {obstacle}", self.line(&checker.draft.sites[site]));
        }
        let text = checker.draft.completed(&self.search.chosen(choice));
        let answers = checker.with_few(&text).map_err(|it| it.diagnostic)?.answers;
        let trace = answers
            .into_iter()
            .find(|it| it.property.number == broken.property)
            .and_then(|it| it.trace);
        let defeat = trace.map(|trace| Defeat { property: Some(property.clone()), trace });
        let audit = self
            .options
            .audit
            .then(|| Audit::Unaudited("the second engine derives no assignments".into()));
        Ok(Conflict {
            properties: vec![property],
            is_minimal: Some(broken.property) == results,
            defeat,
            audit,
        })
    }

    fn not_found(&self, why: &str) -> Synthesis {
        let failures = Vec::from_iter(self.search.failures.iter().map(|(_, failure)| failure));
        let first = failures.first().map(|it| format!("; with the smallest, {}", it.text));
        let undecided = failures
            .iter()
            .skip(1)
            .find(|it| it.is_undecided)
            .map(|it| format!("; with others, {}", it.text));
        Synthesis::NotFound(format!(
            "{why}{}{}",
            first.unwrap_or_default(),
            undecided.unwrap_or_default()
        ))
    }
}

/// A run that every derivation has, because the named states leave no choice along it. It either
/// ends where no assignment helps, or all conditionals lead where they say and it breaks something
/// else. `results` is the number of the property that they do.
fn inevitable<'f>(
    failure: &'f Failure,
    results: Option<usize>,
    candidates: &[Candidates],
) -> Option<&'f Broken> {
    let are_forced = |sites: &[usize]| sites.iter().all(|&site| candidates[site].is_forced);
    match failure.broken.iter().find(|broken| Some(broken.property) == results) {
        Some(broken) => {
            let (&last, before) = broken.passed.split_last()?;
            (candidates[last].obstacle.is_some() && are_forced(before)).then_some(broken)
        }
        None => failure.broken.iter().find(|broken| are_forced(&broken.passed)),
    }
}
