//! The report of a check, read off its board once the engines are done.

use rustc_hash::FxHashSet;

use super::answer::{Answer, Refusal, Report, Verdict};
use super::board::{Board, Finding, Notes};
use super::order_file::write_order;
use super::tasks::Purpose;
use crate::budget::{Budget, OverBudget};
use crate::diagnostic::{Message, WarningCode};
use crate::engine::EngineKind;
use crate::engine::diagrams::default_order;
use crate::system::Warning;

impl Board<'_> {
    pub fn take_report(&self, budget: &Budget) -> Result<Report, Refusal> {
        let (plan, ended) = (&self.plan, budget.check().err());
        let Notes { findings, order, depths } = self.take_notes();
        let first_order = || budget.enforce(|| default_order(&plan.problem)).unwrap_or_default();
        let mut report = Report {
            reachable_audit: None,
            answers: Vec::new(),
            reachable: None,
            warnings: [&plan.system().warnings[..], &plan.warnings].concat(),
            order: write_order(&order.unwrap_or_else(first_order), &plan.system().vocabulary),
        };
        let limit = ended.unwrap_or(OverBudget::Memory);
        // Why faults are not ruled out, if they are not.
        let mut doubt = None;
        for ((purpose, finding), depth) in plan.purposes.iter().zip(findings).zip(depths) {
            let finding = match finding {
                Some(Finding::GivenUp(reason)) if ended.is_none() => Finding::Undecided(reason),
                Some(Finding::GivenUp(_)) | None => Finding::Undecided(limit.to_string()),
                Some(finding) => finding,
            };
            match (purpose, finding) {
                (_, Finding::Fault(diagnostic, trace)) => {
                    let source = plan.system().source.clone();
                    return Err(Refusal { diagnostic, source, trace: Some(trace) });
                }
                (Purpose::Faults(_), Finding::Undecided(reason)) => {
                    doubt = Some(format!("{reason} before faults were ruled out"))
                }
                (_, finding) => self.enter(&mut report, purpose, doubted(finding, &doubt), depth),
            }
        }
        let doubt = doubt.filter(|_| report.has_failure());
        report.warnings.extend(doubt.map(faults_not_ruled_out));
        self.tidy_vacuity(&mut report, limit);
        Ok(report)
    }

    fn enter(&self, report: &mut Report, purpose: &Purpose, finding: Finding, depth: Option<u64>) {
        let holds = |answer: &Answer| answer.verdict == Verdict::Holds;
        match (purpose, finding) {
            (_, Finding::Answer(answer)) => report.answers.push(*answer),
            (Purpose::Property { property, .. }, Finding::Undecided(reason)) => report
                .answers
                .push(Answer { depth, ..Answer::new(property, Verdict::Unknown(reason)) }),
            (Purpose::Count, Finding::Count(states)) => report.reachable = Some(Ok(states)),
            (Purpose::Count, Finding::Undecided(reason)) => report.reachable = Some(Err(reason)),
            (_, Finding::Warnings(found)) => report.warnings.extend(found),
            (Purpose::Sanity, _) if report.answers.iter().any(holds) => {
                report.warnings.push(self.unexplored())
            }
            _ => {}
        }
    }

    fn unexplored(&self) -> Warning {
        let has_diagrams = self.plan.runners.iter().any(|runner| runner.kind == EngineKind::Bdd);
        let (cause, help) = if has_diagrams {
            (
                "takes longer than the verdicts did",
                "`--count` explores every state, and so settles it",
            )
        } else {
            ("needs the engine `bdd`", "`--engine` may be given more than once")
        };
        let text = format!("dead ends and unfair states are not ruled out, as that {cause}");
        Warning::new(WarningCode::Unexplored, Message::new(None, text).help(help))
    }

    fn tidy_vacuity(&self, report: &mut Report, limit: OverBudget) {
        // Each instance of a module finds the same part.
        let mut vacuous = FxHashSet::default();
        report
            .warnings
            .retain(|one| one.code != WarningCode::Vacuous || vacuous.insert(one.message.span));
        let is_open = self.plan.purposes.iter().zip(&self.settled).any(|(purpose, settled)| {
            !settled.is_raised()
                && matches!(purpose, Purpose::Vacuity { .. } | Purpose::Coverage(_))
        });
        if self.plan.options.vacuity && is_open {
            let message = Message::new(None, format!("{limit} before vacuity was ruled out"));
            report.warnings.push(Warning::new(WarningCode::Unexplored, message));
        }
    }
}

/// Until faults are ruled out, only a failure stands: whichever is there, the model is wrong.
fn doubted(finding: Finding, doubt: &Option<String>) -> Finding {
    match (&finding, doubt) {
        (Finding::Answer(answer), _) if answer.verdict == Verdict::Fails => finding,
        (_, Some(reason)) => Finding::Undecided(reason.clone()),
        (_, None) => finding,
    }
}

fn faults_not_ruled_out(reason: String) -> Warning {
    let help =
        "a fault that some run reaches would be an error, and stand in place of the verdicts";
    let message = Message::new(None, format!("a property fails, but {reason}")).help(help);
    Warning::new(WarningCode::FaultsNotRuledOut, message)
}
