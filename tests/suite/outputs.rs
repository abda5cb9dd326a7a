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
