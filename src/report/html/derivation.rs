//! The section for a synthesis from formulas: the outcome, the tableau and the model.

use maud::{Markup, html};

use super::check::text_warnings;
use super::graph::{self, Edge, Graph, Node};
use super::page::Section;
use super::synthesis::outcome;
use super::{decision, skeleton, source};
use crate::decide::{Figure, Survey};
use crate::diagnostic::Source;
use crate::report::derivation::{self, AND, MOST_STATES_SHOWN, NOT_SURVEYED, OR};
use crate::session::Model;
use crate::syntax::Dialect;
use crate::synth::{Derivation, Synthesis};

/// What became of `formulas`.
pub fn derivation(formulas: &Source, derivation: &Derivation) -> Section {
    let (summary, outcome) = outcome(&derivation.synthesis, None);
    let program = match &derivation.synthesis {
        Synthesis::Synthesized(found) => Model::from_skel(&found.program).ok(),
        _ => None,
    };
    let results = html! {
        (text_warnings(&derivation.warnings, formulas))
        (outcome)
        @if let Some(survey) = &derivation.survey {
            (tableau(survey))
        } @else if !matches!(derivation.synthesis, Synthesis::Unknown(_)) {
            p { "Note: " (NOT_SURVEYED) "." }
        }
        @if let Some(model) = &derivation.model {
            h2 { "Model" }
            div.card {
                @if model.states.len() <= MOST_STATES_SHOWN {
                    (decision::figure(model))
                } @else {
                    pre { (derivation::model(model)) }
                }
            }
        }
    };
    Section {
        title: formulas.name().into(),
        summary,
        results,
        figures: program.as_ref().map(skeleton::of_model).unwrap_or_default(),
        sources: source::listing("Formulas", formulas, Dialect::Formula),
    }
}

fn tableau(survey: &Survey) -> Markup {
    html! {
        h2 { "Tableau" }
        p { (derivation::size(survey)) }
        @if let Some(figure) = &survey.figure {
            div.card {
                figure.model {
                    figcaption {
                        b { "OR-nodes " (OR) " and AND-nodes " (AND) }
                        span.muted { ", with dashed arrows to and from those that are deleted" }
                    }
                    (graph::picture(&as_graph(figure)))
                }
            }
        }
        h2 { "Deletions" }
        div.card { pre { (derivation::deletions(survey)) } }
    }
}

/// The nodes go breadth first from the root, since the layout draws later ones further down.
fn as_graph(figure: &Figure) -> Graph {
    let node_at = |(letter, number): (char, usize)| match letter {
        OR => &figure.or_nodes[number],
        _ => &figure.and_nodes[number],
    };
    let mut graph = Graph { nodes: Vec::new(), edges: Vec::new(), has_members: false };
    let mut order = vec![(OR, 0)];
    while let Some(&(letter, number)) = order.get(graph.nodes.len()) {
        let (from, node) = (graph.nodes.len(), node_at((letter, number)));
        let fate = node.deleted_by.map(|rule| format!(" × {rule}")).unwrap_or_default();
        let name = format!("{letter}{number}{fate}");
        graph.nodes.push(Node { name, note: node.label.clone() });
        for (successor, process) in &node.successors {
            let successor = (if letter == OR { AND } else { OR }, *successor);
            let to = order.iter().position(|&known| known == successor).unwrap_or_else(|| {
                order.push(successor);
                order.len() - 1
            });
            let is_dashed = node.deleted_by.or(node_at(successor).deleted_by).is_some();
            let label = Vec::from_iter(process.clone());
            graph.edges.push(Edge { from, to, label, arc: None, is_dashed });
        }
    }
    graph
}
