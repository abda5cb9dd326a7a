//! Variables that are only loaded and stored, one at a time. A member that waits polls them.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::SeqCst;
use std::thread::yield_now;
use std::time::Duration;

/// It has two cache lines to itself, since processors fetch them in pairs.
#[repr(align(128))]
struct Register(AtomicI64);

/// The registers, and a member's private variables before and after an arc.
pub struct Step<'a> {
    registers: &'a [Register],
    /// What the arc has loaded, so that a test that names a variable twice sees one value.
    loaded: RefCell<Vec<(usize, i64)>>,
    before: State,
    after: State,
}

impl Step<'_> {
    #[inline]
    pub fn load_cell<const D: usize>(&self, column: Column<D>, indices: [i64; D]) -> i64 {
        let (place, mut loaded) = (column.offset(indices), self.loaded.borrow_mut());
        let known = loaded.iter().find(|&&(other, _)| other == place).map(|&(_, value)| value);
        known.unwrap_or_else(|| {
            let value = self.registers[place].0.load(SeqCst).wrapping_add(column.least);
            loaded.push((place, value));
            value
        })
    }

    /// To store back what was loaded would undo another member's write.
    #[inline]
    pub fn store_cell<const D: usize>(&mut self, column: Column<D>, indices: [i64; D], value: i64) {
        let place = column.offset(indices);
        if !self.loaded.get_mut().contains(&(place, value)) {
            self.registers[place].0.store(value.wrapping_sub(column.least), SeqCst);
        }
    }

    #[inline]
    pub fn commit(&mut self) {
        self.before = self.after;
        self.loaded.get_mut().clear();
    }
}

/// One member's access to the variables.
pub struct Link {
    registers: Arc<Vec<Register>>,
    private: State,
    /// The room for a step's loads, which is kept from step to step.
    room: Vec<(usize, i64)>,
}

impl Link {
    pub fn start(assign: fn(&mut Step)) -> Link {
        let blank = || Register(AtomicI64::new(0));
        let registers = Arc::new(std::iter::repeat_with(blank).take(REGISTERS).collect());
        let mut link = Link { registers, private: State::BLANK, room: Vec::new() };
        let mut step = link.snapshot();
        assign(&mut step);
        link.private = step.after;
        link
    }

    fn for_next_member(&mut self) -> Link {
        Link { registers: Arc::clone(&self.registers), private: self.private, room: Vec::new() }
    }

    #[inline]
    fn snapshot(&self) -> Step<'_> {
        let (before, after) = (self.private, self.private);
        Step { registers: &self.registers, loaded: RefCell::default(), before, after }
    }

    /// Takes the arcs of the walk while they are enabled.
    #[inline(always)]
    fn take_arcs(&mut self, walk: &mut Walk) -> Progress {
        let loaded = RefCell::new(std::mem::take(&mut self.room));
        let mut step = Step { loaded, ..self.snapshot() };
        let progress = walk.run(&mut step);
        step.commit();
        (self.private, self.room) = (step.after, step.loaded.into_inner());
        progress
    }

    /// A store wakes nobody, so a member can only let others run.
    fn sleep(&self, _walk: Walk, _longest: Option<Duration>) {
        yield_now();
    }
}
