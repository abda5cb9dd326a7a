//! Prunes a tableau one deletion rule at a time, to learn which nodes each of them removes.

use std::fmt;

use super::steps::{Plan, Steps};
use crate::engine::bdd::{Bdd, Result};
use crate::engine::symbolic::{Space, greatest_fixpoint};
use crate::engine::tableau::Pruner;

/// One of Clarke and Emerson's deletion rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Propositional,
    Or,
    And,
    ExistsUntil,
    AllUntil,
}

impl Rule {
    pub const ALL: [Rule; 5] =
        [Rule::Propositional, Rule::Or, Rule::And, Rule::ExistsUntil, Rule::AllUntil];

    /// What is wrong with the nodes that it deletes.
    pub fn ground(self) -> &'static str {
        match self {
            Rule::Propositional => "the label contradicts itself or an invariant",
            Rule::Or => "no alternative is left",
            Rule::And => "a successor that it needs is gone",
            Rule::ExistsUntil => "no path fulfils an EF or EU that it owes",
            Rule::AllUntil => "an AF or AU that it owes cannot be fulfilled on every path",
        }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Rule::Propositional => "DeleteP",
            Rule::Or => "DeleteOR",
            Rule::And => "DeleteAND",
            Rule::ExistsUntil => "DeleteEU",
            Rule::AllUntil => "DeleteAU",
        })
    }
}

/// The fate of every AND-node. An OR-node is a set of those, and goes with the last of them.
pub struct Deletions {
    pub consistent: Bdd,
    /// Disjoint sets, in the order of their deletion.
    pub deleted: Vec<(Rule, Bdd)>,
    pub remaining: Bdd,
}

impl Deletions {
    /// The region of `steps` is the set of consistent nodes.
    pub fn new(space: Space, plan: &Plan, steps: &Steps) -> Result<Deletions> {
        let consistent = steps.region.clone();
        let pruner = Pruner::new(space, &plan.tableau, steps)?;
        let mut deleted = vec![(Rule::Propositional, consistent.not())];
        let remaining = greatest_fixpoint(&consistent, |before| {
            let mut nodes = pruner.prune(before, &[])?.nodes;
            deleted.push((Rule::And, before.without(&nodes)?));
            for eventuality in &plan.tableau.eventualities {
                let rule =
                    if eventuality.is_universal { Rule::AllUntil } else { Rule::ExistsUntil };
                let unfulfilled = pruner.unfulfilled(eventuality, &nodes)?;
                nodes = nodes.without(&unfulfilled)?;
                deleted.push((rule, unfulfilled));
            }
            Ok(nodes)
        })?;
        Ok(Deletions { consistent, deleted, remaining })
    }
}
