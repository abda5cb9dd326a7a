//! What a command has decided so far: to show early, or if it is stopped from outside.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};

use super::exit::Exit;
use super::files::{lock, print_part, write_json};
use crate::budget::OverBudget;
use crate::report::json::{Document, FileResult};
use crate::report::text;
use crate::{Answer, Audit, CheckOptions, Model, Property, Report};

#[derive(Default)]
pub struct PartialResults(Mutex<State>);

#[derive(Default)]
struct State {
    /// Those of `check`, if it has several.
    files: Vec<PathBuf>,
    /// Of those that are finished.
    exits: Vec<Exit>,
    results: Vec<FileResult>,
    check: Option<Checking>,
    /// What a command that keeps no results says if it is stopped.
    last_words: &'static str,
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

impl PartialResults {
    /// Notes that `check` is done with one more of several files. With `--json` it has a document.
    pub fn finish_file(&self, file: &Path, exit: Exit, document: Option<&Document>) {
        let result = document.map(|document| document.of_file(file, exit as u8));
        let mut state = lock(&self.0);
        state.check = None;
        state.exits.push(exit);
        state.results.extend(result);
    }

    /// The document for the files that are finished.
    pub fn files_document(&self) -> Document {
        Document::files(lock(&self.0).results.clone())
    }

    pub fn end_with(&self, last_words: &'static str) {
        lock(&self.0).last_words = last_words;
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
    pub fn print_new_answers(&self) {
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
    pub fn final_output(&self, reason: OverBudget, as_json: bool) -> (Exit, Vec<u8>) {
        let State { files, mut exits, mut results, check, last_words } =
            std::mem::take(&mut *lock(&self.0));
        let (mut out, finished) = (Vec::from(last_words), exits.len());
        let mut unfinished = Vec::from_iter(check.map(|check| check.stop(reason, &mut out)));
        let undecided = || (Exit::Undecided, Document::undecided(reason));
        unfinished.resize_with(files.len().max(1) - finished, undecided);
        exits.extend(unfinished.iter().map(|&(exit, _)| exit));
        if as_json {
            let document = if files.len() > 1 {
                let rest = files[finished..].iter().zip(&unfinished);
                results.extend(rest.map(|(file, (exit, one))| one.of_file(file, *exit as u8)));
                Document::files(results)
            } else {
                unfinished.remove(0).1
            };
            out.clear();
            // Writing to memory does not fail.
            let _ = write_json(&mut out, &document);
        }
        (Exit::worst(&exits), out)
    }
}

impl Checking {
    /// Ends it with the verdicts that stand, of which `out` gets those that are not yet printed.
    fn stop(self, reason: OverBudget, out: &mut Vec<u8>) -> (Exit, Document) {
        let (shown, report) = (self.shown(), self.into_report(reason));
        // Writing to memory does not fail.
        let _ = text::report(out, &report, &shown);
        let exit = if report.has_failure() { Exit::No } else { Exit::Undecided };
        // The process is about to end, and freeing takes time.
        (exit, Document::report(&std::mem::ManuallyDrop::new(report)))
    }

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
