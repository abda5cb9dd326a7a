//! The options that every command takes.

use std::io;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::errors::show_error;
use super::exit::Exit;
use super::files::{PRINTING, lock, note_input, print_json, read, write_file};
use super::partial::PartialResults;
use super::progress;
use crate::budget::{Phase, Watch};
use crate::report::json::{Document, MessageObject, Statistics};
use crate::report::statistics;
use crate::{Limits, Model, Preprocessor, ReadOptions, Source};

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
    /// That of the command, for every text that it reads.
    #[arg(skip)]
    dialect: OnceLock<Dialect>,
}

/// The options of the commands that read SMV.
#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Reading SMV")]
pub struct Dialect {
    /// Start at this module instead of main; give its parameters as in 'ring(4)'
    #[arg(long, value_name = "MODULE")]
    top: Option<String>,
    /// Run the file through this program first
    #[arg(long, value_enum, value_name = "PROGRAM")]
    preprocess: Option<Program>,
    /// Read nuXmv's `integer` as this range
    #[arg(long, value_name = "LOW..HIGH", value_parser = range, allow_hyphen_values = true)]
    integers: Option<RangeInclusive<i64>>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Program {
    Cpp,
    M4,
}

fn range(text: &str) -> Result<RangeInclusive<i64>> {
    let bound = |text: &str| text.trim().parse().ok();
    let range = text.split_once("..").and_then(|(low, high)| Some(bound(low)?..=bound(high)?));
    let range = range.filter(|range| !range.is_empty());
    range.context("expected two integers of up to 64 bits, the lower first, such as -128..127")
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

    /// Lets every model from now on be read in that dialect.
    pub fn adopt(&self, dialect: &Dialect) {
        self.dialect.get_or_init(|| dialect.clone());
    }

    pub fn parse(&self, source: &Source) -> Result<Model> {
        let Dialect { top, preprocess, integers } = self.dialect.get().cloned().unwrap_or_default();
        let preprocessor = preprocess.map(|program| match program {
            Program::Cpp => Preprocessor::Cpp,
            Program::M4 => Preprocessor::M4,
        });
        let (constants, limits) = (self.constants.clone(), self.limits());
        let options = ReadOptions { top, preprocessor, integers, constants, limits };
        let model = self
            .watched(|| self.watch.during(Phase::Reading, || Model::parse_as(source, &options)))?;
        let included = model.source().made_from().iter().skip(1);
        included.for_each(|file| note_input(Path::new(file.name())));
        Ok(model)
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
