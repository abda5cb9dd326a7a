//! What has been proved about one cone, and the symmetries that may prove more.

use rustc_hash::FxHashSet;

use super::symmetry::Symmetries;
use crate::engine::symbolic::Fairness;
use crate::system::logic::Formula;

#[derive(Default)]
pub struct Proofs<'a> {
    /// The CTL and LTL formulas that are known to hold.
    pub proved: FxHashSet<(Formula, Fairness)>,
    pub symmetries: Option<Symmetries<'a>>,
    /// The effort of the latest search for symmetries.
    pub latest_effort: u64,
}
