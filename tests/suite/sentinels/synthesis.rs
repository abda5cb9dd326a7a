//! The conditions, sentinels and conflicts that `synth` finds for synchronizers.

use serde_json::{Value as Json, json};

use super::{LOW_HIGH, STRICT, edited, failing};
use crate::support::{check, synskel};

pub const SHARED_FILE: &str = include_str!("../../../specs/shared_file.skel");
pub const PRINT_SHOP: &str = include_str!("../../../specs/print_shop.skel");
const CONFLICT: &str = include_str!("../../../specs/shared_file_conflict.skel");
const MAILBOX: &str = include_str!("../../../specs/mailbox.skel");

fn synthesized(synchronizer: &str, options: &[&str], code: i32) -> Json {
    let outcome = synskel(&[&["synth", "-", "--json"], options].concat(), synchronizer);
    assert_eq!(outcome.code, code, "{outcome:?}");
    outcome.json()
}

/// Its sentinel must pass `check` by itself. Gives the conditions, and the codes of the warnings.
fn solved(synchronizer: &str, options: &[&str]) -> (Json, Vec<String>) {
    let found = synthesized(synchronizer, options, 0);
    let outcome = check(found["program"].as_str().unwrap(), &["--json"]);
    assert_eq!(failing(&outcome), [""; 0]);
    (found["notes"].clone(), outcome.warning_codes())
}

#[test]
fn the_papers_two_conditions_are_found() {
    let conditions = json!([
        "Start(low) ONLYIF Req(low) & !Req(high) & inuse < maxavail",
        "Start(high) ONLYIF Req(high) & !Exec(high)",
    ]);
    let alone = include_str!("../../../specs/low_high.skel");
    for design in [alone, LOW_HIGH, STRICT] {
        assert_eq!(solved(design, &["-DN=2", "-Dmaxavail=1"]), (conditions.clone(), vec![]));
    }
    let program = &synthesized(alone, &["-DN=1", "-Dmaxavail=1"], 0)["program"];
    assert!(program.as_str().unwrap().contains("CONST maxavail := 1;\n      N := 1;"));
}

#[test]
fn readers_are_held_back_only_if_writers_must_be_served() {
    let conditions = json!([
        "Start(read) ONLYIF Req(read) & !Exec(write)",
        "Start(write) ONLYIF Req(write) & !Exec(read) & !Exec(write)",
    ]);
    assert_eq!(solved(SHARED_FILE, &["-DN=2"]), (conditions.clone(), vec!["held_back".into()]));
    let safe = edited(SHARED_FILE, "SCHEDULING", "--");
    assert_eq!(solved(&safe, &["-DN=2"]), (conditions, vec![]));
}

#[test]
fn running_operations_count_against_a_bound_that_their_end_approaches() {
    let conditions = json!([
        "Start(put) ONLYIF Req(put) & items + Active(put) < slots",
        "Start(take) ONLYIF Req(take) & !Exec(take) & !(Req(put) & items = 1 & !Exec(put)) \
         & Active(take) < items",
    ]);
    assert_eq!(solved(MAILBOX, &["-DN=2"]), (conditions.clone(), vec![]));
    // The range of `items` asks the same as the invariant.
    assert_eq!(solved(&edited(MAILBOX, "INVARIANT", "--"), &["-DN=2"]).0, conditions);
}

#[test]
fn priority_within_a_class_scans_the_queue() {
    assert_eq!(solved(PRINT_SHOP, &["-DN=2"]).1, [""; 0]);
    let program = synthesized(PRINT_SHOP, &["-DN=2"], 0)["program"].as_str().unwrap().to_string();
    let longest_first = edited(&program, "WHEN a.pages < b.pages", "WHEN a.pages > b.pages");
    assert_eq!(failing(&check(longest_first, &["--json"])), ["short_first"]);
}

#[test]
fn a_change_may_depend_on_a_parameter() {
    let pool = "SYNCHRONIZER pool CLASSES use[2](units : 1..3); OPERATIONS u : use;
        VAR free : -3..3 := 3;
        ON Start(u) DO free := free - u.units; ON Term(u) DO free := free + u.units;
        INVARIANT free >= 0; SCHEDULING G (Req(u) -> F Start(u)); END";
    assert_eq!(solved(pool, &[]).0, json!(["Start(u) ONLYIF Req(u) & free - u.units >= 0"]));
}

/// The condition for service of `put` in a buffer with that step and that invariant.
fn condition_of_put(step: &str, invariant: &str) -> String {
    let buffer = format!(
        "CONST K := 2; SIZE := 4;
         DEFINE k := 9; twice := used + used; fits := twice <= SIZE; clients := K;
         SYNCHRONIZER buffer CLASSES put[clients], get[1]; VAR used : -3..9 := 0;
           ON Term(put) DO used := used + {step}; ON Start(get) DO used := used - 1;
           INVARIANT used >= 0; INVARIANT {invariant}; END"
    );
    let condition = solved(&buffer, &[]).0[0].as_str().unwrap().to_string();
    condition.strip_prefix("Start(put) ONLYIF Req(put) & ").unwrap().to_string()
}

#[test]
fn a_linear_invariant_is_understood_in_any_spelling() {
    for invariant in [
        "2 * used <= SIZE",
        "used * 2 <= SIZE",
        "used + used <= SIZE",
        "used * toint(0ud4_2) <= SIZE",
        "SIZE - used >= used",
        "!(twice > SIZE)",
        "fits",
        "forall(k in 2..2 : k * used <= SIZE)",
        "forall(SIZE in 1..1 : fits)",
    ] {
        let condition = condition_of_put("1", invariant);
        assert_eq!(condition, "2 * used + 2 * Active(put) + 1 < SIZE", "{invariant}");
    }
}

#[test]
fn a_condition_keeps_the_names_of_constants() {
    for (step, invariant, condition) in [
        ("1", "used * K <= SIZE", "K * used + K * Active(put) + K <= SIZE"),
        ("1", "(K - 1) * used <= 2", "(K - 1) * used + (K - 1) * Active(put) + (K - 1) <= 2"),
        ("K", "used <= SIZE", "used + K * Active(put) + K <= SIZE"),
        ("1", "used <= SIZE / K", "used + Active(put) < SIZE / K"),
    ] {
        assert_eq!(condition_of_put(step, invariant), condition);
    }
}

#[test]
fn an_index_is_not_taken_for_what_it_shadows() {
    for (invariant, condition) in [
        ("forall(k in 2..3 : used != k)", "used + 1 != 2 & used + 1 != 3"),
        ("forall(used in 2..2 : level != used)", "used + 1 != 2"),
        ("!exists(used in 2..3 : level = used)", "!(used + 1 = 2 | used + 1 = 3)"),
    ] {
        let synchronizer = format!(
            "DEFINE k := 9; level := used;
             SYNCHRONIZER buffer CLASSES put[3]; VAR used : 0..3 := 0;
               ON Start(put) DO used := used + 1; ON Term(put) DO used := used - 1;
               INVARIANT {invariant}; END"
        );
        let conditions = solved(&synchronizer, &[]).0;
        let expected = format!("Start(put) ONLYIF Req(put) & {condition}");
        assert!(conditions[0].as_str().unwrap().starts_with(&expected), "{conditions}");
    }
}

#[test]
fn a_change_may_be_to_a_cell_a_word_or_a_symbol() {
    for (declarations, start, end, invariant) in [
        (
            "load : array 1..2 of 0..2 := 0",
            "load[u.disk] := load[u.disk] + 1",
            "load[u.disk] := load[u.disk] - 1",
            "forall(d in 1..2 : load[d] <= 1)",
        ),
        ("w : unsigned word[2] := 0ud2_0", "w := w + 0ud2_1", "w := w - 0ud2_1", "w[1:1] = 0ud1_0"),
        (
            "mode : {free, busy, clash} := free",
            "mode := mode = free ? busy : clash",
            "mode := free",
            "mode in {free, busy}",
        ),
    ] {
        let synchronizer = format!(
            "SYNCHRONIZER disks CLASSES use[2](disk : 1..2); OPERATIONS u : use; VAR {declarations};
               ON Start(u) DO {start}; ON Term(u) DO {end}; INVARIANT {invariant}; END"
        );
        assert_eq!(solved(&synchronizer, &[]).1, [""; 0], "{invariant}");
    }
}

#[test]
fn conflicting_statements_are_named() {
    let conflict = |synchronizer: &str| {
        let found = synthesized(synchronizer, &[], 1);
        assert_eq!((&found["verdict"], &found["minimal"]), (&json!("unrealizable"), &json!(true)));
        found["conflict"].clone()
    };
    assert_eq!(conflict(CONFLICT), json!(["writers_first", "readers_served"]));
    for needed in ["STRICT PRIORITY", "SCHEDULING      NAME readers_served"] {
        solved(&edited(CONFLICT, needed, "--"), &[]);
    }
    let starved =
        edited(MAILBOX, "\nEND", "SCHEDULING NAME taken := G (Req(take) -> F Start(take)); END");
    assert_eq!(conflict(&edited(&starved, "N := 3", "N := 1")), json!(["taken"]));
    let stuck = "SYNCHRONIZER stuck CLASSES a[1]; CONSTRAINT Start(a) ONLYIF Exec(a); END";
    assert_eq!(conflict(stuck), json!(["constraint", "deadlock_free"]));
}

#[test]
fn plain_priority_starves_too_and_is_not_met_by_serving_in_batches() {
    let lenient = edited(CONFLICT, "STRICT PRIORITY", "PRIORITY");
    let conflict = &synthesized(&lenient, &[], 1)["conflict"];
    assert_eq!(*conflict, json!(["writers_first", "readers_served"]));
    let in_batches = "
        SENTINEL QUEUES readq : read, writeq : write; VAR left : 0..N := 0;
          WHILE TRUE DO
            WAIT UNTIL NONEMPTY(readq) | NONEMPTY(writeq);
            left := LENGTH(writeq);
            WHILE left > 0 DO EXECUTE writeq[1]; left := left - 1; END
            IF NONEMPTY(readq) THEN EXECUTE readq[1]; END
          END
        END";
    assert_eq!(super::failing(&check(lenient + in_batches, &["--json"])), ["writers_first"]);
}

#[test]
fn first_come_first_served_needs_only_the_head() {
    let pool = "CONST N := 2; SYNCHRONIZER pool CLASSES use[N]; OPERATIONS u : use, v : use;
        EXCLUSION use EXCLUDES use; PRIORITY u > v WHEN Place(u) < Place(v); END";
    assert_eq!(solved(pool, &[]).0, json!(["Start(v) ONLYIF Req(v) & !Exec(use) & Place(v) = 1"]));
    let outcome = check(synthesized(pool, &[], 0)["program"].as_str().unwrap(), &[]);
    assert_eq!(outcome.output.matches("(for any number)").count(), 3, "{outcome:?}");
}

#[test]
fn a_condition_leaves_out_what_is_always_so() {
    let pot = "SYNCHRONIZER pot CLASSES serve[2], fill[1]; VAR left : 0..3 := 0;
        ON Start(serve) DO left := left - 1; ON Term(fill) DO left := 3; END";
    let conditions =
        json!(["Start(serve) ONLYIF Req(serve) & 0 <= left - 1", "Start(fill) ONLYIF Req(fill)"]);
    assert_eq!(solved(pot, &[]).0, conditions);
}

#[test]
fn a_limit_gives_unknown() {
    assert_eq!(synthesized(SHARED_FILE, &["--timeout", "0"], 3)["verdict"], "unknown");
}
