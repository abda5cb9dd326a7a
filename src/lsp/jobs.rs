//! The long commands: checking properties, and synthesis.

use std::sync::Arc;

use lsp_types::request::{ApplyWorkspaceEdit, CodeLensRefresh};
use lsp_types::{ApplyWorkspaceEditParams, MessageType, ProgressToken};

use super::actions::{is_at, summary};
use super::client::{Client, Refusal, Result};
use super::diagnostics::{plain, publish};
use super::document::{Document, lock};
use super::progress::watching;
use crate::budget::{Limits, Watch};
use crate::report::{synthesis, text};
use crate::typed::index::Stated;
use crate::{CheckOptions, Error, Model, Report, Session, SynthOptions, Synthesis};

/// One run of a command on one version of a document.
pub struct Job {
    pub client: Arc<Client>,
    pub document: Arc<Document>,
    pub limits: Limits,
    /// Interrupting it cancels the job.
    pub watch: Arc<Watch>,
    pub token: Option<ProgressToken>,
}

impl Job {
    /// Checks the property at that place in the text, or else all, and gives the report.
    pub fn check(&self, place: Option<usize>) -> Result<String> {
        let stated = &self.document.index()?.properties;
        let missing = || Refusal::Parameters("the text has no such property".into());
        let wanted = place.map(|place| stated.get(place).ok_or_else(missing)).transpose()?;
        let Some(report) = self.run("Checking", || self.report(wanted))? else {
            return Err(Refusal::Failed("this property is in a module without an instance".into()));
        };
        let mut findings = self.document.findings();
        findings.add_warnings(report.warnings.clone());
        findings.answers.extend(report.answers.iter().map(|it| (it.property.number, it.clone())));
        findings.has_all_answers |= place.is_none();
        drop(findings);
        publish(&self.document, &self.client);
        if self.client.refreshes_lenses {
            self.client.request::<CodeLensRefresh>(());
        }
        self.announce(&report);
        Ok(plain(|out| text::report(out, &report, &[])))
    }

    /// `None` if no property of the model is an instance of `stated`.
    fn report(&self, stated: Option<&Stated>) -> std::result::Result<Option<Report>, Error> {
        let mut kept = lock(&self.document.session);
        // It is put back only if no bug cuts the check short.
        let mut session = kept.take().map_or_else(|| self.model().map(Session::new), Ok)?;
        let all = session.model().properties().iter();
        let wanted = all.filter(|property| stated.is_some_and(|it| is_at(property, it)));
        let properties = Vec::from_iter(wanted.map(|property| property.number.to_string()));
        let is_stated = stated.is_none() || !properties.is_empty();
        let options = CheckOptions { limits: self.limits(), properties, ..CheckOptions::default() };
        let report = is_stated.then(|| session.check(&options)).transpose();
        *kept = Some(session);
        report
    }

    fn announce(&self, report: &Report) {
        let verdicts = summary(&report.answers).unwrap_or("the model states no property".into());
        let message = match &report.answers[..] {
            [only] => format!("{}: {verdicts}", text::describe(&only.property)),
            _ => verdicts,
        };
        let is_good = report.is_complete() && !report.has_failure();
        self.client.show(if is_good { MessageType::INFO } else { MessageType::WARNING }, message);
    }

    /// Has the editor replace the specification by the program, and gives the summary.
    pub fn synthesize(&self) -> Result<String> {
        let options = SynthOptions { limits: self.limits(), ..SynthOptions::default() };
        let outcome = self.run("Synthesizing", || self.model()?.synthesize(&options))?;
        let mut summary = plain(|out| synthesis::summary(out, &outcome, false));
        let Synthesis::Synthesized(solution) = &outcome else {
            self.client.show(MessageType::WARNING, summary.trim_end().into());
            return Ok(summary);
        };
        summary.extend(solution.warnings.iter().map(|it| format!("warning: {}\n", it.message())));
        let edit = self.document.edit(self.document.text.edits_to(&solution.program), &self.client);
        let label = Some("Synthesize".into());
        self.client.request::<ApplyWorkspaceEdit>(ApplyWorkspaceEditParams { label, edit });
        self.client.show(MessageType::INFO, summary.trim_end().into());
        Ok(summary)
    }

    fn limits(&self) -> Limits {
        Limits { watch: Some(self.watch.clone()), ..self.limits.clone() }
    }

    fn model(&self) -> std::result::Result<Model, Error> {
        Model::parse_within(&self.document.text.source, &[], &self.limits())
    }

    /// Shows the progress of `work`, and its error in the text. What is cancelled has no result.
    fn run<T>(
        &self,
        title: &str,
        work: impl FnOnce() -> std::result::Result<T, Error>,
    ) -> Result<T> {
        let result = watching(&self.client, self.token.as_ref(), (title, &self.watch), work);
        if self.document.is_outdated() {
            return Err(Refusal::Outdated);
        } else if self.watch.interrupted_at().is_some() {
            return Err(Refusal::Cancelled);
        }
        result.map_err(|error| {
            let refusal = Refusal::Failed(error.message().to_string());
            self.document.findings().fault = Some(error);
            publish(&self.document, &self.client);
            refusal
        })
    }
}
