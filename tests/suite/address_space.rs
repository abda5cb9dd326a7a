//! Under `ulimit -v`, every command works, or ends with exit code 3 and the cause.

use std::path::Path;

use crate::support::{Outcome, in_shell};

const COMMANDS: [&str; 7] = [
    "check models/peterson.skel --audit --html page",
    "sat specs/mutual_exclusion.ctl",
    "valid -f 'F G p -> G F p'",
    "implies 'AG AF p' 'AG EF p'",
    "synth specs/lock.skel --atomicity read-write",
    "export models/peterson.skel --to rust",
    "simulate models/peterson.skel",
];

/// Runs a command after `setup`, with a limit as in `-v 2000`, in megabytes.
fn limited(setup: &str, limit: &str, command: &str) -> Outcome {
    let script = format!("{setup}\nulimit {limit}000; synskel {command} --json; exit $?");
    in_shell(&script, Path::new(env!("CARGO_MANIFEST_DIR")))
}

fn assert_ran_short(outcome: &Outcome, code: i32) {
    assert!(outcome.code == code && outcome.errors.contains("`ulimit -v`"), "{outcome:?}");
    assert!(outcome.json().to_string().contains("the memory limit was reached"), "{outcome:?}");
}

#[test]
fn every_command_works_under_the_limits_of_a_cluster() {
    for limit in ["-v 500", "-v 2000", "-v 4000", "-v 16000", "-d 2000"] {
        for command in COMMANDS {
            let outcome = limited("", limit, command);
            assert_eq!(outcome.code, 0, "{limit}, {command}: {outcome:?}");
        }
    }
}

#[test]
fn too_little_to_work_in_is_undecided() {
    let mut stopped = 0;
    for limit in ["-v 40", "-v 60", "-v 80", "-v 120"] {
        for outcome in COMMANDS.map(|command| limited("", limit, command)) {
            if outcome.code != 0 {
                assert_ran_short(&outcome, 3);
                stopped += 1;
            }
        }
    }
    assert!(stopped >= COMMANDS.len());
}

#[test]
fn verdicts_outlast_diagrams_that_outgrow_the_limit() {
    let setup = "echo 'MODULE main VAR on : boolean; a : word[32]; b : word[32];
        INVARSPEC on INVARSPEC a * b = b * (a + 0ud32_1) - b' > product.smv";
    let outcome = limited(setup, "-v 150", "check product.smv");
    assert_ran_short(&outcome, 1);
    assert_eq!(outcome.answers(), ["fails", "unknown"]);
}

#[test]
fn an_allocation_that_is_refused_is_undecided() {
    assert_ran_short(&limited("truncate -s 220M huge.smv", "-v 200", "check huge.smv"), 3);
    assert_ran_short(&limited("", "-v 200", "sat /dev/zero"), 3);
}

#[test]
fn a_stack_that_the_limit_has_cut_short_is_undecided() {
    let model = |body: &str| format!("echo \"MODULE main VAR on : boolean; {body}\" > deep.smv");
    let nested = model("INVAR $(printf '!%.0s' {1..40000})on");
    assert_ran_short(&limited(&nested, "-v 300", "check deep.smv"), 3);
    // The parser reads this chain in a loop, so only a later pass meets its depth.
    let chain = "echo \"p $(printf 'xor p %.0s' {1..200000})\" > deep.ltl";
    assert_ran_short(&limited(chain, "-v 300", "sat deep.ltl"), 3);
}
