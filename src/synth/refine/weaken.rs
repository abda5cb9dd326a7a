//! Once a move takes several steps, "its next step leads to b" can only mean "stays in a or
//! leads to b".

use super::guards::operands;
use super::template::Template;
use crate::syntax::build::any;
use crate::syntax::skel::{Part, region};
use crate::syntax::tree::{Claim, Expression, Form, Junction, Name, Operator};

/// Weakens each `P.a -> EX{P} f` and `P.a -> AX{P} f`, and gives a note for each property changed.
pub fn weaken(template: &mut Template) -> Vec<String> {
    let is_split = template
        .arcs
        .iter()
        .flatten()
        .any(|arc| arc.orders.iter().flatten().any(|path| arc.reads.len() + path.len() > 1));
    if !is_split {
        return Vec::new();
    }
    let states: Vec<(String, String)> = template
        .frame
        .processes()
        .flat_map(|process| {
            let named = |state: &Name| (process.name.text.clone(), region(&state.text).to_string());
            process.states.iter().map(named)
        })
        .collect();
    let stated = template.frame.parts.iter_mut().filter_map(|part| {
        if let Part::Specification(stated) = part { Some(stated) } else { None }
    });
    let mut notes = Vec::new();
    for (stated, number) in stated.zip(1..) {
        let Claim::Ctl(formula) = &mut stated.claim else { continue };
        let before = formula.clone();
        rewrite(formula, &[], &states);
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

/// `known` are the conjuncts that the implications around `formula` assume of the same state, and
/// `states` the names of each process with each of its states.
fn rewrite(formula: &mut Expression, known: &[Expression], states: &[(String, String)]) {
    match &mut formula.form {
        Form::Binary(Operator::Implies, pair) => {
            let assumed = operands(&pair[0], Junction::And);
            rewrite(&mut pair[1], &[known, &assumed].concat(), states);
        }
        Form::Temporal(temporal) => {
            rewrite(&mut temporal.right, &[], states);
            let Some(process) = &temporal.process else { return };
            if let Some(state) = known.iter().find(|test| is_state_of(process, test, states))
                && !operands(&temporal.right, Junction::Or).contains(state)
            {
                temporal.right = any([state.clone(), temporal.right.clone()]);
            }
        }
        Form::Chain(_, parts) => parts.iter_mut().for_each(|part| rewrite(part, known, states)),
        Form::Quantified(quantified) => rewrite(&mut quantified.body, known, states),
        _ => {}
    }
}

fn is_state_of(process: &Expression, test: &Expression, states: &[(String, String)]) -> bool {
    let family = if let Form::Index(pair) = &process.form { &pair[0] } else { process };
    let (Form::Field(owner, field), Form::Name(family)) = (&test.form, &family.form) else {
        return false;
    };
    **owner == *process && states.contains(&(family.clone(), field.text.clone()))
}
