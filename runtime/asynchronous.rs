//! A task waits for its walk through its waker.

use std::future::poll_fn;
use std::task::{Context, Poll, Waker};

type Alarm = Waker;

fn ring(alarm: Alarm) {
    alarm.wake();
}

/// A runner that may be among the sleepers, and leaves them however its wait ends. A step wakes
/// every sleeper that it enables, so one that leaves has taken no wake from another.
struct Waiting<'a>(&'a mut Runner);

impl Drop for Waiting<'_> {
    fn drop(&mut self) {
        self.0.link.withdraw();
    }
}

impl Runner {
    /// Goes along the legs, and waits wherever it must.
    pub async fn follow(&mut self, legs: &'static [Leg], arguments: &[(usize, i64)]) {
        let mut walk = self.walk_along(legs, arguments);
        if self.advance(&mut walk) != Progress::Over {
            let waiting = Waiting(self);
            poll_fn(|context| waiting.0.poll_walk(&mut walk, context)).await;
        }
    }

    /// Goes as far as it can without waiting, and tells whether that is the end of the legs.
    #[inline(always)]
    #[track_caller]
    pub fn follow_now(&mut self, legs: &'static [Leg], arguments: &[(usize, i64)]) -> bool {
        let mut walk = self.walk_along(legs, arguments);
        self.advance(&mut walk) == Progress::Over
    }

    /// Goes along legs that never wait, and may have no arc from where it is.
    #[inline(always)]
    pub fn retreat(&mut self, legs: &'static [Leg]) {
        if legs.iter().any(|leg| leg.leaves(self.at)) {
            self.follow_now(legs, &[]);
        }
    }

    fn poll_walk(&mut self, walk: &mut Walk, context: &Context) -> Poll<()> {
        loop {
            match self.advance(walk) {
                Progress::Over => return Poll::Ready(()),
                Progress::Blocked if self.link.enlist(*walk, context.waker().clone()) => break,
                Progress::Blocked => {}
                _ => {
                    context.waker().wake_by_ref();
                    break;
                }
            }
        }
        Poll::Pending
    }
}
