//! Makes a run of an engine into a trace, but only once the concrete evaluator agrees with it.

use fixedbitset::FixedBitSet;

use crate::diagnostic::Diagnostic;
use crate::engine::Problem;
use crate::system::{
    EvaluationPoint, Evaluator, Question, Run, RuntimeCheck, System, Trace, View, Vocabulary,
};

pub struct Evidence {
    run: Run,
    /// Where the variables outside this cone take too long to repeat, only its own are known.
    only_of: Option<FixedBitSet>,
}

impl Evidence {
    /// `None` if `run`, which is over `cone`, is no run of the model.
    pub fn replayed(problem: &Problem, run: Option<Run>, cone: &FixedBitSet) -> Option<Evidence> {
        let (Problem { system, machine, .. }, run) = (problem, run?);
        if let Some(whole) = system.complete(&run, machine, cone) {
            return system.allows(&whole).then_some(Evidence { run: whole, only_of: None });
        }
        let mut one_lap = Run { loop_start: None, ..run.clone() };
        one_lap.states.push(run.states[run.loop_start?].clone());
        system.complete(&one_lap, machine, cone).filter(|lap| system.allows(lap))?;
        Some(Evidence { run, only_of: Some(cone.clone()) })
    }

    /// `None` if `run`, which has every variable, is no run of the model.
    pub fn of_whole(system: &System, run: Run) -> Option<Evidence> {
        system.allows(&run).then_some(Evidence { run, only_of: None })
    }

    pub fn is_partial(&self) -> bool {
        self.only_of.is_some()
    }

    pub fn trace(&self, view: &View, system: &System) -> Trace {
        let known = self.only_of.as_ref().map(|cone| view.within(cone, system));
        Trace::showing(known.as_ref().unwrap_or(view), system, &self.run)
    }

    /// Whether the run is fair and breaks the property. Of CTL one run cannot show that much.
    /// `vocabulary` is the question's, which extends the model's.
    pub fn refutes(&self, system: &System, question: Question, vocabulary: &Vocabulary) -> bool {
        let run = &self.run;
        let mut evaluator = Evaluator::new(&vocabulary.circuit);
        match question {
            Question::Invariant(holds, point) => !evaluator.at(run, self.place_of(point))(holds),
            Question::Ltl(formula) => {
                system.is_fair(run, true)
                    && run.satisfies(&vocabulary.formulas, !formula, &mut evaluator)
            }
            _ => system.is_fair(run, system.compassion_binds_ctl),
        }
    }

    /// The position at which the run meets something at that point.
    fn place_of(&self, point: EvaluationPoint) -> usize {
        self.run.states.len().saturating_sub(if point == EvaluationPoint::Step { 2 } else { 1 })
    }

    /// The error for the first runtime check that the run meets, and the run up to there.
    pub fn first_fault(
        &self,
        system: &System,
        runtime_checks: &[RuntimeCheck],
    ) -> Option<(Diagnostic, Trace)> {
        let (run, mut evaluator) = (&self.run, Evaluator::new(&system.vocabulary.circuit));
        let start = [(0, EvaluationPoint::Start)];
        let later = (0..run.states.len()).flat_map(|position| {
            let step = (position < run.steps.len()).then_some((position, EvaluationPoint::Step));
            [(position, EvaluationPoint::State)].into_iter().chain(step)
        });
        let mut places = start.into_iter().chain(later).filter(|_| !self.is_partial());
        places.find_map(|(position, point)| {
            let holds = evaluator.at(run, position);
            let diagnostic = system.faults.diagnose(runtime_checks, point, holds)?;
            let states = run.states[..=position].to_vec();
            let steps =
                run.steps[..position + usize::from(point == EvaluationPoint::Step)].to_vec();
            Some((diagnostic, Trace::new(system, &Run { states, steps, ..Run::default() })))
        })
    }
}
