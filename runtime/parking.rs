//! A thread sleeps by parking.

use std::thread::{Thread, current, park, park_timeout};
use std::time::Duration;

type Alarm = Thread;

fn ring(alarm: Alarm) {
    alarm.unpark();
}

impl Link {
    /// Returns once the walk may be able to go on. It can also return early.
    fn sleep(&self, walk: Walk, longest: Option<Duration>) {
        if !self.enlist(walk, current()) {
            return;
        }
        if let Some(longest) = longest {
            park_timeout(longest);
            self.withdraw();
        } else {
            park();
        }
    }
}
