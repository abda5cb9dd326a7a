//! Monitors: proofs for any number of processes, concrete runs, and the form on semaphores.

mod access;
mod advice;
pub mod compiled;
mod crowds;
mod derived;
mod errors;
mod exact;
mod families;
mod giving_up;
mod own_counters;
pub mod platform;
mod random;
mod schedules;
mod threads;

use serde_json::Value as Json;

use crate::support::{Outcome, check, synskel};

const READERS_FIRST: &str = include_str!("../../../models/monitors/readers_first.skel");
const WRITERS_FIRST: &str = include_str!("../../../models/monitors/writers_first.skel");
const BUFFER: &str = include_str!("../../../models/monitors/bounded_buffer.skel");
const CACHE: &str = include_str!("../../../models/monitors/cache.skel");
const POOL: &str = include_str!("../../../models/monitors/pool.skel");
const RENDEZVOUS: &str = include_str!("../../../models/monitors/rendezvous.skel");
const EARLY_WAKE: &str = include_str!("../../../models/monitors/early_wake.skel");
const NEVER_WAKES: &str = include_str!("../../../models/monitors/never_wakes.skel");
const BRIDGE: &str = include_str!("../../../models/monitors/one_lane_bridge.skel");
const BARBER: &str = include_str!("../../../models/monitors/sleeping_barber.skel");
const SAVAGES: &str = include_str!("../../../models/monitors/dining_savages.skel");
const CHILD_CARE: &str = include_str!("../../../models/monitors/child_care.skel");
const BUS: &str = include_str!("../../../models/monitors/senate_bus.skel");
const WATER: &str = include_str!("../../../models/monitors/water.skel");
const SMOKERS: &str = include_str!("../../../models/monitors/smokers.skel");
const PHILOSOPHERS: &str = include_str!("../../../models/monitors/philosophers.skel");

/// The names of the properties that do not hold, each with its verdict.
fn faults(outcome: &Outcome) -> Vec<String> {
    let properties =
        outcome.json()["properties"].as_array().unwrap_or_else(|| panic!("{outcome:?}")).clone();
    let described = |one: &Json| {
        format!("{} {}", one["name"].as_str().unwrap_or("?"), one["verdict"].as_str().unwrap())
    };
    properties.iter().filter(|one| one["verdict"] != "holds").map(described).collect()
}

fn only(monitor: &str, property: &str, options: &[&str]) -> Json {
    check(monitor, &[&["--json", "--property", property], options].concat()).json()["properties"][0]
        .clone()
}

fn last_state(property: &Json) -> Json {
    let mut state = property["trace"]["states"].as_array().unwrap().last().unwrap().clone();
    state.as_object_mut().unwrap().remove("#meta");
    state
}

fn exported(monitor: &str, language: &str, options: &[&str]) -> String {
    let outcome = synskel(&[&["export", "-", "--to", language], options].concat(), monitor);
    assert_eq!(outcome.code, 0, "{}", outcome.errors);
    outcome.output
}

#[test]
fn the_classic_monitors_hold_for_any_number_and_on_semaphores() {
    for monitor in [READERS_FIRST, WRITERS_FIRST, BUFFER, POOL, RENDEZVOUS] {
        assert_eq!(faults(&check(monitor, &["--json"])), [""; 0]);
        assert_eq!(faults(&check(exported(monitor, "semaphores", &[]), &["--json"])), [""; 0]);
    }
}

#[test]
fn the_textbook_problems_hold_without_a_warning() {
    for monitor in [BRIDGE, BARBER, SAVAGES, CHILD_CARE, BUS, WATER, SMOKERS, PHILOSOPHERS] {
        let outcome = check(monitor, &["--json"]);
        assert_eq!((faults(&outcome), outcome.warning_codes()), (vec![], vec![]), "{monitor}");
    }
}

#[test]
fn the_form_on_semaphores_says_where_a_verdict_may_differ() {
    let monitor = format!("{READERS_FIRST}CTLSPEC NAME soon := EX reading;");
    assert!(exported(&monitor, "semaphores", &[]).contains("-- WARNING: `soon` is left out"));
    let numbered = exported(&monitor, "semaphores", &["-DReader=1", "-DWriter=1"]);
    assert!(numbered.contains("-- WARNING: `soon` counts steps"));
}

#[test]
fn a_writer_woken_early_meets_a_reader() {
    let failed = only(EARLY_WAKE, "Writer_writes", &[]);
    let places: Vec<_> = last_state(&failed).as_object().unwrap().values().cloned().collect();
    assert!(places.contains(&"reads".into()) && places.contains(&"writes".into()), "{places:?}");
    // It takes a reader that leaves and one that stays.
    assert_eq!(
        only(EARLY_WAKE, "Writer_writes", &["-DReader=1", "-DWriter=1"])["verdict"],
        "holds"
    );
    insta::assert_snapshot!(
        check(EARLY_WAKE, &["--threads=1", "--property=Writer_writes"]).transcript()
    );
}

#[test]
fn without_waking_all_end_up_waiting() {
    assert_eq!(faults(&check(NEVER_WAKES, &["--json"])), ["deadlock_free fails"]);
    let stuck = last_state(&only(NEVER_WAKES, "deadlock_free", &[]));
    assert!(
        stuck.as_object().unwrap().values().all(|place| place == "readers" || place == "writers")
    );
    assert_eq!(
        faults(&check(exported(NEVER_WAKES, "semaphores", &[]), &["--json"])),
        ["deadlock_free fails"]
    );
}

#[test]
fn a_fault_that_needs_many_processes_is_found() {
    let overfull = POOL
        .replace("available := uses < K", "available := uses <= K")
        .replace("uses = K", "uses = K + 1");
    for (size, shown) in [(3, "Client[4]"), (40, "uses")] {
        let failed = only(&overfull, "Client_uses_bound", &[&format!("-DK={size}")]);
        assert!(failed["trace"]["vars"].as_array().unwrap().contains(&shown.into()), "{failed}");
        assert_eq!(failed["trace"]["states"].as_array().unwrap().len(), size + 2);
    }
}

/// `inside` follows a section exactly, which counting to two cannot see.
const TURNSTILE: &str = "MONITOR Turnstile
    VAR inside : 0..3 := 0;
    STATES any := TRUE;
    SYNCH enter * -> * WHEN inside < 3 DO inside := inside + 1; * -> * WAIT IN queue;
    SYNCH leave * -> * DO inside := inside - 1 THEN RETRY ONE queue;
    END
    PROCESS Guest away CALL enter; visits CALL leave; END";

#[test]
fn counting_is_refined_until_a_spurious_fault_is_gone() {
    assert_eq!(faults(&check(TURNSTILE, &["--json"])), [""; 0]);
}

#[test]
fn a_real_fault_comes_with_a_run_of_members() {
    let error = check(TURNSTILE.replace("inside < 3", "TRUE"), &["--json"]).json()["error"].clone();
    assert!(error["trace"]["vars"].as_array().unwrap().contains(&"Guest[4]".into()), "{error}");
}

#[test]
fn what_counting_cannot_tell_is_unknown() {
    let parity = "MONITOR Parity
        VAR odd : boolean := FALSE;
        STATES any := TRUE;
        SYNCH flip * -> * DO odd := !odd;
        END
        PROCESS Guest away CALL flip; visits CALL flip; END
        INVARSPEC NAME even_when_empty := visits = 0 -> !odd";
    let outcome = check(parity, &["--json"]);
    assert_eq!((outcome.code, faults(&outcome)), (3, vec!["even_when_empty unknown".to_string()]));
}

#[test]
fn temporal_properties_need_numbers() {
    let fair = |monitor: &str| {
        monitor.replace("PROCESS", "FAIR PROCESS")
            + "LTLSPEC NAME writes_again := G F Writer[1].writes"
    };
    assert!(
        only(&fair(WRITERS_FIRST), "writes_again", &[])["reason"]
            .as_str()
            .unwrap()
            .contains("-D Reader=2")
    );
    for (monitor, verdict) in [(WRITERS_FIRST, "holds"), (READERS_FIRST, "fails")] {
        assert_eq!(
            only(&fair(monitor), "writes_again", &["-DReader=2", "-DWriter=2"])["verdict"],
            verdict
        );
    }
}

#[test]
fn either_takes_any_branch_and_try_the_first() {
    let overtaken =
        "CTLSPEC NAME overtaken := EF (writing & readers > 0 & writers > 0 & EX EX EX reading)";
    for (monitor, verdict) in [(READERS_FIRST, "holds"), (WRITERS_FIRST, "fails")] {
        assert_eq!(
            only(&(monitor.to_string() + overtaken), "overtaken", &["-DReader=1", "-DWriter=2"])["verdict"],
            verdict
        );
    }
}

#[test]
fn retries_go_in_the_order_of_their_actions() {
    let monitor = |order: &str| {
        format!(
            "MONITOR Door
             VAR open : boolean := FALSE;
             STATES any := TRUE;
             SYNCH enter_front * -> * WHEN open DO open := FALSE; * -> * WAIT IN front;
             SYNCH enter_back  * -> * WHEN open DO open := FALSE; * -> * WAIT IN back;
             SYNCH unlock * -> * WHEN front > 0 & back > 0 DO open := TRUE THEN {order}; * -> *;
             SYNCH pass * -> *;
             END
             PROCESS Guest away CALL enter_front; invited CALL pass; END
             PROCESS Thief lurks CALL enter_back; intrudes CALL pass; END
             PROCESS Host waits CALL unlock; END
             INVARSPEC NAME safe := intrudes = 0"
        )
    };
    assert_eq!(
        only(&monitor("RETRY ONE front AND RETRY ALL back"), "safe", &[])["verdict"],
        "holds"
    );
    assert_eq!(
        only(&monitor("RETRY ALL back AND RETRY ONE front"), "safe", &[])["verdict"],
        "fails"
    );
}

#[test]
fn a_conditional_must_lead_where_it_says() {
    let wrong = READERS_FIRST
        .replace("reading -> reading WHEN reads > 1", "reading -> reading WHEN reads > 0");
    assert_eq!(only(&wrong, "results", &[])["verdict"], "fails");
}

#[test]
fn a_barrier_for_three_does_not_serve_any_number() {
    let open = RENDEZVOUS.replace("Worker[N]", "Worker");
    assert_eq!(only(&open, "deadlock_free", &[])["verdict"], "fails");
    assert_eq!(only(&open, "in_step", &[])["verdict"], "fails");
}
