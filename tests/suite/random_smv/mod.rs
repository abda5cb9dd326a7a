//! Every kind of answer on random SMV models, against the explicit checker.

mod design;
mod engines;
mod explained;
mod generate;
mod judge;
mod session;
mod write;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{TestCaseResult, TestRunner};
use synskel::{CheckOptions, Model};

use crate::support::{assert_compared, seeded};
use design::{Choice, Design, Question};

fn agree(design: &Design, questions: &[Question], count: bool, threads: usize) -> TestCaseResult {
    let text = write::smv(design, questions);
    let mut options = CheckOptions::default();
    (options.count, options.audit, options.limits.threads) = (count, true, Some(threads));
    let report = Model::from_smv(&text).and_then(|model| model.check(&options));
    report
        .map_err(|error| TestCaseError::fail(error.excerpt()))
        .and_then(|report| design.unfold().judge(questions, &report))
        .map_err(|error| TestCaseError::fail(format!("{error}\n\n{text}\n")))
}

/// With two threads the strategies race, so either may give an answer.
fn compare(seed: u64, question: impl Strategy<Value = Question>) {
    let cases = (generate::design(), vec(question, 1..4), any::<bool>(), 1..=2usize);
    let result = TestRunner::new(seeded(seed, 300)).run(&cases, |case| {
        let (design, questions, count, threads) = case;
        agree(&design, &questions, count, threads)
    });
    result.unwrap_or_else(|error| panic!("{error}"));
}

#[test]
fn ctl_agrees() {
    compare(1, generate::ctl_question());
}

#[test]
fn ltl_agrees() {
    compare(2, generate::ltl_question());
}

#[test]
fn invariants_agree() {
    compare(3, generate::invariant_question());
}

#[test]
fn reasons_witnesses_and_vacuity_agree() {
    let question = prop_oneof![3 => generate::ctl_question(), 1 => generate::any_question()];
    let cases = (generate::design(), question, 1..=2usize);
    let result = TestRunner::new(seeded(6, 300)).run(&cases, |(design, question, threads)| {
        let text = write::smv(&design, std::slice::from_ref(&question));
        let mut options = CheckOptions::default();
        (options.witness, options.vacuity, options.limits.threads) = (true, true, Some(threads));
        let report = Model::from_smv(&text).unwrap().check(&options).unwrap();
        explained::judge(&design, &question, &report)
            .map_err(|error| TestCaseError::fail(format!("{error}\n\n{text}\n")))
    });
    result.unwrap_or_else(|error| panic!("{error}"));
}

/// A variable outside the cone gets its values from its assignment, which a `TRANS` may narrow.
#[test]
fn assignments_beside_frames_agree() {
    let design = generate::design().prop_map(|mut design| {
        // Fairness would draw its variables into every cone.
        (design.justice, design.compassion) = Default::default();
        // An assignment that allows every value cannot contradict a frame.
        let choices = design.processes.iter_mut().flat_map(|process| &mut process.next);
        choices.flatten().step_by(2).for_each(|choice| *choice = Choice::Among(vec![0, 1, 2]));
        design
    });
    let cases = (design, generate::any_question(), 1..=2usize);
    assert_compared(80, seeded(7, 750), cases, |(design, question, threads)| {
        if !design.keeps_an_assigned_variable() {
            return Ok(0);
        }
        agree(&design, &[question], false, threads).map(|()| 1)
    });
}

#[test]
fn delays_agree() {
    compare(4, generate::delay_question());
}

#[test]
fn mixed_questions_agree() {
    compare(5, generate::any_question());
}
