//! Each kind of statement, held against a sentinel that breaks it and one that keeps it.

use super::{IN_TURN, design};
use crate::support::check;

const DRAIN_A: &str = "WHILE NONEMPTY(qa) DO EXECUTE qa[1]; END";
const DRAIN_B: &str = "WHILE NONEMPTY(qb) DO EXECUTE qb[1]; END";
const ONE_B: &str = "IF NONEMPTY(qb) THEN EXECUTE qb[1]; END";
const A_FIRST: &str =
    "IF NONEMPTY(qa) THEN EXECUTE qa[1]; ELSE IF NONEMPTY(qb) THEN EXECUTE qb[1]; END END";
const B_FIRST: &str =
    "IF NONEMPTY(qb) THEN EXECUTE qb[1]; ELSE IF NONEMPTY(qa) THEN EXECUTE qa[1]; END END";
const STRICTLY_A_FIRST: &str =
    "IF NONEMPTY(qa) THEN EXECUTE qa[1]; END IF NONEMPTY(qb) & EMPTY(qa) THEN EXECUTE qb[1]; END";
const ALL_AT_ONCE: &str = "IF NONEMPTY(qa) THEN DETACH EXECUTE qa[1]; END
    IF NONEMPTY(qb) THEN DETACH EXECUTE qb[1]; END";
const ONE_A_BESIDE_B: &str = "IF NONEMPTY(qa) & c = 0 THEN DETACH EXECUTE qa[1] COUNT c; END
    IF NONEMPTY(qb) THEN EXECUTE qb[1]; END";
const LAST_FIRST: &str = "IF NONEMPTY(qa) THEN EXECUTE qa[LENGTH(qa)]; END";

fn verdict(design: &str) -> String {
    check(design, &["--json", "--property", "1"]).answers().concat()
}

#[test]
fn priority_fails_unless_each_service_follows_a_look() {
    for commands in [
        format!("{DRAIN_B} {DRAIN_A}"),
        format!("{DRAIN_A} {DRAIN_B}"),
        format!("{ONE_B} {DRAIN_A}"),
        format!("{DRAIN_A} {ONE_B} {ONE_B}"),
        format!("{DRAIN_A} WAIT UNTIL NONEMPTY(qb); EXECUTE qb[1];"),
        format!("{DRAIN_A} WHILE EMPTY(qb) DO END EXECUTE qb[1];"),
        format!("{DRAIN_A} WHILE c = 0 DO c := LENGTH(qb); END c := 0; EXECUTE qb[1];"),
        format!(
            "{DRAIN_A} WAIT UNTIL c = 0; IF NONEMPTY(qb) THEN DETACH EXECUTE qb[1] COUNT c; END"
        ),
        format!(
            "IF c = 0 THEN {DRAIN_A} c := 1; END IF NONEMPTY(qb) THEN EXECUTE qb[1]; c := 0; END"
        ),
        "IF NONEMPTY(qa) & NONEMPTY(qb) THEN EXECUTE qb[1]; END".to_string(),
        ONE_B.to_string(),
        B_FIRST.to_string(),
        IN_TURN.to_string(),
    ] {
        assert_eq!(verdict(&design("PRIORITY a > b;", &commands)), "fails", "{commands}");
    }
}

#[test]
fn only_plain_priority_excuses_a_request_between_the_look_and_the_service() {
    for commands in [
        A_FIRST.to_string(),
        format!("{DRAIN_A} {ONE_B}"),
        format!("WAIT UNTIL NONEMPTY(qb); {DRAIN_A} c := 0; EXECUTE qb[1];"),
        format!("{DRAIN_A} c := 0; WHILE c < LENGTH(qb) DO c := c + 1; END {ONE_B}"),
        format!("{DRAIN_A} WHILE TRUE DO {ONE_B} {DRAIN_A} END"),
        format!("c := LENGTH(qa); IF c > 0 THEN EXECUTE qa[1]; ELSE {ONE_B} END"),
    ] {
        let verdicts = ["PRIORITY a > b;", "STRICT PRIORITY a > b;"]
            .map(|statement| verdict(&design(statement, &commands)));
        assert_eq!(verdicts, ["holds", "fails"], "{commands}");
    }
}

#[test]
fn each_statement_tells_a_sentinel_that_breaks_it_from_one_that_keeps_it() {
    let counted = "VAR n : 0..2 := 0; ON Start(a) DO n := n + 1; ON Term(a) DO n := n - 1;";
    for (statement, breaks, keeps) in [
        ("CONSTRAINT Start(b) ONLYIF !Req(a);", A_FIRST, STRICTLY_A_FIRST),
        ("CONSTRAINT Start(z) ONLYIF !Exec(x);", ONE_A_BESIDE_B, IN_TURN),
        ("CONSTRAINT Start(x) ONLYIF !Exec(y);", ALL_AT_ONCE, ONE_A_BESIDE_B),
        ("CONSTRAINT Start(x) ONLYIF Place(x) = 1;", LAST_FIRST, IN_TURN),
        (&format!("{counted} CONSTRAINT Start(a) ONLYIF n = 0;"), ALL_AT_ONCE, IN_TURN),
        (&format!("{counted} INVARIANT n <= 1;"), ALL_AT_ONCE, ONE_A_BESIDE_B),
        ("EXCLUSION a EXCLUDES a;", ALL_AT_ONCE, ONE_A_BESIDE_B),
        ("EXCLUSION a EXCLUDES b;", ONE_A_BESIDE_B, IN_TURN),
        ("EXCLUSION b EXCLUDES a;", ONE_A_BESIDE_B, IN_TURN),
        ("EXCLUSION b EXCLUDES b, a;", ONE_A_BESIDE_B, IN_TURN),
        ("PRIORITY b > a;", A_FIRST, B_FIRST),
        ("PRIORITY x > z;", B_FIRST, A_FIRST),
        ("PRIORITY a > b WHEN LENGTH(qa) = 2;", B_FIRST, A_FIRST),
        ("PRIORITY x > y WHEN Place(x) < Place(y);", LAST_FIRST, IN_TURN),
        ("PRIORITY x > y WHEN Place(x) > Place(y);", IN_TURN, LAST_FIRST),
        ("STRICT PRIORITY a > b;", B_FIRST, STRICTLY_A_FIRST),
        ("STRICT PRIORITY x > y WHEN Place(x) < Place(y);", LAST_FIRST, IN_TURN),
        ("SCHEDULING G (Req(z) -> F Start(z));", A_FIRST, IN_TURN),
        ("SCHEDULING G (Req(x) -> F Start(x));", LAST_FIRST, IN_TURN),
        ("SCHEDULING G (Req(x) -> F Start(x));", "WAIT UNTIL c > 0;", IN_TURN),
        ("SCHEDULING G (Req(z) & (!Req(a) UNTIL Start(z)) -> F Start(z));", DRAIN_A, A_FIRST),
        ("SCHEDULING G (Req(x) -> Start(z) ONLYAFTER Start(x));", A_FIRST, STRICTLY_A_FIRST),
        ("SCHEDULING G (Exec(x) -> !Start(b) UNTIL Term(x));", ONE_A_BESIDE_B, IN_TURN),
        ("SCHEDULING G (Start(b) ONLYIF !Exec(a));", ONE_A_BESIDE_B, IN_TURN),
        ("SCHEDULING G (Req(z) TRIGGERS Exec(z));", A_FIRST, IN_TURN),
    ] {
        let verdicts = [breaks, keeps].map(|commands| verdict(&design(statement, commands)));
        assert_eq!(verdicts, ["fails", "holds"], "{statement}");
    }
}

#[test]
fn statements_bind_the_parameters_of_a_single_client() {
    for statement in ["CONSTRAINT Start(x) ONLYIF x.size = 1;", "PRIORITY b > x WHEN x.size = 2;"] {
        let verdicts = ["TRUE", "qa[1].size = 1"].map(|test| {
            let commands = format!("IF NONEMPTY(qa) THEN IF {test} THEN EXECUTE qa[1]; END END");
            verdict(&design(statement, &commands).replace("a[2]", "a[1](size : 1..2)"))
        });
        assert_eq!(verdicts, ["fails", "holds"], "{statement}");
    }
}
