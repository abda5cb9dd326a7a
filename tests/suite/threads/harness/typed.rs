//! The interface in which each state is a type, on real threads.

mod cache;
mod polled;
mod shop;
mod timed;
mod wide;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Barrier;
use std::thread::scope;
use std::time::{Duration, Instant};

const BRIEF: Duration = Duration::from_millis(20);
const LONG: Duration = Duration::from_secs(60);

/// Every thread adds to a plain counter, and every tenth section panics.
macro_rules! counts_through_panics {
    ($test:ident, $module:ident) => {
        #[test]
        fn $test() {
            let mut handles = $module::Handles::new(0_usize).p;
            scope(|threads| {
                for handle in &mut handles {
                    threads.spawn(move || {
                        for entry in 0..2000 {
                            let section = AssertUnwindSafe(|| {
                                let mut data = handle.lock();
                                *data += 1;
                                if entry % 10 == 0 {
                                    std::panic::resume_unwind(Box::new(()));
                                }
                            });
                            assert_eq!(catch_unwind(section).is_err(), entry % 10 == 0);
                        }
                    });
                }
            });
            let expected = 2000 * handles.len();
            assert_eq!(*handles[0].lock(), expected);
        }
    };
}

counts_through_panics!(a_word_survives_panics, timed);
counts_through_panics!(a_mutex_survives_panics, wide);
counts_through_panics!(registers_survive_panics, polled);

/// Whoever has given up must not hold back the others, whatever the turn.
macro_rules! gives_up {
    ($test:ident, $module:ident) => {
        #[test]
        fn $test() {
            let [mut first, mut second, mut third, _] = $module::Handles::new(5).p;
            for _ in 0..4 {
                let held = first.try_lock().unwrap();
                assert!(second.try_lock().is_none());
                let start = Instant::now();
                assert!(third.try_lock_for(BRIEF).is_none());
                assert!(second.try_lock_until(start + 2 * BRIEF).is_none());
                assert!(start.elapsed() >= 2 * BRIEF);
                drop(held);
            }
            let held = first.lock();
            scope(|threads| {
                threads.spawn(|| assert_eq!(second.try_lock_for(LONG).as_deref(), Some(&5)));
                std::thread::sleep(BRIEF);
                drop(held);
            });
        }
    };
}

gives_up!(a_word_gives_up, timed);
gives_up!(a_mutex_gives_up, wide);

#[test]
fn a_failed_attempt_gives_its_state_back() {
    let [mut first, mut second, ..] = timed::Handles::new(()).p;
    let held = first.lock();
    let trying = second.enter_trying().try_lock().unwrap_err();
    held.enter_idle();
    assert!(first.try_lock().is_none(), "it is the turn of the one that waits");
    assert_eq!(trying.try_lock().unwrap().index(), 2_u8);
}

#[test]
#[should_panic = "one of its states was leaked"]
fn a_forgotten_guard_keeps_the_lock() {
    let [mut first, mut second, ..] = timed::Handles::new(()).p;
    std::mem::forget(first.lock());
    assert!(second.try_lock().is_none());
    drop(first.lock());
}

#[test]
fn readers_share_and_writers_do_not() {
    let [mut writer, mut readers @ ..] = cache::Handles::new(1).thread;
    *writer.write() = 2;
    let inside = &Barrier::new(4);
    scope(|threads| {
        for reader in &mut readers {
            threads.spawn(move || {
                let data = reader.read();
                inside.wait();
                inside.wait();
                assert_eq!(*data, 2);
            });
        }
        inside.wait();
        assert!(writer.try_write().is_none());
        inside.wait();
    });
    let _writing = writer.try_write().unwrap();
    assert!(readers[0].try_read().is_none());
}

#[test]
fn arguments_reach_the_variables() {
    let shop::Handles { customer: [mut first, second], mut owner } = shop::Handles::new();
    assert_eq!((first.tip(), second.tip(), owner.variables().balance()), (1_u8, 2_u8, -7_i32));
    first.order(shop::Size::Large, 300_u16);
    assert!(first.try_order_any(1) && !first.try_order(shop::Size::Small, 1));
    let variables = owner.variables();
    assert_eq!((variables.orders_length(), variables.orders_count(1)), (2, 300));
    assert_eq!([1, 2].map(|at| variables.orders_size(at)), [shop::Size::Large, shop::Size::Small]);
    owner.pack();
    assert_eq!((owner.variables().balance(), owner.variables().orders_count(1)), (300, 1));
    assert!(!owner.try_restock(2) && owner.try_restock_any());
    assert_eq!(owner.variables().shelf(1), 9);
}

#[test]
fn the_guards_choose_the_state() {
    let shop::Handles { customer: [mut customer, _], mut owner } = shop::Handles::new();
    assert!(matches!(customer.pass_asking(5), shop::CustomerAfterAsking::Refused(it) if it.tip() == 5));
    assert_eq!(customer.tip(), 0, "the way out has its assignment");
    owner.toggle();
    assert!(matches!(customer.enter_asking(2).proceed(), shop::CustomerAfterAsking::Served(_)));
    assert_eq!(owner.variables().customer_tip(1), 2);
}

#[test]
fn an_argument_outside_its_set_panics_and_changes_nothing() {
    let shop::Handles { customer: [mut customer, _], mut owner } = shop::Handles::new();
    assert!(catch_unwind(AssertUnwindSafe(|| drop(customer.enter_asking(1)))).is_err());
    assert!(catch_unwind(AssertUnwindSafe(|| customer.order(shop::Size::Small, 2))).is_err());
    assert!(catch_unwind(AssertUnwindSafe(|| owner.restock(3))).is_err());
    assert_eq!((customer.tip(), customer.variables().orders_length()), (1, 0));
}

#[test]
#[should_panic = "the index 3 is outside 1..=2"]
fn an_index_outside_its_array_panics() {
    shop::Handles::new().owner.variables().shelf(3);
}

#[test]
fn the_data_is_dropped_with_the_last_handle() {
    let data = std::sync::Arc::new(());
    let [first, rest @ ..] = timed::Handles::new(data.clone()).p;
    drop(rest);
    assert_eq!(std::sync::Arc::strong_count(&data), 2);
    drop(first);
    assert_eq!(std::sync::Arc::strong_count(&data), 1);
}
