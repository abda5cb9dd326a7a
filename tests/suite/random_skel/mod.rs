//! Random programs get the same verdicts as their own exports.

use std::time::Duration;

use proptest::prelude::*;
use synskel::{
    CheckOptions, Error, ErrorKind, ExportOptions, Format, Model, Report, Verdict, WarningCode,
};

use crate::support::{assert_compared, seeded, sentences, synskel, threads};

const GRAMMAR: &str = include_str!("grammar.txt");

fn programs() -> impl Strategy<Value = String> {
    sentences(GRAMMAR, "program")
}

fn check(model: &Model) -> Result<Report, Error> {
    let mut options = CheckOptions::default();
    (options.count, options.no_traces, options.limits.threads) = (true, true, Some(threads()));
    options.audit = true;
    // The audit has one diagram for a whole tableau, and on a rare deep formula takes many minutes.
    options.limits.timeout = Some(Duration::from_secs(30));
    model.check(&options)
}

#[test]
fn the_smv_export_has_the_same_verdicts() {
    assert_compared(280, seeded(5, 120), programs(), |text| {
        let program = Model::from_skel(&text).unwrap();
        let export = program.export(Format::Smv, &ExportOptions::default());
        let Ok(expected) = check(&program) else {
            prop_assert_eq!(export.unwrap_err().kind(), ErrorKind::Fault);
            return Ok(0);
        };
        let export = export.unwrap();
        let found = check(&Model::from_smv(&export.text).unwrap()).unwrap();
        prop_assert_eq!(found.answers.len(), expected.answers.len());
        let mut compared = 0;
        for (found, expected) in found.answers.iter().zip(&expected.answers) {
            let title = format!("property {} ", expected.property.number);
            if !export.warnings.iter().any(|warning| warning.message().starts_with(&title)) {
                prop_assert_eq!(&found.verdict, &expected.verdict, "{}in\n{}", title, export.text);
                compared += 1;
            }
        }
        prop_assert!(found.warnings.iter().all(|one| one.code != WarningCode::LegacyBoolean));
        if !export.text.contains("last_mover") {
            prop_assert_eq!(found.reachable, expected.reachable);
        }
        Ok(compared)
    });
}

#[test]
fn the_ltl_export_is_valid_just_if_the_property_holds() {
    assert_compared(45, seeded(6, 30), programs(), |text| {
        let program = Model::from_skel(&text).unwrap();
        let mut compared = 0;
        for answer in check(&program).map_or(Vec::new(), |report| report.answers) {
            let mut options = ExportOptions::default();
            options.properties.push(answer.property.number.to_string());
            match program.export(Format::Ltl, &options) {
                Ok(export) => {
                    let valid =
                        synskel(&["valid", "-", "--threads", &threads().to_string()], &export.text);
                    let fails = answer.verdict == Verdict::Fails;
                    prop_assert_eq!(valid.code, i32::from(fails), "{}", answer.property.text);
                    compared += 1;
                }
                Err(_) => prop_assert_eq!(answer.property.kind(), synskel::PropertyKind::Ctl),
            }
        }
        Ok(compared)
    });
}
