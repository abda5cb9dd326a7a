//! Any bytes, read as SMV, as `.skel` and as formulas, give a model or an error that can be shown.

#![no_main]

use std::time::Duration;

use synskel::{Error, FormulaNotation, FormulaOptions, Model, ReadOptions, Source};

fn show(error: Error) {
    assert!(!error.excerpt().is_empty() && !error.to_string().is_empty());
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = FormulaOptions::default();
    options.limits.timeout = Some(Duration::from_millis(200));
    options.limits.memory = Some(1 << 29);
    let mut reading = ReadOptions::default();
    reading.limits = options.limits.clone();
    for (name, integers) in [("input.smv", Some(-4..=11)), ("input.skel", None)] {
        reading.integers = integers;
        Model::parse_as(&Source::from_bytes(name, bytes), &reading).map_or_else(show, drop);
    }
    options.limits.timeout = Some(Duration::from_millis(5));
    for notation in [FormulaNotation::Smv, FormulaNotation::Spot] {
        options.notation = notation;
        synskel::satisfiable(&Source::from_bytes("input", bytes), &options).map_or_else(show, drop);
    }
});
