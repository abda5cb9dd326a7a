//! The answer on a property: its verdict, runs and reasons. Each run is replayed before it is shown.

use fixedbitset::FixedBitSet;

use super::answer::{Answer, Verdict};
use super::board::Finding;
use super::evidence::Evidence;
use super::explanation::{Branch, Explanation, Ground, Position, Reason};
use super::illustration::Illustration;
use super::inquiry::{Inquiry, NOT_REPLAYED, Result, given_up};
use super::reasons::Reasoner;
use crate::budget::Phase;
use crate::engine::{Counterexample, Goal, Outcome, Query, Subject, Tracer};
use crate::system::logic::Formula;
use crate::system::{EvaluationPoint, Property, Question, Run, Trace, View};

/// Unless a witness is asked for, reasons may take this, and a sixteenth of the steps so far.
const LEAST_REASONING_EFFORT: u64 = 500_000;

/// A trace may take this, and so many times the steps that have gone into other work than traces.
const LEAST_TRACING_EFFORT: u64 = 25_000_000;
const TRACING_FACTOR: u64 = 16;

const NO_TRACE: &str = "the trace is left out: building it takes far longer than the verdict did";
const PARTIAL: &str =
    "variables that cannot affect the property are left out: they take too long to repeat";
const NO_REASONS: &str =
    "the reasons are left out, as they take long to find; `--witness` gives them";

impl Inquiry<'_> {
    pub fn decide(
        &self,
        property: &Property,
        query: &Query,
        illustration: Option<&Illustration>,
    ) -> Result<Finding> {
        let answer =
            |verdict| Answer { engine: Some(self.engine), ..Answer::new(property, verdict) };
        let outcome = self.attempt(Goal::Property(query));
        if let Some(depth) = self.solver.cleared_depth() {
            self.board.note_depth(self.task, depth);
        }
        self.share(query.question, matches!(outcome, Ok(Outcome::Proved)));
        match (outcome?, illustration) {
            (Outcome::Proved, None) => Ok(answer(Verdict::Holds).into()),
            (Outcome::Proved, Some(illustration)) => {
                self.illustrate(answer(Verdict::Holds), illustration)
            }
            (Outcome::Refuted(Some(tracer)), _) if !self.plan.options.no_traces => {
                self.explain(answer(Verdict::Fails), tracer)
            }
            (Outcome::Refuted(_), _) => Ok(answer(Verdict::Fails).into()),
            (Outcome::Delay(delay), _) => Ok(answer(Verdict::Value(delay)).into()),
            (other, _) => Ok(given_up(other)),
        }
    }

    /// Tells the other engines what the latest attempt has shown of an invariant.
    fn share(&self, question: Question, is_proved: bool) {
        let facts = &self.plan.problem.facts;
        match (question, self.solver.cleared_depth()) {
            (Question::Invariant(holds, EvaluationPoint::State), _) if is_proved => {
                facts.post_condition(holds)
            }
            (Question::Invariant(..), Some(depth)) => {
                facts.post_depth(Subject::Prefix(question), depth)
            }
            _ => {}
        }
    }

    /// The fault that `evidence` passes through, if faults are not ruled out yet.
    fn fault_on(&self, evidence: &Evidence) -> Option<Finding> {
        let search = self.plan.faults().filter(|_| !self.board.settled[0].is_raised())?;
        let (diagnostic, trace) =
            evidence.first_fault(self.plan.system(), &search.runtime_checks)?;
        Some(Finding::Fault(diagnostic, trace))
    }

    /// Adds to `answer`, which holds, a run on which its property comes into play.
    fn illustrate(&self, answer: Answer, illustration: &Illustration) -> Result<Finding> {
        self.note_unfinished(&answer, "a limit was reached before a witness was built");
        for query in &illustration.queries {
            match self.tracing(|| self.attempt(Goal::Property(query)))? {
                Some(Outcome::Refuted(Some(tracer))) => {
                    return self.show(answer, query.question, tracer, &illustration.examples);
                }
                Some(_) => {}
                None => return Ok(without_trace(answer)),
            }
        }
        Ok(answer.into())
    }

    /// Adds to `answer`, which fails, its counterexample.
    fn explain(&self, answer: Answer, tracer: Tracer) -> Result<Finding> {
        self.note_unfinished(&answer, "a limit was reached before a counterexample was built");
        let refuted = answer.property.question;
        self.show(answer, refuted, tracer, &[])
    }

    fn note_unfinished(&self, answer: &Answer, remark: &str) {
        self.board.note(self.task, Answer { remark: Some(remark.into()), ..answer.clone() }.into());
    }

    /// Runs `work` for a trace, or gives it up with `None`: even the shortest run may have more
    /// states than can ever be listed.
    fn tracing<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        let (began, spent) = (self.solver.steps(), self.tracing_steps.get());
        let effort = TRACING_FACTOR * (began - spent) + LEAST_TRACING_EFFORT;
        let result =
            self.budget.during(Phase::Evidence, || self.solver.within(self.budget, effort, work));
        self.tracing_steps.set(spent + self.solver.steps() - began);
        result
    }

    fn show(
        &self,
        mut answer: Answer,
        refuted: Question,
        tracer: Tracer,
        examples: &[Formula],
    ) -> Result<Finding> {
        let (system, options) = (self.plan.system(), &self.plan.options);
        let view = View::about(
            system,
            &answer.property,
            &self.plan.problem.tasks[self.task].cone,
            options.shown,
        );
        let Some(Counterexample { run, cone, labelled }) = self.tracing(tracer)? else {
            return Ok(without_trace(answer));
        };
        let Some(evidence) = self.replayed(run, &cone, refuted) else {
            return Ok(Finding::Undecided(NOT_REPLAYED.into()));
        };
        if let Some(fault) = self.fault_on(&evidence) {
            return Ok(fault);
        }
        let trace = evidence.trace(&view, system);
        answer.trace = Some(trace.clone());
        answer.remark = evidence.is_partial().then(|| PARTIAL.into());
        let outline = answer.property.outline.clone().filter(|_| options.is_users_text);
        let (Question::Ctl(_), Some(outline), Some((walk, labelling))) =
            (refuted, outline, labelled)
        else {
            return Ok(answer.into());
        };
        self.note_unfinished(&answer, "a limit was reached before the reasons were found");
        let reasoner = Reasoner::new(&*labelling, &outline, examples, walk);
        let reasons =
            || self.reasons(reasoner, answer.verdict == Verdict::Holds, trace, &view, &cone);
        let effort = if options.witness {
            u64::MAX
        } else {
            self.solver.steps() / 16 + LEAST_REASONING_EFFORT
        };
        match self
            .budget
            .during(Phase::Evidence, || self.solver.within(self.budget, effort, reasons))?
        {
            Some(None) => return Ok(Finding::Undecided(NOT_REPLAYED.into())),
            Some(explanation) => answer.explanation = explanation,
            None => answer.remark = answer.remark.or(Some(NO_REASONS.into())),
        }
        Ok(answer.into())
    }

    fn replayed(
        &self,
        run: Option<Run>,
        cone: &FixedBitSet,
        refuted: Question,
    ) -> Option<Evidence> {
        let problem = &self.plan.problem;
        Evidence::replayed(problem, run, cone)
            .filter(|evidence| evidence.refutes(&problem.system, refuted, &problem.vocabulary))
    }

    /// `None` if a branch fails its replay.
    fn reasons(
        &self,
        mut reasoner: Reasoner,
        holds: bool,
        trace: Trace,
        view: &View,
        cone: &FixedBitSet,
    ) -> Result<Option<Explanation>> {
        let mut reason = reasoner.whole(holds)?;
        let mut traces = vec![trace];
        for walk in &reasoner.walks[1..] {
            let evidence =
                self.replayed(reasoner.labelling.run(walk)?, cone, Question::Ctl(Formula::FALSE));
            let Some(evidence) = evidence else { return Ok(None) };
            traces.push(evidence.trace(view, self.plan.system()));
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

fn without_trace(answer: Answer) -> Finding {
    Answer { remark: Some(NO_TRACE.into()), ..answer }.into()
}

fn relocate(reason: &mut Reason, moved: &impl Fn(Position) -> Position) {
    reason.at = moved(reason.at);
    if let Ground::Path(end) = &mut reason.ground {
        *end = moved(*end);
    }
    reason.parts.iter_mut().for_each(|part| relocate(part, moved));
}
