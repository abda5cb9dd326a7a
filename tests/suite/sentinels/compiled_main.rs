//! The tests that `compiled.rs` compiles beside the exported modules.

mod catalog;
mod desk;
mod paper;
mod small_desk;
mod store;

use std::thread::{scope, yield_now};

fn until(holds: impl Fn() -> bool) {
    while !holds() {
        yield_now();
    }
}

#[test]
fn a_panic_ends_the_operation() {
    let catalog = catalog::start(vec![1]);
    scope(|threads| {
        let worker = threads.spawn(|| {
            let mut data = catalog.enter_update();
            data.push(2);
            until(|| catalog.variables().lookup_queue_length() == 1);
            panic!("inside");
        });
        until(|| catalog.variables().update_active() == 1);
        assert_eq!(*catalog.enter_lookup(), [1, 2]);
        assert!(worker.join().is_err());
    });
}

#[test]
fn an_attempt_that_fails_leaves_no_request() {
    let sentinel = paper::start();
    let high = sentinel.enter_high();
    assert!(sentinel.try_enter_high().is_none() && sentinel.try_enter_low().is_none());
    assert_eq!((sentinel.variables().highq_length(), sentinel.variables().lowq_length()), (0, 0));
    drop(high);
    let lows = [(); 3].map(|()| sentinel.try_enter_low());
    assert_eq!(lows.each_ref().map(Option::is_some), [true, true, false]);
    assert_eq!(sentinel.variables().inuse(), 2_u8);
}

#[test]
fn changes_see_the_parameters_of_their_own_operation() {
    let store = store::start();
    let large = store.enter_put(2_u8, -1_i8);
    scope(|threads| {
        let second = threads.spawn(|| store.put(2, 0, || store.variables().last()));
        until(|| store.variables().q_length() == 1);
        assert_eq!(store.variables().used(), 2);
        drop(large);
        assert_eq!(second.join().unwrap(), -1);
    });
    assert_eq!((store.variables().used(), store.variables().last()), (0, 0));
}

#[test]
fn a_request_keeps_its_parameters_wherever_it_is_in_the_queue() {
    for sizes in [[2, 2], [2, 1]] {
        let store = store::start();
        let put = |size, mark| {
            store.put(size, mark, || assert_eq!(i64::from(store.variables().latest()), mark))
        };
        let first = store.enter_put(2, 0);
        scope(|threads| {
            threads.spawn(|| put(sizes[0], -1));
            until(|| store.variables().q_length() == 1);
            let second = threads.spawn(|| put(sizes[1], 0));
            until(|| {
                if sizes[1] == 1 { second.is_finished() } else { store.variables().q_length() == 2 }
            });
            drop(first);
        });
    }
}

#[test]
fn only_a_proof_for_any_number_admits_more_than_the_stated_clients() {
    let (desk, small) = (desk::start(), small_desk::start());
    let askers = Vec::from_iter((0..1000).map_while(|_| desk.try_enter_ask(desk::Topic::Rent)));
    assert_eq!((askers.len(), desk.variables().asking()), (1000, u8::MAX));
    let askers = (0..1000).map_while(|_| small.try_enter_ask(small_desk::Topic::Rent));
    assert_eq!(Vec::from_iter(askers).len(), 2);
}

macro_rules! in_order_of_arrival {
    ($module:ident) => {{
        let desk = $module::start();
        let first = desk.enter_ask($module::Topic::Rent);
        scope(|threads| {
            let teller = threads.spawn(|| desk.tell(true, || desk.variables().taxed()));
            until(|| desk.variables().q_length() == 1);
            assert!(desk.try_enter_ask($module::Topic::Tax).is_none());
            let asker = threads.spawn(|| desk.ask($module::Topic::Tax, || desk.variables().noisy()));
            until(|| desk.variables().q_length() == 2);
            drop(first);
            assert_eq!((teller.join().unwrap(), asker.join().unwrap()), (false, true));
        });
        assert!(desk.variables().taxed() && desk.try_enter_tell(false).is_some());
    }};
}

#[test]
fn a_shared_queue_keeps_the_order_and_the_parameters_of_its_requests() {
    in_order_of_arrival!(desk);
    in_order_of_arrival!(small_desk);
}

#[test]
#[should_panic = "`size` is outside 1..2"]
fn a_parameter_outside_its_range_panics() {
    drop(store::start().enter_put(3, 0));
}

#[test]
fn eight_threads_lose_no_write() {
    let catalog = catalog::start([0, 0]);
    let work = || {
        for _ in 0..500 {
            let mut pair = catalog.try_enter_update().unwrap_or_else(|| catalog.enter_update());
            pair[0] += 1;
            yield_now();
            pair[1] += 1;
            drop(pair);
            let pair = catalog.enter_lookup();
            assert_eq!(pair[0], pair[1]);
        }
    };
    scope(|threads| (0..8).for_each(|_| _ = threads.spawn(work)));
    assert_eq!(*catalog.enter_lookup(), [4000; 2]);
}
