//! Small models on which the checker once went wrong.

use crate::support::{check, synskel};

#[test]
fn compassion_on_an_input_adds_no_states() {
    let model =
        "MODULE main IVAR asked : boolean; VAR served : boolean; COMPASSION (asked, served)";
    assert_eq!(check(model, &["--json", "--count"]).json()["reachable"], "2");
}

#[test]
fn a_field_may_be_a_number() {
    let model = "MODULE main VAR pc.0 : boolean; pc.1 : boolean; INIT pc.0 & !pc.01
        TRANS next(pc.0) = pc.1 & next(pc.1) = pc.0 INVARSPEC pc.0 != pc.1 INVARSPEC pc.0";
    assert_eq!(check(model, &["--json"]).answers(), ["holds", "fails"]);
}

#[test]
fn an_instance_may_be_named_like_an_enumeration_member() {
    let model = "MODULE route VAR set : boolean; ASSIGN set := TRUE;
        MODULE watcher(watched) DEFINE sees := watched.set;
        MODULE main VAR north : route; watcher : watcher(north); wanted : {north, south};
        INVARSPEC north.set & watcher.sees INVARSPEC wanted = north";
    assert_eq!(check(model, &["--json"]).answers(), ["holds", "fails"]);
}

#[test]
fn a_simulation_stops_where_an_invariant_faults() {
    let model =
        "MODULE main VAR n : 0..1; ASSIGN init(n) := 1; next(n) := 1 - n; INVARSPEC 4 / n > 1";
    let walk = |steps| synskel(&["simulate", "-", steps], model).transcript();
    assert!(!walk("--steps=0").contains("division by zero"));
    assert!(walk("--steps=1").contains("division by zero"));
}
