//! The tests that `compiled.rs` compiles beside the exported modules.

mod barrier;
mod buffer;
mod cache;
mod pool;
mod table;
mod upgrade;
mod waking_cache;
mod waking_upgrade;

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{scope, yield_now};
use std::time::{Duration, Instant};

fn until(holds: impl Fn() -> bool) {
    while !holds() {
        yield_now();
    }
}

#[test]
fn a_plain_handle_is_as_it_was() {
    fn shared<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>(_: &T) {}
    let table = table::Table::default();
    {
        let _stays = table.writer().start_write();
    }
    let reader: table::ReaderPauses = table.reader().try_start_read().unwrap_err();
    (shared(&table), shared(&reader));
    assert_eq!((table.variables().writes(), table.variables().readers()), (1, 0));
    // The handle is still in scope.
    drop(table);
}

#[test]
fn a_panic_takes_the_way_out() {
    let (cache, pool) = (cache::Cache::new(vec![1]), pool::Pool::default());
    let work = || {
        let (mut data, _slot) = (cache.writer().start_write(), pool.client().acquire().guard());
        data.push(2);
        until(|| cache.variables().readers() == 1);
        panic!("inside");
    };
    scope(|threads| {
        let worker = threads.spawn(work);
        until(|| pool.variables().uses() == 1);
        assert_eq!(*cache.reader().start_read(), [1, 2]);
        assert!(worker.join().is_err());
    });
    assert_eq!((pool.variables().uses(), cache.variables().reads()), (0, 0));
}

#[test]
fn a_forgotten_section_stays_shut() {
    let cache = cache::Cache::new(0);
    std::mem::forget(cache.reader().start_read());
    assert!(cache.writer().try_start_write().is_err());
    assert!(cache.reader().try_start_read().is_ok());
}

#[test]
fn more_readers_than_the_word_can_count() {
    let (cache, many) = (cache::Cache::new(0), 1 << 24);
    let last = cache.reader().start_read();
    (1..many).for_each(|_| std::mem::forget(cache.reader().start_read()));
    assert_eq!((cache.variables().reads(), cache.variables().writes()), (many, 0));
    drop(last);
    assert_eq!((cache.variables().reads(), cache.variables().writes()), (many - 1, 0));
}

#[test]
fn a_writer_that_times_out_lets_the_readers_in() {
    let (cache, pause) = (cache::Cache::new(0), Duration::from_millis(30));
    let (_reading, start) = (cache.reader().start_read(), Instant::now());
    scope(|threads| {
        let writer = threads.spawn(|| cache.writer().try_start_write_for(pause).is_err());
        until(|| cache.variables().writers() == 1 || writer.is_finished());
        let _second = cache.reader().try_start_read_for(Duration::MAX).unwrap();
        assert!(start.elapsed() >= pause && writer.join().unwrap());
    });
}

#[test]
fn eight_threads_lose_no_write() {
    let cache = cache::Cache::new([0, 0]);
    let work = || {
        for round in 0..1000 {
            let attempt = cache.writer().try_start_write_for(Duration::from_micros(round % 50));
            let mut pair = attempt.unwrap_or_else(cache::WriterThinks::start_write);
            pair[0] += 1;
            yield_now();
            pair[1] += 1;
            drop(pair);
            let pair = cache.reader().start_read();
            assert_eq!(pair[0], pair[1]);
        }
    };
    scope(|threads| (0..8).for_each(|_| _ = threads.spawn(work)));
    assert_eq!(*cache.reader().start_read(), [8000; 2]);
}

#[test]
fn a_barrier_releases_its_last_caller_too() {
    let (barrier, arrived) = (barrier::Barrier::default(), AtomicUsize::new(0));
    let work = || {
        (1..=100).fold(barrier.worker(), |worker, round| {
            arrived.fetch_add(1, SeqCst);
            let combining = worker.meet();
            assert_eq!(arrived.load(SeqCst), 3 * round);
            combining.meet()
        });
    };
    scope(|threads| (0..3).for_each(|_| _ = threads.spawn(work)));
}

#[test]
fn variables_have_the_smallest_types() {
    let (buffer, upgrade) = (buffer::Buffer::default(), upgrade::Upgrade::new(()));
    buffer.producer().reserve().publish();
    assert_eq!((buffer.variables().filled(), buffer.variables().fills()), (1_u8, 0_u32));
    let _writing = upgrade.owner().unwrap().look().upgrade();
    let variables = upgrade.variables();
    assert_eq!(
        (variables.mood(), [1, 2].map(|at| variables.log(at))),
        (upgrade::Mood::Busy, [7_u32, 9])
    );
}

#[test]
fn the_monitor_waits_in_place_of_a_dropped_handle_and_keeps_its_seat() {
    let upgrade = upgrade::Upgrade::new(());
    let (peeking, owner) = (upgrade.peeker().look(), upgrade.owner().unwrap());
    assert!(upgrade.owner().is_none());
    drop(owner.look());
    assert!(upgrade.variables().upgrader() == 1 && upgrade.owner().is_none());
    drop(peeking);
    assert_eq!((upgrade.variables().log(2), upgrade.variables().writes()), (9, 0));
    assert!(upgrade.owner().is_some() && upgrade.owner().is_some());
}

#[derive(Default)]
struct Wakes(AtomicUsize);

impl Wake for Wakes {
    fn wake(self: Arc<Self>) {
        self.0.fetch_add(1, SeqCst);
    }
}

struct Task<'a, T>(Pin<Box<dyn Future<Output = T> + Send + 'a>>, Arc<Wakes>);

impl<'a, T> Task<'a, T> {
    fn new(future: impl Future<Output = T> + Send + 'a) -> Self {
        Task(Box::pin(future), Arc::default())
    }

    fn poll(&mut self) -> Poll<T> {
        self.0.as_mut().poll(&mut Context::from_waker(&Waker::from(self.1.clone())))
    }

    fn waiting(future: impl Future<Output = T> + Send + 'a) -> Self {
        let mut task = Task::new(future);
        assert!(task.poll().is_pending());
        task
    }

    fn is_woken(&self) -> bool {
        self.1.0.load(SeqCst) > 0
    }
}

#[test]
fn a_future_may_be_dropped_unpolled_waiting_or_granted() {
    let cache = waking_cache::Cache::new(0);
    let reading = cache.reader().try_start_read().unwrap();
    drop(Task::new(cache.writer().start_write()));
    let writer = Task::waiting(cache.writer().start_write());
    let mut reader = Task::waiting(cache.reader().start_read());
    drop(writer);
    assert!(reader.is_woken() && reader.poll().is_ready());

    let [granted, mut next] = [(); 2].map(|()| Task::waiting(cache.writer().start_write()));
    drop(reading);
    assert!(granted.is_woken() && !next.is_woken());
    drop(granted);
    assert!(next.is_woken() && next.poll().is_ready());
    assert!(cache.writer().try_start_write().is_ok());
}

#[test]
fn a_task_may_be_dropped_at_each_of_its_waits() {
    for polls in 0..=2 {
        for is_released in [false, true] {
            let upgrade = waking_upgrade::Upgrade::new(0);
            let peeking = upgrade.peeker().try_look().unwrap();
            let mut task = Task::new(async {
                *upgrade.owner().unwrap().look().await.upgrade().await += 1;
            });
            (0..polls).for_each(|_| assert!(task.poll().is_pending()));
            let peeking = (!is_released).then_some(peeking);
            drop(task);
            drop(peeking);
            let writing = upgrade.owner().unwrap().try_look().unwrap().try_upgrade().unwrap();
            assert_eq!((*writing, upgrade.variables().upgrader()), (0, 0));
        }
    }
}
