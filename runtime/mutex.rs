//! Variables that are too many for one word, under a mutex.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

struct Shared {
    state: State,
    sleepers: Sleepers,
}

/// One member's access to the variables.
pub struct Link {
    shared: Arc<Mutex<Shared>>,
    number: usize,
}

impl Link {
    pub fn start(assign: fn(&mut Step)) -> Link {
        let shared = Shared { state: State::at_start(assign), sleepers: Sleepers::default() };
        Link { shared: Arc::new(Mutex::new(shared)), number: 0 }
    }

    fn for_next_member(&mut self) -> Link {
        self.number += 1;
        Link { shared: Arc::clone(&self.shared), number: self.number }
    }

    /// No code of the caller runs under the mutex, so it is never poisoned halfway through a step.
    fn locked(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn snapshot(&self) -> Step<'_> {
        Step::from_state(self.locked().state)
    }

    /// Takes the arcs of the walk while they are enabled.
    #[inline(always)]
    fn take_arcs(&mut self, walk: &mut Walk) -> Progress {
        let mut shared = self.locked();
        let mut step = Step::from_state(shared.state);
        let progress = walk.run(&mut step);
        if shared.state != step.after {
            shared.state = step.after;
            let ready = shared.sleepers.take_ready(step.after);
            drop(shared);
            ready.into_iter().for_each(ring);
        }
        progress
    }

    /// Has the alarm rung once the walk can go on. It is false if the walk can do so now.
    fn enlist(&self, walk: Walk, alarm: Alarm) -> bool {
        let mut shared = self.locked();
        let (sleeper, state) = (Sleeper { number: self.number, walk, alarm }, shared.state);
        let (is_enlisted, _spare) = shared.sleepers.admit(sleeper, state);
        drop(shared);
        is_enlisted
    }

    fn withdraw(&self) {
        let _spare = self.locked().sleepers.dismiss(self.number);
    }
}
