//! LTL: a model is a fair path of the tableau, beside a machine that allows everything.

use fixedbitset::FixedBitSet;

use super::interleaving::interleaved;
use super::layout::free_machine;
use super::simplify::Case;
use super::strategy::{Builder, Judge, Strategy};
use super::witness::{Found, Lack, MOST_STATES};
use crate::budget::Budget;
use crate::engine::bdd::{Bdd, Direction, Manager, Reordering, Result};
use crate::engine::symbolic::{
    Fairness, Layout, Search, Space, SymbolicSystem, Walk, static_order,
};
use crate::engine::tableau::{Promises, Tableau};
use crate::system::{Machine, Vocabulary};

/// Gives `judge` the search for a model of an LTL case.
pub fn search<T: Send>(
    case: &Case,
    strategy: Strategy,
    budget: &Budget,
    judge: impl Judge<T>,
) -> T {
    let mut vocabulary = case.vocabulary.clone();
    let Tableau { observer, subjects } =
        Tableau::new(&mut vocabulary, case.formula, Promises::Loose);
    if strategy.direction == Direction::Forward
        && let Some(machine) = interleaved(&mut vocabulary, &case.propositions(), &observer)
    {
        return search_moves(&vocabulary, &machine, budget, judge);
    }
    let constraints = observer.conjuncts.iter().chain(&observer.initial).copied();
    let order = strategy.placement.order(&vocabulary, constraints, &subjects);
    Manager::with(order, strategy.reordering, budget, |manager| {
        judge(manager, &|| {
            let space = Space { manager, vocabulary: &vocabulary };
            let machine = free_machine(&vocabulary, &case.propositions(), &[]);
            let system = SymbolicSystem::new(space, machine, &FixedBitSet::new())?;
            fair_path(system.observed_by(&observer)?, strategy.direction)
        })
    })
}

/// Like [`search`], for a tableau that has become a machine.
fn search_moves<T: Send>(
    vocabulary: &Vocabulary,
    machine: &Machine,
    budget: &Budget,
    judge: impl Judge<T>,
) -> T {
    let observed = vocabulary.circuit.support(machine.fairness()).into_iter();
    let observed = observed.map(|(bit, _)| bit as usize).collect();
    let order = static_order(vocabulary, machine, Layout::USUAL);
    Manager::with(order, Reordering::Patient, budget, |manager| {
        judge(manager, &|| {
            let space = Space { manager, vocabulary };
            fair_path(SymbolicSystem::new(space, machine.clone(), &observed)?, Direction::Forward)
        })
    })
}

fn fair_path(system: SymbolicSystem, direction: Direction) -> Result<Option<Builder>> {
    if system.initial.is_false() {
        return Ok(None);
    }
    let region = match direction {
        Direction::Forward => Search::new(direction, &system.initial, &system.space.constant(true))
            .complete(&system.relation)?,
        Direction::Backward => system.reachable_superset()?,
    };
    if system.relation.is_interleaved() && system.fair_core(&region, Fairness::Justice)?.is_false()
    {
        return Ok(None);
    }
    // With justice alone, the hull holds every state of the region that starts a fair path.
    let hull = system.fair_hull(&region, Fairness::Justice)?;
    let start = system.initial.and(&hull)?;
    Ok((!start.is_false()).then(|| -> Builder { Box::new(move || lasso(&system, &start, &hull)) }))
}

fn lasso(system: &SymbolicSystem, start: &Bdd, hull: &Bdd) -> std::result::Result<Found, Lack> {
    let mut walk = Walk::default();
    if !system.end_in_nearby_loop(&mut walk, start, hull, Fairness::Justice)? {
        system.begin(&mut walk, start);
        system.close_loop(&mut walk, hull, Fairness::Justice)?;
    }
    // The walk ends in the first state of its loop again.
    if walk.len() - 1 > MOST_STATES {
        return Err(Lack::Large);
    }
    system.run(&walk)?.map(Found::Lasso).ok_or(Lack::Refuted)
}
