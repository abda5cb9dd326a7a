//! `READS` and `WRITES` on classes: the built-in `exclusive_access`, and who relies on it.

use super::{LOW_HIGH, edited, failing};
use crate::support::{check, synskel};

pub const CATALOG: &str = include_str!("../../../specs/catalog.skel");

#[test]
fn synthesis_keeps_a_writer_alone() {
    let found = synskel(&["synth", "-", "--json"], CATALOG).json();
    let conditions = [
        "Start(lookup) ONLYIF Req(lookup) & !Exec(update)",
        "Start(update) ONLYIF Req(update) & !Exec(lookup) & !Exec(update)",
    ];
    assert_eq!(found["notes"], serde_json::json!(conditions));
}

#[test]
fn exclusive_access_enters_a_conflict() {
    let together = "SCHEDULING NAME together := G (Exec(l) & Req(u) -> F (Exec(l) & Exec(u))); END";
    let outcome = synskel(&["synth", "-", "-DN=1"], edited(CATALOG, "END", together));
    assert!(outcome.transcript().contains("unrealizable"), "{outcome:?}");
}

#[test]
fn a_writer_beside_a_reader_refuses_the_export() {
    let marked =
        |classes| edited(&edited(LOW_HIGH, "low[N], high[N]", classes), "N := 3", "N := 2");
    assert_eq!(failing(&check(marked("low[N], high[N] WRITES"), &["--json"])), [""; 0]);
    let broken = marked("low[N] READS, high[N] WRITES");
    assert_eq!(failing(&check(&broken, &["--json"])), ["exclusive_access"]);
    let outcome = synskel(&["export", "-", "--to", "rust"], broken);
    assert!(outcome.output.is_empty() && outcome.errors.contains("`exclusive_access`"));
}

#[test]
fn a_request_cannot_be_withdrawn_so_there_are_no_futures() {
    let outcome = synskel(&["export", "-", "--to", "rust", "--async"], LOW_HIGH);
    assert_eq!(outcome.code, 2);
    assert!(outcome.errors.contains("cannot be withdrawn"), "{}", outcome.errors);
}
