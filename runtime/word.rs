//! Variables that fit one atomic word, which a compare-and-swap changes.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{AcqRel, Acquire};
use std::sync::{Arc, Mutex, PoisonError};

/// The bit of the word that says that a member may be asleep.
const SLEEPING: u64 = 1 << 63;

#[derive(Clone, Copy)]
struct State(u64);

impl State {
    const BLANK: State = State(0);

    #[inline]
    fn bits(self, first: usize, width: usize) -> u64 {
        (self.0 >> first) & mask(width)
    }

    #[inline]
    fn set_bits(&mut self, first: usize, width: usize, bits: u64) {
        self.0 = (self.0 & !(mask(width) << first)) | ((bits & mask(width)) << first);
    }
}

// No code of the caller runs under the mutex, so it is never poisoned halfway through a change.
struct Shared {
    word: AtomicU64,
    sleepers: Mutex<Sleepers>,
}

/// One member's access to the variables.
pub struct Link {
    shared: Arc<Shared>,
    number: usize,
}

impl Link {
    pub fn start(assign: fn(&mut Step)) -> Link {
        let word = AtomicU64::new(State::at_start(assign).0);
        Link { shared: Arc::new(Shared { word, sleepers: Mutex::default() }), number: 0 }
    }

    fn for_next_member(&mut self) -> Link {
        self.number += 1;
        Link { shared: Arc::clone(&self.shared), number: self.number }
    }

    fn snapshot(&self) -> Step<'_> {
        Step::from_state(State(self.shared.word.load(Acquire)))
    }

    /// Takes the arcs of the walk while they are enabled, all with one compare-and-swap.
    #[inline(always)]
    fn take_arcs(&mut self, walk: &mut Walk) -> Progress {
        let mut word = self.shared.word.load(Acquire);
        loop {
            let (mut tried, mut step) = (*walk, Step::from_state(State(word)));
            let (progress, State(next)) = (tried.run(&mut step), step.after);
            if next != word {
                match self.shared.word.compare_exchange(word, next, AcqRel, Acquire) {
                    Ok(_) if word & SLEEPING != 0 => self.wake_ready(),
                    Ok(_) => {}
                    Err(now) => {
                        word = now;
                        continue;
                    }
                }
            }
            *walk = tried;
            return progress;
        }
    }

    #[cold]
    fn wake_ready(&self) {
        let mut sleepers = self.shared.sleepers.lock().unwrap_or_else(PoisonError::into_inner);
        let ready = sleepers.take_ready(State(self.shared.word.load(Acquire)));
        if sleepers.0.is_empty() {
            self.shared.word.fetch_and(!SLEEPING, AcqRel);
        }
        drop(sleepers);
        ready.into_iter().for_each(ring);
    }

    /// Has the alarm rung once the walk can go on. It is false if the walk can do so now.
    fn enlist(&self, walk: Walk, alarm: Alarm) -> bool {
        let mut sleepers = self.shared.sleepers.lock().unwrap_or_else(PoisonError::into_inner);
        // Every later step sees the bit, and then waits for the mutex.
        let state = State(self.shared.word.fetch_or(SLEEPING, AcqRel));
        let (is_enlisted, _spare) =
            sleepers.admit(Sleeper { number: self.number, walk, alarm }, state);
        drop(sleepers);
        is_enlisted
    }

    fn withdraw(&self) {
        let mut sleepers = self.shared.sleepers.lock().unwrap_or_else(PoisonError::into_inner);
        let _spare = sleepers.dismiss(self.number);
        drop(sleepers);
    }
}
