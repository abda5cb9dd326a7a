//! From a run of counts to a run of a definite number of processes, which shows that it is real.

use super::prover::{Prover, Result, Wanted};
use crate::check::{Answer, Refusal, Verdict};
use crate::syntax::build::integer;
use crate::syntax::skel::Program;
use crate::system::{Property, Trace, Value};
use crate::typed::monitor::Place;

/// A run of more processes is shown by their numbers alone.
pub const MOST_MEMBERS: i128 = 12;

impl Prover<'_> {
    /// The same failure with the fewest processes that are likely to do, and a remark that says
    /// how many. `None` if they do not make it.
    pub fn concrete_failure(&self, counted: &Answer) -> Result<Option<Answer>> {
        for numbers in counted.trace.iter().flat_map(|run| self.likely_numbers(run)) {
            let wanted = Wanted { traces: true, ..Wanted::default() };
            let (mut answers, _) =
                self.ask(self.concrete(&numbers), &[&counted.property], wanted)?;
            if let Some(answer) = answers.pop().filter(|answer| answer.verdict == Verdict::Fails) {
                let remark = Some(format!("with `{}`", self.as_options(&numbers)));
                return Ok(Some(Answer { remark, ..answer }));
            }
        }
        Ok(None)
    }

    /// The same for a fault.
    pub fn concrete_fault(&self, counted: &Refusal, properties: &[&Property]) -> Option<Refusal> {
        let mut tries = counted.trace.iter().flat_map(|run| self.likely_numbers(run));
        tries.find_map(|numbers| {
            let mut refusal =
                self.ask(self.concrete(&numbers), properties, Wanted::default()).err()?;
            let remark = format!("this happens with `{}`", self.as_options(&numbers));
            let help = &mut refusal.diagnostic.message.help;
            *help = Some(help.take().map_or(remark.clone(), |own| format!("{own}; {remark}")));
            Some(refusal)
        })
    }

    fn as_options(&self, numbers: &[i128]) -> String {
        let types = self.protocol.monitor.types.iter().zip(numbers);
        let options = types.filter(|(one, _)| one.family.is_none());
        Vec::from_iter(options.map(|(one, number)| format!("-D {}={number}", one.name.text)))
            .join(" ")
    }

    /// Numbers of processes that may do what a counted `run` does, fewest first: those that leave
    /// their first section, one more, and all that it starts with.
    fn likely_numbers(&self, run: &Trace) -> Vec<Vec<i128>> {
        let starts = self.protocol.places.iter().filter(|place| self.protocol.is_start(place));
        let of_types = Vec::from_iter(starts.map(|start| {
            if let Some(number) = self.protocol.abstraction.numbers[start.of_type] {
                return [number; 3];
            }
            let at_start = match run.value(0, &start.tally.text) {
                Some(Value::Integer(number)) => number.try_into().unwrap_or(1),
                _ => 1,
            };
            let away = self.most_away(start, run);
            [away.max(1), away + 1, at_start.max(away + 1)]
        }));
        let mut tries =
            Vec::from_iter((0..3).map(|it| of_types.iter().map(|own| own[it]).collect()));
        tries.dedup();
        tries
    }

    /// The most processes that have left `start` at one time. Its count may stay at "many" when
    /// one leaves, so the steps tell.
    fn most_away(&self, start: &Place, run: &Trace) -> i128 {
        let mut moves = self.protocol.moves();
        moves.retain(|one| one.from.of_type == start.of_type);
        let name = &self.protocol.monitor.types[start.of_type].name.text;
        let steps = run.steps().iter().filter(|step| step.process.as_ref() == Some(name));
        let is_start = |place: &Place| i128::from(place.tally == start.tally);
        let away = steps.filter_map(|step| moves.get(step.place?)).scan(0, |away, one| {
            *away += is_start(one.from) - is_start(one.to);
            Some(*away)
        });
        away.max().unwrap_or(0)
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
}
