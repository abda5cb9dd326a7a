//! `synskel sat`, `synskel valid` and `synskel implies`

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::common::Common;
use super::exit::Exit;
use super::files::{print, read};
use super::outputs;
use super::page::Page;
use crate::report::json::{Document, MessageObject, WarningObject};
use crate::report::{decision, html, text};
use crate::{Decision, Error, FormulaNotation, FormulaOptions, Source};

#[derive(clap::Args)]
pub struct OneText {
    /// A file of formulas, or - for standard input
    #[arg(required_unless_present = "formula")]
    file: Option<PathBuf>,
    /// The formula itself, instead of a file
    #[arg(short, long, conflicts_with = "file")]
    formula: Option<String>,
    #[command(flatten)]
    flags: Flags,
}

#[derive(clap::Args)]
pub struct Implies {
    /// The premises: a file if there is one of that name, or else a formula
    #[arg(value_name = "A")]
    premises: String,
    /// The conclusion, likewise
    #[arg(value_name = "B")]
    conclusion: String,
    #[command(flatten)]
    flags: Flags,
}

#[derive(clap::Args)]
struct Flags {
    /// How to read the formulas
    #[arg(long, value_enum, default_value_t)]
    notation: Notation,
    /// Print the model as a Graphviz graph instead of text
    #[arg(long)]
    dot: bool,
    /// Give the verdict without a model or a core
    #[arg(long, conflicts_with = "dot")]
    no_evidence: bool,
    /// Derive the verdict again with a second, plain engine
    #[arg(long)]
    audit: bool,
    #[command(flatten)]
    page: Page,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Notation {
    /// As properties in SMV are read
    #[default]
    Smv,
    /// As Spot reads them: operators may be glued, as in GFp, and U groups to the right
    Spot,
}

impl OneText {
    pub fn run(
        self,
        command: &str,
        common: &Common,
        decide: fn(&Source, &FormulaOptions) -> Result<Decision, Error>,
    ) -> Result<Exit> {
        outputs::admit(self.file.as_slice(), [self.flags.page.output()])?;
        let source = match &self.file {
            Some(file) => read(file)?,
            None => Source::new("<formula>", self.formula.as_deref().unwrap_or_default()),
        };
        let options = self.flags.options(common)?;
        let found = common.watched(|| decide(&source, &options))?;
        self.flags.write_page(command, &found, &[&source], common);
        warn(&found, &source);
        self.flags.show(&found, &[], common)
    }
}

impl Implies {
    pub fn run(self, common: &Common) -> Result<Exit> {
        let operands = [&self.premises, &self.conclusion];
        outputs::admit(&operands, [self.flags.page.output()])?;
        let warnings = Vec::from_iter(operands.into_iter().filter_map(|it| missing_file(it)));
        for warning in &warnings {
            let _ = writeln!(anstream::stderr(), "warning: {warning}");
        }
        let premises = file_or_formula(&self.premises, "<A>")?;
        let conclusion = file_or_formula(&self.conclusion, "<B>")?;
        let options = self.flags.options(common)?;
        let found = common.watched(|| crate::implies(&premises, &conclusion, &options))?;
        self.flags.write_page("implies", &found, &[&premises, &conclusion], common);
        warn(&found, &premises);
        self.flags.show(&found, &warnings, common)
    }
}

fn warn(found: &Decision, source: &Source) {
    // A warning that cannot be shown must not cost the verdict.
    let _ = text::warnings(&mut anstream::stderr(), &found.warnings, source);
}

fn is_file(operand: &str) -> bool {
    let path = Path::new(operand);
    operand == "-" || path.exists() && !path.is_dir()
}

fn file_or_formula(operand: &str, name: &str) -> Result<Source> {
    if is_file(operand) { read(Path::new(operand)) } else { Ok(Source::new(name, operand)) }
}

/// The warning for a mistyped `mutex.ctl`, which is a perfectly good proposition.
fn missing_file(operand: &str) -> Option<String> {
    let is_in_path = |character: char| character.is_alphanumeric() || "._-/".contains(character);
    let is_like_path = Path::new(operand).extension().is_some() && operand.chars().all(is_in_path);
    (is_like_path && !is_file(operand))
        .then(|| format!("there is no file `{operand}`, so it is read as a formula"))
}

impl Flags {
    fn options(&self, common: &Common) -> Result<FormulaOptions> {
        if self.dot && common.json {
            bail!("`--dot` and `--json` cannot be used together");
        } else if let Some((name, _)) = common.constants.first() {
            bail!("`-D {name}`: only a `.skel` program has `CONST`s");
        }
        Ok(FormulaOptions {
            limits: common.limits(),
            no_evidence: self.no_evidence,
            audit: self.audit,
            notation: match self.notation {
                Notation::Smv => FormulaNotation::Smv,
                Notation::Spot => FormulaNotation::Spot,
            },
        })
    }

    fn write_page(&self, command: &str, found: &Decision, texts: &[&Source], common: &Common) {
        self.page.write(command, self.page.section(|| html::decision(found, texts)), common);
    }

    fn show(&self, found: &Decision, missing_files: &[String], common: &Common) -> Result<Exit> {
        if common.json {
            let mut document = Document::decision(found);
            let warning = |text| WarningObject::new("missing_file", MessageObject::plain(text));
            document.warnings.extend(missing_files.iter().cloned().map(warning));
            common.print_json(document)?;
        } else if self.dot {
            print(|out| decision::dot(out, found))?;
        } else {
            print(|out| decision::text(out, found))?;
        }
        Ok(match found.verdict.is_yes() {
            Some(true) => Exit::Yes,
            Some(false) => Exit::No,
            None => Exit::Undecided,
        })
    }
}
