//! Emerson and Clarke's tableau for CTL, in product with moves that may or must be taken.
//!
//! A node tells for each `EX` formula whether it holds, and so decides the whole closure.

use rustc_hash::FxHashMap;

use super::Result;
use super::graph::Graph;
use super::set::{Set, greatest_fixpoint, least_fixpoint};
use super::space::{Place, Space};
use crate::system::logic::{Formula, Node};
use crate::system::{Time, Wire};

/// What a structure for the formula is made of.
pub struct Arena<'a> {
    pub space: &'a Space<'a>,
    pub moves: Vec<Move>,
    /// The next values that the structure's builder chooses. A move decides the others.
    pub chosen: Vec<bool>,
    /// The ways in which what holds on all paths may be put off. With none, it need never come.
    pub delays: Vec<Delay>,
    /// The states that may be entered.
    pub safe: Set,
}

/// Steps that a structure has all of or, if the move is open, perhaps none of.
pub struct Move {
    pub steps: Set,
    pub is_open: bool,
}

/// A fair path cannot avoid these `steps` forever, as long as one of `enabled` can be taken.
pub struct Delay {
    pub steps: Set,
    pub enabled: Set,
}

/// The formula whose claim stands for this one, if it needs any.
pub fn claim_for(formula: Formula, node: Node<Wire>) -> Option<Place> {
    match node {
        Node::ExistsNext(..) | Node::ExistsUntil(..) | Node::ExistsRelease(..) => {
            Some(Place::Claim(formula))
        }
        _ => node.is_universal().then_some(Place::Claim(!formula)),
    }
}

/// `claim` says that some step with `label` leads to `target`.
struct Successor {
    claim: Set,
    label: Set,
    target: Set,
}

struct Tableau<'a> {
    arena: &'a Arena<'a>,
    satisfying: FxHashMap<Formula, Set>,
    successors: Vec<Successor>,
    /// The steps that no false claim forbids.
    consistent: Set,
    /// The variables of a step, but for the node that it leaves.
    ahead: Vec<bool>,
}

impl Arena<'_> {
    /// The nodes of `initial` that satisfy `formula` and survive the deletion rules.
    pub fn roots(&self, formula: Formula, initial: &Set) -> Result<Set> {
        let formulas = &self.space.vocabulary.formulas;
        let closure = formulas.closure([formula, !formula]);
        let tableau = Tableau::new(self, &closure)?;
        let roots = tableau.satisfying[&formula].and(initial)?.and(&self.safe)?;
        let steps = self.space.any(self.moves.iter().map(|one| Ok(one.steps.clone())))?;
        let graph = Graph::new(self.space, steps).only(&tableau.consistent)?;
        let nodes = graph.only(&self.safe.primed())?.reachable(&roots)?;
        let alive = greatest_fixpoint(&nodes, |nodes| {
            let fulfilled = closure.iter().map(|&part| tableau.fulfilling(part, nodes));
            let anything = self.space.everything();
            self.space.all(fulfilled)?.and(&tableau.can_confine(&nodes.primed(), &anything)?)
        })?;
        alive.and(&roots)
    }
}

impl<'a> Tableau<'a> {
    fn new(arena: &'a Arena<'a>, closure: &[Formula]) -> Result<Self> {
        let space = arena.space;
        let mut satisfying = FxHashMap::<Formula, Set>::default();
        let mut successors = Vec::new();
        for &part in closure {
            let part = if space.vocabulary.formulas[part].is_universal() { !part } else { part };
            if satisfying.contains_key(&part) {
                continue;
            }
            let (nodes, successor) = unfold(space, part, &satisfying)?;
            satisfying.extend([(!part, nodes.not()), (part, nodes)]);
            successors.extend(successor);
        }
        let consistent =
            space.all(successors.iter().map(|Successor { claim, label, target }| {
                label.and(&target.primed())?.implies(claim)
            }))?;
        let ahead = space.all_but_states_at(Time::Present);
        Ok(Tableau { arena, satisfying, successors, consistent, ahead })
    }

    /// The steps in `allowed`, of the moves that can keep to it whatever their outcome. A node
    /// with a move that cannot, and that must be taken, has none.
    fn usable(&self, allowed: &Set) -> Result<Set> {
        let space = self.arena.space;
        let allowed = allowed.and(&self.consistent)?;
        let lost = allowed.exists(&self.arena.chosen)?.not();
        let (mut usable, mut doomed) = (space.nothing(), space.nothing());
        for Move { steps, is_open } in &self.arena.moves {
            let risky = steps.and_exists(&lost, &self.ahead)?;
            usable = usable.or(&steps.without(&risky)?)?;
            if !is_open {
                doomed = doomed.or(&risky)?;
            }
        }
        usable.without(&doomed)?.and(&allowed)
    }

    /// The nodes that can have all the successors they claim, and a step of `wanted`, with no step
    /// outside `allowed`.
    fn can_confine(&self, allowed: &Set, wanted: &Set) -> Result<Set> {
        let usable = self.usable(allowed)?;
        let served = self.successors.iter().map(|Successor { claim, label, target }| {
            claim.implies(&usable.and_exists(&label.and(&target.primed())?, &self.ahead)?)
        });
        self.arena.space.all(served)?.and(&usable.and_exists(wanted, &self.ahead)?)
    }

    /// All but the nodes that hold `formula`, an eventuality, and cannot fulfil it within `nodes`.
    fn fulfilling(&self, formula: Formula, nodes: &Set) -> Result<Set> {
        let owing = self.satisfying[&formula].and(nodes)?;
        let fulfilled = match self.arena.space.vocabulary.formulas[formula] {
            Node::ExistsUntil(_, goal) => {
                Graph::new(self.arena.space, self.usable(&nodes.primed())?)
                    .exists_until(&owing, &owing.and(&self.satisfying[&goal])?)?
            }
            Node::AllUntil(_, goal) if !self.arena.delays.is_empty() => {
                self.inevitably(&owing, &owing.and(&self.satisfying[&goal])?)?
            }
            _ => return Ok(self.arena.space.everything()),
        };
        owing.implies(&fulfilled)
    }

    /// The nodes of `hold` that can bring every fair path to `goal`.
    fn inevitably(&self, hold: &Set, goal: &Set) -> Result<Set> {
        least_fixpoint(goal, |nearer| {
            self.arena.space.any(self.arena.delays.iter().map(|Delay { steps, enabled }| {
                greatest_fixpoint(hold, |waiting| {
                    let allowed = nearer.primed().or(&waiting.primed().without(steps)?)?;
                    self.can_confine(&allowed, enabled)
                })
            }))
        })
    }
}

/// The nodes that satisfy a formula without `A` at its top, from those of its operands.
fn unfold(
    space: &Space,
    formula: Formula,
    satisfying: &FxHashMap<Formula, Set>,
) -> Result<(Set, Option<Successor>)> {
    let claim = || space.value(Place::Claim(formula), Time::Present);
    let again = |nodes: Set| {
        let successor =
            Successor { claim: claim(), label: space.everything(), target: nodes.clone() };
        (nodes, Some(successor))
    };
    Ok(match space.vocabulary.formulas[formula] {
        Node::Atom(wire) => (space.wire(wire)?, None),
        Node::And(f, g) => (satisfying[&f].and(&satisfying[&g])?, None),
        Node::Or(f, g) => (satisfying[&f].or(&satisfying[&g])?, None),
        Node::ExistsNext(label, f) => {
            let (label, target) = (space.wire(label)?, satisfying[&f].clone());
            (claim(), Some(Successor { claim: claim(), label, target }))
        }
        Node::ExistsUntil(f, g) => again(satisfying[&g].or(&satisfying[&f].and(&claim())?)?),
        Node::ExistsRelease(f, g) => again(satisfying[&g].and(&satisfying[&f].or(&claim())?)?),
        _ => unreachable!("each operator of a CTL formula has a path quantifier"),
    })
}
