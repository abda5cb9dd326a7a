//! Puts the module of a monitor together.

use proc_macro2::TokenStream;
use quote::quote;

use super::handles::{Handles, are_guards};
use super::rows::index_domain;
use super::tables::Tables;
use super::titles::Titles;
use super::{heading, synch};
use crate::diagnostic::{ErrorKind, Result};
use crate::export::options::ExportOptions;
use crate::export::rust::interface::Interface;
use crate::export::rust::start::initial_state;
use crate::export::rust::storage::Storage;
use crate::export::rust::text::{self, runtime_files};
use crate::export::rust::{commands, variables};
use crate::syntax::monitor::Monitor;
use crate::syntax::skel::Access;
use crate::system::System;
use crate::typed::monitor::Protocol;

const SNAPSHOT: &str = "\
    The variables as they were between two calls, and the number of processes in each wait set and \
    in each section but the first.";

pub fn export(system: &System, monitor: &Monitor, options: &ExportOptions) -> Result<String> {
    let protocol = &Protocol::new(&system.source, monitor)?;
    require_uncounted_start(protocol)?;
    if options.asynchronous {
        require_ways_out(monitor)?;
    }
    let program = synch::rolled(&system.source, protocol)?;
    let storage = Storage::new(&program, |_| false)?;
    let start = initial_state(system, &options.limits)?;
    let (titles, names) = Titles::new(protocol, &program);
    let mut interface = Interface::new(&program, names, options.asynchronous);
    describe(protocol, &titles, &mut interface);
    let tables = Tables::new(protocol, &mut interface);
    let view = variables::view(|column| tables.is_stored(column), SNAPSHOT, &mut interface);
    let guard = interface.type_name(&["Guard"]);
    let indices = Vec::from_iter(monitor.types.iter().enumerate().map(|(of_type, one)| {
        let domain = index_domain(protocol, &program, of_type)?;
        Some(interface.type_of(&[domain], &format!("{} index", one.name.text)))
    }));
    let handles = Handles::new(protocol, &titles, &interface, indices, guard);
    let (public, enumerations) = (handles.items(), interface.enumerations.items());
    let (own, runtime) = (tables.items(&interface, &storage), runtime(&interface));
    let variables = commands::variables(&storage, &start, &interface);
    let items = quote! {
        #public #view #enumerations

        /// The synch functions, and what carries them out.
        mod runtime { #own #runtime #variables }
    };
    text::module(&heading::text(protocol, &titles, &interface), items)
}

/// Tells the interface of the data, and of the types that may hide those of the prelude.
fn describe(protocol: &Protocol, titles: &Titles, interface: &mut Interface) {
    let accesses = Vec::from_iter(protocol.sections().filter_map(|it| Some(it.section.access?.0)));
    interface.has_readers = accesses.contains(&Access::Read);
    interface.data = accesses.first().map(|_| interface.type_name(&["T"]));
    interface.handle_types =
        titles.handles.iter().chain([&titles.monitor]).map(ToString::to_string).collect();
    ["Result", "Ok", "Err", "Drop"]
        .iter()
        .for_each(|own| _ = interface.names.unique(own.to_string()));
}

fn runtime(interface: &Interface) -> TokenStream {
    let waiting = match interface.is_asynchronous {
        true => runtime_files!("monitor_asynchronous"),
        false => runtime_files!("monitor_blocking", "gate"),
    };
    let dropping = are_guards(interface).then(|| {
        quote! {
            impl Drop for Process<'_> {
                #[inline]
                fn drop(&mut self) { self.take_way_out(); }
            }
        }
    });
    let core = runtime_files!("monitor", "monitor_ledger", "released");
    quote!(#core #dropping #waiting)
}

/// A module starts before it has any handle, and then gives out any number.
fn require_uncounted_start(protocol: &Protocol) -> Result<()> {
    let counted = protocol.abstraction.counted_at_start.as_ref();
    let (Some(counter), Some(access)) = (counted, protocol.monitor.first_access()) else {
        return Ok(());
    };
    let text = format!("the start depends on `{}`, which a module cannot know", counter.text);
    let error = ErrorKind::Unsupported.at(counter.span, text);
    let error = error.note(access, "the data would rely on a proof for other numbers of processes");
    let mut open = protocol.monitor.types.iter().filter(|one| one.number.is_none());
    let of_type = open.find(|one| one.sections[0].name == *counter).map(|one| &one.name.text[..]);
    Err(error.help(format!("give a number, as in `-D {}=2`", of_type.unwrap_or_default())))
}

fn require_ways_out(monitor: &Monitor) -> Result<()> {
    let stuck = monitor.conditionals().filter(|conditional| conditional.gives_up_by.is_none());
    let Some(set) = stuck.filter_map(|conditional| conditional.waits_in.as_ref()).next() else {
        return Ok(());
    };
    let text = format!("a future may be dropped, but a waiter in `{}` cannot give up", set.text);
    let help = format!(
        "write `WAIT IN {} OR CALL cancel`, and a `SYNCH cancel` that says what happens then, \
         such as `* -> *;`",
        set.text
    );
    Err(ErrorKind::Unsupported.at(set.span, text).help(help))
}
