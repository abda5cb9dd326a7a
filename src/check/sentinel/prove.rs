//! The verdicts on a sentinel, from models that count its clients.
//!
//! What holds of a model with more runs than the clients have is proved. A failure stands in the
//! model that knows all but their names, and its run is replayed with real clients.

use fixedbitset::FixedBitSet;

use super::lift::{Casting, Lifter};
use super::system::system_and_program;
use crate::budget::Budget;
use crate::check::evidence::Evidence;
use crate::check::{self, Answer, CheckOptions, EngineKind, Refusal, Report, Verdict};
use crate::diagnostic::WarningCode;
use crate::syntax::synchronizer::Design;
use crate::system::{Property, PropertyKind, Shown, System, Trace, View, Warning};
use crate::typed::sentinel::{Layout, Need, Precision};

/// The polls of the budget that a proof for any number is worth.
const EFFORT: usize = 4_000;

const ANY_NUMBER: &str = "  (for any number)";

type Result<T> = std::result::Result<T, Refusal>;

/// Like [`check::check`], for the `system` of a `design` that has a sentinel.
pub fn check(
    system: &System,
    design: &Design,
    options: &CheckOptions,
    budget: &Budget,
) -> Result<Report> {
    let refusal = |diagnostic| Refusal::new(diagnostic, &system.source);
    let layout = Layout::new(&system.source, design).map_err(refusal)?;
    let properties = system.select(&options.properties).map_err(refusal)?;
    let mut prover = Prover::new(system, &layout, options, budget);
    // These speak of the states, the steps or the variables of the exact model.
    if options.count || options.witness || options.depth.is_some() || options.order.is_some() {
        return prover.exactly(&Vec::from_iter(properties.iter().map(|it| it.number)));
    }
    let (groups, mut exact) = by_need(&layout, &properties);
    for (need, numbers) in groups {
        exact.extend(prover.count(&need, numbers)?);
    }
    let mut order = String::new();
    if !exact.is_empty() {
        let report = prover.exactly(&exact)?;
        order.clone_from(&report.order);
        prover.keep(report);
    }
    let Prover { mut answers, warnings, general, .. } = prover;
    answers.sort_by_key(|answer| answer.property.number);
    for answer in answers.iter_mut().filter(|it| general.contains(&it.property.number)) {
        answer.property.text += ANY_NUMBER;
    }
    Ok(Report { answers, reachable: None, reachable_audit: None, warnings, order })
}

/// Whether every property is proved for any number of clients, who then reach no fault.
pub fn holds_for_any_number(system: &System, layout: &Layout, budget: &Budget) -> bool {
    let options = CheckOptions::default();
    let prover = Prover::new(system, layout, &options, budget);
    let (groups, exact) = by_need(layout, &Vec::from_iter(&system.properties));
    let is_proved = |(need, numbers): &(Need, Vec<usize>)| {
        prover.for_any_number(need, numbers).is_some_and(|it| it.answers.len() == numbers.len())
    };
    exact.is_empty() && groups.iter().all(is_proved)
}

/// The numbers of the properties that share a counted model, and of those that have none.
fn by_need(layout: &Layout, properties: &[&Property]) -> (Vec<(Need, Vec<usize>)>, Vec<usize>) {
    let (mut groups, mut exact) = (Vec::<(Need, Vec<usize>)>::new(), Vec::new());
    for &&Property { number, .. } in properties {
        match layout.need(number) {
            None => exact.push(number),
            Some(need) => match groups.iter_mut().find(|(other, _)| *other == need) {
                Some((_, numbers)) => numbers.push(number),
                None => groups.push((need, vec![number])),
            },
        }
    }
    groups.sort_by_key(|(need, _)| need.clients());
    (groups, exact)
}

struct Prover<'a> {
    system: &'a System,
    layout: &'a Layout<'a>,
    options: &'a CheckOptions,
    budget: &'a Budget,
    answers: Vec<Answer>,
    warnings: Vec<Warning>,
    /// The numbers of the properties that hold for any number of clients.
    general: Vec<usize>,
}

/// The system of a counted model, unless a limit is reached.
fn lowered(layout: &Layout, budget: &Budget) -> Option<System> {
    let (system, _) = budget.enforce(|| system_and_program(layout)).ok()?.ok()?;
    Some(System { warnings: Vec::new(), ..system })
}

impl<'a> Prover<'a> {
    fn new(
        system: &'a System,
        layout: &'a Layout,
        options: &'a CheckOptions,
        budget: &'a Budget,
    ) -> Self {
        let (answers, warnings, general) = (Vec::new(), system.warnings.clone(), Vec::new());
        Prover { system, layout, options, budget, answers, warnings, general }
    }

    /// With the properties named, nothing is said of arcs that never fire, which the user never wrote.
    fn asking(&self, numbers: &[usize]) -> CheckOptions {
        let properties = numbers.iter().map(usize::to_string).collect();
        CheckOptions { properties, early_answers: None, ..self.options.clone() }
    }

    fn property(&self, number: usize) -> &'a Property {
        let mut properties = self.system.properties.iter();
        properties.find(|property| property.number == number).expect("it was selected")
    }

    fn exactly(&self, numbers: &[usize]) -> Result<Report> {
        check::check(self.system, &self.asking(numbers), self.budget)
    }

    fn keep(&mut self, Report { answers, warnings, .. }: Report) {
        for answer in answers {
            let property = self.property(answer.property.number).clone();
            self.answers.push(Answer { property, ..answer });
        }
        for warning in warnings {
            let is_same = |it: &Warning| {
                it.message() == warning.message() && it.message.span == warning.message.span
            };
            if !self.warnings.iter().any(is_same) {
                self.warnings.push(warning);
            }
        }
    }

    /// Answers the `open` properties, and gives those back that only the exact model can.
    fn count(&mut self, need: &Need, mut open: Vec<usize>) -> Result<Vec<usize>> {
        // A model with more runs would hide that assumptions leave none, or that a part is vacuous.
        let is_thorough =
            self.options.vacuity || self.options.audit || self.layout.has_assumptions();
        if let Some(proved) = self.for_any_number(need, &open) {
            self.general.extend(proved.answers.iter().map(|answer| answer.property.number));
            if !is_thorough {
                self.settle(&mut open, proved);
            }
        }
        for precision in self.layout.precisions(need) {
            let counted = &self.layout.counted(need, precision, &open);
            let report = match precision {
                _ if open.is_empty() => None,
                Precision::Whole => self.decided(counted, &open)?,
                _ if self.options.vacuity => None,
                _ => self.by_heads(counted, &open),
            };
            report.into_iter().for_each(|report| self.settle(&mut open, report));
        }
        Ok(open)
    }

    fn settle(&mut self, open: &mut Vec<usize>, report: Report) {
        open.retain(|&number| report.answers.iter().all(|it| it.property.number != number));
        self.keep(report);
    }

    fn for_any_number(&self, need: &Need, numbers: &[usize]) -> Option<Report> {
        let engines = &self.options.engines;
        if !engines.is_empty() && !engines.contains(&EngineKind::Bdd) {
            return None;
        }
        let precision = self.layout.for_any_number(need)?;
        let attempt = |numbers: &[usize]| {
            let options = CheckOptions {
                engines: vec![EngineKind::Bdd],
                audit: false,
                vacuity: false,
                ..self.asking(numbers)
            };
            let counted = self.layout.counted(need, precision, numbers);
            self.proved(&counted, options, &self.budget.with_effort(EFFORT))
        };
        // The fault may be that of one property, which reads a count beyond the cutoff.
        attempt(numbers).or_else(|| {
            let mut alone = numbers.chunks(1).filter(|_| numbers.len() > 1).rev().map(attempt);
            let mut report = alone.next()??;
            for Report { answers, warnings, .. } in alone.flatten() {
                report.answers.extend(answers);
                report.warnings.extend(warnings);
            }
            Some(report)
        })
    }

    /// What holds of a model with more runs. `None` if it has a fault, which may be its own.
    fn proved(&self, counted: &Layout, options: CheckOptions, budget: &Budget) -> Option<Report> {
        let options = CheckOptions { no_traces: true, ..options };
        let system = lowered(counted, self.budget)?;
        let mut report = budget.enforce(|| check::check(&system, &options, budget)).ok()?.ok()?;
        report.answers.retain(|answer| answer.verdict == Verdict::Holds);
        report.warnings.retain(|warning| warning.code == WarningCode::Vacuous);
        Some(report)
    }

    /// What holds where only the heads of the queues are known, and what fails there by a run that
    /// real clients can make. One run does not show that of CTL.
    fn by_heads(&self, layout: &Layout, numbers: &[usize]) -> Option<Report> {
        let counted = &lowered(layout, self.budget)?;
        let lifter = Lifter { layout, counted, exact: self.system, budget: self.budget };
        let options =
            CheckOptions { shown: Shown::Variables, no_traces: false, ..self.asking(numbers) };
        let mut report = check::check(counted, &options, self.budget).ok()?;
        let stands = |answer: Answer| match (&answer.verdict, &answer.trace, answer.property.kind())
        {
            (Verdict::Holds, ..) => Some(answer),
            (Verdict::Fails, Some(_), PropertyKind::Invariant | PropertyKind::Ltl) => {
                let real = self.with_real_run(&lifter, answer)?;
                Some(Answer { trace: real.trace.filter(|_| !self.options.no_traces), ..real })
            }
            _ => None,
        };
        report.answers = report.answers.into_iter().filter_map(stands).collect();
        report.warnings.retain(|warning| warning.code == WarningCode::Vacuous);
        Some(report)
    }

    /// The answers of the whole counted model, but for those whose run is not replayed.
    fn decided(&self, layout: &Layout, numbers: &[usize]) -> Result<Option<Report>> {
        let Some(counted) = &lowered(layout, self.budget) else { return Ok(None) };
        let lifter = Lifter { layout, counted, exact: self.system, budget: self.budget };
        let options = CheckOptions { shown: Shown::Variables, ..self.asking(numbers) };
        let mut report = match check::check(counted, &options, self.budget) {
            Ok(report) => report,
            Err(refusal) => {
                return self.real_fault(&lifter, refusal, numbers).map_or(Ok(None), Err);
            }
        };
        let answers = report.answers.into_iter();
        report.answers = answers.filter_map(|answer| self.with_real_run(&lifter, answer)).collect();
        for warning in &mut report.warnings {
            let run =
                warning.trace.take().and_then(|it| lifter.lift(&it, Casting::First, |_| true));
            warning.trace = run.map(|run| run.trace(&View::plain(self.system), self.system));
        }
        Ok(Some(report))
    }

    fn real_fault(&self, lifter: &Lifter, counted: Refusal, numbers: &[usize]) -> Option<Refusal> {
        let system = self.system;
        let stated = numbers.iter().flat_map(|number| &self.property(*number).runtime_checks);
        let checks = Vec::from_iter(system.runtime_checks.iter().chain(stated).cloned());
        let run = lifter.lift(counted.trace.as_ref()?, Casting::First, |_| true)?;
        let (diagnostic, trace) = run.first_fault(system, &checks)?;
        Some(Refusal { diagnostic, trace: Some(trace), ..counted })
    }

    fn with_real_run(&self, lifter: &Lifter, mut answer: Answer) -> Option<Answer> {
        let Some(counted) = answer.trace.take() else { return Some(answer) };
        let (system, property) = (self.system, self.property(answer.property.number));
        let refutes = |run: &Evidence| run.refutes(system, property.question, &system.vocabulary);
        let (casting, run) = [Casting::First, Casting::InTurn]
            .into_iter()
            .find_map(|casting| Some((casting, lifter.lift(&counted, casting, refutes)?)))?;
        let mut cone = FixedBitSet::with_capacity(system.vocabulary.variables.len());
        cone.insert_range(..);
        let view = View::about(system, property, &cone, self.options.shown);
        let real =
            |trace: &Trace| Some(lifter.lift(trace, casting, |_| true)?.trace(&view, system));
        for branch in answer.explanation.iter_mut().flat_map(|it| &mut it.branches) {
            branch.trace = real(&branch.trace)?;
        }
        Some(Answer { trace: Some(run.trace(&view, system)), ..answer })
    }
}
