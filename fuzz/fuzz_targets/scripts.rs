//! Any script for the stand-in for NuSMV ends without a panic. Give it an empty standard input.

#![no_main]

use std::time::Duration;

use libfuzzer_sys::Corpus;
use synskel::Limits;
use tempfile::TempDir;

const MODEL: &str = include_str!("../../tests/suite/nusmv/counter.smv");

/// With one of these, a script could name a file in another folder, start a preprocessor, or put
/// such a command together from a variable or in a script that it writes.
const ESCAPES: [&str; 5] = ["/", "~", "pp_", "$", "source"];

/// Whether it can touch nothing but files in the working folder. Other characters than these might
/// be dropped or respelled when it is read.
fn is_confined(script: &str) -> bool {
    let unquoted = script.replace(['"', '\'', '\\', '\n'], "");
    script.chars().all(|it| it.is_ascii_graphic() || " \t\n".contains(it))
        && !ESCAPES.iter().any(|it| unquoted.contains(it))
}

libfuzzer_sys::fuzz_target!(|script: &str| -> Corpus {
    if !is_confined(script) {
        return Corpus::Reject;
    }
    let (home, scratch) = (std::env::current_dir().unwrap(), TempDir::new().unwrap());
    std::env::set_current_dir(&scratch).unwrap();
    std::fs::write("model.smv", MODEL).unwrap();
    std::fs::write("script", script).unwrap();
    let mut limits = Limits::default();
    (limits.timeout, limits.threads) = (Some(Duration::from_millis(500)), Some(1));
    synskel::cli::run_as_nusmv(&["-source", "script", "model.smv"].map(String::from), limits);
    std::env::set_current_dir(home).unwrap();
    Corpus::Keep
});
