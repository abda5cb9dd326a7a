//! Synchronizers and sentinels: verdicts, what is held back, messages, synthesis and threads.

mod access;
mod compiled;
mod counting;
mod interpreter;
mod orders;
mod schedules;
mod statements;
mod synthesis;
mod threads;

use serde_json::Value as Json;

use crate::support::{Outcome, check, synskel};

const LOW_HIGH: &str = include_str!("../../../models/low_high.skel");
const STRICT: &str = include_str!("../../../models/low_high_strict.skel");

/// `text` with a part replaced that it must have.
fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "{old}");
    text.replace(old, new)
}

fn output(arguments: &[&str], input: &str) -> String {
    let outcome = synskel(arguments, input);
    assert_eq!(outcome.code, 0, "{}", outcome.errors);
    outcome.output
}

fn failing(outcome: &Outcome) -> Vec<String> {
    let document = outcome.json();
    let properties = document["properties"].as_array().unwrap_or_else(|| panic!("{outcome:?}"));
    let failed = properties.iter().filter(|property| property["verdict"] != "holds");
    failed.map(|property| property["name"].as_str().unwrap().to_string()).collect()
}

fn steps(trace: &Json) -> Vec<String> {
    let text = |step: &Json| {
        let process = step["process"].as_str().unwrap();
        format!("{}: {}", process.split('[').next().unwrap(), step["arc"].as_str().unwrap())
    };
    trace["steps"].as_array().unwrap().iter().map(text).collect()
}

/// Two classes with two clients each, with these statements and these commands in a loop.
fn design(statements: &str, commands: &str) -> String {
    format!(
        "SYNCHRONIZER test CLASSES a[2], b[2]; OPERATIONS x : a, y : a, z : b;\n{statements}\nEND\n\
         SENTINEL QUEUES qa : a, qb : b; VAR c : 0..4 := 0; WHILE TRUE DO\n{commands}\nEND END"
    )
}

const IN_TURN: &str = "WAIT UNTIL NONEMPTY(qa) | NONEMPTY(qb);
    IF NONEMPTY(qa) THEN EXECUTE qa[1]; END
    IF NONEMPTY(qb) THEN EXECUTE qb[1]; END";

#[test]
fn the_papers_sentinel_is_correct_but_holds_low_operations_back() {
    let outcome = check(LOW_HIGH, &["--json"]);
    assert_eq!((outcome.code, outcome.answers()), (0, vec!["holds".to_string(); 6]));
    assert_eq!(outcome.warning_codes(), ["held_back"]);
    let warning = &outcome.json()["warnings"][0];
    assert!(warning["message"].as_str().unwrap().contains("`low`"));
    let line = LOW_HIGH.lines().nth(warning["line"].as_u64().unwrap() as usize - 1);
    assert_eq!(line.unwrap().trim(), "EXECUTE highq[1];");
    let last = warning["trace"]["states"].as_array().unwrap().last().unwrap();
    let has = |class, status| (1..=3).any(|client| last[format!("{class}[{client}]")] == status);
    assert!(has("low", "Req") && has("high", "Exec") && !has("high", "Req"));
}

#[test]
fn strict_priority_fails_by_a_request_just_after_the_look() {
    let outcome = check(STRICT, &["--json", "-DN=2"]);
    assert_eq!(failing(&outcome), ["high_first"]);
    let run = steps(&outcome.json()["properties"][2]["trace"]);
    let ending = [
        "sentinel: WHILE NONEMPTY(highq): no",
        "high: requests",
        "sentinel: DETACH EXECUTE lowq[1] COUNT running",
    ];
    assert_eq!(run[run.len() - 3..], ending);
}

#[test]
fn each_planted_fault_breaks_its_statement() {
    for (old, new, broken) in [
        ("      EXECUTE highq", "      DETACH EXECUTE highq", &["exclusion"][..]),
        ("running < maxavail THEN", "running <= maxavail THEN", &["within_limit"]),
        ("WHILE NONEMPTY(highq) DO", "IF NONEMPTY(highq) THEN", &["high_first"]),
        ("EXECUTE highq[1]", "EXECUTE highq[LENGTH(highq)]", &["high_served"]),
        ("EXECUTE lowq[1]", "EXECUTE lowq[LENGTH(lowq)]", &["low_served"]),
        (" | NONEMPTY(lowq) & running < maxavail;", ";", &["low_served"]),
    ] {
        let outcome = check(edited(LOW_HIGH, old, new), &["--json", "-DN=2", "-Dmaxavail=1"]);
        assert_eq!(failing(&outcome), broken, "{new}");
    }
}

#[test]
fn statements_mean_what_the_definitions_say() {
    for (statement, holds) in [
        ("SCHEDULING G (Start(x) ONLYIF Req(x) & !Start(y) & !Start(b));", true),
        ("SCHEDULING G (Term(x) ONLYIF Exec(x));", true),
        ("SCHEDULING G (Exec(x) -> Exec(x) UNTIL Term(x));", true),
        ("SCHEDULING G (Start(x) TRIGGERS Exec(x));", true),
        ("SCHEDULING G (Start(x) TRIGGERS Exec(a));", false),
        ("SCHEDULING G (Req(x) TRIGGERS Exec(b));", false),
        ("SCHEDULING Idle(x) UNTIL Req(x);", true),
        ("SCHEDULING Idle(x) U Req(x);", false),
        ("SCHEDULING Term(a) ONLYAFTER Start(a);", true),
        ("SCHEDULING Start(a) ONLYAFTER Start(b);", false),
        ("SCHEDULING G (Exec(a[2]) -> F Idle(a[2]));", true),
        ("CONSTRAINT Start(a) ONLYIF Active(a) + Active(b) = 0;", true),
        ("CONSTRAINT Start(x) ONLYIF Place(x) = 1;", true),
        ("CONSTRAINT Start(x) ONLYIF !Req(y);", false),
        ("EXCLUSION a EXCLUDES a, b;", true),
        ("STRICT PRIORITY x > y WHEN Place(x) < Place(y);", true),
        ("PRIORITY x > y WHEN Place(x) > Place(y);", false),
        (
            "VAR n : 0..2 := 0; ON Start(a) DO n := n + 1; ON Term(a) DO n := n - 1;
          CONSTRAINT Start(a) ONLYIF n = 0;",
            true,
        ),
        (
            "VAR used : boolean := FALSE; ON Term(b) DO used := TRUE; PRIORITY a > b WHEN used;",
            false,
        ),
        ("VAR used : boolean := FALSE; PRIORITY a > b WHEN used;", true),
    ] {
        let outcome = check(design(statement, IN_TURN), &["--json", "--property", "1"]);
        assert_eq!(outcome.answers(), [if holds { "holds" } else { "fails" }], "{statement}");
    }
}

#[test]
fn further_properties_may_speak_of_operations_and_queues() {
    let properties = "
        INVARSPEC NAME counted := running = Active(low) & LENGTH(lowq) + inuse <= N;
        CTLSPEC NAME overlap := EF (Exec(low) & Exec(high));
        LTLSPEC NAME no_starvation := G (Req(lowop) -> F Start(lowop));";
    assert_eq!(
        failing(&check(LOW_HIGH.to_string() + properties, &["--json", "-DN=2"])),
        ["no_starvation"]
    );
}

#[test]
fn a_sentinel_that_spins_holds_back_too() {
    let polling = "IF NONEMPTY(qa) THEN DETACH EXECUTE qa[1]; END
        IF NONEMPTY(qb) & c = 0 THEN DETACH EXECUTE qb[1] COUNT c; END";
    assert_eq!(check(design("", polling), &["--json"]).warning_codes(), ["held_back"]);
    let needed = design("EXCLUSION b EXCLUDES b;", polling);
    assert_eq!(check(needed, &["--deny-warnings"]).code, 0);
}

#[test]
fn a_sentinel_that_waits_for_nothing_deadlocks() {
    let outcome = check(design("", "WAIT UNTIL c > 0;"), &["--json"]);
    assert_eq!(failing(&outcome), ["deadlock_free"]);
}

#[test]
fn the_export_to_smv_keeps_the_verdicts() {
    let model = synskel(&["export", "-", "--to", "smv", "-DN=2"], STRICT).output;
    assert_eq!(failing(&check(model, &["--json"])), ["high_first"]);
}

#[test]
fn programs_may_use_the_new_words_as_names() {
    let program = "VAR SYNCHRONIZER : boolean := TRUE; SENTINEL : boolean; Req : 0..1 := 0;
        PROCESS WHILE STATES IF, Start; IF -> Start WHEN Req = 0; END
        LTLSPEC SYNCHRONIZER W SENTINEL";
    assert_eq!(check(program, &["--json"]).answers(), ["holds"; 2]);
}

#[test]
fn wrong_designs_are_refused_at_their_line() {
    for (statements, commands, line, message) in [
        ("", "EXECUTE qa[1];", 5, "there is no request at `qa[1]`"),
        ("", "EXECUTE qc[1];", 5, "`qc` is not a queue"),
        ("", "WAIT UNTIL Req(a);", 5, "`Req` cannot be used here"),
        ("", "WAIT UNTIL qa[1] = 0;", 5, "`qa` is not a value"),
        ("", "WAIT UNTIL qa[1].size = 0;", 5, "`a` has no parameter `size`"),
        ("", "EXECUTE qa[1] COUNT c;", 5, "only a detached operation is counted"),
        ("", "IF c = 0 c := 1; END", 5, "expected `THEN`, found `c`"),
        ("VAR n : 0..1;", "n := 1;", 5, "`n` is not a variable of the sentinel"),
        (
            "VAR n : 0..1;",
            "DETACH EXECUTE qa[1] COUNT n;",
            5,
            "`n` is not a variable of the sentinel",
        ),
        ("ON Start(a) DO c := 1;", IN_TURN, 2, "`c` is not a variable of the synchronizer"),
        ("VAR x : boolean;", IN_TURN, 2, "`x` is declared twice"),
        ("EXCLUSION a EXCLUDES d;", IN_TURN, 2, "`d` is not a class"),
        (
            "CONSTRAINT Start(a) ONLYIF AF Exec(a);",
            IN_TURN,
            2,
            "a temporal operator cannot stand here",
        ),
        ("INVARIANT TRUE; VAR n : 0..1;", IN_TURN, 2, "`VAR` comes too late"),
        ("INVARIANT Exec(a);", IN_TURN, 2, "`Exec` cannot be used here"),
        ("PRIORITY a > a;", IN_TURN, 2, "priority within a class is between two of its operations"),
        ("SCHEDULING G Req(1);", IN_TURN, 2, "`1` is neither a class nor an operation"),
        (
            "SCHEDULING F Req(x) TRIGGERS Exec(x);",
            IN_TURN,
            2,
            "`TRIGGERS` joins two conditions without temporal operators",
        ),
    ] {
        let outcome = check(design(statements, commands), &["--json"]);
        let error = &outcome.json()["error"];
        assert_eq!(
            (outcome.code, &error["line"], &error["message"]),
            (2, &line.into(), &message.into())
        );
    }
    assert!(check(LOW_HIGH, &["-DN=0"]).errors.contains("the number of clients"));
    assert!(synskel(&["check", "../specs/low_high.skel"], "").errors.contains("has no sentinel"));
}

#[test]
fn independent_errors_are_all_reported() {
    let wrong =
        design("EXCLUSION a EXCLUDES d; INVARIANT Exec(a);", "EXECUTE qc[1]; WAIT UNTIL Req(a);");
    let error = synskel::Model::from_skel(&wrong).unwrap_err();
    assert_eq!(
        Vec::from_iter(error.all().map(|one| one.message().to_string())),
        [
            "`d` is not a class",
            "`Exec` cannot be used here",
            "`qc` is not a queue",
            "`Req` cannot be used here"
        ]
    );
}

#[test]
fn a_look_outlasts_a_loop_only_if_that_steps_a_variable_of_its_test() {
    for (test, verdict) in [
        ("c < 2", "holds"),
        ("more", "holds"),
        ("exists(c in 1..1 : more & c = 1)", "holds"),
        ("exists(c in 1..1 : flag & c = 1)", "fails"),
    ] {
        let commands = format!(
            "IF NONEMPTY(qa) THEN EXECUTE qa[1]; ELSE
               WHILE {test} DO c := c + 1; flag := c < 2; END
               c := 0, flag := TRUE;
               IF NONEMPTY(qb) THEN EXECUTE qb[1]; END
             END"
        );
        let text =
            edited(&design("PRIORITY a > b;", &commands), "VAR c", "VAR flag : boolean := TRUE; c");
        let outcome = check(text + " DEFINE more := c < 2;", &["--json", "--property", "1"]);
        assert_eq!(outcome.answers(), [verdict], "{test}");
    }
}

#[test]
fn a_design_that_lacks_a_word_is_read_or_refused_with_a_place() {
    let words: Vec<_> = LOW_HIGH.split_inclusive([' ', '(', '[', '\n']).collect();
    for dropped in 0..words.len() {
        let text = [&words[..dropped], &words[dropped + 1..]].concat().concat();
        if let Err(error) = synskel::Model::from_skel(&text) {
            assert!(error.position().is_some(), "{error}");
        }
    }
}
