//! `--audit`: the second engine agrees on the examples, and says when it cannot finish.

use serde_json::json;

use crate::support::{check, synskel};

#[test]
fn the_example_models_are_confirmed() {
    for file in ["alternating_bit.smv", "broken_lock.smv", "peterson.skel", "philosophers.skel"] {
        let path = format!("../models/{file}");
        let reply = synskel(&["check", &path, "--audit", "--count", "--json"], "").json();
        let audits = reply["properties"].as_array().unwrap().iter().map(|one| &one["audit"]);
        for audit in audits.chain([&reply["reachable_audit"]]) {
            assert_eq!(audit["result"], "confirmed", "{file}");
        }
    }
}

#[test]
fn the_other_commands_are_confirmed() {
    for command in [
        &["check", "../models/monitors/rendezvous.skel"][..],
        &["sat", "../specs/mutual_exclusion.ctl"],
        &["valid", "-f", "G (p S q -> O q)"],
        &["implies", "AG EF p", "AG AF p"],
        &["synth", "../specs/lock.skel"],
        &["synth", "../specs/lock.skel", "--atomicity=read-write"],
        &["synth", "../specs/impossible.skel"],
    ] {
        let audited = synskel(&[command, &["--audit"]].concat(), "");
        assert!(
            audited.transcript().contains("audited: the second engine agrees\n"),
            "{audited:?}"
        );
        assert_eq!(audited.code, synskel(command, "").code);
    }
}

/// The cone of influence spares the first engine the product.
const WIDE: &str = "MODULE main
    VAR on : boolean; a : unsigned word[32]; b : unsigned word[32];
    ASSIGN init(on) := TRUE; next(on) := on; next(a) := a * b;
    INVARSPEC on";

#[test]
fn an_audit_that_runs_out_leaves_the_verdict_marked() {
    let outcome = check(WIDE, &["--audit", "--memory=30M", "--json"]);
    let audit = json!({ "result": "unaudited", "reason": "the memory limit was reached" });
    assert_eq!((outcome.code, outcome.answers()), (0, vec!["holds".to_string()]));
    assert_eq!(outcome.json()["properties"][0]["audit"], audit);
    let text = check(WIDE, &["--audit", "--memory=30M"]).output;
    assert!(
        text.contains("holds") && text.contains("unaudited: property 1, since the memory"),
        "{text}"
    );
}
