//! What scripts and CI use: several files, JUnit, given properties, statistics, help, completions.

use crate::support::{check, synskel};

const FILES: [&str; 3] = ["../models/mesi.smv", "../models/broken_lock.smv", "absent.smv"];

#[test]
fn several_files_give_the_worst_exit_code() {
    let run = |count: usize| {
        synskel(&[&["check", "--json", "--threads", "1"], &FILES[..count]].concat(), "")
    };
    assert_eq!([1, 2, 3].map(|count| run(count).code), [0, 1, 2]);
    let files = run(3).json()["files"].clone();
    assert_eq!([0, 1, 2].map(|file| files[file]["exit"].as_u64().unwrap()), [0, 1, 2]);
    assert_eq!(files[0]["result"], run(1).json());
    assert_eq!(files[2]["file"], "absent.smv");
}

#[test]
fn a_junit_report_has_a_case_for_each_property() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("report.xml");
    let model = "MODULE main VAR n : 0..1; INVARSPEC NAME small := n < 2 INVARSPEC n < 1 PSLSPEC n < 2 abort n = 0;";
    check(model, &["absent.smv", "--junit", path.to_str().unwrap()]);
    let report = std::fs::read_to_string(path).unwrap();
    assert!(report.contains(r#"<testsuites name="synskel" tests="4""#), "{report}");
    assert!(report.contains(r#"<failure message="n &lt; 1">"#), "{report}");
    assert_eq!(report.matches("<error").count(), 2, "{report}");
}

#[test]
fn a_property_can_be_given_on_the_command_line() {
    let model = "MODULE main VAR cell : bit; INVARSPEC FALSE MODULE bit VAR on : boolean;";
    let given = ["--json", "--ctl=EF cell.on", "--ltl=F cell.on", "--invariant=cell.on | !cell.on"];
    assert_eq!(check(model, &given).answers(), ["holds", "fails", "holds"]);
    let wrong = check(model, &["--ctl", "EF cell.of"]);
    assert!(wrong.code == 2 && wrong.errors.contains("from the command line"), "{wrong:?}");
    for file in ["peterson.skel", "monitors/rendezvous.skel", "low_high.skel"] {
        let outcome =
            synskel(&["check", &format!("../models/{file}"), "--json", "--invariant=FALSE"], "");
        assert_eq!(outcome.answers(), ["fails"], "{file}");
    }
}

#[test]
fn statistics_say_where_the_time_went() {
    let errors = synskel(&["check", FILES[0], "--stats"], "").errors;
    assert!(errors.contains("%  reading") && errors.contains("%  searching forward"), "{errors}");
    let stats =
        &synskel(&["synth", "../specs/mutex.skel", "--stats", "--json"], "").json()["stats"];
    assert!(
        stats["phases"]["pruning the tableau"].is_f64()
            && stats["phases"]["finding guards"].is_f64(),
        "{stats}"
    );
}

#[test]
fn the_example_in_each_help_runs() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    for command in
        ["check", "synth", "sat", "valid", "implies", "export", "simulate", "completions"]
    {
        let help = synskel(&[command, "--help"], "").output;
        let example = help.lines().find_map(|line| line.strip_prefix("Example: ")).expect(command);
        assert!(example.contains(&format!("synskel {command}")));
        let outcome = crate::support::in_shell(example, root);
        assert_eq!(outcome.code, 0, "{example}: {outcome:?}");
    }
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(synskel(&["completions", shell], "").output.contains("deny-warnings"), "{shell}");
    }
}
