//! A thread waits for its walk: it spins, then yields, then sleeps.

use std::hint::spin_loop;
use std::thread::yield_now;
use std::time::{Duration, Instant};

/// How often a thread that waits tries again at once, and how often after letting others run.
const SPINS: u32 = 20;
const YIELDS: u32 = 20;

impl Runner {
    /// Goes along the legs, and waits wherever it must.
    #[inline(always)]
    #[track_caller]
    pub fn follow(&mut self, legs: &'static [Leg], arguments: &[(usize, i64)]) {
        self.follow_for(legs, arguments, Duration::MAX);
    }

    /// Whether it came to the end of the legs in time.
    #[inline(always)]
    #[track_caller]
    pub fn follow_for(
        &mut self,
        legs: &'static [Leg],
        arguments: &[(usize, i64)],
        timeout: Duration,
    ) -> bool {
        let mut walk = self.walk_along(legs, arguments);
        self.advance(&mut walk) == Progress::Over || self.wait_for(walk, timeout)
    }

    /// Goes along legs that may have no arc from where it is.
    #[inline(always)]
    pub fn retreat(&mut self, legs: &'static [Leg]) {
        if legs.iter().any(|leg| leg.leaves(self.at)) {
            self.follow(legs, &[]);
        }
    }

    #[cold]
    #[track_caller]
    fn wait_for(&mut self, mut walk: Walk, timeout: Duration) -> bool {
        let start = (timeout != Duration::MAX).then(Instant::now);
        let mut rounds = 0_u32;
        loop {
            let left = start.as_ref().map(|start| timeout.saturating_sub(start.elapsed()));
            match self.advance(&mut walk) {
                Progress::Over => return true,
                _ if left == Some(Duration::ZERO) => return false,
                Progress::Circling if rounds < SPINS => {}
                _ if rounds < SPINS => spin_loop(),
                Progress::Blocked if rounds >= SPINS + YIELDS => self.link.sleep(walk, left),
                _ => yield_now(),
            }
            rounds = rounds.saturating_add(1);
        }
    }
}
