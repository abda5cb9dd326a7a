//! Puts the module of a sentinel together.

use quote::quote;

use super::{heading, operations, tables};
use crate::budget::{Budget, Limits};
use crate::check::sentinel::holds_for_any_number;
use crate::diagnostic::{Diagnostic, ErrorKind, Result};
use crate::export::options::ExportOptions;
use crate::export::rust::interface::Interface;
use crate::export::rust::start::initial_state;
use crate::export::rust::storage::Storage;
use crate::export::rust::text::{self, runtime_files};
use crate::export::rust::{commands, spelling, variables};
use crate::syntax::skel::{Access, Part, Program};
use crate::syntax::synchronizer::Design;
use crate::system::{System, Trace, lower};
use crate::typed::Interval;
use crate::typed::rolled::roll;
use crate::typed::sentinel::{Admission, Layout, Served};

/// The names that the interface has or takes from the prelude, and that no enumeration may hide.
const OWN_NAMES: [&str; 4] = ["Sentinel", "FnOnce", "R", "T"];

const SNAPSHOT: &str = "The variables and the lengths of the queues, as they were at one moment.";

pub fn export(
    system: &System,
    core: &Program,
    design: &Design,
    options: &ExportOptions,
) -> Result<String> {
    if options.asynchronous {
        return Err(no_futures(design));
    }
    let layout = &Layout::new(&system.source, design)?;
    require_scalar_parameters(design)?;
    let budget = &Budget::new(&share_of(&options.limits));
    let is_general = holds_for_any_number(system, layout, budget);
    let admission = if is_general { Admission::AnyNumber } else { Admission::Stated };
    let sentinel = design.sentinel.as_ref().expect("an export needs a complete model");
    let served = layout.served(sentinel, admission);
    let program = roll(&system.source, &served.program)?;
    let storage = Storage::new(&program, |_| false)?;
    let start = start(system, core, options)?;
    let mut interface = Interface::new(&program, spelling::item_names(), false);
    OWN_NAMES.iter().for_each(|own| _ = interface.names.unique(own.to_string()));
    let accesses = Vec::from_iter(
        design.synchronizer.classes.iter().filter_map(|class| Some(class.access?.0)),
    );
    interface.has_readers = accesses.contains(&Access::Read);
    interface.data = accesses.first().map(|_| quote::format_ident!("T"));
    let is_visible = |column: usize| {
        let name = &program.columns[column].path[0];
        design.variables().any(|one| one.name.text == *name)
            || served.queues.iter().any(|one| one.length == *name)
    };
    let view = variables::narrowed_view(
        is_visible,
        &stated_ranges(layout, &served),
        SNAPSHOT,
        &mut interface,
    );
    let public = operations::items(layout, &served, &mut interface);
    let (own, enumerations) =
        (tables::items(layout, &served, &interface), interface.enumerations.items());
    let (runtime, variables) = (
        runtime_files!("sentinel", "released", "gate"),
        commands::variables(&storage, &start, &interface),
    );
    let items = quote! {
        #public #view #enumerations

        /// The commands of the sentinel, and what carries them out.
        mod runtime { #own #runtime #variables }
    };
    text::module(&heading::text(layout, &program, admission), items)
}

/// The proof for any number must leave time for the verdicts.
fn share_of(limits: &Limits) -> Limits {
    Limits { timeout: limits.timeout.map(|timeout| timeout / 3), ..limits.clone() }
}

fn require_scalar_parameters(design: &Design) -> Result<()> {
    let mut parameters = design.synchronizer.classes.iter().flat_map(|class| &class.parameters);
    parameters.find(|parameter| !parameter.is_domain()).map_or(Ok(()), |parameter| {
        let text = "a parameter of a Rust method is a truth value, an integer or an enumeration";
        Err(ErrorKind::Unsupported.at(parameter.index.span, text))
    })
}

/// A count keeps the type that it has for the stated number of clients, since callers rely on that.
fn stated_ranges(layout: &Layout, served: &Served) -> Vec<(String, Interval)> {
    let ranges = served.widened.iter().filter_map(|variable| {
        let high = layout.value_of(variable.of.bounds()?.1).ok()??;
        Some((variable.name.text.clone(), Interval { low: 0, high }))
    });
    ranges.collect()
}

/// Unlike `system`, that of the `core` program calls the variables what the design calls them.
fn start(system: &System, core: &Program, options: &ExportOptions) -> Result<Trace> {
    let mut core = core.clone();
    core.parts.retain(|part| !matches!(part, Part::Specification(_)));
    initial_state(&lower::program(&system.source, &core)?, &options.limits)
}

fn no_futures(design: &Design) -> Diagnostic {
    let text = "a future may be dropped, but a request to a sentinel cannot be withdrawn";
    let help =
        "a sentinel relies on a request that it has seen; a `MONITOR` can let its waiters give up";
    ErrorKind::Unsupported.at(design.synchronizer.classes[0].name.span, text).help(help)
}
