//! The deep stack on which recursive passes run.

use std::cell::Cell;
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::thread::{JoinHandle, Scope, ScopedJoinHandle};

use super::address_space;
use super::enforce::out_of_memory;
use super::watch::in_current_span;

/// It holds the deepest recursion that the ceilings allow. Pages count when they are touched.
const FULL_BYTES: usize = 1 << 30;

/// A run has up to twelve deep stacks at once, which then take three eighths of the address space.
const STACKS_IN_LIMIT: usize = 32;

/// How far from its computed end a stack may fault: its base is known only roughly.
const END_TOLERANCE: usize = 1 << 18;

#[derive(Clone, Copy)]
struct Stack {
    base: usize,
    bytes: usize,
}

thread_local! {
    /// This thread's stack, if it is a deep one.
    static STACK: Cell<Option<Stack>> = const { Cell::new(None) };
    /// The address below which that stack is in its reserve, or else 0.
    static RESERVE_START: Cell<usize> = const { Cell::new(0) };
}

/// The size of a deep stack, in whole mebibytes.
pub fn stack_bytes() -> usize {
    let share = |limit: usize| (limit / STACKS_IN_LIMIT + 1).next_multiple_of(1 << 20);
    address_space::LIMIT.map_or(FULL_BYTES, |limit| share(limit).min(FULL_BYTES))
}

/// Runs `work` on a deep stack.
pub fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| spawn_deep(scope, work).join())
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Starts a thread with such a stack.
pub fn spawn_deep<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> ScopedJoinHandle<'scope, T> {
    let (bytes, work) = (stack_bytes(), in_current_span(work));
    let marked = move || {
        mark_stack(bytes);
        work()
    };
    let builder = std::thread::Builder::new().stack_size(bytes);
    builder.spawn_scoped(scope, marked).unwrap_or_else(|_| out_of_memory())
}

/// Starts such a thread that may outlive the caller.
pub fn deep_thread(work: impl FnOnce() + Send + 'static) -> JoinHandle<()> {
    let (bytes, work) = (stack_bytes(), in_current_span(work));
    let marked = move || {
        mark_stack(bytes);
        work();
    };
    std::thread::Builder::new().stack_size(bytes).spawn(marked).unwrap_or_else(|_| out_of_memory())
}

/// Notes that a deep stack of that size begins here.
pub fn mark_stack(bytes: usize) {
    STACK.set(Some(Stack { base: here(), bytes }));
    RESERVE_START.set(here().saturating_sub(bytes - END_TOLERANCE.min(bytes / 4)));
}

/// True once, when this thread first asks from so near the end of its deep stack that a call may
/// overflow it. It neither allocates nor locks.
#[inline(always)]
pub fn enters_stack_reserve() -> bool {
    here() < RESERVE_START.get() && RESERVE_START.replace(0) != 0
}

/// An unoptimised build has such large frames that this can come before the ceiling on nesting.
/// Where the stack is cut down to fit the address space, the input is not at fault, and the work
/// is stopped instead.
pub fn is_stack_low() -> bool {
    let low = STACK.get().filter(|stack| stack.base.abs_diff(here()) > stack.bytes / 4 * 3);
    if low.is_some_and(|stack| stack.bytes < FULL_BYTES) {
        out_of_memory();
    }
    low.is_some()
}

/// Whether a fault at `address` means that this thread's stack has overflowed.
#[cfg(target_os = "linux")]
pub fn is_end_of_stack(address: usize) -> bool {
    let end = STACK.get().map(|stack| stack.base.saturating_sub(stack.bytes));
    end.is_some_and(|end| end.abs_diff(address) < END_TOLERANCE)
}

#[inline(always)]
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
        if !self.0.is_empty() && STACK.get().is_none() {
            on_deep_stack(|| self.0.clear());
        }
    }
}
