//! What is wrong with a monitor before any run, and where.

use super::{POOL, READERS_FIRST, only};
use crate::support::{check, synskel};

#[test]
fn each_error_points_at_its_line() {
    #[rustfmt::skip]
    let cases = [
        ("reading := reads > 0", "reading := reads >= 0", 4, "the states `free` and `reading` overlap"),
        ("*       -> reading;", "free    -> reading;", 7, "miss the state `reading`"),
        ("free    THEN RETRY ONE writers", "free WHEN writers > 0", 10, "miss the state `reading`"),
        ("WAIT IN writers", "WAIT IN writers THEN RETRY ONE writers", 15, "may never end"),
        ("RETRY ALL readers", "RETRY ALL reader", 17, "no wait set `reader`"),
        ("free    -> writing", "free    -> written", 14, "no state `written`"),
        ("CALL end_read", "CALL stop_read", 22, "no synch function `stop_read`"),
        ("CALL end_read", "CALL end_write", 10, "no process calls `end_read`"),
        ("WHEN reads > 1", "WHEN reads > writers", 11, "`writers` counts processes"),
        ("WHEN reads > 1", "WHEN reads mod 2 = 1", 11, "`reads` counts processes"),
        ("WHEN reads > 1", "WHEN pauses > 1", 11, "cannot know how many"),
        ("WHEN reads > 1", "WHEN Reader[1].reads", 11, "only a property"),
        ("WAIT IN readers", "WAIT IN reads", 8, "declared twice"),
        ("RETRY ALL readers", "RETRY readers", 17, "`ONE` or `ALL`"),
    ];
    for (right, wrong, line, message) in cases {
        let text = READERS_FIRST.replace(right, wrong);
        let text =
            if wrong == "WAIT IN reads" { text.replace("ALL readers", "ALL reads") } else { text };
        let error = check(text, &["--json", "--list"]).json()["error"].clone();
        assert!(
            error["message"].as_str().is_some_and(|text| text.contains(message)),
            "{wrong}: {error}"
        );
        assert_eq!(error["line"], line, "{wrong}");
    }
}

#[test]
fn counting_proves_nothing_that_some_number_breaks() {
    let cases = [
        ("reads <= (reading ? 5 : 0)", "fails"),
        ("(reads > 3 ? 9 : 3) >= reads", "fails"),
        ("writes <= (writing ? 5 : 0)", "holds"),
        ("forall(K in 3..5 : reads != K)", "unknown"),
        ("forall(K in 3..5 : few)", "fails"),
        ("Reader_pauses <= 5", "unknown"),
    ];
    let shadowed = "CONST K := 1; DEFINE few := reads < K;\n";
    for (claim, verdict) in cases {
        let text = format!("{shadowed}{READERS_FIRST}INVARSPEC NAME it := {claim};");
        assert_eq!(only(&text, "it", &[])["verdict"], verdict, "{claim}");
    }
}

#[test]
fn a_proof_without_a_start_is_flagged() {
    let outcome = check(format!("{READERS_FIRST}INIT reads = 1;"), &["--json"]);
    assert_eq!(outcome.warning_codes(), ["no_initial_state"]);
}

#[test]
fn a_negative_number_is_no_process() {
    let text = format!("{READERS_FIRST}INVARSPEC NAME it := pauses = 2;");
    assert_eq!(only(&text, "it", &["-DReader=-2"])["verdict"], "fails");
}

#[test]
fn a_bound_counts_all_sections_of_its_name() {
    let text = "MONITOR Door STATES open := TRUE; SYNCH pass * -> *; END
        PROCESS Host[1] out CALL pass; inside AT MOST 1 CALL pass; END
        PROCESS Guest away CALL pass; inside CALL pass; END";
    assert_eq!(only(text, "Host_inside_bound", &[])["verdict"], "fails");
}

#[test]
fn retries_may_cascade_where_each_goes_on() {
    let cascade = READERS_FIRST
        .replace("*       -> reading;", "* -> reading THEN RETRY ONE readers;")
        .replace("ALL readers", "ONE readers");
    assert_eq!(check(cascade, &[]).code, 0);
}

#[test]
fn other_exports_need_numbers() {
    let refused = synskel(&["export", "-", "--to", "smv"], POOL);
    assert!(refused.code == 2 && refused.errors.contains("-D Client=2"), "{refused:?}");
    let smv = super::exported(POOL, "smv", &["-DClient=4"]);
    assert_eq!(check(smv, &[]).code, 0);
}

#[test]
fn every_prefix_is_read_or_refused() {
    for (end, _) in READERS_FIRST.match_indices([' ', '\n']) {
        let read = synskel::Model::from_skel(&READERS_FIRST[..end]);
        assert!(read.map_or_else(|error| error.position().is_some(), |_| true));
    }
}

#[test]
fn an_export_out_of_time_does_not_blame_the_start() {
    let refused = synskel(&["export", "-", "--to", "rust", "--timeout", "0"], POOL);
    assert!(refused.code == 3 && refused.errors.contains("time limit"), "{refused:?}");
}
