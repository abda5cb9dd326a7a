//! Fair paths, by Emerson and Lei's nested fixpoint.

use super::search::greatest_fixpoint;
use super::{Relation, Space, SymbolicSystem};
use crate::budget::Phase;
use crate::engine::bdd::{Bdd, Result};
use crate::system::Wire;

/// Which of a system's fairness conditions bind its paths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fairness {
    Justice,
    Full,
}

/// Something that a path can meet again and again.
pub struct Recurrence {
    /// It is met in these states, whatever step leaves them.
    pub states: Bdd,
    /// Or on these steps, which are those that meet the wire.
    pub steps: Option<(Wire, Relation)>,
}

impl Recurrence {
    pub fn new(space: Space, relation: &Relation, condition: Wire) -> Result<Recurrence> {
        let disjuncts = space.vocabulary.circuit.disjuncts(condition).into_iter();
        let (of_steps, of_states): (Vec<_>, Vec<_>) =
            disjuncts.partition(|&wire| space.vocabulary.speaks_of_step(wire));
        let demand = if let [only] = of_steps[..] { only } else { condition };
        let steps =
            (!of_steps.is_empty()).then(|| relation.refined(space, &[demand], &[])).transpose()?;
        Ok(Recurrence {
            states: space.manager.any(space.encoder().each(of_states)?)?,
            steps: steps.map(|steps| (demand, steps)),
        })
    }

    /// The states of `region` in which it can be met without leaving.
    pub(super) fn met_in(&self, region: &Bdd) -> Result<Bdd> {
        let in_state = self.states.and(region)?;
        match &self.steps {
            Some((_, steps)) => steps.preimage(region, region)?.or(&in_state),
            None => Ok(in_state),
        }
    }
}

/// The states of `hold` that can go on inside the result and meet every condition that binds them
/// there. It includes every fair cycle in `hold`.
pub fn fair_hull(
    relation: &Relation,
    justice: &[Recurrence],
    compassion: &[(Bdd, Recurrence)],
    hold: &Bdd,
) -> Result<Bdd> {
    let can_meet =
        |condition: &Recurrence, hull: &Bdd| relation.exists_until(hull, &condition.met_in(hull)?);
    greatest_fixpoint(hold, |hull| {
        let mut hull = hull.clone();
        for condition in justice {
            hull = can_meet(condition, &hull)?;
        }
        for (request, response) in compassion {
            hull = hull.without(request)?.or(&can_meet(response, &hull)?)?;
        }
        relation.exists_globally(&hull)
    })
}

impl SymbolicSystem<'_> {
    pub(super) fn compassion(&self, fairness: Fairness) -> &[(Bdd, Recurrence)] {
        if fairness == Fairness::Full { &self.compassion } else { &[] }
    }

    /// Whether every state starts a fair path, by construction.
    pub fn is_always_fair(&self, fairness: Fairness) -> bool {
        let unbound =
            self.machine.total && self.justice.is_empty() && self.compassion(fairness).is_empty();
        self.observer.conjuncts.is_empty() && (unbound || self.machine.always_fair)
    }

    /// The [`fair_hull`] of `hold`.
    pub fn fair_hull(&self, hold: &Bdd, fairness: Fairness) -> Result<Bdd> {
        let hull = || fair_hull(&self.relation, &self.justice, self.compassion(fairness), hold);
        self.space.manager.during(Phase::FairCycles, hull)
    }

    /// States from which some fair path stays in `hold` forever.
    pub fn fairly_globally(&self, hold: &Bdd, fairness: Fairness) -> Result<Bdd> {
        let hull = self.fair_hull(hold, fairness)?;
        if self.compassion(fairness).is_empty() {
            Ok(hull)
        } else {
            self.relation.exists_until(hold, &hull)
        }
    }
}
