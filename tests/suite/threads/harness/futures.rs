//! Three tasks of an asynchronous lock, under every short schedule of polls and cancellations.

mod narrow;
mod stays;
mod wide;

use std::cell::Cell;
use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, Wake, Waker};

const DEPTH: u32 = 6;

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Idle,
    Waiting,
    Inside,
}

#[derive(Default)]
struct Task {
    phase: Cell<Phase>,
    is_cancelled: Cell<bool>,
    woken: Arc<Flag>,
}

#[derive(Default)]
struct Flag(AtomicBool);

impl Wake for Flag {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Relaxed);
    }
}

type Life<'a> = Pin<Box<dyn Future<Output = ()> + 'a>>;

impl Task {
    /// Stays in a phase until it is polled again.
    async fn rest(&self, phase: Phase) {
        let mut is_over = false;
        self.phase.set(phase);
        poll_fn(|_| if std::mem::replace(&mut is_over, true) { Poll::Ready(()) } else { Poll::Pending }).await;
    }

    async fn enter<G>(&self, lock: impl Future<Output = G>) {
        self.phase.set(Phase::Waiting);
        let mut lock = pin!(lock);
        let unless_cancelled = |context: &mut Context| match self.is_cancelled.get() {
            true => Poll::Ready(None),
            false => lock.as_mut().poll(context).map(Some),
        };
        if let Some(_guard) = poll_fn(unless_cancelled).await {
            self.rest(Phase::Inside).await;
        }
    }

    fn poll(&self, life: &mut Life, is_cancelled: bool) {
        self.is_cancelled.set(is_cancelled);
        self.woken.0.store(false, Relaxed);
        let _ = life.as_mut().poll(&mut Context::from_waker(&Waker::from(self.woken.clone())));
    }
}

/// Whether nobody is left waiting, once those inside have left and those that are woken are polled.
fn ends_well(schedule: u32, tasks: &[Task; 3], mut lives: Vec<Life>) -> bool {
    tasks.iter().zip(&mut lives).for_each(|(task, life)| task.poll(life, false));
    for choice in (0..DEPTH).map(|at| (schedule / 6_u32.pow(at) % 6) as usize) {
        let (task, is_cancelled) = (&tasks[choice % 3], choice >= 3);
        // To cancel before the first poll is to do nothing.
        if !is_cancelled || task.phase.get() == Phase::Waiting {
            task.poll(&mut lives[choice % 3], is_cancelled);
        }
        assert!(tasks.iter().filter(|it| it.phase.get() == Phase::Inside).count() <= 1);
    }
    let is_due = |it: &Task| it.phase.get() == Phase::Inside || it.woken.0.load(Relaxed);
    while let Some(next) = tasks.iter().position(|it| it.phase.get() != Phase::Idle && is_due(it)) {
        tasks[next].poll(&mut lives[next], false);
    }
    tasks.iter().all(|task| task.phase.get() == Phase::Idle)
}

macro_rules! all_end_well {
    ($module:ident) => {
        (0..6_u32.pow(DEPTH)).all(|schedule| {
            let tasks = <[Task; 3]>::default();
            let lives = $module::Handles::new(()).p.into_iter().zip(&tasks).map(|(mut handle, task)| {
                Box::pin(async move {
                    for _ in 0..=DEPTH {
                        task.rest(Phase::Idle).await;
                        task.enter(handle.lock()).await;
                    }
                }) as Life
            });
            ends_well(schedule, &tasks, lives.collect())
        })
    };
}

#[test]
fn no_cancellation_strands_another_task() {
    assert!(all_end_well!(narrow));
    assert!(all_end_well!(wide));
}

#[test]
#[should_panic]
fn a_future_that_is_dropped_without_its_move_does() {
    assert!(all_end_well!(stays));
}

#[test]
fn a_step_wakes_only_those_that_it_enables() {
    let [mut first, mut second, mut third] = narrow::Handles::new(()).p;
    let held = first.try_lock().unwrap();
    let flags = <[Arc<Flag>; 2]>::default();
    let mut waiting = [Box::pin(second.lock()), Box::pin(third.lock())];
    for (future, flag) in waiting.iter_mut().zip(&flags) {
        assert!(future.as_mut().poll(&mut Context::from_waker(&flag.clone().into())).is_pending());
    }
    drop(held);
    assert_eq!(flags.each_ref().map(|flag| flag.0.load(Relaxed)), [true, false]);
    drop(waiting);
    assert_eq!(flags.each_ref().map(Arc::strong_count), [1, 1], "no waker is kept");
}

#[test]
fn a_guard_may_cross_threads_at_an_await() {
    fn sendable<T: Send>(future: T) -> T {
        future
    }
    let [mut handle, ..] = narrow::Handles::new(Cell::new(3)).p;
    let future = pin!(sendable(async {
        let data = handle.lock().await;
        std::future::ready(()).await;
        data.get()
    }));
    assert_eq!(future.poll(&mut Context::from_waker(Waker::noop())), Poll::Ready(3));
}
