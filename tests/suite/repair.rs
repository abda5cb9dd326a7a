//! `synth --repair` on faults in assignments: as users meet them, and as seeded mutants.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::support::{check, seeded, synskel};

struct Repair {
    program: String,
    /// The message of each `assignment_changed`, without its first words.
    edits: Vec<String>,
    other_warnings: Vec<String>,
    /// What the changed arcs became.
    arcs: Vec<String>,
}

/// `None` if no repair is found. One that is must pass `check`.
fn try_repair(program: &str, options: &[&str]) -> Option<Repair> {
    let arguments = [&["synth", "-", "--repair", "--json", "--threads", "1"], options].concat();
    let outcome = synskel(&arguments, program);
    assert_ne!(outcome.code, 2, "{outcome:?}");
    let json = outcome.json();
    let program = json["program"].as_str()?.to_string();
    assert_eq!(check(&program, &[]).code, 0, "{program}");
    let text = |value: &serde_json::Value| value.as_str().unwrap().to_string();
    let (edits, others): (Vec<_>, Vec<_>) =
        json["warnings"].as_array()?.iter().partition(|one| one["code"] == "assignment_changed");
    let changes = json["changes"].as_array()?.iter();
    Some(Repair {
        program,
        edits: edits.iter().map(|one| text(&one["message"]).replace("the repair ", "")).collect(),
        other_warnings: others.iter().map(|one| text(&one["code"])).collect(),
        arcs: changes.flat_map(|one| one["after"].as_array().unwrap()).map(text).collect(),
    })
}

fn repair(program: &str) -> Repair {
    try_repair(program, &[]).expect("there is a repair")
}

fn with(program: &str, right: &str, wrong: &str) -> String {
    assert!(program.contains(right), "{right}");
    program.replacen(right, wrong, 1)
}

const LOCK: &str = "CONST N := 2;
VAR locked : boolean := FALSE;
FAIR PROCESS P[i : 1..N]
  STATES idle, want, cs, failed;
  idle   -> idle;
  idle   -> want;
  want   -> cs   WHEN !locked DO locked := TRUE;
  cs     -> idle DO locked := FALSE;
  cs     -> failed;
  failed -> idle DO locked := FALSE;  -- the error path
END
LTLSPEC G (exists(i in 1..N : P[i].want) -> F exists(i in 1..N : P[i].cs));
";

const EXCLUSION: &str = "INVARSPEC count(i in 1..N : P[i].cs) <= 1;\n";

const RING: &str = "CONST N := 3;
VAR token : 1..N := 1;
FAIR PROCESS P[i : 1..N]
  STATES waiting, sending, done;
  waiting -> sending WHEN token = i;
  sending -> done;
  done    -> waiting DO token := i mod N + 1;
END
INVARSPEC count(i in 1..N : P[i].sending) <= 1;
LTLSPEC forall(i in 1..N : G F P[i].sending);
";

const BUFFER: &str = "CONST K := 2;
VAR free : 0..K := K;
    full : 0..K := 0;
FAIR PROCESS Producer
  STATES making, putting;
  making  -> putting WHEN free > 0 DO free := free - 1;
  putting -> making  DO full := full + 1;
END
FAIR PROCESS Consumer
  STATES using, taking;
  using  -> taking WHEN full > 0 DO full := full - 1;
  taking -> using  DO free := free + 1;
END
LTLSPEC G F Consumer.taking;
";

const HANDSHAKE: &str = "VAR line : {quiet, request, reply} := quiet;
FAIR PROCESS Client
  STATES idle, waiting;
  idle    -> waiting WHEN line = quiet DO line := request;
  waiting -> idle WHEN line = reply DO line := quiet;
END
FAIR PROCESS Server
  STATES listening, serving;
  listening -> serving WHEN line = request;
  serving   -> listening DO line := reply;
END
INVARSPEC Server.serving -> Client.waiting;
LTLSPEC G (Client.waiting -> F Client.idle);
";

const PHILOSOPHERS: &str = include_str!("../../models/philosophers.skel");

fn leaky_lock() -> String {
    with(LOCK, "failed -> idle DO locked := FALSE", "failed -> idle")
}

#[test]
fn a_leaked_lock_is_released_and_the_rest_of_the_text_stays() {
    let found = repair(&leaky_lock());
    assert_eq!(found.edits, ["adds `locked := FALSE` to `failed -> idle`"]);
    assert_eq!((found.program.as_str(), found.other_warnings.len()), (LOCK, 0));
}

#[test]
fn an_edit_is_found_for_a_large_family() {
    let found = try_repair(&(leaky_lock() + EXCLUSION), &["-DN=9"]).unwrap();
    assert_eq!(found.program, with(LOCK, "N := 2", "N := 9") + EXCLUSION);
}

#[test]
fn an_edit_that_serves_only_the_small_size_is_not_taken() {
    let stuck_at_three = with(RING, "i mod N + 1", "i mod 3 + 1");
    let found = try_repair(&stuck_at_three, &["-DN=5"]).unwrap();
    assert_eq!(found.arcs, ["done -> waiting DO token := token mod N + 1"]);
    let stuck_at_two = with(RING, "i mod N + 1", "i mod 2 + 1");
    assert_eq!(try_repair(&stuck_at_two, &["-DN=5"]).unwrap().arcs, found.arcs);
}

#[test]
fn a_wrong_index_is_corrected() {
    let ordered = with(PHILOSOPHERS, "WHEN !taken[i] ", "WHEN !taken[i] & !taken[i mod N + 1] ");
    let ordered = with(&ordered, "N := 5", "N := 3");
    let slip = with(&ordered, "DO taken[i mod N + 1] := TRUE", "DO taken[i] := TRUE");
    assert_eq!(repair(&slip).program, ordered);
}

#[test]
fn a_counter_that_overflows_is_corrected() {
    assert_eq!(repair(&with(BUFFER, "full + 1", "full + 2")).program, BUFFER);
}

#[test]
fn an_index_that_runs_off_a_ring_wraps_around() {
    let found = repair(&with(RING, "i mod N + 1", "i + 1"));
    assert_eq!(found.arcs, ["done -> waiting DO token := token mod N + 1"]);
}

#[test]
fn two_faults_take_two_edits() {
    let faulty = with(&with(BUFFER, "full + 1", "full + 2"), " DO free := free + 1", "");
    let found = repair(&faulty);
    assert_eq!((found.edits.len(), found.program.as_str()), (2, BUFFER));
}

#[test]
fn a_leak_and_a_missing_guard_take_an_edit_and_a_guard() {
    let reader = "FAIR PROCESS Audit STATES off, on; off -> off; off -> on; on -> off; END
        INVARSPEC Audit.on -> !P[1].failed;\n";
    let found = repair(&(leaky_lock() + EXCLUSION + reader));
    assert_eq!((found.edits.len(), found.other_warnings.len()), (1, 0), "{}", found.program);
    assert!(found.arcs.iter().any(|arc| arc.starts_with("off -> on WHEN")), "{:?}", found.arcs);
    assert!(found.arcs.iter().any(|arc| arc.ends_with("DO locked := FALSE")), "{:?}", found.arcs);
}

#[test]
fn a_missing_guard_is_not_made_up_for_by_an_assignment() {
    let unbounded = "VAR n : 0..3 := 0;
        PROCESS Producer STATES on; on -> on DO n := n + 1; END
        PROCESS Consumer STATES on; on -> on WHEN n > 0 DO n := n - 1; END";
    for program in [unbounded, PHILOSOPHERS] {
        let found = repair(program);
        assert_eq!((found.edits.len(), found.arcs.len()), (0, 1), "{}", found.program);
    }
}

#[test]
fn what_a_property_observes_is_not_falsified() {
    let flagged = "PROCESS P[i : 1..2] VAR inside : boolean := FALSE; STATES out, cs;
        out -> cs DO inside := TRUE; cs -> out DO inside := FALSE; END
        INVARSPEC !(P[1].inside & P[2].inside)";
    assert_eq!(repair(flagged).edits, [""; 0]);
    // No guard helps in these, so that only the refusal keeps an edit out.
    let alarm = "VAR alarm : boolean := FALSE;
        PROCESS P STATES a, b; a -> b DO alarm := TRUE; b -> a; END INVARSPEC !alarm";
    let unanswered = "VAR served : boolean := FALSE;
        PROCESS P STATES idle, asking, using; idle -> asking; asking -> asking;
        asking -> idle; asking -> using DO served := TRUE; using -> idle DO served := FALSE; END
        CTLSPEC AG (P.asking -> AX served); CTLSPEC AG (P.asking -> EX P.idle)";
    let steering = with(alarm, "b -> a;", "b -> a WHEN alarm | P.b; a -> a WHEN !alarm;");
    for program in [alarm, unanswered, &steering] {
        assert!(try_repair(program, &[]).is_none_or(|found| found.edits.is_empty()), "{program}");
    }
}

#[test]
fn a_property_is_not_made_to_hold_emptily() {
    let program = "VAR busy : boolean := FALSE;
        PROCESS P STATES a, b; a -> b DO busy := TRUE; b -> a WHEN busy | P.b DO busy := FALSE; END
        PROCESS Q STATES c, d, never; c -> d; d -> c; END
        CTLSPEC AG (busy & P.b -> AF Q.never)";
    assert!(try_repair(program, &[]).is_none_or(|found| found.edits.is_empty()));
}

#[test]
fn a_repair_is_then_split_into_reads_and_writes() {
    let program = "VAR locked : boolean := FALSE;
        PROCESS P STATES a, b, c; a -> b WHEN !locked; b -> c DO locked := TRUE; c -> a; END";
    assert_eq!(repair(program).edits, ["adds `locked := FALSE` to `c -> a`"]);
    let split = try_repair(program, &["--atomicity", "read-write"]).unwrap();
    assert_eq!(split.edits, repair(program).edits);
    assert!(split.program.contains("c#1 -> c#2 DO locked := FALSE;"), "{}", split.program);
}

/// Each program with an arc on one line, and one assignment dropped, moved or altered.
fn mutants(program: &str) -> Vec<String> {
    const SLIPS: [(&str, &str); 8] = [
        (":= TRUE", ":= FALSE"),
        (":= FALSE", ":= TRUE"),
        ("+ 1", "+ 2"),
        ("- 1", "+ 1"),
        ("3 - i", "i"),
        ("i mod N + 1", "i"),
        (":= reply", ":= request"),
        (":= token", ":= 1 - token"),
    ];
    let lines = Vec::from_iter(program.lines().map(|line| line.split(" --").next().unwrap()));
    let is_arc = |at: usize| lines[at].starts_with("  ") && lines[at].contains(" -> ");
    let parts = |at: usize| match lines[at].trim_end_matches(';').split_once(" DO ") {
        Some((head, assignments)) => (head, Vec::from_iter(assignments.split(", "))),
        None => (lines[at].trim_end_matches(';'), Vec::new()),
    };
    let rewritten = |changes: &[(usize, Vec<&str>)]| {
        let mut text = Vec::from_iter(lines.iter().map(ToString::to_string));
        for (at, assignments) in changes {
            let keyword = if assignments.is_empty() { "" } else { " DO " };
            text[*at] = format!("{}{keyword}{};", parts(*at).0, assignments.join(", "));
        }
        text.join("\n") + "\n"
    };
    let mut all = Vec::new();
    for at in (0..lines.len()).filter(|&at| is_arc(at)) {
        for (place, assignment) in parts(at).1.into_iter().enumerate() {
            let mut rest = parts(at).1;
            rest.remove(place);
            all.push(rewritten(&[(at, rest.clone())]));
            for to in [at - 1, at + 1].into_iter().filter(|&to| is_arc(to)) {
                all.push(rewritten(&[
                    (at, rest.clone()),
                    (to, [parts(to).1, vec![assignment]].concat()),
                ]));
            }
            for (right, wrong) in SLIPS.into_iter().filter(|(right, _)| assignment.contains(right))
            {
                let altered = assignment.replace(right, wrong);
                all.push(rewritten(&[(at, [rest.clone(), vec![&altered]].concat())]));
            }
        }
    }
    all
}

/// That every member can always get to each of its states, which the unmutated programs can.
fn recurrence(program: &str) -> String {
    let processes = program.split("PROCESS ").skip(1);
    let claims = processes.flat_map(|process| {
        let (name, states) = process.split_once("STATES ").unwrap();
        let name = name.lines().next().unwrap();
        states.split(';').next().unwrap().split(", ").map(move |state| {
            let state = state.split('#').next().unwrap();
            match name.split_once("[i : ") {
                Some((name, range)) => {
                    let range = range.trim_end_matches(']');
                    format!("CTLSPEC forall(i in {range} : AG EF {name}[i].{state});\n")
                }
                None => format!("CTLSPEC AG EF {name}.{state};\n"),
            }
        })
    });
    claims.collect()
}

fn loses_nothing(program: &str) -> bool {
    let outcome = check(program.to_string() + &recurrence(program), &["--json", "--vacuity"]);
    outcome.code == 0 && !outcome.warning_codes().iter().any(|code| code == "dead_arc")
}

#[test]
fn most_mutants_are_repaired_by_one_edit_and_none_loses_a_behaviour() {
    let swap_lock = with(include_str!("../../models/swap_lock.skel"), "N := 4", "N := 2");
    let correct = [
        include_str!("../../models/peterson.skel"),
        include_str!("../../models/mutex_turn.skel"),
        include_str!("../../models/mutex_read_write.skel"),
        &with(&swap_lock, "LTLSPEC NAME no_starvation", "-- "),
        &format!("{LOCK}{EXCLUSION}"),
        RING,
        BUFFER,
        HANDSHAKE,
    ];
    assert!(correct.iter().all(|program| loses_nothing(program)));
    let all = Vec::from_iter(correct.iter().flat_map(|program| mutants(program)));
    let shuffled = Just(all).prop_shuffle().new_tree(&mut TestRunner::new(seeded(15, 1))).unwrap();
    let is_faulty =
        |mutant: &String| check(mutant, &["--list"]).code == 0 && check(mutant, &[]).code != 0;
    let faulty = Vec::from_iter(shuffled.current().into_iter().filter(is_faulty).take(40));
    let mut by_one_edit = 0;
    for mutant in &faulty {
        let found = try_repair(mutant, &[]).unwrap_or_else(|| panic!("no repair of\n{mutant}"));
        let is_lossless = found.other_warnings.is_empty() && loses_nothing(&found.program);
        assert!(is_lossless, "{mutant}\nbecame\n{}", found.program);
        by_one_edit += usize::from(found.edits.len() == 1 && found.arcs.len() <= 2);
    }
    assert!(faulty.len() == 40 && by_one_edit >= 38, "{by_one_edit} of {}", faulty.len());
}
