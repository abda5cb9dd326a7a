//! `synth` on CTL formulas alone.

use std::fs;

use crate::support::{Outcome, check, synskel};

const MUTEX: &str = include_str!("../../specs/mutual_exclusion.ctl");
const READERS_WRITERS: &str = include_str!("../../specs/readers_writers.ctl");
const HANDOVER: &str = include_str!("../../specs/handover.ctl");
const READER_SERVED: &str = "reader_served := AG (reader_waiting -> AF reading);";

fn synth(formulas: &str, options: &[&str]) -> Outcome {
    synskel(&[&["synth", "-", "--threads=1"], options].concat(), formulas)
}

/// The program for `formulas`, which must pass `check` together with `further` properties.
fn program(formulas: &str, further: &str) -> String {
    let outcome = synth(formulas, &[]);
    assert_eq!(outcome.code, 0, "{outcome:?}");
    let checked = check(format!("{}\n{further}", outcome.output), &[]);
    assert_eq!(checked.code, 0, "{}\n{checked:?}", outcome.output);
    outcome.output
}

fn assert_has(text: &str, pieces: &[&str]) {
    pieces.iter().for_each(|piece| assert!(text.contains(piece), "no `{piece}` in\n{text}"));
}

#[test]
fn mutual_exclusion_gets_two_skeletons_and_a_turn() {
    let enters_alone = "CTLSPEC AG (TRY1 & NCS2 -> EX{P1} CS1) & AG (TRY2 & NCS1 -> EX{P2} CS2)";
    let text = program(MUTEX, enters_alone);
    assert_eq!(text.lines().next(), MUTEX.lines().next());
    assert_has(&text, &["STATES NCS1, TRY1, CS1;", "VAR turn : 1..2", "NAME no_starvation2"]);
    assert_eq!(text.matches("VAR ").count(), 1, "{text}");
}

#[test]
fn a_proposition_that_two_processes_change_is_a_shared_variable() {
    let text = program(HANDOVER, "CTLSPEC AG EF (made & held & full)");
    assert_has(&text, &["VAR full : boolean := FALSE;", "STATES not_made, made;"]);
}

#[test]
fn priority_needs_no_memory_but_conflicts_with_serving_the_reader() {
    assert!(!program(READERS_WRITERS, "").contains("VAR "));
    let outcome = synth(&format!("{READERS_WRITERS}{READER_SERVED}"), &["--json"]);
    assert_eq!((outcome.code, &outcome.json()["minimal"]), (1, &true.into()));
    let conflict = outcome.json()["conflict"].to_string();
    assert_has(&conflict, &["writer_first", "reader_served"]);
}

#[test]
fn an_unnamed_conjunct_conflicts_by_its_number() {
    let outcome = synth("q & AG EX{P} p; never := AX !p", &["--json"]);
    assert_eq!(outcome.json()["conflict"].to_string(), r#"["2","never"]"#);
}

#[test]
fn names_that_a_program_cannot_have_are_respelled() {
    let formulas = r#"deadlock_free := !"a b" & END & P[1].idle & AG (EX{P} 1 & P = END);
        AG ("a b" -> EX{END} !"a b") & AG (!"a b" -> EX{END} "a b")"#;
    assert_has(&program(formulas, ""), &["a_b", "END_", "P_1_idle", "NAME deadlock_free_"]);
}

#[test]
fn each_deletion_rule_names_what_it_deletes() {
    let deleting_rules = |formulas: &str| {
        let document = synth(formulas, &["--phases", "--json"]).json();
        let lines = document["phases"][1]["text"].as_str().unwrap().lines();
        let deleting = lines.filter(|line| line.starts_with("Delete") && !line.ends_with("none"));
        Vec::from_iter(deleting.map(|line| line.split(' ').next().unwrap())).join(" ")
    };
    assert_eq!(deleting_rules("EX{P} p & AX !p"), "DeleteP DeleteOR DeleteAND");
    assert_eq!(deleting_rules("EF (p & q) & AG !p & AX{P} TRUE"), "DeleteOR DeleteEU");
    assert_eq!(deleting_rules("AF (p & q) & AG !p & AX{P} TRUE"), "DeleteOR DeleteAU");
    assert_eq!(deleting_rules("AG EX{P} p"), "");
}

#[test]
fn a_large_tableau_is_only_counted() {
    let outcome = synth("AG EX{P} (a | b | c | d | e | f | g)", &["--phases"]);
    assert_has(&outcome.errors, &["too many nodes to list", "valuations left: 128"]);
    assert!(!outcome.errors.contains("H0"));
}

#[test]
fn the_page_shows_the_tableau_and_the_model() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("report.html");
    assert_eq!(synth(MUTEX, &["--html", path.to_str().unwrap()]).code, 0);
    let page = fs::read_to_string(path).unwrap();
    assert_has(&page, &["<h2>Tableau", "× DeleteP", "× DeleteAND", "<h2>Model"]);
}

#[test]
fn what_describes_no_processes_is_refused() {
    for (formulas, option, message) in [
        ("AG EF p", "--audit", "name no process"),
        ("p & q", "--audit", "name no process"),
        ("G F p", "--audit", "this is LTL"),
        ("AG EX{P} p", "--repair", "`--repair` needs a program"),
        ("AG EX{P} p", "-DN=2", "only a `.skel` program"),
    ] {
        let outcome = synth(formulas, &[option]);
        assert_eq!(outcome.code, 2, "{formulas}");
        assert_has(&outcome.errors, &[message]);
    }
}
