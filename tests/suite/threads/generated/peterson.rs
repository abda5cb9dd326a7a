//! Synchronization skeletons, exported by synskel.
//!
//! [`start`] gives a handle for each process. Send each to its thread, and call its methods to go
//! from state to state; the thread's own work goes between the calls.
//!
//! Each step holds one mutex, and a process that waits sleeps on a condition variable. A thread
//! counts as run only when it gets the mutex, which the standard library does not hand out in turn.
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
//! - `can_always_ask` holds.
//! - `deadlock_free` holds.

// A caller need not make every move.
#![allow(dead_code)]

use super::platform::sync::{Arc, Condvar, Mutex, PoisonError};
use super::platform::thread::yield_now;

/// The handle of each process.
pub struct Processes {
    /// The family `P`, from `P[1]` up.
    pub p: [P; 2],
}

/// Starts the program in an initial state. Each call makes a new, separate one.
#[rustfmt::skip]
pub fn start() -> Processes {
    let shared = Arc::new(Shared::new(Variables {
        turn: 1,
        p_1_state: IDLE,
        p_1_wants: false,
        p_2_state: IDLE,
        p_2_wants: false,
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
    /// `yielding`
    Yielding,
    /// `waiting`
    Waiting,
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

    /// Goes from `idle` to `yielding`, and waits until it may.
    ///
    /// # Panics
    ///
    /// If the process is not in `idle`.
    #[track_caller]
    pub fn idle_to_yielding(&mut self) {
        self.0.follow(Self::IDLE_TO_YIELDING);
    }

    /// Goes from `yielding` to `waiting`, and waits until it may.
    ///
    /// # Panics
    ///
    /// If the process is not in `yielding`.
    #[track_caller]
    pub fn yielding_to_waiting(&mut self) {
        self.0.follow(Self::YIELDING_TO_WAITING);
    }

    /// Goes from `waiting` to `critical`, and waits until it may.
    ///
    /// # Panics
    ///
    /// If the process is not in `waiting`.
    #[track_caller]
    pub fn waiting_to_critical(&mut self) {
        self.0.follow(Self::WAITING_TO_CRITICAL);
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
        PState::Yielding, // 1: yielding
        PState::Waiting, // 2: waiting
        PState::Critical, // 3: critical
    ];
    const ENDS: &[(usize, usize)] = &[(0, 0), (0, 1), (1, 2), (2, 3), (3, 0)];
    const ARCS: &[usize] = &[1, 2, 3, 4];
    const IDLE_TO_YIELDING: &[usize] = &[1];
    const YIELDING_TO_WAITING: &[usize] = &[2];
    const WAITING_TO_CRITICAL: &[usize] = &[3];
    const CRITICAL_TO_IDLE: &[usize] = &[4];

    fn new(shared: &Arc<Shared>, index: i64) -> Self {
        let shared = Arc::clone(shared);
        Self(Runner { shared, index, at: 0, ends: Self::ENDS, attempt: Self::attempt })
    }

    fn attempt(variables: &mut Variables, index: i64, arc: usize) -> bool {
        match (index, arc) {
            // idle -> yielding DO wants := TRUE
            (1, 1) => {
                variables.p_1_wants = true;
                variables.p_1_state = YIELDING;
                true
            }
            (2, 1) => {
                variables.p_2_wants = true;
                variables.p_2_state = YIELDING;
                true
            }
            // yielding -> waiting DO turn := 3 - i
            (1, 2) => {
                variables.turn = 2;
                variables.p_1_state = WAITING;
                true
            }
            (2, 2) => {
                variables.turn = 1;
                variables.p_2_state = WAITING;
                true
            }
            // waiting -> critical WHEN !P[3 - i].wants | turn = i
            (1, 3) => {
                let turn = variables.turn;
                let p_2_wants = variables.p_2_wants;
                let enabled = !p_2_wants || turn == 1;
                if enabled {
                    variables.p_1_state = CRITICAL;
                }
                enabled
            }
            (2, 3) => {
                let turn = variables.turn;
                let p_1_wants = variables.p_1_wants;
                let enabled = !p_1_wants || turn == 2;
                if enabled {
                    variables.p_2_state = CRITICAL;
                }
                enabled
            }
            // critical -> idle DO wants := FALSE
            (1, 4) => {
                variables.p_1_wants = false;
                variables.p_1_state = IDLE;
                true
            }
            (2, 4) => {
                variables.p_2_wants = false;
                variables.p_2_state = IDLE;
                true
            }
            _ => false,
        }
    }
}

// The named states, and the members of enumerations.
const IDLE: i64 = 0;
const YIELDING: i64 = 1;
const WAITING: i64 = 2;
const CRITICAL: i64 = 3;

struct Variables {
    turn: i64,
    p_1_state: i64,
    p_1_wants: bool,
    p_2_state: i64,
    p_2_wants: bool,
}

struct Shared(Mutex<Variables>, Condvar);

impl Shared {
    fn new(variables: Variables) -> Self {
        Shared(Mutex::new(variables), Condvar::new())
    }

    fn wait_for<T>(&self, mut attempt: impl FnMut(&mut Variables) -> Option<T>) -> T {
        let Shared(mutex, changed) = self;
        // No code of the caller runs under the mutex, so a panic leaves no step half taken.
        let mut held = mutex.lock().unwrap_or_else(PoisonError::into_inner);
        loop {
            if let Some(outcome) = attempt(&mut held) {
                changed.notify_all();
                return outcome;
            }
            held = changed.wait(held).unwrap_or_else(PoisonError::into_inner);
        }
    }
}

/// Takes an arc for the member with an index, if its guard holds, and tells whether it did.
type Attempt = fn(&mut Variables, i64, usize) -> bool;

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
