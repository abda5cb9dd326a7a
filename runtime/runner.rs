//! One member of a process, and a stay of it outside its first state.

use std::borrow::BorrowMut;
use std::fmt::{Debug, Formatter};
use std::ops::{Deref, DerefMut};

/// What the members of a process have in common.
pub struct Skeleton {
    /// For each state, numbered copies included, the place of its name among the named states.
    pub regions: &'static [usize],
    /// Takes the way out of the state that a member is in.
    pub leave: fn(&mut Runner),
}

/// One member. There is no second runner for it.
pub struct Runner {
    link: Link,
    skeleton: &'static Skeleton,
    pub indices: Indices,
    at: usize,
}

impl Link {
    /// The handle of a process that is no family.
    pub fn single<H>(&mut self, skeleton: &'static Skeleton, wrap: impl Fn(Runner) -> H) -> H {
        wrap(self.new_runner(skeleton, [0; INDICES]))
    }

    pub fn family<H, const SIZE: usize>(
        &mut self,
        skeleton: &'static Skeleton,
        members: &[Indices],
        wrap: impl Fn(Runner) -> H,
    ) -> [H; SIZE] {
        std::array::from_fn(|place| wrap(self.new_runner(skeleton, members[place])))
    }

    fn new_runner(&mut self, skeleton: &'static Skeleton, indices: Indices) -> Runner {
        Runner { link: self.for_next_member(), skeleton, indices, at: 0 }
    }
}

impl Runner {
    /// The place of its named state.
    #[inline]
    pub fn region(&self) -> usize {
        self.skeleton.regions[self.at]
    }

    pub fn view(&self) -> Step<'_> {
        self.link.snapshot()
    }

    #[inline(always)]
    pub fn can_start(&self, legs: &[Leg]) -> bool {
        legs[0].leaves(self.at)
    }

    #[inline(always)]
    #[track_caller]
    fn walk_along(&self, legs: &'static [Leg], given: &[(usize, i64)]) -> Walk {
        assert!(self.can_start(legs), "this move does not start here");
        let argument = |place| given.iter().find(|&&(at, _)| at == place).map(|&(_, code)| code);
        Walk { legs, at: self.at, indices: self.indices, arguments: std::array::from_fn(argument) }
    }

    #[inline(always)]
    #[track_caller]
    fn advance(&mut self, walk: &mut Walk) -> Progress {
        let progress = self.link.take_arcs(walk);
        self.at = walk.at;
        assert!(progress != Progress::Refused, "an argument is not among the values of its arc");
        progress
    }
}

impl Debug for Runner {
    fn fmt(&self, f: &mut Formatter) -> std::fmt::Result {
        f.debug_struct("Member").field("indices", &self.indices).finish_non_exhaustive()
    }
}

/// A member that has left its first state. When this is dropped, the member takes its way out.
#[derive(Debug)]
pub struct Visit<'a, M: BorrowMut<Runner>> {
    pub member: &'a mut M,
}

impl<'a, M: BorrowMut<Runner>> Visit<'a, M> {
    #[inline]
    #[track_caller]
    pub fn begin(member: &'a mut M) -> Self {
        let runner: &Runner = (*member).borrow();
        assert!(runner.region() == 0, "the process has ended, or one of its states was leaked");
        Visit { member }
    }
}

impl<M: BorrowMut<Runner>> Deref for Visit<'_, M> {
    type Target = Runner;

    fn deref(&self) -> &Runner {
        (*self.member).borrow()
    }
}

impl<M: BorrowMut<Runner>> DerefMut for Visit<'_, M> {
    fn deref_mut(&mut self) -> &mut Runner {
        (*self.member).borrow_mut()
    }
}

impl<M: BorrowMut<Runner>> Drop for Visit<'_, M> {
    #[inline]
    fn drop(&mut self) {
        (self.skeleton.leave)(self);
    }
}
