//! Whole sets of states, for those who want to count or describe them.
//!
//! The machine is not reduced, so these are right about unreachable states too.

use std::borrow::Cow;

use fixedbitset::FixedBitSet;
use num_bigint::BigUint;

use super::checker::Checker;
use super::order::first_order;
use crate::budget::Budget;
use crate::engine::bdd::{Bdd, Direction, Manager, Reordering, Result, Variable};
use crate::engine::symbolic::{Fairness, Layout, Space, SymbolicSystem};
use crate::engine::{Problem, Walk, possible_faults};
use crate::system::logic::Formula;
use crate::system::{Bit, Machine, Run, System, Valuation, Wire};

/// A set over so few bits is expanded in the order of their declaration, so that its text is
/// always the same. A larger one follows the diagram, whose order keeps it short.
const MOST_ORDERED_BITS: usize = 12;

/// A set of states by Shannon's expansion.
pub enum Expansion {
    Constant(bool),
    /// The sets where the bit is true, and where it is false.
    Branch(Bit, Box<[Expansion; 2]>),
}

pub struct Sets<'a> {
    checker: Checker<'a>,
    /// The bits of the model's states.
    bits: Vec<Bit>,
    /// Those that the machine adds, as a set to quantify.
    added: Bdd,
}

impl Sets<'_> {
    /// Runs `work` on the sets of `system`. All of it ends with `None` after about `effort` steps.
    pub fn with<T: Send>(
        system: &System,
        budget: &Budget,
        effort: u64,
        work: impl FnOnce(&Sets) -> Result<T> + Send,
    ) -> Result<Option<T>> {
        let possible = possible_faults(system, &system.runtime_checks, budget);
        let mut vocabulary = system.vocabulary.clone();
        let mut machine = Machine::new(system, &possible, &mut vocabulary);
        machine.split_moves(&mut vocabulary);
        machine.distribute_guards(&mut vocabulary);
        let problem = Problem::new(Cow::Borrowed(system), vocabulary, machine);
        Manager::with(first_order(&problem, Layout::USUAL), Reordering::Eager, budget, |manager| {
            manager.within(effort, || work(&Sets::new(&problem, manager)?))
        })
    }
}

impl<'a> Sets<'a> {
    fn new(problem: &'a Problem, manager: &'a Manager) -> Result<Self> {
        let Problem { system, vocabulary, machine, .. } = problem;
        let space = Space { manager, vocabulary };
        let of_fairness = vocabulary.circuit.support(machine.fairness());
        let observed = FixedBitSet::from_iter(of_fairness.into_iter().map(|(bit, _)| bit as usize));
        let symbolic = SymbolicSystem::new(space, machine.clone(), &observed)?;
        let is_own = |&bit: &Bit| (bit as usize) < system.vocabulary.bit_count();
        let (bits, added): (_, Vec<Bit>) = symbolic.state_bits.iter().copied().partition(is_own);
        let checker = Checker::new(symbolic, Direction::Backward)?;
        Ok(Sets { checker, bits, added: space.present(added)? })
    }

    fn space(&self) -> Space<'a> {
        self.checker.system.space
    }

    /// The states within the types and the invariants.
    fn valid(&self) -> Result<Bdd> {
        self.space().encoder().all(self.checker.system.machine.valid.iter().copied())
    }

    pub fn initial(&self) -> Result<Bdd> {
        self.checker.system.initial.exists(&self.added)
    }

    /// The reachable states, and the number of layers in a breadth-first search for them.
    pub fn reachable(&self) -> Result<(Bdd, usize)> {
        let (mut frontier, everywhere) = (self.initial()?, self.space().constant(true));
        let (mut reached, mut layers) = (frontier.clone(), 0);
        while !frontier.is_false() {
            let image =
                self.checker.system.relation.step(Direction::Forward, &frontier, &everywhere)?;
            frontier = image.exists(&self.added)?.without(&reached)?;
            (reached, layers) = (reached.or(&frontier)?, layers + 1);
        }
        Ok((reached, layers))
    }

    pub fn dead_ends(&self) -> Result<Bdd> {
        let valid = self.valid()?;
        valid.without(&self.checker.system.relation.enabled(&valid)?)?.exists(&self.added)
    }

    /// The states that start a fair path and satisfy a CTL formula.
    pub fn satisfying(&self, formula: Formula) -> Result<Bdd> {
        let paths = self.checker.paths(Fairness::Justice);
        paths.fair(&paths.states(formula)?.and(&self.valid()?)?)?.exists(&self.added)
    }

    pub fn count(&self, set: &Bdd) -> BigUint {
        set.count(self.bits.len())
    }

    /// The first state of a set that is not empty. Bit by bit, in the order of their declaration,
    /// one that matters is true if it can be, and one that does not is false.
    fn first(&self, set: &Bdd) -> Result<Valuation> {
        let mut state = Valuation::with_capacity(self.space().vocabulary.bit_count());
        let mut rest = set.clone();
        for &bit in &self.bits {
            let [high, low] = self.cofactors(&rest, bit)?;
            let value = high != low && !high.is_false();
            state.set(bit as usize, value);
            rest = if value { high } else { low };
        }
        Ok(state)
    }

    fn first_alone(&self, set: &Bdd) -> Result<Bdd> {
        self.space().singleton(&self.bits, &self.first(set)?)
    }

    /// The set where the bit is true, and where it is false.
    fn cofactors(&self, set: &Bdd, bit: Bit) -> Result<[Bdd; 2]> {
        let test = self.space().present([bit])?;
        Ok([set.and_exists(&test, &test)?, set.and_exists(&test.not(), &test)?])
    }

    /// Its first states, up to `most`.
    pub fn members(&self, set: &Bdd, most: usize) -> Result<Vec<Valuation>> {
        let (mut rest, mut members) = (set.clone(), Vec::new());
        while members.len() < most && !rest.is_false() {
            let state = members.push_mut(self.first(&rest)?);
            rest = rest.without(&self.space().singleton(&self.bits, state)?)?;
        }
        Ok(members)
    }

    pub fn expansion(&self, set: &Bdd) -> Result<Expansion> {
        self.expand(set, set.support().len() <= MOST_ORDERED_BITS)
    }

    fn expand(&self, set: &Bdd, is_ordered: bool) -> Result<Expansion> {
        let first = match is_ordered {
            true => set.support().first().copied(),
            false => set.pick(|_| true).and_then(|path| Some(path.first()?.0)),
        };
        let Some(bit) = first.map(Variable::bit) else {
            return Ok(Expansion::Constant(set.is_true()));
        };
        let [high, low] = self.cofactors(set, bit)?.map(|case| self.expand(&case, is_ordered));
        Ok(Expansion::Branch(bit, Box::new([high?, low?])))
    }

    /// A lasso from an initial state inside `region`, where each state has a successor. As in Clarke,
    /// Grumberg, McMillan and Zhao's method, it takes single steps until it can return.
    /// Wherever there is a choice, it takes the first state.
    pub fn first_lasso(&self, region: &Bdd) -> Result<Option<Run>> {
        let (system, mut walk) = (&self.checker.system, Walk::default());
        let starts = system.initial.and(region)?;
        if starts.is_false() {
            return Ok(None);
        }
        system.begin(&mut walk, &self.first_alone(&starts)?);
        loop {
            let (start, home) = (walk.len() - 1, system.position(&walk)?);
            let successors = system.relation.step(Direction::Forward, &home, region)?;
            let step_to = |walk: &mut Walk, state: &Bdd| {
                system.take_step(walk, &system.relation, Wire::TRUE, state)
            };
            if let Some(way_home) = self.first_path(&successors, region, &home)? {
                way_home.iter().try_for_each(|state| step_to(&mut walk, state))?;
                walk.loop_to(start);
                return system.run(&walk);
            }
            step_to(&mut walk, &self.first_alone(&successors)?)?;
        }
    }

    /// The states of a shortest path from a set to one state, with both of its ends.
    fn first_path(&self, from: &Bdd, region: &Bdd, to: &Bdd) -> Result<Option<Vec<Bdd>>> {
        let relation = &self.checker.system.relation;
        let (mut rings, mut outermost, mut reached) = (Vec::new(), from.clone(), from.clone());
        while !outermost.intersects(to)? {
            let next = relation.step(Direction::Forward, &outermost, region)?.without(&reached)?;
            if next.is_false() {
                return Ok(None);
            }
            reached = reached.or(&next)?;
            rings.push(std::mem::replace(&mut outermost, next));
        }
        let mut path = vec![to.clone()];
        for ring in rings.iter().rev() {
            path.insert(0, self.first_alone(&relation.preimage(&path[0], ring)?.and(ring)?)?);
        }
        Ok(Some(path))
    }
}
