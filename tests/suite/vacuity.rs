//! Warnings for what a verdict of `holds` does not need: parts, arcs and states.

use crate::support::{check, synskel};

const SILENT_CLIENT: &str = "MODULE main
VAR request : boolean; grant : boolean;
ASSIGN init(request) := FALSE; next(request) := request;
  init(grant) := FALSE; next(grant) := request;
";

fn codes(model: &str, options: &[&str]) -> Vec<String> {
    check(model, &[options, &["--json"]].concat()).warning_codes()
}

#[test]
fn a_request_that_never_comes_is_pointed_at() {
    let model = format!("{SILENT_CLIENT}CTLSPEC NAME served := AG (request -> AF grant)");
    insta::assert_snapshot!(check(&model, &[]).transcript());
    assert_eq!(check(&model, &["--deny-warnings"]).code, 1);
    for claim in ["LTLSPEC G (request -> F grant)", "INVARSPEC request -> grant"] {
        assert_eq!(codes(&format!("{SILENT_CLIENT}{claim}"), &[]), ["vacuous"], "{claim}");
    }
}

#[test]
fn a_property_that_needs_all_its_parts_gets_no_warning() {
    let live = SILENT_CLIENT.replace("next(request) := request;", "");
    let claims = "CTLSPEC AG (request -> AF grant) LTLSPEC G F request -> G F grant";
    assert_eq!(codes(&format!("{live}{claims}"), &["--vacuity"]), [""; 0]);
}

#[test]
fn an_until_that_holds_at_once_needs_no_left_side() {
    let model =
        "MODULE main VAR n : 0..2; ASSIGN init(n) := 0; next(n) := 1;\nCTLSPEC A [n = 2 U n = 0]";
    let warning = &check(model, &["--json"]).json()["warnings"][0];
    assert_eq!(warning["message"], "property 1 holds whatever `n = 2` says");
    assert_eq!((warning["line"].as_u64(), warning["column"].as_u64()), (Some(2), Some(12)));
}

#[test]
fn a_part_that_needs_a_tableau_waits_for_the_flag() {
    let model = format!("{SILENT_CLIENT}LTLSPEC F G !request | G F grant");
    assert_eq!(codes(&model, &[]), [""; 0]);
    assert_eq!(codes(&model, &["--vacuity"]), ["vacuous"]);
}

#[test]
fn a_part_counts_if_it_matters_for_one_index() {
    let program = "VAR taken : boolean := FALSE;
        PROCESS P[i : 1..2] STATES out, inside;
          out -> inside WHEN !taken DO taken := TRUE; inside -> out DO taken := FALSE;
        END
        INVARSPEC forall(i in 1..2 : forall(j in 1..2 : i != j -> !(P[i].inside & P[j].inside)));";
    assert_eq!(codes(program, &["--vacuity"]), [""; 0]);
}

#[test]
fn where_nothing_runs_only_the_cause_is_reported() {
    let model = format!("{SILENT_CLIENT}FAIRNESS grant CTLSPEC AG (request -> AF grant)");
    assert_eq!(codes(&model, &["--vacuity"]), ["unfair_states"]);
}

#[test]
fn a_search_that_cannot_be_made_says_so() {
    let model = "MODULE main VAR d : 0..1; INVARSPEC d = 0 | 1 / d = 1
        VAR e : 0..1; ASSIGN e := d = 0 ? 1 : d; VAR f : 0..1; INVAR f = 1 INVARSPEC 1 / f = 1 | d = 0";
    assert!(codes(model, &["--vacuity"]).contains(&"unexplored".to_string()));
}

#[test]
fn arcs_that_never_fire_and_states_never_reached_are_pointed_at() {
    let program = "VAR open : boolean := FALSE;
PROCESS P[i : 1..2]
  STATES outside, hall, vault;
  outside -> hall WHEN i = 2;
  hall    -> vault WHEN open;
  vault   -> outside;
  hall    -> outside;
END";
    insta::assert_snapshot!(check(program, &[]).transcript());
}

#[test]
fn an_unused_member_of_an_enumeration_is_found_on_request() {
    let model = "MODULE main VAR a : light; b : light;
        MODULE light VAR colour : {red, amber, green}; ASSIGN init(colour) := red; next(colour) := green;";
    assert_eq!(codes(model, &[]), [""; 0]);
    let reply = check(model, &["--json", "--vacuity"]).json();
    assert_eq!(reply["warnings"].as_array().unwrap().len(), 1);
    assert_eq!(reply["warnings"][0]["message"], "`a.colour` is never `amber`");
}

#[test]
fn a_trans_that_binds_an_idle_process_is_pointed_at() {
    let model = |rule| {
        format!(
            "MODULE main VAR a : process lamp; b : process lamp; MODULE lamp VAR on : boolean; TRANS {rule}"
        )
    };
    assert_eq!(codes(&model("next(on) = !on"), &[]), ["idle_process_bound"]);
    assert_eq!(codes(&model("running -> next(on) = !on"), &[]), [""; 0]);
    assert_eq!(codes(&model("next(on) = !on").replace("process ", ""), &[]), [""; 0]);
}

#[test]
fn the_examples_that_hold_say_something() {
    for name in ["alternating_bit.smv", "mesi.smv", "leader_election.smv", "peterson.skel"] {
        let outcome = synskel(&["check", &format!("../models/{name}")], "");
        assert_eq!((outcome.code, outcome.errors.as_str()), (0, ""), "{name}");
    }
}
