//! What the tests share: the binary, and seeded random texts for `proptest`.

use std::cell::Cell;
use std::path::Path;

use assert_cmd::Command;
use assert_cmd::cargo::cargo_bin_cmd;
use proptest::collection::vec;
use proptest::prelude::{Strategy, any};
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestRunner};
use serde_json::Value as Json;

/// The same `cases` on every run. `SYNSKEL_TEST_SCALE` multiplies their number.
pub fn seeded(seed: u64, cases: u32) -> Config {
    let scale = std::env::var("SYNSKEL_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    Config {
        cases: scale * cases,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Runs `compare` on random cases. Each tells how many comparisons it made, and there must be
/// `at_least` so many in all.
pub fn assert_compared<S: Strategy>(
    at_least: usize,
    config: Config,
    cases: S,
    compare: impl Fn(S::Value) -> Result<usize, TestCaseError>,
) {
    let compared = Cell::new(0);
    let count = |case| compare(case).map(|more| compared.set(compared.get() + more));
    TestRunner::new(config).run(&cases, count).unwrap_or_else(|error| panic!("{error}"));
    assert!(compared.get() >= at_least, "only {} comparisons were made", compared.get());
}

/// One and two in turn, so that a comparison meets both.
pub fn threads() -> usize {
    thread_local!(static IS_SECOND: Cell<bool> = const { Cell::new(false) });
    1 + usize::from(IS_SECOND.replace(!IS_SECOND.get()))
}

const DEEPEST: usize = 7;

/// Writes `symbol` out, with one of `choices` for each symbol on the way.
fn expand(
    grammar: &str,
    symbol: &str,
    depth: usize,
    choices: &mut impl Iterator<Item = u8>,
) -> String {
    let rules = grammar.lines().map(|line| line.split_once(' ').unwrap_or((line, "")));
    let ways: Vec<_> = rules.filter(|(name, _)| *name == symbol).map(|(_, way)| way).collect();
    let choice = if depth < DEEPEST { choices.next().unwrap_or(0) } else { 0 };
    let mut pieces = ways[usize::from(choice) % ways.len()].split('$');
    let mut text = pieces.next().unwrap().to_string();
    for piece in pieces {
        let end = piece.find(|c: char| !c.is_ascii_lowercase() && c != '_').unwrap_or(piece.len());
        text += &(expand(grammar, &piece[..end], depth + 1, choices) + &piece[end..]);
    }
    text.replace('~', "\n")
}

/// Random texts that `grammar` derives from `symbol`.
pub fn sentences(grammar: &'static str, symbol: &'static str) -> impl Strategy<Value = String> {
    vec(any::<u8>(), 200)
        .prop_map(move |choices| expand(grammar, symbol, 0, &mut choices.into_iter()))
}

/// What one run of the binary left behind.
#[derive(Debug, PartialEq, Eq)]
pub struct Outcome {
    pub code: i32,
    pub output: String,
    pub errors: String,
}

/// Runs the binary in the `tests` folder, with `input` on its standard input.
pub fn synskel(arguments: &[&str], input: impl AsRef<[u8]>) -> Outcome {
    let mut command = cargo_bin_cmd!("synskel");
    command.current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests"));
    outcome_of(command.args(arguments).write_stdin(input.as_ref()))
}

/// Runs a script in a new folder that has copies of the project's `models` and `specs`.
pub fn in_shell(script: &str, project: &Path) -> Outcome {
    let (folder, mut command) = (tempfile::tempdir().unwrap(), Command::new("bash"));
    let binaries = Path::new(env!("CARGO_BIN_EXE_synskel")).parent().unwrap();
    let setup = r#"PATH="$1:$PATH"; cp -R "$2/models" "$2/specs" ."#;
    command.current_dir(&folder).arg("-c").arg(format!("{setup}\n{script}"));
    outcome_of(command.arg("bash").arg(binaries).arg(project))
}

fn outcome_of(command: &mut Command) -> Outcome {
    command.env_remove("CLICOLOR_FORCE");
    let finished = command.output().expect("the binary starts");
    let text = |bytes| String::from_utf8(bytes).expect("the binary writes UTF-8");
    Outcome {
        code: finished.status.code().expect("no signal ends the binary"),
        output: text(finished.stdout),
        errors: text(finished.stderr),
    }
}

/// Checks a model that comes on standard input.
pub fn check(model: impl AsRef<[u8]>, options: &[&str]) -> Outcome {
    synskel(&[&["check", "-"], options].concat(), model)
}

impl Outcome {
    /// Standard output, which must be exactly one object of the known schema.
    pub fn json(&self) -> Json {
        let document: Json = serde_json::from_str(&self.output).expect("one JSON value");
        assert_eq!(document["schema"], 1);
        document
    }

    /// The verdict or the value of each property.
    pub fn answers(&self) -> Vec<String> {
        let answer = |property: &Json| {
            property.get("verdict").unwrap_or(&property["value"]).as_str().unwrap().to_string()
        };
        self.list("properties").iter().map(answer).collect()
    }

    pub fn warning_codes(&self) -> Vec<String> {
        let code = |warning: &Json| warning["code"].as_str().unwrap().to_string();
        self.list("warnings").iter().map(code).collect()
    }

    fn list(&self, key: &str) -> Vec<Json> {
        self.json()[key].as_array().unwrap_or_else(|| panic!("no {key} in {self:?}")).clone()
    }

    /// All that a user would see.
    pub fn transcript(&self) -> String {
        format!("exit {}\n--- errors\n{}--- output\n{}", self.code, self.errors, self.output)
    }
}
