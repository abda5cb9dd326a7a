//! Input past a stated limit is refused, and work past `--timeout` or `--memory` is stopped.

use std::time::Duration;

use synskel::{CheckOptions, ErrorKind, Limits, Model, Source, Verdict};

use crate::support::{check, synskel};

fn each(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

fn model(rest: &str) -> String {
    format!("MODULE main VAR on : boolean; {rest}")
}

/// Each level doubles the work, so no limit is high enough to read it.
fn endless_to_read() -> String {
    let levels = each(60, |n| format!("d{} := on ? [d{n}, d{n}] : [d{n}, d{n}];", n + 1));
    model(&format!("DEFINE d0 := [on, !on]; {levels}"))
}

fn assert_refused(text: &str, wanted: &str) {
    let error = Model::parse(&Source::new("input", text)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    assert!(error.message().contains(wanted), "{error}");
    assert!(error.position().is_some() && error.help().is_some(), "{error}");
}

#[test]
fn sizes_past_a_limit_are_refused() {
    let process = "PROCESS P STATES s; END";
    for (text, wanted) in [
        (model("a : array 0..1000000 of boolean;"), "1,000,000 elements"),
        (model("w : word[4097];"), "4,096 bits"),
        (model("w : array 0..256 of word[4096];"), "1,048,576 bits"),
        (model("v : word[4096]; w : word[4096]; INVAR v / w = v"), "50,000,000 gates"),
        (model(&format!("INVAR 0 < 1{}", " * 4294967296".repeat(4))), "120 bits"),
        (model(&format!("{} : boolean;", "x".repeat(10_001))), "10,000 characters"),
        (model("LTLSPEC F [0, 100001] on"), "100,000 steps"),
        (model(&format!("LTLSPEC {} on", "F [0, 90000] ".repeat(3))), "250,000 temporal"),
        ("PROCESS P[i : 0..100000] STATES s; END".into(), "100,000 indices"),
        (format!("{process} INVARSPEC forall(i in 0..100000 : TRUE)"), "100,000 indices"),
    ] {
        assert_refused(&text, wanted);
    }
}

#[test]
fn structures_past_a_limit_are_refused() {
    let nested = each(1001, |n| format!("MODULE m{n} VAR c : m{}; ", n + 1));
    assert_refused(&model(&format!("c : m0; {nested} MODULE m1001")), "1,000 deep");
    assert_refused(
        &model(&format!("a : {} boolean;", "array 0..0 of ".repeat(1001))),
        "1,000 deep",
    );
    assert_refused(&model(&format!("INVAR on{}", ".x".repeat(1001))), "1,000 deep");
    let named = each(1001, |n| format!("t{} := record {{ part : t{n}; }};", n + 1));
    assert_refused(&format!("TYPE t0 := boolean; {named} PROCESS P STATES s; END"), "1,000 deep");
    let doubled = each(30, |n| format!("MODULE m{n} ISA m{0} ISA m{0} ", n + 1));
    assert_refused(&model(&format!("ISA m0 {doubled} MODULE m30")), "1,000,000 instances");
}

#[test]
fn the_indices_of_an_arc_are_counted_before_all_are_bound() {
    let arc = "s -> s FOR i in 1..50000, j in 1..50000;";
    assert_refused(&format!("PROCESS P STATES s; {arc} END"), "100,000 indices");
}

#[test]
fn a_very_long_line_is_synthesized_and_formatted() {
    let comment = format!("/-- {} --/", "x".repeat(70_000));
    let text =
        format!("VAR on : boolean; PROCESS P STATES s; {comment} s -> s WHEN ? DO on := !on; END");
    let outcome = Model::from_skel(&text).unwrap().synthesize(&Default::default()).unwrap();
    assert!(
        matches!(outcome, synskel::Synthesis::Synthesized(it) if it.program.contains(&comment))
    );
    let line = format!("INIT {}TRUE;  -- long\n", "TRUE & ".repeat(10_000));
    let text = format!("{line}PROCESS P\n  STATES s;\nEND\n");
    assert!(Source::new("long.skel", &text).formatted().unwrap() == text);
}

#[test]
fn nesting_is_refused_before_the_stack_ends() {
    assert_refused(&model(&format!("INVAR {}on", "!".repeat(250_001))), "nested");
    // No parser goes deep here, but each stretch lies below all that follow.
    let stretch = format!("{})", "/1".repeat(90_000));
    assert_refused(&model(&format!("INVAR (((1{}", stretch.repeat(3))), "nested");
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(250_000_001).unwrap();
    let outcome = synskel(&["check", file.path().to_str().unwrap(), "--memory=50M"], "");
    assert!(outcome.code == 2 && outcome.errors.contains("250,000,000 bytes"), "{outcome:?}");
}

#[test]
fn a_deep_program_needs_no_deep_stack_of_its_caller() {
    let guard = "!".repeat(10_000);
    let text = format!("PROCESS P STATES s; s -> s WHEN {guard}TRUE; END");
    let read = move || format!("{:?}", Model::from_skel(&text).unwrap().clone());
    let caller = std::thread::Builder::new().stack_size(100_000).spawn(read).unwrap();
    assert!(caller.join().unwrap().contains("deadlock_free"));
}

#[test]
fn nested_counts_are_read_once() {
    let count = format!("{}1{}", "count(n in ".repeat(60), ")".repeat(60));
    let text = format!("VAR n : 0..1; PROCESS P STATES s; END INVARSPEC {count} < 2");
    assert_eq!(Model::from_skel(&text).unwrap().properties().len(), 2);
}

#[test]
fn the_library_stops_reading_at_the_deadline() {
    let mut limits = Limits::default();
    limits.timeout = Some(Duration::ZERO);
    limits.memory = Some(4_000_000_000);
    let source = Source::new("endless.smv", &endless_to_read());
    let error = Model::parse_within(&source, &[], &limits).unwrap_err();
    assert_eq!(
        (error.kind(), error.message()),
        (ErrorKind::OverBudget, "the time limit was reached")
    );
}

#[test]
fn the_library_stops_planning_at_the_deadline() {
    // Each of the processes gets its own copy of each of the constraints.
    let processes = each(5000, |n| format!("p{n} : process idle; v{n} : boolean;"));
    let constraints = each(5000, |n| format!("TRANS next(on) | v{n} "));
    let text = model(&format!("{processes} {constraints} INVARSPEC on MODULE idle"));
    let mut options = CheckOptions::default();
    options.limits.timeout = Some(Duration::ZERO);
    let report = Model::from_smv(&text).unwrap().check(&options).unwrap();
    assert_eq!(report.answers[0].verdict, Verdict::Unknown("the time limit was reached".into()));
    assert_eq!(report.order, "", "only a plan that was stopped has no order");
}

#[test]
fn a_limit_while_reading_is_undecided_and_not_wrong_input() {
    let outcome = check(endless_to_read(), &["--json", "--timeout=0"]);
    assert_eq!((outcome.code, &outcome.json()["verdict"]), (3, &"unknown".into()));
    assert_eq!(outcome.json()["reason"], "the time limit was reached");
}

#[cfg(target_os = "linux")]
mod process {
    use std::io::{Read, Write};
    use std::process::{Command, Stdio};

    /// The exit code and the JSON. With no `input`, standard input stays open.
    fn run(arguments: &[&str], input: Option<&str>) -> (Option<i32>, serde_json::Value) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_synskel"));
        command.args(arguments).arg("--json").stdin(Stdio::piped()).stdout(Stdio::piped());
        let (mut child, mut output) =
            (command.stderr(Stdio::null()).spawn().unwrap(), String::new());
        if let Some(input) = input {
            child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        }
        child.stdout.take().unwrap().read_to_string(&mut output).unwrap();
        (child.wait().unwrap().code(), serde_json::from_str(&output).unwrap())
    }

    #[test]
    fn input_that_never_comes_ends_at_the_deadline() {
        let (code, document) = run(&["sat", "-", "--timeout=0"], None);
        assert_eq!((code, &document["verdict"]), (Some(3), &"unknown".into()));
    }

    #[test]
    fn files_that_are_decided_outlast_one_that_never_comes() {
        let first = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/pitfalls/weak_until.smv");
        let (code, document) = run(&["check", first, "-", "--timeout=2"], None);
        let exits = [0, 1].map(|file| document["files"][file]["exit"].as_i64());
        assert_eq!((code, exits), (Some(3), [Some(0), Some(3)]));
    }

    #[test]
    fn verdicts_outlast_a_report_that_nobody_takes() {
        let folder = tempfile::tempdir().unwrap();
        let pipe = folder.path().join("report");
        assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        let arguments = ["check", "-", "--timeout=2", "--junit", pipe.to_str().unwrap()];
        let (code, document) = run(&arguments, Some(&super::model("INVARSPEC on")));
        assert_eq!((code, &document["properties"][0]["verdict"]), (Some(1), &"fails".into()));
    }

    #[test]
    fn reading_ends_at_the_memory_limit() {
        let family = "PROCESS P[i : 1..100000] VAR w : array 1..9 of boolean; STATES s; END";
        for (file, input) in [("/dev/zero", ""), ("-", family)] {
            let (code, document) = run(&["check", file, "--memory=60M"], Some(input));
            assert_eq!(
                (code, &document["reason"]),
                (Some(3), &"the memory limit was reached".into())
            );
        }
    }
}
