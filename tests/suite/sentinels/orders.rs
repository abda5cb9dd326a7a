//! Sentinels for the orders that `SCHEDULING` states, and the runs that come with conflicts.

use serde_json::{Value as Json, json};

use super::{edited, failing};
use crate::support::{check, synskel};

const ONE_SLOT: &str = include_str!("../../../specs/one_slot.skel");
const ARRIVAL_ORDER: &str = include_str!("../../../specs/arrival_order.skel");
const ROLLER_COASTER: &str = include_str!("../../../specs/roller_coaster.skel");
const SUSHI_BAR: &str = include_str!("../../../specs/sushi_bar.skel");
const BABOONS: &str = include_str!("../../../specs/baboons.skel");

fn synthesized(synchronizer: &str, options: &[&str], code: i32) -> Json {
    let outcome = synskel(&[&["synth", "-", "--json"], options].concat(), synchronizer);
    assert_eq!(outcome.code, code, "{synchronizer}\n{outcome:?}");
    outcome.json()
}

/// The file with its sentinel. That must have the properties `also`, which `synth` was not told of.
fn solved(synchronizer: &str, options: &[&str], also: &[&str]) -> String {
    let found = synthesized(synchronizer, options, 0);
    assert_eq!(found["warnings"], json!([]));
    let program = found["program"].as_str().unwrap().to_string();
    let (mut text, mut arguments) = (program.clone(), vec!["--json".to_string()]);
    for (number, formula) in also.iter().enumerate() {
        text += &format!("\nCTLSPEC NAME also_{number} := {formula};");
        arguments.push(format!("--property=also_{number}"));
    }
    let outcome = check(&text, &Vec::from_iter(arguments.iter().map(String::as_str)));
    assert_eq!(failing(&outcome), [""; 0], "{text}");
    program
}

/// Two classes, with the generic names `x` and `y`.
fn pair(clients: usize, statements: &str) -> String {
    format!(
        "SYNCHRONIZER pair CLASSES a[{clients}], b[{clients}]; OPERATIONS x : a, y : b;
         {statements} END"
    )
}

#[test]
fn once_after_holds_nothing_back_afterwards() {
    for order in ["Start(b) ONLYAFTER Term(a)", "G (Start(b) -> O Term(a))"] {
        let also = ["EF (Active(a) = 2 & Active(b) = 2)", "!E [!Exec(a) U Exec(b)]"];
        solved(&pair(2, &format!("SCHEDULING {order};")), &[], &also);
    }
}

#[test]
fn deposits_and_removals_alternate() {
    let also = ["AG Active(put) + Active(get) <= 1", "AG EF Exec(put)", "AG EF Exec(get)"];
    solved(ONE_SLOT, &["-DN=2"], &also);
}

#[test]
fn first_come_first_served_shares_a_queue() {
    let program = solved(ARRIVAL_ORDER, &["-DN=1"], &["AG EF Exec(read)", "AG EF Exec(write)"]);
    assert!(program.contains("read | write"), "{program}");
}

/// With a queue for each class, these priorities would block two requests that both come first.
#[test]
fn places_that_are_compared_across_classes_are_those_in_one_queue() {
    let statements = "EXCLUSION a EXCLUDES b; SCHEDULING G (Req(x) -> F Start(x));
        STRICT PRIORITY x > y WHEN Place(x) < Place(y);
        STRICT PRIORITY y > x WHEN Place(y) < Place(x);";
    for statements in [statements.to_string(), statements.replace(") < ", ") <= ")] {
        let program = solved(&pair(1, &statements), &[], &["AG EF Exec(a)", "AG EF Exec(b)"]);
        assert!(program.contains("a | b"), "{program}");
    }
}

#[test]
fn what_a_shared_queue_can_meet_is_no_conflict() {
    let second =
        "CONSTRAINT Start(x) ONLYIF Place(x) = 2; CONSTRAINT Start(y) ONLYIF Place(y) = 2;";
    let sentinel = " SENTINEL QUEUES q : a | b;
        WHILE TRUE DO WAIT UNTIL LENGTH(q) = 2; DETACH EXECUTE q[2]; END END";
    assert_eq!(failing(&check(pair(1, second) + sentinel, &["--json"])), [""; 0]);
    let outcome = synskel(&["synth", "-", "--json"], pair(1, second));
    assert!(matches!(outcome.code, 0 | 3), "{outcome:?}");
}

#[test]
fn modes_of_a_lock_are_compared_while_the_sentinel_is_written() {
    let lock = "SYNCHRONIZER modes CLASSES lock[2](mode : {shared, alone});
        OPERATIONS a : lock, b : lock; SCHEDULING G (Exec(a) & Exec(b) -> a.mode = shared); END";
    let program = solved(lock, &[], &["EF Active(lock) = 2"]);
    assert!(
        !program.contains("alone = shared") && !program.contains("shared = shared"),
        "{program}"
    );
}

#[test]
fn an_order_may_test_the_resource_and_what_runs() {
    let also = ["AG EF Exec(ride)", "AG !(Exec(board) & Exec(leave))", "EF Active(leave) = 2"];
    solved(ROLLER_COASTER, &["-DN=2"], &also);
    let also = ["AG EF Active(eat) = 2", "AG Active(eat) <= 2"];
    solved(SUSHI_BAR, &["-DN=3", "-DSEATS=2"], &also);
}

#[test]
fn running_operations_are_counted_by_their_parameters() {
    let also = ["AG !(Exec(a) & Exec(b) & a.heading != b.heading)", "EF Active(cross) = 2"];
    solved(BABOONS, &["-DN=2"], &also);
    let constraint =
        "CONSTRAINT NAME one_way := Start(a) ONLYIF (Exec(b) -> b.heading = a.heading)";
    let invariant = "SCHEDULING G (Exec(a) & Exec(b) -> a.heading = b.heading)";
    solved(&edited(BABOONS, constraint, invariant), &["-DN=2"], &also);
}

#[test]
fn an_order_may_be_stated_for_each_value_of_a_parameter() {
    let turns = "SYNCHRONIZER turns CLASSES play[1](side : 1..2), pass[1]; OPERATIONS p : play;
        SCHEDULING forall(k in 1..2 : G (Start(p) & p.side = k ->
            X ((Start(p) & p.side = k) ONLYAFTER Start(pass)))); END";
    solved(turns, &[], &["AG EF (Exec(p) & p.side = 1)", "AG EF (Exec(p) & p.side = 2)"]);
}

#[test]
fn all_who_wait_at_a_termination_go_in_one_batch() {
    let statements = "EXCLUSION b EXCLUDES a, b;
        SCHEDULING G (Term(b) & Req(x) -> (Start(b) ONLYAFTER Start(x)));";
    let readers = edited(&pair(2, statements), "b[2]", "b[1]");
    solved(&readers, &[], &["EF Active(a) = 2", "AG EF Exec(b)"]);
}

#[test]
fn an_order_about_each_client_is_met_in_rounds() {
    let statement = "SCHEDULING Start(y) ONLYAFTER Term(x);";
    let program = solved(&pair(2, statement), &[], &["EF Exec(b)"]);
    assert!(program.contains("all clients of `a` are serviced together"), "{program}");
}

#[test]
fn a_barrier_is_met_in_rounds() {
    let barrier = "SYNCHRONIZER barrier CLASSES pass[3]; OPERATIONS a : pass, b : pass;
        SCHEDULING Start(a) ONLYAFTER Req(b); END";
    solved(barrier, &[], &["AG EF Active(pass) = 3"]);
}

#[test]
fn a_request_that_waits_for_an_order_is_not_said_to_be_held_back() {
    let program = solved(&pair(1, "SCHEDULING Start(b) ONLYAFTER Term(a);"), &[], &[]);
    assert_eq!(check(&program, &["--json"]).warning_codes(), [""; 0]);
    let unordered = edited(&program, "SCHEDULING Start(b) ONLYAFTER Term(a);", "");
    assert_eq!(check(unordered, &["--json"]).warning_codes(), ["held_back"]);
}

#[test]
fn the_game_looks_ahead_to_terminations_and_deadlocks() {
    let statements =
        "SCHEDULING Term(b) ONLYAFTER Term(a); SCHEDULING G Active(a) + Active(b) <= 2;";
    solved(&pair(2, statements), &[], &["EF Active(b) = 2", "EF (Exec(a) & Exec(b))"]);
    let two_locks = "SYNCHRONIZER locks CLASSES take[1], give[1], grab[1], drop[1];
        VAR left : boolean := FALSE; right : boolean := FALSE;
        ON Start(take) DO left := TRUE; ON Start(give) DO left := FALSE;
        ON Start(grab) DO right := TRUE; ON Start(drop) DO right := FALSE;
        CONSTRAINT Start(take) ONLYIF !left; CONSTRAINT Start(give) ONLYIF left & !right;
        CONSTRAINT Start(grab) ONLYIF !right; CONSTRAINT Start(drop) ONLYIF right & !left; END";
    solved(two_locks, &[], &["AG !(left & right)", "AG EF left", "AG EF right"]);
}

#[test]
fn the_game_keeps_back_what_a_later_request_needs() {
    let statements = "VAR left : 0..2 := 2; ON Start(a) DO left := left - 1;
        CONSTRAINT Start(b) ONLYIF left > 0; SCHEDULING G (Req(y) -> F Start(y));";
    solved(&pair(1, statements), &[], &["AG left > 0", "EF left = 1"]);
}

#[test]
fn a_class_that_is_never_serviced_draws_a_warning() {
    let found = synthesized(&pair(1, "SCHEDULING Start(b) ONLYAFTER Term(b);"), &[], 0);
    assert_eq!(found["warnings"].as_array().unwrap().len(), 1);
    assert_eq!(found["warnings"][0]["message"], "the sentinel never services `b`");
}

#[test]
fn many_clients_get_the_sentinel_of_few() {
    let files = "CONST N := 8; SYNCHRONIZER files CLASSES read[N], write[N];
        OPERATIONS w : write; EXCLUSION write EXCLUDES read, write;
        SCHEDULING G (Req(w) -> F Start(w)); END";
    let [few, many] =
        ["-DN=1", "-DN=8"].map(|size| synthesized(files, &[size], 0)["program"].clone());
    assert_eq!(edited(few.as_str().unwrap(), "N := 1", "N := 8"), many.as_str().unwrap());
}

#[test]
fn a_conflict_comes_with_a_run() {
    let statements = "SCHEDULING NAME first := Start(b) ONLYAFTER Term(a); EXCLUSION a EXCLUDES a;
        SCHEDULING NAME served := G (Req(y) -> F Start(y));";
    let found = synthesized(&pair(3, statements), &[], 1);
    assert_eq!(
        (&found["conflict"], &found["minimal"]),
        (&json!(["first", "served"]), &json!(true))
    );
    assert_eq!(found["broken"], "served");
    let (states, start) = (found["trace"]["states"].as_array().unwrap(), &found["trace"]["loop"]);
    let cycle = &states[start.as_u64().unwrap() as usize..];
    assert!(cycle.iter().all(|state| state["b[1]"] == "Req"));
    assert!(states.iter().all(|state| state["a[1]"] != "Exec"));

    let circle = "SCHEDULING Start(b) ONLYAFTER Term(a); SCHEDULING Start(a) ONLYAFTER Term(b);";
    let found = synthesized(&pair(1, circle), &[], 1);
    assert_eq!(found["conflict"], json!(["scheduling", "scheduling_2", "deadlock_free"]));
    let last = found["trace"]["states"].as_array().unwrap().last().unwrap();
    assert_eq!((&last["a[1]"], &last["b[1]"]), (&json!("Req"), &json!("Req")));
}

#[test]
fn what_needs_many_clients_is_not_refuted_by_few() {
    let trio = "SYNCHRONIZER trio CLASSES a[3]; END CTLSPEC EF Active(a) = 3";
    synthesized(trio, &[], 0);
    let third = "SYNCHRONIZER queue CLASSES a[3]; OPERATIONS x : a;
        CONSTRAINT Start(x) ONLYIF Place(x) = 3; END";
    synthesized(third, &[], 0);
}
