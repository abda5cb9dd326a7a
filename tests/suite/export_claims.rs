//! An export claims only what `check` has proved, and warns of the rest.

use crate::support::synskel;

const PETERSON: &str = include_str!("../../models/peterson.skel");
const SWAPPED: &str = include_str!("../../models/peterson_swapped.skel");
const READ_WRITE: &str = include_str!("../../models/mutex_read_write.skel");
const LOW_HIGH: &str = include_str!("../../models/low_high.skel");
const POOL: &str = include_str!("../../models/monitors/pool.skel");
const NEVER_WAKES: &str = include_str!("../../models/monitors/never_wakes.skel");

/// The exported text, and the messages about properties that are not proved.
fn export(input: &str, language: &str, options: &[&str]) -> (String, Vec<String>) {
    let outcome = synskel(&[&["export", "-", "--json", "--to", language], options].concat(), input);
    assert_eq!(outcome.code, 0, "{outcome:?}");
    let document = outcome.json();
    let warnings = document["warnings"].as_array().unwrap().iter();
    let unproved = warnings.filter(|warning| warning["code"] == "property_not_proved");
    let messages = unproved.map(|warning| warning["message"].as_str().unwrap().to_string());
    (document["text"].as_str().unwrap().to_string(), messages.collect())
}

#[test]
fn code_says_which_property_fails() {
    let detached = LOW_HIGH.replace("      EXECUTE highq", "      DETACH EXECUTE highq");
    let unguarded = READ_WRITE.replace("| x = i", "| x != i");
    for (faulty, correct, language, property, options) in [
        (SWAPPED, PETERSON, "rust", "exclusion", &[][..]),
        (&detached, LOW_HIGH, "rust", "exclusion", &["-DN=2"]),
        (NEVER_WAKES, POOL, "rust", "deadlock_free", &[]),
        (NEVER_WAKES, POOL, "semaphores", "deadlock_free", &[]),
        (&unguarded, READ_WRITE, "registers", "exclusion", &[]),
    ] {
        let [holds, fails] = ["holds", "FAILS"].map(|word| format!("//! - `{property}` {word}."));
        let refutation = format!("`check` refutes `{property}`");
        let (text, warnings) = export(faulty, language, options);
        assert!(warnings.contains(&refutation), "{warnings:?}\n{faulty}");
        assert!(text.contains(&format!(" WARNING: {refutation}.\n")) && !text.contains(&holds));
        assert_eq!(text.contains(&fails), language == "rust");
        let (text, warnings) = export(correct, language, options);
        assert!(warnings.is_empty() && !text.contains("WARNING"), "{warnings:?}");
        assert_eq!(text.contains(&holds), language == "rust");
    }
}

#[test]
fn an_export_for_another_checker_warns_of_a_failure_too() {
    for language in ["smv", "ltl", "promela"] {
        let warnings = |program| export(program, language, &["--property", "exclusion"]).1;
        assert_eq!(warnings(SWAPPED), ["`check` refutes `exclusion`"]);
        assert_eq!(warnings(PETERSON), [""; 0]);
    }
}

#[test]
fn an_undecided_property_is_not_claimed() {
    let (text, warnings) =
        export(&format!("{POOL} CTLSPEC NAME soon := EX available;"), "rust", &[]);
    assert!(text.contains("//! - `soon` is NOT PROVED."));
    assert!(matches!(&warnings[..], [only] if only.starts_with("`check` has not proved `soon`")));
}

#[test]
fn a_property_that_was_not_selected_is_not_claimed() {
    let (text, warnings) = export(SWAPPED, "rust", &["--property", "deadlock_free"]);
    assert!(text.contains("//! - `deadlock_free` holds.") && !text.contains("`exclusion`"));
    assert_eq!(warnings, [""; 0]);
}
