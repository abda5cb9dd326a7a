//! `synskel check`

use std::path::PathBuf;

use anyhow::Result;

use super::common::{Common, Exit, keep_apart, print, print_json, read, write_file};
use crate::report::{json, text};
use crate::{CheckOptions, Error, Model, Warning};

#[derive(clap::Args)]
#[command(after_help = "Example: synskel check models/alternating_bit.smv --count")]
pub struct Check {
    /// The model, or - for standard input
    file: PathBuf,
    /// Count the reachable states too
    #[arg(long)]
    count: bool,
    /// Only read the model and list its properties
    #[arg(long)]
    list: bool,
    /// Decide only this property; may be given more than once
    #[arg(long, value_name = "NAME|NUMBER")]
    property: Vec<String>,
    /// Give verdicts without counterexamples
    #[arg(long)]
    no_trace: bool,
    /// Start from this variable order
    #[arg(long, value_name = "F.ord")]
    order: Option<PathBuf>,
    /// Save the variable order at the end
    #[arg(long, value_name = "F.ord", conflicts_with = "list")]
    write_order: Option<PathBuf>,
    /// Exit with 1 if there is a warning
    #[arg(long)]
    deny_warnings: bool,
}

impl Check {
    pub fn run(self, common: &Common) -> Result<Exit> {
        self.write_order.iter().try_for_each(|output| keep_apart(&self.file, output))?;
        let model = common.model(&self.file)?;
        if self.list {
            return self.list(&model, common);
        }
        let report = model.check(&CheckOptions {
            order: self.order.as_deref().map(read).transpose()?,
            limits: common.limits(),
            properties: self.property.clone(),
            count: self.count,
            no_traces: self.no_trace,
        })?;
        self.write_order.iter().try_for_each(|path| write_file(path, &report.order))?;
        let denied = self.warn(&report.warnings, &model);
        if common.json {
            print_json(&json::report(&report, model.source()))?;
        } else {
            print(|out| text::report(out, &report))?;
        }
        Ok(match report.is_complete() {
            _ if report.has_failure() || denied => Exit::No,
            true => Exit::Yes,
            false => Exit::Undecided,
        })
    }

    fn list(&self, model: &Model, common: &Common) -> Result<Exit> {
        let properties =
            model.select(&self.property).map_err(|error| Error::new(error, model.source()))?;
        let denied = self.warn(model.warnings(), model);
        if common.json {
            print_json(&json::list(&properties, model.warnings(), model.source()))?;
        } else {
            print(|out| text::list(out, &properties))?;
        }
        Ok(if denied { Exit::No } else { Exit::Yes })
    }

    /// Shows the warnings, and tells whether they are to fail the run.
    fn warn(&self, warnings: &[Warning], model: &Model) -> bool {
        // A warning that cannot be shown must not cost the verdicts.
        let _ = text::warnings(&mut anstream::stderr().lock(), warnings, model.source());
        self.deny_warnings && !warnings.is_empty()
    }
}
