//! Assignments that `synth` derives from the states that are to result.

use super::faults;
use crate::support::{Outcome, check, synskel};

const APPENDIX: &str = include_str!("../../../specs/synver_appendix.skel");

const LOCK: &str = "MONITOR Lock
      VAR locked : boolean := FALSE;
      STATES free := !locked; held := locked;
      SYNCH acquire free -> held; held -> held WAIT IN q;
      SYNCH release held -> free THEN RETRY ONE q;
    END
    PROCESS User thinks CALL acquire; works ASSERT held AT MOST 1 CALL release; END";

fn synth(monitor: &str, options: &[&str]) -> Outcome {
    synskel(&[&["synth", "-"], options].concat(), monitor)
}

fn derived(monitor: &str, options: &[&str]) -> Outcome {
    let outcome = synth(monitor, options);
    assert_eq!(outcome.code, 0, "{outcome:?}");
    assert_eq!(faults(&check(&outcome.output, &["--json"])), [""; 0]);
    outcome
}

#[test]
fn only_the_missing_assignments_are_added() {
    let complete = LOCK
        .replace("free -> held", "free -> held DO locked := TRUE")
        .replace("held -> free", "held -> free DO locked := FALSE");
    let complete = synskel::Source::new("lock.skel", &complete).formatted().unwrap();
    assert_eq!(derived(LOCK, &["--audit"]).output, complete);
    assert_eq!(derived(&complete, &[]).output, complete);
}

#[test]
fn the_appendix_gets_its_counts() {
    let output = derived(APPENDIX, &["-DSEATS=4", "-DWriter=2"]).output;
    for part in [
        "SEATS := 4;",
        "PROCESS Writer[2]",
        "< SEATS DO reader_count := reader_count + 1;",
        "> 1 DO reader_count := reader_count - 1 THEN",
        "-> writing DO writer_count := 1;",
    ] {
        assert!(output.contains(part), "{part}\n{output}");
    }
}

#[test]
fn a_waiter_that_is_woken_gets_the_state_that_it_asserts() {
    let output = derived(&LOCK.replace("RETRY", "WAKE"), &[]).output;
    assert!(output.contains("DO locked := FALSE THEN WAKE ONE q DO locked := TRUE;"), "{output}");
}

#[test]
fn a_parameter_may_select_the_cell() {
    let owned = "MONITOR Lock VAR owns : array 1..2 of boolean := FALSE;
          STATES free := !owns[1] & !owns[2]; held := owns[1] | owns[2];
          SYNCH acquire(k : 1..2) free -> held; held -> held WAIT IN q;
          SYNCH release(k : 1..2) held -> free THEN RETRY ONE q;
        END
        PROCESS User[i : 1..2] thinks CALL acquire(i); works ASSERT owns[i] & held CALL release(i); END";
    let output = derived(owned, &[]).output;
    assert!(output.contains("free -> held DO owns[k] := TRUE;"), "{output}");
}

#[test]
fn it_says_where_several_would_do() {
    let loose = LOCK
        .replace("boolean := FALSE", "{no, firmly, loosely} := no")
        .replace("!locked; held := locked", "locked = no; held := locked != no");
    let notes = derived(&loose, &[]).errors;
    assert!(
        notes.contains("line 4: derived `locked := firmly`, the smallest of several"),
        "{notes}"
    );
    assert!(notes.contains("line 5: derived `locked := no`\n"), "{notes}");
}

#[test]
fn it_says_why_none_will_do() {
    for (right, wrong, why) in [
        ("held := locked", "held := locked & !locked", "line 4, no values of the variables"),
        ("free -> held;", "free -> held DO locked := FALSE;", "no variable that is left"),
        ("held WAIT IN q;", "held WHEN works > 1 WAIT IN q; * -> *;", "User_works"),
    ] {
        let outcome = synth(&LOCK.replace(right, wrong), &[]);
        assert!(outcome.code == 1 && outcome.output.contains(why), "{outcome:?}");
    }
    let narrow = "MONITOR Room VAR n : 0..1 := 0; STATES empty := n = 0; used := n > 0;
          SYNCH enter * -> used; SYNCH leave used -> used WHEN n > 1; used -> empty;
        END PROCESS Guest away CALL enter; stays ASSERT used CALL leave; END";
    assert!(synth(narrow, &[]).output.contains("Guest_stays"));
}

const SEMAPHORE: &str = "MONITOR Semaphore VAR permits : 0..5 := 5;
      STATES open := permits > 0; closed := permits = 0;
      SYNCH P open -> open WHEN permits > 1; open -> closed; closed -> closed WAIT IN q;
      SYNCH V * -> open THEN RETRY ONE q;
    END PROCESS User idle CALL P; uses AT MOST 5 CALL V; END";

#[test]
fn a_count_moves_by_steps_where_a_constant_would_do_too() {
    let output = derived(SEMAPHORE, &[]).output;
    for part in ["> 1 DO permits := permits - 1;", "closed DO permits := 0;", "permits + 1 THEN"] {
        assert!(output.contains(part), "{part}\n{output}");
    }
}

#[test]
fn a_buffer_is_not_kept_from_filling() {
    let buffer = "MONITOR Buffer VAR n : 0..4 := 0;
          STATES empty := n = 0; partial := n > 0 & n < 4; full := n = 4;
          SYNCH put full -> * WAIT IN p; * -> full WHEN n = 3; * -> partial THEN RETRY ONE c;
          SYNCH get empty -> * WAIT IN c; * -> empty WHEN n = 1; * -> partial THEN RETRY ONE p;
        END PROCESS Producer[1] makes CALL put; END PROCESS Consumer[1] uses CALL get; END";
    let output = derived(buffer, &[]).output;
    assert!(output.contains("n + 1 THEN") && output.contains("n - 1 THEN"), "{output}");
}

#[test]
fn it_says_where_the_result_never_uses_a_conditional() {
    assert!(!derived(SEMAPHORE, &[]).errors.contains("never"));
    let notes = derived(
        &SEMAPHORE.replace("P open", "P closed -> open; open").replace("AT MOST 5", ""),
        &[],
    )
    .errors;
    assert!(notes.contains("line 3: in the result, this conditional never applies"), "{notes}");
}

#[test]
fn a_parameter_may_have_fewer_values_than_the_variable_that_gets_it() {
    let bridge = "MONITOR Bridge VAR way : {none, north, south} := none;
          STATES empty := way = none; used := way != none;
          SYNCH arrive(to : {north, south}) empty -> used; * -> * WAIT IN q;
          SYNCH leave used -> empty THEN RETRY ONE q;
        END
        PROCESS Up home CALL arrive(north); up ASSERT way = north CALL leave; END
        PROCESS Down away CALL arrive(south); down ASSERT way = south CALL leave; END";
    assert!(derived(bridge, &[]).output.contains("DO way := to;"));
}

#[test]
fn nothing_is_unrealizable_for_want_of_assignments_that_are_never_tried() {
    let with_word = LOCK
        .replace("boolean := FALSE", "unsigned word[1] := 0ud1_0")
        .replace("!locked; held := locked", "locked = 0ud1_0; held := locked = 0ud1_1");
    assert_eq!(synth(&with_word, &["--json"]).json()["verdict"], "not_found");
}
