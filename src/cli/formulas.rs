//! `synskel sat`, `synskel valid` and `synskel implies`

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::common::{Common, Exit, print, read};
use super::page::Page;
use crate::report::{decision, html, text};
use crate::{Decision, Error, FormulaOptions, Source};

#[derive(clap::Args)]
pub struct OneText {
    /// A file of formulas, or - for standard input
    #[arg(required_unless_present = "formula")]
    file: Option<PathBuf>,
    /// The formula itself, instead of a file
    #[arg(short, long, conflicts_with = "file")]
    formula: Option<String>,
    #[command(flatten)]
    evidence: Evidence,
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
    evidence: Evidence,
}

#[derive(clap::Args)]
struct Evidence {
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

impl OneText {
    pub fn run(
        self,
        command: &str,
        common: &Common,
        decide: fn(&Source, &FormulaOptions) -> Result<Decision, Error>,
    ) -> Result<Exit> {
        self.evidence.page.keep_apart(&self.file, None)?;
        let source = match &self.file {
            Some(file) => read(file)?,
            None => Source::new("<formula>", self.formula.as_deref().unwrap_or_default()),
        };
        let options = self.evidence.options(common)?;
        let found = common.watched(|| decide(&source, &options))?;
        self.evidence.write_page(command, &found, &[&source])?;
        self.evidence.show(&found, common)
    }
}

impl Implies {
    pub fn run(self, common: &Common) -> Result<Exit> {
        self.evidence.page.keep_apart([&self.premises, &self.conclusion], None)?;
        let premises = file_or_formula(&self.premises, "<A>")?;
        let conclusion = file_or_formula(&self.conclusion, "<B>")?;
        let options = self.evidence.options(common)?;
        let found = common.watched(|| crate::implies(&premises, &conclusion, &options))?;
        self.evidence.write_page("implies", &found, &[&premises, &conclusion])?;
        self.evidence.show(&found, common)
    }
}

fn file_or_formula(argument: &str, name: &str) -> Result<Source> {
    let path = Path::new(argument);
    if argument == "-" || path.exists() && !path.is_dir() {
        return read(path);
    }
    // A mistyped `mutex.ctl` is a perfectly good proposition.
    let is_in_path = |character: char| character.is_alphanumeric() || "._-/".contains(character);
    if path.extension().is_some() && argument.chars().all(is_in_path) {
        let warning = format!("there is no file `{argument}`, so it is read as a formula");
        let _ = writeln!(anstream::stderr(), "warning: {warning}");
    }
    Ok(Source::new(name, argument))
}

impl Evidence {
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
        })
    }

    fn write_page(&self, command: &str, found: &Decision, texts: &[&Source]) -> Result<()> {
        self.page.write(command, self.page.section(|| html::decision(found, texts)))
    }

    fn show(&self, found: &Decision, common: &Common) -> Result<Exit> {
        for (warning, source) in &found.warnings {
            // A warning that cannot be shown must not cost the verdict.
            let _ = text::warnings(&mut anstream::stderr(), std::slice::from_ref(warning), source);
        }
        if common.json {
            common.print_json(decision::json(found))?;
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
