//! Each engine alone against the explicit checker, and the and-inverter graph too.

use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;
use synskel::{Audit, CheckOptions, EngineKind, ExportOptions, Format, Model, Verdict};

use super::design::{Design, Question};
use super::{explained, generate, write};
use crate::aiger::Graph;
use crate::support::{assert_compared, seeded};

/// Of random CTL formulas, few are about single paths.
fn questions() -> impl Strategy<Value = Question> {
    prop_oneof![generate::invariant_question(), generate::ltl_question(), generate::ctl_question()]
}

fn alone(engine: EngineKind) -> CheckOptions {
    let mut options = CheckOptions::default();
    options.engines = vec![engine];
    options
}

/// 1 if there is a verdict, which is then the right one, with the right evidence.
fn compared(
    design: &Design,
    question: &Question,
    options: &CheckOptions,
) -> Result<usize, TestCaseError> {
    let text = write::smv(design, std::slice::from_ref(question));
    let report = Model::from_smv(&text).unwrap().check(options).unwrap();
    let (answer, unfolding) = (&report.answers[0], design.unfold());
    let judge = || -> TestCaseResult {
        prop_assert_eq!(&answer.verdict, &unfolding.verdict(question));
        prop_assert_eq!(&answer.audit, &options.audit.then_some(Audit::Confirmed));
        unfolding.judge_evidence(question, answer)?;
        explained::judge_any_reasons(design, question, answer)
    };
    match &answer.verdict {
        Verdict::Unknown(reason) => {
            prop_assert!(!reason.contains("bug"), "{}\n{}", reason, text);
            Ok(0)
        }
        _ => {
            judge().map(|()| 1).map_err(|error| TestCaseError::fail(format!("{error}\n\n{text}\n")))
        }
    }
}

#[test]
fn ic3_agrees() {
    let mut options = alone(EngineKind::Ic3);
    options.audit = true;
    assert_compared(
        450,
        seeded(21, 600),
        (generate::design(), questions()),
        |(design, question)| compared(&design, &question, &options),
    );
}

/// k can be too large for a quick test, above all with a lasso's latches. Such cases are left out.
#[test]
fn induction_agrees() {
    assert_compared(
        60,
        seeded(22, 150),
        (generate::design(), questions()),
        |(design, question)| {
            let mut options = alone(EngineKind::Induction);
            options.limits.timeout = Some(Duration::from_millis(300));
            let is_quick = matches!(question, Question::Invariant(_))
                || design.unfold().verdict(&question) == Verdict::Fails;
            let text = write::smv(&design, std::slice::from_ref(&question));
            let in_time = || {
                let answer =
                    Model::from_smv(&text).unwrap().check(&options).unwrap().answers.remove(0);
                !matches!(answer.verdict, Verdict::Unknown(_))
            };
            if is_quick && in_time() {
                compared(&design, &question, &alone(EngineKind::Induction))
            } else {
                Ok(0)
            }
        },
    );
}

#[test]
fn bounded_search_and_walks_find_what_fails() {
    for (engine, at_least) in [(EngineKind::Bounded, 120), (EngineKind::Walk, 60)] {
        assert_compared(
            at_least,
            seeded(23, 500),
            (generate::design(), questions()),
            |(design, question)| {
                let fails = design.unfold().verdict(&question) == Verdict::Fails;
                if fails { compared(&design, &question, &alone(engine)) } else { Ok(0) }
            },
        );
    }
}

#[test]
fn a_depth_parts_the_near_violations_from_the_far_ones() {
    let cases = (generate::design(), generate::invariant_question(), 0..3u64);
    assert_compared(300, seeded(24, 400), cases, |(design, question, depth)| {
        let Question::Invariant(claim) = &question else { return Ok(0) };
        let mut options = CheckOptions::default();
        options.depth = Some(depth);
        let text = write::smv(&design, std::slice::from_ref(&question));
        let answer = Model::from_smv(&text).unwrap().check(&options).unwrap().answers.remove(0);
        let steps = design.unfold().shortest_violation(claim).map(|states| states as u64 - 1);
        if steps.is_some_and(|steps| steps <= depth) {
            prop_assert_eq!(answer.trace.map(|trace| trace.length() as u64 - 1), steps, "{}", text);
        } else {
            prop_assert!(matches!(answer.verdict, Verdict::Unknown(_)), "{}", text);
            prop_assert_eq!(answer.depth, Some(depth), "{}", text);
        }
        Ok(1)
    });
}

#[test]
fn an_output_of_the_graph_can_be_true_just_if_its_property_fails() {
    assert_compared(
        100,
        seeded(25, 150),
        (generate::design(), questions()),
        |(design, question)| {
            let text = write::smv(&design, std::slice::from_ref(&question));
            let model = Model::from_smv(&text).unwrap();
            let export = model.export(Format::Aiger, &ExportOptions::default()).unwrap();
            let graph = Graph::from_ascii(&export.text);
            prop_assert_eq!(&Graph::from_binary(&export.binary.unwrap()), &graph);
            if !export.warnings.is_empty() {
                return Ok(0);
            }
            let mut options = CheckOptions::default();
            options.no_traces = true;
            let report = Model::from_smv(&graph.to_smv()).unwrap().check(&options).unwrap();
            prop_assert_eq!(
                &report.answers[0].verdict,
                &design.unfold().verdict(&question),
                "{}",
                text
            );
            Ok(1)
        },
    );
}
