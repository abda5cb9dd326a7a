//! The monitor `Table`, exported by synskel.
//!
//! Share a [`Table`] among threads or tasks, and let each take a handle of its process
//! type. A handle's type names the section that it is in, and its method is the synch
//! function that ends the section. The caller's own work goes between the calls.
//!
//! A handle that is dropped outside its first section stays there forever, as far as the
//! others can tell. `guard` gives one that makes the calls that lead on to its first
//! section, and never blocks.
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
//! - `Writer_writes_bound` holds.
//!   `at most 1  (for any number)`
//! - `results` holds.
//!   `each conditional leads to the state that it names  (for any number)`
//! - `nobody_waits_in_vain` holds.
//!   `free -> readers + writers = 0  (for any number)`
//! - `deadlock_free` holds.
//!   `never do all processes wait  (for any number)`

#![cfg_attr(rustfmt, rustfmt::skip)]

/// The monitor, in its initial state by default.
#[derive(Debug)]
pub struct Table {
    monitor: runtime::Monitor,
}

impl Table {
    /// A new `Reader`, in its first section.
    #[inline]
    pub fn reader(&self) -> ReaderPauses<'_> {
        ReaderPauses {
            process: self.monitor.process_in(0),
        }
    }

    /// A new `Writer`, in its first section.
    #[inline]
    pub fn writer(&self) -> WriterThinks<'_> {
        WriterThinks {
            process: self.monitor.process_in(2),
        }
    }

    /// The variables and the counters.
    pub fn variables(&self) -> Variables<'_> {
        Variables(self.monitor.snapshot())
    }
}

impl Default for Table {
    fn default() -> Self {
        Self {
            monitor: runtime::Monitor::at_start(),
        }
    }
}

/// A `Reader` in the section `pauses`.
#[derive(Debug)]
pub struct ReaderPauses<'a> {
    process: runtime::Process<'a>,
}

impl<'a> ReaderPauses<'a> {
    /// Goes on to `reads`, and blocks while the monitor makes it wait.
    #[inline]
    pub fn start_read(mut self) -> ReaderReads<'a> {
        self.process.call_and_wait(0);
        ReaderReads {
            process: self.process,
        }
    }

    /// The same if it need not wait. Otherwise no call is made, and the handle comes back.
    #[inline]
    pub fn try_start_read(mut self) -> Result<ReaderReads<'a>, Self> {
        if self.process.call_unless_waiting(0) {
            Ok(ReaderReads {
                process: self.process,
            })
        } else {
            Err(self)
        }
    }
}

/// A `Reader` in the section `reads`.
#[must_use]
#[derive(Debug)]
pub struct ReaderReads<'a> {
    process: runtime::Process<'a>,
}

impl<'a> ReaderReads<'a> {
    /// Goes on to `pauses`.
    #[inline]
    pub fn end_read(mut self) -> ReaderPauses<'a> {
        self.process.call_at_once(1);
        ReaderPauses {
            process: self.process,
        }
    }

    /// The same section, as one that takes its way out when it is dropped.
    pub fn guard(self) -> Guard<'a> {
        Guard { process: self.process }
    }
}

/// A `Writer` in the section `thinks`.
#[derive(Debug)]
pub struct WriterThinks<'a> {
    process: runtime::Process<'a>,
}

impl<'a> WriterThinks<'a> {
    /// Goes on to `writes`, and blocks while the monitor makes it wait.
    #[inline]
    pub fn start_write(mut self) -> WriterWrites<'a> {
        self.process.call_and_wait(2);
        WriterWrites {
            process: self.process,
        }
    }

    /// The same if it need not wait. Otherwise no call is made, and the handle comes back.
    #[inline]
    pub fn try_start_write(mut self) -> Result<WriterWrites<'a>, Self> {
        if self.process.call_unless_waiting(2) {
            Ok(WriterWrites {
                process: self.process,
            })
        } else {
            Err(self)
        }
    }
}

/// A `Writer` in the section `writes`.
#[must_use]
#[derive(Debug)]
pub struct WriterWrites<'a> {
    process: runtime::Process<'a>,
}

impl<'a> WriterWrites<'a> {
    /// Goes on to `thinks`.
    #[inline]
    pub fn end_write(mut self) -> WriterThinks<'a> {
        self.process.call_at_once(3);
        WriterThinks {
            process: self.process,
        }
    }

    /// The same section, as one that takes its way out when it is dropped.
    pub fn guard(self) -> Guard<'a> {
        Guard { process: self.process }
    }
}

/// A process that goes on to its first section when this is dropped, also by a panic.
#[must_use]
#[derive(Debug)]
pub struct Guard<'a> {
    process: runtime::Process<'a>,
}

impl Drop for Guard<'_> {
    #[inline]
    fn drop(&mut self) {
        self.process.take_way_out();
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
    use std::fmt::{Debug, Formatter};
    use std::sync::atomic::AtomicU64;
    use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
    use std::sync::{Mutex, PoisonError};
    use std::collections::VecDeque;
    use std::hint::spin_loop;
    use std::sync::Arc;
    use std::sync::atomic::AtomicUsize;
    use std::thread::{Thread, current, park, yield_now};
    use std::thread_local;
    use std::marker::PhantomData;

    /// `SYNCH start_read`
    #[inline(always)]
    fn synch_start_read(step: &mut Step) -> Option<Conditional> {
        if step.writing() {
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

    /// `SYNCH end_write`
    #[inline(always)]
    fn synch_end_write(step: &mut Step) -> Option<Conditional> {
        if step.writing() {
            return Some(Conditional {
                waits_in: None,
                plan: const {
                    &[
                        Choice {
                            number: 1,
                            branches: &[
                                &[
                                    Action {
                                        wait_set: IN_WRITERS,
                                        takes_all: false,
                                        wakes: None,
                                    },
                                ],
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

        const SETS: usize = 2;
        const RANKS: usize = 1;
        const CHOICES: usize = 2;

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

    impl Process<'_> {
        #[inline(always)]
        pub fn call_and_wait(&mut self, section: usize) {
            if let Some(gate) = self.announce(section) {
                gate.wait_until_open();
            }
            self.go_past(section);
        }
    }

    /// How often a thread that waits looks again at once, and how often after letting others run.
    const SPINS: u32 = 20;
    const YIELDS: u32 = 20;

    #[derive(Clone)]
    struct Gate(Arc<Latch>);

    struct Latch {
        /// What the opener tells the thread.
        message: AtomicUsize,
        thread: Thread,
    }

    impl Gate {
        const CLOSED: usize = usize::MAX;

        /// A thread waits for one thing at a time, so it allocates one gate for all its waits.
        fn closed() -> Gate {
            thread_local!(static OWN : Gate = Gate::of_this_thread());
            let gate = OWN
                .try_with(Gate::clone)
                .unwrap_or_else(|_| Gate::of_this_thread());
            gate.0.message.store(Gate::CLOSED, Relaxed);
            gate
        }

        fn of_this_thread() -> Gate {
            Gate(
                Arc::new(Latch {
                    message: AtomicUsize::new(Gate::CLOSED),
                    thread: current(),
                }),
            )
        }

        fn open_plainly(self) {
            self.open_with(0);
        }

        fn open_with(self, message: usize) {
            self.0.message.store(message, Release);
            self.0.thread.unpark();
        }

        fn opening(&self) -> Option<usize> {
            Some(self.0.message.load(Acquire)).filter(|&message| message != Gate::CLOSED)
        }

        fn wait_until_open(&self) -> usize {
            let mut rounds = 0;
            loop {
                if let Some(message) = self.opening() {
                    return message;
                }
                linger(&mut rounds, park);
            }
        }
    }

    fn linger(rounds: &mut u32, sleep: impl FnOnce()) {
        *rounds = rounds.saturating_add(1);
        if *rounds <= SPINS {
            spin_loop();
        } else if *rounds <= SPINS + YIELDS {
            yield_now();
        } else {
            sleep();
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
}

// Names the whole interface, so that a caller who needs a part gets no warning.
const _: () = {
    let _ = (Table::reader, Table::writer, Table::variables);
    let _ = (ReaderPauses::start_read, ReaderPauses::try_start_read);
    let _ = (ReaderReads::end_read, ReaderReads::guard);
    let _ = (WriterThinks::start_write, WriterThinks::try_start_write);
    let _ = (WriterWrites::end_write, WriterWrites::guard);
    let _ = (
        Variables::reads,
        Variables::writes,
        Variables::readers,
        Variables::writers,
    );
};
