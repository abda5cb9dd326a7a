//! A session that is given one property after another, against fresh checks.

use proptest::collection::vec;
use proptest::prelude::*;
use synskel::{CheckOptions, Model, PropertyKind, Report, Session, WarningCode};

use super::{generate, write};
use crate::support::{assert_compared, seeded};

/// A line that states a property, as its kind and the rest.
fn split(line: &str) -> (PropertyKind, &str) {
    match line.split_once(' ').unwrap() {
        ("CTLSPEC" | "SPEC", text) => (PropertyKind::Ctl, text),
        ("LTLSPEC", text) => (PropertyKind::Ltl, text),
        ("INVARSPEC", text) => (PropertyKind::Invariant, text),
        ("COMPUTE", text) => (PropertyKind::Compute, text),
        (keyword, _) => panic!("`{keyword}` starts no property"),
    }
}

fn warns_of(report: &Report) -> [bool; 3] {
    let codes = [WarningCode::NoInitialState, WarningCode::DeadEnd, WarningCode::UnfairStates];
    codes.map(|code| report.warnings.iter().any(|warning| warning.code == code))
}

#[test]
fn added_properties_agree_with_fresh_checks() {
    let questions = vec((generate::any_question(), any::<bool>(), any::<bool>()), 3..6);
    let cases = (generate::design(), questions, 1..=2usize);
    assert_compared(450, seeded(8, 150), cases, |(design, questions, threads)| {
        let mut session = Session::new(Model::from_smv(&write::smv(&design, &[])).unwrap());
        let mut options = CheckOptions::default();
        options.limits.threads = Some(threads);
        for (question, count, is_cancelled_first) in &questions {
            let text = write::smv(&design, std::slice::from_ref(question));
            (options.count, options.properties) = (*count, Vec::new());
            let fresh = Model::from_smv(&text).unwrap().check(&options).unwrap();

            let line = write::question(question);
            let (kind, formula) = split(&line);
            let number = session.add_property(kind, formula).unwrap().number;
            if *is_cancelled_first {
                // All properties so far are asked, and the first answer stops the others.
                let canceller = session.canceller();
                session.check_streaming(&options, |_| canceller.cancel()).unwrap();
            }
            options.properties = vec![number.to_string()];
            let kept = session.check(&options).unwrap();
            prop_assert!(kept.is_complete(), "{:?} in\n{}", kept.answers, text);
            prop_assert_eq!(&kept.answers[0].verdict, &fresh.answers[0].verdict, "{}", text);
            prop_assert_eq!(kept.answers[0].trace.is_some(), fresh.answers[0].trace.is_some());
            prop_assert_eq!(&kept.reachable, &fresh.reachable, "{}", text);
            prop_assert_eq!(warns_of(&kept), warns_of(&fresh), "{}", text);
        }
        Ok(questions.len())
    });
}
