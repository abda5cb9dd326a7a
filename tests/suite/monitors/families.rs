//! Synch functions with parameters, and families of callers.

use std::fs;

use super::compiled::assert_tidy;
use super::{BRIDGE, PHILOSOPHERS, SMOKERS, exported, faults, only};
use crate::export_code::run;
use crate::support::check;

/// Whoever leaves names itself to the one that it wakes. A guest is of no family.
const RELAY: &str = "MONITOR Relay
      VAR from : 0..3 := 0; quitter : 0..3 := 0;
      STATES free := runs = 0; taken := runs = 1;
      SYNCH take(k : 0..3) free -> taken DO from := 0; * -> * WAIT IN q OR CALL quit(k);
      SYNCH quit(k : 0..3) * -> * DO quitter := k;
      SYNCH pass(k : 0..3) taken -> free THEN WAKE ONE q DO from := k;
    END
    PROCESS Runner[i : 1..3] rests CALL take(i); runs WRITES ASSERT taken & from != i CALL pass(i); END
    PROCESS Guest rests CALL take(0); runs WRITES ASSERT taken CALL pass(0); END";

#[test]
fn each_member_calls_with_its_own_index() {
    // The sets of seats of which no two are neighbours, in a ring of five: 1 + 5 + 5.
    let may_eat = |seats: u32| {
        let eats = |seat: u32| {
            format!(
                "Philosopher[{seat}].eats = {}",
                ["FALSE", "TRUE"][(seats >> seat & 1) as usize]
            )
        };
        format!("CTLSPEC EF ({});", Vec::from_iter((0..5).map(eats)).join(" & "))
    };
    let text = PHILOSOPHERS.to_string() + &String::from_iter((0..32).map(may_eat));
    assert_eq!(faults(&check(text, &["--json", "--no-trace"])).len(), 32 - 11);
    let careless = PHILOSOPHERS.replace("WHEN has_room(seat)", "WHEN !eating[(seat + 1) mod N]");
    assert_eq!(only(&careless, "Philosopher_eats", &[])["verdict"], "fails");
}

#[test]
fn an_action_reads_the_index_of_its_caller_beside_any_number_of_others() {
    assert_eq!(faults(&check(RELAY, &["--json"])), [""; 0]);
    for (claim, verdict) in
        [("from != 3", "fails"), ("quitter != 2", "fails"), ("runs < 2", "holds")]
    {
        assert_eq!(
            only(&format!("{RELAY} INVARSPEC NAME it := {claim}"), "it", &[])["verdict"],
            verdict
        );
    }
}

#[test]
fn no_binder_captures_an_argument() {
    let text = "MONITOR Marks VAR marked : array 1..2 of boolean := FALSE; STATES any := TRUE;
          SYNCH mark(k : 1..2) * -> * WHEN exists(i in 1..2 : i != k) & forall(k in 3..3 : k = 3)
                                      DO forall(i in 1..2 : marked[i] := i = k); * -> *;
        END PROCESS Pen[i : 1..2] idle CALL mark(i); END
        CTLSPEC NAME it := AG !(marked[1] & marked[2]) & EF marked[2]";
    assert_eq!(only(text, "it", &[])["verdict"], "holds");
}

#[test]
fn faulty_calls_are_errors() {
    for (right, wrong, message) in [
        ("CALL take(i)", "CALL take", "takes one argument, but has 0"),
        ("CALL take(i)", "CALL take(i + 1)", "can be outside `0..3`"),
        ("CALL take(i)", "CALL take(from)", "only on constants"),
        ("Runner[i :", "Runner[from :", "would hide"),
        ("IN q OR", "IN q[k] OR", "has no index"),
    ] {
        let error = check(RELAY.replace(right, wrong), &["--json"]).json()["error"].clone();
        assert!(error["message"].as_str().is_some_and(|it| it.contains(message)), "{error}");
        assert!(error["line"].is_u64());
    }
    assert!(check(RELAY, &["-DRunner=2"]).errors.contains("one process for each of `1..3`"));
}

#[test]
fn the_other_forms_keep_the_verdicts() {
    for (monitor, option) in [(PHILOSOPHERS, "-DN=3"), (RELAY, "-DGuest=1"), (BRIDGE, "-DLOAD=1")] {
        assert_eq!(
            faults(&check(exported(monitor, "semaphores", &[option]), &["--json"])),
            [""; 0]
        );
    }
    assert_eq!(check(exported(PHILOSOPHERS, "smv", &["-DN=3"]), &[]).code, 0);
}

#[test]
fn a_module_has_a_handle_for_each_member() {
    const MAIN: &str = "
        fn main() {
            let table = table::Table::default();
            let second = table.philosopher(1).pick_up();
            let blocked = [0, 2, 3, 4].map(|seat| table.philosopher(seat).try_pick_up().map(|it| it.put_down()).is_err());
            assert_eq!(blocked, [true, true, false, false]);
            second.put_down();
            assert!(table.philosopher(2).try_pick_up().is_ok());

            let relay = relay::Relay::new(());
            let running = relay.runner(3).unwrap().take_();
            assert!(relay.runner(3).is_none());
            assert!(relay.runner(2).unwrap().try_take_for(std::time::Duration::ZERO).is_err());
            assert_eq!(relay.variables().quitter(), 2);
            std::thread::scope(|scope| {
                let next = scope.spawn(|| relay.runner(1).unwrap().take_().pass());
                while relay.variables().q() == 0 { std::thread::yield_now(); }
                running.pass();
                next.join().unwrap();
            });
            assert_eq!(relay.variables().from(), 3);
        }";
    let (folder, mut declarations) = (tempfile::tempdir().unwrap(), String::new());
    let folder = folder.path();
    for (name, monitor) in
        [("table", PHILOSOPHERS), ("relay", RELAY), ("smokers", SMOKERS), ("bridge", BRIDGE)]
    {
        let module = exported(monitor, "rust", &["--property=results"]);
        fs::write(folder.join(format!("{name}.rs")), module).unwrap();
        declarations += &format!("mod {name};\n");
    }
    assert_tidy(folder, &declarations);
    fs::write(folder.join("main.rs"), format!("mod table; mod relay; {MAIN}")).unwrap();
    run(folder, "rustc", "--edition 2024 main.rs");
    run(folder, folder.join("main"), "");
}
