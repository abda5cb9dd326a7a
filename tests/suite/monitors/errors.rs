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
        ("WHEN reads > 1", "WHEN reads * writers > 1", 11, "`reads` counts processes"),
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
        ("forall(K in 3..5 : reads != K)", "fails"),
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
fn a_bound_is_understood_in_any_spelling() {
    // `#` is a bound that the pool keeps if it is 20. That is past the last refinement of counting.
    let spellings = [
        "2 * uses <= 2 * #",
        "uses * 2 <= 2 * # + 1",
        "uses + uses < 2 * # + 1",
        "(K - 17) * uses <= 3 * #",
        "uses * toint(0ud4_2) <= # + #",
        "# - uses >= 0",
        "-uses >= -#",
        "load <= 3 * #",
        "spare + # >= K",
        "forall(K in # + 1..# + 3 : uses != K)",
        "!exists(load in 1..2 : load * uses > load * #)",
    ];
    for spelling in spellings {
        for (bound, verdict) in [("20", "holds"), ("19", "fails")] {
            let claim = spelling.replace('#', bound);
            let definitions = "DEFINE load := uses + 2 * uses; spare := K - uses;";
            let text = format!("{POOL}{definitions} INVARSPEC NAME it := {claim};");
            assert_eq!(only(&text, "it", &["-DK=20"])["verdict"], verdict, "{claim}");
        }
    }
}

#[test]
fn a_rare_count_is_not_mistaken_for_many() {
    for (claim, verdict) in [
        ("3 * reads != 60", "fails"),
        ("3 * reads != 61", "holds"),
        ("reads * (writing ? 1 : 2) != 40", "unknown"),
        ("reads - readers != 5", "fails"),
        ("reads - pauses != 20", "unknown"),
        ("[TRUE, FALSE][min(reads / 4000000000, 1)]", "unknown"),
        ("reads * writes * readers * writers * pauses = 0", "unknown"),
        ("40 - reads - reads != 0", "fails"),
        ("forall(reads in 20..20 : reads != writes)", "holds"),
    ] {
        let text = format!("{READERS_FIRST}INVARSPEC NAME it := {claim};");
        assert_eq!(only(&text, "it", &[])["verdict"], verdict, "{claim}");
    }
}

#[test]
fn a_synch_function_may_weigh_its_counters() {
    let weighted = POOL.replace("uses < K", "exists(n in 1..2 : uses * 2 + n <= K + K)");
    assert_ne!(weighted, POOL);
    assert_eq!(check(&weighted, &[]).code, 0);
    assert!(super::exported(&weighted, "rust", &[]).contains("pub fn"));
}

#[test]
fn independent_errors_are_all_reported() {
    for (edits, lines) in [
        ([("free    -> writing", "free -> written"), ("CALL end_read", "CALL stop")], [14, 22]),
        ([("reads > 1", "reads mod 2 = 1"), ("AT MOST 1", "AT MOST readers / 2")], [11, 27]),
        (
            [
                ("*       -> reading;", "free -> reading;"),
                ("IN writers", "IN writers THEN RETRY ONE writers"),
            ],
            [7, 15],
        ),
    ] {
        let text = edits
            .iter()
            .fold(READERS_FIRST.into(), |text: String, (old, new)| text.replace(old, new));
        let error = synskel::Model::from_skel(&text).unwrap_err();
        let found = Vec::from_iter(error.all().map(|one| one.position().unwrap().0));
        assert_eq!(found, lines, "{text}");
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
