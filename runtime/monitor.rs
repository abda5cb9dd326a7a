//! A monitor: one atomic word while nobody waits, and a mutex otherwise.
//!
//! The module defines the constants of `Monitor`, and `initialize`.

use std::fmt::{Debug, Formatter};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::{Mutex, PoisonError};

pub struct Monitor {
    /// The variables and the counters, or else `UNPACKED`. Only the holder of the mutex changes
    /// which of the two it is.
    word: AtomicU64,
    /// It is poisoned by a call that cannot be finished, and then no other call is made.
    ledger: Mutex<Ledger>,
}

/// One process, which is in a section.
pub struct Process<'a> {
    monitor: &'a Monitor,
    section: usize,
}

impl Monitor {
    const UNPACKED: u64 = u64::MAX;

    pub fn at_start() -> Monitor {
        let state = State::at_start(initialize);
        let word = AtomicU64::new(packed(&state).unwrap_or(Monitor::UNPACKED));
        Monitor { word, ledger: Mutex::new(Ledger::with_state(state)) }
    }

    /// A new process, in the first section of its type.
    #[inline]
    pub fn process_in(&self, section: usize) -> Process<'_> {
        Process { monitor: self, section }
    }

    /// The same, unless its type has that many processes already.
    pub fn one_of_few(&self, section: usize, most: usize) -> Option<Process<'_>> {
        let has_seat = self.with_ledger(|ledger| {
            let is_vacant = ledger.seated[section] < most;
            ledger.seated[section] += usize::from(is_vacant);
            is_vacant
        });
        has_seat?.then(|| self.process_in(section))
    }

    /// The variables and the counters between two calls.
    pub fn snapshot(&self) -> Step<'_> {
        let ledger = self.ledger.lock().unwrap_or_else(PoisonError::into_inner);
        let word = self.word.load(Acquire);
        Step::from_state(if word == Monitor::UNPACKED { ledger.state } else { unpacked(word) })
    }

    /// Makes the call of a section with one compare-and-swap, if nobody waits and the caller need
    /// not. No action has a waiter to take then.
    #[inline(always)]
    fn passes_quickly(&self, section: usize) -> bool {
        let Section { counter, function, next, .. } = Monitor::SECTIONS[section];
        let mut word = self.word.load(Relaxed);
        while word != Monitor::UNPACKED {
            let mut step = Step::from_state(unpacked(word));
            if function(&mut step).is_none_or(|conditional| conditional.waits_in.is_some()) {
                break;
            }
            recount(&mut step.after, counter, Monitor::SECTIONS[next].counter);
            let Some(changed) = packed(&step.after) else { break };
            match self.word.compare_exchange(word, changed, AcqRel, Relaxed) {
                Ok(_) => return true,
                Err(now) => word = now,
            }
        }
        false
    }

    /// Does `work` and all that follows from it. Only then do the released go on. `None` if the
    /// monitor has stopped.
    fn with_ledger<Output>(&self, work: impl FnOnce(&mut Ledger) -> Output) -> Option<Output> {
        let mut ledger = self.ledger.lock().ok()?;
        if self.word.load(Relaxed) != Monitor::UNPACKED {
            ledger.state = unpacked(self.word.swap(Monitor::UNPACKED, Acquire));
        }
        let result = work(&mut ledger);
        ledger.settle();
        if let Some(word) = packed(&ledger.state) {
            self.word.store(word, Release);
        }
        let released = std::mem::take(&mut ledger.released);
        drop(ledger);
        released.let_go(Gate::open_plainly);
        Some(result)
    }

    /// Makes the call of a section under the mutex, unless it would wait and may not.
    #[cold]
    fn begin_call(&self, section: usize, may_wait: bool) -> Call {
        let call = self.with_ledger(|ledger| ledger.first_call(section, may_wait));
        call.expect("the monitor has stopped").expect("this call breaks its section's assertion")
    }
}

impl Process<'_> {
    /// The members of a family share their handles' types, so only the process knows this.
    #[inline(always)]
    pub fn present_section(&self) -> usize {
        self.section
    }

    /// Makes a call that never waits.
    #[inline(always)]
    pub fn call_at_once(&mut self, section: usize) {
        let gate = self.announce(section);
        debug_assert!(gate.is_none());
        self.go_past(section);
    }

    /// Makes its call if that need not wait, and tells whether it did.
    #[inline(always)]
    pub fn call_unless_waiting(&mut self, section: usize) -> bool {
        let has_passed = self.monitor.passes_quickly(section)
            || matches!(self.monitor.begin_call(section, false), Call::Passed);
        if has_passed {
            self.go_past(section);
        }
        has_passed
    }

    /// Makes its call. Gives the gate at which it has to wait, if it has.
    #[inline(always)]
    fn announce(&self, section: usize) -> Option<Gate> {
        if self.monitor.passes_quickly(section) {
            return None;
        }
        if let Call::Waits(gate) = self.monitor.begin_call(section, true) {
            Some(gate)
        } else {
            None
        }
    }

    /// The caller names the section, so that the compiler knows it.
    #[inline(always)]
    fn go_past(&mut self, section: usize) {
        debug_assert_eq!(self.section, section);
        self.section = Monitor::SECTIONS[section].next;
    }

    /// Takes the way out: the calls that lead on to its first section. It never blocks, since the
    /// monitor makes those that have to wait.
    #[inline(always)]
    pub fn take_way_out(&mut self) {
        if !Monitor::SECTIONS[self.section].is_first && self.monitor.passes_quickly(self.section) {
            self.go_past(self.section);
        }
        if !Monitor::SECTIONS[self.section].is_first || Monitor::HAS_SEATS {
            self.monitor.adopt_orphan(self.section);
        }
    }
}

impl Monitor {
    #[cold]
    fn adopt_orphan(&self, section: usize) {
        self.with_ledger(|ledger| ledger.orphans.push_back(section));
    }

    /// Lets the waiter at `gate` give up. It is false if that one has been released already.
    #[cold]
    fn withdraws(&self, gate: &Gate) -> Option<bool> {
        self.with_ledger(|ledger| ledger.withdraw_waiter(gate))
    }
}

impl Debug for Monitor {
    fn fmt(&self, f: &mut Formatter) -> std::fmt::Result {
        f.debug_struct("Monitor").finish_non_exhaustive()
    }
}

impl Debug for Process<'_> {
    fn fmt(&self, f: &mut Formatter) -> std::fmt::Result {
        f.debug_struct("Process").finish_non_exhaustive()
    }
}

/// The state as one word, if it fits. It never does while one waits, as a set has no bits.
#[inline(always)]
fn packed(state: &State) -> Option<u64> {
    let mut used = Monitor::VARIABLE_BITS;
    let mut word = state.0[0] & (1_u64.checked_shl(used)? - 1);
    for (column, width) in Monitor::COUNTERS {
        let number = state.bits(column.first, column.width);
        if number >> width != 0 {
            return None;
        }
        word |= number << used;
        used += width;
    }
    Some(word)
}

#[inline(always)]
fn unpacked(mut word: u64) -> State {
    let mut take = |width: u32| {
        let bits = word & !u64::MAX.checked_shl(width).unwrap_or(0);
        word = word.checked_shr(width).unwrap_or(0);
        bits
    };
    let mut state = State::BLANK;
    state.0[0] = take(Monitor::VARIABLE_BITS);
    for (column, width) in Monitor::COUNTERS {
        state.set_bits(column.first, column.width, take(*width));
    }
    state
}

/// Moves a process from one counter to another. A first section has none.
#[inline(always)]
fn recount(state: &mut State, from: Option<usize>, to: Option<usize>) {
    for (counter, change) in [(from, -1), (to, 1)] {
        if let Some((column, _)) = counter.map(|counter| &Monitor::COUNTERS[counter]) {
            let mut step = Step::from_state(*state);
            let number = step.get_cell(Column { ..*column }, []) + change;
            assert!(number >> column.width == 0, "there are too many processes to count");
            step.set_cell(Column { ..*column }, [], number);
            *state = step.after;
        }
    }
}
