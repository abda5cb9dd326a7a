//! The programs that `synth` writes for `specs/`, and what else a user sees of it.

use serde_json::json;

use crate::support::{Outcome, check, synskel};

fn synth(specification: &str, options: &[&str]) -> Outcome {
    synskel(&[&["synth", "-", "--threads", "1"], options].concat(), specification)
}

fn synth_example(name: &str, options: &[&str]) -> Outcome {
    let path = format!("../specs/{name}.skel");
    synskel(&[&["synth", &path, "--threads", "1"], options].concat(), "")
}

/// A test for each name, on that file of `specs/` with these options.
macro_rules! programs {
    ($($name:ident: $file:literal $options:tt,)*) => {$(
        #[test]
        fn $name() {
            let outcome = synth_example($file, &$options);
            assert_eq!(check(&outcome.output, &[]).code, 0, "{outcome:?}");
            insta::assert_snapshot!(outcome.transcript());
        }
    )*};
}

programs! {
    allocation: "allocation" [],
    barrier: "barrier" [],
    barrier_for_four: "barrier" ["-DN=4"],
    bounded_buffer: "bounded_buffer" [],
    bridge: "bridge" [],
    fifo_lock: "fifo_lock" [],
    forks: "forks" [],
    lock: "lock" [],
    lock_for_four: "lock" ["-DN=4"],
    mutex: "mutex" [],
    mutex_axioms: "mutex_axioms" [],
    readers_writers: "readers_writers" [],
    smokers: "smokers" [],
    radios: "radios" [],
    tape_drive: "tape_drive" [],
    upgradable_lock: "upgradable_lock" [],
}

const LAMP: &str = "PROCESS Lamp STATES off, on; off -> on WHEN ?; on -> off; END\n";

#[test]
fn conflict() {
    insta::assert_snapshot!(synth_example("impossible", &[]).transcript());
}

#[test]
fn repair() {
    let faulty = include_str!("../../models/peterson_swapped.skel");
    insta::assert_snapshot!(synth(faulty, &["--repair"]).transcript());
}

#[test]
fn ring_counted_from_zero() {
    let ring = "CONST N := 0;
        FAIR PROCESS P[i : 0..N-1] STATES thinking, hungry, eating;
          thinking -> thinking; thinking -> hungry; hungry -> eating WHEN ?; eating -> thinking;
        END
        INVARSPEC forall(i in 0..N-1 : !(P[i].eating & P[(i + 1) mod N].eating));
        LTLSPEC forall(i in 0..N-1 : G (P[i].hungry -> F P[i].eating));";
    insta::assert_snapshot!(synth(ring, &["-DN=5"]).transcript());
}

#[test]
fn an_obligation_gets_a_variable_only_if_a_guard_needs_it() {
    let added = |property: &str| {
        let specification = format!("{LAMP}PROCESS Clock STATES on; on -> on; END {property}");
        synth(&specification, &["--json"]).json()["auxiliary"].clone()
    };
    assert_eq!(added("CTLSPEC EX Lamp.on"), json!([]));
    assert_eq!(added("CTLSPEC AX Lamp.off"), json!([{ "name": "owes_Lamp_off", "values": 2 }]));
}

#[test]
fn a_guard_names_the_constant_that_the_text_ties_to_its_variable() {
    let guard = |declarations: &str, property: &str| {
        let specification = format!(
            "CONST N := 6; K := N - 1; {declarations}
            PROCESS P[i : 1..N] STATES on; on -> on WHEN ? DO n := n + 1; on -> on DO n := 0; END
            PROCESS Q VAR m : 0..9 := 0; STATES on; on -> on; END {property}"
        );
        let program = synth(&specification, &[]).output;
        let (_, rest) = program.split_once("WHEN ").expect(&program);
        rest.split_once(" DO").unwrap().0.trim().to_string()
    };
    assert_eq!(guard("VAR n : 0..9 := 0;", "INVARSPEC n <= K"), "n < K");
    assert_eq!(guard("VAR n : 0..K := 0;", ""), "n < K");
    assert_eq!(guard("VAR n : 0..9 := 0;", "INVARSPEC n in 0..K"), "n < K");
    assert_eq!(guard("VAR n : 0..9 := 0;", "INVARSPEC n <= 5 & Q.m <= K"), "n <= 4");
    // The index runs through the number, which is not written for all that.
    let unequal = "INVARSPEC n <= K & forall(j in 1..N : n + j != 0)";
    assert_eq!(guard("VAR n : 0..9 := 0;", unequal), "n < K");
    // Another variable of the same name has bounds of its own.
    let namesake = "VAR n : 0..9 := 0; PROCESS R VAR n : 0..5 := 0; STATES on; on -> on; END";
    assert_eq!(guard(namesake, "INVARSPEC n <= K"), "n < K");
}

#[test]
fn json_holds_the_program_and_its_variables() {
    let outcome = synth_example("lock", &["--json", "-DN=3"]);
    let document = outcome.json();
    assert_eq!((outcome.code, &document["verdict"]), (0, &json!("synthesized")));
    assert_eq!(document["auxiliary"], json!([{ "name": "turn", "values": 3 }]));
    assert_eq!(document["program"], synth_example("lock", &["-DN=3"]).output);
}

#[test]
fn json_names_a_conflict_by_names_or_numbers() {
    let properties = "INVARSPEC TRUE; INVARSPEC Lamp.off;";
    let outcome = synth(&format!("{LAMP}{properties}"), &["--json"]);
    assert_eq!((outcome.code, &outcome.json()["verdict"]), (1, &json!("unrealizable")));
    assert_eq!(outcome.json()["conflict"], json!(["2", "deadlock_free"]));
}

#[test]
fn a_conflict_is_proved_under_strong_fairness() {
    let specification = "STRONGLY FAIR PROCESS Lamp STATES off, on; off -> on WHEN ?; on -> on; END
        CTLSPEC AG AF Lamp.off;
        CTLSPEC EF Lamp.on;";
    let outcome = synth(specification, &["--json"]);
    assert_eq!((outcome.code, &outcome.json()["verdict"]), (1, &json!("unrealizable")));
}

#[test]
fn justice_that_cannot_be_met_is_named_as_a_cause() {
    let outcome = synth(&format!("{LAMP}JUSTICE FALSE"), &[]);
    assert!(outcome.code == 1 && outcome.output.contains("`JUSTICE`"), "{outcome:?}");
}

#[test]
fn a_limit_gives_unknown() {
    let outcome = synth_example("lock", &["--json", "-DN=24", "--memory", "1K"]);
    assert_eq!((outcome.code, &outcome.json()["verdict"]), (3, &json!("unknown")));
}

#[test]
fn wrong_input_gives_2() {
    for text in ["MODULE main VAR x : boolean;", "PROCESS P STATES", &format!("{LAMP}INIT FALSE")] {
        let outcome = synth(text, &["--json"]);
        assert_eq!(outcome.code, 2, "{text}");
        assert!(outcome.json()["error"]["message"].is_string());
    }
}

#[test]
fn the_output_file_is_replaced_only_by_a_program() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("program.skel");
    let (name, content) = (path.to_str().unwrap(), || std::fs::read_to_string(&path).unwrap());
    std::fs::write(&path, LAMP).unwrap();

    assert_eq!(synth_example("impossible", &["-o", name]).code, 1);
    assert_eq!(synskel(&["synth", name, "-o", name], "").code, 2);
    assert_eq!(content(), LAMP);

    let outcome = synth_example("mutex", &["-o", name]);
    let sizes = "checked at `N` = 2, 3, 4, 5; all properties are proved for every `N` from 1";
    assert_eq!(
        outcome.output,
        format!("synthesized and checked, with `turn` (2 values)\n{sizes}\n")
    );
    assert_eq!(content(), synth_example("mutex", &[]).output);
}
