//! The option `--html`, which several commands share.

use std::path::{Path, PathBuf, absolute};

use anyhow::{Result, ensure};

use super::common::{keep_apart, write_file};
use crate::budget::on_deep_stack;
use crate::report::html::{self, Section};

#[derive(clap::Args)]
pub struct Page {
    /// Also write the results as a web page, with timelines and graphs
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

impl Page {
    /// Refuses a page that would replace an input, or another output.
    pub fn keep_apart<'a>(
        &self,
        inputs: impl IntoIterator<Item = impl AsRef<Path>>,
        outputs: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<()> {
        let Some(page) = &self.html else { return Ok(()) };
        inputs.into_iter().try_for_each(|input| keep_apart(input.as_ref(), page))?;
        let resolved = |path: &Path| path.canonicalize().or_else(|_| absolute(path)).ok();
        let is_taken = outputs.into_iter().any(|output| resolved(output) == resolved(page));
        ensure!(!is_taken, "{} is named for two outputs", page.display());
        Ok(())
    }

    /// The section that `build` makes, if a page was asked for.
    pub fn section(&self, build: impl FnOnce() -> Section + Send) -> Option<Section> {
        self.html.as_ref().map(|_| on_deep_stack(build))
    }

    pub fn write(&self, command: &str, sections: impl IntoIterator<Item = Section>) -> Result<()> {
        let Some(path) = &self.html else { return Ok(()) };
        write_file(path, &html::page(command, &Vec::from_iter(sections)))
    }
}
