//! The exported locks beside those of `std`, of `parking_lot` and a ticket lock, alone and under
//! contention. A section adds to a counter, or reads it.

#[expect(unsafe_code, reason = "it hands out the data that its proof protects")]
mod lock;
#[expect(unsafe_code, reason = "it hands out the data that its proof protects")]
mod readers_writers;
mod ticket;

use std::hint::black_box;
use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use ticket::TicketLock;

const THREADS: [usize; 3] = [1, 2, 8];
const ROUNDS: usize = 7;
const ROUND: Duration = Duration::from_millis(200);

/// A lock's name, and a round of it with so many threads.
type Contender = (&'static str, fn(usize) -> Round);

#[derive(Clone, Copy)]
struct Round {
    nanoseconds: f64,
    /// The entries of the thread with the fewest, as a share of those of the thread with the most.
    evenness: f64,
}

const LOCKS: [Contender; 6] = [
    ("synskel", |threads| {
        round(threads, lock::Handles::new(0_u64).p.map(|mut it| move || *it.lock() += 1))
    }),
    ("synskel, run-time handles", |threads| {
        let counter = &AtomicU64::new(0);
        let entry = |mut it: lock::P| {
            move || {
                it.idle_to_trying();
                it.trying_to_critical();
                add(counter);
                it.critical_to_idle();
            }
        };
        round(threads, lock::start().p.map(entry))
    }),
    ("std", |threads| {
        let lock = std::sync::Mutex::new(0_u64);
        round(threads, [|| *lock.lock().expect("nothing panics") += 1; 8])
    }),
    ("parking_lot", |threads| {
        let lock = parking_lot::Mutex::new(0_u64);
        round(threads, [|| *lock.lock() += 1; 8])
    }),
    ("ticket", |threads| ticketed(threads, 0)),
    ("ticket, yielding first", |threads| ticketed(threads, 20)),
];

/// Readers and writers come in turns, a reader first.
const SHARED_LOCKS: [Contender; 4] = [
    ("synskel", |threads| {
        let readers_writers::Handles { reader, writer } = readers_writers::Handles::new(0_u64);
        let reads = reader.map(|mut it| move || _ = black_box(*it.read()));
        mixed(threads, reads, writer.map(|mut it| move || *it.write() += 1))
    }),
    ("std", |threads| {
        let lock = std::sync::RwLock::new(0_u64);
        let read = || _ = black_box(*lock.read().expect("nothing panics"));
        mixed(threads, [read; 4], [|| *lock.write().expect("nothing panics") += 1; 4])
    }),
    ("parking_lot", |threads| {
        let lock = parking_lot::RwLock::new(0_u64);
        mixed(threads, [|| _ = black_box(*lock.read()); 4], [|| *lock.write() += 1; 4])
    }),
    ("ticket", |threads| ticketed(threads, 0)),
];

fn main() {
    table("specs/lock.skel, N = 8", &LOCKS);
    table("specs/readers_writers.skel, 4 and 4", &SHARED_LOCKS);
}

/// Medians over rounds, in each of which every lock has its turn.
fn table(title: &str, contenders: &[Contender]) {
    println!("\n{title}: ns an entry, times `std`, and the least thread's share of the most\n");
    println!("{:28}{}", "", String::from_iter(THREADS.map(|it| format!("{it:>15} thread(s)"))));
    let medians = THREADS.map(|threads| {
        let turn = |_| Vec::from_iter(contenders.iter().map(|(_, round)| round(threads)));
        let rounds = Vec::from_iter((0..ROUNDS).map(turn));
        Vec::from_iter((0..contenders.len()).map(|at| median(rounds.iter().map(|all| all[at]))))
    });
    let standard = contenders.iter().position(|&(name, _)| name == "std").expect("it takes part");
    for (at, (name, _)) in contenders.iter().enumerate() {
        let cell = |all: &Vec<Round>| {
            let Round { nanoseconds, evenness } = all[at];
            let ratio = nanoseconds / all[standard].nanoseconds;
            format!("{nanoseconds:11.1} {ratio:7.2}x {:3.0}%", 100.0 * evenness)
        };
        println!("{name:28}{}", String::from_iter(medians.iter().map(cell)));
    }
}

fn median(rounds: impl Iterator<Item = Round>) -> Round {
    let mut rounds = Vec::from_iter(rounds);
    rounds.sort_by(|one, other| one.nanoseconds.total_cmp(&other.nanoseconds));
    rounds[rounds.len() / 2]
}

fn add(counter: &AtomicU64) {
    counter.store(counter.load(Relaxed) + 1, Relaxed);
}

fn ticketed(threads: usize, yields: u32) -> Round {
    let (lock, counter) = (TicketLock::yielding(yields), AtomicU64::new(0));
    round(threads, [|| lock.with(|| add(&counter)); 8])
}

fn mixed(
    threads: usize,
    reads: [impl FnMut() + Send; 4],
    writes: [impl FnMut() + Send; 4],
) -> Round {
    let pairs = reads.into_iter().zip(writes);
    let entries = pairs.flat_map(|(read, write)| [Ok(read), Err(write)]);
    round(
        threads,
        entries.map(|mut entry| move || entry.as_mut().map_or_else(|write| write(), |read| read())),
    )
}

/// Each of so many threads makes its entry again and again, for the time of a round.
fn round(threads: usize, entries: impl IntoIterator<Item = impl FnMut() + Send>) -> Round {
    let (start, is_over) = (&Barrier::new(threads + 1), &AtomicBool::new(false));
    let (counts, elapsed) = thread::scope(|scope| {
        let running = Vec::from_iter(entries.into_iter().take(threads).map(|mut entry| {
            scope.spawn(move || {
                start.wait();
                std::iter::repeat_with(&mut entry).take_while(|()| !is_over.load(Relaxed)).count()
                    as f64
            })
        }));
        start.wait();
        let began = Instant::now();
        thread::sleep(ROUND);
        is_over.store(true, Relaxed);
        let counts =
            Vec::from_iter(running.into_iter().map(|it| it.join().expect("nothing panics")));
        (counts, began.elapsed())
    });
    let [fewest, most] =
        [f64::min, f64::max].map(|pick| counts.iter().copied().fold(counts[0], pick));
    Round {
        nanoseconds: elapsed.as_nanos() as f64 / counts.iter().sum::<f64>(),
        evenness: fewest / most,
    }
}
