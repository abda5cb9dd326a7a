//! The sets that led to a CTL counterexample, as the source of its reasons.

use std::rc::Rc;

use super::checker::Checker;
use super::ctl::Paths;
use super::labels::Labels;
use crate::engine::bdd::Result;
use crate::engine::symbolic::Fairness;
use crate::engine::{Labelling, Walk};
use crate::system::Run;
use crate::system::logic::Formula;

pub struct LabelledStates<'a> {
    pub checker: Rc<Checker<'a>>,
    pub fairness: Fairness,
    pub labels: Rc<Labels>,
}

impl<'a> LabelledStates<'a> {
    fn paths(&self) -> Paths<'_, 'a> {
        self.checker.paths(self.fairness).labelled(&self.labels)
    }
}

impl Labelling for LabelledStates<'_> {
    fn holds_at(&self, walk: &Walk, position: usize, formula: Formula) -> Result<bool> {
        let paths = self.paths();
        Ok(paths.can_confirm(formula) && walk.state_is_in(position, &paths.states(formula)?))
    }

    fn holds_at_end(&self, walk: &Walk, formula: Formula) -> Result<bool> {
        let paths = self.paths();
        Ok(paths.can_confirm(formula) && paths.is_met(formula, &paths.system.position(walk)?)?)
    }

    fn extend(&self, walk: &mut Walk, formula: Formula) -> Result<()> {
        let here = self.checker.system.position(walk)?;
        self.paths().witness(walk, formula, &here)
    }

    fn run(&self, walk: &Walk) -> Result<Option<Run>> {
        self.checker.system.run(walk)
    }
}
