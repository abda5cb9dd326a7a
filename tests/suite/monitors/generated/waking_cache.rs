//! The monitor `Cache`, exported by synskel.
//!
//! Share a [`Cache`] among threads or tasks, and let each take a handle of its process
//! type. A handle's type names the section that it is in, and its method is the synch
//! function that ends the section. The caller's own work goes between the calls.
//!
//! A handle that is dropped, also by a panic, takes its way out: the calls that lead on to
//! its first section. That never blocks, since the monitor itself makes a call that has to
//! wait.
//!
//! # What the verdicts assume
//!
//! They are for any number of handles. Every run of the handles is then a run of the
//! monitor, so an invariant that holds needs no other assumption. `deadlock_free` needs
//! each process to go on calling. Waiters leave a set in the order of their arrival, and
//! equal alternatives take turns.
//!
//! The monitor assumes no fairness.
//!
//! # What was checked
//!
//! - `Reader_pauses` holds.
//!   `some state holds  (for any number)`
//! - `Reader_reads` holds.
//!   `reading  (for any number)`
//! - `Writer_thinks` holds.
//!   `some state holds  (for any number)`
//! - `Writer_writes` holds.
//!   `writing  (for any number)`
//! - `readers_cancel_read` holds.
//!   `some state holds  (for any number)`
//! - `writers_cancel_write` holds.
//!   `some state holds  (for any number)`
//! - `results` holds.
//!   `each conditional leads to the state that it names  (for any number)`
//! - `readers_wait_for_writers_only` holds.
//!   `readers > 0 -> writing | writers > 0  (for any number)`
//! - `exclusive_access` holds.
//!   `a process that writes is alone  (for any number)`
//! - `deadlock_free` holds.
//!   `never do all processes wait  (for any number)`

#![cfg_attr(rustfmt, rustfmt::skip)]

/// The monitor, in its initial state by default.
#[derive(Debug)]
pub struct Cache<T> {
    monitor: runtime::Monitor,
    data: runtime::Protected<T>,
}

impl<T> Cache<T> {
    /// The monitor in its initial state.
    pub fn new(data: T) -> Self {
        let data = runtime::Protected::holding(data);
        Self {
            monitor: runtime::Monitor::at_start(),
            data,
        }
    }

    /// A new `Reader`, in its first section.
    #[inline]
    pub fn reader(&self) -> ReaderPauses<'_, T> {
        ReaderPauses {
            process: self.monitor.process_in(0),
            data: self.data.share(),
        }
    }

    /// A new `Writer`, in its first section.
    #[inline]
    pub fn writer(&self) -> WriterThinks<'_, T> {
        WriterThinks {
            process: self.monitor.process_in(2),
            data: self.data.share(),
        }
    }

    /// The variables and the counters.
    pub fn variables(&self) -> Variables<'_> {
        Variables(self.monitor.snapshot())
    }
}

impl<T: Default> Default for Cache<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

/// A `Reader` in the section `pauses`.
#[derive(Debug)]
pub struct ReaderPauses<'a, T> {
    process: runtime::Process<'a>,
    data: runtime::Protected<T>,
}

impl<'a, T> ReaderPauses<'a, T> {
    /// Goes on to `reads` once the monitor lets it. Dropping the future gives up and drops the
    /// handle.
    #[inline]
    pub async fn start_read(mut self) -> ReaderReads<'a, T> {
        self.process.call_and_wait(0).await;
        ReaderReads {
            process: self.process,
            data: self.data,
        }
    }

    /// The same if it need not wait. Otherwise no call is made, and the handle comes back.
    #[inline]
    pub fn try_start_read(mut self) -> Result<ReaderReads<'a, T>, Self> {
        if self.process.call_unless_waiting(0) {
            Ok(ReaderReads {
                process: self.process,
                data: self.data,
            })
        } else {
            Err(self)
        }
    }
}

/// A `Reader` in the section `reads`. It may read the data.
#[must_use]
#[derive(Debug)]
pub struct ReaderReads<'a, T> {
    process: runtime::Process<'a>,
    data: runtime::Protected<T>,
}

impl<'a, T> ReaderReads<'a, T> {
    /// Goes on to `pauses`.
    #[inline]
    pub fn end_read(mut self) -> ReaderPauses<'a, T> {
        self.process.call_at_once(1);
        ReaderPauses {
            process: self.process,
            data: self.data,
        }
    }
}

impl<T> std::ops::Deref for ReaderReads<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.data.for_reading()
    }
}

/// A `Writer` in the section `thinks`.
#[derive(Debug)]
pub struct WriterThinks<'a, T> {
    process: runtime::Process<'a>,
    data: runtime::Protected<T>,
}

impl<'a, T> WriterThinks<'a, T> {
    /// Goes on to `writes` once the monitor lets it. Dropping the future gives up and drops the
    /// handle.
    #[inline]
    pub async fn start_write(mut self) -> WriterWrites<'a, T> {
        self.process.call_and_wait(2).await;
        WriterWrites {
            process: self.process,
            data: self.data,
        }
    }

    /// The same if it need not wait. Otherwise no call is made, and the handle comes back.
    #[inline]
    pub fn try_start_write(mut self) -> Result<WriterWrites<'a, T>, Self> {
        if self.process.call_unless_waiting(2) {
            Ok(WriterWrites {
                process: self.process,
                data: self.data,
            })
        } else {
            Err(self)
        }
    }
}

/// A `Writer` in the section `writes`. It may read and write the data.
#[must_use]
#[derive(Debug)]
pub struct WriterWrites<'a, T> {
    process: runtime::Process<'a>,
    data: runtime::Protected<T>,
}

impl<'a, T> WriterWrites<'a, T> {
    /// Goes on to `thinks`.
    #[inline]
    pub fn end_write(mut self) -> WriterThinks<'a, T> {
        self.process.call_at_once(3);
        WriterThinks {
            process: self.process,
            data: self.data,
        }
    }
}

impl<T> std::ops::Deref for WriterWrites<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.data.for_reading()
    }
}

impl<T> std::ops::DerefMut for WriterWrites<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        self.data.for_writing()
    }
}

/// The variables as they were between two calls, and the number of processes in each wait
/// set and in each section but the first.
pub struct Variables<'a>(runtime::Step<'a>);

impl Variables<'_> {
    /// `reads`
    pub fn reads(&self) -> u32 {
        self.0.reads() as u32
    }

    /// `writes`
    pub fn writes(&self) -> u32 {
        self.0.writes() as u32
    }

    /// `readers`
    pub fn readers(&self) -> u32 {
        self.0.readers() as u32
    }

    /// `writers`
    pub fn writers(&self) -> u32 {
        self.0.writers() as u32
    }
}

/// The synch functions, and what carries them out.
mod runtime {
    use crate::monitors::platform::fmt::{Debug, Formatter};
    use crate::monitors::platform::sync::atomic::AtomicU64;
    use crate::monitors::platform::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
    use crate::monitors::platform::sync::{Mutex, PoisonError};
    use crate::monitors::platform::collections::VecDeque;
    use crate::monitors::platform::future::poll_fn;
    use crate::monitors::platform::sync::{Arc, MutexGuard};
    use crate::monitors::platform::task::{Context, Poll, Waker};
    use crate::monitors::platform::marker::PhantomData;
    use crate::monitors::platform::cell::UnsafeCell;

    /// `SYNCH start_read`
    #[inline(always)]
    fn synch_start_read(step: &mut Step) -> Option<Conditional> {
        if step.writing() || step.writers() > 0 {
            return Some(Conditional {
                waits_in: Some(IN_READERS),
                plan: &[],
            });
        }
        Some(Conditional {
            waits_in: None,
            plan: &[],
        })
    }

    /// `SYNCH cancel_read`
    #[inline(always)]
    fn synch_cancel_read(_: &mut Step) -> Option<Conditional> {
        Some(Conditional {
            waits_in: None,
            plan: &[],
        })
    }

    /// `SYNCH end_read`
    #[inline(always)]
    fn synch_end_read(step: &mut Step) -> Option<Conditional> {
        if step.reading() && step.reads() > 1 {
            return Some(Conditional {
                waits_in: None,
                plan: &[],
            });
        }
        if step.reading() {
            return Some(Conditional {
                waits_in: None,
                plan: const {
                    &[
                        Choice {
                            number: 0,
                            branches: &[
                                &[
                                    Action {
                                        wait_set: IN_WRITERS,
                                        takes_all: false,
                                        wakes: None,
                                    },
                                ],
                            ],
                        },
                    ]
                },
            });
        }
        None
    }

    /// `SYNCH start_write`
    #[inline(always)]
    fn synch_start_write(step: &mut Step) -> Option<Conditional> {
        if step.free() {
            return Some(Conditional {
                waits_in: None,
                plan: &[],
            });
        }
        Some(Conditional {
            waits_in: Some(IN_WRITERS),
            plan: &[],
        })
    }

    /// `SYNCH cancel_write`
    #[inline(always)]
    fn synch_cancel_write(step: &mut Step) -> Option<Conditional> {
        if step.reading() && step.writers() == 1 {
            return Some(Conditional {
                waits_in: None,
                plan: const {
                    &[
                        Choice {
                            number: 1,
                            branches: &[
                                &[
                                    Action {
                                        wait_set: IN_READERS,
                                        takes_all: true,
                                        wakes: None,
                                    },
                                ],
                            ],
                        },
                    ]
                },
            });
        }
        Some(Conditional {
            waits_in: None,
            plan: &[],
        })
    }

    /// `SYNCH end_write`
    #[inline(always)]
    fn synch_end_write(step: &mut Step) -> Option<Conditional> {
        if step.writing() {
            return Some(Conditional {
                waits_in: None,
                plan: const {
                    &[
                        Choice {
                            number: 2,
                            branches: &[
                                &[
                                    Action {
                                        wait_set: IN_WRITERS,
                                        takes_all: false,
                                        wakes: None,
                                    },
                                ],
                            ],
                        },
                        Choice {
                            number: 3,
                            branches: &[
                                &[
                                    Action {
                                        wait_set: IN_READERS,
                                        takes_all: true,
                                        wakes: None,
                                    },
                                ],
                            ],
                        },
                    ]
                },
            });
        }
        None
    }

    const IN_READERS: usize = 0;
    const IN_WRITERS: usize = 1;
    const IN_READS: usize = 2;
    const IN_WRITES: usize = 3;

    impl Monitor {
        const SECTIONS: &[Section] = &[
            Section {
                counter: None,
                function: synch_start_read,
                next: 1,
                is_first: true,
            },
            Section {
                counter: Some(IN_READS),
                function: synch_end_read,
                next: 0,
                is_first: false,
            },
            Section {
                counter: None,
                function: synch_start_write,
                next: 3,
                is_first: true,
            },
            Section {
                counter: Some(IN_WRITES),
                function: synch_end_write,
                next: 2,
                is_first: false,
            },
        ];

        /// For each section and each wait set, the function by which a waiter gives up.
        const WAYS_OUT: &[[Option<Function>; Monitor::SETS]] = &[
            [Some(synch_cancel_read), None],
            [None, None],
            [None, Some(synch_cancel_write)],
            [None, None],
        ];

        const SETS: usize = 2;
        const RANKS: usize = 1;
        const CHOICES: usize = 4;

        /// Whether a type has a limited number of handles.
        const HAS_SEATS: bool = false;
        const VARIABLE_BITS: u32 = 0;

        /// Each with the number of bits that it has in the word.
        const COUNTERS: &[(Column<0>, u32)] = &[
            (READERS, 0),
            (WRITERS, 0),
            (READS, 24),
            (WRITES, 24),
        ];
    }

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
            Monitor {
                word,
                ledger: Mutex::new(Ledger::with_state(state)),
            }
        }

        /// A new process, in the first section of its type.
        #[inline]
        pub fn process_in(&self, section: usize) -> Process<'_> {
            Process { monitor: self, section }
        }

        /// The variables and the counters between two calls.
        pub fn snapshot(&self) -> Step<'_> {
            let ledger = self.ledger.lock().unwrap_or_else(PoisonError::into_inner);
            let word = self.word.load(Acquire);
            Step::from_state(
                if word == Monitor::UNPACKED { ledger.state } else { unpacked(word) },
            )
        }

        /// Makes the call of a section with one compare-and-swap, if nobody waits and the caller need
        /// not. No action has a waiter to take then.
        #[inline(always)]
        fn passes_quickly(&self, section: usize) -> bool {
            let Section { counter, function, next, .. } = Monitor::SECTIONS[section];
            let mut word = self.word.load(Relaxed);
            while word != Monitor::UNPACKED {
                let mut step = Step::from_state(unpacked(word));
                if function(&mut step)
                    .is_none_or(|conditional| conditional.waits_in.is_some())
                {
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
        fn with_ledger<Output>(
            &self,
            work: impl FnOnce(&mut Ledger) -> Output,
        ) -> Option<Output> {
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
            call.expect("the monitor has stopped")
                .expect("this call breaks its section's assertion")
        }
    }

    impl Process<'_> {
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
            if !Monitor::SECTIONS[self.section].is_first
                && self.monitor.passes_quickly(self.section)
            {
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
            if let Some((column, _)) = counter.map(|counter| &Monitor::COUNTERS[counter])
            {
                let mut step = Step::from_state(*state);
                let number = step.get_cell(Column { ..*column }, []) + change;
                assert!(
                    number >> column.width == 0, "there are too many processes to count"
                );
                step.set_cell(Column { ..*column }, [], number);
                *state = step.after;
            }
        }
    }

    /// A synch function. It makes the assignments of the first conditional that applies.
    type Function = fn(&mut Step) -> Option<Conditional>;

    struct Section {
        counter: Option<usize>,
        function: Function,
        next: usize,
        is_first: bool,
    }

    /// What a conditional has after its assignments.
    struct Conditional {
        waits_in: Option<usize>,
        /// From the highest priority down.
        plan: &'static [Choice],
    }

    /// Branches that are equally good.
    struct Choice {
        number: usize,
        branches: &'static [&'static [Action]],
    }

    struct Action {
        wait_set: usize,
        takes_all: bool,
        /// The assignments of a `WAKE`. A `RETRY` has none.
        wakes: Option<fn(&mut Step)>,
    }

    /// How a call stands when the mutex is released.
    enum Call {
        Passed,
        Waits(Gate),
        NotMade,
    }

    struct Caller {
        section: usize,
        gate: Option<Gate>,
        /// Its handle has been dropped, and the monitor makes its calls.
        is_orphan: bool,
    }

    struct Ledger {
        /// It is out of date while the word has the state.
        state: State,
        waiters: [VecDeque<Caller>; Monitor::SETS],
        /// By the place of their `RETRY` in its branch.
        retrying: [VecDeque<Caller>; Monitor::RANKS],
        /// The sections of the orphans whose next call is due.
        orphans: VecDeque<usize>,
        /// For each choice, the branch to try first.
        turns: [usize; Monitor::CHOICES],
        /// By its first section, how many processes a type has, if their number is limited.
        seated: [usize; Monitor::SECTIONS.len()],
        released: Released<Gate>,
    }

    impl Ledger {
        fn with_state(state: State) -> Ledger {
            Ledger {
                state,
                waiters: std::array::from_fn(|_| VecDeque::new()),
                retrying: std::array::from_fn(|_| VecDeque::new()),
                orphans: VecDeque::new(),
                turns: [0; Monitor::CHOICES],
                seated: [0; Monitor::SECTIONS.len()],
                released: Released::default(),
            }
        }

        /// The conditional that applies, and the state after its assignments.
        fn evaluate(&self, function: Function) -> Option<(Conditional, State)> {
            let mut step = Step::from_state(self.state);
            Some((function(&mut step)?, step.after))
        }

        fn first_call(&mut self, section: usize, may_wait: bool) -> Option<Call> {
            let outcome = self.evaluate(Monitor::SECTIONS[section].function)?;
            let waits = outcome.0.waits_in.is_some();
            if waits && !may_wait {
                return Some(Call::NotMade);
            }
            let gate = waits.then(Gate::closed);
            self.enact(
                Caller {
                    section,
                    gate: gate.clone(),
                    is_orphan: false,
                },
                outcome,
            );
            Some(gate.map_or(Call::Passed, Call::Waits))
        }

        fn withdraw_waiter(&mut self, gate: &Gate) -> bool {
            let is_own = |waiter: &Caller| {
                waiter.gate.as_ref().is_some_and(|own| Arc::ptr_eq(&own.0, &gate.0))
            };
            let place_in = |set: usize| Some((
                set,
                self.waiters[set].iter().position(is_own)?,
            ));
            let Some((set, place)) = (0..Monitor::SETS).find_map(place_in) else {
                return false
            };
            let way_out = Monitor::WAYS_OUT[self.waiters[set][place].section][set];
            let outcome = way_out.and_then(|function| self.evaluate(function));
            let (conditional, state) = outcome
                .expect("a waiter gives up in a state that has no name");
            self.state = state;
            self.take_waiter(set, place);
            self.carry_out(conditional.plan);
            true
        }

        /// Makes the retries that belong to the present call, and then the calls of orphans.
        fn settle(&mut self) {
            loop {
                if let Some(caller) = self
                    .retrying
                    .iter_mut()
                    .find_map(VecDeque::pop_front)
                {
                    let outcome = self
                        .evaluate(Monitor::SECTIONS[caller.section].function);
                    self.enact(
                        caller,
                        outcome.expect("a retry breaks its section's assertion"),
                    );
                } else if let Some(section) = self.orphans.pop_front() {
                    self.move_orphan(section);
                } else {
                    return;
                }
            }
        }

        /// One that meets no conditional stays where it is.
        fn move_orphan(&mut self, section: usize) {
            if Monitor::SECTIONS[section].is_first {
                self.seated[section] = self.seated[section].saturating_sub(1);
            } else if let Some(outcome) = self
                .evaluate(Monitor::SECTIONS[section].function)
            {
                self.enact(
                    Caller {
                        section,
                        gate: None,
                        is_orphan: true,
                    },
                    outcome,
                );
            }
        }

        fn enact(&mut self, caller: Caller, (conditional, state): (Conditional, State)) {
            self.state = state;
            if let Some(set) = conditional.waits_in {
                recount(
                    &mut self.state,
                    Monitor::SECTIONS[caller.section].counter,
                    Some(set),
                );
                self.waiters[set].push_back(caller);
            } else {
                self.send_on(caller);
            }
            self.carry_out(conditional.plan);
        }

        fn send_on(&mut self, caller: Caller) {
            let Section { counter, next, .. } = Monitor::SECTIONS[caller.section];
            recount(&mut self.state, counter, Monitor::SECTIONS[next].counter);
            self.orphans.extend(caller.is_orphan.then_some(next));
            if let Some(gate) = caller.gate {
                self.released.add_waiter(gate);
            }
        }

        /// Puts a waiter back into its section.
        fn take_waiter(&mut self, set: usize, place: usize) -> Option<Caller> {
            let waiter = self.waiters[set].remove(place)?;
            recount(
                &mut self.state,
                Some(set),
                Monitor::SECTIONS[waiter.section].counter,
            );
            Some(waiter)
        }

        fn carry_out(&mut self, plan: &[Choice]) {
            let mut rank = 0;
            for action in plan
                .iter()
                .find_map(|choice| self.next_branch(choice))
                .unwrap_or_default()
            {
                let waiting = self.waiters[action.wait_set].len();
                for _ in 0..if action.takes_all { waiting } else { waiting.min(1) } {
                    self.act_on_oldest(action, rank);
                }
                rank += usize::from(action.wakes.is_none());
            }
        }

        fn act_on_oldest(&mut self, action: &Action, rank: usize) {
            if let Some(assign) = action.wakes {
                let mut step = Step::from_state(self.state);
                assign(&mut step);
                self.state = step.after;
            }
            match self.take_waiter(action.wait_set, 0) {
                Some(waiter) if action.wakes.is_some() => self.send_on(waiter),
                waiter => self.retrying[rank].extend(waiter),
            }
        }

        /// The next branch that finds a waiter, round robin.
        fn next_branch(
            &mut self,
            &Choice { number, branches }: &Choice,
        ) -> Option<&'static [Action]> {
            let finds_waiter = |action: &Action| {
                !self.waiters[action.wait_set].is_empty()
            };
            let mut places = (0..branches.len())
                .map(|ahead| (self.turns[number] + ahead) % branches.len());
            let place = places.find(|&place| branches[place].iter().any(finds_waiter))?;
            self.turns[number] = place + 1;
            Some(branches[place])
        }
    }

    /// The first needs no allocation.
    struct Released<Waiter> {
        first: Option<Waiter>,
        others: Vec<Waiter>,
    }

    impl<Waiter> Default for Released<Waiter> {
        fn default() -> Self {
            Released {
                first: None,
                others: Vec::new(),
            }
        }
    }

    impl<Waiter> Released<Waiter> {
        fn add_waiter(&mut self, waiter: Waiter) {
            if self.first.is_none() {
                self.first = Some(waiter);
            } else {
                self.others.push(waiter);
            }
        }

        #[inline]
        fn let_go(self, open: impl FnMut(Waiter)) {
            if let Some(first) = self.first {
                std::iter::once(first).chain(self.others).for_each(open);
            }
        }
    }

    impl Drop for Process<'_> {
        #[inline]
        fn drop(&mut self) {
            self.take_way_out();
        }
    }

    /// Where a task waits until a call releases it.
    #[derive(Clone)]
    struct Gate(Arc<Mutex<Latch>>);

    #[derive(Default)]
    struct Latch {
        is_open: bool,
        waker: Option<Waker>,
    }

    // To clone, wake or drop a waker may run any code, so none of that is done under a mutex.
    impl Gate {
        fn closed() -> Gate {
            Gate(Arc::new(Mutex::new(Latch::default())))
        }

        fn latch(&self) -> MutexGuard<'_, Latch> {
            self.0.lock().unwrap_or_else(PoisonError::into_inner)
        }

        fn open_plainly(self) {
            let before = std::mem::replace(
                &mut *self.latch(),
                Latch {
                    is_open: true,
                    waker: None,
                },
            );
            debug_assert!(! before.is_open);
            if let Some(waker) = before.waker {
                waker.wake();
            }
        }

        fn poll_opening(&self, context: &Context) -> Poll<()> {
            let mut waker = Some(context.waker().clone());
            let mut latch = self.latch();
            if latch.is_open {
                return Poll::Ready(());
            }
            std::mem::swap(&mut latch.waker, &mut waker);
            Poll::Pending
        }
    }

    /// A process in a wait set. If this is dropped before its gate is passed, the process gives up,
    /// unless it has been released already.
    struct Waiting<'p, 'a> {
        process: &'p mut Process<'a>,
        gate: Gate,
        has_passed: bool,
    }

    impl Drop for Waiting<'_, '_> {
        fn drop(&mut self) {
            if self.has_passed
                || self.process.monitor.withdraws(&self.gate) == Some(false)
            {
                self.process.go_past(self.process.section);
            }
        }
    }

    impl Process<'_> {
        #[inline]
        pub async fn call_and_wait(&mut self, section: usize) {
            let Some(gate) = self.announce(section) else {
                return self.go_past(section)
            };
            let mut waiting = Waiting {
                process: self,
                gate,
                has_passed: false,
            };
            poll_fn(|context| waiting.gate.poll_opening(context)).await;
            waiting.has_passed = true;
        }
    }

    const WORDS: usize = 2;
    type Link = ();
    const READS: Column<0> = Column {
        first: 1,
        width: 30,
        least: 0,
        extents: [],
    };

    const WRITES: Column<0> = Column {
        first: 32,
        width: 30,
        least: 0,
        extents: [],
    };

    const READERS: Column<0> = Column {
        first: 62,
        width: 30,
        least: 0,
        extents: [],
    };

    const WRITERS: Column<0> = Column {
        first: 92,
        width: 30,
        least: 0,
        extents: [],
    };

    impl Step<'_> {
        pub fn reads(&self) -> i64 {
            self.get_cell(READS, [])
        }

        pub fn writes(&self) -> i64 {
            self.get_cell(WRITES, [])
        }

        pub fn readers(&self) -> i64 {
            self.get_cell(READERS, [])
        }

        pub fn writers(&self) -> i64 {
            self.get_cell(WRITERS, [])
        }

        fn writing(&self) -> bool {
            self.reads() == 0 && self.writes() == 1
        }

        fn reading(&self) -> bool {
            self.reads() > 0 && self.writes() == 0
        }

        fn free(&self) -> bool {
            self.reads() == 0 && self.writes() == 0
        }
    }

    fn initialize(_: &mut Step) {}

    #[derive(Clone, Copy, PartialEq)]
    struct State([u64; WORDS]);

    impl State {
        const BLANK: State = State([0; WORDS]);

        /// The word that has this bit, with the next one above it.
        #[inline]
        fn pair(&self, bit: usize) -> u128 {
            let above = self.0.get(bit / 64 + 1).copied().unwrap_or(0);
            (u128::from(above) << 64) | u128::from(self.0[bit / 64])
        }

        #[inline]
        fn bits(&self, first: usize, width: usize) -> u64 {
            (self.pair(first) >> (first % 64)) as u64 & mask(width)
        }

        #[inline]
        fn set_bits(&mut self, first: usize, width: usize, bits: u64) {
            let change = u128::from((self.bits(first, width) ^ bits) & mask(width))
                << (first % 64);
            self.0[first / 64] ^= change as u64;
            if let Some(above) = self.0.get_mut(first / 64 + 1) {
                *above ^= (change >> 64) as u64;
            }
        }
    }

    /// The variables before and after an arc, so that its assignments are simultaneous.
    pub struct Step<'a> {
        before: State,
        after: State,
        link: PhantomData<&'a Link>,
    }

    impl Step<'_> {
        #[inline]
        fn from_state(state: State) -> Self {
            Step {
                before: state,
                after: state,
                link: PhantomData,
            }
        }
    }

    impl State {
        fn at_start(assign: fn(&mut Step)) -> State {
            let mut step = Step::from_state(State::BLANK);
            assign(&mut step);
            step.after
        }
    }

    /// The cells of a variable with `D` indices, side by side. Each holds its value less `least`.
    pub struct Column<const D: usize> {
        pub first: usize,
        pub width: usize,
        pub least: i64,
        pub extents: [(i64, i64); D],
    }

    impl<const D: usize> Column<D> {
        /// No run reads outside the extents where the result matters, so the nearest cell will do.
        #[inline]
        fn offset(&self, indices: [i64; D]) -> usize {
            let dimensions = self.extents.iter().zip(indices);
            let place = dimensions
                .fold(
                    0,
                    |place, (&(low, high), index)| {
                        place * (high - low + 1) + (index.clamp(low, high) - low)
                    },
                );
            self.first + self.width * place as usize
        }
    }

    impl Step<'_> {
        #[inline]
        pub fn get_cell<const D: usize>(
            &self,
            column: Column<D>,
            indices: [i64; D],
        ) -> i64 {
            let bits = self.before.bits(column.offset(indices), column.width);
            column.least.wrapping_add(bits as i64)
        }

        #[inline]
        pub fn set_cell<const D: usize>(
            &mut self,
            column: Column<D>,
            indices: [i64; D],
            value: i64,
        ) {
            let bits = value.wrapping_sub(column.least) as u64;
            self.after.set_bits(column.offset(indices), column.width, bits);
        }
    }

    #[inline]
    fn mask(width: usize) -> u64 {
        u64::MAX >> (64 - width)
    }
    type Sharing<T> = Arc<T>;

    /// One member's share of the data. `Sharing` makes it `Send` and `Sync` only if `T` allows that.
    pub struct Protected<T>(Arc<Slot<T>>, PhantomData<Sharing<T>>);

    struct Slot<T>(UnsafeCell<T>);

    // SAFETY: All `unsafe` code of this module is here. It rests on the invariant `exclusive_access`,
    // which was proved before the module was written: while a member is in a state under `WRITES`, no
    // other is in one under `READS` or `WRITES`. Every run of the threads is a run of the program, and
    // their steps acquire and release. So one thread at a time has the data, unless all only read it.
    unsafe impl<T: Send> Sync for Slot<T> {}

    impl<T> Protected<T> {
        pub fn holding(data: T) -> Self {
            Protected(Arc::new(Slot(UnsafeCell::new(data))), PhantomData)
        }

        pub fn share(&self) -> Self {
            Protected(Arc::clone(&self.0), PhantomData)
        }

        #[inline]
        pub fn for_reading(&self) -> &T {
            // SAFETY: The member is in a state under `READS` or `WRITES`, so no other writes.
            unsafe { &*self.0.0.get() }
        }

        #[inline]
        pub fn for_writing(&mut self) -> &mut T {
            // SAFETY: The member is in a state under `WRITES`, so no other reads or writes.
            unsafe { &mut *self.0.0.get() }
        }
    }

    impl<T> Debug for Protected<T> {
        fn fmt(&self, f: &mut Formatter) -> std::fmt::Result {
            f.debug_struct("Protected").finish_non_exhaustive()
        }
    }
}

// Names the whole interface, so that a caller who needs a part gets no warning.
const _: () = {
    let _ = (
        Cache::<()>::new,
        Cache::<()>::reader,
        Cache::<()>::writer,
        Cache::<()>::variables,
    );
    let _ = (ReaderPauses::<()>::start_read, ReaderPauses::<()>::try_start_read);
    let _ = ReaderReads::<()>::end_read;
    let _ = (WriterThinks::<()>::start_write, WriterThinks::<()>::try_start_write);
    let _ = WriterWrites::<()>::end_write;
    let _ = (
        Variables::reads,
        Variables::writes,
        Variables::readers,
        Variables::writers,
    );
};
