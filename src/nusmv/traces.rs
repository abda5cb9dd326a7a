//! The commands that print, read and execute stored traces.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::columns::Content;
use super::failure::{Failure, Result, misuse};
use super::options::{Options, number};
use super::plugins::{PLUGINS, Plugin};
use super::reading::typed_form;
use super::stored::Stored;
use super::workspace::Workspace;
use super::xml::{self, Written};
use crate::system::Run;
use crate::{Source, Value};

pub fn show_traces(workspace: &mut Workspace, options: &Options) -> Result {
    let count = workspace.work.traces.len();
    if count == 0 || options.has('t') {
        let amount = match count {
            0 => "are no traces".into(),
            1 => "is 1 trace".into(),
            _ => format!("are {count} traces"),
        };
        workspace.console.note(&format!("There {amount} currently available.\n"));
        return Ok(());
    }
    let plugin = match options.number('p')?.map_or(workspace.default_plugin(), Plugin::numbered)? {
        Plugin::Changes if options.has('v') => Plugin::Everything,
        chosen => chosen,
    };
    for (number, slice) in selected(options, count)? {
        let path = options.value('o').map(|path| match options.has('a') {
            true => numbered_path(path, number),
            false => path.into(),
        });
        show(workspace, number, slice, plugin, path.as_deref())?;
    }
    Ok(())
}

/// The numbers of the traces that are meant, each with the `from:to` after its dot.
fn selected(options: &Options, count: usize) -> Result<Vec<(usize, &str)>> {
    Ok(match options.operands().pop() {
        _ if options.has('a') => (1..=count).map(|number| (number, "")).collect(),
        None => vec![(count, "")],
        Some(operand) => {
            let (trace, slice) = operand.split_once('.').unwrap_or((operand, ""));
            vec![(number(trace)?, slice)]
        }
    })
}

fn numbered_path(path: &str, number: usize) -> String {
    let name = Path::new(path).file_name().unwrap_or_default().display();
    Path::new(path).with_file_name(format!("{number}_{name}")).display().to_string()
}

fn show(
    workspace: &mut Workspace,
    number: usize,
    slice: &str,
    plugin: Plugin,
    path: Option<&str>,
) -> Result {
    let mut excerpt = workspace.excerpt(workspace.model()?, number)?;
    let (from, to) = slice.split_once(':').unwrap_or((slice, ""));
    let position =
        |text: &str, usual| excerpt.stored.position(if text.is_empty() { usual } else { text });
    excerpt.positions = position(from, "1")?..position(to, "-1")? + 1;
    if excerpt.positions.is_empty() {
        return misuse(format!("the states {slice} are in the wrong order"));
    }
    let text = excerpt.printed(plugin);
    if !plugin.is_xml() {
        let rule = "#".repeat(19);
        workspace.console.line(format!("    <!-- {rule} Trace number: {number} {rule} -->"))?;
    }
    workspace.redirected(path, |workspace| workspace.console.print(&text))
}

pub fn show_plugins(workspace: &mut Workspace, _: &Options) -> Result {
    let usual = workspace.default_plugin()?;
    PLUGINS.iter().enumerate().try_for_each(|(number, &(plugin, form))| {
        let mark = if plugin == usual { "[D]" } else { "" };
        workspace.console.line(format!("{mark:<5}{number}\t {form}"))
    })
}

/// Only a run of the model is stored, so it is executed here.
pub fn read_trace(workspace: &mut Workspace, options: &Options) -> Result {
    let Some(path) = options.value('i').or(options.operands().pop()) else {
        return misuse("the file of the trace is missing");
    };
    let written = xml::read(Source::read(path)?.text())
        .map_err(|problem| Failure::Usage(format!("{path} is no XML trace: {problem}")))?;
    let simulation = workspace.replayed(path, states(workspace, &written, options.has('u'))?)?;
    let Written { description, is_simulation, loop_start, .. } = written;
    let trace = workspace.model()?.whole_trace(simulation.run());
    if loop_start.is_some_and(|start| !returns_to(workspace, simulation.run(), start)) {
        return misuse(format!("{path} does not end in the state where its loop starts"));
    }
    let number = workspace.store(Stored { trace, description, is_simulation, loop_start });
    workspace.console.note(&format!("Trace is stored at {number} index \n"));
    Ok(())
}

fn returns_to(workspace: &Workspace, run: &Run, start: usize) -> bool {
    let (Ok(model), [earlier @ .., last]) = (workspace.model(), &run.states[..]) else {
        return false;
    };
    let variables = model.system.vocabulary.variables.iter().filter(|one| one.is_state());
    let mut bits = variables.flat_map(|variable| variable.bits.clone()).map(|bit| bit as usize);
    earlier
        .get(start)
        .is_some_and(|first| bits.all(|bit| first.contains(bit) == last.contains(bit)))
}

/// The values of the variables. Those of definitions follow from them.
fn states(
    workspace: &Workspace,
    written: &Written,
    skips_unknown: bool,
) -> Result<Vec<Vec<(String, Value)>>> {
    let columns = workspace.columns(workspace.model()?)?.iter();
    let by_name = FxHashMap::from_iter(columns.map(|column| (&column.name, column)));
    // NuSMV also writes the definitions that no column shows, such as sets.
    let defined = typed_form(workspace.model()?)?.definitions.into_iter();
    let defined = FxHashSet::from_iter(defined.map(|definition| definition.name));
    let setting = |(name, text): &(String, String)| match by_name.get(name) {
        Some(column) if matches!(column.content, Content::Variable) => {
            Some(Ok((name.clone(), xml::value(text, &column.domain))))
        }
        None if !skips_unknown && !defined.contains(name) => {
            Some(misuse(format!("the model has no variable `{name}`")))
        }
        _ => None,
    };
    written.nodes.iter().map(|node| node.iter().filter_map(setting).collect()).collect()
}

pub fn execute_traces(workspace: &mut Workspace, options: &Options) -> Result {
    for (number, _) in selected(options, workspace.work.traces.len())? {
        let stored = workspace.stored(number)?;
        let replayed =
            workspace.replayed(&format!("trace {number}"), stored.states(stored.length()))?;
        let steps = replayed.length() - 1;
        workspace.console.line(format!("Trace {number} execution completed successfully."))?;
        workspace.console.line(format!("{steps} steps performed."))?;
    }
    Ok(())
}
