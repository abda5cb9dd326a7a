//! The commands that read a model, keep variables and write what is no verdict.

use std::fs::OpenOptions;
use std::io::Write;
use std::time::Instant;

use super::console::create;
use super::failure::{Failure, Result, misuse};
use super::options::Options;
use super::workspace::{Work, Workspace};

pub fn read_model(workspace: &mut Workspace, options: &Options) -> Result {
    if workspace.work.session.is_some() {
        return misuse("a model is read already: use `reset` first");
    }
    options.value('i').map_or(Ok(()), |path| workspace.settings.set("input_file", path))?;
    workspace.load()
}

/// The stages of NuSMV's preparation, all of which synskel does when it needs them.
pub fn prepare(workspace: &mut Workspace, options: &Options) -> Result {
    workspace.model()?;
    options.value('i').map_or(Ok(()), |path| workspace.settings.set("input_order_file", path))
}

pub fn reset(workspace: &mut Workspace, _: &Options) -> Result {
    workspace.work = Work::default();
    workspace.console.forget_warnings();
    Ok(())
}

pub fn set(workspace: &mut Workspace, options: &Options) -> Result {
    let (name, value) = match &options.operands()[..] {
        [] => return workspace.console.print(&workspace.settings.listing()),
        &[name] => (name, "1".into()),
        [name, words @ ..] => (*name, words.join(" ")),
    };
    match name {
        "nusmv_stdout" => workspace.console.output = Some(create(&value)?),
        "nusmv_stderr" => workspace.console.errors = Some(create(&value)?),
        _ => {}
    }
    workspace.settings.set(name, &value)
}

pub fn unset(workspace: &mut Workspace, options: &Options) -> Result {
    for name in options.operands() {
        match name {
            "nusmv_stdout" => workspace.console.output = None,
            "nusmv_stderr" => workspace.console.errors = None,
            _ => {}
        }
        workspace.settings.unset(name);
    }
    Ok(())
}

pub fn echo(workspace: &mut Workspace, options: &Options) -> Result {
    let words = String::from_iter(options.operands().iter().map(|word| format!("{word} ")));
    let text = words + if options.has('n') { "" } else { "\n" };
    match options.value('o') {
        Some(path) => {
            let appends = options.has('a');
            let mut opening = OpenOptions::new();
            opening.create(true).write(true).append(appends).truncate(!appends);
            let written = opening.open(path).and_then(|mut file| file.write_all(text.as_bytes()));
            written.map_err(Failure::of_file("write", path))?
        }
        None if options.has('2') => workspace.console.note(&text),
        None => workspace.console.print(&text)?,
    }
    Ok(())
}

pub fn time(workspace: &mut Workspace, _: &Options) -> Result {
    let latest = std::mem::replace(&mut workspace.timed, Instant::now());
    let [elapse, total] = [latest, workspace.started].map(|since| since.elapsed().as_secs_f64());
    workspace.console.line(format!("elapse: {elapse:.2} seconds, total: {total:.2} seconds"))
}

impl Workspace {
    pub fn write_order(&mut self, path: Option<&str>) -> Result {
        if self.work.order.is_none() {
            self.check_model()?;
        }
        let path = path.or(self.settings.get("output_order_file")).map(String::from);
        let order = self.work.order.clone().unwrap_or_default();
        self.redirected(path.as_deref(), |workspace| workspace.console.print(&order))
    }
}
