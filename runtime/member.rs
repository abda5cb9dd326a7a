//! A member of a program that protects data.

use std::borrow::{Borrow, BorrowMut};
use std::fmt::{Debug, Formatter};

/// A member, and its share of the data.
pub struct Member<T> {
    pub runner: Runner,
    data: Protected<T>,
}

impl<T> Member<T> {
    pub fn with_data(runner: Runner, data: &Protected<T>) -> Self {
        Member { runner, data: data.share() }
    }

    /// `region` is a state under `READS` or `WRITES`. The member stays in it while the reference
    /// lives, since every move borrows the member mutably.
    #[inline]
    #[track_caller]
    pub fn data_in(&self, region: usize) -> &T {
        assert!(self.runner.region() == region, "the process is not in the state of this type");
        self.data.for_reading()
    }

    /// `region` is a state under `WRITES`.
    #[inline]
    #[track_caller]
    pub fn data_mut_in(&mut self, region: usize) -> &mut T {
        assert!(self.runner.region() == region, "the process is not in the state of this type");
        self.data.for_writing()
    }
}

impl<T> Borrow<Runner> for Member<T> {
    fn borrow(&self) -> &Runner {
        &self.runner
    }
}

impl<T> BorrowMut<Runner> for Member<T> {
    fn borrow_mut(&mut self) -> &mut Runner {
        &mut self.runner
    }
}

impl<T> Debug for Member<T> {
    fn fmt(&self, f: &mut Formatter) -> std::fmt::Result {
        self.runner.fmt(f)
    }
}
