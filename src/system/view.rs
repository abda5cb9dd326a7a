//! What a trace shows of a model, and how much each column matters to a property.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::{Definition, Property, Relevance, Role, System, Wire};

/// What the trace of a property shows. Each choice adds to the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Shown {
    /// The variables that the property reads, and the definitions that it names.
    Property,
    /// The variables that can influence those.
    Cone,
    /// Every variable.
    #[default]
    Variables,
    /// Every definition too.
    All,
}

pub struct View<'a> {
    /// Beside each variable; `None` hides it.
    pub(super) variables: Vec<Option<Relevance>>,
    pub(super) definitions: Vec<(&'a Definition, Relevance)>,
}

impl<'a> View<'a> {
    /// Every variable, and no definition.
    pub fn plain(system: &System) -> View<'a> {
        View {
            variables: vec![Some(Relevance::Other); system.vocabulary.variables.len()],
            definitions: Vec::new(),
        }
    }

    pub fn about(
        system: &'a System,
        property: &Property,
        cone: &FixedBitSet,
        shown: Shown,
    ) -> Self {
        let vocabulary = &system.vocabulary;
        let named = FxHashSet::from_iter(&property.mentions);
        let leaves =
            vocabulary.circuit.support(property.question.propositions(&vocabulary.formulas));
        let read = FxHashSet::from_iter(leaves.into_iter().map(|(bit, _)| vocabulary.owner(bit)));
        // A run cannot be followed without knowing who moves.
        let scheduler = system.steps.iter().flat_map(|step| step.chosen_by.first());
        let scheduler = scheduler.map(|&(bit, _)| vocabulary.owner(bit)).next();
        let variables = vocabulary.variables.iter().enumerate().map(|(id, variable)| {
            if read.contains(&id) || named.contains(&variable.name) {
                Some(Relevance::Read)
            } else if cone.contains(id) || scheduler == Some(id) {
                (shown >= Shown::Cone || scheduler == Some(id)).then_some(Relevance::InCone)
            } else {
                (shown >= Shown::Variables).then_some(Relevance::Other)
            }
        });
        let definitions = system.definitions.iter().filter_map(|definition| {
            if named.contains(&definition.name) {
                Some((definition, Relevance::Read))
            } else {
                (shown == Shown::All).then_some((definition, Relevance::Other))
            }
        });
        View { variables: variables.collect(), definitions: definitions.collect() }
    }

    /// Without what may depend on the variables outside `known`, which holds the property's cone.
    pub fn within(&self, known: &FixedBitSet, system: &System) -> View<'a> {
        let is_known = |code: &[Wire]| system.vocabulary.reads_only(code, known);
        let variables = system.vocabulary.variables.iter().zip(&self.variables).enumerate();
        let variables = variables.map(|(id, (variable, shown))| {
            shown.filter(|_| match variable.role {
                Role::Derived => is_known(&variable.code),
                _ => known.contains(id),
            })
        });
        let definitions =
            self.definitions.iter().filter(|(definition, _)| is_known(&definition.code));
        View { variables: variables.collect(), definitions: definitions.copied().collect() }
    }
}
