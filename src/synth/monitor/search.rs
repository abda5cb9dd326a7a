//! The lightest choice of a candidate for each site with which the monitor passes.
//!
//! A failure rests on the sites that its run passes. It rules out each choice that agrees there,
//! so only those sites move on to their next candidates.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::attempt::{Checker, Failure};
use super::candidates::{Candidate, Candidates};
use crate::budget::checkpoint;
use crate::synth::outcome::Result;

const MOST_CHECKS: usize = 400;
const MOST_CHOICES: usize = 500_000;

/// How many rivals of a derived assignment are checked, to tell whether it is the only one.
const MOST_RIVALS: usize = 4;

/// Beside each site, the place of its candidate.
pub type Choice = Vec<usize>;

pub enum Outcome {
    Found(Choice),
    /// The last failure shows that no assignments will do.
    Impossible,
    Exhausted,
    GivenUp,
}

pub struct Search<'a> {
    pub checker: &'a Checker<'a>,
    pub candidates: &'a [Candidates],
    /// The choices that were checked in vain.
    pub failures: Vec<(Choice, Failure)>,
}

impl<'a> Search<'a> {
    pub fn chosen(&self, choice: &Choice) -> Vec<&'a Candidate> {
        self.candidates.iter().zip(choice).map(|(site, &place)| &site.list[place]).collect()
    }

    /// It ends early at a failure that `is_conclusive`.
    pub fn run(&mut self, is_conclusive: impl Fn(&Failure) -> bool) -> Result<Outcome> {
        let first = vec![0; self.candidates.len()];
        let mut seen = FxHashSet::from_iter([first.clone()]);
        let mut queue = BinaryHeap::from([Reverse((0, first))]);
        while let Some(Reverse((_, choice))) = queue.pop() {
            checkpoint();
            if self.failures.len() >= MOST_CHECKS || seen.len() >= MOST_CHOICES {
                return Ok(Outcome::GivenUp);
            }
            let Some(failure) = self.failure(&choice)? else { return Ok(Outcome::Found(choice)) };
            if is_conclusive(failure) {
                return Ok(Outcome::Impossible);
            }
            for site in failure.sites.clone() {
                let mut next = choice.clone();
                next[site] += 1;
                if next[site] < self.candidates[site].list.len() && seen.insert(next.clone()) {
                    let total: usize =
                        self.candidates.iter().zip(&next).map(|(site, &it)| site.weights[it]).sum();
                    queue.push(Reverse((total, next)));
                }
            }
        }
        Ok(Outcome::Exhausted)
    }

    /// A known one that rules `choice` out, or else what a check finds.
    fn failure(&mut self, choice: &Choice) -> Result<Option<&Failure>> {
        let agrees = |(other, failure): &(Choice, Failure)| {
            failure.sites.iter().all(|&it| other[it] == choice[it])
        };
        if let Some(known) = self.failures.iter().position(agrees) {
            return Ok(Some(&self.failures[known].1));
        }
        let failure = self.checker.failure(&self.chosen(choice))?;
        Ok(failure.map(|failure| &self.failures.push_mut((choice.clone(), failure)).1))
    }

    /// Another candidate that would do at `site`, and is not just the chosen one with more.
    pub fn rival(&mut self, choice: &Choice, site: usize) -> Result<Option<&'a Candidate>> {
        let Candidates { list, is_forced, .. } = &self.candidates[site];
        let differs = |&place: &usize| {
            !is_forced && list[choice[site]].iter().any(|it| !list[place].contains(it))
        };
        for place in (0..list.len()).filter(differs).take(MOST_RIVALS) {
            let mut other = choice.clone();
            other[site] = place;
            if self.failure(&other)?.is_none() {
                return Ok(Some(&list[place]));
            }
        }
        Ok(None)
    }
}
