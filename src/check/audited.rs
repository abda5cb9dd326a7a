//! Holds the answers of a report against those of the second engine.

use super::{Answer, Delay, Report, Verdict};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::engine::audit::{self, Audit, Kripke};
use crate::system::{Question, System};

/// Marks all that is decided with what became of its audit.
pub fn audit(model: &System, report: &mut Report, budget: &Budget) -> Result<()> {
    if decided(report).next().is_none() && !matches!(report.reachable, Some(Ok(_))) {
        return Ok(());
    }
    let audited = || Kripke::with(model, budget, |kripke| mark(model, report, Ok(kripke)));
    audit::within(budget, audited).unwrap_or_else(|reason| mark(model, report, Err(reason)))
}

/// Whether the second engine finds that no run faults and that every property holds.
pub fn is_correct(model: &System, budget: &Budget) -> audit::Result<bool> {
    let is_correct = |kripke: &Kripke| {
        for property in &model.properties {
            if !kripke.avoids(&property.runtime_checks)?
                || verdict(kripke, property.question)? == Verdict::Fails
            {
                return Ok(false);
            }
        }
        kripke.avoids(&model.runtime_checks)
    };
    audit::within(budget, || Kripke::with(model, budget, is_correct)?)
}

fn decided(report: &mut Report) -> impl Iterator<Item = &mut Answer> {
    report.answers.iter_mut().filter(|answer| !matches!(answer.verdict, Verdict::Unknown(_)))
}

fn mark(model: &System, report: &mut Report, kripke: audit::Result<&Kripke>) -> Result<()> {
    let is_faultless = kripke.and_then(|kripke| kripke.avoids(&model.runtime_checks));
    Audit::of(is_faultless, "no run reaches a fault")?;
    let kripke = is_faultless.and(kripke);
    if let Some(Ok(count)) = &report.reachable {
        let agrees = kripke.map(|kripke| kripke.count() == count.to_string());
        report.reachable_audit = Some(Audit::of(agrees, &format!("{count} states are reachable"))?);
    }
    for answer in decided(report) {
        let property = &model.properties[answer.property.number - 1];
        let agrees = kripke.and_then(|kripke| {
            Ok(kripke.avoids(&property.runtime_checks)?
                && verdict(kripke, property.question)? == answer.verdict)
        });
        let found = match answer.verdict {
            Verdict::Holds => "holds",
            Verdict::Fails => "fails",
            _ => "has another value",
        };
        answer.audit =
            Some(Audit::of(agrees, &format!("property `{}` {found}", property.label()))?);
    }
    Ok(())
}

fn verdict(kripke: &Kripke, question: Question) -> audit::Result<Verdict> {
    let truth = |holds| if holds { Verdict::Holds } else { Verdict::Fails };
    let value = |steps: Option<u64>| Verdict::Value(steps.map_or(Delay::Infinity, Delay::Steps));
    Ok(match question {
        Question::Ctl(formula) => truth(kripke.satisfies_ctl(formula)?),
        Question::Ltl(formula) => truth(kripke.satisfies_ltl(formula)?),
        Question::Invariant(condition, point) => truth(kripke.always(condition, point)?),
        Question::LeastDelay(from, to) => value(kripke.least_delay(from, to)?),
        Question::MostDelay(from, to) if kripke.is_ever(from)? && kripke.is_ever(to)? => {
            value(kripke.most_delay(from, to)?)
        }
        Question::MostDelay(..) => Verdict::Value(Delay::Undefined),
        Question::Psl => Verdict::Unknown(String::new()),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{CheckOptions, ErrorKind, Limits};

    const DIAL: &str = "MODULE main IVAR up : boolean; VAR n : 0..3;
        ASSIGN init(n) := 0; next(n) := up ? (n + 1) mod 4 : n;
        TRANS next(n) != 3 JUSTICE up | n = 2 ";

    /// The error, when the first engine loses a part of the model as a wrong reduction would.
    fn caught(claim: &str, plant: fn(&mut System)) -> Option<String> {
        let model = crate::Model::from_smv(&format!("{DIAL}{claim}")).unwrap().system;
        let mut reduced = model.clone();
        plant(&mut reduced);
        let options = CheckOptions { count: true, ..Default::default() };
        let mut report =
            crate::check::check(&reduced, &options, &Budget::new(&Limits::default())).unwrap();
        let error = audit(&model, &mut report, &Budget::new(&Limits::default())).err()?;
        assert_eq!(error.kind, ErrorKind::Disagreement);
        Some(error.to_string())
    }

    #[test]
    fn a_planted_fault_is_caught() {
        let unfair: fn(&mut System) = |model| model.justice.clear();
        assert_eq!(caught("CTLSPEC AF n = 2", |_| {}), None);
        assert!(caught("CTLSPEC AF n = 2", unfair).unwrap().ends_with("`1` fails"));
        assert!(caught("CTLSPEC EG n = 0", unfair).unwrap().ends_with("`1` holds"));
        assert!(caught("LTLSPEC F G n = 2", unfair).unwrap().ends_with("`1` fails"));
        let loose = caught("", |model| model.transitions.clear());
        assert!(loose.unwrap().ends_with("4 states are reachable"));
        let blind = caught("INVARSPEC 4 / (2 - n) > 0 | 1 / n > 9", |model| {
            model.properties[0].runtime_checks.clear();
        });
        assert!(blind.is_some());
    }
}
