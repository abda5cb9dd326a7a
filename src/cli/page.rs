//! The option `--html`, which several commands share.

use std::path::PathBuf;

use super::common::Common;
use super::outputs::{self, Output};
use crate::budget::on_deep_stack;
use crate::report::html::{self, Section};

#[derive(clap::Args)]
pub struct Page {
    /// Also write the results as a web page, with timelines and graphs
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

impl Page {
    pub fn output(&self) -> Option<Output<'_>> {
        outputs::report(&self.html)
    }

    /// The section that `build` makes, if a page was asked for.
    pub fn section(&self, build: impl FnOnce() -> Section + Send) -> Option<Section> {
        self.html.as_ref().map(|_| on_deep_stack(build))
    }

    pub fn write(
        &self,
        command: &str,
        sections: impl IntoIterator<Item = Section>,
        common: &Common,
    ) {
        let Some(path) = &self.html else { return };
        common
            .write_report(path, &html::page(command, &common.constants, &Vec::from_iter(sections)));
    }
}
