//! The monitor `Table`, exported by synskel.
//!
//! Share a [`Table`] among threads, and let each take a handle of its process type. A handle's
//! type names the section that the thread is in, and its method is the synch function that ends
//! the section. The thread's own work goes between the calls.
//!
//! The verdicts below are for any number of handles.
//!
//! Waiters leave a set in the order of their arrival, and equal alternatives take turns. Calls come
//! in the order that the system's mutex gives them. A handle that is dropped outside its first
//! section stays there forever, as far as the others can tell.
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

// A program need not use every process type, nor a monitor every kind of action.
#![allow(dead_code)]

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Mutex, PoisonError};

/// The monitor, in its initial state by default.
#[derive(Default)]
pub struct Table(Mutex<State>);

#[rustfmt::skip]
impl Table {
    /// A new `Reader`, in its first section.
    pub fn reader(&self) -> ReaderPauses<'_> {
        ReaderPauses(Process { monitor: &self.0, gate: channel() })
    }

    /// A new `Writer`, in its first section.
    pub fn writer(&self) -> WriterThinks<'_> {
        WriterThinks(Process { monitor: &self.0, gate: channel() })
    }
}

/// A `Reader` in the section `pauses`.
#[must_use]
pub struct ReaderPauses<'a>(Process<'a>);

#[rustfmt::skip]
impl<'a> ReaderPauses<'a> {
    /// Goes on to `reads`, and blocks while the monitor makes it wait.
    pub fn start_read(self) -> ReaderReads<'a> {
        self.0.call(0);
        ReaderReads(self.0)
    }
}

/// A `Reader` in the section `reads`.
#[must_use]
pub struct ReaderReads<'a>(Process<'a>);

#[rustfmt::skip]
impl<'a> ReaderReads<'a> {
    /// Goes on to `pauses`, and blocks while the monitor makes it wait.
    pub fn end_read(self) -> ReaderPauses<'a> {
        self.0.call(1);
        ReaderPauses(self.0)
    }
}

/// A `Writer` in the section `thinks`.
#[must_use]
pub struct WriterThinks<'a>(Process<'a>);

#[rustfmt::skip]
impl<'a> WriterThinks<'a> {
    /// Goes on to `writes`, and blocks while the monitor makes it wait.
    pub fn start_write(self) -> WriterWrites<'a> {
        self.0.call(2);
        WriterWrites(self.0)
    }
}

/// A `Writer` in the section `writes`.
#[must_use]
pub struct WriterWrites<'a>(Process<'a>);

#[rustfmt::skip]
impl<'a> WriterWrites<'a> {
    /// Goes on to `thinks`, and blocks while the monitor makes it wait.
    pub fn end_write(self) -> WriterThinks<'a> {
        self.0.call(3);
        WriterThinks(self.0)
    }
}

struct Process<'a> {
    monitor: &'a Mutex<State>,
    gate: (Sender<()>, Receiver<()>),
}

impl Process<'_> {
    /// Returns once the process is in its next section.
    fn call(&self, section: usize) {
        let gate = self.gate.0.clone();
        let mut state = self.monitor.lock().unwrap_or_else(PoisonError::into_inner);
        state.serve(Caller { section, gate });
        drop(state);
        self.gate.1.recv().expect("the process holds a sender");
    }
}

struct Caller {
    section: usize,
    gate: Sender<()>,
}

struct Section {
    counter: usize,
    next: usize,
    function: fn(&mut State, Caller),
}

#[rustfmt::skip]
const SECTIONS: &[Section] = &[
    Section { counter: PAUSES, next: 1, function: State::start_read },
    Section { counter: READS, next: 0, function: State::end_read },
    Section { counter: THINKS, next: 3, function: State::start_write },
    Section { counter: WRITES, next: 2, function: State::end_write },
];

const PAUSES: usize = 0;
const READS: usize = 1;
const THINKS: usize = 2;
const WRITES: usize = 3;
const READERS: usize = 4;
const WRITERS: usize = 5;
const COUNTERS: usize = 6;
const CHOICES: usize = 1;

struct State {
    counts: [i64; COUNTERS],
    waiters: [VecDeque<Caller>; COUNTERS],
    /// Those who are to call again, each with its rank.
    retrying: Vec<(usize, Caller)>,
    /// Those who go on when this call ends.
    released: Vec<Sender<()>>,
    /// For each choice among equals, the branch to try first.
    turns: [usize; CHOICES],
}

impl Default for State {
    fn default() -> Self {
        State {
            counts: [0; COUNTERS],
            waiters: std::array::from_fn(|_| VecDeque::new()),
            retrying: Vec::new(),
            released: Vec::new(),
            turns: [0; CHOICES],
        }
    }
}

impl State {
    /// Carries out a call, and the retries that follow from it.
    fn serve(&mut self, caller: Caller) {
        self.retrying.push((0, caller));
        while let Some(first) = (0..self.retrying.len()).min_by_key(|&at| self.retrying[at].0) {
            let (_, caller) = self.retrying.remove(first);
            (SECTIONS[caller.section].function)(self, caller);
        }
        for gate in self.released.drain(..) {
            gate.send(()).expect("the caller waits at its gate");
        }
    }

    fn proceed(&mut self, caller: Caller) {
        let section = &SECTIONS[caller.section];
        self.counts[section.counter] -= 1;
        self.counts[SECTIONS[section.next].counter] += 1;
        self.released.push(caller.gate);
    }

    fn wait(&mut self, caller: Caller, set: usize) {
        self.counts[SECTIONS[caller.section].counter] -= 1;
        self.counts[set] += 1;
        self.waiters[set].push_back(caller);
    }

    /// Puts the longest waiter back at its call.
    fn take(&mut self, set: usize) -> Caller {
        let waiter = self.waiters[set].pop_front().expect("the set is counted");
        self.counts[set] -= 1;
        self.counts[SECTIONS[waiter.section].counter] += 1;
        waiter
    }

    fn wake(&mut self, set: usize) {
        let waiter = self.take(set);
        self.proceed(waiter);
    }

    fn retry(&mut self, set: usize, rank: usize) {
        let waiter = self.take(set);
        self.retrying.push((rank, waiter));
    }

    /// The next possible branch of a choice, round robin.
    fn either(&mut self, choice: usize, possible: &[bool]) -> Option<usize> {
        let mut branches = (0..possible.len()).map(|n| (self.turns[choice] + n) % possible.len());
        let branch = branches.find(|&branch| possible[branch])?;
        self.turns[choice] = branch + 1;
        Some(branch)
    }
}

// These follow the specification's own wording.
#[rustfmt::skip]
#[allow(clippy::all)]
impl State {
    fn writing(&self) -> bool {
        self.counts[READS] == 0 && self.counts[WRITES] == 1
    }

    fn reading(&self) -> bool {
        self.counts[READS] > 0 && self.counts[WRITES] == 0
    }

    fn free(&self) -> bool {
        self.counts[READS] == 0 && self.counts[WRITES] == 0
    }

    fn start_read(&mut self, caller: Caller) {
        if self.writing() {
            self.wait(caller, READERS);
        } else {
            self.proceed(caller);
        }
    }

    fn end_read(&mut self, caller: Caller) {
        if self.reading() && self.counts[READS] > 1 {
            self.proceed(caller);
        } else if self.reading() {
            self.proceed(caller);
            if self.counts[WRITERS] > 0 {
                self.retry(WRITERS, 0);
            }
        } else {
            unreachable!("a call of `end_read` breaks its section's assertion");
        }
    }

    fn start_write(&mut self, caller: Caller) {
        if self.free() {
            self.proceed(caller);
        } else {
            self.wait(caller, WRITERS);
        }
    }

    fn end_write(&mut self, caller: Caller) {
        if self.writing() {
            self.proceed(caller);
            if let Some(branch) = self.either(0, &[self.counts[WRITERS] > 0, self.counts[READERS] > 0]) {
                if branch == 0 {
                    if self.counts[WRITERS] > 0 {
                        self.retry(WRITERS, 0);
                    }
                } else {
                    while self.counts[READERS] > 0 {
                        self.retry(READERS, 0);
                    }
                }
            }
        } else {
            unreachable!("a call of `end_write` breaks its section's assertion");
        }
    }
}
