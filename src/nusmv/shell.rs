//! Takes commands from scripts and from standard input.

use std::ops::ControlFlow::{self, Break, Continue};
use std::path::Path;

use super::commands::{Action, COMMANDS, Command, find};
use super::console::read_line;
use super::failure::{Failure, Result, misuse};
use super::options::Options;
use super::workspace::Workspace;
use super::{bounded, checking, words};
use crate::{PropertyKind, Source};

const PROMPT: &str = "NuSMV > ";

/// A script that sources itself ends here.
const MOST_NESTED_SCRIPTS: usize = 32;

/// `Break` after `quit`.
type Flow = Result<ControlFlow<()>>;

pub struct Shell<'w> {
    workspace: &'w mut Workspace,
    open_scripts: usize,
}

/// How the shell has ended.
pub enum End {
    Quit,
    /// A script has failed, and `on_failure_script_quits` is set.
    Aborted,
}

/// Runs the script if there is one, and then the commands on standard input.
pub fn run(workspace: &mut Workspace, script: Option<&str>) -> Result<End> {
    let mut shell = Shell { workspace, open_scripts: 0 };
    match script.map(|path| (path, shell.script(path, false))) {
        Some((_, Ok(Break(())))) => return Ok(End::Quit),
        Some((path, Err(failure))) => {
            shell.workspace.console.fail(&failure);
            shell.workspace.console.note(&format!("aborting 'source {path}'\n"));
            if shell.workspace.settings.is_on("on_failure_script_quits") {
                return Ok(End::Aborted);
            }
        }
        _ => {}
    }
    shell.converse().map(|()| End::Quit)
}

impl Shell<'_> {
    fn converse(&mut self) -> Result {
        loop {
            self.workspace.console.print(PROMPT)?;
            let Some(text) = read_line()? else { return Ok(()) };
            // Lines that end in a carriage return alone come together.
            for line in text.lines() {
                match self.line(line) {
                    Ok(Break(())) => return Ok(()),
                    Ok(Continue(())) => {}
                    Err(failure) => self.workspace.console.fail(&failure),
                }
            }
        }
    }

    /// Stops at the first command that fails.
    fn script(&mut self, path: &str, echoes: bool) -> Flow {
        let script = Source::read(path)?;
        for line in script.text().replace("\\\n", " ").lines() {
            if echoes {
                self.workspace.console.line(line)?;
            }
            if self.line(line)?.is_break() {
                return Ok(Break(()));
            }
        }
        Ok(Continue(()))
    }

    fn line(&mut self, line: &str) -> Flow {
        for command in words::commands(line)? {
            let expanded = |word| words::expanded(word, &self.workspace.settings);
            if let [name, rest @ ..] = &Vec::from_iter(command.iter().map(expanded))[..]
                && self.obey(name, rest)?.is_break()
            {
                return Ok(Break(()));
            }
        }
        Ok(Continue(()))
    }

    fn obey(&mut self, name: &str, words: &[String]) -> Flow {
        let Command { grammar, action, .. } = known(name)?;
        let (workspace, options) = (&mut *self.workspace, &grammar.parse(name, words)?);
        let done = match *action {
            _ if options.has('h') => workspace.console.line(grammar.usage(name)),
            Action::Run(work) => work(workspace, options),
            Action::Decide(kind) => checking::check(workspace, options, Some(kind)),
            Action::Search(kind) => bounded::check(workspace, options, kind, false),
            Action::SearchOnce => bounded::check(workspace, options, PropertyKind::Ltl, true),
            Action::Help => workspace.console.line(help(options)?),
            Action::Source => return self.source(options),
            Action::Quit => return Ok(Break(())),
        };
        done.map(Continue)
    }

    fn source(&mut self, options: &Options) -> Flow {
        let Some(path) = options.operands().pop() else { return misuse("the script is missing") };
        if options.has('s') && !Path::new(path).exists() {
            return Ok(Continue(()));
        } else if self.open_scripts == MOST_NESTED_SCRIPTS {
            return misuse(format!("scripts are nested more than {MOST_NESTED_SCRIPTS} deep"));
        }
        self.open_scripts += 1;
        let flow = self.script(path, options.has('x'));
        self.open_scripts -= 1;
        flow
    }
}

fn known(name: &str) -> Result<&'static Command> {
    find(name).ok_or_else(|| Failure::UnknownCommand(name.into()))
}

fn help(options: &Options) -> Result<String> {
    if let Some(name) = options.operands().pop() {
        return Ok(known(name)?.grammar.usage(name));
    }
    let mut names = Vec::from_iter(COMMANDS.iter().flat_map(|command| command.names.split(' ')));
    names.sort_unstable();
    Ok(names.join("\n"))
}
