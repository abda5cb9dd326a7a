//! Reasons and warnings, in the monitor's own words.

use super::{READERS_FIRST, only};
use crate::support::check;

const NUMBERS: [&str; 2] = ["-DReader=2", "-DWriter=2"];

/// The code and the line of each warning, for any number and for fixed ones.
fn assert_warns(monitor: &str, expected: &[(&str, u64)]) {
    for numbers in [&[][..], &NUMBERS] {
        let document = check(monitor, &[&["--json", "--vacuity"], numbers].concat()).json();
        let warnings = document["warnings"].as_array().unwrap().iter();
        let found = warnings.map(|it| (it["code"].as_str().unwrap(), it["line"].as_u64().unwrap()));
        assert_eq!(Vec::from_iter(found), expected, "{numbers:?}");
    }
}

#[test]
fn a_premise_that_is_never_met_is_flagged() {
    assert_warns(READERS_FIRST, &[]);
    let text = format!("{READERS_FIRST}INVARSPEC writes > 1 -> reading;");
    assert_warns(&text, &[("vacuous", 31)]);
}

#[test]
fn what_never_happens_is_flagged_where_it_is_written() {
    let shadowed = "*       -> reading; free -> reading THEN RETRY ONE writers;";
    assert_warns(&READERS_FIRST.replace("*       -> reading;", shadowed), &[("dead_arc", 9)]);
    let in_vain = READERS_FIRST.replace("WHEN reads > 1", "WHEN reads > 1 THEN WAKE ALL readers");
    assert_warns(&in_vain, &[("dead_arc", 11)]);
}

#[test]
fn a_failure_of_ctl_has_reasons() {
    let text = format!("{READERS_FIRST}CTLSPEC NAME it := AG (reading -> AF writing);");
    assert_eq!(only(&text, "it", &NUMBERS)["verdict"], "fails");
    let output = check(&text, &[&["--property=it"], &NUMBERS[..]].concat()).output;
    assert!(output.matches("AF writing").count() > 1, "{output}");
}
