//! `E [ f ]` for a linear formula `f`: the states from which its product has a fair path.

use super::ctl::Paths;
use crate::engine::bdd::{Bdd, Direction, Result, Variable};
use crate::engine::symbolic::{SymbolicSystem, Walk};
use crate::system::logic::Formula;

/// The product with the tableau of a linear formula.
struct Product<'a> {
    system: SymbolicSystem<'a>,
    /// The states that start a fair path on which every label is right.
    fair: Bdd,
    /// Those of them whose paths satisfy the formula.
    starts: Bdd,
    tableau_bits: Vec<Variable>,
}

impl<'a> Paths<'_, 'a> {
    fn product(self, exists: Formula) -> Result<Product<'a>> {
        let path = self.checker.path_tableaux.borrow()[&exists].clone();
        let (observer, space) = (&path.tableau.observer, self.system.space);
        let mut labelled = self.care()?;
        for &(label, quantified) in &path.labels {
            let (label, states) = (space.encode(label)?, self.states(quantified)?);
            // The formula is in negation normal form, so a label need only imply its meaning.
            labelled = labelled.and(&label.not().or(&states)?)?;
        }
        let system = self.system.observed_by(observer)?;
        let fair = system.fairly_globally(&labelled, self.fairness)?;
        let starts = space.encoder().all(observer.initial.iter().copied())?.and(&fair)?;
        let tableau_bits = observer.bits.iter().map(|&bit| Variable::present(bit)).collect();
        Ok(Product { system, fair, starts, tableau_bits })
    }

    pub(super) fn exists_path(self, exists: Formula) -> Result<Bdd> {
        let Product { starts, tableau_bits, .. } = self.product(exists)?;
        starts.exists(&self.system.space.manager.variables(tableau_bits)?)
    }

    /// Ends `walk` with a fair lasso that satisfies the linear formula of `exists`.
    pub(super) fn show_path(self, walk: &mut Walk, exists: Formula, from: &Bdd) -> Result<()> {
        let Product { system, fair, starts, .. } = self.product(exists)?;
        system.enter(walk, &from.and(&starts)?);
        let here = system.position(walk)?;
        if !system.end_in_nearby_loop(walk, &here, &fair, self.fairness)? {
            let hull = system.fair_hull(&fair, self.fairness)?;
            system.walk_to(walk, Direction::Forward, &here, &fair, &hull)?;
            system.close_loop(walk, &hull, self.fairness)?;
        }
        Ok(())
    }
}
