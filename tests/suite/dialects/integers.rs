//! `integer` within a range, against an explicit search among many more integers.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use fastrand::Rng;
use synskel::{CheckOptions, ErrorKind, Model, ReadOptions, Source, Verdict, WarningCode};

use super::{assert_refused, refusal};
use crate::support::{check, seeded};

const RANGE: RangeInclusive<i64> = -1..=2;

/// Holds every value that a random constraint can demand after a state in the range.
const WINDOW: RangeInclusive<i64> = -16..=16;

/// The values of `x`, `y`, `next(x)` and `next(y)`.
type Step = [i64; 4];

const NAMES: [&str; 4] = ["x", "y", "next(x)", "next(y)"];

/// A truth value is 0 or 1.
struct Term {
    text: String,
    value: Box<dyn Fn(&Step) -> i64>,
}

fn variable(place: usize) -> Term {
    Term { text: NAMES[place].into(), value: Box::new(move |step| step[place]) }
}

fn number(value: i64) -> Term {
    Term { text: format!("({value})"), value: Box::new(move |_| value) }
}

fn binary(left: Term, operator: &str, right: Term) -> Term {
    let apply: fn(i64, i64) -> i64 = match operator {
        "+" => |a, b| a + b,
        "-" => |a, b| a - b,
        "*" | "&" => |a, b| a * b,
        "|" => |a, b| a | b,
        "->" | "<=" => |a, b| (a <= b).into(),
        "=" | "<->" => |a, b| (a == b).into(),
        "!=" => |a, b| (a != b).into(),
        "<" => |a, b| (a < b).into(),
        ">" => |a, b| (a > b).into(),
        _ => |a, b| (a >= b).into(),
    };
    let text = format!("({} {operator} {})", left.text, right.text);
    Term { text, value: Box::new(move |step| apply((left.value)(step), (right.value)(step))) }
}

fn conditional(test: Term, then: Term, otherwise: Term) -> Term {
    let text = format!("({} ? {} : {})", test.text, then.text, otherwise.text);
    let chosen = move |step: &Step| match (test.value)(step) {
        0 => (otherwise.value)(step),
        _ => (then.value)(step),
    };
    Term { text, value: Box::new(chosen) }
}

fn pick(random: &mut Rng, operators: &[&'static str]) -> &'static str {
    operators[random.usize(..operators.len())]
}

/// Over the first `known` of the names.
fn integer(random: &mut Rng, known: usize) -> Term {
    let constant = number(random.i64(-1..=2));
    match random.u8(..8) {
        0 if known == 0 => number(random.i64(-3..=4)),
        _ if known == 0 => constant,
        0 | 1 => constant,
        2 | 3 => binary(constant, pick(random, &["+", "-"]), variable(random.usize(..known))),
        4 => binary(variable(0), pick(random, &["*", "-"]), variable(random.usize(..known.min(2)))),
        5 => conditional(comparison(random, known), constant, variable(random.usize(..known))),
        _ => variable(random.usize(..known)),
    }
}

fn comparison(random: &mut Rng, known: usize) -> Term {
    let left = if known == 0 { number(0) } else { variable(random.usize(..known)) };
    binary(left, pick(random, &["=", "!=", "<", "<=", ">", ">="]), number(random.i64(-1..=2)))
}

/// Leaves the name at `place` finitely many values, given those before it.
fn confining(random: &mut Rng, place: usize, depth: u32) -> Term {
    let part = |random: &mut Rng| confining(random, place, depth - 1);
    let (own, value) = (variable(place), integer(random, place));
    match random.u8(..if depth == 0 { 5 } else { 8 }) {
        0 => binary(binary(value, "-", own), "=", number(random.i64(0..=1))),
        1 => {
            let below = binary(integer(random, place), "<=", variable(place));
            binary(below, "&", binary(own, pick(random, &["<", "<="]), value))
        }
        2..5 => binary(own, "=", value),
        5 => binary(part(random), "|", part(random)),
        6 => conditional(comparison(random, place), part(random), part(random)),
        _ => binary(part(random), "&", binary(own, pick(random, &["!=", ">="]), value)),
    }
}

/// Any constraint on the name at `place`, among the first `known`.
fn loose(random: &mut Rng, place: usize, known: usize) -> Term {
    match random.u8(..4) {
        0 => binary(
            comparison(random, place),
            pick(random, &["->", "<->"]),
            confining(random, place, 0),
        ),
        1 => binary(variable(place), pick(random, &["=", "!=", "<", ">="]), integer(random, known)),
        _ => confining(random, place, 1),
    }
}

/// The text for the name at `place`, and what it says.
fn rule(random: &mut Rng, place: usize, may_be_free: bool) -> (String, Term) {
    if random.u8(..4) == 0 {
        let (value, target) = (integer(random, place), ["init(x)", "init(y)", NAMES[2], NAMES[3]]);
        let text = format!("ASSIGN {} := {};", target[place], value.text);
        return (text, binary(variable(place), "=", value));
    }
    let law = if may_be_free {
        loose(random, place, place / 2 * 2 + 2)
    } else {
        confining(random, place, 1)
    };
    (format!("{} {}", ["INIT", "TRANS"][place / 2], law.text), law)
}

/// The states that are reached within the range, and whether a run leaves it.
fn search(laws: &[Term]) -> (BTreeSet<[i64; 2]>, bool) {
    let pairs = || WINDOW.flat_map(|x| WINDOW.map(move |y| [x, y]));
    let hold = |laws: &[Term], step: Step| laws.iter().all(|law| (law.value)(&step) == 1);
    let mut pending = Vec::from_iter(pairs().filter(|&[x, y]| hold(&laws[..2], [x, y, 0, 0])));
    let (mut reached, mut leaves) = (BTreeSet::new(), false);
    while let Some(state @ [x, y]) = pending.pop() {
        if !state.iter().all(|value| RANGE.contains(value)) {
            leaves = true;
        } else if reached.insert(state) {
            pending.extend(pairs().filter(|next| hold(&laws[2..], [x, y, next[0], next[1]])));
        }
    }
    (reached, leaves)
}

#[test]
fn no_run_leaves_the_range_unnoticed() {
    let (mut reading, mut options) = (ReadOptions::default(), CheckOptions::default());
    (reading.integers, options.count, options.limits.threads) = (Some(RANGE), true, Some(1));
    let (mut random, [mut faults, mut cuts, mut exact]) = (Rng::with_seed(11), [0; 3]);
    for may_be_free in (0..seeded(0, 240).cases).map(|case| case % 2 == 0) {
        let rules = (0..4).map(|place| rule(&mut random, place, may_be_free));
        let (texts, laws): (Vec<_>, Vec<_>) = rules.unzip();
        let text = format!(
            "MODULE main VAR x : integer; y : integer; {} INVARSPEC x <= y",
            texts.join(" ")
        );
        let model = Model::parse_as(&Source::new("a.smv", &text), &reading).unwrap();
        let is_cut = model.warnings().iter().any(|it| it.code == WarningCode::IntegerCut);
        assert!(may_be_free || !is_cut, "{text}");
        let (reached, leaves) = search(&laws);
        match model.check(&options) {
            Err(error) => {
                assert!(leaves && error.kind() == ErrorKind::Fault, "{text}: {error}");
                assert!(error.message().contains("leaves -1..2"), "{text}: {error}");
                faults += 1;
            }
            Ok(report) => {
                assert!(is_cut || !leaves, "{text}");
                assert_eq!(report.reachable, Some(Ok(reached.len().into())), "{text}");
                let holds = reached.iter().all(|[x, y]| x <= y);
                assert_eq!(report.answers[0].verdict == Verdict::Holds, holds, "{text}");
                *(if is_cut { &mut cuts } else { &mut exact }) += 1;
            }
        }
    }
    assert!(faults.min(cuts).min(exact) >= 20, "{faults} faults, {cuts} cuts, {exact} exact");
}

const OPTIONS: [&str; 3] = ["--integers", "0..3", "--json"];

fn model(text: &str) -> String {
    format!("MODULE main VAR x : integer; {text} LTLSPEC G x < 9")
}

#[test]
fn a_constraint_that_demands_more_is_a_fault() {
    let counters = [
        "INIT x = 200",
        "INIT x > 200",
        "INIT x in 0..4",
        "INIT x = 0 TRANS next(x) > x",
        "INIT x = 0 TRANS next(x) in {x, x + 1}",
        "IVAR go : boolean; INIT x = 0 TRANS (go -> next(x) = x + 1) & (!go -> next(x) = x)",
        "ASSIGN init(x) := 0; next(x) := x + 1; TRANS next(x) > x",
        "VAR moved : boolean; ASSIGN init(x) := 0; next(x) := x + 1; next(moved) := next(x) > x; INVAR moved",
        "VAR n : 0..7; INVAR x = n * n",
        "VAR y : integer; ASSIGN y := x + 1; INIT x = 0 TRANS next(x) = y",
        "FROZENVAR k : integer; INIT k = -1",
        "IVAR i : integer; TRANS i = x + 1",
        "VAR a : array 0..1 of integer; i : 0..1; INIT a[0] = 0 & a[1] = 0 TRANS next(a)[i] = a[i] + 1",
        "VAR p : process up(x); INIT x = 0 MODULE up(x) ASSIGN next(x) := x + 1; TRANS running -> next(x) > x",
    ];
    for text in counters {
        let outcome = check(model(text), &OPTIONS);
        assert!(refusal(&outcome).0.contains("leaves 0..3"), "{text}: {}", outcome.errors);
        assert!(outcome.json()["error"]["trace"].is_object(), "{text}");
    }
}

#[test]
fn only_a_free_integer_is_cut_and_that_is_said() {
    let cases = [
        ("", true, 4),
        ("INIT x = 0", true, 4),
        ("FROZENVAR k : integer; INIT x < k TRANS next(x) = x", true, 6),
        ("VAR y : integer; INVAR x = y", true, 4),
        ("IVAR i : integer; INIT x = 0 TRANS next(x) = i", true, 4),
        ("IVAR i : integer; INIT x = 0 TRANS next(x) = (x = 0 ? i : 0)", true, 4),
        ("INIT x = 0 TRANS x > 0 & x < 3 -> next(x) = 1 + 2 / x", true, 4),
        ("INVAR x >= 1 & x < 3", false, 2),
        ("INIT x = 0 TRANS next(x) = x + 1 | next(x) = 0 INVAR x <= 3", false, 4),
        ("ASSIGN init(x) := 0; next(x) := (x + 1) mod 4;", false, 4),
    ];
    for (text, is_cut, count) in cases {
        let outcome = check(model(text), &[&OPTIONS[..], &["--count"]].concat());
        assert_eq!(outcome.answers(), ["holds"], "{text}");
        assert_eq!(outcome.json()["reachable"], count.to_string(), "{text}");
        assert_eq!(outcome.warning_codes().contains(&"integer_cut".into()), is_cut, "{text}");
        assert_eq!(outcome.errors.contains("for that range only"), is_cut, "{text}");
    }
    assert_refused(&model("VAR r : real;"), &OPTIONS[..2], "`real` belongs to nuXmv");
    assert_eq!(check(model(""), &["--integers", "3..0"]).code, 2);
}
