//! Exported monitors before the compiler: lints, what must not compile, and a run.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use super::{BUFFER, CACHE, POOL, READERS_FIRST, RENDEZVOUS, exported};
use crate::export_code::{is_installed, run};
use crate::support::synskel;

/// A reader may become a writer, so its way out can wait. Its variables do not fit a word.
const UPGRADE: &str = "MONITOR Upgrade
      VAR mood : {calm, busy} := calm; log : array 1..3 of 0..100000000 := 7; next_up : 1..3 := 2;
      STATES open := writes = 0; shut := writes = 1;
      SYNCH look open -> open; * -> * WAIT IN lookers OR CALL cancel;
      SYNCH cancel * -> *;
      SYNCH peek_end * -> * WHEN peeks = 1 THEN RETRY ONE upgrader; * -> *;
      SYNCH upgrade * -> shut WHEN peeks = 0 DO mood := {busy, calm}, log[next_up] := 9;
                    * -> * WAIT IN upgrader OR CALL cancel;
      SYNCH done * -> open DO mood := calm THEN WAKE ALL lookers;
    END
    PROCESS Peeker away CALL look; peeks READS CALL peek_end; END
    PROCESS Owner[1] idle CALL look; looks READS CALL upgrade; writes WRITES CALL done; END";

/// Nothing waits, nothing is counted, and nothing is assigned.
const BARE: &str =
    "MONITOR Result STATES any := TRUE; SYNCH go * -> *; END PROCESS One at CALL go; END";

/// A folder with a file for each module, and the lines that declare them.
fn modules() -> (TempDir, String) {
    let (folder, mut declarations) = (tempfile::tempdir().unwrap(), String::new());
    for (name, monitor, options) in [
        ("table", READERS_FIRST, &[][..]),
        ("buffer", BUFFER, &[]),
        ("pool", POOL, &[]),
        ("barrier", RENDEZVOUS, &[]),
        ("cache", CACHE, &[]),
        ("waking_cache", CACHE, &["--async"]),
        ("upgrade", UPGRADE, &[]),
        ("waking_upgrade", UPGRADE, &["--async"]),
        ("bare", BARE, &[]),
        ("waking_bare", BARE, &["--async"]),
    ] {
        let module = exported(monitor, "rust", options);
        assert!(!module.contains("allow(") && !module.contains("WARNING"), "{module}");
        assert_eq!(module.contains("unsafe"), monitor.contains("WRITES"));
        fs::write(folder.path().join(format!("{name}.rs")), module).unwrap();
        declarations += &format!("mod {name};\n");
    }
    (folder, declarations)
}

/// Lints the modules as private ones that nothing uses, and as public ones.
pub fn assert_tidy(folder: &Path, declarations: &str) {
    let tool = if is_installed("clippy-driver") { "clippy-driver" } else { "rustc" };
    for (edition, visibility) in [(2021, "mod"), (2024, "pub mod")] {
        let root = format!("//! Every module.\n{}", declarations.replace("mod", visibility));
        fs::write(folder.join("lints.rs"), root).unwrap();
        let lints = "--crate-type lib --emit metadata -D warnings -D missing_docs";
        run(folder, tool, &format!("--edition {edition} {lints} lints.rs"));
    }
}

/// Each line is the body of a function, in which the compiler must find the error with that code.
pub fn assert_refused(folder: &Path, declarations: &str, lines: &[(&str, &str)]) {
    let functions =
        lines.iter().enumerate().map(|(at, (line, _))| format!("fn f{at}() {{ {line} }}\n"));
    let root = String::from_iter(functions)
        + declarations
        + "fn sync(_: impl Sync) {} fn send(_: impl Send) {}";
    fs::write(folder.join("wrong.rs"), root).unwrap();
    let options = "--edition 2024 --crate-type lib --emit metadata --error-format short wrong.rs";
    let output =
        Command::new("rustc").current_dir(folder).args(options.split(' ')).output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    for ((line, code), number) in lines.iter().zip(1..) {
        let is_it =
            |error: &str| error.starts_with(&format!("wrong.rs:{number}:")) && error.contains(code);
        assert!(errors.lines().any(is_it), "{line}\n{errors}");
    }
}

#[rustfmt::skip]
const WRONG: &[(&str, &str)] = &[
    ("table::Table::default().reader().end_read();", "E0599"),
    ("table::Table::default().reader().start_read().start_read();", "E0599"),
    ("let t = table::Table::default(); let r = t.reader(); r.start_read(); r.start_read();", "E0382"),
    ("table::Table::default().reader().try_start_read_for(Default::default());", "E0599"),
    ("let _ = *cache::Cache::new(0).reader();", "E0614"),
    ("*cache::Cache::new(0).reader().start_read() = 1;", "E0594"),
    ("let c = cache::Cache::new(0); let w = c.writer().start_write(); let n = &*w; w.end_write(); n + 1;", "E0505"),
    ("let c = cache::Cache::new(0); let _w = c.writer().start_write(); drop(c);", "E0505"),
    ("sync(cache::Cache::new(std::cell::Cell::new(0)));", "E0277"),
    ("send(cache::Cache::new(std::cell::Cell::new(0)).reader().start_read());", "E0277"),
    ("send(cache::Cache::new(std::rc::Rc::new(0)).writer());", "E0277"),
];

#[test]
fn modules_are_tidy_refuse_misuse_and_run() {
    let (folder, declarations) = modules();
    let folder = folder.path();
    assert_tidy(folder, &declarations);
    assert_refused(folder, &declarations, WRONG);
    fs::write(folder.join("main.rs"), include_str!("compiled_main.rs")).unwrap();
    run(folder, "rustc", "--edition 2024 -D warnings --test main.rs");
    let mut tests = assert_cmd::Command::new(folder.join("main"));
    tests.timeout(std::time::Duration::from_secs(120)).assert().success();
}

#[test]
fn futures_need_a_way_out_of_each_wait() {
    let stuck = CACHE
        .replace("IN writers OR CALL cancel_write", "IN writers")
        .replace("CALL cancel_read", "CALL cancel_write");
    let stuck = stuck.replace("SYNCH cancel_read\n    *       -> *;", "\n");
    let error =
        &synskel(&["export", "-", "--to", "rust", "--async", "--json"], stuck).json()["error"];
    assert!(error["message"].as_str().unwrap().contains("in `writers` cannot give up"), "{error}");
    assert_eq!(error["line"], 18);
}
