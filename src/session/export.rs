//! The export of a model, with the verdicts that it states and the one that it may rely on.

use std::time::Duration;

use super::model::within;
use super::{Error, Model};
use crate::budget::{Budget, Limits};
use crate::check::{Answer, CheckOptions, Verdict};
use crate::diagnostic::{Diagnostic, ErrorKind, Message, WarningCode};
use crate::export::{self, Export, ExportOptions, Format, Selection};
use crate::system::{EvaluationPoint, Property, Question, System, Warning, Wire};
use crate::typed::{EXCLUSIVE_ACCESS, Notation};

/// How long an export looks for faults, and then for verdicts, unless it is told otherwise.
const EXPORT_SEARCH: Duration = Duration::from_secs(10);

/// How long an export for another checker looks for verdicts at most.
const BRIEF_SEARCH: Duration = Duration::from_secs(2);

const MORE_TIME: &str = "`--timeout` gives it longer";

impl Model {
    /// Writes a `.skel` program in another language, with the same verdicts or else a warning.
    /// A fault that some run reaches is an error, as in [`Model::check`]. A property that fails is
    /// a warning. But a Rust module hands out the protected data on the strength of the built-in
    /// `exclusive_access`, so it is refused with [`ErrorKind::NotProved`] unless that is proved.
    ///
    /// ```
    /// use synskel::{ExportOptions, Format, Model};
    ///
    /// let program = Model::from_skel("PROCESS Lamp STATES off, on; off -> on; END")?;
    /// let export = program.export(Format::Smv, &ExportOptions::default())?;
    /// assert!(export.text.contains("Lamp_state : {off, on};"));
    /// # Ok::<(), synskel::Error>(())
    /// ```
    pub fn export(&self, format: Format, options: &ExportOptions) -> Result<Export, Error> {
        self.export_with_verdicts(format, options).map(|(export, _)| export)
    }

    /// Like [`Model::export`], with what is known of the properties that were kept.
    pub(super) fn export_with_verdicts(
        &self,
        format: Format,
        options: &ExportOptions,
    ) -> Result<(Export, Vec<Answer>), Error> {
        // A picture gives no verdicts, so it may show a specification or a faulty program.
        let is_picture = format == Format::Dot;
        if !is_picture {
            self.require_complete()?;
        }
        let in_source = |diagnostic| Error::new(diagnostic, self.source());
        let relied_on = self.exclusive_access().filter(|_| format == Format::Rust);
        let selection = self.selection(options, relied_on).map_err(in_source)?;
        let budget = Budget::new(&options.limits);
        let written =
            || export::export(&self.system, &self.notation, format, &selection, options, &budget);
        let mut export = within(&budget, written).map_err(in_source)?;
        // An and-inverter graph has an output for faults, so it is right whether or not there are any.
        if is_picture || format == Format::Aiger {
            return Ok((export, Vec::new()));
        }
        let answers = self.record_verdicts(&mut export, format, &selection.properties, &budget)?;
        relied_on.map_or(Ok(()), |one| require_exclusion(one, &answers)).map_err(in_source)?;
        Warning::locate(&mut export.warnings, self.source());
        Ok((export, answers))
    }

    /// The built-in property of that name, and never one that the user has called so.
    fn exclusive_access(&self) -> Option<&Property> {
        let named = self.properties().iter().find(|one| one.is_called(EXCLUSIVE_ACCESS));
        named.filter(|_| !self.notation.states_property(EXCLUSIVE_ACCESS))
    }

    /// The properties that `options` ask for, and the one that the export relies on.
    fn selection(
        &self,
        options: &ExportOptions,
        relied_on: Option<&Property>,
    ) -> Result<Selection<'_>, Diagnostic> {
        let (mut wanted, is_explicit) =
            (options.properties.clone(), !options.properties.is_empty());
        wanted.extend(relied_on.filter(|_| is_explicit).map(|one| one.number.to_string()));
        Ok(Selection { properties: self.system.select(&wanted)?, is_explicit })
    }

    /// Decides `properties`, and has `export` tell the answers.
    fn record_verdicts(
        &self,
        export: &mut Export,
        format: Format,
        properties: &[&Property],
        budget: &Budget,
    ) -> Result<Vec<Answer>, Error> {
        if self.rule_out_faults(properties, budget.remainder())? {
            let answers = self.verdicts_for(format, properties, budget.remainder())?;
            export.record(format, &answers);
            return Ok(answers);
        }
        let unknown = Verdict::Unknown("no verdict stands until faults are ruled out".into());
        let answers =
            Vec::from_iter(properties.iter().map(|one| Answer::new(one, unknown.clone())));
        export.record(format, &answers);
        let text =
            "the search for faults was given up; the export is right only if no run reaches one";
        export.text.insert_str(0, &format!("{} WARNING: {text}.\n", format.comment()));
        let message = Message::new(None, text).help(MORE_TIME);
        export.warnings.push(Warning::new(WarningCode::FaultsNotRuledOut, message));
        Ok(answers)
    }

    /// What `check` says of these properties in the time that an export has for it.
    fn verdicts_for(
        &self,
        format: Format,
        properties: &[&Property],
        mut limits: Limits,
    ) -> Result<Vec<Answer>, Error> {
        let given = limits.timeout.unwrap_or(EXPORT_SEARCH);
        let allowed = if format.is_implementation() { given } else { given.min(BRIEF_SEARCH) };
        limits.timeout = Some(allowed);
        let properties = properties.iter().map(|one| one.number.to_string()).collect();
        let options =
            CheckOptions { limits, properties, no_traces: true, ..CheckOptions::default() };
        Ok(self.check(&options)?.answers)
    }

    /// Whether the search for faults, in the model and in these properties, came to its end.
    fn rule_out_faults(&self, stated: &[&Property], mut limits: Limits) -> Result<bool, Error> {
        // No verdict stands until faults are ruled out, so one on `TRUE` tells.
        let trivial = |&property: &&Property| Property {
            question: Question::Invariant(Wire::TRUE, EvaluationPoint::State),
            outline: None,
            ..property.clone()
        };
        let properties = match &self.notation {
            // Counting lowers the properties anew, so it is asked for `deadlock_free` instead.
            Notation::Monitor(monitor, _) if !monitor.is_closed() => {
                self.properties().last().cloned().into_iter().collect()
            }
            Notation::Synchronizer(..) => self.properties().last().cloned().into_iter().collect(),
            _ => stated.iter().map(trivial).collect(),
        };
        let probe = System { properties, ..self.system.clone() };
        limits.timeout.get_or_insert(EXPORT_SEARCH);
        Ok(self
            .check_system(&probe, None, &CheckOptions::default(), &Budget::new(&limits))?
            .is_complete())
    }
}

/// Fails unless `answers` say that `exclusion` holds.
fn require_exclusion(exclusion: &Property, answers: &[Answer]) -> Result<(), Diagnostic> {
    let answer = answers.iter().find(|answer| answer.property.number == exclusion.number);
    let (finding, help) = match answer.map(|answer| &answer.verdict) {
        Some(Verdict::Holds) => return Ok(()),
        Some(Verdict::Fails) => ("fails".into(), "`synskel check` shows how it fails"),
        Some(Verdict::Unknown(reason)) => (format!("is undecided ({reason})"), MORE_TIME),
        _ => ("is undecided".into(), MORE_TIME),
    };
    let text = format!("`{EXCLUSIVE_ACCESS}` {finding}, so no Rust module may hand out the data");
    Err(ErrorKind::NotProved.at(exclusion.span(), text).help(help))
}
