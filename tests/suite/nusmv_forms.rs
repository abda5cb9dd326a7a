//! Forms that NuSMV reads beyond its manual. The verdicts are those of NuSMV 2.7.0.

use crate::support::check;

#[test]
fn until_and_since_take_bounds() {
    let cases = [
        ("n < 2 U [2, 2] n = 2", "holds"),
        ("n = 0 U [2, 2] n = 2", "fails"),
        ("n = 1 U [1, 3] n = 2", "fails"),
        ("n < 2 U [3, 4] n = 2", "fails"),
        ("G (n = 3 -> n > 1 S [2, 2] n = 1)", "holds"),
        ("G (n = 3 -> n = 3 S [2, 2] n = 1)", "fails"),
        ("G (n = 3 -> n = 2 S [1, 2] n = 1)", "fails"),
    ];
    for (formula, verdict) in cases {
        let counter = "MODULE main VAR n : 0..7; ASSIGN init(n) := 0; next(n) := (n + 1) mod 8;";
        let outcome = check(format!("{counter} LTLSPEC {formula}"), &["--json", "--audit"]);
        assert_eq!(outcome.answers(), [verdict], "{formula}");
        assert_eq!(outcome.json()["properties"][0]["text"], formula);
    }
}

#[test]
fn word_may_have_a_capital_and_still_be_a_name() {
    let model = "MODULE main VAR a : Word[3]; b : signed Word[2]; Word : boolean;
        INVARSPEC a <= 0ud3_7 & b <= 0sd2_1 INVARSPEC Word";
    assert_eq!(check(model, &["--json"]).answers(), ["holds", "fails"]);
}

#[test]
fn line_markers_are_skipped() {
    let model =
        "# 0 \"a.smv\"\nMODULE main\n# 1 \"<built-in>\" 1 3\nVAR x :\n# 12\nboolean; INVARSPEC x";
    assert_eq!(check(model, &["--json"]).answers(), ["fails"]);
    let program = "# 1 \"a.skel\"\nPROCESS P STATES a#1, a# 2;\na#1 -> a#2; END";
    assert_eq!(check(program, &["--json"]).answers(), ["holds"]);
}

#[test]
fn a_circle_through_an_invariant_assignment_is_read_as_constraints() {
    let through_parameters = "MODULE Cart(motor) VAR place : 0..2;
        ASSIGN init(place) := 0; next(place) := next(motor) & place < 2 ? place + 1 : place;
        MODULE Driver(place) VAR motor : boolean; ASSIGN motor := place < 2;
        MODULE main VAR cart : Cart(driver.motor); driver : Driver(cart.place);
        INVARSPEC cart.place < 2 INVARSPEC cart.place < 1";
    let in_one_module = "MODULE main VAR x : boolean; y : boolean; DEFINE d := y;
        ASSIGN init(x) := TRUE; next(x) := next(d); y := x; INVARSPEC x = y INVARSPEC x";
    let with_a_choice = "MODULE main VAR x : 0..2; y : 0..2;
        ASSIGN init(x) := 0; next(x) := next(y); y := {x, 1}; INVARSPEC y in {x, 1} INVARSPEC x < 2";
    for model in [through_parameters, in_one_module, with_a_choice] {
        let outcome = check(model, &["--json", "--audit"]);
        assert_eq!(outcome.answers(), ["holds", "fails"], "{model}");
        assert_eq!(outcome.warning_codes()[0], "circular_assignment");
    }
    let direct = "MODULE M(p) VAR x : boolean; ASSIGN next(x) := !next(p);
        MODULE main VAR a : M(b.x); b : M(a.x);";
    assert_eq!(check(direct, &[]).code, 2);
}
