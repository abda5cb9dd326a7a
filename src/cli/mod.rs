//! The command line: its arguments, and the command that each selects.

mod check;
mod common;
mod errors;
mod exit;
mod export;
mod files;
mod fmt;
mod formulas;
mod log;
mod moves;
mod nusmv;
mod outputs;
mod page;
mod partial;
mod progress;
mod simulate;
mod synth;
mod walk;
mod watchdog;

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use clap::error::ContextKind;
use clap::{CommandFactory, Parser, Subcommand};

use crate::budget::on_deep_stack;
use crate::diagnostic::{Message, Severity, Source, render};
pub use crate::engine::bdd::process::Allocator;
use crate::engine::bdd::process::fit_address_space;
pub use crate::nusmv::run as run_as_nusmv;
use crate::report::json::{Document, MessageObject};
use common::Common;
use errors::report_error;
use exit::Exit;
use files::{print, print_json};

/// A symbolic verifier and synthesizer for concurrent systems.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit codes: 0 yes, 1 no, 2 wrong input, 3 undecided, 4 the audit disagrees."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    /// Decide every property of a model
    Check(check::Check),
    /// Complete a specification into a program
    Synth(synth::Synth),
    /// Decide whether CTL or LTL formulas can hold together
    #[command(after_help = "Example: synskel sat specs/mutual_exclusion.ctl")]
    Sat(formulas::OneText),
    /// Decide whether CTL or LTL formulas hold in every model
    #[command(after_help = "Example: synskel valid -f 'F G p -> G F p'")]
    Valid(formulas::OneText),
    /// Decide whether one formula implies another
    #[command(after_help = "Example: synskel implies 'AG AF p' 'AG EF p'")]
    Implies(formulas::Implies),
    /// Write a .skel program in another language
    Export(export::Export),
    /// Walk through a model, at random or move by move
    Simulate(simulate::Simulate),
    /// Lay out .skel files in the standard way
    #[command(after_help = "Example: synskel fmt --check models specs")]
    Fmt(fmt::Fmt),
    /// Behave as NuSMV does: its flags, commands and output
    #[command(disable_help_flag = true)]
    Nusmv(nusmv::Nusmv),
    /// Print a script that completes commands and options in a shell
    #[command(after_help = "Example: source <(synskel completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    fit_address_space();
    log::start();
    let exit = match Arguments::try_parse_from(nusmv::arguments()) {
        Ok(Arguments { command: Command::Nusmv(nusmv), common }) => {
            match watchdog::start(&common, false) {
                Ok(()) => return ExitCode::from(nusmv.run(&common)),
                Err(error) => report_error(&error, false),
            }
        }
        Ok(Arguments { command, common }) => {
            let keeps_results =
                !matches!(command, Command::Export(_) | Command::Simulate(_) | Command::Fmt(_));
            let report_error = |error| report_error(&error, common.json);
            let exit = watchdog::start(&common, keeps_results).map_or_else(report_error, |()| {
                on_deep_stack(|| run(command, &common).unwrap_or_else(report_error))
            });
            common.print_statistics();
            let _ = write!(anstream::stderr(), "{}", watchdog::address_space_note());
            common.exit_after_reports(exit)
        }
        Err(error) => refuse_arguments(&error),
    };
    ExitCode::from(exit as u8)
}

fn run(command: Command, common: &Common) -> anyhow::Result<Exit> {
    match command {
        Command::Check(check) => check.run(common),
        Command::Synth(synth) => synth.run(common),
        Command::Sat(text) => text.run("sat", common, crate::satisfiable),
        Command::Valid(text) => text.run("valid", common, crate::valid),
        Command::Implies(implies) => implies.run(common),
        Command::Export(export) => export.run(common),
        Command::Simulate(simulate) => simulate.run(common),
        Command::Fmt(fmt) => fmt.run(common),
        Command::Nusmv(_) => unreachable!("it has exit codes of its own, so `main` runs it"),
        Command::Completions { shell } => {
            let script = |out: &mut Vec<u8>| {
                clap_complete::generate(shell, &mut Arguments::command(), "synskel", out);
                Ok(())
            };
            print(script).map(|()| Exit::Yes)
        }
    }
}

fn refuse_arguments(error: &clap::Error) -> Exit {
    let as_json = std::env::args_os().any(|argument| argument == "--json");
    if let Some(message) = file_without_command(error) {
        let source = Source::new("", "");
        let _ = write!(anstream::stderr(), "{}", render(Severity::Error, &message, &source));
        let _ = as_json
            .then(|| print_json(&Document::refusal(MessageObject::new(&message, None, None))));
        return Exit::WrongInput;
    }
    // Where even the error cannot be written, the exit code still tells.
    let _ = error.print();
    if !error.use_stderr() {
        return Exit::Yes;
    } else if as_json {
        let text = error.to_string();
        let message = text.lines().next().unwrap_or_default().trim_start_matches("error: ");
        let _ = print_json(&Document::refusal(MessageObject::plain(message.into())));
    }
    Exit::WrongInput
}

/// The advice for a file that stands where the command belongs.
fn file_without_command(error: &clap::Error) -> Option<Message> {
    let word = error.get(ContextKind::InvalidSubcommand)?.to_string();
    let command = match Path::new(&word).extension()?.to_str()?.to_lowercase().as_str() {
        "ctl" | "ltl" => "sat",
        _ => "check",
    };
    let message = Message::new(None, format!("a command must come before `{word}`"));
    Some(message.help(format!("try `synskel {command} {word}`")))
}
