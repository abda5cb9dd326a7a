//! A run without commands: read the model, and decide all that it states.

use super::failure::Result;
use super::flags::Batch;
use super::listing::table;
use super::options::Options;
use super::properties::KINDS;
use super::workspace::Workspace;
use crate::PropertyKind;

pub fn process_model(workspace: &mut Workspace, options: &Options) -> Result {
    options.value('i').map_or(Ok(()), |path| workspace.settings.set("input_file", path))?;
    run(workspace, &Batch::default())
}

pub fn run(workspace: &mut Workspace, batch: &Batch) -> Result {
    workspace.load()?;
    if batch.only_lists {
        return workspace.console.print(&table(workspace.work.properties.iter().enumerate()));
    }
    if workspace.settings.is_on("check_fsm") {
        let totality = workspace.totality()?;
        workspace.console.print(&totality)?;
    }
    match &chosen(workspace, batch)?[..] {
        [] => workspace.check_model()?,
        indices if batch.is_bounded => {
            workspace.search_all(indices, workspace.default_request())?
        }
        indices => workspace.decide(indices)?,
    }
    if batch.counts {
        let count = workspace.reachable_states(false, false)?;
        workspace.console.print(&count)?;
    }
    if batch.writes_order { workspace.write_order(None) } else { Ok(()) }
}

fn chosen(workspace: &Workspace, batch: &Batch) -> Result<Vec<usize>> {
    if let Some(index) = batch.index {
        return Ok(vec![workspace.existing(index)?]);
    }
    let is_wanted = |&(kind, ignored): &(_, &str)| {
        let is_branching = matches!(kind, PropertyKind::Ctl | PropertyKind::Compute);
        !(workspace.settings.is_on(ignored) || batch.is_bounded && is_branching)
    };
    let (kinds, ranks) = (KINDS.into_iter().filter(is_wanted), workspace.ranks()?);
    Ok(kinds.flat_map(|(kind, _)| workspace.open(Some(kind), &ranks)).collect())
}
