//! Calls with flags alone.

use assert_cmd::cargo::cargo_bin_cmd;

use super::{COUNTER, Folder, assert_failed, verdicts};

#[test]
fn verdicts_and_traces() {
    insta::assert_snapshot!(Folder::with(COUNTER).call("", "").transcript());
}

#[test]
fn flags_choose_the_work() {
    let folder = Folder::with(COUNTER);
    let calls = ["-lp", "-dcx -n 3", "-dcx -is -ils -ic -r -ctt", "-dcx -bmc -bmc_length 3"];
    let transcript = |flags| format!("$ {flags}\n{}", folder.call(flags, "").transcript());
    insta::assert_snapshot!(calls.map(transcript).join("\n"));
}

#[test]
fn tuning_changes_nothing() {
    let folder = Folder::with(COUNTER);
    let tuned = folder.call("-dcx -coi -df -dynamic -mono -old -s -v 1 -thresh 9 -m sift", "");
    assert_eq!(tuned, folder.call("-dcx", ""));
    assert_eq!((tuned.code, verdicts(&tuned).len()), (0, 7));
}

#[cfg(unix)]
#[test]
fn under_the_name_it_has_the_banner_that_callers_look_for() {
    let folder = Folder::with(COUNTER);
    let link = folder.0.path().join("NuSMV");
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_synskel"), &link).unwrap();
    let help = folder.run(assert_cmd::Command::new(&link), "-h", "");
    assert!(
        help.output.starts_with("*** This is NuSMV") && help.output.contains("it is not NuSMV")
    );
    assert_eq!(help.code, 2);

    let one = folder.run(assert_cmd::Command::new(&link), "-dcx -n 1 model.smv", "");
    assert_eq!(one.output.matches("specification").count(), 1);
    assert_eq!((one.code, &*one.errors), (0, ""));
}

#[test]
fn smaller_cones_come_first() {
    let model = "MODULE main VAR a : boolean; b : boolean; c : boolean; d : boolean; e : boolean;
        ASSIGN next(a) := FALSE & b; TRANS next(c) = d & next(e) = e; INVAR b | d
        SPEC a SPEC c SPEC e SPEC TRUE";
    let outcome = Folder::with(model).call("-dcx", "");
    let formulas = verdicts(&outcome).into_iter().filter_map(|line| line.split(' ').nth(2));
    assert_eq!(Vec::from_iter(formulas), ["TRUE", "e", "c", "a"]);
}

#[test]
fn an_order_is_written_and_read() {
    let folder = Folder::with("MODULE main VAR a : boolean; b : boolean; SPEC AG (a | b)");
    folder.write("given.ord", "b\na\n");
    assert_eq!(folder.call("-dcx -i given.ord -o final.ord", "").code, 0);
    assert_eq!(folder.read("final.ord"), "b\na\n");
}

#[test]
fn warnings_have_the_banner() {
    let outcome = Folder::with("MODULE main VAR a : boolean; INIT FALSE SPEC a").call("", "");
    assert!(outcome.errors.starts_with("\n********   WARNING   ********\nno state is initial"));
    assert_eq!((outcome.code, verdicts(&outcome).len()), (0, 1));
}

#[test]
fn wrong_calls_and_models_are_errors() {
    let folder = Folder::with(COUNTER);
    assert_failed(&folder.call("-fast", ""), "`-fast` is unknown");
    assert_failed(&folder.call("-old_div_op", ""), "does not provide");
    assert_failed(&folder.call("-n 7", ""), "no property with the index 7");
    assert_failed(&folder.call("-pre rm", ""), "not `rm`");
    assert_failed(&Folder::with("MODULE main\nSPEC a").call("", ""), "file model.smv: line 2:");
    let overflows = "MODULE main VAR n : 0..1; ASSIGN next(n) := n + 1;";
    for properties in ["", "SPEC TRUE"] {
        let outcome = Folder::with(&format!("{overflows} {properties}")).call("", "");
        assert_failed(&outcome, "outside its type");
    }
}

#[test]
fn no_verdict_follows_an_undecided_property() {
    let model = "MODULE main VAR n : word[64]; a : boolean;
        ASSIGN init(n) := 0d64_0; next(n) := n + 0d64_1;
        COMPUTE MIN [n = 0d64_0, n = !0d64_0] INVARSPEC a | !a";
    let arguments = "--timeout 0.3 nusmv model.smv";
    let outcome = Folder::with(model).run(cargo_bin_cmd!("synskel"), arguments, "");
    assert_ne!(outcome.code, 0);
    assert!(outcome.output.contains("error") && verdicts(&outcome).is_empty(), "{outcome:?}");
}

/// The run breaks the property at once, but is fair only after more steps than the bound has.
#[test]
fn a_bounded_search_does_not_clear_a_property_that_a_short_run_breaks() {
    let model = "MODULE main VAR n : 0..7; ASSIGN init(n) := 0; next(n) := (n + 1) mod 8;
        JUSTICE n = 7 LTLSPEC G n != 1";
    let outcome = Folder::with(model).call("-dcx -bmc -bmc_length 2", "");
    assert_eq!(verdicts(&outcome), ["-- specification  G n != 1    is false"]);
}
