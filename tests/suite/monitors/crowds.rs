//! What shows only among many processes, and what counting may say of a file's properties.

use super::{EARLY_WAKE, READERS_FIRST, exported, faults, last_state, only};
use crate::support::check;

const SIDES: &str = "MONITOR Sides
      STATES any := TRUE;
      SYNCH enter * -> *;
      SYNCH leave * -> *;
    END
    PROCESS One idle CALL enter; left CALL leave; END
    PROCESS Two rests CALL enter; right CALL leave; END ";

#[test]
fn a_parameter_with_the_name_of_a_counter_does_not_change_a_difference() {
    for (lead, verdict) in [(1, "holds"), (3, "fails")] {
        let text = format!(
            "{SIDES} DEFINE leads(left, right) := left - right >= {lead};
             INVARSPEC NAME it := right = 1 & left = 0 -> leads(right, left)"
        );
        assert_eq!(only(&text, "it", &[])["verdict"], verdict);
    }
}

#[test]
fn a_state_that_is_missed_only_past_the_cutoffs_is_an_error() {
    let text = SIDES.replace("enter * -> *", "enter * -> * WHEN left <= 10 | right - left <= 3");
    assert!(check(text, &[]).errors.contains("the conditionals of `enter` miss the state"));
}

#[test]
fn a_counter_may_be_assigned_as_far_as_the_type_reaches() {
    let batches = "MONITOR Batches VAR size : 0..20 := 0; rest : 0..20 := 20; STATES any := TRUE;
          SYNCH join * -> * WHEN q < 20 WAIT IN q; * -> *;
          SYNCH flush * -> * DO size := q, rest := 20 - q THEN WAKE ALL q;
        END PROCESS Job idle CALL join; END PROCESS Clerk rests CALL flush; END
        INVARSPEC size + rest = 20; INVARSPEC NAME small := size < 20";
    assert_eq!(faults(&check(batches, &["--json"])), ["small fails"]);
    for kept in ["size := q", "rest := 20 - q"] {
        let text = batches.replace("q < 20", "q < 30").replace("size := q, rest := 20 - q", kept);
        assert!(check(text, &[]).errors.contains("this happens with `-D Job=21 -D Clerk=1`"));
    }
}

#[test]
fn always_is_decided_for_any_number_unless_fairness_may_exclude_a_state() {
    for always in ["CTLSPEC NAME it := AG", "LTLSPEC NAME it := G"] {
        let verdict = |claim, clause| {
            only(&format!("{READERS_FIRST}{always} ({claim}); {clause}"), "it", &[])["verdict"]
                .clone()
        };
        assert_eq!(verdict("settled -> writes <= 1", ""), "holds");
        assert_eq!(verdict("reads < 3", ""), "fails");
        assert_eq!(verdict("reads < 15", ""), "fails");
        // It holds between calls, but a temporal property sees each move.
        assert_eq!(verdict("free -> readers + writers = 0", ""), "fails");
        assert_eq!(verdict("reads < 3", "JUSTICE FALSE;"), "unknown");
    }
}

#[test]
fn an_invariant_may_name_the_members_of_a_family_beside_any_number_of_others() {
    let text = SIDES.replace("PROCESS One", "PROCESS One[i : 1..2]");
    for (claim, verdict) in [
        ("One[1].left & One[2].left -> left = 2", "holds"),
        ("forall(j in 1..2 : One[j].left -> right < 5)", "fails"),
        ("Two[1].right -> right > 0", "unknown"),
        ("is_left -> left > 0; DEFINE is_left := One[1].left;", "unknown"),
    ] {
        assert_eq!(
            only(&format!("{text} INVARSPEC NAME it := {claim}"), "it", &[])["verdict"],
            verdict
        );
    }
}

#[test]
fn many_members_are_counted_with_the_same_verdicts() {
    let text = format!(
        "{EARLY_WAKE}INVARSPEC reads < 12; INVARSPEC reads <= 12; CTLSPEC NAME named := EF Reader[7].reads"
    );
    let options = ["--json", "-DReader=12", "-DWriter=1", "--count"];
    let (counted, members) = (check(&text, &options[..3]), check(&text, &options));
    assert_eq!(faults(&counted), faults(&members));
    assert!(check(&text, &options[1..3]).output.contains("Reader: pauses -> reads"));
    let crowd = format!("{READERS_FIRST}INVARSPEC NAME it := reads < 60");
    assert_eq!(
        last_state(&only(&crowd, "it", &["-DReader=60", "-DWriter=9"]))["reads"]["#bigint"],
        "60"
    );
    assert_eq!(only(&crowd, "it", &["-DReader=59", "-DWriter=9"])["verdict"], "holds");
}

#[test]
fn a_module_whose_start_counts_processes_claims_no_other_number() {
    let text = SIDES.replace("STATES", "VAR parties : 1..8 := min(idle, 8); STATES");
    assert!(exported(&text, "rust", &[]).contains("`One[1]`"));
    assert!(exported(SIDES, "rust", &[]).contains("any number of handles"));
}

#[test]
fn an_order_is_written_for_a_crowd_and_read_again() {
    let text = SIDES.replace("One", "One[7]").replace("Two", "Two[7]");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sides.ord").display().to_string();
    assert_eq!(check(&text, &["--write-order", &path]).code, 0);
    assert!(std::fs::read_to_string(&path).unwrap().contains("Two[7]"));
    assert_eq!(check(&text, &["--order", &path]).code, 0);
}
