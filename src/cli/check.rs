//! `synskel check`

use std::io::{IsTerminal, Write, stdout};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use quick_junit::TestSuite;

use super::common::{Common, Dialect};
use super::errors::{error_document, error_section, exit_for, show_error};
use super::exit::Exit;
use super::files::{print, print_part, read};
use super::page::Page;
use super::{outputs, progress};
use crate::report::json::Document;
use crate::report::{html, junit, text};
use crate::{CheckOptions, EngineKind, Error, Model, Report, Shown, Warning};

#[derive(clap::Args)]
#[command(after_help = "Example: synskel check models/alternating_bit.smv --count")]
pub struct Check {
    /// The models, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Count the reachable states too
    #[arg(long)]
    count: bool,
    /// Only read the model and list its properties
    #[arg(long, conflicts_with = "html")]
    list: bool,
    /// Decide only this property; may be given more than once
    #[arg(long, value_name = "NAME|NUMBER")]
    property: Vec<String>,
    /// Decide this CTL formula instead of the model's own; may be given more than once
    #[arg(long, value_name = "FORMULA")]
    ctl: Vec<String>,
    /// The same for an LTL formula
    #[arg(long, value_name = "FORMULA")]
    ltl: Vec<String>,
    /// The same for an invariant
    #[arg(long, value_name = "CONDITION")]
    invariant: Vec<String>,
    /// Give verdicts without counterexamples
    #[arg(long)]
    no_trace: bool,
    /// Show a run for each property that holds too
    #[arg(long, conflicts_with = "no_trace")]
    witness: bool,
    /// What a trace shows
    #[arg(long, value_enum, value_name = "WHAT", default_value_t = Columns::Variables)]
    show: Columns,
    /// Find every part of a property that does not matter, however long that takes
    #[arg(long)]
    vacuity: bool,
    /// Derive each answer again with a second, plain engine
    #[arg(long, conflicts_with = "list")]
    audit: bool,
    /// Use only this engine; may be given more than once
    #[arg(long, value_enum, value_name = "NAME", conflicts_with = "list")]
    engine: Vec<Engine>,
    /// Only look for counterexamples of up to this many steps
    #[arg(long, value_name = "K", conflicts_with = "list")]
    depth: Option<u64>,
    /// Start from this variable order
    #[arg(long, value_name = "F.ord")]
    order: Option<PathBuf>,
    /// Save the variable order at the end
    #[arg(long, value_name = "F.ord", conflicts_with = "list")]
    write_order: Option<PathBuf>,
    /// Exit with 1 if there is a warning
    #[arg(long)]
    deny_warnings: bool,
    /// Also write the verdicts as a JUnit report
    #[arg(long, value_name = "FILE", conflicts_with = "list")]
    junit: Option<PathBuf>,
    #[command(flatten)]
    page: Page,
    #[command(flatten)]
    dialect: Dialect,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Columns {
    /// The variables that the property reads, and the definitions that it names
    Property,
    /// Also the variables that can influence those
    Cone,
    /// Every variable
    Variables,
    /// Every definition too
    All,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Engine {
    /// Fixpoints over decision diagrams, for every kind of property
    Bdd,
    /// Ever longer counterexamples, by SAT
    #[value(alias = "bmc")]
    Bounded,
    /// k-induction
    Induction,
    /// Inductive invariants, by SAT
    #[value(alias = "pdr")]
    Ic3,
    /// Random walks
    Walk,
}

impl Engine {
    fn kind(&self) -> EngineKind {
        match self {
            Engine::Bdd => EngineKind::Bdd,
            Engine::Bounded => EngineKind::Bounded,
            Engine::Induction => EngineKind::Induction,
            Engine::Ic3 => EngineKind::Ic3,
            Engine::Walk => EngineKind::Walk,
        }
    }
}

/// What became of one file.
struct Outcome {
    exit: Exit,
    /// With `--json`.
    document: Option<Document>,
    suite: Option<TestSuite>,
    section: Option<html::Section>,
}

impl Check {
    pub fn run(self, common: &Common) -> Result<Exit> {
        common.adopt(&self.dialect);
        let has_order = self.order.is_some() || self.write_order.is_some();
        ensure!(self.files.len() == 1 || !has_order, "an order file belongs to a single model");
        let inputs = Vec::from_iter(self.files.iter().chain(&self.order));
        let [order, junit] = [&self.write_order, &self.junit].map(outputs::report);
        outputs::admit(&inputs, [order, junit, self.page.output()])?;
        common.partial.expect_files(&self.files);
        let outcomes = self.files.iter().map(|file| self.outcome(file, common));
        let mut outcomes = outcomes.collect::<Result<Vec<_>>>()?;
        if let Some(path) = &self.junit {
            let suites = outcomes.iter_mut().flat_map(|one| one.suite.take());
            common.write_report(path, &junit::document(suites.collect())?);
        }
        self.page.write("check", outcomes.iter_mut().flat_map(|one| one.section.take()), common);
        let exit = Exit::worst(&Vec::from_iter(outcomes.iter().map(|outcome| outcome.exit)));
        match &mut outcomes[..] {
            [only] => only.document.take().map_or(Ok(()), |one| common.print_json(one))?,
            _ if common.json => common.print_json(common.partial.files_document())?,
            _ => {}
        }
        Ok(exit)
    }

    /// A file that is wrong does not keep the others from being checked.
    fn outcome(&self, file: &Path, common: &Common) -> Result<Outcome> {
        if self.files.len() > 1 && !common.json {
            print_part(|out| writeln!(out, "{}:", file.display()), false)?;
        }
        let outcome = self.decide(file, common).unwrap_or_else(|error| {
            show_error(&error, common.json);
            let suite = Some(junit::refusal(&file.display().to_string(), &format!("{error:#}")));
            let section = self.page.section(|| error_section(&file.display().to_string(), &error));
            let document = common.json.then(|| error_document(&error));
            Outcome { exit: exit_for(&error), document, suite, section }
        });
        if self.files.len() > 1 {
            common.partial.finish_file(file, outcome.exit, outcome.document.as_ref());
        }
        Ok(outcome)
    }

    /// The model with the properties of the command line added, and the names of all to decide.
    fn model(&self, file: &Path, common: &Common) -> Result<(Model, Vec<String>)> {
        let kinds =
            [("CTLSPEC", &self.ctl), ("LTLSPEC", &self.ltl), ("INVARSPEC", &self.invariant)];
        let given = kinds
            .into_iter()
            .flat_map(|(keyword, formulas)| formulas.iter().map(move |formula| (keyword, formula)));
        let (mut source, mut selection) = (read(file)?, self.property.clone());
        for (number, (keyword, formula)) in (1..).zip(given) {
            source = source.extended(&format!(
                "{keyword} NAME given_{number} := {formula}; -- from the command line"
            ));
            selection.push(format!("given_{number}"));
        }
        Ok((common.parse(&source)?, selection))
    }

    fn decide(&self, file: &Path, common: &Common) -> Result<Outcome> {
        let (model, properties) = self.model(file, common)?;
        if self.list {
            return self.list(&model, &properties, common);
        }
        let options = self.options(properties, common)?;
        let (report, shown) = check_with_progress(&model, options, common)?;
        // A check that was stopped while it planned has no order.
        let order_file =
            self.write_order.as_ref().filter(|_| !report.order.is_empty() || report.is_complete());
        order_file.into_iter().for_each(|path| common.write_report(path, &report.order));
        let section = self.page.section(|| html::report(&model, &report));
        let denied = self.warn(&report.warnings, &model);
        if !common.json {
            print(|out| text::report(out, &report, &shown))?;
        }
        let exit = match report.is_complete() {
            _ if report.has_failure() || denied => Exit::No,
            true => Exit::Yes,
            false => Exit::Undecided,
        };
        let document = common.json.then(|| Document::report(&report));
        let suite = self.junit.as_ref().map(|_| junit::suite(model.source().name(), &report));
        Ok(Outcome { exit, document, suite, section })
    }

    fn options(&self, properties: Vec<String>, common: &Common) -> Result<CheckOptions> {
        Ok(CheckOptions {
            limits: common.limits(),
            properties,
            count: self.count,
            no_traces: self.no_trace,
            witness: self.witness,
            shown: match self.show {
                Columns::Property => Shown::Property,
                Columns::Cone => Shown::Cone,
                Columns::Variables => Shown::Variables,
                Columns::All => Shown::All,
            },
            vacuity: self.vacuity,
            audit: self.audit,
            engines: self.engine.iter().map(Engine::kind).collect(),
            depth: self.depth,
            order: self.order.as_deref().map(read).transpose()?,
            ..CheckOptions::default()
        })
    }

    fn list(&self, model: &Model, selection: &[String], common: &Common) -> Result<Outcome> {
        let properties =
            model.system.select(selection).map_err(|error| Error::new(error, model.source()))?;
        let exit = if self.warn(model.warnings(), model) { Exit::No } else { Exit::Yes };
        if !common.json {
            print(|out| text::list(out, &properties))?;
        }
        Ok(Outcome {
            exit,
            document: common.json.then(|| Document::list(&properties, model.warnings())),
            suite: None,
            section: None,
        })
    }

    /// Shows the warnings, and tells whether they are to fail the run.
    fn warn(&self, warnings: &[Warning], model: &Model) -> bool {
        // A warning that cannot be shown must not cost the verdicts.
        let _ = text::warnings(&mut anstream::stderr().lock(), warnings, model.source());
        self.deny_warnings && !warnings.is_empty()
    }
}

/// On a terminal, a long check prints each answer as it comes. Gives the numbers of those too.
fn check_with_progress(
    model: &Model,
    mut options: CheckOptions,
    common: &Common,
) -> Result<(Report, Vec<usize>)> {
    options.early_answers = Some(common.partial.begin_check(model, &options));
    let is_live = stdout().is_terminal() && !common.json && !options.audit;
    let print_new_answers = || _ = is_live.then(|| common.partial.print_new_answers());
    let report = progress::watching(&common.watch, print_new_answers, || model.check(&options))?;
    Ok((report, common.partial.shown()))
}
