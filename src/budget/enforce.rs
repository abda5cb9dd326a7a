//! Stops passes that cannot fail, and so have no way to report a limit.
//!
//! Making a gate or copying a tree is too common to return a `Result`. Such primitives call
//! [`checkpoint`], which unwinds to the nearest [`Budget::enforce`], as a cancelled query does in
//! `salsa`. That is no panic: no hook runs, and nothing is printed.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::Duration;

use super::limits::{Budget, OverBudget, UNWINDING_PERCENT};
use super::watch::in_current_span;
use super::{address_space, exhaustion};

/// Checkpoints between two looks at the budget.
const INTERVAL: u32 = 2048;

/// How long work has to end by itself after a limit, and so to keep what it has decided.
const GRACE: Duration = Duration::from_millis(300);

thread_local! {
    static PASSED: Cell<u32> = const { Cell::new(0) };
    static IN_FORCE: RefCell<Option<Budget>> = const { RefCell::new(None) };
}

/// Counts a little work. Under [`Budget::enforce`], it does not return once the budget is overrun.
#[inline]
pub fn checkpoint() {
    let passed = PASSED.get().wrapping_add(1);
    PASSED.set(passed);
    if passed.is_multiple_of(INTERVAL) {
        stop_if_overrun();
    }
}

#[cold]
fn stop_if_overrun() {
    let overrun = |budget: &Budget| budget.overrun(GRACE, UNWINDING_PERCENT);
    if let Some(reason) = IN_FORCE.with_borrow(|budget| budget.as_ref().and_then(overrun))
        && cfg!(panic = "unwind")
        && !std::thread::panicking()
    {
        resume_unwind(Box::new(reason));
    }
}

/// Stops work for which the address space has no room, as a checkpoint would.
pub fn out_of_memory() -> ! {
    address_space::note_reached();
    if Budget::in_force().is_none() {
        exhaustion::await_watchdog();
    }
    resume_unwind(Box::new(OverBudget::Memory))
}

impl Budget {
    /// Runs `work`, or stops it at a checkpoint. What it was changing must then not be used.
    pub fn enforce<T>(&self, work: impl FnOnce() -> T) -> Result<T, OverBudget> {
        let outer = IN_FORCE.replace(Some(self.clone()));
        let result = catch_unwind(AssertUnwindSafe(work));
        IN_FORCE.set(outer);
        result.map_err(|cause| *cause.downcast().unwrap_or_else(|panic| resume_unwind(panic)))
    }

    /// The one that is enforced on this thread.
    pub fn in_force() -> Option<Budget> {
        IN_FORCE.with_borrow(Clone::clone)
    }
}

/// `work`, for another thread that passes an unwinding on to this one, under the same budget.
pub fn delegated<T>(work: impl FnOnce() -> T + Send) -> impl FnOnce() -> T + Send {
    let (budget, work) = (Budget::in_force(), in_current_span(work));
    move || match budget {
        Some(budget) => budget.enforce(work).unwrap_or_else(|why| resume_unwind(Box::new(why))),
        None => work(),
    }
}
