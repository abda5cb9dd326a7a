//! The library's results serialize to the very bytes that the commands print with `--json`.

use serde::Serialize;
use serde_json::json;
use synskel::{
    CheckOptions, ExportOptions, Format, FormulaOptions, Limits, Model, Source, SynthOptions,
};

use crate::support::synskel;

const COUNTER: &str = "MODULE main VAR n : 0..3; on : boolean; DEFINE top := n = 3;
    ASSIGN init(n) := 0; next(n) := (n + 1) mod 4;
    INIT on = 1
    CTLSPEC AG (top -> EX top) COMPUTE MIN [n = 0, top]";

const LOCK: &str = include_str!("../../specs/lock.skel");

fn one_core() -> Limits {
    let mut limits = Limits::default();
    limits.threads = Some(1);
    limits
}

fn model(text: &str) -> Model {
    Model::parse(&Source::new("<stdin>", text)).unwrap()
}

#[track_caller]
fn assert_printed(result: &impl Serialize, command: &[&str], input: &str) {
    let printed = synskel(&[command, &["--json", "--threads", "1"]].concat(), input).output;
    assert_eq!(serde_json::to_string(result).unwrap() + "\n", printed);
}

#[test]
fn a_report_and_its_parts() {
    let mut options = CheckOptions::default();
    (options.limits, options.count) = (one_core(), true);
    let report = model(COUNTER).check(&options).unwrap();
    assert_printed(&report, &["check", "-", "--count"], COUNTER);
    let (whole, answer) = (json!(report), &report.answers[0]);
    assert_eq!(json!(answer), whole["properties"][0]);
    assert_eq!(json!(answer.trace)["states"][3]["n"], json!({ "#bigint": "3" }));
    assert_eq!(json!(report.answers[1].verdict), json!({ "value": "3" }));
    assert_eq!(json!(report.warnings[0])["line"], 3);
}

#[test]
fn a_decision_with_warnings_about_either_text() {
    let mut options = FormulaOptions::default();
    options.limits = one_core();
    let (premise, conclusion) = ("G p", "\n\n  GFp");
    let [first, second] =
        [("A", premise), ("B", conclusion)].map(|(name, it)| Source::new(name, it));
    let decision = synskel::implies(&first, &second, &options).unwrap();
    assert_printed(&decision, &["implies", premise, conclusion], "");
    let warning = &decision.warnings[0];
    assert_eq!((warning.source().unwrap().name(), warning.position()), ("B", Some((3, 3))));
}

#[test]
fn a_program_and_a_conflict() {
    let mut options = SynthOptions::default();
    options.limits = one_core();
    let impossible = format!("{LOCK} CTLSPEC NAME never := AG !P[1].critical;");
    for (text, verdict) in [(LOCK, "synthesized"), (&impossible, "unrealizable")] {
        let synthesis = model(text).synthesize(&options).unwrap();
        assert_eq!(json!(synthesis)["verdict"], verdict);
        assert_printed(&synthesis, &["synth", "-"], text);
    }
}

#[test]
fn an_export_with_a_warning() {
    let text = "PROCESS Lamp STATES off, on; off -> on; on -> off; END\nINVARSPEC Lamp.off;";
    let export = model(text).export(Format::Smv, &ExportOptions::default()).unwrap();
    assert_eq!(json!(export)["warnings"][0]["code"], "property_not_proved");
    assert_printed(&export, &["export", "-", "--to", "smv"], text);
}

#[test]
fn an_error_with_all_the_others() {
    let text = "MODULE main\nINIT one\nINIT other";
    let error = Model::from_smv(text).unwrap_err();
    assert_eq!(json!(error)["errors"][1]["line"], 3);
    assert_printed(&error, &["check", "-"], text);
}
