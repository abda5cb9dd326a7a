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
