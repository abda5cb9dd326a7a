//! Any bytes, read as SMV, as `.skel` and as formulas, give a model or an error that can be shown.

#![no_main]

use std::time::Duration;

use synskel::{Error, FormulaOptions, Model, Source};

fn show(error: Error) {
    assert!(!error.excerpt().is_empty() && !error.to_string().is_empty());
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = FormulaOptions::default();
    options.limits.timeout = Some(Duration::from_millis(200));
    options.limits.memory = Some(1 << 29);
    for name in ["input.smv", "input.skel"] {
        let source = Source::from_bytes(name, bytes);
        Model::parse_within(&source, &[], &options.limits).map_or_else(show, drop);
    }
    options.limits.timeout = Some(Duration::from_millis(5));
    synskel::satisfiable(&Source::from_bytes("input", bytes), &options).map_or_else(show, drop);
});
