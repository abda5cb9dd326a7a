//! Reasons for CTL verdicts, witnesses, and what a trace shows.

use serde_json::json;

use crate::support::{check, synskel};

/// From `idle` a job goes on to `done`, or into `stuck` for good.
const JOB: &str = "
MODULE main
VAR job : {idle, busy, done, stuck}; jam : boolean; clock : 0..1;
DEFINE is_over := job = done; is_late := clock = 1;
ASSIGN init(job) := idle; init(clock) := 0; init(jam) := FALSE;
  next(clock) := 1; next(jam) := job = idle ? {FALSE, TRUE} : jam;
  next(job) := case job = idle : busy; job = busy : jam ? stuck : done; TRUE : job; esac;
";

fn shown(options: &[&str]) -> String {
    let outcome = check(JOB, &[options, &["--threads=1"]].concat());
    assert!(outcome.code <= 1, "{outcome:?}");
    outcome.output
}

#[test]
fn a_failure_is_traced_to_the_part_that_fails() {
    insta::assert_snapshot!(shown(&["--ctl", "AG (job = busy -> AF is_over)"]));
}

#[test]
fn each_branch_of_a_reason_has_its_own_run() {
    insta::assert_snapshot!(shown(&["--ctl", "AG job != stuck | AG !is_over"]));
}

#[test]
fn a_failed_existential_property_names_the_initial_state() {
    let model = "MODULE main FROZENVAR able : boolean; VAR on : boolean;
        ASSIGN init(on) := FALSE; next(on) := able; CTLSPEC EF on";
    insta::assert_snapshot!(check(model, &[]).output);
}

#[test]
fn a_quantified_part_names_its_index() {
    let program = "PROCESS P[i : 1..3] STATES off, on; off -> on WHEN i = 2; END
        CTLSPEC NAME dark := forall(i in 1..3 : AG !P[i].on);";
    let reply = check(program, &["--json", "--property=dark"]).json();
    let part = &reply["properties"][0]["explanation"]["reason"]["parts"][0];
    assert_eq!((&part["binding"], &part["holds"]), (&json!("i = 2"), &json!(false)));
    assert_eq!(part["to"], json!({ "run": 0, "state": 1 }));
}

#[test]
fn a_step_of_one_process_is_taken_by_that_process() {
    let program = "VAR n : 0..1 := 0; PROCESS P[i : 1..2] STATES at; at -> at DO n := 1; END
        CTLSPEC NAME still := AX{P[1]} n = 0 | AX{P[2]} n = 0;";
    let answer = &check(program, &["--json", "--property=still"]).json()["properties"][0];
    let traces = [&answer["trace"], &answer["explanation"]["branches"][0]["trace"]];
    let mut movers = traces.map(|trace| trace["steps"][0]["process"].as_str().unwrap());
    movers.sort();
    assert_eq!(movers, ["P[1]", "P[2]"]);
}

#[test]
fn a_witness_shows_the_property_at_work() {
    let claims = [
        "--ctl=EF is_over",
        "--ctl=AG (jam -> AF job = stuck)",
        "--ltl=G (jam -> F job = stuck)",
        "--invariant=is_over -> !jam",
    ];
    insta::assert_snapshot!(shown(&[&claims[..], &["--witness"]].concat()));
    assert!(!shown(&claims).contains("state"));
}

#[test]
fn a_trace_can_show_less_or_more() {
    let names = |what: &str| {
        let reply = check(JOB, &["--json", "--invariant=!is_over", "--show", what]).json();
        let trace = &reply["properties"][0]["trace"];
        assert_eq!(trace["read"], json!(["job", "is_over"]));
        (trace["vars"].clone(), trace["definitions"][2].clone())
    };
    let named = json!({ "is_over": true });
    assert_eq!(names("property"), (json!(["job"]), named.clone()));
    assert_eq!(names("cone"), (json!(["job", "jam"]), named.clone()));
    assert_eq!(names("variables"), (json!(["job", "jam", "clock"]), named));
    assert_eq!(names("all").1, json!({ "is_over": true, "is_late": true }));
}

#[test]
fn a_definition_shows_no_value_where_it_would_fault() {
    let model = "MODULE main VAR d : 0..1; DEFINE share := 6 / d;
        ASSIGN init(d) := 0; next(d) := 1; INVARSPEC d != 0 -> share < 6";
    let reply = check(model, &["--json"]).json();
    let expected = json!([{ "share": "?" }, { "share": { "#bigint": "6" } }]);
    assert_eq!(reply["properties"][0]["trace"]["definitions"], expected);
}

#[test]
fn the_swapped_lock_is_explained() {
    let arguments = ["check", "../models/peterson_swapped.skel", "--threads=1"];
    insta::assert_snapshot!(synskel(&arguments, "").transcript());
}
