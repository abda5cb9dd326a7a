//! A machine in decision diagrams: initial states, relation and fairness.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::fair::{Recurrence, fair_hull};
use super::{Relation, Space};
use crate::budget::Phase;
use crate::engine::bdd::{Bdd, Result};
use crate::system::{Bit, Fairness, Machine, Wire};

/// Further bits of state that run beside a machine and restrict its paths, as a tableau's do.
#[derive(Clone, Debug, Default)]
pub struct Observer {
    pub bits: Vec<Bit>,
    pub initial: Vec<Wire>,
    /// Conditions that hold in every state of a path that goes on.
    pub invariants: Vec<Wire>,
    pub conjuncts: Vec<Wire>,
    pub justice: Vec<Wire>,
}

pub struct SymbolicSystem<'a> {
    pub space: Space<'a>,
    pub machine: Rc<Machine>,
    pub state_bits: Vec<Bit>,
    pub initial: Bdd,
    pub relation: Relation,
    /// The initial states with the variables outside the machine's cone.
    pub(super) whole_initial: Bdd,
    /// What each step meets beyond the machine's own conjuncts.
    pub(super) observer: Observer,
    pub(super) justice: Vec<Recurrence>,
    pub(super) compassion: Vec<(Bdd, Recurrence)>,
    /// The work that has gone into searching in vain for steps on no cycle.
    pub(super) futile_steps: Cell<u64>,
    /// A superset of the states in which it is just to stay forever, by steps that write nothing.
    pub(super) resting: OnceCell<Bdd>,
}

/// The diagrams of a system without an observer, apart from the circuit that they were made from.
pub struct Detached {
    state_bits: Vec<Bit>,
    initial: Bdd,
    relation: Relation,
    whole_initial: Bdd,
    justice: Vec<Recurrence>,
    compassion: Vec<(Bdd, Recurrence)>,
}

impl Detached {
    /// `machine` is a copy, in the circuit of `space`, of the one that they were made from.
    pub fn attach(self, space: Space, machine: Machine) -> SymbolicSystem {
        let Detached { state_bits, initial, relation, whole_initial, mut justice, mut compassion } =
            self;
        for (recurrence, &condition) in justice.iter_mut().zip(&machine.justice) {
            recurrence.rewire(condition, space.vocabulary);
        }
        for ((_, recurrence), &[_, response]) in compassion.iter_mut().zip(&machine.compassion) {
            recurrence.rewire(response, space.vocabulary);
        }
        let (machine, observer) = (Rc::new(machine), Observer::default());
        SymbolicSystem {
            space,
            machine,
            state_bits,
            initial,
            relation,
            whole_initial,
            observer,
            justice,
            compassion,
            futile_steps: Cell::new(0),
            resting: OnceCell::new(),
        }
    }
}

impl<'a> SymbolicSystem<'a> {
    /// Only inputs in `observed` may be spoken of later; fairness must be among what observes.
    pub fn new(
        space: Space<'a>,
        machine: Machine,
        observed: &FixedBitSet,
    ) -> Result<SymbolicSystem<'a>> {
        let whole_initial = space.encoder().all(machine.initial.iter().copied())?;
        let relation =
            space.manager.during(Phase::Relation, || Relation::new(space, &machine, observed))?;
        SymbolicSystem::assemble(
            space,
            Rc::new(machine),
            Observer::default(),
            whole_initial,
            relation,
        )
    }

    pub fn detach(self) -> Detached {
        let SymbolicSystem {
            state_bits,
            initial,
            relation,
            whole_initial,
            justice,
            compassion,
            ..
        } = self;
        Detached { state_bits, initial, relation, whole_initial, justice, compassion }
    }

    /// The product with an observer.
    pub fn observed_by(&self, observer: &Observer) -> Result<SymbolicSystem<'a>> {
        let initial =
            self.space.encoder().all(observer.initial.iter().copied())?.and(&self.whole_initial)?;
        let relation = self.relation.refined(self.space, &observer.conjuncts, &observer.bits)?;
        SymbolicSystem::assemble(
            self.space,
            self.machine.clone(),
            observer.clone(),
            initial,
            relation,
        )
    }

    fn assemble(
        space: Space<'a>,
        machine: Rc<Machine>,
        observer: Observer,
        whole_initial: Bdd,
        relation: Relation,
    ) -> Result<Self> {
        let mut state_bits = [machine.state_bits(space.vocabulary), observer.bits.clone()].concat();
        state_bits.sort_unstable();
        let mut outside = whole_initial.support();
        outside.retain(|variable| state_bits.binary_search(&variable.bit()).is_err());
        let initial = whole_initial.exists(&space.manager.variables(outside)?)?;
        let recurrence = |&condition: &Wire| Recurrence::new(space, &relation, condition);
        let justice = machine.justice.iter().chain(&observer.justice);
        let justice = justice.map(recurrence).collect::<Result<_>>()?;
        let pair =
            |[request, response]: &[Wire; 2]| Ok((space.encode(*request)?, recurrence(response)?));
        let compassion = machine.compassion.iter().map(pair).collect::<Result<_>>()?;
        Ok(SymbolicSystem {
            space,
            machine,
            state_bits,
            initial,
            relation,
            whole_initial,
            observer,
            justice,
            compassion,
            futile_steps: Cell::new(0),
            resting: OnceCell::new(),
        })
    }

    /// A superset of the reachable states that is cheap to have: those within types and invariants.
    pub fn reachable_superset(&self) -> Result<Bdd> {
        const MOST_STEPS: u64 = 100_000;
        let conditions = self.machine.valid.iter().chain(&self.observer.invariants).copied();
        let valid =
            self.space.manager.within(MOST_STEPS, || self.space.encoder().all(conditions))?;
        Ok(valid.unwrap_or_else(|| self.space.constant(true)))
    }

    /// Makes preimages cheaper, and right only about the `reachable` states.
    pub fn focus(&self, reachable: &Bdd, effort: u64) -> Result<()> {
        let recurrences =
            self.justice.iter().chain(self.compassion.iter().map(|(_, response)| response));
        let steps = recurrences.filter_map(|recurrence| Some(&recurrence.steps.as_ref()?.1));
        steps
            .chain([&self.relation])
            .try_for_each(|relation| relation.focus(self.space, reachable, effort))
    }

    /// The steps that meet `condition`.
    pub fn steps_where(&self, condition: Wire) -> Result<Relation> {
        self.relation.refined(self.space, &[condition], &[])
    }
}

impl SymbolicSystem<'_> {
    pub(super) fn compassion(&self, fairness: Fairness) -> &[(Bdd, Recurrence)] {
        if fairness == Fairness::Full { &self.compassion } else { &[] }
    }

    /// Whether every state starts a fair path, by construction.
    pub fn is_always_fair(&self, fairness: Fairness) -> bool {
        self.observer.conjuncts.is_empty() && self.machine.is_always_fair(fairness)
    }

    /// The [`fair_hull`] of `hold`.
    pub fn fair_hull(&self, hold: &Bdd, fairness: Fairness) -> Result<Bdd> {
        let hull = || fair_hull(&self.relation, &self.justice, self.compassion(fairness), hold);
        self.space.manager.during(Phase::FairCycles, hull)
    }
}
