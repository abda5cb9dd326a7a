//! Random monitors: counting, members, semaphores and Rust must tell the same story.

use std::fs;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use synskel::{Format, Model, Report, Source, Verdict};

use super::{exported, only};
use crate::export_code::run;
use crate::support::{assert_compared, seeded, sentences};

const GRAMMAR: &str = "\
monitor MONITOR Random VAR flag : boolean := FALSE; STATES calm := $calm; busy := !calm; ~\
SYNCH first $conditional * -> * $effect; ~\
SYNCH second * -> * WHEN $test WAIT IN near OR CALL quit; * -> * $effect; ~\
SYNCH quit * -> * $effect; ~\
SYNCH third * -> * WHEN $test WAIT IN far; * -> * $effect; ~END ~\
PROCESS One idle CALL second; left $claim CALL first; END ~\
PROCESS Two idle CALL third; right $claim CALL $call; END ~INVARSPEC $test | $test
call first
call first
call second
calm left = 0
calm left + right < 2
calm !flag
test right > 0
test left > 0
test busy
test left + right > 2
test near > 1
test 2 * left + right * 3 > 4
test 1 - near - far >= 0
test exists(k in 2..3 : left = k)
test far = 0
test flag
conditional calm -> calm WHEN $test $effect;
conditional busy -> * $effect;
conditional * -> * WHEN $test WAIT IN far THEN WAKE ONE near;
claim ASSERT $test | $test
claim AT MOST 1
claim AT MOST 2
claim
effect THEN $plan
effect DO flag := !flag THEN $plan
effect
plan $branch
plan TRY $branch NEXT $branch
plan EITHER $branch OR $branch
branch $action
branch $action AND $action
action RETRY ONE $set
action RETRY ALL $set
action WAKE ONE $set
action WAKE ALL $set DO flag := TRUE
set near
set far";

fn checked(model: &Model) -> Report {
    model.check(&Default::default()).unwrap()
}

fn verdicts(report: &Report) -> Vec<Verdict> {
    let own = report
        .answers
        .iter()
        .filter(|answer| answer.property.name.as_deref() != Some("counters_are_right"));
    own.map(|answer| answer.verdict.clone()).collect()
}

fn numbered(text: &str, [one, two]: [&str; 2]) -> Model {
    Model::parse_with(&Source::new("random.skel", text), &[("One", one), ("Two", two)]).unwrap()
}

#[test]
fn all_forms_agree() {
    assert_compared(55, seeded(7, 5), sentences(GRAMMAR, "monitor"), |text| {
        let for_all = checked(&Model::from_skel(&text).unwrap());
        let mut compared = 0;
        for numbers in [["1", "1"], ["3", "1"], ["2", "3"]] {
            for (general, special) in
                verdicts(&for_all).iter().zip(verdicts(&checked(&numbered(&text, numbers))))
            {
                prop_assert!(*general != Verdict::Holds || special == Verdict::Holds);
                prop_assert!(*general == Verdict::Fails || special != Verdict::Fails);
                compared += usize::from(matches!(general, Verdict::Holds | Verdict::Fails));
            }
        }
        for failed in for_all.answers.iter().filter(|answer| answer.verdict == Verdict::Fails) {
            prop_assert!(failed.trace.is_some());
        }
        let fixed = numbered(&text, ["2", "1"]);
        let semaphores = checked(
            &Model::from_skel(&fixed.export(Format::Semaphores, &Default::default()).unwrap().text)
                .unwrap(),
        );
        prop_assert_eq!(verdicts(&semaphores), verdicts(&checked(&fixed)));
        prop_assert_eq!(&semaphores.answer("counters_are_right").unwrap().verdict, &Verdict::Holds);
        Ok(compared)
    });
}

/// Random monitors in which each call is a future, since each may wait and give up.
fn impatient_monitors() -> Vec<String> {
    let config = seeded(3, 4);
    let (cases, mut runner) = (config.cases, TestRunner::new(config));
    let monitor = |_| {
        let text = sentences(GRAMMAR, "monitor").new_tree(&mut runner).unwrap().current();
        text.replace("SYNCH first", "SYNCH first * -> * WHEN left > 1 & far = 0 WAIT IN far;")
            .replace("IN far", "IN far OR CALL quit")
    };
    (0..cases).map(monitor).collect()
}

#[test]
fn each_step_of_a_module_is_a_call_of_its_monitor() {
    let (folder, monitors) = (tempfile::tempdir().unwrap(), impatient_monitors());
    let (folder, mut declarations, mut calls) = (folder.path(), String::new(), String::new());
    for (number, monitor) in monitors.iter().enumerate() {
        let module =
            exported(monitor, "rust", &["--async", "-DOne=2", "-DTwo=2", "--property=results"]);
        fs::write(folder.join(format!("m{number}.rs")), module).unwrap();
        let call = if monitor.matches("CALL second").count() > 1 { "second" } else { "first" };
        declarations += &format!("mod m{number};\n");
        calls += &format!("explore!(m{number}, {call});");
    }
    let main = format!("{}{declarations}fn main() {{ {calls} }}", include_str!("walk_main.rs"));
    fs::write(folder.join("main.rs"), main).unwrap();
    run(folder, "rustc", "--edition 2024 -D warnings main.rs");
    let walks = run(folder, folder.join("main"), "");
    assert!(walks.matches("EF").count() > 20 * monitors.len(), "{walks}");
    for (monitor, steps) in monitors.iter().zip(walks.lines()) {
        let text = format!("{monitor}\nCTLSPEC NAME walked := {steps}");
        assert_eq!(only(&text, "walked", &["-DOne=2", "-DTwo=2"])["verdict"], "holds", "{text}");
    }
}
