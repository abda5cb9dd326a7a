//! The exports to registers, Rust, Promela and Graphviz, each held against a tool that reads it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Outcome, check, synskel};
use crate::threads::read_write_swapped;

const READ_WRITE: &str = include_str!("../../models/mutex_read_write.skel");
const PETERSON: &str = include_str!("../../models/peterson.skel");
const SWAPPED: &str = include_str!("../../models/peterson_swapped.skel");
const TOURNAMENT: &str = include_str!("tournament.skel");
const AWKWARD: &str = include_str!("awkward.skel");

/// A flag that is lowered only after its process has reached `idle`.
const LATE_RELEASE: &str = "
    VAR busy : boolean := FALSE;
    FAIR PROCESS P STATES idle#1, idle#2, working#1, working#2;
      idle#1 -> idle#1; idle#1 -> working#1; working#1 -> working#2 DO busy := TRUE;
      working#2 -> idle#2; idle#2 -> idle#1 DO busy := FALSE;
    END
    PROCESS Q STATES asking#1, asking#2, asking#3, free, taken;
      asking#1 -> asking#2 WHEN !busy; asking#1 -> asking#3 WHEN busy;
      asking#2 -> free; asking#3 -> taken;
    END";

fn export(program: &str, language: &str) -> Outcome {
    synskel(&["export", "-", "--to", language], program)
}

pub fn text(program: &str, language: &str) -> String {
    let outcome = export(program, language);
    assert_eq!(outcome.code, 0, "{}", outcome.errors);
    outcome.output
}

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The programs in `models`, and those of this file, with their names.
fn programs() -> Vec<(String, String)> {
    let paths = fs::read_dir(in_project("models")).unwrap().map(|entry| entry.unwrap().path());
    let models = paths.filter(|path| path.extension().is_some_and(|it| it == "skel")).map(|path| {
        (path.file_stem().unwrap().to_str().unwrap().into(), fs::read_to_string(&path).unwrap())
    });
    let own = [("awkward", AWKWARD), ("late_release", LATE_RELEASE), ("tournament", TOURNAMENT)];
    models.chain(own.map(|(name, program)| (name.into(), program.into()))).collect()
}

/// Runs a tool that must succeed, and gives its output.
pub fn run(folder: &Path, tool: impl AsRef<Path>, arguments: &str) -> String {
    let mut command = Command::new(tool.as_ref());
    let finished = command.current_dir(folder).args(arguments.split_whitespace()).output().unwrap();
    let output = String::from_utf8_lossy(&finished.stdout).into_owned();
    let errors = String::from_utf8_lossy(&finished.stderr);
    assert!(finished.status.success(), "{command:?}\n{output}{errors}");
    output
}

/// A minimal Rust installation has no linter or formatter. In CI every tool must be there.
pub fn is_installed(tool: &str) -> bool {
    let found = Command::new(tool).arg("-V").output().is_ok_and(|output| output.status.success());
    if !found {
        assert!(std::env::var_os("CI").is_none(), "{tool} is not installed");
        eprintln!("skipped: {tool} is not installed");
    }
    found
}

/// `INSTA_UPDATE=always` rewrites the file, as it does the snapshots.
pub fn assert_current(path: &str, fresh: &str) {
    if std::env::var("INSTA_UPDATE").is_ok_and(|value| value == "always") {
        fs::write(in_project(path), fresh).unwrap();
    }
    assert_eq!(fs::read_to_string(in_project(path)).unwrap(), fresh, "{path} is stale");
}

#[test]
fn every_module_is_tidy_and_runs() {
    const MAIN: &str = "
        fn main() {
            let late_release::Processes { mut p, mut q } = late_release::start();
            p.idle_to_working();
            p.working_to_idle();
            q.step();
            println!(\"{:?} {:?}\", q.step(), q.step());
            let mut awkward = awkward::start();
            awkward.proctype.atomic_to_final();
            println!(\"{:?}\", awkward.proctype.state());
        }";
    let (folder, mut root) = (tempfile::tempdir().unwrap(), "//! Every module.\n".to_string());
    let (folder, mut files) = (folder.path(), String::new());
    for (name, program) in programs() {
        fs::write(folder.join(format!("{name}.rs")), text(&program, "rust")).unwrap();
        root += &format!("mod {name};\n");
        files += &format!(" {name}.rs");
    }
    fs::write(folder.join("main.rs"), root + MAIN).unwrap();
    if is_installed("rustfmt") {
        run(folder, "rustfmt", &format!("--edition 2024 --check {files}"));
    }
    let lints = "-D warnings -D missing_docs -F unsafe_code";
    if is_installed("clippy-driver") {
        run(folder, "clippy-driver", &format!("--edition 2021 --emit metadata {lints} main.rs"));
    }
    run(folder, "rustc", &format!("--edition 2024 {lints} main.rs"));
    assert_eq!(run(folder, folder.join("main"), ""), "Some(Free) None\nFinal\n");
}

#[test]
fn what_machine_integers_cannot_hold_is_refused() {
    for (declaration, guard, complaint) in [
        ("unsigned word[2]", "TRUE", "`v : unsigned word[2]`"),
        ("{off, 1}", "TRUE", "`v : {off, 1}`"),
        ("0..4000000000", "v * v > 1", "cannot hold `v"),
    ] {
        let program =
            format!("VAR v : {declaration}; PROCESS P STATES a, b; a -> b WHEN {guard}; END");
        for language in ["rust", "promela"] {
            assert!(
                export(&program, language).errors.contains(complaint),
                "{language} {complaint}"
            );
        }
    }
    assert!(export("PROCESS P STATES a; END INIT FALSE", "rust").errors.contains("no initial"));
}

#[test]
fn the_lock_in_registers() {
    insta::assert_snapshot!(text(READ_WRITE, "registers"));
}

#[test]
fn a_scan_in_registers() {
    insta::assert_snapshot!(text(TOURNAMENT, "registers"));
}

#[test]
fn polling_keeps_the_verdicts() {
    let guarded = |guard| READ_WRITE.replace("P[3 - i].idle | x = i", guard);
    for program in [
        READ_WRITE.to_string(),
        READ_WRITE.replace("PROCESS", "FAIR PROCESS"),
        LATE_RELEASE.to_string(),
        TOURNAMENT.to_string(),
        TOURNAMENT.replace("rival := node + 1 - side * span", "rival := last_rival"),
        read_write_swapped(),
        guarded("P[3 - i].idle"),
        guarded("P[3 - i].idle | x = 1"),
        guarded("P[3 - i].idle; trying#2 -> trying#3 WHEN x = i"),
        guarded("!(x != i & !P[3 - i].idle)"),
        guarded("i = 1 & (P[2].idle | x = 1) | i = 2 & (x = 2 | P[1].idle)"),
        guarded("P[i - 1].idle | i = 1"),
    ] {
        let mut found = check(text(&program, "registers"), &["--json"]).answers();
        // Its `never_stuck` takes the place of `deadlock_free`, which polling always meets.
        assert_eq!(found.pop().unwrap(), "holds");
        assert_eq!(found, check(&program, &["--json"]).answers(), "{program}");
    }
}

#[test]
fn the_synthesized_lock_survives_polling() {
    let lock = synskel(&["synth", "../specs/lock.skel", "--atomicity", "read-write"], "").output;
    assert_eq!(check(text(&lock, "registers"), &["--json"]).answers(), ["holds"; 5]);
}

#[test]
fn polling_needs_the_progress_condition() {
    let program = text(READ_WRITE, "registers").replace("JUSTICE progress", "JUSTICE TRUE");
    assert_eq!(check(program, &["--json"]).answers(), ["holds", "fails", "holds", "holds"]);
}

#[test]
fn a_property_that_counts_steps_is_flagged() {
    let program = format!("{READ_WRITE} CTLSPEC EX P[1].trying;");
    let outcome = synskel(&["export", "-", "--to", "registers", "--json"], program);
    assert_eq!(outcome.warning_codes(), ["steps_added"]);
}

#[test]
fn registers_need_the_read_write_form() {
    insta::assert_snapshot!(export(PETERSON, "registers").transcript());
}

#[test]
fn peterson_in_promela() {
    insta::assert_snapshot!(export(PETERSON, "promela").transcript());
}

#[test]
fn spin_confirms_the_safety_verdicts() {
    if !is_installed("spin") {
        return;
    }
    let philosophers = include_str!("../../models/philosophers.skel");
    for (program, properties) in [
        (PETERSON, "exclusion deadlock_free"),
        (SWAPPED, "exclusion"),
        (READ_WRITE, "exclusion deadlock_free"),
        (philosophers, "neighbours_apart"),
        (philosophers, "deadlock_free"),
        (AWKWARD, "swapped in_range"),
        (AWKWARD, "stays"),
    ] {
        let options: Vec<_> = properties.split(' ').flat_map(|name| ["--property", name]).collect();
        let model = synskel(&[&["export", "-", "--to", "promela"], &options[..]].concat(), program);
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path();
        fs::write(folder.join("model.pml"), model.output).unwrap();
        run(folder, "spin", "-a model.pml");
        run(folder, "cc", "-w -DSAFETY -o pan pan.c");
        let report = run(folder, folder.join("pan"), "-w16");
        let verdict = [report.contains("errors: 0"), report.contains("assertion violated")];
        let code = check(program, &options).code;
        assert_eq!(verdict, [code == 0, code == 1], "{properties}\n{report}");
    }
}

#[test]
fn the_command_in_the_heading_misses_no_deep_violation() {
    if !is_installed("spin") {
        return;
    }
    let counter = "VAR n : 0..20000 := 0; PROCESS P STATES a; a -> a DO n := min(n + 1, 20000); END
        INVARSPEC n < 20000;";
    let (model, folder) = (text(counter, "promela"), tempfile::tempdir().unwrap());
    fs::write(folder.path().join("FILE"), &model).unwrap();
    let arguments = model.split('`').find_map(|part| part.strip_prefix("spin ")).unwrap();
    assert!(run(folder.path(), "spin", arguments).contains("assertion violated"));
    let too_shallow = run(folder.path(), folder.path().join("pan"), "-m100 -b");
    assert!(arguments.contains(" -b ") && too_shallow.contains("errors: 1"));
    assert!([model, too_shallow].iter().all(|text| text.contains("max search depth too small")));
}

#[test]
fn a_specification_can_be_drawn() {
    insta::assert_snapshot!(text(&READ_WRITE.replace("| x = i", "& ?"), "dot"));
}
