//! A model's reachable states, and the answers to its questions.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::Result;
use super::graph::Graph;
use super::linear::{claim_for, has_path, starts_of_paths};
use super::set::Set;
use super::space::{Space, bits_of};
use crate::budget::Budget;
use crate::system::logic::{Formula, Node};
use crate::system::{EvaluationPoint, Question, System, Wire};

pub struct Kripke<'a> {
    /// With all fairness, as LTL sees it.
    linear: Graph<'a>,
    /// In SMV, compassion does not bind CTL.
    branching: Graph<'a>,
    initial: Set,
    reachable: Set,
    live: OnceCell<Set>,
}

impl Kripke<'_> {
    /// Explores `system`, and runs `work` on it.
    pub fn with<T>(system: &System, budget: &Budget, work: impl FnOnce(&Kripke) -> T) -> Result<T> {
        let formulas = &system.vocabulary.formulas;
        let both_ways = system.properties.iter().flat_map(|property| match property.question {
            Question::Ltl(formula) => vec![formula, !formula],
            other => other.branching_formulas().into_iter().flat_map(|one| [one, !one]).collect(),
        });
        let closure = formulas.closure(both_ways);
        let claims = closure.into_iter().filter_map(|part| claim_for(part, formulas));
        let space = Space::new(&system.vocabulary, claims.chain(bits_of(system)), budget)?;

        let mut branching =
            Graph::new(&space, space.any(space.steps(system)?.into_iter().map(Ok))?);
        for condition in &system.justice {
            branching.justice.push(space.wire(condition.holds)?);
        }
        let mut linear = branching.clone();
        for [request, response] in &system.compassion {
            linear.compassion.push([space.wire(request.holds)?, space.wire(response.holds)?]);
        }
        if system.compassion_binds_ctl {
            branching = linear.clone();
        }
        let initial = space.initial(system)?;
        let reachable = linear.reachable(&initial)?;
        Ok(work(&Kripke { linear, branching, initial, reachable, live: OnceCell::new() }))
    }

    /// In decimal.
    pub fn count(&self) -> String {
        let states = self.linear.space.vocabulary.variables.iter().filter(|one| one.is_state());
        self.reachable.count(states.map(|variable| variable.bits.len()).sum())
    }

    pub fn always(&self, condition: Wire, point: EvaluationPoint) -> Result<bool> {
        let broken = self.linear.space.wire(!condition)?;
        let is_met = match point {
            EvaluationPoint::Start => self.initial.meets(&broken)?,
            EvaluationPoint::State => self.reachable.meets(&broken)?,
            EvaluationPoint::Step => {
                !self.linear.only(&broken)?.successors(&self.reachable)?.is_empty()
            }
        };
        Ok(!is_met)
    }

    pub fn satisfies_ltl(&self, formula: Formula) -> Result<bool> {
        Ok(!has_path(&self.linear, &self.initial, !formula)?)
    }

    pub fn satisfies_ctl(&self, formula: Formula) -> Result<bool> {
        Ok(!self.initial.meets(&self.satisfying(!formula)?)?)
    }

    /// The reachable states that start a fair path.
    fn live(&self) -> Result<Set> {
        let known = self.live.get().cloned();
        let live = known.map_or_else(|| self.branching.fairly_globally(&self.reachable), Ok)?;
        Ok(self.live.get_or_init(|| live).clone())
    }

    /// The live states that satisfy a CTL formula.
    fn satisfying(&self, formula: Formula) -> Result<Set> {
        self.label(formula, &mut FxHashMap::default())
    }

    fn label(&self, formula: Formula, known: &mut FxHashMap<Formula, Set>) -> Result<Set> {
        if let Some(states) = known.get(&formula) {
            return Ok(states.clone());
        }
        let (graph, space) = (&self.branching, self.branching.space);
        let mut states = |operand| self.label(operand, known);
        let found = match space.vocabulary.formulas[formula] {
            Node::Atom(wire) => space.wire(wire)?,
            Node::And(f, g) => states(f)?.and(&states(g)?)?,
            Node::ExistsNext(steps, f) => {
                graph.only(&space.wire(steps)?)?.predecessors(&states(f)?)?
            }
            Node::ExistsUntil(f, g) => graph.exists_until(&states(f)?, &states(g)?)?,
            Node::ExistsRelease(f, g) => {
                let hold = states(g)?;
                let released = graph.exists_until(&hold, &hold.and(&states(f)?)?)?;
                released.or(&graph.fairly_globally(&hold)?)?
            }
            Node::ExistsPath(path) => {
                let parts = space.vocabulary.formulas.outermost_quantified(path).into_iter();
                let labels = parts.map(|part| Ok((part, states(part)?))).collect::<Result<_>>()?;
                starts_of_paths(graph, &self.reachable, path, labels)?
            }
            Node::Or(..) => states(!formula)?.not(),
            node if node.is_universal() => states(!formula)?.not(),
            _ => unreachable!("each operator of a CTL formula has a path quantifier"),
        };
        let found = found.and(&self.live()?)?;
        known.insert(formula, found.clone());
        Ok(found)
    }

    pub fn is_ever(&self, formula: Formula) -> Result<bool> {
        Ok(!self.satisfying(formula)?.is_empty())
    }

    /// The fewest steps from one formula to another; `None` if no path leads there.
    pub fn least_delay(&self, from: Formula, to: Formula) -> Result<Option<u64>> {
        let start = self.satisfying(from)?;
        let mut near = self.satisfying(to)?;
        let mut steps = 0;
        while !near.meets(&start)? {
            let further = self.branching.predecessors(&near)?.and(&self.reachable)?;
            if further.is_within(&near)? {
                return Ok(None);
            }
            near = near.or(&further)?;
            steps += 1;
        }
        Ok(Some(steps))
    }

    /// The most steps; `None` if some path never arrives.
    pub fn most_delay(&self, from: Formula, to: Formula) -> Result<Option<u64>> {
        let start = self.satisfying(from)?;
        let mut late = self.satisfying(!to)?;
        let mut steps = 0;
        while late.meets(&start)? {
            let later = self.branching.predecessors(&late)?;
            if late.is_within(&later)? {
                return Ok(None);
            }
            late = late.and(&later)?;
            steps += 1;
        }
        Ok(Some(steps))
    }
}
