//! Phase 3: the global relation over states and choices, and the refinement that it yields.

use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use super::Attempt;
use super::delete::{Deleter, Rule};
use super::template::{Style, Template};
use crate::bdd::{Manager, Reordering};
use crate::diagnostic::Source;
use crate::elaborate;
use crate::model::{Bit, Machine, Model, Occasion, Vocabulary, Wire};
use crate::symbolic::{Layout, Space, static_order};
use crate::syntax::skel::{parse_program, region};
use crate::synth::problem::Specification;

pub struct Chosen {
    /// Beside each choice.
    pub values: Vec<usize>,
    pub states: BigUint,
    pub refinements: BigUint,
}

/// The work that deletion may take for one decomposition, some ten seconds.
const MOST_STEPS: u64 = 100_000_000;

impl Specification<'_> {
    pub(super) fn choose(&self, template: &Template) -> Attempt<Chosen> {
        let text = format!("{}{}", template.program(Style::Open), self.wishes(template));
        let model = elaborate::skel(&Source::new("", &text), parse_program(&text)?.into())?;
        let mut vocabulary = model.vocabulary.clone();
        let machine = Machine::new(&model, &FxHashSet::default(), &mut vocabulary);
        let mut rules: Vec<Rule> =
            model.properties.iter().map(|property| Rule::new(property, &mut vocabulary)).collect();
        let wishes: Vec<Rule> =
            rules.drain(self.model.properties.len() - 1..model.properties.len() - 1).collect();
        let faults = faults(&model, &mut vocabulary);
        let choices: Vec<Vec<Bit>> =
            template.choices.iter().map(|choice| bits_of(&model, &choice.name)).collect();
        let choice_bits = choices.concat();
        let mut order = static_order(&vocabulary, &machine, Layout::USUAL);
        order.bits.sort_by_key(|bit| choice_bits.contains(bit));
        // Without choices this is a plain check, which any result has to pass anyway.
        let effort = if choices.is_empty() { u64::MAX } else { MOST_STEPS };
        Manager::with(order, Reordering::Eager, self.budget, |manager| {
            let space = Space { manager, vocabulary: &vocabulary };
            let deleted = manager.within(effort, || {
                let mut deleter = Deleter::new(space, machine, &choice_bits)?;
                Ok((deleter.delete(faults, &rules, &self.model.properties)?, deleter))
            })?;
            let mut deleter = match deleted {
                Some((None, deleter)) => deleter,
                Some((Some(obstacle), _)) => return Ok(Err(obstacle)),
                None => return Ok(Err(too_many(choices.len()))),
            };
            let (states, refinements) = deleter.counts()?;
            for wish in &wishes {
                deleter.grant(wish, MOST_STEPS / wishes.len() as u64)?;
            }
            Ok(Ok(Chosen { values: deleter.pick(template, &choices)?, states, refinements }))
        })
    }

    /// Properties that a refinement should have if one can: each member gets through each open arc,
    /// and does so while all others stay where they began.
    fn wishes(&self, template: &Template) -> String {
        let Some(skeleton) = &self.model.skeleton else { return String::new() };
        let state = |member: usize, state: usize| {
            format!(
                "{}.{}",
                skeleton.members[member].name,
                region(&skeleton.process_of(member).states[state].text)
            )
        };
        let (mut possible, mut alone) = (String::new(), String::new());
        for (process, arcs) in template.arcs.iter().enumerate() {
            let members = || {
                (0..skeleton.members.len())
                    .filter(move |&member| skeleton.members[member].process == process)
            };
            for arc in arcs.iter().filter(|arc| arc.is_open) {
                let unaided = |member| {
                    let others: String = (0..skeleton.members.len())
                        .filter(|&other| other != member)
                        .map(|other| format!(" & {}", state(other, 0)))
                        .collect();
                    format!(
                        " & AG ({}{others} -> E [TRUE{others} U {}])",
                        state(member, arc.source),
                        state(member, arc.target)
                    )
                };
                possible += &format!(
                    "CTLSPEC TRUE{};\n",
                    members()
                        .map(|member| format!(" & EF {}", state(member, arc.target)))
                        .collect::<String>()
                );
                alone += &format!("CTLSPEC TRUE{};\n", members().map(unaided).collect::<String>());
            }
        }
        possible + &alone
    }
}

fn too_many(choices: usize) -> String {
    format!("the search among {choices} choices was given up at its bound on work")
}

/// Where an arc or a property faults.
fn faults(model: &Model, vocabulary: &mut Vocabulary) -> Wire {
    let of_properties = model.properties.iter().flat_map(|property| &property.hazards);
    let hazards = model.hazards.iter().chain(of_properties);
    let in_states = hazards.filter(|hazard| hazard.occasion == Occasion::State);
    vocabulary.circuit.any(in_states.map(|hazard| hazard.fault.when))
}

fn bits_of(model: &Model, name: &str) -> Vec<Bit> {
    model
        .vocabulary
        .variables
        .iter()
        .filter(|variable| variable.name == name)
        .flat_map(|variable| variable.bits.clone())
        .collect()
}
