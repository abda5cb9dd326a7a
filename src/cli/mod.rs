//! The command line: arguments, exit codes, and where errors go.

mod check;
mod common;
mod export;
mod formulas;
mod synth;

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use clap::error::ContextKind;
use clap::{Parser, Subcommand};

use crate::diagnostic::{Message, Source};
use crate::report::{Severity, json, render, text};
use common::{Common, Exit, print_json};

/// A symbolic verifier for concurrent systems.
#[derive(Parser)]
#[command(version, after_help = "Exit codes: 0 yes, 1 no, 2 wrong input, 3 undecided.")]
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
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let exit = match Arguments::try_parse() {
        Ok(Arguments { command, common }) => {
            let result = match command {
                Command::Check(check) => check.run(&common),
                Command::Synth(synth) => synth.run(&common),
                Command::Sat(text) => text.run(&common, crate::satisfiable),
                Command::Valid(text) => text.run(&common, crate::valid),
                Command::Implies(implies) => implies.run(&common),
                Command::Export(export) => export.run(&common),
            };
            result.unwrap_or_else(|error| complain(&error, common.json))
        }
        Err(error) => refuse_arguments(&error),
    };
    ExitCode::from(exit as u8)
}

fn refuse_arguments(error: &clap::Error) -> Exit {
    let as_json = std::env::args_os().any(|argument| argument == "--json");
    if let Some(message) = file_without_command(error) {
        let source = Source::new("", "");
        let _ = write!(anstream::stderr(), "{}", render(Severity::Error, &message, &source));
        let _ = as_json.then(|| print_json(&json::error(&message, &source, None)));
        return Exit::WrongInput;
    }
    // Where even the error cannot be written, the exit code still tells.
    let _ = error.print();
    if !error.use_stderr() {
        return Exit::Yes;
    } else if as_json {
        let text = error.to_string();
        let message = Message::new(
            None,
            text.lines().next().unwrap_or_default().trim_start_matches("error: "),
        );
        let _ = print_json(&json::error(&message, &Source::new("", ""), None));
    }
    Exit::WrongInput
}

/// The advice for a file that stands where the command belongs.
fn file_without_command(error: &clap::Error) -> Option<Message> {
    let word = error.get(ContextKind::InvalidSubcommand)?.to_string();
    let command = match Path::new(&word).extension()?.to_str()? {
        "ctl" | "ltl" => "sat",
        _ => "check",
    };
    let message = Message::new(None, format!("a command must come before `{word}`"));
    Some(message.help(format!("try `synskel {command} {word}`")))
}

fn complain(error: &anyhow::Error, as_json: bool) -> Exit {
    let (message, source, trace) = match error.downcast_ref::<crate::Error>() {
        Some(error) => (&*error.diagnostic.message, &error.source, error.trace()),
        None => (&Message::new(None, format!("{error:#}")), &Source::new("", ""), None),
    };
    let mut out = anstream::stderr().lock();
    let _ = write!(out, "{}", render(Severity::Error, message, source));
    if as_json {
        let _ = print_json(&json::error(message, source, trace));
    } else if let Some(trace) = trace {
        let _ = write!(out, "this run reaches it:").and_then(|()| text::trace(&mut out, trace));
    }
    Exit::WrongInput
}
