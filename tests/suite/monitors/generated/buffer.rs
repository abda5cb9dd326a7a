//! The monitor `Buffer`, exported by synskel.
//!
//! Share a [`Buffer`] among threads, and let each take a handle of its process type. A handle's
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
//! - `Producer_produces` holds.
//!   `some state holds  (for any number)`
//! - `Producer_fills` holds.
//!   `some state holds  (for any number)`
//! - `Producer_fills_bound` holds.
//!   `at most K  (for any number)`
//! - `Consumer_consumes` holds.
//!   `some state holds  (for any number)`
//! - `Consumer_drains` holds.
//!   `some state holds  (for any number)`
//! - `Consumer_drains_bound` holds.
//!   `at most K  (for any number)`
//! - `results` holds.
//!   `each conditional leads to the state that it names  (for any number)`
//! - `nobody_waits_in_vain` holds.
//!   `(producers > 0 -> full) & (consumers > 0 -> filled = 0)  (for any number)`
//! - `deadlock_free` holds.
//!   `never do all processes wait  (for any number)`

// A program need not use every process type, nor a monitor every kind of action.
#![allow(dead_code)]

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Mutex, PoisonError};

/// The monitor, in its initial state by default.
#[derive(Default)]
pub struct Buffer(Mutex<State>);

#[rustfmt::skip]
impl Buffer {
    /// A new `Producer`, in its first section.
    pub fn producer(&self) -> ProducerProduces<'_> {
        ProducerProduces(Process { monitor: &self.0, gate: channel() })
    }

    /// A new `Consumer`, in its first section.
    pub fn consumer(&self) -> ConsumerConsumes<'_> {
        ConsumerConsumes(Process { monitor: &self.0, gate: channel() })
    }
}

/// A `Producer` in the section `produces`.
#[must_use]
pub struct ProducerProduces<'a>(Process<'a>);

#[rustfmt::skip]
impl<'a> ProducerProduces<'a> {
    /// Goes on to `fills`, and blocks while the monitor makes it wait.
    pub fn reserve(self) -> ProducerFills<'a> {
        self.0.call(0);
        ProducerFills(self.0)
    }
}

/// A `Producer` in the section `fills`.
#[must_use]
pub struct ProducerFills<'a>(Process<'a>);

#[rustfmt::skip]
impl<'a> ProducerFills<'a> {
    /// Goes on to `produces`, and blocks while the monitor makes it wait.
    pub fn publish(self) -> ProducerProduces<'a> {
        self.0.call(1);
        ProducerProduces(self.0)
    }
}

/// A `Consumer` in the section `consumes`.
#[must_use]
pub struct ConsumerConsumes<'a>(Process<'a>);

#[rustfmt::skip]
impl<'a> ConsumerConsumes<'a> {
    /// Goes on to `drains`, and blocks while the monitor makes it wait.
    pub fn claim(self) -> ConsumerDrains<'a> {
        self.0.call(2);
        ConsumerDrains(self.0)
    }
}

/// A `Consumer` in the section `drains`.
#[must_use]
pub struct ConsumerDrains<'a>(Process<'a>);

#[rustfmt::skip]
impl<'a> ConsumerDrains<'a> {
    /// Goes on to `consumes`, and blocks while the monitor makes it wait.
    pub fn release(self) -> ConsumerConsumes<'a> {
        self.0.call(3);
        ConsumerConsumes(self.0)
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
    Section { counter: PRODUCES, next: 1, function: State::reserve },
    Section { counter: FILLS, next: 0, function: State::publish },
    Section { counter: CONSUMES, next: 3, function: State::claim },
    Section { counter: DRAINS, next: 2, function: State::release },
];

const PRODUCES: usize = 0;
const FILLS: usize = 1;
const CONSUMES: usize = 2;
const DRAINS: usize = 3;
const PRODUCERS: usize = 4;
const CONSUMERS: usize = 5;
const COUNTERS: usize = 6;
const CHOICES: usize = 0;

struct State {
    counts: [i64; COUNTERS],
    waiters: [VecDeque<Caller>; COUNTERS],
    /// Those who are to call again, each with its rank.
    retrying: Vec<(usize, Caller)>,
    /// Those who go on when this call ends.
    released: Vec<Sender<()>>,
    /// For each choice among equals, the branch to try first.
    turns: [usize; CHOICES],
    filled: i64,
}

impl Default for State {
    fn default() -> Self {
        State {
            counts: [0; COUNTERS],
            waiters: std::array::from_fn(|_| VecDeque::new()),
            retrying: Vec::new(),
            released: Vec::new(),
            turns: [0; CHOICES],
            filled: 0,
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
    fn taken(&self) -> i64 {
        self.filled + self.counts[FILLS] + self.counts[DRAINS]
    }

    fn roomy(&self) -> bool {
        self.taken() < 4
    }

    fn full(&self) -> bool {
        self.taken() == 4
    }

    fn reserve(&mut self, caller: Caller) {
        if self.roomy() {
            self.proceed(caller);
        } else if self.full() {
            self.wait(caller, PRODUCERS);
        } else {
            unreachable!("a call of `reserve` breaks its section's assertion");
        }
    }

    fn publish(&mut self, caller: Caller) {
        self.filled = self.filled + 1;
        self.proceed(caller);
        if self.counts[CONSUMERS] > 0 {
            self.retry(CONSUMERS, 0);
        }
    }

    fn claim(&mut self, caller: Caller) {
        if self.filled > 0 {
            self.filled = self.filled - 1;
            self.proceed(caller);
        } else {
            self.wait(caller, CONSUMERS);
        }
    }

    fn release(&mut self, caller: Caller) {
        self.proceed(caller);
        if self.counts[PRODUCERS] > 0 {
            self.retry(PRODUCERS, 0);
        }
    }
}
