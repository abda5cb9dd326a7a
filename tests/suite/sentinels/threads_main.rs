//! The program that `threads.rs` compiles beside the exported modules. It prints what it saw.

mod derived;
mod faulty;
mod paper;
mod print_shop;
mod shared_file;

use std::sync::atomic::{AtomicI64, Ordering::SeqCst};
use std::thread::{scope, sleep};
use std::time::Duration;

/// How many operations of a class run, and the most that ever did.
#[derive(Default)]
struct Gauge(AtomicI64, AtomicI64);

impl Gauge {
    fn around(&self, work: impl FnOnce()) {
        self.1.fetch_max(self.0.fetch_add(1, SeqCst) + 1, SeqCst);
        work();
        self.0.fetch_sub(1, SeqCst);
    }

    fn pause(&self) {
        self.around(|| sleep(Duration::from_micros(300)));
    }

    fn most(&self) -> i64 {
        self.1.load(SeqCst)
    }
}

/// Eight threads call `work` 300 times each, with numbers that differ among them.
fn crowd(work: impl Fn(i64) + Sync) {
    scope(|threads| {
        for thread in 0..8 {
            let work = &work;
            threads.spawn(move || (0..300).for_each(|round| work(thread + round)));
        }
    });
}

macro_rules! low_and_high {
    ($module:ident) => {{
        let (sentinel, low, high) = ($module::start(), Gauge::default(), Gauge::default());
        crowd(|number| match number % 3 {
            0 => sentinel.high(|| high.pause()),
            _ => sentinel.low(|| low.pause()),
        });
        (low.most(), high.most())
    }};
}

fn main() {
    for (name, (low, high)) in [("paper", low_and_high!(paper)), ("derived", low_and_high!(derived))] {
        println!("{name}: {low} low, {high} high");
    }
    if low_and_high!(faulty).1 > 1 {
        println!("faulty: high operations overlap");
    }

    let (file, readers, writers) = (shared_file::start(), Gauge::default(), Gauge::default());
    let clashes = AtomicI64::new(0);
    let beside = |others: &Gauge| {
        sleep(Duration::from_micros(300));
        clashes.fetch_add(others.0.load(SeqCst), SeqCst);
    };
    crowd(|number| match number % 8 {
        0 => file.write(|| writers.around(|| beside(&readers))),
        _ => file.read(|| readers.around(|| beside(&writers))),
    });
    let (has_crowd, writers) = (readers.most() > 2, writers.most());
    println!("shared_file: more readers than clients: {has_crowd}, {writers} writer, {clashes:?} clashes");

    // A separate load and store lose pages unless the jobs exclude each other.
    let (shop, jobs, pages) = (print_shop::start(), Gauge::default(), AtomicI64::new(0));
    crowd(|number| {
        let size = number % 3 + 1;
        shop.job(size, || jobs.around(|| pages.store(pages.load(SeqCst) + 3 * size, SeqCst)));
    });
    println!("print_shop: {} job, {pages:?} pages", jobs.most());

    let sentinel = paper::start();
    assert!(scope(|threads| threads.spawn(|| sentinel.high(|| panic!())).join().is_err()));
    println!("after a panic: {}", sentinel.high(|| 7));
}
