//! The section for a question about formulas: the verdict, with its model or its core.

use std::collections::BTreeMap;

use maud::{Markup, html};

use super::check::text_warnings;
use super::graph::{self, Edge, Graph, Node};
use super::page::Section;
use super::phrases::{badge, counted, printed, prose};
use super::run::Setting;
use super::source;
use super::viewer::viewer;
use crate::decide::{Core, Decision, Judgement, Structure, Witness};
use crate::diagnostic::Source;
use crate::report::audit;
use crate::report::decision::{core_heading, reason};
use crate::syntax::Dialect;

/// The verdict on `texts`: the formulas, or the premises and the conclusion.
pub fn decision(decision: &Decision, texts: &[&Source]) -> Section {
    let verdict = &decision.verdict;
    let role = if *verdict == Judgement::Invalid { "Countermodel" } else { "Model" };
    let results = html! {
        (text_warnings(&decision.warnings, texts[0]))
        @if let Some(reason) = reason(decision) { p { (prose(reason)) } }
        (printed(|out| audit::text(out, decision.audit.as_ref())))
        @if let Some(witness) = &decision.model { h2 { (role) } (model(witness)) }
        @if let Some(found) = &decision.core { (core(verdict, found)) }
    };
    let lasso = decision.model.iter().filter(|model| matches!(model, Witness::Lasso(_)));
    let headings: &[&str] = if texts.len() > 1 { &["Premises", "Conclusion"] } else { &["Source"] };
    Section {
        title: Vec::from_iter(texts.iter().map(|text| text.name())).join(" implies "),
        summary: badge(&verdict.to_string(), verdict.is_yes()),
        results,
        figures: lasso.map(|lasso| figure(&lasso.to_structure())).collect(),
        sources: html! {
            @for (heading, text) in headings.iter().zip(texts) {
                (source::listing(heading, text, Dialect::Formula))
            }
        },
    }
}

fn model(witness: &Witness) -> Markup {
    html! {
        div.card {
            @match witness {
                Witness::Lasso(run) => (viewer(run, None, None, Setting::default())),
                Witness::Structure(structure) => {
                    (figure(structure))
                    details {
                        summary.entry { "As text" }
                        pre { (structure.to_string()) }
                    }
                }
            }
        }
    }
}

fn core(verdict: &Judgement, core: &Core) -> Markup {
    html! {
        h2 { (core_heading(verdict, core).trim_end_matches(':')) }
        @if !core.members.is_empty() {
            div.card {
                @for member in &core.members {
                    div.entry {
                        span.text {
                            @if let Some(name) = &member.name { b { (name) } " " }
                            code { (member.text) }
                        }
                    }
                }
            }
        }
    }
}

pub fn figure(structure: &Structure) -> Markup {
    let node = |state: usize| {
        let holding = Vec::from_iter(structure.true_in(state)).join(", ");
        Node { name: (state + 1).to_string(), note: holding }
    };
    // Steps that differ only in their process share an arrow.
    let mut movers = BTreeMap::<_, Vec<&str>>::new();
    for step in &structure.transitions {
        movers.entry((step.from, step.to)).or_default().extend(step.process.as_deref());
    }
    let edge = |((from, to), movers): (_, Vec<&str>)| {
        let label = (!movers.is_empty()).then(|| movers.join(", "));
        Edge { from, to, label: label.into_iter().collect(), ..Edge::default() }
    };
    let graph = Graph {
        nodes: (0..structure.states.len()).map(node).collect(),
        edges: movers.into_iter().map(edge).collect(),
        has_members: false,
    };
    html! {
        figure.model {
            figcaption {
                b { (counted(graph.nodes.len(), "state")) }
                span.muted { ", with what is true in each" }
            }
            (graph::picture(&graph))
        }
    }
}
