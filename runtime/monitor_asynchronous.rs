//! The calls of a monitor as futures.

use std::future::poll_fn;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};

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
        let before = std::mem::replace(&mut *self.latch(), Latch { is_open: true, waker: None });
        debug_assert!(!before.is_open);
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
        if self.has_passed || self.process.monitor.withdraws(&self.gate) == Some(false) {
            self.process.go_past(self.process.section);
        }
    }
}

impl Process<'_> {
    #[inline]
    pub async fn call_and_wait(&mut self, section: usize) {
        let Some(gate) = self.announce(section) else { return self.go_past(section) };
        let mut waiting = Waiting { process: self, gate, has_passed: false };
        poll_fn(|context| waiting.gate.poll_opening(context)).await;
        waiting.has_passed = true;
    }
}
