//! Runs several strategies at once, each on a thread of its own.

use std::sync::Arc;

use super::cores::{Cores, Seat};
use super::limits::Budget;
use super::stack::spawn_deep;

impl Budget {
    /// Runs `strategy` for each number below `count`, all at once on the cores there are.
    /// Strategy 0 has a head start, so that it alone decides a small problem. One that overruns
    /// the budget is stopped, and reports nothing.
    pub fn race(&self, count: usize, strategy: impl Fn(usize, Budget) + Sync) {
        let cores = Arc::new(Cores::new(self.threads, count));
        std::thread::scope(|scope| {
            for number in 0..count {
                let (cores, strategy) = (Arc::clone(&cores), &strategy);
                spawn_deep(scope, move || {
                    let _span = tracing::info_span!("strategy", number).entered();
                    let mut own = self.clone();
                    own.seat = Some(Arc::new(Seat::take(cores, number)));
                    if let Err(reason) = self.enforce(|| strategy(number, own)) {
                        tracing::info!(%reason, "stopped at a checkpoint");
                    }
                });
            }
        });
    }
}
