//! Scripts, and the shell on standard input.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use super::{COUNTER, Folder, assert_failed, verdicts};

fn transcript(commands: &str) -> String {
    format!("{commands}\n{}", Folder::with(COUNTER).script(commands).transcript())
}

#[test]
fn checks_stage_by_stage() {
    insta::assert_snapshot!(transcript(
        "read_model -i model.smv; flatten_hierarchy; encode_variables; build_model;
set counter_examples 0  # verdicts alone
check_invar -P low; check_invar;
check_ltlspec -p \"G !on IN lamp\";
add_property -c -p 'AG n < 4' -n fits; check_property -P fits; check_ctlspec; check_compute
check_invar_ic3 -p \"n != 3\"
show_property; show_property -F xml -P low
reset; go; check_ctlspec -n 0; echo done with $input_file"
    ));
}

#[test]
fn bounded_checks() {
    insta::assert_snapshot!(transcript(
        "go_bmc; unset counter_examples
check_ltlspec_bmc -k 1; check_ltlspec_sbmc_inc -k 2 -c; check_ltlspec_bmc_onepb -k 4 -p \"G n < 4\"
go_msat; msat_check_invar_bmc -k 5"
    ));
}

#[test]
fn traces_in_every_form() {
    insta::assert_snapshot!(transcript(
        "go; check_ltlspec -n 3 -o verdict
show_traces -p 4; show_traces -p 6 1.1:1; show_traces -v 1.-1; show_traces -p 2; show_traces -p 3
set output_word_format 2; unset traces_show_defines; show_traces -p 5; show_traces -t"
    ));
}

#[test]
fn simulation() {
    insta::assert_snapshot!(transcript(
        "go; pick_state; simulate -c \"n = 1\" -k 1; simulate -t \"next(n) != n\" -p -k 2
goto_state 1.2; simulate -r -c \"n = 3\"; print_current_state"
    ));
}

#[test]
fn states_and_variables() {
    let model = "MODULE main VAR n : 0..40; on : boolean; INIT n = 0 & on
        DEFINE last := n = 1; TRANS next(n) = n + 1 & !last & next(on) = on";
    let commands =
        "go; show_vars; show_vars -D; compute_reachable; print_reachable_states -v; check_fsm";
    insta::assert_snapshot!(Folder::with(model).script(commands).transcript());
}

#[test]
fn a_trace_is_read_back_only_if_it_is_a_run() {
    let folder = Folder::with(COUNTER);
    assert_eq!(folder.script("go; check_ltlspec -n 3; show_traces -p 4 -o trace.xml").code, 0);
    let again = folder.script("go; read_trace trace.xml; execute_traces -e bdd; show_traces -p 4");
    let written = folder.read("trace.xml");
    assert!(again.output.contains("completed successfully") && again.output.ends_with(&written));

    folder.write("jumps.xml", &written.replace("\"n\">1<", "\"n\">3<"));
    assert_failed(&folder.script("go; read_trace jumps.xml"), "no run of the model");
    assert_failed(&folder.script("go; read_trace model.smv"), "model.smv");
}

#[test]
fn a_failing_command_ends_the_script() {
    let folder = Folder::with(COUNTER);
    folder.write("itself", "source itself");
    for (commands, cause) in [
        ("go; prove_it", "unknown command 'prove_it'"),
        ("check_invar", "must be read first"),
        ("go; check_invar -z", "usage: check_invar"),
        ("go; check_invar -n 0", "of the kind ctl"),
        ("go; check_invar -p \"m > 1\"", "`m` is not declared"),
        ("go; check_invar -p \"n > 1", "never closed"),
        ("go; check_ltlspec_bmc -k many", "expected a number"),
        ("go; simulate", "no current state"),
        ("go; pick_state -c \"n = 2\"", "no initial state"),
        ("go; pick_state; show_traces 1.2", "no state 2"),
        ("set default_trace_plugin 9", "cannot be"),
        ("source itself", "nested"),
    ] {
        let outcome = folder.script(&format!("{commands}\ngo; check_ctlspec"));
        assert_failed(&outcome, cause);
        assert_eq!(outcome.code, 255);
    }
}

#[test]
fn the_shell_goes_on_after_a_failure_and_its_exit_code_tells() {
    let outcome = Folder::with(COUNTER).call("-int", "prove_it\ngo\ncheck_compute\nquit\n");
    assert_failed(&outcome, "unknown command");
    assert!(outcome.output.ends_with("]  is 2\nNuSMV > "), "{outcome:?}");
}

#[test]
fn standard_input_may_have_a_byte_order_mark_and_any_line_ends() {
    for end in ["\r\n", "\r"] {
        let commands = ["\u{feff}go", "# a comment", "check_invar -p 'n < 4'", "quit"].join(end);
        let outcome = Folder::with(COUNTER).call("-int", &commands);
        assert!(outcome.code == 0 && outcome.output.contains("n < 4  is true"), "{outcome:?}");
    }
}

#[test]
fn a_state_is_chosen_by_hand() {
    let folder = Folder::with(COUNTER);
    let commands = "go\npick_state -i\n\nsimulate -i -k 1\n7\n1\nprint_current_state -v\n";
    let outcome = folder.call("-int", commands);
    assert_eq!(outcome.output.matches("Choose a state from the above (0-1): ").count(), 2);
    assert!(outcome.output.contains("Current state is 1.2\npress = TRUE\n"), "{outcome:?}");
    assert_failed(&folder.call("-int", "go\npick_state -i\n"), "ends before a choice");
}

#[test]
fn the_prompt_comes_before_the_command_is_awaited() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_synskel"));
    command.args(["nusmv", "-quiet", "-int"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let (mut shell, mut prompt) = (command.spawn().unwrap(), Vec::new());
    let mut output = BufReader::new(shell.stdout.take().unwrap());
    output.read_until(b'>', &mut prompt).unwrap();
    writeln!(shell.stdin.take().unwrap(), "quit;").unwrap();
    assert_eq!((&prompt[..], shell.wait().unwrap().code()), (&b"NuSMV >"[..], Some(0)));
}

#[test]
fn a_model_is_preprocessed() {
    if Command::new("cpp").arg("--version").output().is_err() {
        return eprintln!("skipped: cpp is not installed");
    }
    let folder = Folder::with("#define TOP 3\nMODULE main VAR n : 0..(TOP); INVARSPEC n <= TOP");
    for outcome in [folder.call("-cpp", ""), folder.script("set pp_list cpp; go; check_invar")] {
        assert_eq!(verdicts(&outcome), ["-- invariant n <= 3  is true"]);
    }
}

#[test]
fn each_command_that_help_lists_has_a_usage() {
    let folder = Folder::with(COUNTER);
    let names = folder.script("help").output;
    let usages = folder.script(&names.replace('\n', " -h\n")).output;
    let named = usages.lines().map(|usage| usage.split(' ').nth(1).unwrap());
    assert!(named.eq(names.lines()) && names.contains("check_invar_ic3\n"), "{usages}");
}
