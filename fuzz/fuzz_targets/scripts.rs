//! Any script for the stand-in for NuSMV ends without a panic. Give it an empty standard input.

#![no_main]

use std::sync::LazyLock;
use std::time::Duration;

use synskel::Limits;
use tempfile::TempDir;

const MODEL: &str = include_str!("../../tests/suite/nusmv/counter.smv");

/// The working folder, to which a script's files are confined.
static SCRATCH: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().expect("a scratch folder"));

/// A script with one of these could name a file elsewhere, or start a preprocessor.
const ESCAPES: [&str; 4] = ["/", "pp_", "$", "~"];

libfuzzer_sys::fuzz_target!(|script: &str| {
    let unquoted = script.replace(['"', '\'', '\\', '\n', '\r'], "");
    if !script.is_ascii() || script.contains('\0') || ESCAPES.iter().any(|it| unquoted.contains(it)) {
        return;
    }
    let (home, scratch) = (std::env::current_dir().unwrap(), SCRATCH.path());
    std::fs::write(scratch.join("model.smv"), MODEL).unwrap();
    std::fs::write(scratch.join("script"), script).unwrap();
    std::env::set_current_dir(scratch).unwrap();
    let mut limits = Limits::default();
    (limits.timeout, limits.threads) = (Some(Duration::from_millis(100)), Some(1));
    synskel::cli::run_as_nusmv(&["-source", "script", "model.smv"].map(String::from), limits);
    std::env::set_current_dir(home).unwrap();
});
