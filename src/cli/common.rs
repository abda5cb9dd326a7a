//! The options that every command takes.

use std::io;
use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::errors::show_error;
use super::exit::Exit;
use super::files::{PRINTING, lock, print_json, read, write_file};
use super::partial::PartialResults;
use super::progress;
use crate::budget::{Phase, Watch};
use crate::report::json::{Document, MessageObject, Statistics};
use crate::report::statistics;
use crate::{Limits, Model, Source};

#[derive(clap::Args)]
#[command(next_help_heading = "Common options")]
pub struct Common {
    /// Print one JSON object instead of text
    #[arg(long, global = true)]
    pub json: bool,
    /// Replace the value of a CONST; may be given more than once
    #[arg(short = 'D', global = true, value_name = "NAME=VALUE", value_parser = constant)]
    pub constants: Vec<(String, String)>,
    /// Give up after this long, and keep what is decided
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Give up past this much memory, such as 500M or 8G [default: 3/4 of the machine's]
    #[arg(long, global = true, value_name = "SIZE", value_parser = size)]
    memory: Option<bytesize::ByteSize>,
    /// Cores to use; with 1, every run gives the same output [default: all]
    #[arg(long, global = true, value_name = "N", value_parser = cores)]
    threads: Option<usize>,
    /// Say where the time went
    #[arg(long, global = true)]
    stats: bool,
    #[arg(skip)]
    pub watch: Arc<Watch>,
    #[arg(skip)]
    pub partial: Arc<PartialResults>,
    /// The `error` of the first report that could not be written.
    #[arg(skip)]
    unwritten: OnceLock<MessageObject>,
    #[arg(skip = Instant::now())]
    started: Instant,
}

fn seconds(text: &str) -> Result<Duration> {
    let duration = text.parse().ok().and_then(|number| Duration::try_from_secs_f64(number).ok());
    duration.context("expected a number of seconds, such as 30 or 0.5")
}

/// A bare number would be bytes, which nobody means.
fn size(text: &str) -> Result<bytesize::ByteSize> {
    let size = text.parse().ok().filter(|_| text.contains(char::is_alphabetic));
    size.context("expected a size with its unit, such as 500M or 8G")
}

fn cores(text: &str) -> Result<usize> {
    text.parse().ok().filter(|&count| count > 0).context("expected a number of cores, at least 1")
}

fn constant(text: &str) -> Result<(String, String)> {
    let (name, value) = text.split_once('=').context("expected NAME=VALUE, such as N=4")?;
    Ok((name.trim().to_string(), value.to_string()))
}

impl Common {
    /// The model in a file, with the constants that were given.
    pub fn model(&self, path: &Path) -> Result<Model> {
        self.parse(&read(path)?)
    }

    pub fn parse(&self, source: &Source) -> Result<Model> {
        let constants: Vec<_> =
            self.constants.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect();
        Ok(self.watched(|| {
            self.watch
                .during(Phase::Reading, || Model::parse_within(source, &constants, &self.limits()))
        })?)
    }

    /// Runs `work`, and shows its progress if it is long.
    pub fn watched<T>(&self, work: impl FnOnce() -> T) -> T {
        *lock(&PRINTING) = false;
        progress::watching(&self.watch, || {}, work)
    }

    /// Prints the one object of `--json`.
    pub fn print_json(&self, mut document: Document) -> Result<()> {
        document.stats = self.stats.then(|| Statistics::new(&self.watch, self.started.elapsed()));
        if let Some(error) = self.unwritten.get() {
            document.add_error(error.clone());
        }
        print_json(&document)
    }

    /// A report that cannot be written after all, as on a full disk, must not cost the verdicts.
    pub fn write_report(&self, path: &Path, text: &str) {
        if let Err(error) = write_file(path, text) {
            show_error(&error, self.json);
            self.unwritten.get_or_init(|| MessageObject::plain(format!("{error:#}")));
        }
    }

    /// The exit code, which also tells of a report that could not be written.
    pub fn exit_after_reports(&self, exit: Exit) -> Exit {
        self.unwritten.get().map_or(exit, |_| Exit::worst(&[exit, Exit::WrongInput]))
    }

    pub fn print_statistics(&self) {
        if self.stats && !self.json {
            // Figures that cannot be shown must not cost the exit code.
            let _ = statistics::text(&mut io::stderr(), &self.watch, self.started.elapsed());
        }
    }

    /// The limits, less the time spent so far.
    pub fn limits(&self) -> Limits {
        Limits {
            canceller: None,
            timeout: self.timeout.map(|timeout| timeout.saturating_sub(self.started.elapsed())),
            memory: self.memory.map(|size| usize::try_from(size.as_u64()).unwrap_or(usize::MAX)),
            threads: self.threads,
            watch: Some(self.watch.clone()),
        }
    }
}
