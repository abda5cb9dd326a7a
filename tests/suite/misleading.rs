//! Texts that are read, or completed, otherwise than their authors may think, and the warnings.

use crate::support::{Outcome, check, synskel};

fn formula_warnings(formula: &str) -> Vec<String> {
    synskel(&["sat", "--json", "--no-evidence", "-f", formula], "").warning_codes()
}

fn synth(specification: &str, options: &[&str]) -> Outcome {
    synskel(&[&["synth", "-", "--json", "--threads", "1"], options].concat(), specification)
}

fn guards(specification: &str) -> String {
    let outcome = synth(specification, &[]).json();
    let arcs = outcome["program"].as_str().unwrap().lines().filter(|line| line.contains("WHEN"));
    arcs.collect()
}

#[test]
fn glued_operators_draw_a_warning() {
    for formula in
        ["Fb", "GFp", "AXq", "G Fup & G !up", "Xp1", "FGstable", "Fgrant", "Go | o", "tt"]
    {
        assert_eq!(formula_warnings(formula), ["glued_operators"], "{formula}");
    }
    assert_eq!(formula_warnings("Freq -> Greq").len(), 2);
    assert_eq!(formula_warnings("Fa & G (Fa -> b)").len(), 1);
}

#[test]
fn ordinary_words_draw_none() {
    for formula in ["G (Full -> F Grant)", "Go & Free & Xmit", "FULL | G1", "\"Fb\"", "EXIT & AGE"]
    {
        assert_eq!(formula_warnings(formula), [""; 0], "{formula}");
    }
}

#[test]
fn a_chain_that_tools_group_differently_draws_a_warning() {
    for formula in ["a U b U c", "G ((a) U b R c U d)", "a <-> b -> c", "a | b xor c"] {
        assert_eq!(formula_warnings(formula), ["ungrouped_chain"], "{formula}");
    }
    for formula in ["(a U b) U c", "a U (b U c)", "G a U b", "a U b & b U c", "a -> b <-> c"] {
        assert_eq!(formula_warnings(formula), [""; 0], "{formula}");
    }
}

#[test]
fn a_warning_points_into_the_text_that_it_is_about() {
    let outcome = synskel(&["implies", "G up", "TRUE &\n Fup"], "");
    assert!(outcome.errors.contains("<B>:2:2"), "{outcome:?}");
}

#[test]
fn a_guard_names_only_the_constants_that_bound_its_subject() {
    let room = |constants: &str, bound: &str| {
        guards(&format!(
            "CONST {constants} VAR tries : 0..RETRIES;
            PROCESS P[i : 1..N] STATES out, inside; out -> inside WHEN ?; inside -> out; END
            INVARSPEC count(i in 1..N : P[i].inside) <= {bound}"
        ))
    };
    assert!(room("N := 6; RETRIES := 3;", "3").contains("<= 2;"));
    assert!(room("N := 6; RETRIES := 4;", "3").contains("<= 2;"));
    assert!(room("N := 4; RETRIES := 9;", "3").contains("<= 2;"));
    assert!(room("N := 6; RETRIES := 3; ROOM := 3;", "ROOM").contains("< ROOM;"));
}

#[test]
fn an_arc_that_is_never_allowed_draws_a_warning() {
    let specification = |invariant: &str| {
        format!(
            "PROCESS P[i : 1..2] STATES idle, reading, writing, flushing; idle -> idle;
            idle -> reading WHEN ?; reading -> idle; reading -> writing WHEN ?;
            writing -> flushing WHEN ?; flushing -> idle; END INVARSPEC {invariant}"
        )
    };
    let messages = |invariant, options: &[&str]| {
        let found = synth(&specification(invariant), options).json()["warnings"].clone();
        Vec::from_iter(found.as_array().unwrap().iter().map(|one| one["message"].to_string()))
    };
    let never = |who| format!("\"the program never lets `{who}` take `reading -> writing`\"");
    let nobody = "!P[1].writing & !P[2].writing";
    assert_eq!(messages(nobody, &[]), [never("P")]);
    assert_eq!(messages(nobody, &["--atomicity", "read-write"]), [never("P")]);
    assert_eq!(messages("!P[2].writing", &[]), [never("P[2]")]);
    assert_eq!(messages("!(P[1].writing & P[2].writing)", &[]), [""; 0]);
}

#[test]
fn a_repair_that_only_keeps_everyone_out_draws_a_warning() {
    let trapped = "FAIR PROCESS P STATES idle, want, cs, hung; idle -> idle; idle -> want;
        want -> cs; cs -> idle WHEN Q.up; cs -> hung WHEN Q.down; hung -> hung; END
        PROCESS Q STATES up, down; up -> up; up -> down; down -> down; END
        LTLSPEC G (P.want -> F P.idle); CTLSPEC AG EF Q.down";
    assert!(synth(trapped, &["--repair"]).warning_codes().contains(&"behaviour_lost".into()));
    let unguarded = "PROCESS P[i : 1..2] STATES out, cs; out -> cs; cs -> out; END
        INVARSPEC !(P[1].cs & P[2].cs)";
    assert_eq!(synth(unguarded, &["--repair"]).warning_codes(), [""; 0]);
}

#[test]
fn a_star_that_leaves_out_assignments_draws_a_warning() {
    let warnings = |arcs: &str| {
        let program = format!("VAR n : 0..1; PROCESS P[i : 1..2] STATES a, b; a -> b; {arcs} END");
        check(program, &["--json", "--list"]).warning_codes()
    };
    for arcs in ["* -> a DO n := 1;", "a -> * DO n := 1;", "* -> a DO n := 1; a -> a;"] {
        assert_eq!(warnings(arcs), ["self_loop_left_out"], "{arcs}");
    }
    for arcs in ["* -> a;", "* -> a DO n := 1; a -> a DO n := 1;"] {
        assert_eq!(warnings(arcs), [""; 0], "{arcs}");
    }
}
