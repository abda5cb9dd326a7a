//! A ticket lock as one would write it by hand: a waiter spins briefly and then parks, and whoever
//! leaves unparks just the next in line.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::thread::{self, Thread};

const SPINS: u32 = 100;

/// As many as there are threads, so that no two waiters share a seat.
const SEATS: usize = 8;

#[derive(Default)]
pub struct TicketLock {
    next: AtomicUsize,
    serving: AtomicUsize,
    seats: [Seat; SEATS],
    /// How often a waiter lets others run before it parks.
    yields: u32,
}

#[derive(Default)]
struct Seat {
    is_taken: AtomicBool,
    sleeper: Mutex<Option<Thread>>,
}

impl TicketLock {
    pub fn yielding(yields: u32) -> TicketLock {
        TicketLock { yields, ..TicketLock::default() }
    }

    pub fn with(&self, section: impl FnOnce()) {
        let ticket = self.next.fetch_add(1, SeqCst);
        self.wait_for(ticket);
        section();
        self.serving.store(ticket + 1, SeqCst);
        let seat = &self.seats[(ticket + 1) % SEATS];
        if seat.is_taken.load(SeqCst) {
            let sleeper = seat.sleeper.lock().expect("nothing panics").clone();
            sleeper.iter().for_each(Thread::unpark);
        }
    }

    fn wait_for(&self, ticket: usize) {
        for round in 0..SPINS + self.yields {
            match self.serving.load(SeqCst) == ticket {
                true => return,
                false if round < SPINS => std::hint::spin_loop(),
                false => thread::yield_now(),
            }
        }
        let seat = &self.seats[ticket % SEATS];
        *seat.sleeper.lock().expect("nothing panics") = Some(thread::current());
        seat.is_taken.store(true, SeqCst);
        while self.serving.load(SeqCst) != ticket {
            thread::park();
        }
        seat.is_taken.store(false, SeqCst);
    }
}
