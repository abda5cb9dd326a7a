//! What a command has decided so far: to show early, or if it is stopped from outside.

use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};

use serde_json::{Value as Json, json};

use super::common::Exit;
use super::files::{lock, print_part, with_warnings, write_json};
use crate::budget::OverBudget;
use crate::report::{json, text};
use crate::{Answer, Audit, CheckOptions, Model, Property, Report, Source};

#[derive(Default)]
pub struct Standing(Mutex<State>);

#[derive(Default)]
struct State {
    /// Those of `check`, if it has several.
    files: Vec<PathBuf>,
    finished: Vec<(Exit, Json)>,
    check: Option<Checking>,
}

struct Checking {
    properties: Vec<Property>,
    counts: bool,
    audits: bool,
    answers: Receiver<Answer>,
    decided: Vec<Answer>,
    /// How many of those are printed.
    shown: usize,
}

/// The JSON of a command that a limit has stopped before it had anything to say.
pub fn undecided(reason: &str) -> Json {
    json::document([("verdict", "unknown".into()), ("reason", reason.into())])
}

/// The JSON of `check` on several files. Its own `warnings` are those of all of them.
pub fn of_files(files: &[PathBuf], results: impl IntoIterator<Item = (Exit, Json)>) -> Json {
    let entry = |(file, (exit, result)): (&PathBuf, (Exit, Json))| {
        let file = file.display().to_string();
        json!({ "file": file, "exit": exit as u8, "result": with_warnings(result) })
    };
    let entries = Vec::from_iter(files.iter().zip(results).map(entry));
    let warnings = entries.iter().flat_map(warnings_with_file).collect();
    json::document([("files", entries.into()), ("warnings", warnings)])
}

fn warnings_with_file(entry: &Json) -> impl Iterator<Item = Json> {
    let warnings = entry["result"]["warnings"].as_array().into_iter().flatten();
    warnings.map(|warning| json::extended(warning.clone(), [("file", entry["file"].clone())]))
}

impl Standing {
    /// Notes that `check` is done with one more of `files`.
    pub fn finish_file(&self, files: &[PathBuf], exit: Exit, document: &Json) {
        if files.len() > 1 {
            let mut state = lock(&self.0);
            state.check = None;
            state.finished.push((exit, document.clone()));
        }
    }

    pub fn expect_files(&self, files: &[PathBuf]) {
        lock(&self.0).files = files.to_vec();
    }

    /// Notes that a check begins, and gives where its answers are to be sent.
    pub fn begin_check(&self, model: &Model, options: &CheckOptions) -> Sender<Answer> {
        let selected = model.system.select(&options.properties).unwrap_or_default();
        let (properties, (listener, answers)) =
            (selected.into_iter().cloned().collect(), channel());
        let check = Checking {
            properties,
            counts: options.count,
            audits: options.audit,
            answers,
            decided: Vec::new(),
            shown: 0,
        };
        lock(&self.0).check = Some(check);
        listener
    }

    /// Prints the answers that have come since the last call.
    pub fn show_news(&self) {
        let news = lock(&self.0).check.as_mut().map_or_else(Vec::new, |check| {
            check.decided.extend(check.answers.try_iter());
            check.decided[std::mem::replace(&mut check.shown, check.decided.len())..].to_vec()
        });
        for answer in news {
            // The terminal that has gone will not want the rest either.
            let _ = print_part(|out| text::answer(out, &answer, text::VERDICT_WIDTH), false);
        }
    }

    /// The numbers of the properties whose answers are printed.
    pub fn shown(&self) -> Vec<usize> {
        lock(&self.0).check.as_ref().map_or_else(Vec::new, Checking::shown)
    }

    /// The exit code and the standard output of a command that ends now.
    pub fn last_words(&self, reason: OverBudget, as_json: bool) -> (Exit, Vec<u8>) {
        let State { files, mut finished, check } = std::mem::take(&mut *lock(&self.0));
        let (mut out, unknown) = (Vec::new(), (Exit::Undecided, undecided(&reason.to_string())));
        if let Some(check) = check {
            let (shown, report) = (check.shown(), check.into_report(reason));
            let exit = if report.has_failure() { Exit::No } else { Exit::Undecided };
            let document = as_json.then(|| json::report(&report, &Source::new("", "")));
            finished.push((exit, document.unwrap_or_default()));
            // Writing to memory does not fail.
            let _ = (!as_json).then(|| text::report(&mut out, &report, &shown));
            // The process is about to end, and freeing takes time.
            std::mem::forget(report);
        }
        finished.resize(files.len().max(1), unknown);
        let exit = Exit::worst(&Vec::from_iter(finished.iter().map(|&(exit, _)| exit)));
        if as_json {
            let document =
                if files.len() > 1 { of_files(&files, finished) } else { finished.remove(0).1 };
            let _ = write_json(&mut out, document);
        }
        (exit, out)
    }
}

impl Checking {
    fn shown(&self) -> Vec<usize> {
        self.decided[..self.shown].iter().map(|answer| answer.property.number).collect()
    }

    /// Without runs, which may be what took too long to print.
    fn into_report(self, reason: OverBudget) -> Report {
        let mut report = Report::undecided(&Vec::from_iter(&self.properties), self.counts, reason);
        for Answer { property, verdict, trace, .. } in
            self.decided.into_iter().chain(self.answers.try_iter())
        {
            let place = self.properties.binary_search_by_key(&property.number, |one| one.number);
            if let Ok(place) = place {
                let audit = self.audits.then(|| Audit::Unaudited(reason.to_string()));
                let remark = trace.map(|_| format!("{reason} before the run was shown"));
                report.answers[place] = Answer { remark, audit, ..Answer::new(&property, verdict) };
            }
        }
        report
    }
}
