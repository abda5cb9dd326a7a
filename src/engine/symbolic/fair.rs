//! Fair paths, by Emerson and Lei's nested fixpoint.

use super::search::greatest_fixpoint;
use super::{Relation, Space};
use crate::engine::bdd::{Bdd, Result};
use crate::system::{Vocabulary, Wire};

/// Something that a path can meet again and again.
pub struct Recurrence {
    /// It is met in these states, whatever step leaves them.
    pub states: Bdd,
    /// Or on these steps, which are those that meet the wire.
    pub steps: Option<(Wire, Relation)>,
}

/// The disjuncts of `condition` that are about a state, and a wire that covers the others.
fn split(condition: Wire, vocabulary: &Vocabulary) -> (Vec<Wire>, Option<Wire>) {
    let disjuncts = vocabulary.circuit.disjuncts(condition).into_iter();
    let (of_steps, of_states): (Vec<_>, Vec<_>) =
        disjuncts.partition(|&wire| vocabulary.speaks_of_step(wire));
    let demand = if let [only] = of_steps[..] { only } else { condition };
    (of_states, (!of_steps.is_empty()).then_some(demand))
}

impl Recurrence {
    pub fn new(space: Space, relation: &Relation, condition: Wire) -> Result<Recurrence> {
        let (of_states, demand) = split(condition, space.vocabulary);
        let refined = |demand| relation.refined(space, &[demand], &[]).map(|steps| (demand, steps));
        let steps = demand.map(refined).transpose()?;
        Ok(Recurrence { states: space.manager.any(space.encoder().each(of_states)?)?, steps })
    }

    /// Refers to `condition`, which is a copy of its own in another circuit.
    pub(super) fn rewire(&mut self, condition: Wire, vocabulary: &Vocabulary) {
        let (_, copy) = split(condition, vocabulary);
        self.steps = copy.zip(self.steps.take().map(|(_, steps)| steps));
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
