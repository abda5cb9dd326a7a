//! Exported monitors keep their promises under eight real threads.

#[path = "generated/buffer.rs"]
mod buffer;
#[path = "generated/table.rs"]
mod table;

use std::sync::atomic::{AtomicI64, Ordering::SeqCst};
use std::thread::{scope, yield_now};

use super::{BUFFER, READERS_FIRST, exported};
use crate::export_code::assert_current;

const ROUNDS: i64 = 2000;

#[test]
fn the_checked_in_monitors_are_current() {
    for (name, monitor) in [("table", READERS_FIRST), ("buffer", BUFFER)] {
        assert_current(
            &format!("tests/suite/monitors/generated/{name}.rs"),
            &exported(monitor, "rust", &[]),
        );
    }
}

/// Stays in a section for a moment, counted in `inside`, and gives what `look` sees meanwhile.
fn visit<T>(inside: &AtomicI64, look: impl FnOnce() -> T) -> T {
    inside.fetch_add(1, SeqCst);
    yield_now();
    let seen = look();
    inside.fetch_sub(1, SeqCst);
    seen
}

#[test]
fn writers_are_alone_and_readers_are_not() {
    let (table, [reading, writing, most_readers, clashes]) =
        (table::Table::default(), <[AtomicI64; 4]>::default());
    let read = || {
        let mut reader = table.reader();
        for _ in 0..ROUNDS {
            let inside = reader.start_read();
            let (readers, writers) =
                visit(&reading, || (reading.load(SeqCst), writing.load(SeqCst)));
            reader = inside.end_read();
            most_readers.fetch_max(readers, SeqCst);
            clashes.fetch_add(writers, SeqCst);
        }
    };
    let write = || {
        let mut writer = table.writer();
        for _ in 0..ROUNDS {
            let inside = writer.start_write();
            clashes.fetch_add(
                visit(&writing, || reading.load(SeqCst) + writing.load(SeqCst) - 1),
                SeqCst,
            );
            writer = inside.end_write();
        }
    };
    scope(|threads| (0..4).for_each(|_| _ = (threads.spawn(read), threads.spawn(write))));
    assert_eq!(clashes.into_inner(), 0);
    assert!(most_readers.into_inner() > 1);
}

#[test]
fn the_buffer_neither_overflows_nor_runs_dry() {
    let (buffer, items, misses) = (buffer::Buffer::default(), AtomicI64::new(0), AtomicI64::new(0));
    let change = |by: i64| {
        let now = items.fetch_add(by, SeqCst) + by;
        misses.fetch_add(i64::from(!(0..=4).contains(&now)), SeqCst);
    };
    let produce = || {
        (0..ROUNDS).fold(buffer.producer(), |producer, _| {
            let filling = producer.reserve();
            change(1);
            filling.publish()
        })
    };
    let consume = || {
        (0..ROUNDS).fold(buffer.consumer(), |consumer, _| {
            let draining = consumer.claim();
            change(-1);
            draining.release()
        })
    };
    scope(|threads| (0..4).for_each(|_| _ = (threads.spawn(produce), threads.spawn(consume))));
    assert_eq!((misses.into_inner(), items.into_inner()), (0, 0));
}
