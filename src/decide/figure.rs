//! A small tableau as an explicit AND/OR graph. It is only shown: the diagrams decide each node's
//! fate.

use super::deletion::{Deletions, Rule};
use super::spelling::Speller;
use super::steps::Plan;
use crate::engine::bdd::{Bdd, Result};
use crate::engine::symbolic::{Space, is_in};
use crate::engine::tableau::Obligation;
use crate::system::{Bit, Valuation, Wire};

/// A larger graph is of no use to a reader.
const MOST_NODES: usize = 80;

/// The root is the first OR-node.
#[derive(Clone, Debug, Default)]
pub struct Figure {
    pub or_nodes: Vec<FigureNode>,
    pub and_nodes: Vec<FigureNode>,
}

#[derive(Clone, Debug)]
pub struct FigureNode {
    pub label: String,
    /// Nodes of the other kind, each with the process that must take the step, if one must.
    pub successors: Vec<(usize, Option<String>)>,
    pub deleted_by: Option<Rule>,
}

/// The part of the tableau below `initial`, unless it is too large.
pub fn figure(
    space: Space,
    plan: &Plan,
    deletions: &Deletions,
    initial: &Bdd,
    speller: Speller,
) -> Result<Option<Figure>> {
    let (figure, sets, valuations) = Default::default();
    let mut drawing = Drawing { space, plan, deletions, speller, figure, sets, valuations };
    drawing.or_node(initial, "the formulas".into())?;
    let mut expanded = 0;
    while let Some(node) = drawing.valuations.get(expanded).cloned()
        && !drawing.is_full()
    {
        drawing.figure.and_nodes[expanded].successors = drawing.tiles(&node)?;
        expanded += 1;
    }
    Ok((!drawing.is_full()).then_some(drawing.figure))
}

struct Drawing<'a> {
    space: Space<'a>,
    plan: &'a Plan,
    deletions: &'a Deletions,
    speller: Speller<'a>,
    figure: Figure,
    /// Beside each OR-node, the nodes that meet its label.
    sets: Vec<Bdd>,
    /// Beside each AND-node.
    valuations: Vec<Valuation>,
}

impl Drawing<'_> {
    fn is_full(&self) -> bool {
        self.sets.len() + self.valuations.len() > MOST_NODES
    }

    /// The number of the OR-node for the set `asked`.
    fn or_node(&mut self, asked: &Bdd, label: String) -> Result<usize> {
        let consistent = asked.and(&self.deletions.consistent)?;
        // Inconsistent labels would otherwise all be one node.
        let set = if consistent.is_false() { asked } else { &consistent };
        if let Some(known) = self.sets.iter().position(|other| other == set) {
            return Ok(known);
        }
        let rule = if consistent.is_false() { Rule::Propositional } else { Rule::Or };
        let deleted_by = (!consistent.intersects(&self.deletions.remaining)?).then_some(rule);
        let successors = self.blocks(&consistent)?.into_iter().map(|block| (block, None)).collect();
        self.sets.push(set.clone());
        self.figure.or_nodes.push(FigureNode { label, successors, deleted_by });
        Ok(self.sets.len() - 1)
    }

    /// The AND-nodes of `set` that have no needless obligation. Any other one survives only if
    /// one of these does.
    fn blocks(&mut self, set: &Bdd) -> Result<Vec<usize>> {
        let (mut blocks, mut uncovered) = (Vec::new(), set.clone());
        while let Some(values) = uncovered.pick(|_| false)
            && !self.is_full()
        {
            let mut node = Valuation::with_capacity(self.space.vocabulary.bit_count());
            let set_bits = values.iter().filter(|(_, is_set)| *is_set);
            node.extend(set_bits.map(|(variable, _)| variable.bit() as usize));
            let mut fixed = self.plan.propositions.clone();
            for bit in self.obligation_bits(&node) {
                node.set(bit as usize, false);
                if !is_in(&node, set) {
                    node.insert(bit as usize);
                    fixed.push(bit);
                }
            }
            uncovered = uncovered.without(&self.space.singleton(&fixed, &node)?)?;
            blocks.push(self.and_node(node)?);
        }
        Ok(blocks)
    }

    fn obligation_bits(&self, node: &Valuation) -> Vec<Bit> {
        let tableau = &self.plan.tableau;
        let all = owed(&tableau.demands, node).chain(owed(&tableau.promises, node));
        all.map(|obligation| obligation.bit).collect()
    }

    fn and_node(&mut self, node: Valuation) -> Result<usize> {
        if let Some(known) = self.valuations.iter().position(|other| *other == node) {
            return Ok(known);
        }
        let deletion = self.deletions.deleted.iter().find(|(_, nodes)| is_in(&node, nodes));
        let (label, deleted_by) = (self.label(&node)?, deletion.map(|&(rule, _)| rule));
        self.figure.and_nodes.push(FigureNode { label, successors: Vec::new(), deleted_by });
        self.valuations.push(node);
        Ok(self.valuations.len() - 1)
    }

    /// The true propositions, and the obligations that do not follow from the propositions.
    fn label(&self, node: &Valuation) -> Result<String> {
        let Plan { propositions, tableau, .. } = self.plan;
        let alike = self.space.singleton(propositions, node)?.and(&self.deletions.consistent)?;
        let holding = node.ones().map(|bit| bit as Bit).filter(|bit| propositions.contains(bit));
        let mut parts = Vec::from_iter(holding.map(|bit| self.speller.proposition(bit)));
        for (operator, obligations) in [("EX", &tableau.demands), ("AX", &tableau.promises)] {
            for &Obligation { bit, label, operand, .. } in owed(obligations, node) {
                if !alike.implies(&self.space.present([bit])?)? {
                    parts.push(self.speller.next(operator, label, operand));
                }
            }
        }
        Ok(parts.join(", "))
    }

    /// An OR-node for each successor that `node` demands, or for the one that every node needs.
    fn tiles(&mut self, node: &Valuation) -> Result<Vec<(usize, Option<String>)>> {
        let mut demands = Vec::from_iter(owed(&self.plan.tableau.demands, node).map(Some));
        if demands.is_empty() {
            demands.push(None);
        }
        let mut tiles = Vec::new();
        for demand in demands {
            let process = demand.and_then(|demand| self.speller.process(demand.label));
            let tile = (self.tile(node, demand)?, process.map(String::from));
            if !tiles.contains(&tile) {
                tiles.push(tile);
            }
        }
        Ok(tiles)
    }

    /// What the successor for `demand` must meet, by any process that may take the step.
    fn tile(&mut self, node: &Valuation, demand: Option<&Obligation>) -> Result<usize> {
        let speaks_of = |obligation: &Obligation, mover| {
            obligation.label == Wire::TRUE || obligation.label == mover
        };
        let (mut asked, mut alternatives) = (self.space.constant(false), Vec::new());
        let movers = self.plan.labels.iter().copied();
        for mover in movers.filter(|&mover| demand.is_none_or(|demand| speaks_of(demand, mover))) {
            let promises = owed(&self.plan.tableau.promises, node);
            let kept = promises.filter(|promise| speaks_of(promise, mover));
            let parts = Vec::from_iter(demand.into_iter().chain(kept));
            asked = asked.or(&self.space.encoder().all(parts.iter().map(|part| part.then))?)?;
            if parts.iter().all(|part| part.then != !Wire::TRUE) {
                alternatives.push(self.conjunction(&parts));
            }
        }
        alternatives.dedup();
        let label =
            if alternatives.is_empty() { "FALSE".into() } else { alternatives.join(" or ") };
        self.or_node(&asked, label)
    }

    fn conjunction(&self, parts: &[&Obligation]) -> String {
        let mut operands = Vec::from_iter(parts.iter().map(|part| part.operand));
        operands.sort_unstable();
        operands.dedup();
        let texts = Vec::from_iter(operands.into_iter().map(|part| self.speller.formula(part)));
        if texts.is_empty() { "TRUE".into() } else { texts.join(", ") }
    }
}

fn owed<'a>(all: &'a [Obligation], node: &Valuation) -> impl Iterator<Item = &'a Obligation> {
    all.iter().filter(|obligation| node.contains(obligation.bit as usize))
}
