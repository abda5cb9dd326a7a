//! Arrays over words, against the same model with plain arrays.

use std::array::from_fn;

use fastrand::Rng;
use synskel::{CheckOptions, Model, Verdict};

use super::assert_refused;
use crate::support::{check, seeded};

/// An expression on the word arrays `m` and `k`, and the same on plain arrays of those names.
struct Twin<Plain> {
    words: String,
    plain: Plain,
}

fn word(random: &mut Rng, depth: u32) -> Twin<String> {
    if depth == 0 || random.bool() {
        let text = ["at", "at + 0ud2_1", "0ud2_0", "0ud2_3"][random.usize(..4)].to_string();
        return Twin { words: text.clone(), plain: text };
    }
    let (array, index) = (array(random, depth - 1), word(random, depth - 1));
    let arm = |at: usize| format!("{} = 0ud2_{at} : {};", index.plain, array.plain[at]);
    let plain = format!("case {} esac", String::from_iter((0..4).map(arm)));
    Twin { words: format!("READ({}, {})", array.words, index.words), plain }
}

fn array(random: &mut Rng, depth: u32) -> Twin<[String; 4]> {
    let Some(depth) = depth.checked_sub(1) else {
        let name = ["m", "k"][random.usize(..2)];
        return Twin { words: name.into(), plain: from_fn(|at| format!("{name}[{at}]")) };
    };
    let (old, value) = (array(random, depth), word(random, depth));
    match random.u8(..5) {
        0 => {
            let of = ["typeof(m)", "array word[2] of word[2]"][random.usize(..2)];
            let words = format!("CONSTARRAY({of}, {})", value.words);
            Twin { words, plain: from_fn(|_| value.plain.clone()) }
        }
        1 => {
            let (test, other) = (condition(random, depth), array(random, depth));
            let cell =
                |at: usize| format!("({} ? {} : {})", test.plain, old.plain[at], other.plain[at]);
            let words = format!("({} ? {} : {})", test.words, old.words, other.words);
            Twin { words, plain: from_fn(cell) }
        }
        _ => {
            let index = word(random, depth);
            let cell = |at: usize| {
                format!("({} = 0ud2_{at} ? {} : {})", index.plain, value.plain, old.plain[at])
            };
            let words = format!("WRITE({}, {}, {})", old.words, index.words, value.words);
            Twin { words, plain: from_fn(cell) }
        }
    }
}

fn condition(random: &mut Rng, depth: u32) -> Twin<String> {
    let (one, other) = (array(random, depth), array(random, depth));
    let same =
        from_fn::<_, 4, _>(|at| format!("{} = {}", one.plain[at], other.plain[at])).join(" & ");
    let (operator, negation) = [("=", ""), ("!=", "!")][random.usize(..2)];
    Twin {
        words: format!("{} {operator} {}", one.words, other.words),
        plain: format!("{negation}({same})"),
    }
}

/// `m` is assigned, and `k` constrained.
fn models(random: &mut Rng) -> Twin<String> {
    let (next_m, next_k) = (array(random, 2), array(random, 1));
    let heading = |indices| {
        format!(
            "MODULE main VAR at : word[2]; m : array {indices} of word[2]; k : array {indices} of word[2];"
        )
    };
    let (mut words, mut plain) = (heading("word[2]"), heading("0..3"));
    words += &format!(
        " ASSIGN init(m) := CONSTARRAY(typeof(m), 0ud2_0); next(m) := {}; INIT k = m TRANS next(k) = {}",
        next_m.words, next_k.words
    );
    for (at, (m, k)) in next_m.plain.iter().zip(&next_k.plain).enumerate() {
        plain += &format!(" ASSIGN init(m[{at}]) := 0ud2_0; next(m[{at}]) := {m};");
        plain += &format!(" INIT k[{at}] = 0ud2_0 TRANS next(k[{at}]) = {k}");
    }
    for keyword in ["INVARSPEC", "CTLSPEC EF", "CTLSPEC AG EF"] {
        let claim = condition(random, 1);
        words += &format!(" {keyword} ({})", claim.words);
        plain += &format!(" {keyword} ({})", claim.plain);
    }
    Twin { words, plain }
}

#[test]
fn they_mean_what_plain_arrays_mean() {
    let (mut random, mut options, mut verdicts) =
        (Rng::with_seed(5), CheckOptions::default(), vec![]);
    (options.count, options.no_traces, options.limits.threads) = (true, true, Some(1));
    let answers = |text: &str| {
        let report = Model::from_smv(text).unwrap().check(&options).unwrap();
        (Vec::from_iter(report.answers.iter().map(|it| it.verdict.clone())), report.reachable)
    };
    for _ in 0..seeded(0, 30).cases {
        let Twin { words, plain } = models(&mut random);
        let expected = answers(&plain);
        assert_eq!(answers(&words), expected, "{words}");
        verdicts.extend(expected.0);
    }
    for verdict in [Verdict::Holds, Verdict::Fails] {
        assert!(verdicts.iter().filter(|&it| *it == verdict).count() >= 15, "{verdicts:?}");
    }
}

#[test]
fn they_nest_and_pass_through_definitions_and_parameters() {
    let model = "
        MODULE writer(grid, row, column)
        DEFINE line := READ(grid, row);
        ASSIGN next(grid) := WRITE(grid, row, WRITE(line, column, on));
        MODULE main
        IVAR row : word[1]; column : word[1];
        VAR grid : array word[1] of array word[1] of {off, on}; w : writer(grid, row, column);
            full : array word[1] of {off, on};
        ASSIGN full := CONSTARRAY(typeof(full), on);
        INIT grid = CONSTARRAY(typeof(grid), CONSTARRAY(typeof(READ(grid, 0ud1_0)), off))
        INVARSPEC READ(READ(next(grid), row), column) = on
        INVARSPEC READ(grid, 0ud1_1) != full
        INVARSPEC grid[1][0] = READ(grid, 0ud1_1)[0ud1_0]";
    let outcome = check(model, &["--json", "--count"]);
    assert_eq!(outcome.answers(), ["holds", "fails", "holds"]);
    assert_eq!(outcome.json()["reachable"], "16");
}

#[test]
fn their_misuse_is_refused() {
    let cases = [
        ("INIT READ(m, 1)", "an unsigned word[2] as the index"),
        ("INIT READ(m, 0sd2_1)", "an unsigned word[2] as the index"),
        ("INIT READ(plain, 0ud2_1)", "indexed by words"),
        ("INIT READ(m)", "takes 2 arguments"),
        ("INIT m = WRITE(m, 0ud2_0, 0ud2_0)", "takes a truth value"),
        ("INIT m = WRITE(m, 0ud2_0, {TRUE, FALSE})", "a single value"),
        ("INIT m = plain", "cannot compare"),
        ("INIT m = CONSTARRAY(array word[1] of boolean, TRUE)", "cannot compare"),
        ("INIT m = CONSTARRAY(m, TRUE)", "typeof(a)"),
        ("INIT m = typeof(m)", "first argument of `CONSTARRAY`"),
        ("ASSIGN init(plain) := m;", "expected an array 0..3"),
        ("VAR memory : array word[32] of word[8];", "at most 16 bits"),
    ];
    let heading = "MODULE main VAR m : array word[2] of boolean; plain : array 0..3 of boolean;";
    cases
        .iter()
        .for_each(|(text, wanted)| assert_refused(&format!("{heading} {text}"), &[], wanted));
}
