//! The deep stack on which recursive passes run.

use std::cell::Cell;
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::thread::{Scope, ScopedJoinHandle};

/// It is only reserved; pages count when they are touched.
const STACK_BYTES: usize = 1 << 30;

thread_local! {
    /// Where this thread's stack begins, if it is a deep one.
    static BASE: Cell<Option<usize>> = const { Cell::new(None) };
}

/// Runs `work` on a stack that holds the deepest recursion that the ceilings allow.
pub fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| spawn_deep(scope, work).join())
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Starts a thread with such a stack.
pub fn spawn_deep<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> ScopedJoinHandle<'scope, T> {
    let marked = || {
        BASE.set(Some(here()));
        work()
    };
    let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
    builder.spawn_scoped(scope, marked).expect("the system starts a thread")
}

/// An unoptimised build has such large frames that this can come before the ceiling on nesting.
pub fn is_stack_low() -> bool {
    BASE.get().is_some_and(|base| base.abs_diff(here()) > STACK_BYTES / 4 * 3)
}

fn here() -> usize {
    let local = 0u8;
    std::ptr::from_ref(&local).addr()
}

/// A share in trees that are freed on a deep stack, since the stack of their owner may be small.
/// It must be dropped after the owner's other shares.
#[derive(Clone, Default)]
pub struct DeepShare(pub Vec<Arc<dyn Send + Sync + RefUnwindSafe>>);

impl Drop for DeepShare {
    fn drop(&mut self) {
        if !self.0.is_empty() && BASE.get().is_none() {
            on_deep_stack(|| self.0.clear());
        }
    }
}
