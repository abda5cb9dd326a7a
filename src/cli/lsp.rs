//! `synskel lsp`.

use std::process::ExitCode;

use anyhow::anyhow;

use super::common::Common;
use super::errors::report_error;

#[derive(clap::Args)]
#[command(
    after_help = "Each check and each synthesis gets its own --timeout, --memory and --threads."
)]
pub struct Lsp {
    /// Changes nothing; some editors pass it
    #[arg(long, hide = true)]
    stdio: bool,
}

impl Lsp {
    /// As the protocol asks, it ends with 0 after a request to shut down, and else with 1.
    pub fn run(&self, common: &Common) -> ExitCode {
        let served = match common.constants.is_empty() {
            true => crate::lsp::serve(common.limits()).map_err(Into::into),
            false => Err(anyhow!("`-D`: an editor's files are read with their own `CONST`s")),
        };
        match served {
            Ok(true) => ExitCode::SUCCESS,
            Ok(false) => ExitCode::FAILURE,
            Err(error) => ExitCode::from(report_error(&error, false) as u8),
        }
    }
}
