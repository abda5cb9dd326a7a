//! Puts a sentinel into the file, reads that back and checks it: first with few clients.
//!
//! A run with few clients is a run with many, of which the rest stay idle. So what fails with few
//! fails with many, unless it is a deadlock, is about what is possible, or the design counts on all
//! its clients.

use super::formulas::needs_all_clients;
use super::template::Template;
use super::write::Candidate;
use crate::budget::Budget;
use crate::check::sentinel::{check, may_hold_back, read};
use crate::check::{CheckOptions, Refusal, Report, Verdict};
use crate::diagnostic::{Diagnostic, Source, Span, WarningCode};
use crate::syntax::skel::Part;
use crate::syntax::splice::spliced;
use crate::syntax::synchronizer::Design;
use crate::syntax::tree::Form;
use crate::synth::outcome::{Result, Solution, Stop};
use crate::system::{Origin, Property, Question, System};
use crate::typed::Notation;
use crate::typed::sentinel::Layout;

/// The numbers of clients in a class that are tried before the real ones.
const FEW_CLIENTS: [usize; 2] = [1, 2];

/// With so few clients in all, counting them saves nothing, unless they share a queue or all
/// are of one class with parameters.
const MOST_UNCOUNTED: usize = 4;

#[derive(Clone)]
pub struct Trial<'a> {
    /// Of the design without its sentinel.
    pub layout: &'a Layout<'a>,
    /// The place of the sentinel in the text, which may be empty.
    pub gap: Span,
    /// The properties that must hold.
    pub required: Vec<Property>,
    pub budget: &'a Budget,
}

pub struct Failure {
    pub reason: String,
    pub cause: Cause,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Cause {
    Fault,
    /// Nothing fails but what must happen at last.
    Starvation,
    Other,
}

/// A file with a sentinel, as it was read back.
pub struct Written {
    pub solution: Solution,
    pub system: System,
    pub design: Design,
    pub template: Template,
}

impl Trial<'_> {
    /// The designs with at most so many clients in each class as are few, if that is fewer.
    pub fn smaller_designs(&self) -> Vec<Design> {
        let layout = self.layout;
        let is_smaller = |&most: &usize| layout.classes.iter().any(|class| class.size > most);
        let with_at_most = |most: usize| {
            let mut design = layout.design.clone();
            for (class, laid_out) in design.synchronizer.classes.iter_mut().zip(&layout.classes) {
                class.clients.form = Form::Integer(laid_out.size.min(most) as u64);
            }
            design
        };
        let sizes = FEW_CLIENTS.into_iter().filter(|_| !needs_all_clients(layout));
        sizes.filter(is_smaller).map(with_at_most).collect()
    }

    /// Gives the file if it passes `check` at the size that was asked for.
    pub fn judge(&self, template: &Template) -> Result<Result<Written, Failure>> {
        let carried = Vec::from_iter(self.required.iter().filter(|one| self.fails_with_more(one)));
        for design in self.smaller_designs().iter().filter(|_| !carried.is_empty()) {
            // What cannot be written is reported for the real size.
            let Ok(written) = self.written(template, design) else { continue };
            if let Some(failure) = failure(&written, &self.check(&written, &carried, false)) {
                return Ok(Err(failure));
            }
        }
        let failed = |reason| Ok(Err(Failure { reason, cause: Cause::Other }));
        let written = match self.written(template, self.layout.design) {
            Ok(written) => written,
            Err(error) => return failed(format!("cannot be written: {error}")),
        };
        let report = self.check(&written, &Vec::from_iter(&self.required), false);
        if let Some(failure) = failure(&written, &report) {
            return Ok(Err(failure));
        }
        let report = report.ok().filter(Report::is_complete).ok_or(Stop::exhausted(self.budget))?;
        let is_doubt = |code| {
            use WarningCode::{DeadEnd, NoInitialState, Unexplored, UnfairStates};
            matches!(code, DeadEnd | NoInitialState | Unexplored | UnfairStates)
        };
        match report.warnings.iter().find(|one| is_doubt(one.code)) {
            Some(warning) => failed(format!("may pass emptily: {}", warning.message())),
            None => Ok(Ok(written)),
        }
    }

    /// Whether a failure of `property` carries over to more clients.
    fn fails_with_more(&self, property: &Property) -> bool {
        property.number <= self.layout.design.synchronizer.statements.len()
            || property.origin != Origin::DeadlockFreedom
                && matches!(property.question, Question::Ltl(_) | Question::Invariant(..))
    }

    /// The input with that sentinel, and with the constants and the clients that `design` has.
    pub fn written(&self, template: &Template, design: &Design) -> Result<Written, Diagnostic> {
        let source = self.layout.source;
        let Candidate { text, notes, auxiliary } =
            template.candidate(&Layout::new(source, design)?);
        let lead = if self.gap.range().is_empty() { "\n\n" } else { "" };
        let mut edits = vec![(self.gap, format!("{lead}{text}"))];
        for part in &design.surroundings.parts {
            if let Part::Constants(constants) = part {
                edits.extend(constants.iter().map(|one| (one.value.span, one.value.to_string())));
            }
        }
        let sizes = design.synchronizer.classes.iter().zip(&self.layout.classes);
        let resized = sizes.filter(|(new, old)| new.clients != old.declared.clients);
        edits.extend(resized.map(|(new, _)| (new.clients.span, new.clients.to_string())));
        let edits = edits.into_iter().map(|(span, new)| (span.range(), new));
        let program = spliced(source.text(), edits.collect());
        let (system, notation) = read(&Source::new("the synthesized sentinel", &program), &[])?;
        let Notation::Synchronizer(design, _) = notation else { unreachable!("it is a design") };
        let solution = Solution { program, auxiliary, notes, ..Solution::default() };
        Ok(Written { solution, system, design: Design::clone(&design), template: template.clone() })
    }

    pub fn check(
        &self,
        Written { system, design, .. }: &Written,
        properties: &[&Property],
        with_traces: bool,
    ) -> Result<Report, Refusal> {
        let options = CheckOptions {
            properties: properties.iter().map(|one| one.number.to_string()).collect(),
            no_traces: !with_traces,
            ..CheckOptions::default()
        };
        let is_small = |Layout { classes, .. }: Layout| {
            classes.iter().map(|class| class.size).sum::<usize>() <= MOST_UNCOUNTED
                && classes.iter().all(|class| class.size == 1 || !class.shares_queue())
                && classes
                    .iter()
                    .all(|it| it.size < MOST_UNCOUNTED || it.declared.parameters.is_empty())
        };
        if !Layout::new(&system.source, design).is_ok_and(is_small) {
            return check(system, design, &options, self.budget);
        }
        // Counting the states explores them all, which settles whether all of them are fair.
        let count = system.skeleton.as_ref().is_some_and(|skeleton| skeleton.has_assumptions);
        crate::check::check(system, &CheckOptions { count, ..options }, self.budget)
    }

    pub fn holds_back(&self, Written { system, design, .. }: &Written) -> bool {
        may_hold_back(&system.source, design, self.budget)
    }
}

fn failure(written: &Written, checked: &Result<Report, Refusal>) -> Option<Failure> {
    let report = match checked {
        Ok(report) => report,
        Err(refusal) => {
            let reason = format!("reaches a fault: {}", refusal.diagnostic);
            return Some(Failure { reason, cause: Cause::Fault });
        }
    };
    let failed = report.answers.iter().filter(|one| one.verdict == Verdict::Fails);
    let failed = Vec::from_iter(failed.map(|answer| &answer.property));
    let is_liveness = |property: &&Property| match property.question {
        Question::Ltl(formula) => !written.system.vocabulary.formulas.is_safety(formula),
        Question::Ctl(_) => {
            property.is_stated() && property.number > written.design.synchronizer.statements.len()
        }
        _ => false,
    };
    let reason = format!("breaks `{}`", failed.first()?.label());
    let cause = if failed.iter().all(is_liveness) { Cause::Starvation } else { Cause::Other };
    Some(Failure { reason, cause })
}
