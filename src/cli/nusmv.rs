//! The command `nusmv`, which the binary also runs when it has NuSMV's name.

use std::ffi::OsString;
use std::path::Path;

use super::common::Common;
use crate::budget::on_deep_stack;
use crate::nusmv;

#[derive(clap::Args)]
pub struct Nusmv {
    /// NuSMV's flags and the model; -h lists the flags
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

/// The arguments of the process, with the command that its name stands for.
pub fn arguments() -> Vec<OsString> {
    let mut arguments = Vec::from_iter(std::env::args_os());
    let name = arguments.first().and_then(|program| Path::new(program).file_stem());
    if name.is_some_and(|name| name.eq_ignore_ascii_case("NuSMV")) {
        arguments.insert(1, "nusmv".into());
    }
    arguments
}

impl Nusmv {
    /// Gives NuSMV's exit code.
    pub fn run(&self, common: &Common) -> u8 {
        common.partial.end_with(nusmv::FAILED);
        on_deep_stack(|| {
            let (exit, memory) = nusmv::run(&self.arguments, common.limits());
            std::mem::forget(memory);
            exit
        })
    }
}
