//! The way from formulas to a program, as text: the tableau, its deletions and the model.

use crate::decide::{Figure, FigureNode, Rule, Structure, Survey};
use crate::synth::{Derivation, Phase, Synthesis};

/// A larger model is only counted.
pub const MOST_STATES_SHOWN: usize = 60;

pub const NOT_SURVEYED: &str = "the tableau is too large to count what each rule deletes";

/// The names of OR-nodes and of AND-nodes start with these, and end in their numbers.
pub const OR: char = 'G';
pub const AND: char = 'H';

/// All that came before the program.
pub fn phases(derivation: &Derivation) -> Vec<Phase> {
    let phase = |title: &str, text: String| Phase { title: title.into(), text };
    let mut phases = match &derivation.survey {
        Some(survey) => {
            vec![phase("the tableau", tableau(survey)), phase("the deletions", deletions(survey))]
        }
        None if matches!(derivation.synthesis, Synthesis::Unknown(_)) => Vec::new(),
        None => vec![phase("the tableau", format!("{NOT_SURVEYED}\n"))],
    };
    phases.extend(derivation.model.as_ref().map(|found| phase("the model", model(found))));
    let open_skeletons = derivation.open_skeletons.clone();
    phases.extend(open_skeletons.map(|text| phase("the skeletons, with open guards", text)));
    if let Synthesis::Synthesized(solution) = &derivation.synthesis {
        phases.extend(solution.phases.split_last().into_iter().flat_map(|(_, rest)| rest).cloned());
    }
    phases
}

pub fn size(survey: &Survey) -> String {
    let Survey { propositions, obligations, .. } = survey;
    let bits = propositions + obligations;
    format!("2^{bits} valuations (propositions: {propositions}, next-time formulas: {obligations})")
}

fn tableau(survey: &Survey) -> String {
    let Some(Figure { or_nodes, and_nodes }) = &survey.figure else {
        return format!("{}, too many nodes to list\n", size(survey));
    };
    format!(
        "{}\nOR-nodes, each with its alternatives:\n{}\
         AND-nodes, each with the successors that it needs:\n{}",
        size(survey),
        listing(or_nodes, OR, AND),
        listing(and_nodes, AND, OR)
    )
}

fn listing(nodes: &[FigureNode], own: char, other: char) -> String {
    let successor = |(number, process): &(usize, Option<String>)| match process {
        Some(process) => format!("{other}{number} by {process}"),
        None => format!("{other}{number}"),
    };
    let line = |(number, node): (usize, &FigureNode)| {
        let successors = Vec::from_iter(node.successors.iter().map(successor)).join(", ");
        let arrow = if successors.is_empty() { "" } else { " -> " };
        format!("  {own}{number} {{{}}}{arrow}{successors}\n", node.label)
    };
    nodes.iter().enumerate().map(line).collect()
}

pub fn deletions(survey: &Survey) -> String {
    let mut text = String::new();
    if let Some(figure) = &survey.figure {
        for rule in Rule::ALL {
            text += &format!("{rule} ({}): {}\n", rule.ground(), deleted_by(rule, figure));
        }
    }
    let counts = survey.deleted.iter().map(|(rule, count)| format!("{count} by {rule}"));
    let counts = Vec::from_iter(counts).join(", ");
    let root = if survey.has_root { "the root remains" } else { "the root is deleted" };
    format!("{text}valuations deleted: {counts}\nvaluations left: {}\n{root}\n", survey.remaining)
}

fn deleted_by(rule: Rule, figure: &Figure) -> String {
    let mut names = Vec::new();
    for (letter, nodes) in [(OR, &figure.or_nodes), (AND, &figure.and_nodes)] {
        let deleted = (0..nodes.len()).filter(|&number| nodes[number].deleted_by == Some(rule));
        names.extend(deleted.map(|number| format!("{letter}{number}")));
    }
    if names.is_empty() { "none".into() } else { names.join(", ") }
}

pub fn model(model: &Structure) -> String {
    if model.states.len() > MOST_STATES_SHOWN {
        return format!("{} states and {} steps\n", model.states.len(), model.transitions.len());
    }
    model.to_string()
}
