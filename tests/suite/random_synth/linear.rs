//! What `synth` says of LTL formulas without a CTL equivalent is held against the explicit game.

use std::cell::RefCell;
use std::collections::BTreeMap;

use proptest::prelude::*;
use synskel::Synthesis;

use super::game::is_realizable;
use super::graph::Graph;
use super::parse::parse;
use super::{Case, GRAMMAR, synthesize, without_properties};
use crate::support::{assert_compared, seeded, sentences};

/// A formula over the conditions `#1` to `#4`, and if it has another form, what the game is to play.
type Form = (&'static str, Option<&'static str>);

const SAFETY: &[Form] = &[
    ("G (#1 -> Y #2)", Some("G F H (#1 -> Y #2)")),
    ("G ((#1 & #4) -> (#2 S #3))", Some("G F H ((#1 & #4) -> (#2 S #3))")),
    ("(G #1) | (G #2)", Some("(G F H #1) | (G F H #2)")),
    ("G (#1 -> ((X #2) | (X X #3)))", Some("G F H ((Y Y #1) -> ((Y #2) | #3))")),
    ("G (#1 -> O X #2)", Some("G F H ((Y #1) -> O (#2 & Y TRUE))")),
    (
        "#1 W (#2 W #3)",
        Some("G F H ((H #1) | (#2 S (#2 & Z H #1)) | O (#3 & Z ((H #1) | (#2 S (#2 & Z H #1)))))"),
    ),
];

const STREETT: &[Form] = &[
    ("(G F #1) -> (G F #2)", None),
    ("((G F #1) & (G F #2)) -> ((G F #3) & (G F #4))", None),
    ("((G F #1) -> (G F #2)) & ((G F #3) -> (G F #4))", None),
    ("((G F #1) -> (G F #2)) & ((G F #2) -> (G F #3)) & ((G F #3) -> (G F #4))", None),
    ("(G F (#1 & Y #2)) -> (G F (#3 S #4))", None),
    ("F G #1", None),
    ("(F G #1) | (F G #2)", None),
    ("(F G (#1 | #4)) & (G F #2) & (G F #3)", None),
    ("(G F #1) & (G F #2)", None),
];

const GENERAL: &[Form] = &[
    (
        "(G (#1 -> F #2)) -> (G (#3 -> F #4))",
        Some("(G F !(!#2 S (#1 & !#2))) -> (G F !(!#4 S (#3 & !#4)))"),
    ),
    ("G (#1 -> F G #2)", Some("(G F H !#1) | (F G #2)")),
    ("G F (#1 & X #2)", Some("G F ((Y #1) & #2)")),
    ("F (#1 & G #2)", Some("F G (#2 S (#1 & #2))")),
    ("G F (#1 & G #2)", Some("(G F #1) & (F G #2)")),
    ("F G ((F #1) | (G #2))", Some("(G F #1) | (F G #2)")),
    ("G ((G F #1) -> (F #2))", Some("(G F #1) -> (G F #2)")),
    ("F (#1 & H F #2)", Some("G F O (#2 & O #1)")),
];

/// Compares `cases` specifications, of which at least `each` must have each verdict.
fn compare(forms: &[Form], seed: u64, cases: u32, each: usize) {
    let verdicts = RefCell::new(BTreeMap::<bool, usize>::new());
    let specifications = (sentences(GRAMMAR, "game"), prop::sample::select(forms.to_vec()));
    assert_compared(cases as usize, seeded(seed, cases), specifications, |(text, form)| {
        let (system, conditions) = text.split_once('@').unwrap();
        let [written, played] = [form.0, form.1.unwrap_or(form.0)].map(|formula| {
            let filled =
                conditions.split('@').zip(1..).fold(formula.to_string(), |so_far, (one, place)| {
                    so_far.replace(&format!("#{place}"), &format!("({one})"))
                });
            format!("{system}LTLSPEC {filled};\n")
        });
        let reference = parse(&played);
        let formula = &reference.properties[0].1[0];
        let expected = is_realizable(&Graph::new(&reference), formula);
        match synthesize(&written, false) {
            Synthesis::Synthesized(solution) if expected => {
                // With no guard left open, to win the game is to have the property.
                let program = without_properties(&solution.program);
                let graph = Graph::new(&program);
                prop_assert!(is_realizable(&graph, formula), "{}", solution.program);
                Case::new(&written, false).judge_arcs(&solution, &graph);
            }
            Synthesis::Unrealizable(_) if !expected => {}
            other => prop_assert!(false, "realizable: {expected}, but {other:?} for\n{written}"),
        }
        *verdicts.borrow_mut().entry(expected).or_default() += 1;
        Ok(1)
    });
    let verdicts = verdicts.into_inner();
    assert!(verdicts.len() == 2 && verdicts.values().all(|&count| count >= each), "{verdicts:?}");
}

#[test]
fn safety_formulas_agree_with_the_game() {
    compare(SAFETY, 21, 80, 15);
}

#[test]
fn streett_conditions_agree_with_the_game() {
    compare(STREETT, 22, 100, 20);
}

#[test]
fn general_formulas_agree_with_the_game() {
    compare(GENERAL, 23, 60, 12);
}
