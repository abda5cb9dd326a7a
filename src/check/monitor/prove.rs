//! Verdicts for any number of processes: a proof by counting, or a run for some number.
//!
//! Counting up to a cutoff allows every run of every number, so what holds there holds for all.
//! It allows more, so a failure stands only once exact counting finds it too.

use super::system::system_of;
use crate::budget::Budget;
use crate::check::{self, Answer, CheckOptions, Refusal, Report, Verdict};
use crate::diagnostic::WarningCode;
use crate::diagnostic::{Diagnostic, ErrorKind};
use crate::syntax::build::integer;
use crate::syntax::monitor::Monitor;
use crate::syntax::skel::Program;
use crate::system::{Property, System, Trace, Value, Warning};
use crate::typed::monitor::{CounterAbstraction, Place, Protocol};

/// The least cutoff of each round.
const REFINEMENTS: [i128; 4] = [2, 4, 8, 16];

/// A run of more processes is shown by their numbers alone.
const MOST_MEMBERS: i128 = 12;

type Result<T> = std::result::Result<T, Refusal>;

pub fn check(
    system: &System,
    monitor: &Monitor,
    options: &CheckOptions,
    budget: &Budget,
) -> Result<Report> {
    if monitor.is_closed() {
        return check::check(system, options, budget);
    }
    let refusal = |diagnostic| refusal(system, diagnostic);
    let protocol = &Protocol::new(&system.source, monitor).map_err(refusal)?;
    let abstraction = &protocol.abstraction;
    let prover = Prover { system, protocol, abstraction, options, budget };
    let claims = protocol.claims();
    let is_countable = |property: &&Property| {
        claims.get(property.number - 1).is_none_or(|stated| stated.is_countable)
    };
    let (mut open, others): (Vec<_>, Vec<_>) =
        system.select(&options.properties).map_err(refusal)?.into_iter().partition(is_countable);
    let mut answers: Vec<_> =
        others.into_iter().map(|property| unknown(property, needs_numbers(monitor))).collect();
    let mut no_start = None;
    for least in REFINEMENTS {
        let (proved, warnings) = prover.prove(&mut open, least)?;
        answers.extend(proved);
        // If no counts are initial, no number of processes has a start, and all holds emptily.
        no_start =
            no_start.or(warnings.into_iter().find(|one| one.code == WarningCode::NoInitialState));
        answers.extend(prover.refute(&mut open, least)?);
    }
    let most = prover.most_processes(REFINEMENTS[REFINEMENTS.len() - 1]);
    let reason =
        format!("counting does not prove it, and no run with up to {most} of each type breaks it");
    answers.extend(open.into_iter().map(|property| unknown(property, reason.clone())));
    answers.sort_by_key(|answer| answer.property.number);
    let reachable = options.count.then(|| Err(needs_numbers(monitor)));
    let warnings = system.warnings.iter().cloned().chain(no_start).collect();
    Ok(Report { answers, reachable, reachable_audit: None, warnings, order: String::new() })
}

fn refusal(system: &System, diagnostic: Diagnostic) -> Refusal {
    Refusal { diagnostic, source: system.source.clone(), trace: None }
}

fn unknown(property: &Property, reason: String) -> Answer {
    Answer::new(property, Verdict::Unknown(reason))
}

fn needs_numbers(monitor: &Monitor) -> String {
    let open = monitor.types.iter().filter(|one| one.number.is_none());
    let options: Vec<_> = open.map(|one| format!("-D {}=2", one.name.text)).collect();
    format!("it needs a number of processes, as in `{}`", options.join(" "))
}

struct Prover<'a> {
    system: &'a System,
    protocol: &'a Protocol<'a>,
    abstraction: &'a CounterAbstraction,
    options: &'a CheckOptions,
    budget: &'a Budget,
}

impl Prover<'_> {
    /// The answers that `program` gives for the model's `properties`, in their order, and its
    /// warnings.
    fn ask(
        &self,
        program: Program,
        properties: &[&Property],
        no_traces: bool,
    ) -> Result<(Vec<Answer>, Vec<Warning>)> {
        if properties.is_empty() {
            return Ok(Default::default());
        }
        let system = system_of(self.protocol, &self.system.source, &program);
        let system = system.map_err(|diagnostic| refusal(self.system, diagnostic))?;
        let numbers = properties.iter().map(|property| property.number.to_string()).collect();
        let options = CheckOptions {
            properties: numbers,
            no_traces,
            shown: self.options.shown,
            audit: self.options.audit,
            ..CheckOptions::default()
        };
        let Report { mut answers, warnings, .. } = check::check(&system, &options, self.budget)?;
        for (answer, &property) in answers.iter_mut().zip(properties) {
            answer.property.clone_from(property);
        }
        Ok((answers, warnings))
    }

    /// The program that counts up to `cutoff`, from at most `most` processes of a type. A type
    /// that has a number is counted exactly.
    fn counted(&self, most: i128, cutoff: impl Fn(&Place) -> i128) -> Program {
        let fixed = &self.abstraction.numbers;
        let numbers: Vec<_> =
            fixed.iter().map(|number| number.map_or([1, most], |number| [number; 2])).collect();
        self.protocol.counted(&numbers, |place| {
            fixed[place.of_type].map_or_else(|| cutoff(place), |number| number + 1)
        })
    }

    /// Takes from `open` what counting settles, with no cutoff below `least`.
    fn prove(&self, open: &mut Vec<&Property>, least: i128) -> Result<(Vec<Answer>, Vec<Warning>)> {
        let program =
            self.counted(i128::MAX, |place| self.abstraction.cutoff(place.counter).max(least));
        let (answers, warnings) = match self.ask(program, open, true) {
            // A fault, like a failure, may come of counting too coarsely.
            Err(refusal) if refusal.diagnostic.kind == ErrorKind::Fault => Default::default(),
            outcome => outcome?,
        };
        Ok((settle(open, answers, |verdict| *verdict != Verdict::Fails), warnings))
    }

    /// How many of each type the search for a failure allows, in the round of that cutoff.
    fn most_processes(&self, least: i128) -> i128 {
        let cutoffs =
            self.protocol.places.iter().map(|place| self.abstraction.cutoff(place.counter));
        2 * cutoffs.fold(least, i128::max)
    }

    /// Takes from `open` what fails for some number of processes near the cutoffs.
    fn refute(&self, open: &mut Vec<&Property>, least: i128) -> Result<Vec<Answer>> {
        let most = self.most_processes(least);
        let (answers, _) = self
            .ask(self.counted(most, |_| most + 1), open, false)
            .map_err(|refusal| self.concrete_fault(refusal, open))?;
        let settled = settle(open, answers, |verdict| *verdict != Verdict::Holds);
        Ok(settled.into_iter().map(|answer| self.concrete_failure(answer)).collect())
    }

    /// Numbers of processes that may do what a counted `run` does, fewest first: those that leave
    /// their first section, one more, and all of the run.
    fn likely_numbers(&self, run: &Trace) -> [Vec<i128>; 3] {
        let number = |place: &Place, spare: i128| {
            let not_started = |state| match run.value(state, &place.tally.text) {
                Some(Value::Integer(number)) => number.try_into().unwrap_or(1),
                _ => 1,
            };
            let unused = (0..run.length()).map(not_started).min().unwrap_or(0);
            self.abstraction.numbers[place.of_type]
                .unwrap_or((not_started(0) - (unused - spare).max(0)).max(1))
        };
        let starts = || self.protocol.places.iter().filter(|place| self.protocol.is_start(place));
        [0, 1, i128::MAX].map(|spare| starts().map(|place| number(place, spare)).collect())
    }

    /// The program of just these numbers of processes, with a member for each if they are few.
    fn concrete(&self, numbers: &[i128]) -> Program {
        if numbers.iter().sum::<i128>() <= MOST_MEMBERS {
            let numbers: Vec<_> = numbers.iter().copied().map(integer).collect();
            return self.protocol.with_members(&numbers);
        }
        let exact: Vec<_> = numbers.iter().map(|&number| [number; 2]).collect();
        self.protocol.counted(&exact, |place| numbers[place.of_type] + 1)
    }

    /// The same fault, with few processes.
    fn concrete_fault(&self, counted: Refusal, properties: &[&Property]) -> Refusal {
        let mut tries = counted.trace.iter().flat_map(|run| self.likely_numbers(run));
        tries
            .find_map(|numbers| self.ask(self.concrete(&numbers), properties, true).err())
            .unwrap_or(counted)
    }

    /// The same failure, with few processes and a remark that says how many.
    fn concrete_failure(&self, counted: Answer) -> Answer {
        let failure = |numbers: Vec<i128>| {
            let (mut answers, _) =
                self.ask(self.concrete(&numbers), &[&counted.property], false).ok()?;
            let answer = answers.pop()?;
            let types = self.protocol.monitor.types.iter().zip(numbers);
            let options: Vec<_> =
                types.map(|(one, number)| format!("-D {}={number}", one.name.text)).collect();
            let remark = Some(format!("with `{}`", options.join(" ")));
            (answer.verdict == Verdict::Fails).then_some(Answer { remark, ..answer })
        };
        let found = counted.trace.iter().flat_map(|run| self.likely_numbers(run)).find_map(failure);
        let answer = found.unwrap_or(counted);
        Answer { trace: answer.trace.filter(|_| !self.options.no_traces), ..answer }
    }
}

/// The answers whose verdict `stands`. Their properties leave `open`.
fn settle(
    open: &mut Vec<&Property>,
    mut answers: Vec<Answer>,
    stands: impl Fn(&Verdict) -> bool,
) -> Vec<Answer> {
    answers.retain(|answer| stands(&answer.verdict));
    open.retain(|property| answers.iter().all(|answer| answer.property.number != property.number));
    answers
}
