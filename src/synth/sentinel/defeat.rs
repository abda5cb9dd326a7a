//! What sentinels for parts of a conflict show: a run that breaks it, and that each part is needed.

use super::game::Goals;
use super::search::{Search, Shape};
use super::template::Template;
use super::trial::Trial;
use crate::check::Verdict;
use crate::syntax::skel::Part;
use crate::syntax::synchronizer::Design;
use crate::synth::outcome::Defeat;
use crate::system::Property;
use crate::typed::sentinel::Layout;

/// A run of the most eager sentinel that has all of `conflict` but one property, or else of one
/// that has the most. `design` has enough clients for the conflict.
pub fn defeat(trial: &Trial, design: &Design, conflict: &[Property]) -> Option<Defeat> {
    let derived_from = restricted(design, conflict);
    let layout = Layout::new(trial.layout.source, &derived_from).ok()?;
    let mut search = Search::new(trial, &layout);
    if !conflict.is_empty() {
        search.keep_ranges();
    }
    let eager = search.template(&Shape::Orders(false)).ok()??;
    let mut found = Vec::new();
    for patient in search.patience() {
        found.extend(run(trial, &Template { patient, ..eager.clone() }, design, conflict));
        if found.last().is_some_and(|&(broken, _)| broken <= 1) {
            break;
        }
    }
    found.into_iter().min_by_key(|&(broken, _)| broken).map(|(_, defeat)| defeat)
}

/// How many of `conflict` the sentinel breaks, and a run for the last of those or to a fault.
fn run(
    trial: &Trial,
    template: &Template,
    design: &Design,
    conflict: &[Property],
) -> Option<(usize, Defeat)> {
    let mut written = trial.written(template, design).ok()?;
    // The user never sees this sentinel, so its place and its variables would mean nothing.
    let own = Vec::from_iter(written.solution.auxiliary.iter().map(|one| one.name.clone()));
    for variable in &mut written.system.vocabulary.variables {
        if own.contains(&variable.name) || variable.name == trial.layout.server_name() {
            variable.name.clear();
        }
    }
    let mut answers = match trial.check(&written, &Vec::from_iter(conflict), true) {
        Ok(report) => report.answers,
        Err(refusal) => {
            return Some((conflict.len() * 2, Defeat { property: None, trace: refusal.trace? }));
        }
    };
    answers.retain(|answer| answer.verdict == Verdict::Fails);
    let last = answers.pop()?;
    let property = conflict.iter().find(|one| one.number == last.property.number)?.clone();
    Some((answers.len() + 1, Defeat { property: Some(property), trace: last.trace? }))
}

/// Whether a sentinel is found, for all the clients, without any one property of `conflict`.
pub fn is_each_needed(trial: &Trial, conflict: &[Property]) -> bool {
    let has_sentinel = |required: Vec<Property>| {
        let derived_from = restricted(trial.layout.design, &required);
        let layout = Layout::new(trial.layout.source, &derived_from).ok()?;
        let trial = Trial { required, ..trial.clone() };
        let mut search = Search::new(&trial, &layout);
        let shapes = search.derived_shapes().into_iter().chain([Shape::Game(Goals::Safety)]);
        search.among(shapes).ok()?
    };
    // A server that services nothing reaches no fault, so a single property is needed.
    conflict.len() <= 1
        || (0..conflict.len()).all(|dropped| {
            has_sentinel([&conflict[..dropped], &conflict[dropped + 1..]].concat()).is_some()
        })
}

/// `design` with no properties but these.
fn restricted(design: &Design, properties: &[Property]) -> Design {
    let mut design = design.clone();
    let synchronizer = &mut design.synchronizer;
    let is_kept = |name: &str| properties.iter().any(|property| property.label() == name);
    synchronizer.statements.retain(|statement| is_kept(&statement.name.text));
    if !is_kept(crate::typed::EXCLUSIVE_ACCESS) {
        synchronizer.classes.iter_mut().for_each(|class| class.access = None);
    }
    design.surroundings.parts.retain(|part| !matches!(part, Part::Specification(_)));
    design
}
