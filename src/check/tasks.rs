//! What the tasks of a check are for, and the goals that each puts to an engine.

use super::coverage::Target;
use super::illustration::Illustration;
use super::vacuity::Suspect;
use crate::engine::{Engine, FaultSearch, Goal, Query};
use crate::system::{Property, Vocabulary, Wire};

pub enum Purpose {
    Faults(FaultSearch),
    Property {
        property: Property,
        query: Query,
        illustration: Option<Illustration>,
    },
    Count,
    /// To warn where there is no initial state, a dead end or an unfair state.
    Sanity,
    /// It is pursued once the task `of` has found that the property holds.
    Vacuity {
        property: Property,
        of: usize,
        suspects: Vec<Suspect>,
    },
    Coverage(Vec<Target>),
}

impl Purpose {
    /// Whether it can only give warnings.
    pub fn is_advice(&self) -> bool {
        matches!(self, Purpose::Sanity | Purpose::Vacuity { .. } | Purpose::Coverage(_))
    }

    /// Whether `engine` can take it on.
    pub fn suits(&self, engine: &dyn Engine) -> bool {
        self.goals().into_iter().all(|goal| engine.supports(goal))
    }

    /// A goal of each kind that it may put to an engine.
    fn goals(&self) -> Vec<Goal<'_>> {
        let no_fair_path = Goal::NoFairPath { with_compassion: true };
        let others = match self {
            Purpose::Faults(search) => vec![Goal::NoFault(search)],
            Purpose::Property { .. } => Vec::new(),
            Purpose::Count => vec![Goal::Count],
            Purpose::Sanity => vec![
                Goal::NoInitialState,
                Goal::InitialConflict,
                Goal::NoDeadEnd,
                Goal::NoInfinitePath,
                Goal::NoUnfairState,
                no_fair_path,
            ],
            Purpose::Vacuity { .. } => vec![Goal::NoInitialState, no_fair_path],
            Purpose::Coverage(_) => vec![Goal::NoInitialState, Goal::Unreachable(&[])],
        };
        self.queries().into_iter().map(Goal::Property).chain(others).collect()
    }

    pub fn queries(&self) -> Vec<&Query> {
        match self {
            Purpose::Property { query, illustration, .. } => {
                let illustrating = illustration.iter().flat_map(|one| &one.queries);
                [query].into_iter().chain(illustrating).collect()
            }
            Purpose::Vacuity { suspects, .. } => suspects.iter().map(Suspect::query).collect(),
            _ => Vec::new(),
        }
    }

    /// The conditions whose cone it needs.
    pub fn wires(&self, vocabulary: &Vocabulary) -> Vec<Wire> {
        match self {
            Purpose::Faults(search) => search.wires(),
            Purpose::Property { property, .. } => {
                // Reasons and vacuity speak even of parts that cancel out in the whole.
                let parts = property.outline.iter().flat_map(|outline| outline.formulas());
                let mut wires = property.question.propositions(&vocabulary.formulas);
                wires.extend(vocabulary.formulas.propositions(parts));
                wires
            }
            Purpose::Coverage(targets) => targets.iter().flat_map(Target::wires).collect(),
            Purpose::Count | Purpose::Sanity | Purpose::Vacuity { .. } => Vec::new(),
        }
    }
}
