//! CTL: a model exists just when pruning the tableau leaves an initial node.

use super::simplify::Case;
use super::steps::{Plan, Steps};
use super::strategy::{Builder, Judge, Strategy};
use super::unravel::unravel;
use super::witness::Found;
use crate::budget::Budget;
use crate::engine::bdd::{Direction, Manager, Result};
use crate::engine::symbolic::{Search, Space};
use crate::engine::tableau::{BranchingTableau, Pruner};
use crate::system::logic::Formula;
use crate::system::{Time, Vocabulary, Wire};

/// Gives `judge` the search for a model of a CTL case.
pub fn search<T: Send>(
    case: &Case,
    strategy: Strategy,
    budget: &Budget,
    judge: impl Judge<T>,
) -> T {
    with_plan(case, BranchingTableau::with_step_rules, strategy, budget, |space, plan| {
        judge(space.manager, &|| plan.prune(space, strategy.direction))
    })
}

/// Makes a tableau, with the conditions that all its steps must meet.
type Construction = fn(&mut Vocabulary, Formula) -> (BranchingTableau, Vec<Wire>);

/// Runs `work` on the tableau of a case, in a manager of its own.
pub fn with_plan<T: Send>(
    case: &Case,
    construction: Construction,
    strategy: Strategy,
    budget: &Budget,
    work: impl FnOnce(Space, &Plan) -> T + Send,
) -> T {
    let mut vocabulary = case.vocabulary.clone();
    let plan = Plan::new(case, construction, &mut vocabulary);
    let constraints = plan.constraints.iter().chain(&plan.tableau.invariants).copied();
    let subjects = plan.tableau.subjects();
    let demands = plan.tableau.demands.iter().map(|demand| {
        let is_set = vocabulary.circuit.leaf(demand.bit, Time::Present);
        vocabulary.circuit.implies(is_set, demand.then)
    });
    let constraints: Vec<_> = constraints.chain(demands).collect();
    let order = strategy.placement.order(&vocabulary, constraints.into_iter(), &subjects);
    Manager::with(order, strategy.reordering, budget, |manager| {
        work(Space { manager, vocabulary: &vocabulary }, &plan)
    })
}

impl Plan {
    fn new(case: &Case, construction: Construction, vocabulary: &mut Vocabulary) -> Plan {
        let (tableau, mut constraints) = construction(vocabulary, case.formula);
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
