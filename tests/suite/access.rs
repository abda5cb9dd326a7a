//! `READS` and `WRITES`, and the invariant `exclusive_access` in every command.

use proptest::prelude::*;
use serde_json::json;
use synskel::{CheckOptions, ExportOptions, Format, Model, PropertyKind, Session, Verdict};

use crate::support::{Outcome, assert_compared, check, seeded, sentences, synskel};

/// It states no exclusion.
const LOCK: &str = "CONST N := 2;
FAIR PROCESS P[i : 1..N]
  STATES idle, trying, critical;
  WRITES critical;
  idle -> idle;
  idle -> trying;
  trying -> critical WHEN ?;
  critical -> idle;
END
CTLSPEC NAME served := forall(i in 1..N : AG (P[i].trying -> AF P[i].critical));
";

const ALONE: &str = "count(j in 1..N : P[j].critical) = 0";

fn guarded_by(guard: &str) -> String {
    LOCK.replace('?', guard)
}

fn run(command: &str, text: &str, options: &[&str]) -> Outcome {
    synskel(&[&[command, "-", "--threads", "1"], options].concat(), text)
}

fn names(text: &str) -> Vec<String> {
    let model = Model::from_skel(text).unwrap_or_else(|error| panic!("{}", error.excerpt()));
    model.properties().iter().map(|one| one.name.clone().unwrap_or_default()).collect()
}

/// Three processes with states `a`, `b` and `c`. Each has `@` where its clauses go.
const GRAMMAR: &str = "\
program VAR t : 0..2 := 0; PROCESS P[i : 1..2] $body PROCESS Q $body PROCESS M[x : boolean][y : 1..1] $body
body STATES a, b#1, b#2, c; a -> b#1 $label; @ b#1 -> $state $label; $state -> $state $label; c -> a DO t := 0; END~
state a
state b#2
state c
label WHEN t = 0 DO t := 1
label WHEN t = 0 DO t := 1
label WHEN t = 1 DO t := 2
label WHEN t = 2
label WHEN Q.c";

const MEMBERS: [(&str, usize); 5] =
    [("P[1]", 0), ("P[2]", 0), ("Q", 1), ("M[FALSE][1]", 2), ("M[TRUE][1]", 2)];

#[test]
fn random_clauses_agree_with_the_invariant_written_pair_by_pair() {
    let kinds = proptest::sample::select(&["", "", "READS", "WRITES"][..]);
    let cases =
        (sentences(GRAMMAR, "program"), proptest::collection::vec([kinds.clone(), kinds], 3));
    let seen = std::cell::RefCell::new([0; 2]);
    assert_compared(90, seeded(18, 100), cases, |(mut text, kinds)| {
        let listed = |process: usize| {
            kinds[process].into_iter().zip(["b", "c"]).filter(|it| !it.0.is_empty())
        };
        for process in 0..3 {
            let clauses = listed(process).map(|(kind, state)| format!("{kind} {state};"));
            text = text.replacen('@', &String::from_iter(clauses), 1);
        }
        let places = MEMBERS.map(|(member, process)| listed(process).map(move |it| (member, it)));
        let places = Vec::from_iter(places.into_iter().flatten());
        text += "INVARSPEC NAME by_pairs := TRUE";
        for (writer, (_, state)) in places.iter().filter(|(_, (kind, _))| *kind == "WRITES") {
            for (other, (_, own)) in places.iter().filter(|(other, _)| other != writer) {
                text += &format!(" & !({writer}.{state} & {other}.{own})");
            }
        }
        let report = Model::from_skel(&text).unwrap().check(&CheckOptions::default()).unwrap();
        let Some(built_in) = report.answer("exclusive_access") else {
            prop_assert!(places.is_empty());
            return Ok(0);
        };
        prop_assert_eq!(&built_in.verdict, &report.answers[0].verdict, "{}", text);
        prop_assert_eq!(built_in.trace.is_some(), built_in.verdict == Verdict::Fails);
        seen.borrow_mut()[usize::from(built_in.verdict == Verdict::Holds)] += 1;
        Ok(1)
    });
    assert!(seen.borrow().iter().all(|&count| count >= 15), "{seen:?}");
}

#[test]
fn it_stands_between_the_stated_properties_and_deadlock_free() {
    assert_eq!(names(LOCK), ["served", "exclusive_access", "deadlock_free"]);
    insta::assert_snapshot!(check(guarded_by("TRUE"), &["--audit", "--threads", "1"]).transcript());
}

#[test]
fn it_is_never_called_vacuous() {
    let readers_only_in_name = "PROCESS P STATES a, b; READS a; WRITES b; a -> b; b -> a; END";
    let outcome = check(readers_only_in_name, &["--vacuity", "--json"]);
    assert_eq!((outcome.code, outcome.warning_codes()), (0, Vec::new()));
}

#[test]
fn an_index_may_hide_the_name_of_its_family() {
    let family = "PROCESS P[P : 1..2][j : 2..P] STATES a; WRITES a; END";
    assert_eq!(check(family, &[]).code, 0);
    assert_eq!(check(family.replace("2..P", "1..P"), &[]).code, 1);
}

#[test]
fn both_words_are_still_names() {
    let old = "TYPE READS := 0..1; CONST WRITES := 1;
        PROCESS P VAR seen : READS := 0; DEFINE READS := seen = WRITES; STATES a, b;
          JUSTICE READS
          a -> b DO seen := 1; READS: b -> a; END
        PROCESS READS STATES READS, WRITES#1; READS -> WRITES#1; WRITES#1 -> READS; END
        PROCESS Q WRITES: WHEN P.READS; END
        LTLSPEC NAME exclusive_access := READS.READS W READS.WRITES";
    assert_eq!(names(old), ["exclusive_access", "deadlock_free"]);
    assert_eq!(check(old, &[]).code, 0);
}

#[test]
fn wrong_clauses_are_pointed_at() {
    let texts = [
        "PROCESS P STATES a, b, busy#1; WRITES bussy, busy#1, a, a, b; READS b; END",
        "VAR x : boolean;\nREADS a;\nPROCESS P STATES a; END",
        "PROCESS P\n  WRITES a;\n  STATES a;\nEND",
        "PROCESS P\n  WRITES a;\n  go: WHEN TRUE;\nEND",
        "PROCESS P\n  go: WHEN TRUE;\n  READS a;\nEND",
        "PROCESS P STATES a; WRITES a; END\nINVARSPEC NAME exclusive_access := TRUE",
        "PROCESS P[i : 1..M] STATES a; WRITES a; END",
    ];
    let outcomes = texts.map(|text| check(text, &[]));
    assert!(outcomes.iter().all(|outcome| outcome.code == 2));
    insta::assert_snapshot!(String::from_iter(outcomes.map(|outcome| outcome.errors)));
}

#[test]
fn a_session_adds_properties_after_it() {
    let mut session = Session::new(Model::from_skel(&guarded_by(ALONE)).unwrap());
    let added = session.add_property(PropertyKind::Invariant, "!P[1].critical").unwrap();
    assert_eq!(added.number, 4);
    let report = session.check(&CheckOptions::default()).unwrap();
    assert_eq!(report.answer("exclusive_access").unwrap().property.number, 2);
    let holds = Vec::from_iter(report.answers.iter().map(|one| one.verdict == Verdict::Holds));
    assert_eq!(holds, [false, true, true, false]);
}

#[test]
fn synthesis_gives_the_program_that_a_stated_invariant_gives() {
    let stated = "INVARSPEC count(i in 1..N : P[i].critical) <= 1;\n";
    let written_out = LOCK.replace("  WRITES critical;\n", "") + stated;
    for options in
        [&["-DN=4"][..], &["--atomicity=read-write"], &["--atomicity=read-write", "-DN=3"]]
    {
        let [own, other] = [LOCK, &written_out].map(|text| run("synth", text, options));
        assert_eq!(own.output.replace("  WRITES critical;\n", "") + stated, other.output);
        assert!(own.output.contains("WRITES critical;"));
        assert_eq!(own.errors, other.errors);
    }
}

#[test]
fn the_proof_for_every_size_counts_single_processes_too() {
    let text = "CONST N := 3;
        PROCESS Reader[i : 1..N] STATES a, b; READS b; a -> b WHEN ?; b -> a; END
        PROCESS Left STATES a, b; WRITES b; a -> b WHEN ?; b -> a; END
        PROCESS Right STATES a, b; WRITES b; a -> b WHEN ?; b -> a; END";
    let outcome = run("synth", text, &[]);
    assert!(outcome.errors.contains("all properties are proved for every `N`"), "{outcome:?}");
}

#[test]
fn a_repair_restores_it_and_a_conflict_names_it() {
    let repaired = run("synth", &guarded_by("TRUE"), &["--repair"]).output;
    assert!(repaired.contains("WRITES critical;") && !repaired.contains("exclusive_access"));
    assert_eq!(check(&repaired, &["--json"]).answers(), ["holds"; 3]);
    let together = format!("{LOCK}CTLSPEC NAME meet := EF (P[1].critical & P[2].critical);");
    let reply = run("synth", &together, &["--json", "--audit"]).json();
    assert_eq!(reply["conflict"], json!(["meet", "exclusive_access"]));
}

#[test]
fn the_other_exports_keep_it() {
    let export = |text: &str, language| run("export", text, &["--to", language]).output;
    for (guard, verdict) in [(ALONE, "holds"), ("TRUE", "fails")] {
        let program = guarded_by(guard);
        let smv = check(export(&program, "smv"), &["--json", "--property", "exclusive_access"]);
        assert_eq!(smv.answers(), [verdict]);
        let formula = run("export", &program, &["--to=ltl", "--property=exclusive_access"]).output;
        assert_eq!(run("valid", &formula, &[]).code == 0, verdict == "holds");
        assert!(export(&program, "promela").contains("exclusive_access"));
    }
    let refined = run("synth", LOCK, &["--atomicity=read-write"]).output;
    let registers = export(&refined, "registers");
    assert_eq!(names(&registers), ["served", "never_stuck", "exclusive_access", "deadlock_free"]);
    assert_eq!(check(&registers, &[]).code, 0);
}

#[test]
fn a_page_shows_how_it_fails() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("page.html");
    assert_eq!(check(guarded_by("TRUE"), &["--html", page.to_str().unwrap()]).code, 1);
    assert!(std::fs::read_to_string(page).unwrap().contains("exclusive_access"));
}

#[test]
fn a_rust_module_is_refused_unless_it_holds() {
    let folder = tempfile::tempdir().unwrap();
    let module = folder.path().join("lock.rs");
    let to_module = ["--to=rust", "--property=deadlock_free", "-o", module.to_str().unwrap()];
    let refuted = run("export", &guarded_by("TRUE"), &to_module);
    insta::assert_snapshot!(refuted.transcript());
    // No search gets to the end of this count, at which the door opens to all.
    let slow = guarded_by(&format!("{ALONE} | n = 1000000000"))
        + "VAR n : 0..1000000000 := 0; PROCESS C tick: WHEN n < 1000000000 DO n := n + 1; END";
    let undecided = run("export", &slow, &[&to_module[..], &["--timeout=1"]].concat());
    assert_eq!(undecided.code, 2, "{undecided:?}");
    assert!(undecided.errors.contains("is undecided") && undecided.errors.contains("`--timeout`"));
    assert!(!module.exists());

    assert_eq!(run("export", &guarded_by(ALONE), &to_module).code, 0);
    let text = std::fs::read_to_string(module).unwrap();
    let listed = "//! - `exclusive_access` holds.\n//!   `count(i in 1..N : P[i].critical) <= 1`\n";
    assert!(text.contains(listed) && !text.contains("`served`"), "{text}");
}

#[test]
fn a_stated_property_of_that_name_refuses_nothing() {
    let text = "PROCESS P STATES a; END INVARSPEC NAME exclusive_access := FALSE";
    let export = Model::from_skel(text).unwrap().export(Format::Rust, &ExportOptions::default());
    assert!(export.unwrap().text.contains("`exclusive_access` FAILS."));
}

#[test]
fn only_rust_can_be_asynchronous() {
    let outcome = run("export", &guarded_by(ALONE), &["--to=smv", "--async"]);
    assert!(outcome.code == 2 && outcome.errors.contains("`--to rust`"), "{outcome:?}");
}
