//! Phase 3: the global relation over states and choices, and the refinement that it yields.

use num_bigint::BigUint;

use super::attempt::Attempt;
use super::delete::{Deleter, Rule};
use super::steps::Decomposed;
use super::template::{Style, Template};
use crate::engine::bdd::{Manager, Reordering};
use crate::engine::symbolic::{Layout, Space, static_order};
use crate::syntax::skel::region;
use crate::synth::families::members_of;
use crate::synth::problem::lowered;
use crate::synth::specification::Specification;
use crate::synth::verify::read_back;
use crate::system::{Bit, EvaluationPoint, Skeleton, System, Vocabulary, Wire};

pub struct Chosen {
    /// Beside each choice.
    pub values: Vec<usize>,
    pub states: BigUint,
    pub refinements: BigUint,
}

/// The work that deletion may take for one decomposition. Sifting comes on top.
const MOST_STEPS: u64 = 100_000_000;

impl Specification<'_> {
    pub(super) fn choose(&self, template: &Template) -> Attempt<Chosen> {
        let text = format!("{}{}", template.program(Style::Open), self.wishes(template));
        let system = read_back(&text)?;
        let (machine, mut vocabulary) = lowered(&system);
        let mut rules: Vec<Rule> =
            system.properties.iter().map(|property| Rule::new(property, &mut vocabulary)).collect();
        // The wishes stand between the stated properties and `deadlock_free`.
        let wishes: Vec<Rule> =
            rules.drain(self.system.properties.len() - 1..system.properties.len() - 1).collect();
        let faults = faults(&system, &mut vocabulary);
        let choices: Vec<Vec<Bit>> =
            template.choices.iter().map(|choice| bits_of(&system, &choice.name)).collect();
        let choice_bits = choices.concat();
        let mut order = static_order(&vocabulary, &machine, Layout::USUAL);
        order.bits.sort_by_key(|bit| choice_bits.contains(bit));
        // Without choices this is a plain check, which any result has to pass anyway.
        let effort = if choices.is_empty() { u64::MAX } else { MOST_STEPS };
        Manager::with(order, Reordering::Eager, self.budget, |manager| {
            let space = Space { manager, vocabulary: &vocabulary };
            let deleted = manager.within(effort, || {
                let mut deleter = Deleter::new(space, machine, &choice_bits)?;
                Ok((deleter.delete(faults, &rules, &self.system.properties)?, deleter))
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
        let Some(skeleton) = &self.system.skeleton else { return String::new() };
        let (mut possible, mut alone) = (String::new(), String::new());
        for (process, arcs) in template.arcs.iter().enumerate() {
            let for_each_member = |wish: &dyn Fn(usize) -> String| {
                let wishes = members_of(skeleton, process).map(|one| format!(" & {}", wish(one)));
                format!("CTLSPEC TRUE{};\n", wishes.collect::<String>())
            };
            for arc in arcs.iter().filter(|arc| arc.is_open) {
                possible +=
                    &for_each_member(&|one| format!("EF {}", is_in(skeleton, one, arc.target)));
                alone += &for_each_member(&|one| passes_unaided(skeleton, one, arc));
            }
        }
        possible + &alone
    }
}

fn is_in(skeleton: &Skeleton, member: usize, state: usize) -> String {
    let state = region(&skeleton.process_of(member).states[state].text);
    format!("{}.{state}", skeleton.members[member].name)
}

/// That `member` can get through `arc` while all others stay in their first states.
fn passes_unaided(skeleton: &Skeleton, member: usize, arc: &Decomposed) -> String {
    let others = (0..skeleton.members.len()).filter(|&other| other != member);
    let others: String = others.map(|other| format!(" & {}", is_in(skeleton, other, 0))).collect();
    let [source, target] = [arc.source, arc.target].map(|end| is_in(skeleton, member, end));
    format!("AG ({source}{others} -> E [TRUE{others} U {target}])")
}

fn too_many(choices: usize) -> String {
    format!("the search among {choices} choices was given up at its bound on work")
}

/// Where an arc or a property faults.
fn faults(system: &System, vocabulary: &mut Vocabulary) -> Wire {
    let of_properties = system.properties.iter().flat_map(|property| &property.runtime_checks);
    let runtime_checks = system.runtime_checks.iter().chain(of_properties);
    let in_states =
        runtime_checks.filter(|runtime_check| runtime_check.point == EvaluationPoint::State);
    vocabulary.circuit.any(in_states.map(|runtime_check| runtime_check.fault.when))
}

fn bits_of(system: &System, name: &str) -> Vec<Bit> {
    system
        .vocabulary
        .variables
        .iter()
        .filter(|variable| variable.name == name)
        .flat_map(|variable| variable.bits.clone())
        .collect()
}
