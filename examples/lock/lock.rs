//! Synchronization skeletons, exported by synskel.
//!
//! [`start`] gives a handle for each process. Send each to its thread, and call its methods to go
//! from state to state; the thread's own work goes between the calls.
//!
//! Each step reads or writes one sequentially consistent atomic. A process that waits spins for a
//! while and then yields, so it must not outrank the thread that it waits for. It reads a guard's
//! variables one by one, and is sure to notice a disjunct only if that one stays true.
//!
//! # What it assumes of the scheduler
//!
//! Every run of the threads is a run of the program, so an invariant that is said below to hold
//! needs no assumption. Liveness needs each thread to be run again and again, and to go on calling
//! its handle, except in a state with an arc to itself that has no guard and no assignment. Nothing
//! here enforces `STRONGLY FAIR` or `JUSTICE`. Where the program leaves a value open, the module
//! fixes one.
//!
//! # What was checked
//!
//! - `exclusion` holds.
//! - `no_starvation` holds.
//! - `deadlock_free` holds.

// A caller need not make every move.
#![allow(dead_code)]

use std::hint::spin_loop;
use std::sync::Arc;
use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::SeqCst;
use std::thread::yield_now;

/// The handle of each process.
pub struct Processes {
    /// The family `P`, from `P[1]` up.
    pub p: [P; 2],
}

/// Starts the program in an initial state. Each call makes a new, separate one.
#[rustfmt::skip]
pub fn start() -> Processes {
    let shared = Arc::new(Shared::new(Variables {
        turn: AtomicI64::new(1),
        p_1_state: AtomicI64::new(IDLE),
        p_2_state: AtomicI64::new(IDLE),
    }));
    Processes {
        p: [1, 2].map(|index| P::new(&shared, index)),
    }
}

/// The named states of `P`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PState {
    /// `idle`
    Idle,
    /// `trying`
    Trying,
    /// `critical`
    Critical,
}

/// One member of the family `P`. There is one such handle, and any thread may own it.
pub struct P(Runner);

impl P {
    /// The state that it is in.
    pub fn state(&self) -> PState {
        Self::STATES[self.0.at]
    }

    /// Its index in the family.
    pub fn index(&self) -> i64 {
        self.0.index
    }

    /// Goes from `idle` to `trying`, and waits until it may.
    ///
    /// # Panics
    ///
    /// If the process is not in `idle`.
    #[track_caller]
    pub fn idle_to_trying(&mut self) {
        self.0.follow(Self::IDLE_TO_TRYING);
    }

    /// Goes from `trying` to `critical`, and waits until it may.
    ///
    /// # Panics
    ///
    /// If the process is not in `trying`.
    #[track_caller]
    pub fn trying_to_critical(&mut self) {
        self.0.follow(Self::TRYING_TO_CRITICAL);
    }

    /// Goes from `critical` to `idle`, and waits until it may.
    ///
    /// # Panics
    ///
    /// If the process is not in `critical`.
    #[track_caller]
    pub fn critical_to_idle(&mut self) {
        self.0.follow(Self::CRITICAL_TO_IDLE);
    }

    /// Waits until some arc is enabled, takes the first that is, and tells where it led. This is
    /// for states in which the guards choose the move. It is `None` where no arc does anything.
    pub fn step(&mut self) -> Option<PState> {
        if !self.0.is_on(Self::ARCS) {
            return None;
        }
        self.0.take(Self::ARCS);
        Some(self.state())
    }
}

// The skeleton as tables, in which an arc is its place in `ENDS`.
#[rustfmt::skip]
impl P {
    const STATES: &[PState] = &[
        PState::Idle, // 0: idle
        PState::Trying, // 1: trying#1
        PState::Trying, // 2: trying#2
        PState::Trying, // 3: trying#3
        PState::Critical, // 4: critical
    ];
    const ENDS: &[(usize, usize)] = &[(0, 0), (0, 1), (1, 2), (2, 3), (3, 4), (4, 0)];
    const ARCS: &[usize] = &[1, 2, 3, 4, 5];
    const IDLE_TO_TRYING: &[usize] = &[1];
    const TRYING_TO_CRITICAL: &[usize] = &[4, 3, 2];
    const CRITICAL_TO_IDLE: &[usize] = &[5];

    fn new(shared: &Arc<Shared>, index: i64) -> Self {
        let shared = Arc::clone(shared);
        Self(Runner { shared, index, at: 0, ends: Self::ENDS, attempt: Self::attempt })
    }

    fn attempt(variables: &Variables, index: i64, arc: usize) -> bool {
        match (index, arc) {
            // idle -> trying#1
            (1, 1) => {
                variables.p_1_state.store(TRYING, SeqCst);
                true
            }
            (2, 1) => {
                variables.p_2_state.store(TRYING, SeqCst);
                true
            }
            // trying#1 -> trying#2 DO turn := 3 - i
            (1, 2) => {
                variables.turn.store(2, SeqCst);
                true
            }
            (2, 2) => {
                variables.turn.store(1, SeqCst);
                true
            }
            // trying#2 -> trying#3 WHEN P[3 - i].idle | turn = i
            (1, 3) => {
                let turn = variables.turn.load(SeqCst);
                let p_2_state = variables.p_2_state.load(SeqCst);
                p_2_state == IDLE || turn == 1
            }
            (2, 3) => {
                let turn = variables.turn.load(SeqCst);
                let p_1_state = variables.p_1_state.load(SeqCst);
                p_1_state == IDLE || turn == 2
            }
            // trying#3 -> critical
            (1, 4) => {
                variables.p_1_state.store(CRITICAL, SeqCst);
                true
            }
            (2, 4) => {
                variables.p_2_state.store(CRITICAL, SeqCst);
                true
            }
            // critical -> idle
            (1, 5) => {
                variables.p_1_state.store(IDLE, SeqCst);
                true
            }
            (2, 5) => {
                variables.p_2_state.store(IDLE, SeqCst);
                true
            }
            _ => false,
        }
    }
}

// The named states, and the members of enumerations.
const IDLE: i64 = 0;
const TRYING: i64 = 1;
const CRITICAL: i64 = 2;

struct Variables {
    turn: AtomicI64,
    p_1_state: AtomicI64,
    p_2_state: AtomicI64,
}

/// How often a process polls before it starts to yield.
const SPINS: u32 = 64;

struct Shared(Variables);

impl Shared {
    fn new(variables: Variables) -> Self {
        Shared(variables)
    }

    fn wait_for<T>(&self, mut attempt: impl FnMut(&Variables) -> Option<T>) -> T {
        let mut spins = 0;
        loop {
            if let Some(outcome) = attempt(&self.0) {
                return outcome;
            }
            if spins < SPINS {
                spins += 1;
                spin_loop();
            } else {
                yield_now();
            }
        }
    }
}

/// Takes an arc for the member with an index, if its guard holds, and tells whether it did.
type Attempt = fn(&Variables, i64, usize) -> bool;

/// A process on its way through its skeleton. A route lists the arcs that it may take.
struct Runner {
    shared: Arc<Shared>,
    index: i64,
    /// Its state, with the number that no other process sees.
    at: usize,
    /// The source and the target of each arc.
    ends: &'static [(usize, usize)],
    attempt: Attempt,
}

impl Runner {
    fn is_on(&self, route: &[usize]) -> bool {
        route.iter().any(|&arc| self.ends[arc].0 == self.at)
    }

    /// Waits until an arc of the route is enabled, and takes the first that is.
    fn take(&mut self, route: &[usize]) {
        let arc = self.shared.wait_for(|variables| {
            let mut here = route.iter().filter(|&&arc| self.ends[arc].0 == self.at);
            here.find(|&&arc| (self.attempt)(variables, self.index, arc))
        });
        self.at = self.ends[*arc].1;
    }

    #[track_caller]
    fn follow(&mut self, route: &[usize]) {
        assert!(self.is_on(route), "this move does not start here");
        let mut steps = 0;
        while self.is_on(route) {
            self.take(route);
            steps += 1;
            // It has gone in a circle, which is a way of waiting.
            if steps > route.len() {
                steps = 0;
                yield_now();
            }
        }
    }
}
