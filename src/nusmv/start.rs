//! A whole run: the banner, the mode that the flags choose, and the exit code.

use super::batch;
use super::failure::Result;
use super::flags::{Flags, help};
use super::shell::{self, End};
use super::workspace::Workspace;
use crate::Limits;

/// Callers look for its first three words, and some for the version after them.
const BANNER: &str = concat!(
    "*** This is NuSMV 2.7.0's interface, provided by synskel ",
    env!("CARGO_PKG_VERSION"),
    "\n*** synskel is another model checker: it is not NuSMV, and not by NuSMV's authors.\n\n"
);

/// NuSMV's exit codes. A property that fails is a success.
#[derive(Clone, Copy)]
enum Exit {
    Success = 0,
    Failure = 1,
    Help = 2,
    Aborted = 255,
}

/// Does what NuSMV does with these arguments, and gives the exit code. Freeing the diagrams takes
/// time, so they come with it, for a process that is about to end to forget.
pub fn run(arguments: &[String], limits: Limits) -> (u8, impl Sized + use<>) {
    let mut workspace = Workspace::new(limits);
    let (done, exit_on_failure) = match Flags::parse(arguments, &mut workspace.settings) {
        Ok(flags) => (serve(&mut workspace, &flags), Exit::Failure),
        Err(failure) => (workspace.console.print(BANNER).and(Err(failure)), Exit::Aborted),
    };
    let exit = match done {
        Ok(Exit::Success) if workspace.console.has_failed => Exit::Failure,
        Ok(exit) => exit,
        Err(failure) => {
            workspace.console.fail(&failure);
            exit_on_failure
        }
    };
    (exit as u8, workspace)
}

fn serve(workspace: &mut Workspace, flags: &Flags) -> Result<Exit> {
    if !flags.is_quiet {
        workspace.console.print(BANNER)?;
    }
    if flags.wants_help {
        workspace.console.line(help()).map(|()| Exit::Help)
    } else if flags.is_interactive || flags.script.is_some() {
        Ok(match shell::run(workspace, flags.script.as_deref())? {
            End::Quit => Exit::Success,
            End::Aborted => Exit::Aborted,
        })
    } else {
        batch::run(workspace, &flags.batch).map(|()| Exit::Success)
    }
}
