//! Each verdict for any number, against the models with a member for each of 1 to 4 processes,
//! and against exact counts of more.

use synskel::{CheckOptions, ErrorKind, Model, Report, Source, Verdict};

use super::{BARBER, BRIDGE, BUS, CHILD_CARE, SAVAGES};
use crate::support::{assert_compared, seeded, sentences};

const GRAMMAR: &str = "\
monitor MONITOR Random VAR n : 0..3 := 0; STATES any := TRUE; ~\
SYNCH enter(k : 1..2) * -> * WHEN $test & $room DO n := $more; * -> * WAIT IN queue; ~\
SYNCH leave(k : 1..2) * -> * DO n := $fewer THEN $plan; ~END ~\
PROCESS One idle CALL enter(1); left CALL leave(1); END ~\
PROCESS Two idle CALL enter(2); right CALL leave(2); END ~INVARSPEC $claim ~INVARSPEC $claim
test TRUE
test (k = 1 | left > right)
test left - right < k
test min(queue, 2) <= n
room n + k <= 3
room n + k <= 3
room n < 3
more n + k
more min(n + k, 3)
fewer n - k
fewer max(n - k, 0)
fewer max(n - 1, 0)
plan RETRY ONE queue
plan RETRY ALL queue
plan RETRY ALL queue
plan WAKE ONE queue DO n := min(n + k, 3)
claim n = left + 2 * right
claim n <= left + 2 * right
claim left - right <= 2
claim right <= left + 1
claim queue > 0 -> n > 0";

fn checked(text: &str, constants: &[(&str, &str)]) -> Result<Report, ErrorKind> {
    let model = Model::parse_with(&Source::new("counted.skel", text), constants);
    model.and_then(|it| it.check(&CheckOptions::default())).map_err(|error| error.kind())
}

/// How many verdicts were compared. A proof must hold at each size, and a failure at the size
/// that it names.
fn compare(text: &str, constants: &[(&str, &str)], types: &[&str]) -> usize {
    let Ok(general) = checked(text, constants) else { return 0 };
    let with_verdict = |verdict| general.answers.iter().filter(move |it| it.verdict == verdict);
    let mut compared = 0;
    for numbers in [["1", "1"], ["2", "3"], ["3", "2"], ["4", "1"], ["9", "7"]] {
        let sized =
            Vec::from_iter(types.iter().copied().zip(numbers).chain(constants.iter().copied()));
        let exact = checked(text, &sized);
        for proved in with_verdict(Verdict::Holds) {
            let verdict = exact.as_ref().map(|it| &it.answers[proved.property.number - 1].verdict);
            assert_eq!(
                verdict,
                Ok(&Verdict::Holds),
                "{numbers:?} {}\n{text}",
                proved.property.text
            );
            compared += 1;
        }
    }
    if let Some(failed) = with_verdict(Verdict::Fails).next() {
        let words = failed.remark.as_ref().unwrap().split([' ', '`']);
        let sized = Vec::from_iter(
            words.filter_map(|it| it.split_once('=')).chain(constants.iter().copied()),
        );
        let exact = checked(text, &sized).unwrap();
        assert_eq!(exact.answers[failed.property.number - 1].verdict, Verdict::Fails, "{text}");
        compared += 1;
    }
    compared
}

#[test]
fn random_monitors_with_counts_of_their_own_agree() {
    assert_compared(100, seeded(11, 10), sentences(GRAMMAR, "monitor"), |text| {
        Ok(compare(&text, &[], &["One", "Two"]))
    });
}

#[test]
fn mutants_of_the_examples_agree() {
    const MUTATIONS: [(&str, &str); 5] = [
        ("RETRY ALL", "RETRY ONE"),
        ("WAKE ONE", "WAKE ALL"),
        ("- 1", "- 0"),
        ("> 0 DO", "> 1 DO"),
        (">= RATIO", "> RATIO"),
    ];
    let examples: [(_, _, &[&str]); 5] = [
        (BRIDGE, ("LOAD", "3"), &["Northbound", "Southbound"]),
        (BARBER, ("CHAIRS", "3"), &["Customer"]),
        (SAVAGES, ("M", "2"), &["Savage"]),
        (BUS, ("SEATS", "3"), &["Rider"]),
        (CHILD_CARE, ("RATIO", "1"), &["Child", "Adult"]),
    ];
    let mut compared = 0;
    for (example, constant, types) in examples {
        for (right, wrong) in MUTATIONS.into_iter().filter(|(right, _)| example.contains(right)) {
            compared += compare(&example.replacen(right, wrong, 1), &[constant], types);
        }
    }
    assert!(compared >= 250, "{compared}");
}
