//! CTL: a model exists just when pruning the tableau leaves an initial node.

use fixedbitset::FixedBitSet;

use super::layout::free_machine;
use super::search::{Builder, Judge, Strategy};
use super::simplify::Case;
use super::unravel::unravel;
use super::witness::Found;
use crate::budget::Budget;
use crate::engine::bdd::{Bdd, Direction, Manager, Result};
use crate::engine::symbolic::{Relation, Search, Space};
use crate::engine::tableau::{Arena, BranchingTableau, Pruner, Target};
use crate::system::{Bit, Time, Vocabulary, Wire};

/// A tableau with all that its steps must meet.
pub struct Plan {
    pub tableau: BranchingTableau,
    pub propositions: Vec<Bit>,
    /// The propositions and the tableau's own bits.
    pub bits: Vec<Bit>,
    /// The label of each process.
    pub labels: Vec<Wire>,
    constraints: Vec<Wire>,
}

/// Any node may follow any other whose promises it keeps.
pub struct Steps<'a> {
    plan: &'a Plan,
    all: Relation,
    /// Beside each of the plan's labels.
    by_process: Vec<Relation>,
    /// No node outside this set is asked about.
    region: Bdd,
}

/// Gives `judge` the search for a model of a CTL case.
pub fn search<T: Send>(
    case: &Case,
    strategy: Strategy,
    budget: &Budget,
    judge: impl Judge<T>,
) -> T {
    let mut vocabulary = case.vocabulary.clone();
    let plan = Plan::new(case, &mut vocabulary);
    let constraints = plan.constraints.iter().chain(&plan.tableau.invariants).copied();
    let subjects = plan.tableau.subjects();
    let demands = plan.tableau.demands.iter().map(|demand| {
        let is_set = vocabulary.circuit.leaf(demand.bit, Time::Present);
        vocabulary.circuit.implies(is_set, demand.then)
    });
    let constraints: Vec<_> = constraints.chain(demands).collect();
    let order = strategy.placement.order(&vocabulary, constraints.into_iter(), &subjects);
    Manager::with(order, strategy.reordering, budget, |manager| {
        let space = Space { manager, vocabulary: &vocabulary };
        judge(manager, &|| plan.prune(space, strategy.direction))
    })
}

impl Plan {
    fn new(case: &Case, vocabulary: &mut Vocabulary) -> Plan {
        let (tableau, mut constraints) =
            BranchingTableau::with_step_rules(vocabulary, case.formula);
        let kept = vocabulary.shifted(tableau.promises.iter().map(|promise| promise.then));
        for (promise, kept) in tableau.promises.iter().zip(kept) {
            let circuit = &mut vocabulary.circuit;
            let is_set = circuit.leaf(promise.bit, Time::Present);
            let binds = circuit.and(is_set, promise.label);
            constraints.push(circuit.implies(binds, kept));
        }
        let propositions = case.propositions();
        let own = tableau.subjects().into_iter().map(|(bit, _)| bit);
        let bits = propositions.iter().copied().chain(own).collect();
        let labels = case.theory.processes.iter().map(|&(_, label)| label).collect();
        Plan { tableau, propositions, bits, labels, constraints }
    }

    fn prune<'a>(&'a self, space: Space<'a>, direction: Direction) -> Result<Option<Builder<'a>>> {
        let consistent = space.encoder().all(self.tableau.invariants.iter().copied())?;
        let initial =
            space.encoder().all(self.tableau.initial.iter().copied())?.and(&consistent)?;
        if initial.is_false() {
            return Ok(None);
        }
        let mut steps = Steps::new(space, self, consistent)?;
        if direction == Direction::Forward {
            steps.region = Search::new(direction, &initial, &steps.region).complete(&steps.all)?;
        }
        let pruner = Pruner::new(space, &self.tableau, &steps)?;
        let pruned = pruner.prune_for(&initial, &steps.region, &self.tableau.eventualities)?;
        let roots = initial.and(&pruned.nodes)?;
        Ok((!roots.is_false()).then(|| -> Builder {
            Box::new(move || unravel(space, self, &steps, &pruned, &roots).map(Found::Kripke))
        }))
    }
}

impl<'a> Steps<'a> {
    fn new(space: Space, plan: &'a Plan, region: Bdd) -> Result<Self> {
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
