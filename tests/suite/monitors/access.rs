//! `READS` and `WRITES`: the built-in `exclusive_access`, and the export that relies on it.

use super::{CACHE, EARLY_WAKE, exported, only};
use crate::support::synskel;

fn marked(table: &str) -> String {
    table
        .replace("reads  ASSERT", "reads READS ASSERT")
        .replace("writes ASSERT", "writes WRITES ASSERT")
}

fn refusal(monitor: &str, options: &[&str]) -> String {
    let outcome = synskel(&[&["export", "-", "--to", "rust"], options].concat(), monitor);
    assert!(outcome.code != 0 && outcome.output.is_empty(), "{outcome:?}");
    outcome.errors
}

#[test]
fn exclusive_access_is_decided_for_any_number() {
    assert_eq!(only(CACHE, "exclusive_access", &[])["verdict"], "holds");
    for broken in [marked(EARLY_WAKE), CACHE.replace("READS", "WRITES")] {
        assert_eq!(only(&broken, "exclusive_access", &[])["verdict"], "fails");
        assert!(refusal(&broken, &[]).contains("`exclusive_access`"));
        assert!(refusal(&broken, &["--property=results"]).contains("`exclusive_access`"));
    }
}

#[test]
fn a_proof_for_fixed_numbers_limits_the_handles() {
    let module = exported(&marked(EARLY_WAKE).replace("WAKE", "RETRY"), "rust", &["-DReader=1"]);
    assert!(module.contains("pub fn reader(&self) -> Option<") && module.contains("`Reader[1]`"));
    assert!(module.contains("pub fn writer(&self) -> WriterThinks<"));
}

#[test]
fn a_start_that_counts_the_processes_proves_nothing_of_more() {
    let alone = "MONITOR Door STATES any := TRUE; SYNCH pass * -> *; END
        PROCESS Guest away CALL pass; inside WRITES CALL pass; END INIT away = 1;";
    assert_eq!(only(alone, "exclusive_access", &[])["verdict"], "holds");
    assert!(refusal(alone, &[]).contains("-D Guest="));
}

#[test]
fn the_words_are_still_names() {
    let monitor = "MONITOR Door STATES any := TRUE; SYNCH pass * -> *; END
        PROCESS Guest READS CALL pass; WRITES CALL pass; END
        INVARSPEC NAME exclusive_access := WRITES <= 1";
    assert_eq!(only(monitor, "exclusive_access", &[])["verdict"], "fails");
    assert!(!exported(monitor, "rust", &[]).contains("unsafe"));
    let namesake = format!("{} INVARSPEC NAME exclusive_access := TRUE", marked(EARLY_WAKE));
    assert!(refusal(&namesake, &[]).contains("`exclusive_access`"));
}
