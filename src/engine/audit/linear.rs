//! LTL by the tableau of Clarke, Grumberg and Hamaguchi, with past operators.

use rustc_hash::FxHashMap;

use super::Result;
use super::graph::Graph;
use super::set::Set;
use super::space::Place;
use crate::system::logic::{Formula, Formulas, Node};
use crate::system::{Time, Wire};

/// The formula whose claim stands for this one, if it needs any.
pub fn claim_for(formula: Formula, formulas: &Formulas<Wire>) -> Option<Place> {
    match formulas[formula] {
        Node::Next(_) | Node::Until(..) | Node::Yesterday(_) | Node::Since(..) => {
            Some(Place::Claim(formula))
        }
        Node::Release(..) | Node::WeakYesterday(_) | Node::Triggered(..) => {
            Some(Place::Claim(!formula))
        }
        _ => None,
    }
}

/// Whether some fair path from `initial` satisfies `formula`.
pub fn has_path(graph: &Graph, initial: &Set, formula: Formula) -> Result<bool> {
    let mut product =
        Product { graph: graph.clone(), initial: initial.clone(), known: FxHashMap::default() };
    let satisfying = product.satisfying(formula)?;
    let Product { graph, initial, .. } = product;
    let first = graph.only(&satisfying)?.successors(&initial)?;
    graph.fairly_globally(&graph.reachable(&first)?)?.meets(&first)
}

/// The states of `among` from which a fair path satisfies `formula`. `labels` has the states of its
/// quantified parts.
pub fn starts_of_paths(
    graph: &Graph,
    among: &Set,
    formula: Formula,
    labels: Vec<(Formula, Set)>,
) -> Result<Set> {
    let known =
        labels.into_iter().flat_map(|(part, states)| [(!part, states.not()), (part, states)]);
    let mut product =
        Product { graph: graph.clone(), initial: among.clone(), known: known.collect() };
    let satisfying = product.satisfying(formula)?;
    let Product { graph, initial, .. } = product;
    let starts = graph.only(&satisfying)?.predecessors(&graph.fairly_globally(among)?)?;
    let claims = graph.space.variables(|place, _| matches!(place, Place::Claim(_)));
    starts.and(&initial)?.exists(&claims)
}

/// A graph in product with the tableau of the formulas that are known.
struct Product<'a> {
    graph: Graph<'a>,
    initial: Set,
    known: FxHashMap<Formula, Set>,
}

impl Product<'_> {
    /// The steps at which `formula` holds, on a fair path of the product.
    fn satisfying(&mut self, formula: Formula) -> Result<Set> {
        if let Some(known) = self.known.get(&formula) {
            return Ok(known.clone());
        }
        let space = self.graph.space;
        let claim = |time| space.value(Place::Claim(formula), time);
        let steps = match space.vocabulary.formulas[formula] {
            Node::Atom(wire) => space.wire(wire)?,
            Node::And(f, g) => self.satisfying(f)?.and(&self.satisfying(g)?)?,
            Node::Next(f) => {
                let now = self.satisfying(f)?;
                self.bind(&claim(Time::Present), &now)?;
                claim(Time::Next)
            }
            Node::Until(f, g) => {
                let (hold, goal) = (self.satisfying(f)?, self.satisfying(g)?);
                self.bind(&claim(Time::Present), &goal.or(&hold.and(&claim(Time::Next))?)?)?;
                self.graph.justice.push(claim(Time::Present).implies(&goal)?);
                claim(Time::Present)
            }
            Node::Yesterday(f) => {
                let now = self.satisfying(f)?;
                self.remember(formula, &now)?;
                claim(Time::Present)
            }
            Node::Since(f, g) => {
                let held = self.satisfying(f)?.and(&claim(Time::Present))?;
                let now = self.satisfying(g)?.or(&held)?;
                self.remember(formula, &now)?;
                now
            }
            Node::Or(..) | Node::Release(..) | Node::WeakYesterday(_) | Node::Triggered(..) => {
                self.satisfying(!formula)?.not()
            }
            _ => unreachable!("an LTL formula has no path quantifier"),
        };
        self.known.insert(formula, steps.clone());
        Ok(steps)
    }

    fn bind(&mut self, claim: &Set, meaning: &Set) -> Result<()> {
        self.graph = self.graph.only(&claim.iff(meaning)?)?;
        Ok(())
    }

    /// Makes the claim of `formula` tell whether the step before was one of `steps`.
    fn remember(&mut self, formula: Formula, steps: &Set) -> Result<()> {
        let claim = self.graph.space.value(Place::Claim(formula), Time::Present);
        self.initial = self.initial.without(&claim)?;
        self.bind(&claim.primed(), steps)
    }
}
