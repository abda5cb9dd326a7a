//! The calls of a monitor that block their thread.

use std::time::Duration;

impl Process<'_> {
    #[inline(always)]
    pub fn call_and_wait(&mut self, section: usize) {
        if let Some(gate) = self.announce(section) {
            gate.wait_until_open();
        }
        self.go_past(section);
    }

    /// Whether it got past its call. Otherwise it has given up.
    #[inline(always)]
    pub fn call_within(&mut self, section: usize, timeout: Duration) -> bool {
        if let Some(gate) = self.announce(section).filter(|gate| !gate.opens_within(timeout)) {
            if self.monitor.withdraws(&gate).expect("the monitor has stopped") {
                return false;
            }
            gate.wait_until_open();
        }
        self.go_past(section);
        true
    }
}
