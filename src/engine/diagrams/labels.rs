//! The sets of states that CTL formulas have been found to hold in.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::engine::bdd::Bdd;
use crate::engine::symbolic::Fairness;
use crate::system::logic::Formula;

/// The sets that have been computed.
#[derive(Default)]
pub struct Labels {
    /// If there is one, paths keep to these states, and a set may lack states that belong in it.
    pub(super) horizon: Option<Bdd>,
    pub(super) fair: RefCell<FxHashMap<Fairness, Bdd>>,
    pub satisfying: RefCell<FxHashMap<(Formula, Fairness), Bdd>>,
}

impl Labels {
    pub fn within(horizon: Bdd) -> Labels {
        Labels { horizon: Some(horizon), ..Labels::default() }
    }

    /// Those in which only the states of `fair` count as fair. Each starts a fair path among them.
    pub fn among_fair(fair: Bdd, fairness: Fairness) -> Labels {
        let labels = Labels::within(fair.clone());
        labels.fair.borrow_mut().insert(fairness, fair);
        labels
    }
}
