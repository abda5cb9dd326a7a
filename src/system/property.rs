//! What a model states about itself, and how properties are named.

use std::sync::Arc;

use super::{EvaluationPoint, Outline, RuntimeCheck, Wire};
use crate::diagnostic::Span;
use crate::system::logic::{Formula, Formulas};

/// The notation of a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PropertyKind {
    /// `CTLSPEC` or `SPEC`.
    Ctl,
    /// `LTLSPEC`.
    Ltl,
    /// `INVARSPEC`.
    Invariant,
    /// `COMPUTE`.
    Compute,
    /// `PSLSPEC`.
    Psl,
}

/// Something that a model states about itself.
#[derive(Clone, Debug)]
pub struct Property {
    /// Its place in the model's list, from 1.
    pub number: usize,
    /// The name after `NAME`.
    pub name: Option<String>,
    /// The dotted path of the instance that states it; empty for `main`.
    pub instance: String,
    /// The formula, tidily printed.
    pub text: String,
    pub(crate) origin: Origin,
    pub(crate) question: Question,
    pub(crate) runtime_checks: Vec<RuntimeCheck>,
    /// Where the question is a formula that the user wrote.
    pub(crate) outline: Option<Arc<Outline>>,
    /// The variables and definitions that its text names.
    pub(crate) mentions: Vec<String>,
    /// It is a `PSLSPEC`, whatever logic its question is in.
    pub(crate) is_psl: bool,
}

/// Where a property comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The text states it there.
    Stated(Span),
    /// It is what `READS` and `WRITES` stand for, of which one is there.
    ExclusiveAccess(Span),
    /// Every program has it: only final states have no enabled arc.
    DeadlockFreedom,
    /// It is a question of synskel's own.
    Internal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Question {
    Ctl(Formula),
    Ltl(Formula),
    /// It holds in every reachable state, or on every step from one.
    Invariant(Wire, EvaluationPoint),
    LeastDelay(Formula, Formula),
    MostDelay(Formula, Formula),
    /// A part of PSL that no engine decides, and why.
    Unsupported(&'static str),
}

impl Property {
    /// A property that no text states.
    pub(crate) fn implicit(number: usize, question: Question) -> Property {
        let (instance, text, runtime_checks, mentions) = Default::default();
        let origin = Origin::Internal;
        Property {
            number,
            origin,
            name: None,
            instance,
            text,
            question,
            runtime_checks,
            outline: None,
            mentions,
            is_psl: false,
        }
    }

    /// Where the text states it, or the clause that it comes from.
    pub(crate) fn span(&self) -> Option<Span> {
        match self.origin {
            Origin::Stated(span) | Origin::ExclusiveAccess(span) => Some(span),
            Origin::DeadlockFreedom | Origin::Internal => None,
        }
    }

    pub(crate) fn is_stated(&self) -> bool {
        matches!(self.origin, Origin::Stated(_))
    }

    /// Its name, or without one its number.
    pub(crate) fn label(&self) -> String {
        self.name.clone().unwrap_or_else(|| self.number.to_string())
    }

    pub(crate) fn is_called(&self, wanted: &str) -> bool {
        let in_instance =
            wanted.strip_prefix(&self.instance).and_then(|rest| rest.strip_prefix('.'));
        self.name.as_deref().is_some_and(|name| name == wanted || Some(name) == in_instance)
    }

    /// As a message calls it.
    pub(crate) fn title(&self) -> String {
        let name = self.name.as_ref();
        name.map_or_else(|| format!("property {}", self.number), |name| format!("`{name}`"))
    }

    /// Its notation.
    pub fn kind(&self) -> PropertyKind {
        match self.question {
            _ if self.is_psl => PropertyKind::Psl,
            Question::Ctl(_) => PropertyKind::Ctl,
            Question::Ltl(_) => PropertyKind::Ltl,
            Question::Invariant(..) => PropertyKind::Invariant,
            Question::LeastDelay(..) | Question::MostDelay(..) => PropertyKind::Compute,
            Question::Unsupported(_) => PropertyKind::Psl,
        }
    }
}

impl Question {
    /// Its formulas with path quantifiers.
    pub fn branching_formulas(self) -> Vec<Formula> {
        match self {
            Question::Ctl(formula) => vec![formula],
            Question::LeastDelay(from, to) | Question::MostDelay(from, to) => vec![from, to],
            _ => Vec::new(),
        }
    }

    /// Whether a path quantifier in it is over a linear formula.
    pub fn has_path_formula(self, formulas: &Formulas<Wire>) -> bool {
        self.branching_formulas().into_iter().any(|formula| formulas.has_path_formula(formula))
    }

    /// The wires that it asks about.
    pub fn propositions(self, formulas: &Formulas<Wire>) -> Vec<Wire> {
        match self {
            Question::Ctl(formula) | Question::Ltl(formula) => formulas.propositions([formula]),
            Question::Invariant(holds, _) => vec![holds],
            Question::LeastDelay(from, to) | Question::MostDelay(from, to) => {
                formulas.propositions([from, to])
            }
            Question::Unsupported(_) => Vec::new(),
        }
    }
}
