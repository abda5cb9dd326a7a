//! The proof that no sentinel exists: a server that sees everything loses the game of `synth`.

use crate::budget::Budget;
use crate::check::sentinel::system_and_program;
use crate::syntax::primitive::Primitive;
use crate::syntax::skel::Part;
use crate::syntax::synchronizer::{Demand, Design};
use crate::syntax::tree::{Expression, Form, Modality, Operator};
use crate::synth::conflict::conflict_among;
use crate::synth::outcome::{Conflict, Stop, SynthOptions};
use crate::system::System;
use crate::typed::sentinel::Layout;

/// Statements are only weakened or left out for the game, so a conflict in it is one among them.
/// `design` has no sentinel, and `system` is its system.
pub fn conflict(
    design: &Design,
    system: &System,
    options: &SynthOptions,
    budget: &Budget,
) -> Result<Option<Conflict>, Stop> {
    let mut weaker = design.clone();
    let mut required = Vec::new();
    // The server has fewer runs than a sentinel, and perhaps none that meets a `JUSTICE`.
    weaker.surroundings.parts.retain(|part| !matches!(part, Part::Justice(_)));
    let has_justice = weaker.surroundings.parts.len() < design.surroundings.parts.len();
    for (statement, number) in weaker.synchronizer.statements.iter_mut().zip(1..) {
        let is_binding = match &mut statement.demand {
            // A sentinel may overtake a request that comes just after its look.
            Demand::Priority { is_strict, .. } => *is_strict,
            Demand::Scheduling(formula) => {
                weaken(formula);
                !has_justice && !formula.contains(&counts_steps)
            }
            _ => true,
        };
        required.extend(is_binding.then_some(number));
    }
    let built_in = system.properties.iter().filter(|property| !property.is_stated());
    required.extend(built_in.map(|property| property.number));
    let (game, program) = system_and_program(&Layout::new(&system.source, &weaker)?)?;
    let mut conflict = conflict_among(&game, &program, &required, options, budget)?;
    for property in conflict.iter_mut().flat_map(|conflict| &mut conflict.properties) {
        property.clone_from(&system.properties[property.number - 1]);
    }
    Ok(conflict)
}

/// Where an event is promised, promises only the state that follows it.
fn weaken(formula: &mut Expression) {
    match &mut formula.form {
        Form::Temporal(temporal) if temporal.modality == Modality::Finally => {
            match temporal.right.as_primitive() {
                Some((Primitive::Start, subject)) => {
                    temporal.right = Primitive::Exec.of(subject.clone())
                }
                Some((Primitive::Term, subject)) => {
                    temporal.right = Primitive::Idle.of(subject.clone())
                }
                _ => {}
            }
        }
        Form::Temporal(temporal) if temporal.modality == Modality::Globally => {
            weaken(&mut temporal.right)
        }
        Form::Binary(Operator::Implies, pair) => weaken(&mut pair[1]),
        Form::Chain(_, operands) => operands.iter_mut().for_each(weaken),
        Form::Quantified(quantified) => weaken(&mut quantified.body),
        _ => {}
    }
}

/// Whether it could tell the server from a sentinel, which takes steps between services.
fn counts_steps(part: &Expression) -> bool {
    use Modality::{Next, WeakYesterday, Yesterday};
    match &part.form {
        Form::Temporal(temporal) => {
            temporal.window.is_some()
                || matches!(temporal.modality, Next | Yesterday | WeakYesterday)
        }
        Form::Next(_) => true,
        _ => matches!(part.as_primitive(), Some((Primitive::Start | Primitive::Term, _))),
    }
}
