//! The `check` command as a script sees it: exit codes, JSON and options.

use serde_json::json;

use crate::support::{check, synskel};

const COUNTER: &str = "
MODULE main
VAR n : -1..1; odd : boolean; sign : {minus, other}; guard : watcher(n);
ASSIGN init(n) := -1; next(n) := n < 1 ? n + 1 : -1;
  odd := n != 0; sign := n < 0 ? minus : other;
CTLSPEC NAME returns := AG AF n = 0
LTLSPEC NAME settles := F G odd
COMPUTE MIN [n = -1, n = 1]
MODULE watcher(n)
INVARSPEC NAME bounded := n >= -1
";

const STUCK: &str = "MODULE main VAR on : boolean; TRANS on INVARSPEC on | !on";

/// The second property is true, but no variable order makes a wide product small.
const TOO_HARD: &str = "
MODULE main
VAR on : boolean; a : unsigned word[48]; b : unsigned word[48]; c : unsigned word[48];
ASSIGN init(on) := TRUE; next(on) := on;
INVARSPEC on
INVARSPEC a * (b + c) = a * b + a * c
";

#[test]
fn the_exit_code_tells_the_result() {
    let code = |rest| check(format!("MODULE main VAR on : boolean; {rest}"), &[]).code;
    assert_eq!(code("CTLSPEC EF on"), 0);
    assert_eq!(code("CTLSPEC EF on INVARSPEC on"), 1);
    assert_eq!(code("CTLSPEC EF off"), 2);
    assert_eq!(code("CTLSPEC EF on PSLSPEC on abort on;"), 3);
    assert_eq!(code("INVARSPEC on PSLSPEC on abort on;"), 1);
}

#[test]
fn a_wrong_command_line_exits_with_two() {
    let wrong = ["--bogus", "--timeout=soon", "--timeout=-1", "--memory=lots", "--threads=0"];
    for option in wrong.into_iter().chain(["--property=9", "--property=0", "--order=absent.ord"]) {
        let outcome = check(COUNTER, &["--json", option]);
        assert_eq!(outcome.code, 2, "{option}");
        assert!(outcome.json()["error"]["message"].is_string(), "{option}");
        assert!(outcome.errors.starts_with("error"), "{option}");
    }
}

#[test]
fn a_wrong_limit_says_what_is_expected() {
    let options = ["--threads=0", "--threads=x", "--timeout=x", "--memory=500", "--memory=lots"];
    let first_line = |option| check(COUNTER, &[option]).errors.lines().next().unwrap().to_string();
    insta::assert_snapshot!(options.map(first_line).join("\n"));
}

#[test]
fn a_file_without_a_command_gets_one_suggested() {
    insta::assert_snapshot!(synskel(&["model.smv"], "").transcript());
    let help = synskel(&["arbiter.ltl", "--json"], "").json()["error"]["help"].clone();
    assert_eq!(help, "try `synskel sat arbiter.ltl`");
    assert!(synskel(&["chekc"], "").errors.contains("'check'"));
}

#[test]
fn an_undecided_count_gives_its_reason() {
    let model = "MODULE main VAR a : unsigned word[48]; b : unsigned word[48];
        c : unsigned word[48]; INVAR a * b = c";
    let outcome = check(model, &["--json", "--count", "--memory=8M"]);
    assert_eq!((outcome.code, outcome.json().get("reachable")), (3, None));
    assert_eq!(outcome.json()["reachable_reason"], "the memory limit was reached");
}

#[test]
fn a_missing_file_is_named() {
    let outcome = synskel(&["check", "absent.smv"], "");
    assert_eq!((outcome.code, outcome.output.as_str()), (2, ""));
    assert!(outcome.errors.contains("absent.smv"));
}

#[test]
fn json_describes_each_property() {
    let document = check(COUNTER, &["--json", "--no-trace"]).json();
    let properties = json!([
        { "number": 1, "kind": "invar", "name": "bounded", "instance": "guard", "text": "n >= -1",
          "verdict": "holds", "engine": "bdd" },
        { "number": 2, "kind": "ctl", "name": "returns", "instance": "", "text": "AG AF n = 0",
          "verdict": "holds", "engine": "bdd" },
        { "number": 3, "kind": "ltl", "name": "settles", "instance": "", "text": "F G odd",
          "verdict": "fails", "engine": "bdd" },
        { "number": 4, "kind": "compute", "name": null, "instance": "",
          "text": "MIN [n = -1, n = 1]", "value": "2", "engine": "bdd" },
    ]);
    assert_eq!(document, json!({ "schema": 1, "properties": properties, "warnings": [] }));
}

#[test]
fn a_json_trace_is_in_the_informal_trace_format() {
    let document = check(COUNTER, &["--json", "--property=settles", "--threads=1"]).json();
    let states = json!([
        { "#meta": { "index": 0 }, "n": { "#bigint": "-1" }, "odd": true, "sign": "minus" },
        { "#meta": { "index": 1 }, "n": { "#bigint": "0" }, "odd": false, "sign": "other" },
        { "#meta": { "index": 2 }, "n": { "#bigint": "1" }, "odd": true, "sign": "other" },
    ]);
    let description = "https://apalache-mc.org/docs/adr/015adr-trace.html";
    let trace = json!({
        "#meta": { "format": "ITF", "format-description": description },
        "vars": ["n", "odd", "sign"], "states": states, "loop": 0, "read": ["n", "odd"],
    });
    assert_eq!(document["properties"][0]["trace"], trace);
}

#[test]
fn a_json_error_has_its_place_and_help() {
    let document = check("MODULE main\nVAR ready : boolean;\nINVARSPEC raedy", &["--json"]).json();
    let error = &document["error"];
    assert_eq!((&error["line"], &error["column"]), (&json!(3), &json!(11)));
    assert!(error["message"].as_str().unwrap().contains("raedy"));
    assert!(error["help"].as_str().unwrap().contains("ready"));
}

#[test]
fn list_gives_no_verdicts() {
    let outcome = check(COUNTER, &["--list"]);
    assert_eq!((outcome.code, outcome.output.lines().count()), (0, 4));
    assert!(outcome.output.contains("settles: F G odd") && !outcome.output.contains("fails"));
    let listed = json!({ "number": 3, "kind": "ltl", "name": "settles", "instance": "",
                         "text": "F G odd" });
    assert_eq!(check(COUNTER, &["--list", "--json"]).json()["properties"][2], listed);
}

#[test]
fn list_checks_types_but_runs_nothing() {
    assert_eq!(check(TOO_HARD, &["--list"]).code, 0);
    assert_eq!(synskel(&["check", "--list", "pitfalls/overflow_reached.smv"], "").code, 0);
    assert_eq!(synskel(&["check", "--list", "pitfalls/misspelt_name.smv"], "").code, 2);
}

#[test]
fn properties_are_picked_by_name_or_number() {
    let outcome = check(COUNTER, &["--json", "--property=returns", "--property=4"]);
    assert_eq!((outcome.code, outcome.answers().join(" ")), (0, "holds 2".into()));
    assert_eq!(check(COUNTER, &["--json", "--property=guard.bounded"]).answers(), ["holds"]);
    let misspelt = check(COUNTER, &["--property=setles"]);
    assert_eq!(misspelt.code, 2);
    assert!(misspelt.errors.contains("settles"));
}

#[test]
fn the_count_is_exact_and_leaves_inputs_out() {
    let model = "MODULE main IVAR key : 0..9; VAR digits : array 1..50 of 0..2;";
    let count = 3u128.pow(50).to_string();
    assert_eq!(check(model, &["--count", "--json"]).json()["reachable"], count);
    assert_eq!(check(model, &["--count"]).output, format!("reachable states: {count}\n"));
}

#[test]
fn no_trace_leaves_one_line_for_each_property() {
    assert_eq!(check(COUNTER, &["--no-trace"]).output.lines().count(), 4);
    assert!(check(COUNTER, &[]).output.lines().count() > 4);
}

#[test]
fn a_written_order_reads_back_unchanged() {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["first.ord", "second.ord"].map(|name| folder.path().join(name));
    let [first, second] = paths.each_ref().map(|path| path.to_str().unwrap());
    let model = "MODULE main VAR a : 0..4095; b : 0..4095; on : array 0..1 of boolean;
        INIT a = b ASSIGN next(a) := b; next(b) := a; INVARSPEC a = b";
    let plain = check(model, &["--threads=1", "--write-order", first]);
    let ordered = check(model, &["--threads=1", "--order", first, "--write-order", second]);
    assert_eq!((plain.code, &plain), (0, &ordered));
    let [first, second] = paths.map(|path| std::fs::read_to_string(path).unwrap());
    assert!(["a.0", "b.2", "on[1]"].iter().all(|name| first.lines().any(|line| line == *name)));
    assert_eq!(first, second);
}

#[test]
fn a_given_order_is_followed_and_its_strangers_are_reported() {
    let order = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&order, "c\nghost\na\nb\n").unwrap();
    let path = order.path().to_str().unwrap();
    let model = "MODULE main VAR a : boolean; b : boolean; c : boolean; INVARSPEC a | b | c";
    let written = tempfile::NamedTempFile::new().unwrap();
    let new_path = written.path().to_str().unwrap();
    let outcome = check(model, &["--json", "--order", path, "--write-order", new_path]);
    assert_eq!(outcome.warning_codes(), ["unknown_in_order"]);
    assert_eq!(std::fs::read_to_string(new_path).unwrap(), "c\na\nb\n");
}

#[test]
fn the_order_never_overwrites_the_model() {
    let model = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&model, COUNTER).unwrap();
    let path = model.path().to_str().unwrap();
    assert_eq!(synskel(&["check", path, "--write-order", path], "").code, 2);
    assert_eq!(std::fs::read_to_string(path).unwrap(), COUNTER);
}

fn assert_gives_up(limit: &str, reason: &str) {
    let outcome = check(TOO_HARD, &["--json", limit]);
    assert_eq!((outcome.code, outcome.answers().join(" ")), (3, "holds unknown".into()));
    assert!(outcome.json()["properties"][1]["reason"].as_str().unwrap().contains(reason));
}

#[test]
fn a_timeout_keeps_what_is_decided() {
    assert_gives_up("--timeout=3", "time");
}

#[test]
fn a_memory_limit_keeps_what_is_decided() {
    assert_gives_up("--memory=8M", "memory");
}

#[test]
fn a_failure_outweighs_a_limit() {
    let outcome =
        check(TOO_HARD.replace("INVARSPEC on", "INVARSPEC !on"), &["--json", "--memory=8M"]);
    assert_eq!((outcome.code, outcome.answers().join(" ")), (1, "fails unknown".into()));
}

#[test]
fn standard_input_reads_like_a_file() {
    let from_file = synskel(&["check", "pitfalls/words.smv", "--threads=1"], "");
    assert_eq!(check(include_str!("../pitfalls/words.smv"), &["--threads=1"]), from_file);
    assert_eq!(from_file.code, 1);
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let text = format!("-- caf\u{e9}{COUNTER}");
    let marked = format!("\u{feff}{text}");
    let variants: [Vec<u8>; 5] = [
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.chars().map(|character| character as u8).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.into(),
    ];
    for bytes in variants {
        assert_eq!(check(bytes, &["--json"]).answers(), ["holds", "holds", "fails", "2"]);
    }
}

#[test]
fn unsupported_psl_is_unknown_and_the_rest_is_decided() {
    let model = "MODULE main VAR on : boolean; PSLSPEC {{on; !on}[*]} |=> on; CTLSPEC EF on";
    let outcome = check(model, &["--json"]);
    assert_eq!((outcome.code, outcome.answers().join(" ")), (3, "unknown holds".into()));
    let property = &outcome.json()["properties"][0];
    assert_eq!(property["kind"], "psl");
    assert!(property["reason"].as_str().unwrap().contains("not supported"));
}

#[test]
fn warnings_fail_a_run_only_when_denied() {
    let tolerated = check(STUCK, &["--json"]);
    assert_eq!((tolerated.code, tolerated.warning_codes()), (0, vec!["dead_end".into()]));
    assert!(tolerated.errors.contains("no successor"));
    assert_eq!(check(STUCK, &["--deny-warnings"]).code, 1);
    assert_eq!(check(COUNTER, &["--deny-warnings", "--property=returns"]).code, 0);
}

#[test]
fn one_thread_gives_the_same_output_every_time() {
    let run = |threads| synskel(&["check", "pitfalls/precedence.smv", "--json", threads], "");
    let first = run("--threads=1");
    (0..5).for_each(|_| assert_eq!(run("--threads=1"), first));
    assert_eq!(run("--threads=2").answers(), first.answers());
}
