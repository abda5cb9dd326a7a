//! Path quantifiers over linear formulas, against the explicit checker for LTL.

use fastrand::Rng;
use synskel::{Audit, CheckOptions, Model, Verdict};

use crate::explicit::{Edge, Kripke, Ltl, States, Tense};
use crate::support::{check, seeded, synskel, threads};

const SIZE: usize = 5;

fn subset(random: &mut Rng) -> States {
    (0..SIZE).filter(|_| random.bool()).collect()
}

fn condition(states: &States) -> String {
    format!("(FALSE{})", String::from_iter(states.iter().map(|state| format!(" | s = {state}"))))
}

/// One with dead ends and unfair states, and its text.
fn structure(random: &mut Rng) -> (Kripke, String) {
    let just = &subset(random) | &subset(random);
    let pairs = (0..SIZE * SIZE).filter(|_| random.u8(..3) == 0).map(|at| (at / SIZE, at % SIZE));
    let edge = |(from, to)| Edge { from, to, label: from, marks: just.contains(&from).into() };
    let edges = Vec::from_iter(pairs.map(edge));
    let steps = edges.iter().map(|Edge { from, to, .. }| format!(" | s = {from} & next(s) = {to}"));
    let (steps, just) = (String::from_iter(steps), condition(&just));
    let text = format!("MODULE main VAR s : 0..4; INIT s = 0 TRANS FALSE{steps} JUSTICE {just}\n");
    (Kripke { initial: [0].into(), edges, justice: 1, compassion: Vec::new() }, text)
}

/// A linear formula whose atoms are the sets of states in which its quantified parts hold.
fn linear(random: &mut Rng, kripke: &Kripke, depth: usize) -> (String, Ltl<States>) {
    let choice = if depth == 0 { 0 } else { random.usize(..11) };
    if choice < 3 {
        let (text, states) = branching(random, kripke, depth * choice.min(1));
        return (text, Ltl::Atom(states));
    }
    let [(left, f), (right, g)] = [(); 2].map(|()| linear(random, kripke, depth - 1));
    let (f, g) = (Box::new(f), Box::new(g));
    match choice {
        3 => (format!("!{left}"), Ltl::Not(f)),
        4 => (format!("({left} & {right})"), Ltl::And(f, g)),
        5 => (format!("({left} | {right})"), Ltl::Or(f, g)),
        6 => (format!("(X {left})"), Ltl::Next(Tense::Future, f)),
        7 => (format!("(F {left})"), Ltl::Finally(Tense::Future, None, f)),
        8 => (format!("(G {left})"), Ltl::Globally(Tense::Future, None, f)),
        9 => (format!("({left} U {right})"), Ltl::Until(Tense::Future, f, g)),
        _ => (format!("({left} S {right})"), Ltl::Until(Tense::Past, f, g)),
    }
}

fn branching(random: &mut Rng, kripke: &Kripke, depth: usize) -> (String, States) {
    if depth == 0 {
        let states = subset(random);
        return (condition(&states), states);
    }
    let (text, path) = linear(random, kripke, depth - 1);
    let path = Box::new(path);
    let (text, path) = match random.u8(..3) {
        0 => (format!("F {text}"), Ltl::Finally(Tense::Future, None, path)),
        1 => (format!("G {text}"), Ltl::Globally(Tense::Future, None, path)),
        _ => (format!("X {text}"), Ltl::Next(Tense::Future, path)),
    };
    let is_universal = random.bool();
    let refuted = if is_universal { path } else { Ltl::Not(Box::new(path)) };
    let holds = |&state: &usize| {
        let from_here = Kripke { initial: [state].into(), ..kripke.clone() };
        from_here.violates(&refuted, |states, at| states.contains(&at)) != is_universal
    };
    (
        format!("({} [{text}])", if is_universal { 'A' } else { 'E' }),
        (0..SIZE).filter(holds).collect(),
    )
}

#[test]
fn random_nested_formulas_agree_with_the_explicit_checker() {
    let (mut random, mut compared) = (Rng::with_seed(3), [0, 0]);
    for _ in 0..seeded(3, 100).cases {
        let (kripke, mut text) = structure(&mut random);
        let fair = kripke.fair_states();
        if !fair.contains(&0) {
            continue;
        }
        let mut expected = Vec::new();
        for (prefix, depth) in [("", 2), ("", 3), ("", 4), ("AG ", 3), ("EF ", 3)] {
            let (formula, states) = branching(&mut random, &kripke, depth);
            text += &format!("CTLSPEC {prefix}{formula}\n");
            let live = &kripke.reachable() & &fair;
            expected.push(match prefix {
                "AG " => live.is_subset(&states),
                "EF " => !live.is_disjoint(&states),
                _ => states.contains(&0),
            });
        }
        let mut options = CheckOptions::default();
        (options.audit, options.witness) = (true, random.bool());
        options.limits.threads = Some(threads());
        let report = Model::from_smv(&text).unwrap().check(&options).unwrap();
        for (answer, holds) in report.answers.iter().zip(expected) {
            let expected = if holds { Verdict::Holds } else { Verdict::Fails };
            assert_eq!(answer.verdict, expected, "{}\n{text}", answer.property.text);
            assert_eq!(answer.audit, Some(Audit::Confirmed), "{}\n{text}", answer.property.text);
            compared[usize::from(holds)] += 1;
        }
    }
    assert!(compared.iter().all(|&count| count >= 60), "{compared:?}");
}

const SWITCH: &str = "MODULE main VAR on : boolean; stuck : boolean;
    ASSIGN init(on) := TRUE; init(stuck) := FALSE; next(stuck) := stuck ? TRUE : {FALSE, TRUE};
    TRANS stuck -> !next(on)\n";

#[test]
fn a_universal_one_that_fails_gets_a_lasso_that_breaks_it() {
    let outcome =
        check(format!("{SWITCH} CTLSPEC AG (!on -> A [G F on | F G !on & F stuck])"), &["--json"]);
    let trace = &outcome.json()["properties"][0]["trace"];
    let (states, start) = (trace["states"].as_array().unwrap(), trace["loop"].as_u64().unwrap());
    assert!(
        states[start as usize..]
            .iter()
            .all(|state| state["on"] == false && state["stuck"] == false)
    );
}

#[test]
fn programs_take_them_and_what_cannot_says_so() {
    let program = "VAR on : boolean := FALSE;
        PROCESS P STATES a; a -> a DO on := !on; a -> a; END
        CTLSPEC E [G F on & G F !on] & AG E [F G on] & !A [(!on U on)]";
    assert_eq!(check(program, &["--json"]).answers(), ["holds", "holds"]);
    for command in
        [&["synth", "-"][..], &["export", "-", "--to", "smv"], &["sat", "-f", "E [G F p]"]]
    {
        let outcome = synskel(command, program);
        assert!(
            outcome.code == 2 && outcome.errors.contains("over a linear formula"),
            "{outcome:?}"
        );
    }
    assert_eq!(check(format!("{SWITCH} LTLSPEC E [G F on]"), &[]).code, 2);
    assert_eq!(check(format!("{SWITCH} CTLSPEC E [G EF F on]"), &[]).code, 2);
}
