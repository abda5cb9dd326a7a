//! The steps between the nodes of a CTL tableau, as the arena that is pruned.

use fixedbitset::FixedBitSet;

use super::layout::free_machine;
use crate::engine::bdd::{Bdd, Result};
use crate::engine::symbolic::{Relation, Space};
use crate::engine::tableau::{Arena, BranchingTableau, Target};
use crate::system::{Bit, Wire};

/// A tableau with all that its steps must meet.
pub struct Plan {
    pub tableau: BranchingTableau,
    pub propositions: Vec<Bit>,
    /// The propositions and the tableau's own bits.
    pub bits: Vec<Bit>,
    /// The label of each process.
    pub labels: Vec<Wire>,
    pub constraints: Vec<Wire>,
}

/// Any node may follow any other whose promises it keeps.
pub struct Steps<'a> {
    plan: &'a Plan,
    pub all: Relation,
    /// Beside each of the plan's labels.
    by_process: Vec<Relation>,
    /// No node outside this set is asked about.
    pub region: Bdd,
}

impl<'a> Steps<'a> {
    pub fn new(space: Space, plan: &'a Plan, region: Bdd) -> Result<Self> {
        let labels = space.vocabulary.circuit.support(plan.labels.iter().copied());
        let labels: Vec<Bit> = labels.into_iter().map(|(bit, _)| bit).collect();
        let machine = free_machine(space.vocabulary, &plan.bits, &labels);
        let free = Relation::new(space, &machine, &FixedBitSet::new())?;
        let all = free.refined(space, &plan.constraints, &[])?;
        let by_process = plan.labels.iter().map(|&label| all.refined(space, &[label], &[]));
        Ok(Steps { plan, by_process: by_process.collect::<Result<_>>()?, all, region })
    }

    /// The steps with that label, which is a process's or `TRUE`.
    pub fn labelled(&self, label: Wire) -> &Relation {
        let process = self.plan.labels.iter().position(|&own| own == label);
        process.map_or(&self.all, |process| &self.by_process[process])
    }
}

impl Arena for Steps<'_> {
    fn can_step(&self, label: Wire, wanted: &Bdd, target: &Target) -> Result<Bdd> {
        self.labelled(label).preimage(&wanted.and(&target.progress)?, &self.region)
    }
}
