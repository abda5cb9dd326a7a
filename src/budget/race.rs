//! Runs several strategies at once, on the cores that a budget allows.

use super::cores::Share;
use super::limits::Budget;
use super::stack::spawn_deep;

impl Budget {
    /// Runs `strategy` for the number of each share. Number 0 has a head start, and if the race
    /// `is_over` within that, no other thread is started. A strategy that overruns the budget is
    /// stopped, and reports nothing.
    pub fn race(
        &self,
        shares: &[Share],
        is_over: impl Fn() -> bool,
        strategy: impl Fn(usize, Budget) + Sync,
    ) {
        std::thread::scope(|scope| {
            for (number, entrant) in self.entrants(shares).into_iter().enumerate() {
                if number == 1 && entrant.await_head_start() && is_over() {
                    break;
                }
                let strategy = &strategy;
                spawn_deep(scope, move || {
                    let own = entrant.enter();
                    let _span = tracing::info_span!("strategy", number).entered();
                    if let Err(reason) = self.enforce(|| strategy(number, own)) {
                        tracing::info!(%reason, "stopped at a checkpoint");
                    }
                });
            }
        });
    }
}
