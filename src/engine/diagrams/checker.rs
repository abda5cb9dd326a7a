//! One cone's system with what has been learnt about it: above all, its reachable states.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::labels::Labels;
use super::proofs::Proofs;
use crate::engine::bdd::{Bdd, Direction, Result, Variable};
use crate::engine::symbolic::{Detached, Encoder, Relation, Search, Space, SymbolicSystem, Walk};
use crate::engine::tableau::PathTableau;
use crate::system::logic::Formula;
use crate::system::{Machine, Vocabulary, Wire};

/// Suiting the relation to the reachable states may take this, and half of the steps so far.
const LEAST_FOCUS_EFFORT: u64 = 200_000;

pub struct Checker<'a> {
    pub system: SymbolicSystem<'a>,
    /// Forward, fixpoints keep to the reachable states; backward, these are never computed.
    pub direction: Direction,
    /// A cheap superset of the reachable states.
    pub reachable_superset: Bdd,
    pub(super) exploration: RefCell<Search>,
    /// The latest forward search for a goal has found none within so many steps.
    pub(super) cleared_depth: Cell<Option<u64>>,
    pub(super) atoms: RefCell<Encoder<'a>>,
    /// The steps that meet each condition which an `EX` has named.
    pub(super) labelled: RefCell<FxHashMap<Wire, Rc<Relation>>>,
    pub(super) labels: Rc<Labels>,
    /// Those of the queries so far.
    pub(super) path_tableaux: RefCell<FxHashMap<Formula, Arc<PathTableau>>>,
    pub(super) proofs: RefCell<Proofs<'a>>,
}

/// What a [`Checker`] knows that does not depend on the wires of a circuit.
pub struct Knowledge {
    cone: FixedBitSet,
    system: Detached,
    direction: Direction,
    reachable_superset: Bdd,
    exploration: RefCell<Search>,
    labels: Rc<Labels>,
}

impl Knowledge {
    /// `machine` is a copy, in the circuit of `space`, of the one whose cone this is about.
    pub fn attach<'a>(self, space: Space<'a>, machine: &Machine) -> Checker<'a> {
        let Knowledge { cone, system, direction, reachable_superset, exploration, labels } = self;
        Checker {
            system: system.attach(space, machine.within(&cone, space.vocabulary)),
            direction,
            reachable_superset,
            exploration,
            cleared_depth: Cell::new(None),
            atoms: RefCell::new(space.encoder()),
            labelled: RefCell::default(),
            labels,
            path_tableaux: RefCell::default(),
            proofs: RefCell::default(),
        }
    }
}

impl<'a> Checker<'a> {
    pub fn new(system: SymbolicSystem<'a>, direction: Direction) -> Result<Self> {
        let everywhere = system.space.constant(true);
        let exploration = Search::new(Direction::Forward, &system.initial, &everywhere);
        Ok(Checker {
            direction,
            reachable_superset: system.reachable_superset()?,
            exploration: RefCell::new(exploration),
            atoms: RefCell::new(system.space.encoder()),
            cleared_depth: Cell::new(None),
            labelled: RefCell::default(),
            labels: Rc::default(),
            path_tableaux: RefCell::default(),
            proofs: RefCell::default(),
            system,
        })
    }

    pub fn detach(self) -> Knowledge {
        let Checker { system, direction, reachable_superset, exploration, labels, .. } = self;
        // Formulas are numbered anew with each circuit. The fair states stay as they are.
        labels.satisfying.borrow_mut().clear();
        let cone = system.machine.variables.clone();
        Knowledge {
            cone,
            system: system.detach(),
            direction,
            reachable_superset,
            exploration,
            labels,
        }
    }

    /// The variables that it is about.
    pub fn cone(&self) -> &FixedBitSet {
        &self.system.machine.variables
    }

    pub fn reachable(&self) -> Result<Bdd> {
        self.exploration.borrow_mut().complete(&self.system.relation)
    }

    /// The number of reachable states, which bits added to the `declared` ones do not tell apart.
    pub fn count(&self, declared: &Vocabulary) -> Result<BigUint> {
        let bits = &self.system.state_bits;
        let own = bits.partition_point(|&bit| (bit as usize) < declared.bit_count());
        let added = bits[own..].iter().map(|&bit| Variable::present(bit));
        Ok(self.reachable()?.exists(&self.system.space.manager.variables(added)?)?.count(own))
    }

    /// The states that are known so far to be reachable.
    pub fn explored(&self) -> Bdd {
        self.exploration.borrow().reached.clone()
    }

    /// Keeps only the states of `kept`, a condition on variables that never change.
    pub fn narrow(&mut self, kept: &Bdd) -> Result<()> {
        self.system.initial = self.system.initial.and(kept)?;
        (self.labels, self.proofs) = Default::default();
        self.exploration.get_mut().narrow(kept)
    }

    /// The states that fixpoints keep to.
    pub fn care(&self) -> Result<Bdd> {
        if self.direction == Direction::Forward {
            self.focus()
        } else {
            Ok(self.reachable_superset.clone())
        }
    }

    /// The reachable states, to which preimages are then suited.
    pub fn focus(&self) -> Result<Bdd> {
        let reachable = self.reachable()?;
        self.system.focus(&reachable, self.focus_effort())?;
        Ok(reachable)
    }

    pub(super) fn focus_effort(&self) -> u64 {
        self.system.space.manager.steps() / 2 + LEAST_FOCUS_EFFORT
    }

    /// Whether a state of `goal` is reachable. The search stops at the first.
    pub fn reaches(&self, goal: &Bdd) -> Result<bool> {
        let SymbolicSystem { relation, initial, .. } = &self.system;
        match self.direction {
            _ if !goal.intersects(&self.reachable_superset)? => Ok(false),
            Direction::Forward => {
                let cleared = |depth| self.cleared_depth.set(Some(depth));
                self.exploration.borrow_mut().meets_beyond(relation, goal, cleared)
            }
            Direction::Backward => Search::new(
                self.direction,
                &goal.and(&self.reachable_superset)?,
                &self.reachable_superset,
            )
            .meets(relation, initial),
        }
    }

    /// A shortest walk to `goal`, which is reachable.
    pub fn shortest_walk_to(&self, goal: &Bdd) -> Result<Walk> {
        let initial = &self.system.initial;
        let mut walk = Walk::default();
        let hold = if self.direction == Direction::Forward {
            &self.system.space.constant(true)
        } else {
            &self.reachable_superset
        };
        self.system.walk_to(&mut walk, self.direction, initial, hold, &goal.and(hold)?)?;
        self.system.begin(&mut walk, initial);
        Ok(walk)
    }
}
