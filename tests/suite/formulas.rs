//! `sat`, `valid` and `implies` on formulas whose answers are known, and what a user sees of them.

use serde_json::json;
use synskel::{Decision, ErrorKind, FormulaOptions, Judgement, Source, Witness};

use crate::support::{Outcome, synskel};

const MUTEX: &str = "../specs/mutual_exclusion.ctl";
const ARBITER: &str = "../specs/arbiter.ltl";

fn sat(text: &str) -> Decision {
    synskel::satisfiable(&Source::new("formula", text), &FormulaOptions::default()).unwrap()
}

fn assert_validity(expected: Judgement, formulas: &[&str]) {
    for text in formulas {
        let decision = synskel::valid(&Source::new("formula", text), &FormulaOptions::default());
        let decision = decision.unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(decision.verdict, expected, "{text}");
        assert_eq!(decision.model.is_some(), expected == Judgement::Invalid, "{text}");
    }
}

fn run(arguments: &[&str]) -> Outcome {
    synskel(&[arguments, &["--threads", "1"]].concat(), "")
}

/// A binary counter from zero, all of whose models have a state for each value.
fn counter(bits: usize, always: &str, next: &str) -> String {
    let rule = |bit: usize| {
        let carry: String = (0..bit).map(|lower| format!(" & b{lower}")).collect();
        let new = format!("(b{bit} xor (TRUE{carry}))");
        format!("!b{bit}; {always} (({new} -> {next} b{bit}) & (!{new} -> {next} !b{bit}));")
    };
    (0..bits).map(rule).collect()
}

#[test]
fn validities_of_ltl() {
    let valid = [
        "F G p -> G F p",
        "G (p -> X p) -> (p -> G p)",
        "G (p -> q) -> (G p -> G q)",
        "p U q <-> q | p & X (p U q)",
        "!(p U q) <-> !p R !q",
        "p W q <-> p U q | G p",
        "G F (p | q) <-> G F p | G F q",
        "F G p & F G q <-> F G (p & q)",
        "Z FALSE & !Y TRUE",
        "G (p <-> X Y p)",
        "G (q -> O p) <-> !(!p U (q & !p))",
        "G (p S q -> O q)",
        "G H p <-> G p",
        "F[1,2] p <-> X p | X X p",
    ];
    assert_validity(Judgement::Valid, &valid);
    let invalid = ["G F p -> F G p", "F p & F q -> F (p & q)", "p W q -> F q", "G (p -> Y X p)"];
    assert_validity(Judgement::Invalid, &invalid);
}

#[test]
fn validities_of_ctl() {
    let valid = [
        "EX TRUE",
        "AX p -> EX p",
        "EX (p | q) <-> EX p | EX q",
        "AG (p -> EX p) -> (p -> EG p)",
        "AG (p -> AX p) -> (p -> AG p)",
        "A [p U q] <-> !(E [!q U !p & !q] | EG !q)",
        "E [p U q] <-> q | p & EX E [p U q]",
        "AF AG p -> AG AF p",
        "EX{P} p -> EX p",
        "AX{P} p & AX{Q} p <-> AX p",
        "EX{P} TRUE | EX{Q} TRUE",
    ];
    assert_validity(Judgement::Valid, &valid);
    let invalid = [
        "AG EF p -> AF p",
        "AF (p | q) -> AF p | AF q",
        "AG (AX (p | q)) -> AX p | AX q",
        "EX{P} p & EX{Q} TRUE -> EX{Q} p",
        "AX{P} p & AX{Q} q -> EX{P} p",
    ];
    assert_validity(Judgement::Invalid, &invalid);
}

#[test]
fn other_spellings_mean_the_same() {
    let pairs = [
        ("~p && q || r", "(!p & q) | r"),
        ("p => q <=> r", "p -> (q <-> r)"),
        ("[]<>p", "G F p"),
        ("□◇p ∧ ¬○q", "G F p & !X q"),
        ("p /\\ q \\/ r", "p & q | r"),
        ("True & true & !False & !false & 1 & !0", "TRUE"),
        ("p R q", "p V q"),
        ("A(p U q) & E(p W q)", "A [p U q] & (E [p U q] | EG p)"),
        ("p = q", "p <-> q"),
    ];
    for (one, other) in pairs {
        assert_validity(Judgement::Valid, &[&format!("({one}) <-> ({other})")]);
    }
}

#[test]
fn any_other_word_is_a_proposition() {
    let decision = sat("next & case & Xp & A & W & P[1].idle & \"a b\" & Truest");
    let names = decision.model.unwrap().to_structure().propositions;
    assert_eq!(names, ["next", "case", "Xp", "A", "W", "P[1].idle", "\"a b\"", "Truest"]);
}

#[test]
fn properties_can_be_pasted_from_a_model() {
    let core = sat("CTLSPEC NAME up := AG p\nSPEC EF q\nCTLSPEC NAME down := EF !p").core.unwrap();
    let names: Vec<_> = core.members.iter().map(|member| member.name.as_deref()).collect();
    assert_eq!(names, [Some("up"), Some("down")]);
}

#[test]
fn a_counter_has_a_state_for_each_value() {
    let Some(Witness::Lasso(lasso)) = sat(&counter(4, "G", "X")).model else { panic!("no lasso") };
    assert_eq!((lasso.length(), lasso.loop_start()), (16, Some(0)));
    let Some(Witness::Structure(graph)) = sat(&counter(4, "AG", "AX")).model else {
        panic!("no structure")
    };
    assert_eq!((graph.states.len(), graph.transitions.len()), (16, 16));
}

#[test]
fn the_verdict_stands_where_the_model_is_too_large() {
    for (always, next) in [("G", "X"), ("AG", "AX")] {
        let decision = sat(&counter(11, always, next));
        assert_eq!(decision.verdict, Judgement::Satisfiable);
        assert!(decision.model.is_none() && decision.remark.unwrap().contains("too many to show"));
    }
}

#[test]
fn a_core_is_found_among_many_conjuncts() {
    let idle: String = (0..200).map(|n| format!("G (a{n} <-> X !a{n}) & ")).collect();
    let core = sat(&format!("G p & {idle} F q & G (q -> X !p)")).core.unwrap();
    let texts: Vec<_> = core.members.iter().map(|member| &member.text).collect();
    assert_eq!(texts, ["G p", "F q", "G (q -> X !p)"]);
    assert!(core.is_minimal);
}

#[test]
fn deep_nesting_does_not_overflow_the_stack() {
    let text = format!("{}p{} & !p", "!(!(".repeat(20_000), "))".repeat(20_000));
    assert_eq!(sat(&text).verdict, Judgement::Unsatisfiable);
}

#[test]
fn wrong_texts_are_refused_at_their_place() {
    let cases = [
        ("", ErrorKind::Syntax, (1, 1)),
        ("p q", ErrorKind::Syntax, (1, 3)),
        ("G p;\nEF q", ErrorKind::Type, (2, 1)),
        ("p & n > 3", ErrorKind::Type, (1, 5)),
        ("p = X q", ErrorKind::Type, (1, 1)),
        ("EX{1} p", ErrorKind::Type, (1, 4)),
        ("a := p;\na := q", ErrorKind::Name, (2, 1)),
    ];
    for (text, kind, position) in cases {
        let refusal = synskel::valid(&Source::new("formula", text), &FormulaOptions::default());
        let error = refusal.unwrap_err();
        assert_eq!((error.kind(), error.position()), (kind, Some(position)), "{text}");
    }
}

#[test]
fn limits_give_unknown() {
    let endless = counter(40, "G", "X") + "F (b39 & b38)";
    for (option, value, reason) in [("--timeout", "0.2", "time"), ("--memory", "1K", "memory")] {
        let outcome = run(&["sat", "-f", &endless, option, value, "--json"]);
        assert_eq!((outcome.code, &outcome.json()["verdict"]), (3, &json!("unknown")));
        assert_eq!(outcome.json()["reason"], format!("the {reason} limit was reached"));
    }
}

#[test]
fn the_specifications_answer_as_their_comments_say() {
    let codes = [
        (run(&["sat", ARBITER]), 0),
        (run(&["implies", ARBITER, "G F ask1 -> G F grant1"]), 0),
        (run(&["implies", ARBITER, "G (ask1 -> X grant1)"]), 1),
        (run(&["implies", MUTEX, "AG EF CS1"]), 0),
        (run(&["implies", MUTEX, "AF CS1"]), 1),
        (run(&["implies", MUTEX, MUTEX]), 0),
    ];
    codes.iter().for_each(|(outcome, code)| assert_eq!(outcome.code, *code, "{outcome:?}"));
}

#[test]
fn json_holds_the_evidence() {
    let lasso = synskel(&["valid", "-", "--json"], "p -> G p").json();
    let meta = json!({ "format": "ITF", "format-description": "https://apalache-mc.org/docs/adr/015adr-trace.html" });
    let states =
        json!([{ "#meta": { "index": 0 }, "p": true }, { "#meta": { "index": 1 }, "p": false }]);
    let model = json!({ "#meta": meta, "vars": ["p"], "states": states, "loop": 0 });
    assert_eq!(lasso, json!({ "schema": 1, "verdict": "invalid", "model": model, "warnings": [] }));

    let graph = run(&["sat", "-f", "AG (p & EX{P} p)", "--json"]).json();
    let transitions = json!([{ "from": 0, "to": 0, "process": "P" }]);
    let model = json!({ "vars": ["p"], "states": [{ "p": true }], "initial": 0, "transitions": transitions });
    assert_eq!(graph["model"], model);

    let conflict = run(&["sat", "-f", "up := G p; q & F !p", "--json"]).json();
    let core = json!({ "schema": 1, "verdict": "unsat", "core": ["up", "F !p"], "minimal": true, "warnings": [] });
    assert_eq!(conflict, core);
    let bare = run(&["sat", "-f", "p", "--json", "--no-evidence"]).json();
    assert_eq!(bare, json!({ "schema": 1, "verdict": "sat", "warnings": [] }));
}

#[test]
fn options_that_do_not_fit_are_refused() {
    for options in [&["--dot", "--json"][..], &["-D", "N=2"], &[ARBITER]] {
        assert_eq!(run(&[&["sat", "-f", "p"], options].concat()).code, 2, "{options:?}");
    }
}

/// A snapshot for each name, of the run with those arguments.
macro_rules! transcripts {
    ($($name:ident: $arguments:expr,)*) => {$(
        #[test]
        fn $name() {
            insta::assert_snapshot!(run(&$arguments).transcript());
        }
    )*};
}

transcripts! {
    flowgraph_of_mutual_exclusion: ["sat", MUTEX],
    conflict_by_name: ["sat", "../specs/level_crossing.ltl"],
    countermodel: ["implies", "G F p", "F G p"],
    premises_that_are_needed: ["implies", "G (p -> X q) & G r & p", "F q"],
    structure_as_dot: ["sat", "-f", "p & EX{P} !p & AG EF p", "--dot"],
    lasso_as_dot: ["valid", "-f", "p -> G p", "--dot"],
    mixed_logics: ["sat", "-f", "AG (p -> F q)"],
    mixed_logics_in_two_texts: ["implies", "G p", "AG p"],
    operators_run_together: ["sat", "-f", "GF p"],
    missing_file_is_a_proposition: ["implies", "mutex.ctl", "p"],
}
