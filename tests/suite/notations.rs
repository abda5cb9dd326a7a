//! Formulas as other tools write them: Spot's notation, `M`, and one formula a line.

use synskel::{FormulaNotation, FormulaOptions, Judgement, Source};

use crate::support::synskel;

fn in_notation(notation: FormulaNotation, text: &str) -> Judgement {
    let mut options = FormulaOptions::default();
    options.notation = notation;
    let decision = synskel::valid(&Source::new("formula", text), &options);
    decision.unwrap_or_else(|error| panic!("{text}: {error}")).verdict
}

#[test]
fn spot_is_read_as_spot_reads_it() {
    for (theirs, plain) in [
        ("GFp0", "G F p0"),
        ("Fab & XXGc", "F ab & X X G c"),
        ("F1 | !F1", "TRUE"),
        ("AGEFp", "AG EF p"),
        ("a U b U c", "a U (b U c)"),
        ("a M b R c W d", "a M (b R (c W d))"),
        ("a <-> b -> c", "a <-> (b -> c)"),
        ("a -> b <-> c", "a -> (b <-> c)"),
        ("a | b xor c", "a | (b xor c)"),
        ("\"a\" & \"F1\"", "a & F1"),
        ("X[2]a", "X X a"),
        ("G[0:2]a", "a & X a & X X a"),
        ("F[1..2]a", "X a | X X a"),
        ("G[2:]a & F[1:$]b", "X X G a & X F b"),
        ("tt & !ff & tRuE", "TRUE"),
        ("a * b + c ^ ()d", "(a & b) | (c xor X d)"),
        ("a --> (b <--> c)", "a -> (b <-> c)"),
        ("G(Y | !Y) & X Y a", "a"),
    ] {
        let both = format!("({theirs}) <-> ({plain})");
        assert_eq!(in_notation(FormulaNotation::Spot, &both), Judgement::Valid, "{theirs}");
    }
    for word in ["F1", "EXIT", "Ack"] {
        let outcome = synskel(&["sat", "-f", word, "--notation", "spot", "--json"], "");
        assert_eq!(outcome.json()["model"]["vars"][0], word);
    }
}

#[test]
fn the_warning_about_glued_operators_points_to_the_notation() {
    let plain = synskel(&["sat", "-f", "GFp & G !p"], "");
    assert!(plain.code == 0 && plain.errors.contains("--notation spot"), "{plain:?}");
    let spot = synskel(&["sat", "-f", "GFp & G !p", "--notation", "spot"], "");
    assert_eq!((spot.code, spot.errors.as_str()), (1, ""));
}

#[test]
fn strong_release_is_an_operator_only_between_operands() {
    for text in ["(a M b) <-> (b U (a & b))", "M M M <-> M"] {
        assert_eq!(in_notation(FormulaNotation::Smv, text), Judgement::Valid, "{text}");
    }
    assert_eq!(in_notation(FormulaNotation::Smv, "(a R b) -> (a M b)"), Judgement::Invalid);
}

#[test]
fn line_ends_part_formulas_only_in_a_text_without_semicolons() {
    let code = |text| synskel(&["sat", "-"], text).code;
    assert_eq!(code("G a\n(F !a)\n"), 1);
    assert_eq!(code("G a\n| F !a\n!b"), 0);
    assert_eq!(code("G a\nF !a;"), 2);
}

#[test]
fn operators_for_finite_traces_are_named() {
    for notation in ["smv", "spot"] {
        for formula in ["G (a -> X[!] b)", "WX a", "a & N(b)", "G[0:2!] a"] {
            let outcome = synskel(&["sat", "-f", formula, "--notation", notation], "");
            assert!(outcome.code == 2 && outcome.errors.contains("finite traces"), "{outcome:?}");
        }
    }
}
