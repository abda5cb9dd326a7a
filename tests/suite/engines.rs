//! The engines beside the diagrams: faults, programs, depths, and what each is there for.

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;
use synskel::EngineKind::{Bdd, Bounded, Ic3, Induction, Walk};
use synskel::{CheckOptions, EngineKind, ErrorKind, Model, Verdict};

use crate::support::{assert_compared, check, seeded, sentences, synskel};

fn alone(engine: EngineKind) -> CheckOptions {
    let mut options = CheckOptions::default();
    options.engines = vec![engine];
    options
}

const STATES: usize = 6;
const INPUTS: usize = 3;

/// Beside each state and input, the next state. `STATES` is outside the type, and more than that
/// means that a `TRANS` forbids the step.
fn table_model(table: &[usize]) -> String {
    let case = |place: usize| format!("s = {} & i = {}", place / INPUTS, place % INPUTS);
    let arms = table
        .iter()
        .enumerate()
        .map(|(at, &to)| format!("{} : {};\n", case(at), to % (STATES + 1)));
    let forbidden = (0..table.len())
        .filter(|&at| table[at] > STATES)
        .map(|at| format!("TRANS !({})\n", case(at)));
    format!(
        "MODULE main IVAR i : 0..{}; VAR s : 0..{}; ASSIGN init(s) := 0; next(s) := case {} esac;\n{}INVARSPEC s != 0",
        INPUTS - 1,
        STATES - 1,
        String::from_iter(arms),
        String::from_iter(forbidden)
    )
}

/// The states on a shortest run to the state that leaves the type.
fn shortest_fault(table: &[usize]) -> Option<usize> {
    let mut reached = BTreeSet::from([0]);
    (1..=STATES).find(|_| {
        let rows = Vec::from_iter(reached.iter().map(|state| &table[state * INPUTS..][..INPUTS]));
        reached.extend(rows.concat().into_iter().filter(|&next| next < STATES));
        rows.concat().contains(&STATES)
    })
}

#[test]
fn each_engine_finds_just_the_reachable_faults() {
    assert_compared(600, seeded(31, 150), vec(0..2 * STATES, STATES * INPUTS), |table| {
        let text = table_model(&table);
        for engine in [Bounded, Induction, Ic3, Walk] {
            let found = Model::from_smv(&text).unwrap().check(&alone(engine));
            let length = found.as_ref().err().map(|error| error.trace().unwrap().length());
            prop_assert_eq!(length, shortest_fault(&table), "{:?} on {}", engine, text);
            prop_assert!(found.is_err() || found.unwrap().has_failure());
        }
        Ok(4)
    });
}

#[test]
fn each_engine_agrees_with_the_diagrams_on_random_programs() {
    let programs = sentences(include_str!("random_skel/grammar.txt"), "program");
    assert_compared(200, seeded(32, 80), programs, |text| {
        let (model, mut compared) = (Model::from_skel(&text).unwrap(), 0);
        let expected = model.check(&alone(Bdd));
        for engine in [Bounded, Induction, Ic3, Walk] {
            let Ok(expected) = &expected else {
                prop_assert_eq!(model.check(&alone(engine)).unwrap_err().kind(), ErrorKind::Fault);
                compared += 1;
                continue;
            };
            for answer in
                expected.answers.iter().filter(|one| engine == Ic3 || one.verdict == Verdict::Fails)
            {
                let mut options = alone(engine);
                (options.properties, options.audit) =
                    (vec![answer.property.number.to_string()], engine == Ic3);
                match model.check(&options).unwrap().answers.remove(0).verdict {
                    Verdict::Unknown(reason) => prop_assert!(!reason.contains("bug"), "{}", text),
                    verdict => {
                        prop_assert_eq!(&verdict, &answer.verdict, "{:?} on {}", engine, text);
                        compared += 1;
                    }
                }
            }
        }
        Ok(compared)
    });
}

/// No diagram holds a product of two such words.
const MULTIPLIER: &str = "MODULE main IVAR a : unsigned word[32]; b : unsigned word[32];
    VAR product : unsigned word[32]; step : 0..3;
    ASSIGN init(product) := 0ud32_1; init(step) := 0; next(step) := (step + 1) mod 4;
    next(product) := (a | 0ud32_1) * (b | 0ud32_1) * product;\n";

#[test]
fn with_no_flags_a_model_beyond_diagrams_is_decided_both_ways() {
    let claims = "INVARSPEC product[0:0] = 0ud1_1 INVARSPEC step = 2 -> product != 0ud32_1234567
        CTLSPEC AG (step = 1 -> AX product[1:0] != 0ud2_3)";
    let outcome = check(format!("{MULTIPLIER}{claims}"), &["--json", "--timeout", "60"]);
    assert_eq!(outcome.answers(), ["holds", "fails", "fails"]);
    let properties = &outcome.json()["properties"];
    assert!(["ic3", "induction"].contains(&properties[0]["engine"].as_str().unwrap()));
    assert_eq!(properties[1]["trace"]["states"].as_array().unwrap().len(), 3);
    assert!(properties[2]["explanation"].is_object(), "{properties}");
}

#[test]
fn the_audit_takes_an_invariant_where_its_own_diagrams_could_not() {
    let text = format!("{MULTIPLIER}INVARSPEC product[0:0] = 0ud1_1");
    let outcome = check(text, &["--json", "--engine", "ic3", "--audit", "--timeout", "60"]);
    assert_eq!(outcome.json()["properties"][0]["audit"]["result"], "confirmed");
}

const COUNTER: &str = "MODULE main VAR n : 0..9; ASSIGN init(n) := 0; next(n) := (n + 1) mod 10;\n";

#[test]
fn an_unknown_says_how_deep_the_search_went() {
    let text = format!("{COUNTER}INVARSPEC n != 5 LTLSPEC F G n = 0 CTLSPEC EF n = 1");
    let shallow = check(&text, &["--depth", "4", "--json"]);
    assert_eq!((shallow.code, &shallow.json()["properties"][0]["depth"]), (3, &4.into()));
    insta::assert_snapshot!(check(&text, &["--depth", "4"]).transcript());
    assert_eq!(
        check(&text, &["--depth", "9", "--json"]).answers(),
        ["fails", "unknown", "unknown"]
    );
    assert_eq!(check(&text, &["--depth", "10", "--json"]).answers(), ["fails", "fails", "unknown"]);
    assert_eq!(check(&text, &["--depth", "4", "--engine", "ic3"]).code, 2);
}

#[test]
fn a_failure_is_given_before_faults_are_ruled_out_and_says_so() {
    let text = "MODULE main VAR n : 0..9; ASSIGN init(n) := 0; next(n) := n + 1; INVARSPEC n != 2";
    let early = check(text, &["--depth", "5", "--json"]);
    assert_eq!((early.code, early.warning_codes()), (1, vec!["faults_not_ruled_out".to_string()]));
    assert_eq!(check(text, &["--depth", "10"]).code, 2);
}

#[test]
fn independent_moves_share_a_step() {
    let text = "CONST N := 60; PROCESS P[i : 1..N] STATES a, b, c; a -> b; b -> c; END
        INVARSPEC NAME never := !forall(i in 1..N : P[i].c);";
    let outcome = check(text, &["--engine", "bounded", "--property", "never", "--json"]);
    assert_eq!(outcome.json()["properties"][0]["trace"]["states"].as_array().unwrap().len(), 121);
}

#[test]
fn a_walk_finds_a_deep_bug_and_leaves_out_its_idle_steps() {
    let text = "MODULE main IVAR up : boolean; VAR n : 0..1023;
        ASSIGN init(n) := 0; next(n) := up ? (n + 1) mod 1024 : n; INVARSPEC n != 1000";
    let outcome = check(text, &["--engine", "walk", "--json"]);
    assert_eq!(outcome.json()["properties"][0]["trace"]["states"].as_array().unwrap().len(), 1001);
}

#[test]
fn formulas_with_a_long_or_a_plain_model_are_satisfiable() {
    let jobs = Vec::from_iter((0..12).map(|job| {
        format!("AG (j{job} -> EX j{} & EX !j{job} & AF j{})", (job + 1) % 12, (job + 5) % 12)
    }));
    let plain = format!("!on & (!on | {})", jobs.join(" & "));
    for formula in ["G (go -> (G[0,250] !done & F[251,251] done)) & G F go", &plain] {
        let outcome = synskel(&["sat", "-f", formula, "--json", "--timeout", "60"], "");
        assert_eq!(outcome.json()["verdict"], "sat");
        assert!(outcome.json()["model"].is_object());
    }
}

/// Ten flags choose which counter grows. Any other choice, or a full counter, spoils the run.
fn flagged(bound: usize) -> String {
    let flags = Vec::from_iter((0..10).map(|flag| format!("f{flag}")));
    let counter = |at: usize| {
        let sum = (0..10).map(|by| format!("(f{by} ? 0ud4_{} : 0ud4_0)", usize::from(by == at)));
        format!(
            "IVAR f{at} : boolean; VAR c{at} : unsigned word[4];
             ASSIGN init(c{at}) := 0ud4_0; next(c{at}) := f{at} ? c{at} + {} : c{at};\n",
            Vec::from_iter(sum).join(" + ")
        )
    };
    let full = Vec::from_iter((0..10).map(|at| format!("f{at} & c{at} = 0ud4_3")));
    format!(
        "MODULE main {} VAR spoilt : boolean;
         ASSIGN init(spoilt) := FALSE; next(spoilt) := spoilt | count({}) != 1 | {};
         INVARSPEC spoilt | c0 + c9 < 0ud4_{bound}",
        String::from_iter((0..10).map(counter)),
        flags.join(", "),
        full.join(" | ")
    )
}

#[test]
fn runs_that_a_flag_has_spoilt_change_no_verdict_and_no_count() {
    for engine in ["bdd", "ic3", "bounded", "walk"] {
        let outcome = check(flagged(6), &["--json", "--engine", engine]);
        assert_eq!(outcome.json()["properties"][0]["trace"]["states"].as_array().unwrap().len(), 7);
    }
    let outcome = check(flagged(7), &["--json"]);
    assert_eq!((outcome.answers(), outcome.warning_codes()), (vec!["holds".into()], vec![]));
    let counted = check(flagged(7), &["--json", "--count"]);
    assert_eq!(counted.json()["reachable"], (16u64.pow(10) + 4u64.pow(10)).to_string());
}
