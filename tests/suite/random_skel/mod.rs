//! Random programs get the same verdicts as their own exports.

use proptest::collection::vec;
use proptest::prelude::*;
use synskel::{
    CheckOptions, Error, ErrorKind, ExportOptions, Format, Model, Report, Verdict, WarningCode,
};

use crate::support::{seeded, synskel};

const GRAMMAR: &str = include_str!("grammar.txt");
const DEEPEST: usize = 7;

/// Writes `symbol` out, with one of `choices` for each symbol on the way.
fn expand(symbol: &str, depth: usize, choices: &mut impl Iterator<Item = u8>) -> String {
    let rules = GRAMMAR.lines().map(|line| line.split_once(' ').unwrap_or((line, "")));
    let ways: Vec<_> = rules.filter(|(name, _)| *name == symbol).map(|(_, way)| way).collect();
    let choice = if depth < DEEPEST { choices.next().unwrap_or(0) } else { 0 };
    let mut pieces = ways[usize::from(choice) % ways.len()].split('$');
    let mut text = pieces.next().unwrap().to_string();
    for piece in pieces {
        let end = piece.find(|c: char| !c.is_ascii_lowercase() && c != '_').unwrap_or(piece.len());
        text += &(expand(&piece[..end], depth + 1, choices) + &piece[end..]);
    }
    text.replace('~', "\n")
}

fn programs() -> impl Strategy<Value = String> {
    vec(any::<u8>(), 200).prop_map(|choices| expand("program", 0, &mut choices.into_iter()))
}

fn check(model: &Model) -> Result<Report, Error> {
    let mut options = CheckOptions::default();
    (options.count, options.no_traces, options.limits.threads) = (true, true, Some(1));
    model.check(&options)
}

proptest! {
    #![proptest_config(seeded(5, 200))]

    #[test]
    fn the_smv_export_has_the_same_verdicts(text in programs()) {
        let program = Model::from_skel(&text).unwrap();
        let export = program.export(Format::Smv, &ExportOptions::default());
        let Ok(expected) = check(&program) else {
            prop_assert_eq!(export.unwrap_err().kind(), ErrorKind::Fault);
            return Ok(());
        };
        let export = export.unwrap();
        let found = check(&Model::from_smv(&export.text).unwrap()).unwrap();
        prop_assert_eq!(found.answers.len(), expected.answers.len());
        for (found, expected) in found.answers.iter().zip(&expected.answers) {
            let title = format!("property {} ", expected.property.number);
            if !export.warnings.iter().any(|warning| warning.message().starts_with(&title)) {
                prop_assert_eq!(&found.verdict, &expected.verdict, "{}in\n{}", title, export.text);
            }
        }
        prop_assert!(found.warnings.iter().all(|one| one.code != WarningCode::LegacyBoolean));
        if !export.text.contains("last_mover") {
            prop_assert_eq!(found.reachable, expected.reachable);
        }
    }
}

proptest! {
    #![proptest_config(seeded(6, 60))]

    #[test]
    fn the_ltl_export_is_valid_just_if_the_property_holds(text in programs()) {
        let program = Model::from_skel(&text).unwrap();
        for answer in check(&program).map_or(Vec::new(), |report| report.answers) {
            let mut options = ExportOptions::default();
            options.properties.push(answer.property.number.to_string());
            match program.export(Format::Ltl, &options) {
                Ok(export) => prop_assert_eq!(
                    synskel(&["valid", "-", "--threads", "1"], &export.text).code,
                    i32::from(answer.verdict == Verdict::Fails),
                    "{}", answer.property.text
                ),
                Err(_) => prop_assert_eq!(answer.property.kind(), synskel::PropertyKind::Ctl),
            }
        }
    }
}
