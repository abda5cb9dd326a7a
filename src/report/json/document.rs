//! The one object that a command prints, which is also what a whole result serializes to.

use std::path::Path;

use serde::Serialize;

use super::answer::ReportFields;
use super::decision::DecisionFields;
use super::delegate::serialize_as;
use super::files::FileResult;
use super::message::{MessageObject, WarningObject};
use super::simulation::SimulationFields;
use super::statistics::Statistics;
use super::synthesis::SynthesisFields;
use crate::check::Report;
use crate::check::simulate::Simulation;
use crate::decide::Decision;
use crate::diagnostic::ErrorKind;
use crate::export::Export;
use crate::report::derivation::phases;
use crate::session::Error;
use crate::synth::{Derivation, Phase, Synthesis};
use crate::system::{Property, Warning};

const SCHEMA: u32 = 1;

#[derive(Serialize)]
pub struct Document {
    schema: u32,
    #[serde(flatten)]
    body: Body,
    /// Always there, so that a script need not test for it.
    pub warnings: Vec<WarningObject>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stats: Option<Statistics>,
    /// An error that came beside the result.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<MessageObject>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Body {
    List {
        properties: Vec<Property>,
    },
    Report(ReportFields),
    Files {
        files: Vec<FileResult>,
    },
    Decision(DecisionFields),
    Synthesis(SynthesisFields),
    Derivation {
        #[serde(flatten)]
        synthesis: SynthesisFields,
        #[serde(skip_serializing_if = "Option::is_none")]
        phases: Option<Vec<Phase>>,
    },
    Export {
        text: String,
    },
    Formatting {
        changed: Vec<String>,
    },
    Simulation(SimulationFields),
    Undecided {
        verdict: &'static str,
        reason: String,
    },
    Errors {
        error: MessageObject,
        errors: Vec<MessageObject>,
    },
}

impl Document {
    /// The files whose layout was not the standard one.
    pub fn formatting(changed: Vec<String>) -> Self {
        Document::new(Body::Formatting { changed }, &[])
    }

    fn new(body: Body, warnings: &[Warning]) -> Self {
        let warnings = warnings.iter().map(WarningObject::from).collect();
        Document { schema: SCHEMA, body, warnings, stats: None, error: None }
    }

    pub fn list(properties: &[&Property], warnings: &[Warning]) -> Self {
        let properties = properties.iter().copied().cloned().collect();
        Document::new(Body::List { properties }, warnings)
    }

    pub fn report(report: &Report) -> Self {
        Document::new(Body::Report(report.into()), &report.warnings)
    }

    /// That of `check` on several files. Its own warnings are those of all of them.
    pub fn files(files: Vec<FileResult>) -> Self {
        let warnings = files.iter().flat_map(|file| &file.warnings).cloned().collect();
        Document { warnings, ..Document::new(Body::Files { files }, &[]) }
    }

    pub fn decision(decision: &Decision) -> Self {
        Document::new(Body::Decision(decision.into()), &decision.warnings)
    }

    pub fn synthesis(synthesis: &Synthesis, warnings: &[Warning], with_phases: bool) -> Self {
        Document::new(Body::Synthesis(SynthesisFields::new(synthesis, with_phases)), warnings)
    }

    pub fn derivation(derivation: &Derivation, with_phases: bool) -> Self {
        let synthesis = SynthesisFields::new(&derivation.synthesis, false);
        let phases = with_phases.then(|| phases(derivation));
        Document::new(Body::Derivation { synthesis, phases }, &derivation.warnings)
    }

    pub fn export(export: &Export) -> Self {
        Document::new(Body::Export { text: export.text.clone() }, &export.warnings)
    }

    /// `end` tells why the run ended early.
    pub fn simulation(simulation: &Simulation, seed: u64, end: Option<String>) -> Self {
        let fields = SimulationFields::new(simulation, seed, end);
        Document::new(Body::Simulation(fields), &simulation.model().warnings)
    }

    /// That of a command that a limit has stopped before it had any result.
    pub fn undecided(reason: impl ToString) -> Self {
        Document::new(Body::Undecided { verdict: "unknown", reason: reason.to_string() }, &[])
    }

    pub fn refusal(error: MessageObject) -> Self {
        Document::new(Body::Errors { errors: vec![error.clone()], error }, &[])
    }

    pub fn error(error: &Error) -> Self {
        if error.kind() == ErrorKind::OverBudget {
            return Document::undecided(error);
        }
        let object = |one: &Error| {
            MessageObject::new(&one.diagnostic.message, Some(&one.source), one.trace())
        };
        let errors = error.all().map(|one| object(&one)).collect();
        Document::new(Body::Errors { error: object(error), errors }, &[])
    }

    /// Adds an error to a result. An error that it has already comes first, and stays.
    pub fn add_error(&mut self, error: MessageObject) {
        if !matches!(self.body, Body::Errors { .. }) {
            self.error.get_or_insert(error);
        }
    }

    /// As the entry of one of several files.
    pub fn of_file(&self, file: &Path, exit: u8) -> FileResult {
        FileResult::new(file, exit, self, &self.warnings)
    }
}

serialize_as!(Report, |report| Document::report(report));
serialize_as!(Decision, |decision| Document::decision(decision));
serialize_as!(Derivation, |derivation| Document::derivation(derivation, true));
serialize_as!(Export, |export| Document::export(export));
serialize_as!(Error, |error| Document::error(error));
serialize_as!(Synthesis, |synthesis| match synthesis {
    Synthesis::Synthesized(found) => {
        Document::synthesis(synthesis, &found.warnings, !found.phases.is_empty())
    }
    _ => Document::synthesis(synthesis, &[], false),
});
