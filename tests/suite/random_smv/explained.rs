//! Holds witnesses, reasons and vacuity warnings against the explicit checker.

use std::collections::HashMap;

use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;
use synskel::{Answer, Ground, Model, Position, Reason, Report, Verdict, WarningCode};

use super::design::{Condition, Design, Question, Unfolding};
use super::judge::Replay;
use super::write;
use crate::explicit::{Ctl, Quantifier};

type Formula = Ctl<Condition>;

pub fn judge(design: &Design, question: &Question, report: &Report) -> TestCaseResult {
    let (unfolding, answer) = (design.unfold(), &report.answers[0]);
    prop_assert_eq!(&answer.verdict, &unfolding.verdict(question));
    let run = answer.trace.as_ref().map(|trace| unfolding.replay(trace)).transpose()?;
    let starts_fair_path =
        |kripke: &crate::explicit::Kripke| !kripke.fair_states().is_disjoint(&kripke.initial);
    match question {
        Question::Ltl(formula) if answer.verdict == Verdict::Holds => {
            prop_assert_eq!(run.is_some(), starts_fair_path(&unfolding.kripke));
            let is_witness = |run: Replay| {
                starts_fair_path(&run.kripke) && !unfolding.violates(&run.kripke, formula)
            };
            prop_assert!(run.is_none_or(is_witness));
        }
        Question::Ctl(formula) => {
            let (formula, has_paths) =
                (opened(formula), starts_fair_path(&unfolding.kripke.without_compassion()));
            prop_assert_eq!(answer.explanation.is_some(), has_paths);
            judge_reasons(design, &unfolding, &formula, answer)?;
            let holds = |formula| unfolding.verdict(&Question::Ctl(formula)) == Verdict::Holds;
            let is_vacuous = has_paths
                && holds(formula.clone())
                && stricter(&formula, true).into_iter().any(holds);
            let is_warned =
                report.warnings.iter().any(|warning| warning.code == WarningCode::Vacuous);
            // A derived variable can make a part a constant, which is not reported.
            prop_assert!(is_warned == is_vacuous || is_vacuous && design.derived.is_some());
        }
        _ => {}
    }
    Ok(())
}

/// The reasons of an answer, if it has any.
pub fn judge_any_reasons(design: &Design, question: &Question, answer: &Answer) -> TestCaseResult {
    let Question::Ctl(formula) = question else { return Ok(()) };
    judge_reasons(design, &design.unfold(), &opened(formula), answer)
}

/// The same formula with no connective inside an atom.
fn opened(formula: &Formula) -> Formula {
    let open = |condition: &Condition| Box::new(opened(&Ctl::Atom(condition.clone())));
    let mut formula = match formula {
        Ctl::Atom(Condition::Not(inner)) => return Ctl::Not(open(inner)),
        Ctl::Atom(Condition::And(left, right)) => return Ctl::And(open(left), open(right)),
        Ctl::Atom(Condition::Or(left, right)) => return Ctl::Or(open(left), open(right)),
        other => other.clone(),
    };
    operands(&mut formula).into_iter().for_each(|operand| *operand = opened(operand));
    formula
}

fn operands(formula: &mut Formula) -> Vec<&mut Formula> {
    match formula {
        Ctl::Atom(_) => Vec::new(),
        Ctl::Not(only) | Ctl::Next(_, only) | Ctl::Finally(.., only) | Ctl::Globally(.., only) => {
            vec![only]
        }
        Ctl::And(left, right) | Ctl::Or(left, right) | Ctl::Until(.., left, right) => {
            vec![left, right]
        }
    }
}

fn subformulas(mut formula: Formula) -> Vec<Formula> {
    let inner = operands(&mut formula).into_iter().flat_map(|operand| subformulas(operand.clone()));
    inner.collect::<Vec<_>>().into_iter().chain([formula]).collect()
}

/// Each formula in which one atom is made as strict as can be.
fn stricter(formula: &Formula, is_positive: bool) -> Vec<Formula> {
    if let Ctl::Atom(_) = formula {
        let never = Ctl::And(formula.clone().into(), Ctl::Not(formula.clone().into()).into());
        return vec![if is_positive { never } else { Ctl::Not(never.into()) }];
    }
    let (mut variants, is_positive) = (Vec::new(), is_positive != matches!(formula, Ctl::Not(_)));
    for (place, operand) in operands(&mut formula.clone()).into_iter().enumerate() {
        for replacement in stricter(operand, is_positive) {
            variants.push(formula.clone());
            *operands(variants.last_mut().unwrap())[place] = replacement;
        }
    }
    variants
}

fn judge_reasons(
    design: &Design,
    unfolding: &Unfolding,
    formula: &Formula,
    answer: &Answer,
) -> TestCaseResult {
    let (Some(trace), Some(explanation)) = (&answer.trace, &answer.explanation) else {
        return Ok(());
    };
    let mut runs = vec![unfolding.replay(trace)?];
    for branch in &explanation.branches {
        runs.push(unfolding.replay(&branch.trace)?);
        let origin = runs[branch.origin.run].states[branch.origin.state];
        prop_assert_eq!(origin, runs[runs.len() - 1].states[branch.first]);
    }
    let parts = subformulas(formula.clone());
    let listed = write::smv(design, &Vec::from_iter(parts.iter().cloned().map(Question::Ctl)));
    let model = Model::from_smv(&listed).unwrap();
    let parts =
        model.properties().iter().map(|property| property.text.clone()).zip(parts).collect();
    prop_assert_eq!(explanation.reason.holds, answer.verdict == Verdict::Holds);
    Referee { unfolding, runs, parts }.judge(&explanation.reason)
}

struct Referee<'a> {
    unfolding: &'a Unfolding,
    runs: Vec<Replay>,
    /// By their text.
    parts: HashMap<String, Formula>,
}

impl Referee<'_> {
    fn judge(&self, reason: &Reason) -> TestCaseResult {
        reason.parts.iter().try_for_each(|part| self.judge(part))?;
        let Some(formula) = self.parts.get(&reason.text) else {
            prop_assert!(reason.text.ends_with("..."), "no such part: {}", reason.text);
            return Ok(());
        };
        prop_assert_eq!(self.holds(formula, reason.at), reason.holds, "{:?}", reason);
        if let Ctl::Next(quantifier, _)
        | Ctl::Finally(quantifier, ..)
        | Ctl::Globally(quantifier, ..)
        | Ctl::Until(quantifier, ..) = formula
        {
            prop_assert_eq!(
                reason.ground == Ground::AllPaths,
                (*quantifier == Quantifier::All) == reason.holds
            );
        }
        let Ground::Loop(run) = reason.ground else { return Ok(()) };
        prop_assert!(
            !self.runs[run].kripke.without_compassion().fair_states().is_empty(),
            "an unfair loop"
        );
        let lasting = &reason.parts[0];
        for state in lasting.at.state..self.runs[run].states.len() {
            let holds =
                self.parts.get(&lasting.text).map(|part| self.holds(part, Position { run, state }));
            prop_assert_ne!(holds, Some(!lasting.holds), "{:?}", reason);
        }
        Ok(())
    }

    fn holds(&self, formula: &Formula, at: Position) -> bool {
        let Unfolding { kripke, states, .. } = self.unfolding;
        let satisfying = kripke
            .without_compassion()
            .satisfying(formula, |atom, state| atom.holds_in(states[state]));
        satisfying.contains(&self.runs[at.run].states[at.state])
    }
}
