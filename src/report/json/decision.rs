//! The verdict on formulas, with its model or its core.

use serde::{Serialize, Serializer};

use super::delegate::serialize_as;
use crate::decide::{Core, CoreMember, Decision, Judgement, Structure, Transition, Witness};
use crate::engine::audit::Audit;
use crate::report::decision::reason;
use crate::system::Trace;

#[derive(Serialize)]
pub struct DecisionFields {
    verdict: Judgement,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    audit: Option<Audit>,
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<Witness>,
    #[serde(flatten)]
    core: Option<Core>,
}

impl From<&Decision> for DecisionFields {
    fn from(decision: &Decision) -> Self {
        DecisionFields {
            verdict: decision.verdict.clone(),
            reason: reason(decision).map(String::from),
            audit: decision.audit.clone(),
            model: decision.model.clone(),
            core: decision.core.clone(),
        }
    }
}

serialize_as!(Judgement, |verdict| verdict.to_string());

#[derive(Serialize)]
struct CoreFields<'a> {
    core: &'a [CoreMember],
    minimal: bool,
}

serialize_as!(Core, |core| CoreFields { core: &core.members, minimal: core.is_minimal });
serialize_as!(CoreMember, |member| member.name.as_ref().unwrap_or(&member.text));

#[derive(Serialize)]
#[serde(untagged)]
enum WitnessObject<'a> {
    Lasso(&'a Trace),
    Structure(&'a Structure),
}

serialize_as!(Witness, |witness| match witness {
    Witness::Lasso(lasso) => WitnessObject::Lasso(lasso),
    Witness::Structure(structure) => WitnessObject::Structure(structure),
});

#[derive(Serialize)]
struct StructureObject<'a> {
    vars: &'a [String],
    states: Vec<Labelling<'a>>,
    initial: usize,
    transitions: &'a [Transition],
}

/// The propositions, and their values in one state.
struct Labelling<'a>(&'a [String], &'a [bool]);

impl Serialize for Labelling<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().zip(self.1))
    }
}

serialize_as!(Structure, |graph| StructureObject {
    vars: &graph.propositions,
    states: graph.states.iter().map(|values| Labelling(&graph.propositions, values)).collect(),
    initial: 0,
    transitions: &graph.transitions,
});

#[derive(Serialize)]
struct TransitionObject<'a> {
    from: usize,
    to: usize,
    process: &'a Option<String>,
}

serialize_as!(Transition, |one| TransitionObject {
    from: one.from,
    to: one.to,
    process: &one.process
});
