//! Specifications whose waiters may give up: the programs, and that their turns are needed.

use crate::support::{check, synskel};

const PASSED_ON: &str = " DO turn := turn = i ? turn mod N + 1 : turn";

fn synthesized(path: &str) -> (String, String) {
    let outcome = synskel(&["synth", &format!("../{path}.skel"), "--threads", "1"], "");
    assert_eq!(outcome.code, 0, "{outcome:?}");
    (outcome.output, outcome.errors)
}

fn failures(program: &str, options: &[&str]) -> Vec<String> {
    let reply = check(program, &[&["--json"], options].concat()).json();
    let answers = reply["properties"].as_array().unwrap().iter();
    let failed = answers.filter(|answer| answer["verdict"] != "holds");
    failed.map(|answer| answer["name"].as_str().unwrap().to_string()).collect()
}

#[test]
fn the_timed_lock_needs_its_turn_and_that_it_is_passed_on() {
    let (program, summary) = synthesized("specs/timed_lock");
    insta::assert_snapshot!(summary + &program);
    assert!(failures(&program, &["-DN=4", "--audit"]).is_empty());
    assert_eq!(failures(&program.replace(PASSED_ON, ""), &[]), ["no_starvation"]);
    let turnless = include_str!("../../specs/timed_lock.skel")
        .replace('?', "count(j in 1..N : P[j].critical) = 0");
    assert_eq!(failures(&turnless, &[]), ["no_starvation"]);
    // This is why the process itself must not be fair.
    assert!(failures(&turnless.replace("\nPROCESS", "\nFAIR PROCESS"), &[]).is_empty());
}

#[test]
fn the_examples_starve_nobody_and_only_thanks_to_their_turns() {
    let examples = [
        ("cache", "turn = i |", &["readers_served", "writers_served"][..]),
        ("channel", "_turn = i |", &["senders_served", "receivers_served"]),
        ("pool", "turn = i |", &["no_starvation"]),
    ];
    for (name, heeded, starved) in examples {
        let (program, _) = synthesized(&format!("examples/{name}/{name}"));
        let arcs = program.lines().filter(|line| line.contains("-> idle"));
        assert!(
            arcs.clone().count() > 2 && arcs.clone().all(|arc| !arc.contains("WHEN")),
            "{program}"
        );
        assert!(failures(&program, &[]).is_empty());
        let unheeded = program.replace(heeded, &format!("{heeded} TRUE |"));
        assert_eq!(failures(&unheeded, &[]), starved, "{program}");
    }
}
