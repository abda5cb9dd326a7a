//! Lassos are short where they can be, and a verdict does not wait for an endless one.

use crate::support::check;

/// The number of states in the trace of each property.
fn lengths(model: &str) -> Vec<Option<usize>> {
    let document = check(model, &["--json", "--threads=1"]).json();
    let properties = document["properties"].as_array().unwrap().iter();
    properties.map(|property| property["trace"]["states"].as_array().map(Vec::len)).collect()
}

#[test]
fn a_loop_does_not_wander_along_a_counter() {
    let model = "MODULE main VAR n : 0..3000; p : boolean;
        ASSIGN init(n) := 0; init(p) := FALSE; next(p) := TRUE;
        TRANS next(n) = n | next(n) = n + 1
        LTLSPEC G !p LTLSPEC F G !p CTLSPEC AF n = 3000";
    assert_eq!(lengths(model), [Some(2); 3]);
    let fair = lengths(&format!("{model} JUSTICE n > 1"));
    assert!(matches!(fair[..], [Some(3..=4), Some(3..=4), Some(3..=4)]), "{fair:?}");
}

#[test]
fn a_longer_way_is_taken_to_a_short_loop() {
    let model = "MODULE main FROZENVAR rests : boolean; VAR n : 0..3000;
        ASSIGN init(n) := 0; next(n) := rests & n = 2 ? 2 : (n + 1) mod 3001;
        LTLSPEC G n = 0 LTLSPEC F G n = 0 CTLSPEC AF (rests & n = 3)";
    assert_eq!(lengths(model), [Some(3); 3]);
}

#[test]
fn a_verdict_stands_without_a_lasso_that_is_too_long_to_list() {
    let model = "MODULE main VAR n : unsigned word[40];
        ASSIGN init(n) := 0ud40_0; next(n) := n + 0ud40_1;
        LTLSPEC G n != 0ud40_2 INVARSPEC n != 0ud40_3";
    let outcome = check(model, &["--json", "--threads=1", "--engine=bdd"]);
    assert_eq!(outcome.answers(), ["fails", "fails"]);
    let properties = &outcome.json()["properties"];
    assert!(properties[0]["reason"].as_str().unwrap().starts_with("the trace is left out"));
    assert_eq!(properties[1]["trace"]["states"].as_array().unwrap().len(), 4);
}
