//! `SYNSKEL_LOG` adds a log on standard error, and changes nothing else.

use std::path::Path;

use crate::support::{Outcome, in_shell};

/// Checks a model whose diagrams are large enough to be collected.
fn logged(level: &str) -> Outcome {
    let model = "MODULE main VAR a : word[8]; b : word[8]; INVARSPEC a * b = b * (a + 0ud8_1) - b";
    let script = format!("echo '{model}' | SYNSKEL_LOG={level} synskel check - --threads 1");
    in_shell(&script, Path::new(env!("CARGO_MANIFEST_DIR")))
}

#[test]
fn each_level_adds_to_the_log_and_leaves_the_result() {
    let [quiet, info, debug] = ["", "info", "debug"].map(logged);
    assert_eq!((quiet.code, quiet.errors.as_str()), (0, ""));
    assert!(info.errors.contains(r#"phase{name="reading"}"#), "{info:?}");
    assert!(!info.errors.contains("collected"), "{info:?}");
    // The diagrams have a thread of their own, which logs inside the span of its strategy.
    let is_collection = |line: &str| line.contains("strategy{") && line.contains("collected");
    assert!(debug.errors.lines().any(is_collection), "{debug:?}");
    assert_eq!([&info.output, &debug.output], [&quiet.output; 2]);
}

#[test]
fn an_unknown_level_is_a_warning() {
    let outcome = logged("loud");
    assert!(outcome.code == 0 && outcome.errors.starts_with("warning: SYNSKEL_LOG"), "{outcome:?}");
}
