//! Closed pipes, full disks and interrupts, and output paths that lead to an input.

use std::path::Path;
use std::process::{Command, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::{Outcome, in_shell};

const COMMANDS: [&str; 7] = [
    "check models/peterson.skel",
    "check models/peterson.skel --json",
    "sat -f p",
    "synth specs/mutex.skel",
    "export models/peterson.skel --to smv",
    "simulate models/peterson.skel",
    "completions bash",
];

fn shell(script: &str) -> Outcome {
    let outcome = in_shell(script, Path::new(env!("CARGO_MANIFEST_DIR")));
    assert!(!outcome.errors.contains("panicked"), "{script}: {outcome:?}");
    outcome
}

#[test]
fn a_closed_pipe_leaves_the_exit_code() {
    for command in COMMANDS {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut synskel = Command::new(env!("CARGO_BIN_EXE_synskel"));
        synskel.current_dir(env!("CARGO_MANIFEST_DIR")).args(command.split(' '));
        let status = synskel.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert_eq!(status.code(), Some(0), "{command}");
    }
}

#[test]
fn a_full_disk_is_an_error() {
    let printed = COMMANDS.map(|command| format!("{command} > /dev/full"));
    let written = [
        "synth specs/mutex.skel -o /dev/full",
        "export models/peterson.skel --to smv -o /dev/full",
        "check models/peterson.skel --junit /dev/full",
        "check models/peterson.skel --write-order /dev/full",
    ];
    for command in printed.iter().map(String::as_str).chain(written) {
        let outcome = shell(&format!("synskel {command}"));
        assert!(
            outcome.code == 2 && outcome.errors.contains("cannot write"),
            "{command}: {outcome:?}"
        );
    }
    assert_eq!(shell("synskel check missing.smv --stats 2> /dev/full").code, 2);
}

#[test]
fn a_write_that_fails_half_way_leaves_the_old_file() {
    let outcome = shell(
        "mkdir out; echo old > out/lock.rs; trap '' XFSZ
         (ulimit -f 1; synskel export models/peterson.skel --to rust -o out/lock.rs)
         echo $?; ls -A out; cat out/lock.rs",
    );
    assert_eq!(outcome.output, "2\nlock.rs\nold\n", "{outcome:?}");
}

#[test]
fn a_replaced_file_keeps_its_permissions_and_its_symbolic_link() {
    let outcome = shell(
        "touch real; chmod 640 real; ln -s real link
         synskel export models/peterson.skel --to smv -o link
         stat -c %a real; readlink link; grep -c 'MODULE main' real",
    );
    assert_eq!(outcome.output, "640\nreal\n1\n");
}

#[test]
fn no_output_replaces_an_input() {
    let setup = "cp models/peterson.skel in; ln in hard; ln -s in soft; echo turn > in.ord";
    for command in [
        "synskel export in --to smv -o ./in",
        "synskel export in --to smv -o hard",
        "synskel export soft --to smv -o in",
        "synskel export - --to smv -o in < in",
        "synskel synth in --repair -o soft",
        "synskel check models/peterson.skel in --junit hard",
        "synskel check in --write-order hard",
        "synskel check in --html hard",
        "synskel check in --order in.ord --write-order in.ord",
        "synskel check in --order in.ord --junit in.ord",
        "printf 'run\\nsave hard\\n' | synskel simulate in --interactive > /dev/null",
    ] {
        let compare = "cmp in models/peterson.skel && cmp in hard && cat in.ord";
        let outcome = shell(&format!("{setup}\n{command}\n{compare}"));
        assert!(outcome.errors.contains("would destroy the input"), "{command}: {outcome:?}");
        assert_eq!(outcome.output, "turn\n", "{command}");
    }
}

#[test]
fn an_interrupt_leaves_no_file() {
    for command in [&["export", "--to=smv"][..], &["synth"]] {
        let folder = tempfile::tempdir().unwrap();
        let pipe = folder.path().join("pipe");
        assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        let mut synskel = Command::new(env!("CARGO_BIN_EXE_synskel"));
        synskel.current_dir(&folder).args(command).args(["pipe", "-o", "out"]);
        let mut child = synskel.stderr(Stdio::null()).spawn().unwrap();
        // This waits until the command reads, by when it has its handler.
        let _open = std::fs::File::create(&pipe).unwrap();
        kill(Pid::from_raw(child.id() as i32), Signal::SIGINT).unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(3));
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}

#[test]
fn no_report_replaces_a_model_or_formulas() {
    let setup = "cp models/peterson.skel a.skel; cp models/mesi.smv b.SMV; echo p > c.ltl
        cp a.skel program.txt; cp b.SMV model; echo 'G (p -> F q)' > formula.txt
        echo 'MODULE main VAR oops' > wrong.in; ln -s c.ltl link.html; cp specs/lock.skel spec
        files='a.skel b.SMV c.ltl program.txt model formula.txt wrong.in link.html spec'
        before=$(cat $files)";
    for command in [
        "synskel check --html $file models/peterson.skel",
        "synskel check --junit $file models/peterson.skel",
        "synskel check --write-order $file models/peterson.skel",
        "synskel sat --html $file -f p",
        "synskel valid --html $file -f p",
        "synskel implies --html $file p q",
        "synskel synth --html $file specs/mutex.skel",
        "synskel export --to dot -o $file models/peterson.skel",
        "printf 'run\\nsave %s\\n' $file | synskel simulate models/peterson.skel --interactive",
    ] {
        let compare = r#"test "$before" = "$(cat $files)""#;
        let outcome = shell(&format!("{setup}\nfor file in $files; do {command}; done; {compare}"));
        let refusals = outcome.errors.matches("would destroy").count();
        assert_eq!((outcome.code, refusals), (0, 9), "{command}: {outcome:?}");
    }
}

#[test]
fn a_program_replaces_no_file_in_another_language() {
    for command in [
        "synth -o models/mesi.smv specs/mutex.skel",
        "export --to smv -o models/swap_lock.skel models/peterson.skel",
    ] {
        let outcome = shell(&format!("synskel {command}"));
        assert!(outcome.code == 2 && outcome.errors.contains("would destroy"), "{outcome:?}");
    }
}

#[test]
fn each_output_replaces_its_own_earlier_version() {
    let exports = ["smv", "ltl", "dot", "promela", "rust"]
        .map(|language| format!("export models/peterson.skel --to {language} -o"));
    let others = [
        "check models/peterson.skel --html",
        "check models/peterson.skel --junit",
        "check models/peterson.skel --write-order",
        "check one.smv --write-order",
        "synth specs/mutex.skel -o",
        "synth specs/low_high.skel -o",
        "export models/mutex_read_write.skel --to registers -o",
    ];
    for command in exports.iter().map(String::as_str).chain(others) {
        let setup = "echo 'MODULE main VAR on : boolean; INVARSPEC on | !on' > one.smv";
        let outcome = shell(&format!("{setup}\nsynskel {command} out && synskel {command} out"));
        assert_eq!(outcome.code, 0, "{command}: {outcome:?}");
    }
}

#[test]
fn output_paths_are_tested_before_the_input_is_read() {
    for option in [
        "check absent --write-order",
        "check absent --junit",
        "check absent --html",
        "sat absent --html",
        "synth absent -o",
        "export absent --to smv -o",
    ] {
        let paths = "no/folder models new/ models/mesi.smv/below";
        let outcome = shell(&format!("for path in {paths}; do synskel {option} $path; done"));
        assert_eq!(outcome.errors.matches("cannot write").count(), 4, "{option}: {outcome:?}");
    }
    let outcome = shell("synskel check absent --junit out --write-order models/../out");
    assert!(outcome.errors.contains("two outputs"), "{outcome:?}");
}

#[test]
fn a_dash_is_no_file_for_a_report() {
    for option in ["--html", "--junit", "--write-order"] {
        let outcome = shell(&format!("synskel check models/mesi.smv {option} -; echo $?; ls"));
        assert_eq!(outcome.output, "2\nmodels\nspecs\n", "{option}");
    }
}

#[test]
fn verdicts_outlast_a_report_on_a_full_disk() {
    for option in ["--html", "--junit", "--write-order"] {
        let outcome =
            shell(&format!("synskel check models/broken_lock.smv --json {option} /dev/full"));
        assert!(outcome.code == 2 && outcome.answers().contains(&"fails".into()), "{outcome:?}");
        assert!(outcome.json()["error"]["message"].as_str().unwrap().contains("cannot write"));
    }
}

#[test]
fn every_json_object_has_warnings() {
    for command in [
        "check models/peterson.skel",
        "check absent",
        "check models/peterson.skel absent",
        "check --no-such-option",
        "models/peterson.skel",
        "check /dev/zero --memory=60M",
        "sat -f p",
        "sat - --timeout=0 0<> pipe",
        "check models/peterson.skel - --timeout=0 0<> pipe",
        "valid -f '('",
        "implies p q",
        "synth specs/mutex.skel",
        "export models/peterson.skel --to smv",
        "simulate models/peterson.skel",
    ] {
        let document = shell(&format!("mkfifo pipe; synskel {command} --json")).json();
        let files = document["files"].as_array().into_iter().flatten();
        for result in files.map(|file| &file["result"]).chain([&document]) {
            assert!(result["warnings"].is_array(), "{command}: {document}");
        }
    }
}

#[test]
fn warnings_on_standard_error_are_in_the_json_too() {
    let setup = "echo 'MODULE main VAR on : boolean; ASSIGN init(on) := 1;' > old.smv";
    for (command, code) in [
        ("check old.smv absent", "legacy_boolean"),
        ("simulate old.smv", "legacy_boolean"),
        ("implies absent.ctl p", "missing_file"),
    ] {
        let outcome = shell(&format!("{setup}\nsynskel {command} --json"));
        assert!(outcome.warning_codes().contains(&code.into()), "{command}: {outcome:?}");
    }
}
