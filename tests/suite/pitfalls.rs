//! The small models in `tests/pitfalls`, each of which a plausible checker gets wrong.

use crate::support::{Outcome, synskel};

/// The file, its answers in the file's order, its reachable states, and its warning.
const DECIDED: &[(&str, &str, &str, &str)] = &[
    ("arrays_and_mixed_enums", "holds holds holds fails", "2916", ""),
    ("case_gap_never_reached", "holds", "2", ""),
    ("compassion", "holds fails", "3", ""),
    ("cone_must_keep_blockers", "holds fails", "3", "dead_end"),
    ("dead_end_hides_failure", "holds holds holds fails", "3", "dead_end"),
    ("dead_end_on_one_branch", "holds fails holds holds fails", "3", "dead_end"),
    ("ef_needs_every_start", "fails fails holds", "3", ""),
    ("fairness_never_met", "holds holds holds fails", "1", "unfair_states"),
    ("fg_is_not_af_ag", "holds fails", "3", ""),
    ("input_in_ltl", "holds fails holds holds holds", "2", ""),
    ("lasso_outside_the_cone", "fails", "6", ""),
    ("legacy_booleans", "holds fails", "4", "legacy_boolean"),
    ("negative_division", "holds holds holds fails holds", "60", ""),
    ("no_initial_state", "holds holds holds", "0", "no_initial_state"),
    ("overflow_never_reached", "holds fails", "6", ""),
    ("past_and_bounded", "holds holds fails holds holds holds holds fails holds 3 3", "6", ""),
    ("precedence", "holds fails holds holds fails holds holds holds holds holds", "8", ""),
    ("process_frames", "holds holds holds holds", "16", ""),
    ("trans_in_a_process", "holds", "2", "idle_process_bound"),
    ("vacuous_until", "holds", "2", "vacuous"),
    ("weak_until", "holds", "4", ""),
    ("wide_copies", "holds", "16777216", ""),
    ("wide_range", "holds holds fails", "2147516416", ""),
    ("words", "holds holds holds holds holds fails holds holds", "16", ""),
];

/// The file, and a text in the error or its help.
const REFUSED: &[(&str, &str)] = &[
    ("assigned_twice", "lamp"),
    ("circular_next", "right"),
    ("hyphen_in_name", "n - 1"),
    ("input_in_ctl", "press"),
    ("ltl_operator_in_ctl", "LTLSPEC"),
    ("missing_semicolon", ";"),
    ("misspelt_name", "request"),
    ("operator_as_name", "reserved"),
    ("unbounded_integer", "range"),
];

/// The same, where a run leads to the error.
const FAULTY: &[(&str, &str)] = &[
    ("case_gap_reached", "case"),
    ("division_by_zero_reached", "zero"),
    ("overflow_reached", "tickets"),
];

fn check_pitfall(name: &str) -> Outcome {
    synskel(&["check", &format!("pitfalls/{name}.smv"), "--json", "--count"], "")
}

fn assert_error(name: &str, text: &str, has_run: bool) {
    let outcome = check_pitfall(name);
    let error = &outcome.json()["error"];
    assert_eq!(outcome.code, 2, "{name}");
    assert!(format!("{} {}", error["message"], error["help"]).contains(text), "{name}: {error}");
    assert!(error["line"].is_u64(), "{name}: {error}");
    assert_eq!(error["trace"].is_object(), has_run, "{name}: {error}");
}

#[test]
fn decided_models_get_their_answers() {
    for &(name, answers, reachable, warning) in DECIDED {
        let outcome = check_pitfall(name);
        assert_eq!(outcome.answers().join(" "), answers, "{name}");
        assert_eq!(outcome.json()["reachable"], reachable, "{name}");
        let mut codes = outcome.warning_codes();
        // Models this small have many idle parts; `vacuity` tests that warning.
        codes.retain(|code| code != "vacuous" || warning == "vacuous");
        codes.dedup();
        assert_eq!(codes.join(" "), warning, "{name}");
        assert_eq!(outcome.code, i32::from(answers.contains("fails")), "{name}");
    }
}

#[test]
fn wrong_models_are_refused() {
    REFUSED.iter().for_each(|(name, text)| assert_error(name, text, false));
}

#[test]
fn faults_come_with_their_run() {
    FAULTY.iter().for_each(|(name, text)| assert_error(name, text, true));
}

#[test]
fn every_file_has_an_expectation() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/pitfalls")).unwrap();
    assert_eq!(folder.count(), DECIDED.len() + REFUSED.len() + FAULTY.len());
}
