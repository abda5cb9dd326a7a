//! What is proved of known programs, and that it is not proved of their mutants.

use super::{EFFORT, prove};
use crate::budget::{Budget, Limits};
use crate::check::{CheckOptions, Verdict, check};
use crate::diagnostic::Source;
use crate::syntax::skel::parse_program;
use crate::system::{System, lower};

fn budget() -> Budget {
    Budget::new(&Limits { threads: Some(1), ..Limits::default() })
}

fn system(text: &str, size: usize) -> System {
    let mut program = parse_program(text).unwrap();
    program.define("N", &size.to_string()).unwrap();
    lower::program(&Source::new("program", text), &program)
        .unwrap_or_else(|why| panic!("{why}\n{text}"))
}

/// The properties that are proved for every `N`.
pub fn proved_within(text: &str, effort: usize) -> Vec<String> {
    let properties = system(text, 3).properties;
    let proof = prove(&parse_program(text).unwrap(), &["N".to_string()], effort, &budget());
    proof.properties.iter().map(|number| properties[number - 1].label()).collect()
}

fn proved(text: &str) -> Vec<String> {
    proved_within(text, EFFORT)
}

/// Whether these properties hold at one size, and no fault is reached there.
pub fn hold_at(text: &str, properties: &[String], size: usize) -> bool {
    let options = CheckOptions {
        properties: properties.to_vec(),
        no_traces: true,
        ..CheckOptions::default()
    };
    check(&system(text, size), &options, &budget())
        .is_ok_and(|report| report.answers.iter().all(|answer| answer.verdict == Verdict::Holds))
}

fn example(name: &str) -> String {
    std::fs::read_to_string(format!("{}/tests/sizes/{name}.skel", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

fn edited(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "there is no `{from}`");
    text.replacen(from, to, 1)
}

#[test]
fn universal_properties_of_the_examples_are_proved() {
    let expected = [
        ("arbiter", "exclusion granted deadlock_free"),
        ("barber", "one_at_a_time served deadlock_free"),
        ("bathroom", "unmixed reds_served blues_served deadlock_free"),
        ("call_once", "once ready returns deadlock_free"),
        ("forums", "one_topic served deadlock_free"),
        ("grace_period", "no_use_after_free frees deadlock_free"),
        ("pool", "enough served deadlock_free"),
        ("strong_semaphore", "exclusion served deadlock_free"),
        ("timed_lock", "served exclusive_access deadlock_free"),
        ("units", "room served deadlock_free"),
        ("upgradable", "exclusion reads opts writes deadlock_free"),
        ("dining", ""),
        ("first_come", ""),
        ("overtaking", ""),
    ];
    let found = expected.map(|(name, _)| (name, proved(&example(name)).join(" ")));
    assert_eq!(found, expected.map(|(name, labels)| (name, labels.to_string())));
}

/// `text` breaks `property` at `size` and not just below, so that must not be proved.
fn assert_refused(text: &str, property: &str, size: usize) {
    let property = [property.to_string()];
    assert!(!hold_at(text, &property, size), "{property:?} holds at {size}:\n{text}");
    assert!(size == 1 || hold_at(text, &property, size - 1), "{property:?} fails sooner:\n{text}");
    assert!(!proved(text).contains(&property[0]), "{property:?} is proved:\n{text}");
}

#[test]
fn mutants_are_refused() {
    const CROWD: &str =
        "(count(j in 1..N : P[j].idle) >= 4 | count(i in 1..N : P[i].critical) = 0)";
    let mutants = [
        ("units", "used < K", "used <= K", "room", 4),
        ("units", " & (turn = i | !P[turn].trying)", "", "served", 4),
        ("units", "turn := turn mod N + 1", "turn := i", "served", 2),
        ("units", "turn := turn mod N + 1", "turn := turn + 1", "room", 1),
        ("units", "FAIR PROCESS", "PROCESS", "served", 2),
        ("arbiter", "G F !held -> ", "", "granted", 2),
        ("arbiter", "turn := turn mod N + 1", "turn := i mod N + 1", "granted", 3),
        ("barber", "seated > 0", "seated > 1", "served", 1),
        ("bathroom", "reds <= 2", "reds <= 3", "unmixed", 4),
        ("bathroom", "turn mod (2 * N) + 1", "turn mod N + 1", "blues_served", 1),
        ("call_once", " DO done := TRUE", "", "ready", 1),
        ("forums", "P[k].topic = topic", "P[k].topic >= topic", "one_topic", 2),
        ("grace_period", " -> Reader[i].copy = current);", " -> FALSE);", "frees", 1),
        ("pool", "taken + need <= 3", "taken < 3", "enough", 2),
        ("strong_semaphore", "STRONGLY ", "", "served", 2),
        ("strong_semaphore", "count(i in 1..N : P[i].critical) = 0", CROWD, "exclusion", 6),
        ("strong_semaphore", "critical) = 0", "critical) = 0 & N < 6", "served", 6),
        ("timed_lock", " DO turn := turn = i ? turn mod N + 1 : turn", "", "served", 2),
        ("timed_lock", "turn = i ? turn mod N + 1 : turn", "turn mod N + 1", "served", 2),
        ("timed_lock", "N + 1 : turn", "N + 1 : i", "served", 2),
        ("timed_lock", "turn = i ? turn mod N + 1", "turn = i ? turn + 1", "served", 1),
        ("timed_lock", "FAIR trying", "trying", "served", 2),
        ("timed_lock", "FAIR critical", "critical", "served", 3),
        ("timed_lock", "critical) = 0", "critical) <= 1", "exclusive_access", 2),
        ("upgradable", " | P[turn].upgrading", "", "writes", 2),
    ];
    for (name, from, to, property, size) in mutants {
        assert_refused(&edited(&example(name), from, to), property, size);
    }
}

#[test]
fn a_fault_at_a_large_size_leaves_nothing_proved() {
    for (shared, own) in [("VAR seen : 0..1 := 0;", ""), ("", "VAR seen : 0..1 := 0;")] {
        let text = format!(
            "CONST N := 3; {shared}
             PROCESS P[i : 1..N] {own} STATES out, there;
               out -> there DO seen := count(j in 1..N : P[j].there) >= 5 ? 2 : 1;
             END"
        );
        assert_refused(&text, "deadlock_free", 6);
        assert_eq!(proved(&edited(&text, "? 2", "? 0")), ["deadlock_free"]);
    }
}

#[test]
fn a_run_that_ends_stuck_is_fair() {
    let text = "CONST N := 3;
        FAIR PROCESS P[i : 1..N] STATES out, there;
          out -> there WHEN count(j in 1..N : P[j].there) < 3;
        END
        LTLSPEC NAME arrives := forall(i in 1..N : F P[i].there)
        CTLSPEC NAME someone := AF exists(i in 1..N : P[i].there)";
    assert_refused(text, "arrives", 4);
    assert_eq!(proved(text), ["someone"]);
}

#[test]
fn members_that_come_and_go_are_owed_no_fair_arc() {
    // From two members on, one can always be trying while none tries for long.
    let text = "CONST N := 3;
        PROCESS P[i : 1..N] STATES idle, trying, done;
          idle -> trying; trying -> idle; FAIR trying -> done;
        END
        LTLSPEC NAME someone := F G exists(i in 1..N : P[i].trying) -> F exists(i in 1..N : P[i].done)
        LTLSPEC NAME leaves := forall(i in 1..N : G F !P[i].trying)";
    assert_refused(text, "someone", 2);
    assert_eq!(proved(text), ["leaves", "deadlock_free"]);
}

#[test]
fn two_indices_may_be_equal_or_differ() {
    let claim = |body| {
        let pairs = format!("forall(i in 1..N : forall(j in 1..N : G ({body})))");
        format!("{}LTLSPEC NAME pairs := {pairs}", example("strong_semaphore"))
    };
    assert_refused(&claim("P[i].critical -> !P[j].critical"), "pairs", 1);
    assert_refused(&claim("P[i].critical -> !P[j].trying"), "pairs", 2);
    assert!(proved(&claim("i != j & P[i].critical -> !P[j].critical")).contains(&"pairs".into()));
}

#[test]
fn an_attempt_that_runs_out_of_effort_proves_only_what_it_finished() {
    let text = example("upgradable");
    assert!(proved_within(&text, 0).is_empty());
    assert!(!proved_within(&text, 2).contains(&"writes".into()));
}
