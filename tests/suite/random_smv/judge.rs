//! Holds a report against the explicit checker: verdicts, traces, warnings and the count.

use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;
use synskel::{Answer, Delay, Report, Trace, Verdict, WarningCode};

use super::design::{Condition, INPUT, PROCESSES, Question, Unfolding, VARIABLES};
use crate::explicit::{Ctl, Edge, Kripke, Ltl, States};

const SCHEDULER: &str = "_process_selector_";

/// A trace that the model allows.
pub struct Replay {
    pub states: Vec<usize>,
    /// Its positions, and the steps between them.
    pub kripke: Kripke,
}

impl Unfolding {
    pub fn judge(&self, questions: &[Question], report: &Report) -> TestCaseResult {
        prop_assert_eq!(report.answers.len(), questions.len());
        for (question, answer) in questions.iter().zip(&report.answers) {
            prop_assert_eq!(&answer.verdict, &self.verdict(question), "{}", answer.property.text);
            self.judge_evidence(question, answer).map_err(|error| {
                let trace = answer.trace.as_ref().map_or(String::new(), Trace::to_string);
                TestCaseError::fail(format!("{error}\n{}\n{trace}", answer.property.text))
            })?;
        }
        if let Some(count) = &report.reachable {
            prop_assert_eq!(count, &Ok(self.kripke.reachable().len().into()));
        }
        self.judge_warnings(report)
    }

    pub fn verdict(&self, question: &Question) -> Verdict {
        let unless = |fails| if fails { Verdict::Fails } else { Verdict::Holds };
        match question {
            Question::Ctl(formula) => unless(!self.refuting(formula).is_empty()),
            Question::Ltl(formula) => unless(self.violates(&self.kripke, formula)),
            Question::Invariant(claim) => unless(self.shortest_violation(claim).is_some()),
            Question::LeastDelay(start, goal) => self.delay(start, goal, true),
            Question::MostDelay(start, goal) => self.delay(start, goal, false),
        }
    }

    fn refuting(&self, formula: &Ctl<Condition>) -> States {
        let kripke = self.kripke.without_compassion();
        kripke.refuting(formula, |atom, state| atom.holds_in(self.states[state]))
    }

    pub fn violates(&self, kripke: &Kripke, formula: &Ltl<Condition>) -> bool {
        kripke.violates(formula, |atom, label| atom.holds_on(&self.steps[label]))
    }

    /// The number of states on a shortest run that breaks an invariant.
    pub fn shortest_violation(&self, claim: &Condition) -> Option<usize> {
        let depths = self.kripke.depths();
        if !claim.is_about_steps() {
            let bad = depths.iter().filter(|&(&state, _)| !claim.holds_in(self.states[state]));
            return bad.map(|(_, depth)| depth + 1).min();
        }
        let bad = self.kripke.edges.iter().filter(|edge| !claim.holds_on(&self.steps[edge.label]));
        bad.filter_map(|edge| depths.get(&edge.from)).map(|depth| depth + 2).min()
    }

    fn delay(&self, start: &Ctl<Condition>, goal: &Ctl<Condition>, is_least: bool) -> Verdict {
        let kripke = self.kripke.without_compassion();
        let [start, goal] = [start, goal]
            .map(|end| kripke.satisfying(end, |atom, state| atom.holds_in(self.states[state])));
        let steps = match is_least {
            true => kripke.least_delay(&start, &goal),
            false if start.is_empty() || goal.is_empty() => {
                return Verdict::Value(Delay::Undefined);
            }
            false => kripke.most_delay(&start, &goal),
        };
        Verdict::Value(steps.map_or(Delay::Infinity, |steps| Delay::Steps(steps as u64)))
    }

    pub fn judge_evidence(&self, question: &Question, answer: &Answer) -> TestCaseResult {
        prop_assert_eq!(answer.trace.is_some(), answer.verdict == Verdict::Fails);
        let Some(trace) = &answer.trace else { return Ok(()) };
        let replay = self.replay(trace)?;
        match question {
            Question::Ltl(formula) => {
                prop_assert!(self.violates(&replay.kripke, formula), "no fair, violating lasso")
            }
            Question::Ctl(formula) => self.judge_ctl_run(formula, trace, &replay)?,
            Question::Invariant(claim) => {
                prop_assert_eq!(trace.loop_start(), None);
                prop_assert_eq!(Some(trace.length()), self.shortest_violation(claim));
                prop_assert!(!self.holds_at_end(claim, &replay), "the run ends well");
            }
            _ => unreachable!("a delay does not fail"),
        }
        Ok(())
    }

    /// One path cannot refute CTL, but it starts where the formula fails and it can go on fairly.
    fn judge_ctl_run(
        &self,
        formula: &Ctl<Condition>,
        trace: &Trace,
        replay: &Replay,
    ) -> TestCaseResult {
        prop_assert!(self.refuting(formula).contains(&replay.states[0]), "it holds at the start");
        let fair = self.kripke.without_compassion().fair_states();
        prop_assert!(replay.states.iter().all(|state| fair.contains(state)), "an unfair state");
        let has_fair_loop = !replay.kripke.without_compassion().fair_states().is_empty();
        prop_assert_eq!(has_fair_loop, trace.loop_start().is_some());
        Ok(())
    }

    fn holds_at_end(&self, claim: &Condition, replay: &Replay) -> bool {
        match replay.kripke.edges.last() {
            Some(edge) if claim.is_about_steps() => claim.holds_on(&self.steps[edge.label]),
            _ => claim.holds_in(self.states[replay.states[replay.states.len() - 1]]),
        }
    }

    fn judge_warnings(&self, report: &Report) -> TestCaseResult {
        let find = |code| report.warnings.iter().find(|warning| warning.code == code);
        let kripke = &self.kripke;
        prop_assert_eq!(find(WarningCode::NoInitialState).is_some(), kripke.initial.is_empty());
        // Without fairness conditions only a dead end makes a state unfair, and it has its warning.
        let has_fairness = kripke.justice != 0 || !kripke.compassion.is_empty();
        let unfair = &kripke.reachable() - &kripke.fair_states();
        for (code, culprits) in [
            (WarningCode::DeadEnd, kripke.dead_ends()),
            (WarningCode::UnfairStates, if has_fairness { unfair } else { States::new() }),
        ] {
            prop_assert_eq!(find(code).is_some(), !culprits.is_empty(), "{:?}", code);
            let Some(warning) = find(code) else { continue };
            let trace = warning.trace.as_ref().ok_or(TestCaseError::fail("no run to blame"))?;
            let end = self.replay(trace)?.states[trace.length() - 1];
            prop_assert!(culprits.contains(&end), "{:?} blames\n{}", code, trace);
        }
        Ok(())
    }

    pub fn replay(&self, trace: &Trace) -> Result<Replay, TestCaseError> {
        let states: Option<Vec<_>> = (0..trace.length()).map(|at| self.state(trace, at)).collect();
        let states = states.ok_or(TestCaseError::fail("a state is partial or breaks an INVAR"))?;
        let fits = |position, edge: &Edge| {
            let step = self.steps[edge.label];
            index(trace, position, INPUT.0, INPUT.2) == Some(step.input)
                && index(trace, position, SCHEDULER, &PROCESSES).unwrap_or(0) == step.process
        };
        let kripke = self.kripke.along(&states, trace.loop_start(), fits);
        prop_assert!(!kripke.initial.is_empty(), "the first state is not initial");
        let steps = trace.length() - usize::from(trace.loop_start().is_none());
        prop_assert_eq!(kripke.edges.len(), steps, "the model does not allow some step");
        Ok(Replay { states, kripke })
    }

    fn state(&self, trace: &Trace, position: usize) -> Option<usize> {
        let values = VARIABLES.map(|variable| index(trace, position, variable.0, variable.2));
        self.states.iter().position(|state| state.map(Some) == values)
    }
}

/// The place among `values` of the one that a variable has.
fn index(trace: &Trace, position: usize, variable: &str, values: &[&str]) -> Option<usize> {
    let shown = trace.value(position, variable)?.to_string();
    values.iter().position(|value| *value == shown)
}
