//! The graph that some steps make on the values of one variable, and its edges that lie on cycles.

use super::relation::Action;
use super::search::greatest_fixpoint;
use super::{Relation, Search, Space};
use crate::engine::bdd::{Bdd, Direction, Events, Result, Variable};
use crate::system::Bit;

/// An edge is a function of the present and the next values of `bits`.
#[derive(Clone)]
pub struct Projection {
    bits: Vec<Bit>,
    pub edges: Bdd,
}

impl Projection {
    /// The edges of the steps that write one of `bits`, and start and end in `region`, whose
    /// support is `mentioned`.
    pub fn new(
        space: Space,
        bits: Vec<Bit>,
        actions: &[Action],
        region: &Bdd,
        mentioned: &[Variable],
    ) -> Result<Self> {
        let mut projection = Projection { bits, edges: space.constant(false) };
        for action in actions {
            if projection.is_written_by(action) {
                let new = projection.new_edges(space, action, region, mentioned)?;
                projection.edges = projection.edges.or(&new)?;
            }
        }
        Ok(projection)
    }

    fn is_written_by(&self, action: &Action) -> bool {
        self.bits.iter().any(|&bit| action.writes(bit))
    }

    /// The bits whose next values `action` does not mention, since it keeps them.
    fn kept_by(&self, action: &Action) -> Vec<Bit> {
        self.bits.iter().copied().filter(|&bit| !action.writes(bit)).collect()
    }

    /// Known edges are left out from the start, which spares most of the work on most actions.
    fn new_edges(
        &self,
        space: Space,
        action: &Action,
        region: &Bdd,
        mentioned: &[Variable],
    ) -> Result<Bdd> {
        let unknown = unchanged(space, &self.kept_by(action))?.without(&self.edges)?;
        let target = region.prime(&space.present(action.writes.iter().copied())?)?;
        let steps = region.and(&unknown)?.and(&target)?;
        let is_other = |variable: &Variable| !self.bits.contains(&variable.bit());
        let next = action.writes.iter().map(|&bit| Variable::next(bit));
        let others = mentioned.iter().copied().chain(next).chain(action.support());
        action.product(space, &steps, others.filter(is_other).collect())
    }

    /// The edges within strongly connected components.
    pub fn on_cycles(&self, space: Space) -> Result<Projection> {
        let written = space.present(self.bits.iter().copied())?;
        let mut cyclic = unchanged(space, &self.bits)?;
        let mut events = Events::default();
        events.add(self.edges.without(&cyclic)?, written.clone());
        let graph = Relation::local(events);
        let mut values = trimmed(&graph, &space.constant(true))?;
        while let Some(value) = self.pick(&values)? {
            let later = Search::new(Direction::Forward, &value, &values).complete(&graph)?;
            let component = graph.exists_until(&later, &value)?;
            cyclic = cyclic.or(&component.and(&component.prime(&written)?)?)?;
            values = trimmed(&graph, &values.without(&component)?)?;
        }
        Ok(Projection { bits: self.bits.clone(), edges: self.edges.and(&cyclic)? })
    }

    fn pick(&self, values: &Bdd) -> Result<Option<Bdd>> {
        let Some(literals) = values.pick(|_| false) else { return Ok(None) };
        let variables = self.bits.iter().map(|&bit| Variable::present(bit));
        let value = variables.map(|variable| (variable, literals.contains(&(variable, true))));
        values.manager().cube(value).map(Some)
    }

    /// Keeps the steps of `action` that follow an edge, and tells whether it has changed.
    pub fn confine(&self, space: Space, action: &mut Action) -> Result<bool> {
        if !self.is_written_by(action) || action.is_impossible() {
            return Ok(false);
        }
        let kept = self.kept_by(action);
        let unwritten = space.manager.variables(kept.iter().map(|&bit| Variable::next(bit)))?;
        action.conjoin(&self.edges.and_exists(&unchanged(space, &kept)?, &unwritten)?)
    }
}

/// The steps that keep the values of `bits`.
fn unchanged(space: Space, bits: &[Bit]) -> Result<Bdd> {
    let literal = |variable| space.manager.variables([variable]);
    let is_kept = |&bit: &Bit| {
        Ok(literal(Variable::present(bit))?.xor(&literal(Variable::next(bit))?)?.not())
    };
    space.manager.all(bits.iter().map(is_kept).collect::<Result<_>>()?)
}

/// The largest part of `values` in which each has a predecessor and a successor.
fn trimmed(graph: &Relation, values: &Bdd) -> Result<Bdd> {
    greatest_fixpoint(values, |values| {
        graph.step(Direction::Forward, values, &graph.preimage(values, values)?)
    })
}
