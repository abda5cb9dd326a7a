//! `synskel export`: its files, refusals and warnings, and `valid` as a second route to verdicts.

use crate::support::{Outcome, check, synskel};

const PETERSON: &str = include_str!("../../models/peterson.skel");

/// The arc of `Taker` is enabled only now and then, so weak fairness would not make it move.
const FLICKER: &str = "
    VAR open : boolean := FALSE;
    PROCESS Door STATES swinging; swinging -> swinging DO open := !open; END
    STRONGLY FAIR PROCESS Taker STATES outside, inside; outside -> inside WHEN open; END";

fn export(program: &str, language: &str, options: &[&str]) -> Outcome {
    synskel(&[&["export", "-", "--to", language], options].concat(), program)
}

#[test]
fn peterson_in_smv() {
    insta::assert_snapshot!(export(PETERSON, "smv", &["--property", "exclusion"]).transcript());
}

#[test]
fn peterson_in_ltl() {
    insta::assert_snapshot!(export(PETERSON, "ltl", &[]).transcript());
}

#[test]
fn valid_decides_what_check_decides() {
    let broken = [
        PETERSON.replace("turn := 3 - i", "turn := i"),
        PETERSON.replace(" | turn = i", ""),
        PETERSON.replace("DO wants := FALSE", ""),
        include_str!("../../models/peterson_swapped.skel").to_string(),
        include_str!("../../models/peterson_unfair.skel").to_string(),
    ];
    let mut failures = 0;
    for program in broken.iter().map(String::as_str).chain([PETERSON]) {
        for property in ["exclusion", "no_starvation", "deadlock_free"] {
            let expected = check(program, &["--property", property]).code;
            let formula = export(program, "ltl", &["--property", property]).output;
            assert_eq!(synskel(&["valid", "-"], formula).code, expected, "{property}\n{program}");
            failures += expected;
        }
    }
    assert!(failures >= 5);
}

#[test]
fn an_invariant_is_not_excused_by_fairness() {
    let program = "PROCESS P STATES a, b; a -> b; END JUSTICE P.a; LTLSPEC FALSE; INVARSPEC P.a;";
    let code = |options| synskel(&["valid", "-"], export(program, "ltl", options).output).code;
    assert_eq!((code(&["--property", "1"]), code(&[])), (0, 1));
}

#[test]
fn strong_fairness_turns_ctl_into_its_twin() {
    let outcome = export(&format!("{FLICKER} CTLSPEC NAME enters := AF Taker.inside;"), "smv", &[]);
    assert!(outcome.output.contains("LTLSPEC NAME enters := F Taker_state = inside"));
    assert_eq!(outcome.errors, "");
    assert_eq!(check(outcome.output, &["--json"]).answers(), ["holds", "holds"]);
}

#[test]
fn ctl_without_a_twin_is_flagged() {
    let program = format!("{FLICKER} CTLSPEC NAME stays := AF AG Taker.inside;");
    let outcome = export(&program, "smv", &["--json"]);
    assert_eq!(outcome.warning_codes(), ["compassion_ignored"]);
    assert!(outcome.json()["text"].as_str().unwrap().contains("-- WARNING: `stays`"));
    assert_eq!(export(&program, "ltl", &["--json"]).warning_codes(), ["property_left_out"]);
    assert_eq!(export(&program, "ltl", &["--property", "stays"]).code, 2);
}

#[test]
fn reserved_and_clashing_names_are_escaped() {
    let program = "
        VAR next : boolean := TRUE; P_state : boolean := FALSE; true : boolean := FALSE;
        PROCESS P STATES init, mover; init -> mover DO true := next & !P_state; END
        INVARSPEC NAME count := !true; INVARSPEC NAME count_ := next;";
    let outcome = check(export(program, "smv", &[]).output, &["--json"]);
    assert_eq!(outcome.answers(), ["fails", "holds", "holds"]);
    let names = [0, 1].map(|place| outcome.json()["properties"][place]["name"].clone());
    assert_eq!(names, ["count__", "count_"]);
    assert!(export(program, "ltl", &[]).output.contains("!\"true\""));
}

#[test]
fn what_check_refuses_is_not_exported() {
    for (input, complaint) in [
        ("MODULE main VAR on : boolean;", "only a `.skel` program"),
        ("PROCESS P STATES a; a -> a WHEN ?; END", "this guard is open"),
        ("VAR n : 0..1 := 0; PROCESS P STATES a; a -> a DO n := n + 1; END", "outside its type"),
    ] {
        for language in ["smv", "ltl"] {
            let outcome = export(input, language, &[]);
            assert_eq!((outcome.code, outcome.output.as_str()), (2, ""));
            assert!(outcome.errors.contains(complaint), "{outcome:?}");
        }
    }
}

#[test]
fn an_unfinished_search_for_faults_is_flagged() {
    let program = "VAR n : 0..9999 := 0; PROCESS P STATES a; a -> a DO n := n + 1; END";
    let outcome = export(program, "smv", &["--json", "--timeout", "0"]);
    assert_eq!(outcome.warning_codes(), ["faults_not_ruled_out"]);
}

#[test]
fn the_output_file_is_never_the_input() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name).to_str().unwrap().to_string();
    let (input, output) = (path("lock.skel"), path("lock.smv"));
    std::fs::write(&input, PETERSON).unwrap();
    assert_eq!(synskel(&["export", &input, "--to", "smv", "-o", &input], "").code, 2);
    assert_eq!(std::fs::read_to_string(&input).unwrap(), PETERSON);
    assert_eq!(synskel(&["export", &input, "--to", "smv", "-o", &output], "").output, "");
    assert_eq!(std::fs::read_to_string(output).unwrap(), export(PETERSON, "smv", &[]).output);
}
