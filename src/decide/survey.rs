//! What the pruned tableau of CTL formulas tells beyond the verdict: what each rule deleted, and
//! whose steps can change each proposition.

use num_bigint::BigUint;

use super::branching::with_plan;
use super::deletion::{Deletions, Rule};
use super::figure::{Figure, figure};
use super::simplify::Case;
use super::spelling::Speller;
use super::steps::{Plan, Steps};
use super::strategy::STRATEGIES;
use crate::budget::Budget;
use crate::engine::bdd::{Bdd, Direction, Result};
use crate::engine::symbolic::{Search, Space};
use crate::engine::tableau::BranchingTableau;
use crate::system::Vocabulary;
use crate::system::lower::Theory;

/// No verdict depends on a survey, so it gets only this many steps.
const SURVEY_EFFORT: u64 = 20_000_000;

#[derive(Clone, Debug)]
pub struct Survey {
    pub propositions: usize,
    /// The number of next-time formulas.
    pub obligations: usize,
    /// How many valuations of those two each rule deleted. `DeleteOR` deletes sets, not these.
    pub deleted: Vec<(Rule, BigUint)>,
    pub remaining: BigUint,
    pub has_root: bool,
    /// If the tableau is small.
    pub figure: Option<Figure>,
    /// Each proposition with each process that has a remaining step which changes it.
    pub changers: Vec<(String, String)>,
}

/// `None` if it takes too much work.
pub fn survey(theory: &Theory, budget: &Budget) -> Option<Survey> {
    let case = Case::as_stated(theory);
    // With a bit for every `AX`, a node's label holds all that it asks of its successors.
    let tableau = |vocabulary: &mut Vocabulary, formula| {
        (BranchingTableau::new(vocabulary, formula), Vec::new())
    };
    with_plan(&case, tableau, STRATEGIES[0], budget, |space, plan| {
        let speller = Speller::new(theory, space.vocabulary);
        space.manager.within(SURVEY_EFFORT, || Survey::new(space, plan, speller)).ok().flatten()
    })
}

impl Survey {
    fn new(space: Space, plan: &Plan, speller: Speller) -> Result<Survey> {
        let consistent = space.encoder().all(plan.tableau.invariants.iter().copied())?;
        let initial = space.encoder().all(plan.tableau.initial.iter().copied())?;
        let steps = Steps::new(space, plan, consistent)?;
        let deletions = Deletions::new(space, plan, &steps)?;
        let roots = initial.and(&deletions.remaining)?;
        let reachable =
            Search::new(Direction::Forward, &roots, &deletions.remaining).complete(&steps.all)?;
        let count = |rule: Rule| {
            let own = deletions.deleted.iter().filter(|&&(by, _)| by == rule);
            (rule, own.map(|(_, nodes)| nodes.count(plan.bits.len())).sum())
        };
        Ok(Survey {
            propositions: plan.propositions.len(),
            obligations: plan.bits.len() - plan.propositions.len(),
            deleted: Rule::ALL.into_iter().filter(|&rule| rule != Rule::Or).map(count).collect(),
            remaining: deletions.remaining.count(plan.bits.len()),
            has_root: !roots.is_false(),
            figure: figure(space, plan, &deletions, &initial, speller)?,
            changers: changers(space, plan, &steps, &reachable, speller)?,
        })
    }
}

fn changers(
    space: Space,
    plan: &Plan,
    steps: &Steps,
    nodes: &Bdd,
    speller: Speller,
) -> Result<Vec<(String, String)>> {
    let mut changers = Vec::new();
    for &bit in &plan.propositions {
        let holds = space.present([bit])?;
        let (with, without) = (nodes.and(&holds)?, nodes.without(&holds)?);
        for &label in &plan.labels {
            let leads = |from: &Bdd, to| steps.labelled(label).preimage(to, from)?.intersects(from);
            if leads(&with, &without)? || leads(&without, &with)? {
                let process = speller.process(label);
                changers.extend(process.map(|name| (speller.proposition(bit), name.to_string())));
            }
        }
    }
    Ok(changers)
}
