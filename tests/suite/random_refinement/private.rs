//! Random arcs with private variables: the test for form and the exports, against the interpreter.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fs;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::evaluate::State;
use super::program::Program;
use crate::export_code::{is_installed, run, text};
use crate::support::{assert_compared, seeded, synskel};

const MOST_STATES: usize = 1500;

/// Guards that read private variables alone.
const GATES: &[&str] = &["TRUE", "j < 3", "copy != i", "j > copy | seen"];

/// What may be read in one step; some are disjunctions.
const TESTS: &[&str] = &[
    "on",
    "!cells[j]",
    "x != copy",
    "(j > 2 | P[j].level <= copy)",
    "(j <= 2 & !P[j].t | cells[j] != seen)",
    "((j <= 2 ? P[j].level > 0 : on) | x = i)",
    "(seen ? (on | x > 0) : !cells[3 - copy])",
    "!(cells[j] & (seen -> on))",
    "(j > 2 | P[j].t | either)",
    "exists(k in 1..3 : k != j & !cells[k])",
];

const NOTES: &[&str] =
    &["j := j mod 3 + 1", "seen := !seen", "j := {3, 1}", "j := copy + 1, copy := j - 1"];

const COPIES: &[&str] = &[
    "DO copy := x",
    "DO seen := cells[j], j := j mod 3 + 1",
    "WHEN j <= 2 DO copy := (copy + (P[j].t ? 1 : 0)) mod 3, j := j + 1",
    "WHEN x < 2 DO copy := x + 1, seen := x = 0",
    "FOR k in 1..3 WHEN !cells[k] DO j := k",
    "FOR k in i..2 WHEN k != j & (P[k].level = 0 | on) DO copy := k",
    "FOR k in 1..2 WHEN k > copy DO copy := k",
];

const WRITES: &[&str] = &[
    "cells[j] := !seen",
    "x := (copy + i) mod 3",
    "level := j - 1",
    "on := j > 1",
    "cells[3 - copy] := TRUE",
];

/// What follows the ends of an arc. With `mixes`, it may access more than one variable.
fn label(mixes: bool) -> impl Strategy<Value = String> {
    let parts = (
        select(GATES),
        select(TESTS),
        select(TESTS),
        select(NOTES),
        select(COPIES),
        select(WRITES),
    );
    (0..if mixes { 7 } else { 4 }, parts).prop_map(
        |(form, (gate, test, other, note, copy, write))| match form {
            0 => format!("WHEN ({gate}) & {test} DO {note}"),
            1 => copy.to_string(),
            2 => format!("WHEN {gate} DO {write}, {note}"),
            3 => format!("DO {write}"),
            4 => format!("WHEN {test} & {other}"),
            5 => format!("WHEN {test} DO copy := x"),
            _ => format!("{copy}, {write}"),
        },
    )
}

/// Three arcs in a row, each of which a member may pass by if it has `true` beside it.
fn program(arcs: &[(String, bool)]) -> String {
    let arcs = arcs.iter().zip(1..).map(|((label, may_pass), from)| {
        let ends = format!("s#{from} -> s#{}", from + 1);
        format!("{ends} {label};\n{}", if *may_pass { format!("{ends};\n") } else { String::new() })
    });
    format!(
        "VAR x : 0..2 := 0; on : boolean := TRUE; cells : array 1..3 of boolean := FALSE;
         DEFINE either := on | x = 1;
         PROCESS P[i : 1..2]
           VAR j : 1..3 := i; copy : 0..2 := 0; seen : boolean := FALSE; level : 0..2 := 0;
           STATES s#1, s#2, s#3, s#4, t;
           {} s#4 -> t; t -> s#1;
         END
         INVARSPEC P[1].level <= P[2].level;",
        String::from_iter(arcs)
    )
}

fn arcs(mixes: bool) -> impl Strategy<Value = Vec<(String, bool)>> {
    vec((label(mixes), proptest::bool::weighted(0.3)), 3)
}

#[test]
fn no_step_of_an_accepted_program_makes_two_accesses() {
    assert_compared(20, seeded(12, 50), arcs(true), |arcs| {
        let text = program(&arcs);
        let program = Program::read(&text);
        let Some((_, states)) = program.explore(MOST_STATES) else { return Ok(0) };
        if program.is_read_write(&states) {
            return Ok(0);
        }
        let errors = synskel(&["export", "-", "--to", "registers"], &text).errors;
        prop_assert!(errors.contains("no single read or write"), "{text}{errors}");
        Ok(1)
    });
}

/// A failed poll is a step too, so a test of two registers would make two accesses.
#[test]
fn polling_reads_one_register_and_reaches_the_same_states() {
    assert_compared(12, seeded(13, 25), arcs(false), |arcs| {
        let given = program(&arcs);
        let polling = text(&given, "registers");
        let Some((_, expected)) = Program::read(&given).explore(MOST_STATES) else { return Ok(0) };
        let program = Program::read_with_free(&polling, &["j", "copy", "seen", "poll", "progress"]);
        let Some((_, states)) = program.explore(8 * MOST_STATES) else { return Ok(0) };
        prop_assert!(program.is_read_write(&states), "{polling}");
        let original = |mut state: State| {
            state.retain(|path, _| expected[0].contains_key(path));
            state
        };
        let reached = BTreeSet::from_iter(states.into_iter().map(original));
        prop_assert!(reached == BTreeSet::from_iter(expected.iter().cloned()), "{polling}");
        Ok(1)
    });
}

/// Atomics that count their loads and stores.
const COUNTING: &str = "
    use std::cell::Cell;
    thread_local!(static COUNTS: Cell<[usize; 2]> = const { Cell::new([0, 0]) });
    struct Counting(Cell<i64>);
    impl Counting {
        fn new(value: i64) -> Self { Counting(Cell::new(value)) }
        fn count(kind: usize) { let mut counts = COUNTS.get(); counts[kind] += 1; COUNTS.set(counts) }
        fn load<O>(&self, _: O) -> i64 { Self::count(0); self.0.get() }
        fn store<O>(&self, value: i64, _: O) { Self::count(1); self.0.set(value) }
    }
";

/// Each step has its member, the most loads that it needs, and the visible variables after it.
const REPLAY: &str = "
    pub fn replay(steps: &[(usize, usize, [i64; 7])]) {
        let mut members = start().p;
        for (number, &(member, most_loads, expected)) in steps.iter().enumerate() {
            crate::COUNTS.take();
            members[member].step();
            let ([loads, stores], v) = (crate::COUNTS.take(), Variables(members[member].runner.view()));
            let found: [i64; 7] = [v.x().into(), v.on().into(), v.cells(1).into(), v.cells(2).into(),
                v.cells(3).into(), v.p_level(1).into(), v.p_level(2).into()];
            assert_eq!(found, expected, \"step {number}\");
            assert!(loads <= most_loads && stores <= 1, \"step {number}: {loads} and {stores}\");
        }
    }
";

/// A run in which each member takes its first enabled arc, as a thread does.
fn walk(arcs: &[(String, bool)], turns: &[usize]) -> Vec<(usize, usize, [i64; 7])> {
    let program = Program::read(&program(arcs));
    let mut state = program.initial[0].clone();
    let steps = turns.iter().filter_map(|&member| {
        let step = program.steps(&state).into_iter().find(|step| step.member == member)?;
        let arc = arcs.get(state[&format!("P[{}]", member + 1)] as usize);
        let has_disjuncts =
            |label: &str| ["|", "->", "exists", "FOR", "!("].iter().any(|it| label.contains(it));
        let most_loads = arc.map_or(0, |(label, _)| if has_disjuncts(label) { 3 } else { 1 });
        state = step.next;
        let visible = ["x", "on", "cells[1]", "cells[2]", "cells[3]", "P[1].level", "P[2].level"];
        Some((member, most_loads, visible.map(|path| state[path])))
    });
    steps.collect()
}

#[test]
fn threads_take_the_steps_of_the_interpreter() {
    let (folder, calls) = (tempfile::tempdir().unwrap(), RefCell::new(Vec::new()));
    let folder = folder.path();
    assert_compared(200, seeded(14, 12), (arcs(false), vec(0..2usize, 60)), |(arcs, turns)| {
        let (name, steps) = (format!("case_{}", calls.borrow().len()), walk(&arcs, &turns));
        let module = text(&program(&arcs), "rust");
        fs::write(folder.join(format!("plain_{name}.rs")), &module).unwrap();
        // A thread that waits here would wait for ever.
        let module = module
            .replace("use std::sync::atomic::AtomicI64", "type AtomicI64 = crate::Counting")
            .replace(
                "use std::hint::spin_loop;",
                "fn spin_loop() { panic!(\"no arc is enabled\") }",
            );
        fs::write(folder.join(format!("{name}.rs")), module + REPLAY).unwrap();
        calls.borrow_mut().push((format!("{name}::replay(&{steps:?});\n"), name));
        Ok(steps.len())
    });
    let (calls, names): (String, Vec<_>) = calls.into_inner().into_iter().unzip();
    let modules =
        |prefix| String::from_iter(names.iter().map(|it| format!("pub mod {prefix}{it};\n")));
    fs::write(folder.join("main.rs"), format!("{COUNTING}{}fn main() {{ {calls} }}", modules("")))
        .unwrap();
    run(folder, "rustc", "--edition 2024 -D warnings main.rs");
    run(folder, folder.join("main"), "");
    fs::write(folder.join("plain.rs"), modules("plain_")).unwrap();
    if is_installed("clippy-driver") {
        run(
            folder,
            "clippy-driver",
            "--edition 2021 --crate-type lib --emit metadata -D warnings plain.rs",
        );
    }
}
