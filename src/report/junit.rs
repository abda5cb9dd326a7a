//! Verdicts as a JUnit report: a suite for each file, and a case for each property.

use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

use crate::check::{Answer, Report, Verdict};

pub fn suite(file: &str, report: &Report) -> TestSuite {
    let mut suite = TestSuite::new(file);
    suite.add_test_cases(report.answers.iter().map(|answer| case(file, answer)));
    suite
}

/// The suite of a file that gave no verdicts.
pub fn refusal(file: &str, message: &str) -> TestSuite {
    let (mut suite, mut status) =
        (TestSuite::new(file), TestCaseStatus::non_success(NonSuccessKind::Error));
    status.set_message(message);
    suite.add_test_case(TestCase::new("input", status));
    suite
}

/// An undecided property is an error and not a skipped case, so that no build passes on it.
fn case(file: &str, Answer { property, verdict, trace, .. }: &Answer) -> TestCase {
    let problem = |kind, message: &str| {
        let mut status = TestCaseStatus::non_success(kind);
        status
            .set_message(message)
            .set_description(trace.as_ref().map(ToString::to_string).unwrap_or_default());
        status
    };
    let status = match verdict {
        Verdict::Holds | Verdict::Value(_) => TestCaseStatus::success(),
        Verdict::Fails => problem(NonSuccessKind::Failure, &property.text),
        Verdict::Unknown(reason) => problem(NonSuccessKind::Error, reason),
    };
    let instance = if property.instance.is_empty() {
        String::new()
    } else {
        format!("{}.", property.instance)
    };
    let mut case = TestCase::new(instance + &property.label(), status);
    case.set_classname(file);
    if let Verdict::Value(delay) = verdict {
        case.set_system_out(delay.to_string());
    }
    case
}

pub fn document(suites: Vec<TestSuite>) -> Result<String, quick_junit::SerializeError> {
    let mut report = quick_junit::Report::new("synskel");
    report.add_test_suites(suites);
    report.to_string()
}
