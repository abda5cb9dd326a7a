//! A property conjunct by conjunct: each is proved once, and once for all that are symmetric to it.

use super::checker::Checker;
use super::proofs::Proofs;
use super::symmetry::{Symmetries, is_transferable};
use crate::engine::bdd::{Direction, Result};
use crate::engine::symbolic::Fairness;
use crate::system::Skeleton;
use crate::system::logic::Formula;

/// A search for symmetries may take this, and half of what it could save.
const LEAST_SYMMETRY_EFFORT: u64 = 20_000;

/// One that was given up is repeated only with so many times the effort.
const GROWTH: u64 = 4;

impl Checker<'_> {
    /// What `refute` first finds against one of `claims`, which it gets by their places.
    pub(super) fn refute_some<T>(
        &self,
        claims: &[Formula],
        fairness: Fairness,
        skeleton: Option<&Skeleton>,
        refute: impl Fn(usize) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let manager = self.system.space.manager;
        let is_open = |claim: &Formula| !self.proofs.borrow().proved.contains(&(*claim, fairness));
        for (place, &claim) in claims.iter().enumerate().filter(|(_, claim)| is_open(claim)) {
            let began = manager.steps();
            if let Some(found) = refute(place)? {
                return Ok(Some(found));
            }
            let effort = manager.steps() - began;
            self.proofs.borrow_mut().proved.insert((claim, fairness));
            if let Some(skeleton) = skeleton
                && self.direction == Direction::Forward
                && is_transferable(self.system.space.vocabulary, claim)
            {
                let open = Vec::from_iter(claims[place..].iter().copied().filter(is_open));
                self.look_for_symmetries(skeleton, effort * open.len() as u64)?;
                self.carry_over(claim, &open, fairness)?;
            }
        }
        Ok(None)
    }

    /// `saving` is the work that they could spare.
    fn look_for_symmetries(&self, skeleton: &Skeleton, saving: u64) -> Result<()> {
        let proofs = &mut *self.proofs.borrow_mut();
        let effort = saving / 2 + LEAST_SYMMETRY_EFFORT;
        if saving > 0 && proofs.symmetries.is_none() && effort > GROWTH * proofs.latest_effort {
            let find = || Symmetries::find(&self.system, skeleton, &self.reachable()?);
            proofs.symmetries = self.system.space.manager.within(effort, find)?;
            proofs.latest_effort = effort;
        }
        Ok(())
    }

    fn carry_over(&self, claim: Formula, open: &[Formula], fairness: Fairness) -> Result<()> {
        let Proofs { proved, symmetries, .. } = &mut *self.proofs.borrow_mut();
        let Some(symmetries) = symmetries.as_mut().filter(|_| !open.is_empty()) else {
            return Ok(());
        };
        let consequences = symmetries.consequences(claim, open)?;
        if !consequences.is_empty() {
            tracing::debug!(conjuncts = consequences.len(), "proved by symmetry");
        }
        proved.extend(consequences.into_iter().map(|consequence| (consequence, fairness)));
        Ok(())
    }
}
