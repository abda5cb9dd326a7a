//! The warnings for models in which "holds" may be empty: no start, dead ends, unfair states.

use std::collections::BTreeSet;

use crate::diagnostic::{Message, Span, WarningCode};
use crate::system::{System, Warning};

const NO_FAIR_PATH: &str = "no fair path exists, so every CTL and LTL property holds";

impl Warning {
    /// Whether it says that the model has no fair path at all.
    pub(crate) fn leaves_no_path(&self) -> bool {
        self.code == WarningCode::NoInitialState
            || [NO_FAIR_PATH, EVERY_RUN_ENDS].contains(&self.message())
    }
}

/// `is_everywhere` if no initial state starts a fair path.
pub fn unfair_state(system: &System, is_everywhere: bool) -> Warning {
    let text = if is_everywhere { NO_FAIR_PATH } else { "a reachable state starts no fair path" };
    let mut message = Message::new(None, text).help("CTL and LTL ignore such states");
    let responses = system.compassion.iter().map(|[_, response]| response);
    for condition in system.justice.iter().chain(responses).take(4) {
        message = message.note(condition.span, "a fair path meets this again and again");
    }
    Warning::new(WarningCode::UnfairStates, message)
}

/// What the warning of a dead end says where no run avoids them.
pub const EVERY_RUN_ENDS: &str =
    "every run ends in a state with no successor, so every CTL and LTL property holds emptily";

/// Points at the first few constraints that are no assignment, as only those can block a step.
pub fn dead_end(system: &System) -> Warning {
    let rules = system.transitions.iter().chain(&system.invariants);
    let spans: BTreeSet<Span> =
        rules.filter(|rule| rule.assigns.is_none()).map(|rule| rule.span).collect();
    let help =
        "CTL and LTL ignore every run that ends; a `TRANS` or an `INVAR` rules out each next step";
    let mut message =
        Message::new(spans.first().copied(), "a reachable state has no successor").help(help);
    for span in spans.into_iter().skip(1).take(3) {
        message = message.note(span, "each step obeys this too");
    }
    Warning::new(WarningCode::DeadEnd, message)
}

/// `blamed` are the conditions that contradict each other.
pub fn no_initial_state(blamed: Vec<Span>) -> Warning {
    let help = if blamed.len() > 1 {
        "these conditions contradict each other"
    } else {
        "no values of the variables' types meet this condition"
    };
    let text = "no state is initial, so every property holds";
    let mut message = Message::new(blamed.first().copied(), text).help(help);
    for span in blamed.into_iter().skip(1) {
        message = message.note(span, "together with this");
    }
    Warning::new(WarningCode::NoInitialState, message)
}
