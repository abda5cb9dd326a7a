//! The warnings of a check, in terms of the monitor and not of the program that stands for it.

use crate::check::coverage::Target;
use crate::diagnostic::{Message, Span, WarningCode};
use crate::syntax::monitor::{Conditional, Monitor};
use crate::system::{System, Warning};

/// What holds of the counts holds of the monitor, so these warnings carry over.
const SOUND_WARNINGS: [WarningCode; 4] = [
    WarningCode::NoInitialState,
    WarningCode::Vacuous,
    WarningCode::DeadArc,
    WarningCode::Unexplored,
];

/// Adds to `known` those of the warnings about counts that are new, and true of the monitor.
pub fn add_sound(known: &mut Vec<Warning>, of_counts: Vec<Warning>) {
    for warning in of_counts.into_iter().filter(|one| SOUND_WARNINGS.contains(&one.code)) {
        if known.iter().all(|other| other.message != warning.message) {
            known.push(warning);
        }
    }
}

/// Each conditional should apply in some run, and each action find a waiter. `system` is that of
/// one of the monitor's programs, whose arcs start where those are written.
pub fn targets(monitor: &Monitor, system: &System) -> Vec<Target> {
    let Some(skeleton) = &system.skeleton else { return Vec::new() };
    let target = |span: Span, text: &str, after: Option<usize>| {
        let arrows = skeleton.arrows.iter();
        let own = arrows.filter(|one| skeleton.process_of(one.member).arcs[one.arc].source == span);
        Target {
            ways: own.map(|arrow| vec![arrow.enabled]).collect(),
            after: Vec::from_iter(after),
            ..Target::new(WarningCode::DeadArc, Message::new(span, text))
        }
    };
    let mut functions = Vec::from_iter(&monitor.functions);
    functions.dedup_by_key(|function| &function.name);
    let mut targets = Vec::new();
    for conditional in functions.iter().flat_map(|function| &function.conditionals) {
        if is_mere_default(conditional) {
            continue;
        }
        let own = Some(targets.len());
        targets.push(target(conditional.span, "this conditional never applies", None));
        let actions = conditional.actions();
        targets.extend(
            actions.map(|one| target(one.set.span, "this action never finds a waiter", own)),
        );
    }
    targets
}

/// A function must cover every state, so it may need a `* -> *;` that never applies.
fn is_mere_default(conditional: &Conditional) -> bool {
    let Conditional { sources, guard, assignments, waits_in, priorities, .. } = conditional;
    sources.is_empty()
        && guard.is_none()
        && assignments.is_empty()
        && waits_in.is_none()
        && priorities.is_empty()
}

/// False for a warning of vacuity in a part that the user did not write.
pub fn is_about_monitor(warning: &Warning) -> bool {
    warning.code != WarningCode::Vacuous || warning.message.span != Some(Span::default())
}
