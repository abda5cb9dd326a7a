//! The runs and reasons that go with a verdict. Each run is replayed before it is shown.

use super::board::Finding;
use super::engine::{Failure, Shortfall};
use super::evidence::Evidence;
use super::explanation::{Branch, Explanation, Ground, Position, Reason};
use super::plan::Plan;
use super::query::Illustration;
use super::reasons::Reasoner;
use super::solve::{NOT_REPLAYED, Solver};
use super::{Answer, Verdict};
use crate::bdd::Result;
use crate::budget::Phase;
use crate::logic::Formula;
use crate::model::{Question, Run, Trace, View};

/// Unless a witness is asked for, reasons may take this, and a sixteenth of the steps so far.
const LEAST_REASONING_EFFORT: u64 = 500_000;

const PARTIAL: &str =
    "variables that cannot affect the property are left out: they take too long to repeat";
const NO_REASONS: &str =
    "the reasons are left out, as they take long to find; `--witness` gives them";

impl Solver<'_, '_> {
    /// Adds to `answer`, which holds, a run on which its property comes into play.
    pub fn illustrate(&self, answer: Answer, illustration: &Illustration) -> Result<Finding> {
        self.note_unfinished(&answer, "a limit was reached before a witness was built");
        for query in &illustration.queries {
            if let Some(failure) = self.refute(query)? {
                return self.show(answer, query.question, failure, &illustration.examples);
            }
        }
        Ok(answer.into())
    }

    /// Adds to `answer`, which fails, its counterexample.
    pub fn explain(&self, answer: Answer, failure: Failure) -> Result<Finding> {
        self.note_unfinished(&answer, "a limit was reached before a counterexample was built");
        let refuted = answer.property.question;
        self.show(answer, refuted, failure, &[])
    }

    fn note_unfinished(&self, answer: &Answer, remark: &str) {
        self.board.note(self.task, Answer { remark: Some(remark.into()), ..answer.clone() }.into());
    }

    fn show(
        &self,
        mut answer: Answer,
        refuted: Question,
        failure: Failure,
        examples: &[Formula],
    ) -> Result<Finding> {
        let Plan { model, options, .. } = *self.plan;
        let manager = self.engine.system.space.manager;
        let view =
            View::about(model, &answer.property, &self.plan.tasks[self.task].cone, options.shown);
        let Shortfall { run, branching } = manager.during(Phase::Evidence, failure)?;
        let Some(evidence) = self.replayed(run, refuted) else {
            return Ok(Finding::Undecided(NOT_REPLAYED.into()));
        };
        let trace = evidence.trace(&view, model);
        answer.trace = Some(trace.clone());
        answer.remark = evidence.is_partial().then(|| PARTIAL.into());
        let outline = answer.property.outline.clone().filter(|_| options.is_users_text);
        let (Question::Ctl(_), Some(outline), Some((walk, labels))) = (refuted, outline, branching)
        else {
            return Ok(answer.into());
        };
        self.note_unfinished(&answer, "a limit was reached before the reasons were found");
        let paths = self.engine.paths(self.branching()).labelled(&labels);
        let reasoner = Reasoner::new(paths, &outline, examples, walk);
        let reasons = || self.reasons(reasoner, answer.verdict == Verdict::Holds, trace, &view);
        let effort =
            if options.witness { u64::MAX } else { manager.steps() / 16 + LEAST_REASONING_EFFORT };
        match manager.during(Phase::Evidence, || manager.within(effort, reasons))? {
            Some(None) => return Ok(Finding::Undecided(NOT_REPLAYED.into())),
            Some(explanation) => answer.explanation = explanation,
            None => answer.remark = answer.remark.or(Some(NO_REASONS.into())),
        }
        Ok(answer.into())
    }

    fn replayed(&self, run: Option<Run>, refuted: Question) -> Option<Evidence> {
        let (model, cone) = (self.plan.model, &self.engine.system.machine.variables);
        Evidence::replayed(model, run, cone)
            .filter(|evidence| evidence.refutes(model, refuted, &self.plan.vocabulary))
    }

    /// `None` if a branch fails its replay.
    fn reasons(
        &self,
        mut reasoner: Reasoner,
        holds: bool,
        trace: Trace,
        view: &View,
    ) -> Result<Option<Explanation>> {
        let mut reason = reasoner.whole(holds)?;
        let mut traces = vec![trace];
        for walk in &reasoner.walks[1..] {
            let evidence =
                self.replayed(self.engine.system.run(walk)?, Question::Ctl(Formula::FALSE));
            let Some(evidence) = evidence else { return Ok(None) };
            traces.push(evidence.trace(view, self.plan.model));
        }
        let in_trace =
            |at: Position| Position { state: traces[at.run].index_after(at.state), ..at };
        relocate(&mut reason, &in_trace);
        let branch = |(&origin, trace): (&Position, &Trace)| Branch {
            origin: in_trace(origin),
            first: origin.state,
            trace: trace.clone(),
        };
        let branches = reasoner.origins.iter().zip(&traces[1..]).map(branch).collect();
        Ok(Some(Explanation { reason, branches }))
    }
}

fn relocate(reason: &mut Reason, moved: &impl Fn(Position) -> Position) {
    reason.at = moved(reason.at);
    if let Ground::Path(end) = &mut reason.ground {
        *end = moved(*end);
    }
    reason.parts.iter_mut().for_each(|part| relocate(part, moved));
}
