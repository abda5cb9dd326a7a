//! The stand-in for NuSMV, as its callers use it.

mod batch;
mod formulas;
mod networks;
mod peer;
mod scripts;

use std::fs;

use assert_cmd::cargo::cargo_bin_cmd;
use tempfile::TempDir;

use crate::support::Outcome;

const COUNTER: &str = include_str!("counter.smv");

/// A folder that holds `model.smv`, and whatever a run writes.
struct Folder(TempDir);

impl Folder {
    fn with(model: &str) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        folder.write("model.smv", model);
        folder
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn run(&self, mut program: assert_cmd::Command, arguments: &str, input: &str) -> Outcome {
        program.current_dir(&self.0).args(arguments.split(' ')).write_stdin(input);
        let finished = program.timeout(std::time::Duration::from_secs(60)).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let code = finished.status.code().expect("no signal ends it");
        Outcome { code, output: text(finished.stdout), errors: text(finished.stderr) }
    }

    /// Runs the stand-in on the model, without its banner and on one core.
    fn call(&self, flags: &str, input: &str) -> Outcome {
        let arguments = format!("--threads 1 nusmv -quiet {flags} model.smv");
        self.run(cargo_bin_cmd!("synskel"), &arguments.replace("  ", " "), input)
    }

    fn script(&self, commands: &str) -> Outcome {
        self.write("script", &format!("set on_failure_script_quits\n{commands}\nquit\n"));
        self.call("-source script", "")
    }
}

fn verdicts(outcome: &Outcome) -> Vec<&str> {
    let is_verdict = |line: &&str| line.starts_with("-- ") && line.contains("is ");
    outcome.output.lines().filter(is_verdict).collect()
}

/// No caller can take it for a proof, whichever stream it reads.
fn assert_failed(outcome: &Outcome, cause: &str) {
    assert_ne!(outcome.code, 0, "{outcome:?}");
    assert!(outcome.output.contains("error") && !outcome.output.contains("is true"), "{outcome:?}");
    assert!(outcome.errors.contains("error") && outcome.errors.contains(cause), "{outcome:?}");
}
