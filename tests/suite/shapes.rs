//! The memory that `synth` adds, and the user's text around it.

use serde_json::json;

use crate::support::{check, synskel};

/// The names of the added variables, once the program has passed an audit for seven members.
fn added(specification: &str) -> Vec<String> {
    let reply = synskel(&["synth", "-", "--json"], specification).json();
    let outcome = check(reply["program"].as_str().unwrap(), &["-DN=7", "--audit"]);
    assert_eq!(outcome.code, 0, "{outcome:?}");
    let variables = reply["auxiliary"].as_array().unwrap().iter();
    variables.map(|variable| variable["name"].as_str().unwrap().to_string()).collect()
}

fn family(name: &str) -> String {
    format!(
        "FAIR PROCESS {name}[i : 1..N] STATES out, waits, inside;
           out -> out; out -> waits; waits -> inside WHEN ?; inside -> out;
         END
         DEFINE {name}s := count(i in 1..N : {name}[i].inside);\n"
    )
}

fn served(name: &str) -> String {
    format!("CTLSPEC forall(i in 1..N : AG ({name}[i].waits -> AF {name}[i].inside));\n")
}

#[test]
fn safety_alone_needs_no_memory() {
    assert!(added(&format!("CONST N := 4; {} INVARSPEC Cats < N;", family("Cat"))).is_empty());
}

#[test]
fn a_priority_needs_no_memory() {
    let classes = format!("CONST N := 3; {}{}", family("Cat"), family("Dog"));
    let claims =
        format!("INVARSPEC Cats = 0 | Dogs = 0; CTLSPEC AG EF Dogs = N; {}", served("Cat"));
    assert!(added(&(classes + &claims)).is_empty());
}

#[test]
fn starvation_within_a_family_takes_a_turn() {
    let specification =
        format!("CONST N := 4; {} INVARSPEC Cats <= 2; {}", family("Cat"), served("Cat"));
    assert_eq!(added(&specification), ["turn"]);
}

#[test]
fn an_order_of_arrival_takes_tickets() {
    let reply = synskel(&["synth", "../specs/fifo_lock.skel", "--json"], "").json();
    assert_eq!(reply["auxiliary"][0], json!({ "name": "next_ticket", "values": 4 }));
}

#[test]
fn the_text_does_not_depend_on_the_size() {
    let [small, large] = ["-DN=4", "-DN=9"].map(|size| {
        let program = synskel(&["synth", "../specs/lock.skel", size], "").output;
        program.replace(&format!("N := {}", &size[4..]), "")
    });
    assert!(small.contains("turn mod N + 1"));
    assert_eq!(small, large);
}

#[test]
fn all_but_the_open_arcs_keeps_its_words_and_comments() {
    let written = "CONST   N := 3;  -- three will do

FAIR PROCESS P[i : 1..N]
    STATES a,b,  c;
    -- Asking is free.
    a -> b;   c->a;
    b -> c WHEN ?;  -- the door
END
INVARSPEC count(i in 1..N : P[i].c)<=1;   -- one at a time
";
    let program = synskel(&["synth", "-"], written).output.replace(char::is_whitespace, "");
    let written = written.replace(char::is_whitespace, "");
    let (before, after) = written.split_once('?').unwrap();
    assert!(program.starts_with(before) && program.ends_with(after), "{program}");
    assert!(!program.contains('?'));
}
