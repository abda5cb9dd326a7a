//! `PSLSPEC` against the standard's definitions, evaluated directly on models that are one lasso.

use fastrand::Rng;
use synskel::{CheckOptions, Model, PropertyKind, Verdict};

use crate::support::check;

/// Far enough for any match of the small sequences below to repeat itself.
const HORIZON: usize = 48;

/// For each step, the values of `a`, `b` and `c` as bits. The last is followed by `back`.
#[derive(Clone)]
struct Lasso {
    steps: Vec<u8>,
    back: usize,
    /// From here on, a step meets every condition.
    cut: usize,
}

impl Lasso {
    fn random(random: &mut Rng) -> Lasso {
        let steps =
            Vec::from_iter((0..random.usize(1..=4)).map(|_| random.u8(..8) | random.u8(..8) & 5));
        Lasso { back: random.usize(..steps.len()), steps, cut: usize::MAX }
    }

    fn place(&self, time: usize) -> usize {
        time.checked_sub(self.back)
            .map_or(time, |laps| self.back + laps % (self.steps.len() - self.back))
    }

    fn model(&self) -> String {
        let (last, back) = (self.steps.len() - 1, self.back);
        let definition = |(bit, name): (u8, char)| {
            let places = (0..=last).filter(|&place| self.steps[place] >> bit & 1 == 1);
            format!(
                "{name} := FALSE{};",
                String::from_iter(places.map(|place| format!(" | t = {place}")))
            )
        };
        let definitions = String::from_iter([(0, 'a'), (1, 'b'), (2, 'c')].map(definition));
        format!(
            "MODULE main VAR t : 0..4; DEFINE {definitions}
            ASSIGN init(t) := 0; next(t) := t >= {last} ? {back} : t + 1;\n"
        )
    }
}

/// A text, and for each time the times just after the matches that start then, as bits.
type Sequence = (String, Box<dyn Fn(&Lasso, usize) -> u128>);
type Property = (String, Box<dyn Fn(&Lasso, usize) -> bool>);

fn times(set: u128) -> impl Iterator<Item = usize> {
    (0..100).filter(move |time| set >> time & 1 == 1)
}

fn after(starts: u128, ends: impl Fn(usize) -> u128) -> u128 {
    times(starts).fold(0, |all, start| all | ends(start))
}

fn condition(random: &mut Rng) -> Property {
    let (bit, is_negated) = (random.usize(..3), random.u8(..3) == 0);
    let text = format!("{}{}", if is_negated { "!" } else { "" }, ["a", "b", "c"][bit]);
    (text, Box::new(move |run, time| (run.steps[run.place(time)] >> bit & 1 == 1) != is_negated))
}

/// A count from `first` on, as text and as the numbers that it allows.
fn count(random: &mut Rng, first: usize, may_be_endless: bool) -> (String, usize, usize) {
    let (low, more) = (first + random.usize(..2), random.usize(..3));
    match random.u8(..3) {
        0 => (low.to_string(), low, low),
        1 if may_be_endless => (format!("{low}:inf"), low, 100),
        _ => (format!("{low}:{}", low + more), low, low + more),
    }
}

fn step(random: &mut Rng) -> Sequence {
    let (text, holds) = condition(random);
    (text, Box::new(move |run, time| u128::from(time >= run.cut || holds(run, time)) << (time + 1)))
}

fn repetition(random: &mut Rng, depth: usize) -> Sequence {
    let is_step = random.bool();
    let (body, ends) = if is_step { step(random) } else { sequence(random, depth) };
    let (count, low, high) = count(random, 0, is_step);
    let all = move |run: &Lasso, time: usize| {
        let again = |&reached: &u128| {
            Some(after(reached, |start| ends(run, start))).filter(|&set| set != 0)
        };
        let rounds = std::iter::successors(Some(1 << time), again);
        rounds.take(high + 1).skip(low).fold(0, |all, reached| all | reached)
    };
    (format!("{{{body}}}[*{count}]"), Box::new(all))
}

/// `b[->n]` or `b[=n]`, by counting. A step beyond the cut counts or not, as suits.
fn occurrences(random: &mut Rng) -> Sequence {
    let ((event, holds), is_goto) = (condition(random), random.bool());
    let (count, low, high) = count(random, usize::from(is_goto), true);
    let ends = move |run: &Lasso, time: usize| {
        let (mut fewest, mut most, mut ends) = (0, 0, u128::from(low == 0) << time);
        for last in time..100 {
            let (is_sure, may_be) =
                (last < run.cut && holds(run, last), last >= run.cut || holds(run, last));
            let least = fewest + usize::from(is_sure || is_goto);
            (fewest, most) = (fewest + usize::from(is_sure), most + usize::from(may_be));
            ends |= u128::from((may_be || !is_goto) && least <= high && low <= most) << (last + 1);
        }
        ends
    };
    (format!("{event}[{}{count}]", if is_goto { "->" } else { "=" }), Box::new(ends))
}

fn sequence(random: &mut Rng, depth: usize) -> Sequence {
    let sign = match random.usize(..if depth == 0 { 1 } else { 10 }) {
        0 => return step(random),
        1 | 2 => return repetition(random, depth - 1),
        3 => return occurrences(random),
        other => [";", ";", ":", "|", "&", "&&"][other - 4],
    };
    let [(left, first), (right, second)] = [(); 2].map(|()| sequence(random, depth - 1));
    let ends = move |run: &Lasso, time: usize| {
        let (one, other) = (first(run, time), || second(run, time));
        match sign {
            ";" => after(one, |start| second(run, start)),
            ":" => after(one & !(1 << time), |end| second(run, end - 1) & !(1 << (end - 1))),
            "|" => one | other(),
            "&&" => one & other(),
            _ => Some(other()).map_or(0, |other| after(one, |a| after(other, |b| 1 << a.max(b)))),
        }
    };
    (format!("{{{left}}} {sign} {{{right}}}"), Box::new(ends))
}

fn on_sequence(random: &mut Rng, depth: usize) -> Property {
    let ((text, ends), (then, holds)) = (sequence(random, 2), property(random, depth));
    let kind = random.usize(..6);
    let is_met = move |run: &Lasso, time: usize| {
        let time = run.place(time);
        let lasts = |run: &Lasso, time| times(ends(run, time) & !(1 << time)).map(|end| end - 1);
        match kind {
            0 => lasts(run, time).next().is_some(),
            1 => lasts(&Lasso { cut: HORIZON, ..run.clone() }, time).next().is_some(),
            2 | 3 => lasts(run, time).all(|last| holds(run, last)),
            4 => times(ends(run, time)).all(|end| holds(run, end)),
            _ => (time..time + 4).all(|start| lasts(run, start).next().is_none()),
        }
    };
    let forms = ["{R}!", "{R}", "{R} |-> (P)", "{R} (P)", "{R} |=> (P)", "never {R}"];
    (forms[kind].replace('R', &text).replace('P', &then), Box::new(is_met))
}

fn on_events(random: &mut Rng, depth: usize) -> Property {
    let ((event, occurs), (then, holds)) = (condition(random), property(random, depth));
    let (is_all, is_strong, counts_steps) = (random.bool(), random.bool(), random.bool());
    let (count, low, high) = count(random, usize::from(!counts_steps), false);
    let is_met = move |run: &Lasso, time: usize| {
        let events = (time..time + HORIZON).filter(|&time| counts_steps || occurs(run, time));
        let counted = events.skip(low - usize::from(!counts_steps)).take(high - low + 1);
        let results = Vec::from_iter(counted.map(|time| holds(run, time)));
        let is_short = results.len() <= high - low;
        match is_all {
            true => !(results.contains(&false) || is_strong && is_short),
            false => results.contains(&true) || !is_strong && is_short,
        }
    };
    let ending = format!("{}{}", if is_all { 'a' } else { 'e' }, if is_strong { "!" } else { "" });
    let operator = if counts_steps {
        format!("next_{ending}")
    } else {
        format!("next_event_{ending}({event})")
    };
    (format!("{operator}[{count}]({then})"), Box::new(is_met))
}

fn on_two(random: &mut Rng, depth: usize) -> Property {
    let [(left, first), (right, second)] = [(); 2].map(|()| property(random, depth));
    let (is_until, ending) = (random.bool(), ["", "!", "_", "!_"][random.usize(..4)]);
    let is_met = move |run: &Lasso, time: usize| {
        let is_inclusive = ending.ends_with('_');
        let settled =
            (time..time + 4).find_map(|time| match (first(run, time), second(run, time)) {
                (left, true) if is_until => Some(left || !is_inclusive),
                (left, false) if is_until => (!left).then_some(false),
                (true, right) => Some(!right || is_inclusive),
                (_, right) => right.then_some(false),
            });
        settled.unwrap_or(!ending.starts_with('!'))
    };
    let word = if is_until { "until" } else { "before" };
    (format!("({left}) {word}{ending} ({right})"), Box::new(is_met))
}

fn property(random: &mut Rng, depth: usize) -> Property {
    let word = match random.usize(..if depth == 0 { 1 } else { 12 }) {
        0 => return condition(random),
        1..=4 => return on_sequence(random, depth - 1),
        5 => return on_events(random, depth - 1),
        6 | 7 => return on_two(random, depth - 1),
        other => ["always", "eventually!", "next!", "!"][other - 8],
    };
    let (text, holds) = property(random, depth - 1);
    let is_met = move |run: &Lasso, time: usize| match word {
        "always" => (time..time + 4).all(|time| holds(run, time)),
        "eventually!" => (time..time + 4).any(|time| holds(run, time)),
        "next!" => holds(run, time + 1),
        _ => !holds(run, time),
    };
    // Directly after `always` or `eventually!`, a sequence would be strong.
    (format!("{word} (TRUE & ({text}))"), Box::new(is_met))
}

fn verdicts(model: &str) -> Vec<Verdict> {
    let model = Model::from_smv(model).unwrap_or_else(|error| panic!("{error}\n{model}"));
    assert!(model.properties().iter().all(|property| property.kind() == PropertyKind::Psl));
    let report = model.check(&CheckOptions::default()).unwrap();
    report.answers.into_iter().map(|answer| answer.verdict).collect()
}

#[test]
fn random_properties_agree_with_their_definitions() {
    let (mut random, mut compared) = (Rng::with_seed(7), [0, 0]);
    for _ in 0..crate::support::seeded(7, 100).cases {
        let run = Lasso::random(&mut random);
        let properties = [1, 1, 1, 1, 1, 1, 2, 2].map(|depth| property(&mut random, depth));
        let lines = properties.iter().map(|(text, _)| format!("PSLSPEC {text};\n"));
        let found = verdicts(&(run.model() + &String::from_iter(lines)));
        for ((text, holds), found) in properties.iter().zip(found) {
            let holds = holds(&run, 0);
            let expected = if holds { Verdict::Holds } else { Verdict::Fails };
            assert_eq!(found, expected, "{text}\n{}", run.model());
            compared[usize::from(holds)] += 1;
        }
    }
    assert!(compared.iter().all(|&count| count >= 200), "{compared:?}");
}

const COUNTER: &str = "MODULE main VAR n : 0..3; mode : {up, down}; w : unsigned word[4];
    ASSIGN init(n) := 0; next(n) := (n + 1) mod 4; DEFINE last := 3;\n";

fn on_counter(property: &str) -> Verdict {
    verdicts(&format!("{COUNTER}PSLSPEC {property};")).remove(0)
}

#[test]
fn operators_bind_as_in_nusmv() {
    for property in [
        "always n = 3 -> next n = 0",
        "!(FALSE -> FALSE -> FALSE)",
        "next n = 1 & n != 0",
        "never {n = 9} -> n = 0",
        "X n = 1 until n = 1",
        "next [n > 0 U n = 3]",
        "TRUE | TRUE xor TRUE",
        "!(TRUE | TRUE && FALSE)",
        "n % 2 == 0 ^ FALSE",
        "{n = 0} |=> {n = 1; n = 2}! & n = 0",
        "AG (n = 1 -> A [n < 3 U n = 3]) & EF mode = up",
        "select(w, 3, 0) = w & n in {0, 1} & case n = 0 : TRUE; TRUE : FALSE; endcase",
    ] {
        assert_eq!(on_counter(property), Verdict::Holds, "{property}");
    }
}

#[test]
fn replicators_run_over_ranges_symbols_and_truth_values() {
    assert_eq!(on_counter("forall i in {0, 2:last} : next[i](n = i)"), Verdict::Holds);
    assert_eq!(on_counter("forall i in {0:4} : eventually! n = i"), Verdict::Fails);
    assert_eq!(on_counter("always forany m in {up, down} : mode = m"), Verdict::Holds);
    assert_eq!(on_counter("forall v in boolean : AG EF (n = 0) = v"), Verdict::Holds);
}

#[test]
fn what_ltl_cannot_say_is_unknown_and_says_why() {
    for (property, why) in [
        ("{{TRUE; TRUE}[*]} |=> n != 1", "repeats without a bound"),
        ("(always n < 3) abort n = 2", "`abort`"),
        ("whilenot(n = 2) {n < 2[*]}", "`whilenot`"),
        ("always EF n = 0", "branching and linear"),
        ("forall i[0:1] in boolean : i[0]", "over an array"),
    ] {
        let verdict = on_counter(property);
        assert!(
            matches!(&verdict, Verdict::Unknown(reason) if reason.contains(why)),
            "{verdict:?}"
        );
    }
}

#[test]
fn mistakes_are_errors_with_a_place() {
    for (property, message) in [
        ("never {n = 0; next n = 1}", "a condition on one step"),
        ("next_event(n = 1)[0](n = 1)", "counts from 1"),
        ("next_a[1:inf](n = 1)", "must end at a number"),
        ("never {n = 1[*n]}", "constant"),
        ("always m = 1", "`m`"),
        ("{n = 0", "expected `}`"),
        ("(always n = 0) = TRUE", "temporal operator"),
    ] {
        let outcome = check(format!("{COUNTER}PSLSPEC {property}"), &["--json"]);
        assert_eq!(outcome.json()["error"]["line"], 3, "{property}");
        assert!(outcome.errors.contains(message), "{}", outcome.errors);
    }
}

#[test]
fn its_words_are_names_outside_a_pslspec() {
    let model = "MODULE main PSLSPEC never FALSE; VAR always : boolean; INIT always SPEC always";
    assert_eq!(check(model, &["--json"]).answers(), ["holds", "holds"]);
}
