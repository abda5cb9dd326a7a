//! What the paper leaves to a person: the search for the orders of writes and the terms to keep.

use num_bigint::BigUint;

use super::attempt::Attempt;
use super::choices::{Rule, Sieve, pick};
use super::plan::Licence;
use super::prune::faults;
use super::template::Template;
use super::wishes::{Wish, stated};
use crate::engine::bdd::{Manager, Reordering};
use crate::engine::symbolic::{Layout, Space, static_order};
use crate::synth::problem::lowered;
use crate::synth::specification::Specification;
use crate::synth::verify::read_back;

pub struct Chosen {
    /// Beside each choice.
    pub values: Vec<usize>,
    /// How many ways to choose were left.
    pub among: BigUint,
}

impl Chosen {
    /// The first order of each arc's writes, for a template without terms to choose.
    pub fn plainest(template: &Template) -> Chosen {
        let among =
            template.choices.iter().filter_map(|choice| choice.orders).map(BigUint::from).product();
        Chosen { values: vec![0; template.choices.len()], among }
    }
}

/// The steps that all wishes together may take.
const WISHING_STEPS: u64 = 10_000_000;

/// Those that a property may take, where the choices are so few that the plainest is likely right.
const PROPERTY_STEPS: u64 = 10_000_000;

impl Specification<'_> {
    pub(super) fn choose(
        &self,
        template: &Template,
        licence: Licence,
        wishes: &[Wish],
    ) -> Attempt<Chosen> {
        match licence {
            _ if template.choices.is_empty() => Ok(Ok(Chosen::plainest(template))),
            Licence::Orders => self.sift_choices(template, wishes),
            _ => self.choose_by_deletion(template, licence),
        }
    }

    /// With nothing else to delete, a choice is right or wrong as a whole, and properties of any
    /// form can tell which.
    fn sift_choices(&self, template: &Template, wishes: &[Wish]) -> Attempt<Chosen> {
        let system = read_back(&stated(&template.open_program().to_string(), wishes))?;
        let (machine, mut vocabulary) = lowered(&system);
        let mut rules: Vec<Rule> =
            system.properties.iter().map(|property| Rule::new(property, &mut vocabulary)).collect();
        // The wishes stand between the stated properties and the built-in ones.
        let first = self.stated_count();
        let wishes: Vec<Rule> = rules.drain(first..first + wishes.len()).collect();
        let faults = faults(&system, &mut vocabulary);
        let choices = template.choice_bits(&system);
        let choice_bits = choices.concat();
        let mut order = static_order(&vocabulary, &machine, Layout::USUAL);
        order.bits.sort_by_key(|bit| choice_bits.contains(bit));
        let has_terms = template.choices.iter().any(|choice| choice.orders.is_none());
        let (reordering, effort) = if has_terms {
            (Reordering::Eager, u64::MAX)
        } else {
            (Reordering::Patient, PROPERTY_STEPS)
        };
        Manager::with(order, reordering, self.budget, |manager| {
            let mut sieve =
                Sieve::new(Space { manager, vocabulary: &vocabulary }, machine, &choice_bits)?;
            if let Some(obstacle) = sieve.sift(faults, &rules, &self.system.properties, effort)? {
                return Ok(Err(obstacle));
            }
            let among = sieve.left.count(choice_bits.len());
            for wish in &wishes {
                sieve.grant(wish, WISHING_STEPS / wishes.len() as u64)?;
            }
            Ok(Ok(Chosen { values: pick(&sieve.left, template, &choices)?, among }))
        })
    }

    /// The deletion rules, on the structures of all choices at once.
    fn choose_by_deletion(&self, template: &Template, licence: Licence) -> Attempt<Chosen> {
        self.with_pruned_structure(template, licence, None, |pruning| {
            let (left, choices) =
                (pruning.structure.choices_left()?, template.choice_bits(pruning.system));
            Ok(Ok(Chosen {
                values: pick(&left, template, &choices)?,
                among: left.count(choices.concat().len()),
            }))
        })
    }
}
