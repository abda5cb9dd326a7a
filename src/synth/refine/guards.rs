//! A guard as a conjunction of disjunctions whose tests each look at one variable.

use super::decompose::Decomposer;
use crate::engine::bdd::{Manager, Reordering};
use crate::engine::symbolic::{Layout, Space, static_order};
use crate::syntax::build::all;
use crate::syntax::tree::{Expression, Form, Junction};
use crate::synth::Result;
use crate::synth::arcs::ArcKey;
use crate::synth::condition::Learnt;
use crate::synth::learn::{Learner, Lesson};
use crate::synth::phrase::Phrasebook;
use crate::synth::problem::lowered;
use crate::synth::subjects::{Subject, probed, subjects};
use crate::system::Arrow;

/// The guard as it is written if that has the form, else an equivalent one, if one is found.
pub fn clauses(
    decomposer: &Decomposer,
    process: usize,
    arrow: &Arrow,
) -> Result<Option<Vec<Vec<Expression>>>> {
    let written = decomposer.program.processes().nth(process);
    let Some(guard) = written.and_then(|process| process.arcs[arrow.arc].guard.as_ref()) else {
        return Ok(Some(Vec::new()));
    };
    let is_simple =
        |test: &Expression| decomposer.survey(process, test).is_some_and(|(_, reads)| reads <= 1);
    let written = split(guard);
    if written.iter().flatten().all(is_simple) {
        return Ok(Some(written));
    }
    Ok(equivalent(decomposer, process, arrow)?.as_ref().map(split))
}

fn split(guard: &Expression) -> Vec<Vec<Expression>> {
    operands(guard, Junction::And).iter().map(|clause| operands(clause, Junction::Or)).collect()
}

pub fn operands(expression: &Expression, junction: Junction) -> Vec<Expression> {
    match &expression.form {
        Form::Chain(own, inner) if *own == junction => {
            inner.iter().flat_map(|operand| operands(operand, junction)).collect()
        }
        Form::Boolean(value) if *value == (junction == Junction::And) => Vec::new(),
        _ => vec![expression.clone()],
    }
}

/// Learns where the guard fails, as a disjunction of conjunctions, and negates that.
fn equivalent(
    decomposer: &Decomposer,
    process: usize,
    arrow: &Arrow,
) -> Result<Option<Expression>> {
    let (system, subjects) = probed(
        &decomposer.system.source,
        decomposer.program,
        subjects(&decomposer.system, decomposer.program, None),
    )?;
    let is_simple = |subject: &&Subject| {
        subject.process == Some(process)
            && decomposer.most_reads(&system, process, &subject.readings) <= 1
    };
    let subjects: Vec<_> = subjects.iter().filter(is_simple).collect();
    let skeleton = system.skeleton.as_ref().expect("a program has a skeleton");
    let (machine, vocabulary) = lowered(&system);
    let order = static_order(&vocabulary, &machine, Layout::USUAL);
    Manager::with(order, Reordering::Patient, decomposer.specification.budget, |manager| {
        let space = Space { manager, vocabulary: &vocabulary };
        let mut lessons = Vec::new();
        for (reader, (_, arrow)) in ArcKey::of(arrow, skeleton).arrows(skeleton).enumerate() {
            let state = &vocabulary.variables[skeleton.members[arrow.member].state];
            let bits = state.code.iter().enumerate();
            let at_source = bits.map(|(place, bit)| bit.negate_if(arrow.source >> place & 1 == 0));
            let there = space.encoder().all(machine.valid.iter().copied().chain(at_source))?;
            let enabled = space.encode(arrow.enabled)?;
            lessons.push(Lesson {
                reader,
                yes: there.without(&enabled)?,
                no: there.and(&enabled)?,
            });
        }
        let mut learner = Learner::new(space, subjects).without_negation();
        let Some(fails) = learner.learn(&lessons)? else { return Ok(None) };
        // Phrased together, the clauses would have their common tests factored out.
        let phrasebook = Phrasebook::new(decomposer.program);
        let clauses = fails.conjunctions.into_iter().map(|tests| {
            let clause = Learnt { conjunctions: vec![tests], negated: true };
            phrasebook.expression(&clause, &learner.subjects)
        });
        Ok(Some(all(clauses.collect::<Result<Vec<_>, _>>()?)))
    })
}
