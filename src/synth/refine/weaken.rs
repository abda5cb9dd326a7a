//! Once a move takes several steps, "its next step leads to b" can only mean "stays in a or
//! leads to b".

use super::template::Template;
use crate::syntax::skel::Part;
use crate::syntax::tree::{Claim, Expression, Form, Junction, Operator};
use crate::synth::phrase::joined;

/// Weakens each `P.a -> EX{P} f` and `P.a -> AX{P} f`, and gives a note for each property changed.
pub fn weaken(template: &mut Template) -> Vec<String> {
    let is_split = template
        .arcs
        .iter()
        .flatten()
        .any(|arc| arc.orders.iter().flatten().any(|path| arc.reads.len() + path.len() > 1));
    let stated = template.frame.parts.iter_mut().filter_map(|part| {
        if let Part::Specification(stated) = part { Some(stated) } else { None }
    });
    let mut notes = Vec::new();
    for (stated, number) in stated.zip(1..).filter(|_| is_split) {
        let Claim::Ctl(formula) = &mut stated.claim else { continue };
        let before = formula.clone();
        rewrite(formula, &[]);
        if *formula != before {
            let name = stated
                .name
                .as_ref()
                .map_or(format!("property {number}"), |name| format!("`{name}`"));
            notes.push(format!("{name} is weakened, as a step may now stay within a state."));
        }
    }
    notes
}

/// `known` are the conjuncts that the implications around `formula` assume of the same state.
fn rewrite(formula: &mut Expression, known: &[Expression]) {
    match &mut formula.form {
        Form::Binary(Operator::Implies, pair) => {
            let assumed = if let Form::Chain(Junction::And, conjuncts) = &pair[0].form {
                conjuncts.clone()
            } else {
                vec![pair[0].clone()]
            };
            rewrite(&mut pair[1], &[known, &assumed].concat());
        }
        Form::Temporal(temporal) => {
            rewrite(&mut temporal.right, &[]);
            let is_its_state = |test: &&Expression| matches!(&test.form, Form::Field(owner, _) if Some(&**owner) == temporal.process.as_ref());
            let stays = known.iter().find(is_its_state).filter(|&state| {
                *state != temporal.right && !temporal.right.operands().contains(&state)
            });
            if let Some(state) = stays {
                temporal.right = joined(Junction::Or, vec![state.clone(), temporal.right.clone()]);
            }
        }
        Form::Chain(_, operands) => operands.iter_mut().for_each(|operand| rewrite(operand, known)),
        Form::Quantified(quantified) => rewrite(&mut quantified.body, known),
        _ => {}
    }
}
