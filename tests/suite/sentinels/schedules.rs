//! Exported sentinels in every schedule that `loom` finds.

#[allow(unsafe_code)]
#[path = "generated/catalog.rs"]
mod catalog;
#[path = "generated/detached.rs"]
mod detached;

use super::access::CATALOG;
use super::{LOW_HIGH, edited, output};
use crate::export_code::assert_current;
use crate::monitors::platform::{Room, Tally, in_parallel, ported, some_schedule_breaks};

#[test]
fn the_explored_sentinels_are_current() {
    let detached = edited(LOW_HIGH, "      EXECUTE highq", "      DETACH EXECUTE highq");
    for (name, design, size) in [
        ("catalog", output(&["synth", "-", "-DN=1"], CATALOG), "-DN=1"),
        ("detached", detached, "-DN=2"),
    ] {
        let fresh = ported(&output(&["export", "-", "--to", "rust", size], &design));
        assert_current(&format!("tests/suite/sentinels/generated/{name}.rs"), &fresh);
    }
}

#[test]
fn no_schedule_breaks_the_catalog() {
    type Catalog = catalog::Sentinel<Tally>;
    assert!(!some_schedule_breaks(|| {
        let read = |catalog: &Catalog| _ = catalog.enter_lookup().read();
        let write = |catalog: &Catalog| catalog.enter_update().write();
        let catalog = in_parallel(catalog::start(Tally::default()), &[write, read, write]);
        catalog.try_enter_update().is_some_and(|tally| tally.read() == 2)
    }));
}

#[test]
fn some_schedule_breaks_a_sentinel_that_detaches_what_it_should_await() {
    assert!(some_schedule_breaks(|| {
        let write = |(sentinel, room): &(detached::Sentinel, Room)| sentinel.high(|| room.visit());
        in_parallel((detached::start(), Room::default()), &[write, write]).1.was_exclusive()
    }));
}
