//! Counts the work of an engine, and stops it at the end of its effort or its budget.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::Result;
use crate::budget::{Budget, OverBudget, POLL_INTERVAL};

/// Asking the system for the memory in use takes a while, so only one poll in so many does.
const POLLS_PER_MEMORY_CHECK: u64 = 16;

/// Its copies count together.
#[derive(Clone)]
pub struct Meter(Rc<Counts>);

struct Counts {
    steps: Cell<u64>,
    limit: Cell<u64>,
    budget: RefCell<Budget>,
}

impl Meter {
    pub fn new(budget: &Budget) -> Meter {
        let budget = RefCell::new(budget.clone());
        Meter(Rc::new(Counts { steps: Cell::new(0), limit: Cell::new(u64::MAX), budget }))
    }

    /// The work so far, in steps of about a tenth of a microsecond.
    pub fn steps(&self) -> u64 {
        self.0.steps.get()
    }

    /// Counts work that is done, and may wait for a core.
    pub fn spend(&self, steps: u64) -> Result<()> {
        let before = self.0.steps.replace(self.steps() + steps);
        for poll in before / POLL_INTERVAL..self.steps() / POLL_INTERVAL {
            let budget = self.0.budget.borrow();
            budget.poll()?;
            if poll.is_multiple_of(POLLS_PER_MEMORY_CHECK) && budget.bytes_until(100) == 0 {
                return Err(OverBudget::Memory);
            }
        }
        if self.steps() > self.0.limit.get() { Err(OverBudget::Abandoned) } else { Ok(()) }
    }

    /// Reports that the work is getting somewhere, which keeps up its share of the cores.
    pub fn note_progress(&self) {
        self.0.budget.borrow().note_progress();
    }

    pub fn memory_cap(&self) -> usize {
        self.0.budget.borrow().memory_cap()
    }

    /// Runs `work` under another budget.
    pub fn under<T>(&self, budget: &Budget, work: impl FnOnce() -> T) -> T {
        let outer = self.0.budget.replace(budget.clone());
        let result = work();
        self.0.budget.replace(outer);
        result
    }

    /// Runs `work`, which has limits of its own, to its end even if the present effort runs out.
    pub fn unhurried<T>(&self, work: impl FnOnce() -> T) -> T {
        let outer = self.0.limit.replace(u64::MAX);
        let result = work();
        self.0.limit.set(outer);
        result
    }

    /// Runs `work`, or gives it up with `None` after about `steps`.
    pub fn within<T>(&self, steps: u64, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        let (outer, limit) = (self.0.limit.get(), self.steps().saturating_add(steps));
        self.0.limit.set(limit.min(outer));
        let result = work();
        self.0.limit.set(outer);
        match result {
            Err(OverBudget::Abandoned) if limit < outer && self.steps() > limit => Ok(None),
            result => result.map(Some),
        }
    }
}
