//! Warns of a class that a sentinel never services, as an order may force it to.

use super::trial::{Trial, Written};
use crate::check::sentinel::{check, read};
use crate::check::{CheckOptions, Verdict};
use crate::diagnostic::{Message, Source, WarningCode};
use crate::syntax::synchronizer::Design;
use crate::system::Warning;
use crate::typed::Notation;
use crate::typed::sentinel::Class;

/// A limit that stops the search leaves no warning.
pub fn unserved(trial: &Trial, written: &Written) -> Vec<Warning> {
    let mut classes = Vec::from_iter(&trial.layout.classes);
    for design in trial.smaller_designs().iter().chain([trial.layout.design]) {
        if !classes.is_empty() {
            classes = never_running(trial, written, design, &classes).unwrap_or_default();
        }
    }
    let warning = |class: &Class| {
        let text = format!("the sentinel never services `{}`", class.name);
        let help = "an order may forbid more than was meant; a generic name in it stands for every \
                    client, and the name of a class for any";
        let message = Message::new(class.declared.name.span, text).help(help);
        Warning::new(WarningCode::ArcNeverAllowed, message)
    };
    classes.into_iter().map(warning).collect()
}

/// Those of `classes` that never run with the clients of `design`.
fn never_running<'a>(
    trial: &Trial,
    Written { template, .. }: &Written,
    design: &Design,
    classes: &[&'a Class<'a>],
) -> Option<Vec<&'a Class<'a>>> {
    let title = |class: &Class| trial.layout.own_variable(class, "never_runs");
    let claim =
        |class: &&Class| format!("\nINVARSPEC NAME {} := !Exec({});", title(class), class.name);
    let program = trial.written(template, design).ok()?.solution.program;
    let text = program + &String::from_iter(classes.iter().map(claim));
    let (system, notation) = read(&Source::new("the synthesized sentinel", &text), &[]).ok()?;
    let Notation::Synchronizer(design, _) = notation else { return None };
    let properties = classes.iter().map(|class| title(class)).collect();
    let options = CheckOptions { properties, no_traces: true, ..CheckOptions::default() };
    let answers = check(&system, &design, &options, trial.budget).ok()?.answers;
    let never_runs = |class: &&Class| {
        answers
            .iter()
            .any(|one| one.verdict == Verdict::Holds && one.property.label() == title(class))
    };
    Some(classes.iter().copied().filter(never_runs).collect())
}
