//! `cpp` and `m4`. A test is passed over where its program is not installed.

use std::process::Command;
use std::time::{Duration, Instant};

use assert_cmd::cargo::cargo_bin_cmd;
use synskel::{Error, ErrorKind, Limits, Model, Preprocessor, ReadOptions, Source};

use super::{assert_refused, refusal};
use crate::support::check;

fn is_installed(preprocessor: Preprocessor) -> bool {
    Command::new(preprocessor.name()).arg("--version").output().is_ok()
}

/// Reads the first of `files`, in a folder whose name a shell would take apart.
fn read(preprocessor: Preprocessor, files: &[(&str, &str)]) -> Result<Model, Error> {
    let folder = tempfile::Builder::new().prefix("-a b;$(c) '").tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let mut options = ReadOptions::default();
    options.preprocessor = Some(preprocessor);
    Model::parse_as(&Source::read(folder.path().join(files[0].0))?, &options)
}

#[track_caller]
fn assert_at(error: &Error, file: &str, position: (usize, usize)) {
    assert!(error.file().ends_with(file) && error.position() == Some(position), "{error}");
}

#[test]
fn errors_are_where_they_were_written() {
    let headers = [
        (Preprocessor::Cpp, "#define TOP 3\n#define BOTH(a) a & \\\n a\n#include \"cell one.inc\""),
        (
            Preprocessor::M4,
            "define(TOP, 3)dnl\ndefine(BOTH, `$1 &\n $1')dnl\ninclude(cell one.inc)",
        ),
    ];
    for (preprocessor, header) in headers.into_iter().filter(|&(it, _)| is_installed(it)) {
        let with = |cell: &str, last: &str| {
            let text = format!("{header}\nMODULE main VAR c : cell;\nINIT BOTH(c.linux)\n{last}");
            let cell = format!("MODULE cell\r\nVAR n : 0..(TOP);   linux : boolean;\r\n{cell}\r\n");
            read(preprocessor, &[("-o x.smv", &text), ("cell one.inc", &cell)])
        };
        assert_eq!(with("", "INVARSPEC c.n <= TOP").unwrap().properties()[0].text, "c.n <= 3");
        assert_at(&with("", "INIT  c.n = TOP &  c.m").unwrap_err(), "-o x.smv", (7, 22));
        let included = with("INIT   n = m", "").unwrap_err();
        assert_at(&included, "cell one.inc", (3, 12));
        let excerpt = included.excerpt();
        assert!(
            excerpt.contains("INIT   n = m") && excerpt.contains("5 | MODULE main"),
            "{excerpt}"
        );
        let in_macro = with("", "INIT  TOP.x").unwrap_err();
        assert_at(&in_macro, "-o x.smv", (7, 7));
        assert!(in_macro.excerpt().contains("expands to `INIT"), "{}", in_macro.excerpt());
    }
}

#[test]
fn a_failure_of_the_program_is_at_its_line() {
    let cases = [(Preprocessor::Cpp, "#include \"gone\""), (Preprocessor::M4, "include(gone)")];
    for (preprocessor, line) in cases.into_iter().filter(|&(it, _)| is_installed(it)) {
        let options = ["--preprocess", preprocessor.name(), "--json"];
        let (said, number) = refusal(&check(format!("MODULE main\n\n{line}\n"), &options));
        assert!(said.contains("failed") && said.contains("gone") && number == 3, "{said}");
    }
}

#[test]
fn the_habits_of_cpp_do_not_mislead() {
    if is_installed(Preprocessor::Cpp) {
        let model = "#define N 3\nMODULE main -- it's here\nVAR n : 0..N;";
        assert_refused(model, &["--preprocess", "cpp"], "write `0..(N)`");
        assert_refused("MODULE main INIT é", &["--preprocess", "cpp"], "character `é`");
    }
}

#[test]
fn a_missing_program_is_named() {
    let mut command = cargo_bin_cmd!("synskel");
    command.args(["check", "-", "--preprocess", "m4"]).env("PATH", "/nowhere");
    let output = command.write_stdin("MODULE main").output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot run `m4`"));
}

#[test]
fn an_endless_macro_ends_at_the_time_limit() {
    if is_installed(Preprocessor::M4) {
        let (mut limits, start) = (Limits::default(), Instant::now());
        limits.timeout = Some(Duration::from_millis(100));
        let source = Source::new("a.smv", "define(`again', `again')again");
        let error = source.preprocessed(Preprocessor::M4, &limits).unwrap_err();
        assert!(error.kind() == ErrorKind::OverBudget && start.elapsed().as_secs() < 10);
    }
}

#[test]
fn two_preprocessors_keep_the_lines() {
    if is_installed(Preprocessor::M4) && is_installed(Preprocessor::Cpp) {
        let text = "define(A, 1)dnl\n#define B 2\nMODULE main\nINIT A + B = c";
        let limits = Limits::default();
        let once = Source::new("a.smv", text).preprocessed(Preprocessor::M4, &limits).unwrap();
        let twice = once.preprocessed(Preprocessor::Cpp, &limits).unwrap();
        assert_at(&Model::parse(&twice).unwrap_err(), "a.smv", (4, 14));
    }
}
