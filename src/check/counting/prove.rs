//! Checks the abstract programs, with a higher cutoff where one fails. A failure refutes nothing.

use crate::budget::Budget;
use crate::check::{CheckOptions, Verdict, check};
use crate::diagnostic::Source;
use crate::syntax::skel::Program;
use crate::system::{System, lower};
use crate::typed::counting::{AbstractProgram, abstraction};

/// The polls of the budget that a proof is worth: some six million steps on diagrams.
pub const EFFORT: usize = 1500;

/// The multiples of the least cutoff that are tried.
const REFINEMENTS: [i128; 2] = [1, 2];

#[derive(Default)]
pub struct Proof {
    /// The constants that it is for: all values from 1, in every combination.
    pub sizes: Vec<String>,
    /// The numbers of the properties that hold at all of these. If there is one, none has a fault.
    pub properties: Vec<usize>,
}

/// What can be proved of a well-typed program for every value of `sizes`, with that effort.
pub fn prove(program: &Program, sizes: &[String], effort: usize, budget: &Budget) -> Proof {
    let budget = budget.with_effort(effort);
    budget.enforce(|| attempt(program, sizes, &budget)).ok().flatten().unwrap_or_default()
}

fn attempt(program: &Program, sizes: &[String], budget: &Budget) -> Option<Proof> {
    let abstraction = abstraction(program, sizes)?;
    let (programs, is_covered) = (&abstraction.programs, &abstraction.is_covered);
    let mut open = Vec::from_iter(programs.iter().map(|one| Vec::from_iter(0..one.goals.len())));
    for multiple in REFINEMENTS {
        for (program, open) in programs.iter().zip(&mut open) {
            open.retain(|&claim| is_covered[program.goals[claim]]);
            let held = holding(program, multiple * program.cutoff, open, budget);
            open.retain(|claim| !held.as_ref().is_some_and(|held| held.contains(claim)));
        }
    }
    let is_proved = |goal: usize| {
        let mut parts = programs.iter().zip(&open);
        is_covered[goal]
            && parts.all(|(one, open)| open.iter().all(|&claim| one.goals[claim] != goal))
    };
    let no_fault = is_covered.len() - 1;
    let properties = (0..no_fault).filter(|&goal| is_proved(goal)).map(|goal| goal + 1).collect();
    is_proved(no_fault).then_some(Proof { sizes: abstraction.sizes, properties })
}

/// Those of the `claims`, by their places, that are found to hold at this cutoff.
fn holding(
    program: &AbstractProgram,
    cutoff: i128,
    claims: &[usize],
    budget: &Budget,
) -> Option<Vec<usize>> {
    if claims.is_empty() || budget.check().is_err() {
        return None;
    }
    let properties = claims.iter().map(|claim| (claim + 1).to_string()).collect();
    let options = CheckOptions { properties, no_traces: true, ..CheckOptions::default() };
    let report = check(&system_of(program, cutoff)?, &options, budget).ok()?;
    let held = report.answers.iter().filter(|answer| answer.verdict == Verdict::Holds);
    Some(held.map(|answer| answer.property.number - 1).collect())
}

fn system_of(program: &AbstractProgram, cutoff: i128) -> Option<System> {
    let source = Source::new("the counter abstraction", "");
    let mut system = lower::program(&source, &program.with_cutoff(cutoff)).ok()?;
    let pairs = system.justice.split_off(system.justice.len() - 2 * program.compassion);
    system.compassion.extend_from_slice(pairs.as_chunks::<2>().0);
    Some(system)
}
