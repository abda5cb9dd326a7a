//! The controls around a timeline, and the tree of reasons that points into its runs.

use maud::{Markup, html};

use super::run::{Setting, embedded};
use crate::check::{Branch, Explanation, Reason};
use crate::model::Trace;
use crate::report::reasons;

const KEYS: [(&str, &str); 5] =
    [("← →", "step"), ("Shift", "by ten"), ("Home End", "ends"), ("L", "loop"), ("/", "filter")];

/// The parts that `viewer.js` brings to life.
pub fn viewer(trace: &Trace, explanation: Option<&Explanation>, setting: Setting) -> Markup {
    let branches = explanation.map_or(&[][..], |explanation| &explanation.branches);
    html! {
        div.viewer {
            (embedded(trace, 0, setting))
            @for branch in branches { (embedded(&branch.trace, branch.first, setting)) }
            noscript { p { "The timeline needs JavaScript." } }
            @if !branches.is_empty() { (tabs(branches)) }
            (controls())
            div.timeline tabindex="0" role="group" aria-label="Timeline; arrow keys step" { div {} }
            p.status aria-live="polite" {}
            p.keys { @for (keys, effect) in KEYS { span { kbd { (keys) } " " (effect) } } }
            @if let Some(explanation) = explanation {
                ul.reasons { (tree(&explanation.reason, None)) }
            }
        }
    }
}

fn tabs(branches: &[Branch]) -> Markup {
    html! {
        div.tabs {
            button type="button" data-run="0" { "main run" }
            @for (number, branch) in (1..).zip(branches) {
                button type="button" data-run=(number) { (reasons::heading(number, branch)) }
            }
        }
    }
}

fn controls() -> Markup {
    html! {
        div.controls {
            button type="button" data-move="-1" aria-label="Previous state" { "←" }
            button type="button" data-move="1" aria-label="Next state" { "→" }
            input.slider type="range" min="1" aria-label="State";
            input.filter type="search" placeholder="Filter by name" aria-label="Filter by name";
            label { input.changing type="checkbox"; "changing" }
            label { input.read type="checkbox"; "* read by the property" }
        }
    }
}

fn tree(reason: &Reason, above: Option<&Reason>) -> Markup {
    html! {
        li {
            button.(if reason.holds { "good" } else { "bad" }) type="button"
                data-run=(reason.at.run) data-at=(reason.at.state) {
                code { (reason.text) } " " span { (reasons::verdict(reason, above)) }
            }
            @if !reason.parts.is_empty() {
                ul { @for part in &reason.parts { (tree(part, Some(reason))) } }
            }
        }
    }
}
