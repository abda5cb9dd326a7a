//! A program as a Rust module that threads can run.

mod access;
mod arcs;
mod handle;
pub mod monitor;
mod private;
mod routes;
pub mod sentinel;
mod spelling;
mod start;
mod synch;
mod text;

use rustc_hash::FxHashSet;

use super::flat::flatten;
use super::imperative::require_integers;
use super::names::Names;
use super::wildcards::definite;
use crate::budget::Limits;
use crate::diagnostic::{ErrorKind, Result};
use crate::syntax::skel::{Program, region};
use crate::system::{Skeleton, System, Trace};
use arcs::Memory;
use handle::Handle;
use private::Privates;
use spelling::fill;
use start::{initial_fields, initial_state, initial_value};

const MODULE: &str = include_str!("templates/module.txt");

/// The documentation, the imports and the waiting of each way to share variables.
const ATOMICS: &str = include_str!("templates/atomics.txt");
const MUTEX: &str = include_str!("templates/mutex.txt");

const MORE_FAIRNESS: &str = "
//!
//! Nor does it enforce `COMPASSION` or the fairness of an arc: a thread chooses its own arcs.";

pub fn export(
    system: &System,
    skeleton: &Skeleton,
    program: &Program,
    limits: &Limits,
) -> Result<String> {
    let program = definite(program);
    let flat = flatten(&system.source, &without_numbers(&program), &mut Names::new(|_| false))?;
    require_integers(&flat, &[], 64)?;
    let form = system.read_write_form().ok();
    let item_names = || {
        let mut names = spelling::item_names();
        if form.as_ref().is_some_and(|private| !private.is_clear()) {
            ["Private", "private", "LazyCell"]
                .into_iter()
                .for_each(|it| _ = names.unique(it.into()));
        }
        names
    };
    let mut names = item_names();
    let handles = program.processes().enumerate().filter_map(|(place, process)| {
        let members = skeleton.members.iter().zip(&flat.members);
        let own = members.filter(|(member, _)| member.process == place);
        let own: Vec<_> = own.map(|(member, flat)| (member.index(), flat)).collect();
        (!own.is_empty()).then(|| Handle::new(process, &own, &mut names))
    });
    let handles: Vec<_> = handles.collect();
    if handles.is_empty() {
        return Err(ErrorKind::Unsupported.at(None, "this program has no process to run"));
    }
    // A handle's type is also the name of a function, so no constant may have it.
    let mut private_names = item_names();
    handles.iter().for_each(|handle| _ = private_names.unique(handle.type_name.clone()));
    let mut memory = Memory::new(&flat, form.is_some(), private_names);
    let start = initial_state(system, limits)?;
    let initial = |variable: &_| initial_value(&memory, &flat, variable, &start);
    memory.privates = Privates::new(system, &form.unwrap_or_default(), &flat, initial);
    Ok(module(&memory, &handles, &start))
}

/// The program as other processes see it, arc for arc.
fn without_numbers(program: &Program) -> Program {
    let mut program = program.clone();
    for process in program.processes_mut() {
        let ends = process.arcs.iter_mut().flat_map(|arc| [&mut arc.source, &mut arc.target]);
        ends.chain(&mut process.states).for_each(|state| state.text = region(&state.text).into());
        let mut seen = FxHashSet::default();
        process.states.retain(|state| seen.insert(state.text.clone()));
    }
    program
}

fn module(memory: &Memory, handles: &[Handle], start: &Trace) -> String {
    let sharing = if memory.is_atomic { ATOMICS } else { MUTEX };
    let sharing: Vec<_> = sharing.split("$$\n").collect();
    let has = |type_name| memory.shared().any(|(_, one)| memory.type_name(one) == type_name);
    let bodies: String = handles.iter().map(|handle| handle.text(memory)).collect();
    let imports = [
        (has("AtomicBool"), "use std::sync::atomic::AtomicBool;\n"),
        (has("AtomicI64"), "use std::sync::atomic::AtomicI64;\n"),
        (bodies.contains("SeqCst)"), "use std::sync::atomic::Ordering::SeqCst;\n"),
    ];
    let atomics: String = imports.iter().filter(|one| one.0).map(|one| one.1).collect();
    let cell = if bodies.contains("LazyCell::new") { "use std::cell::LazyCell;\n" } else { "" };
    let has_fair_arc = memory.program.members.iter().any(|member| !member.fair_arcs.is_empty());
    let assumes_more = has_fair_arc || !memory.program.compassion.is_empty();
    let values = [
        ("fairness", if assumes_more { MORE_FAIRNESS } else { "" }),
        ("sharing", sharing[0]),
        ("imports", &fill(sharing[1], &[("atomics", &atomics), ("cell", cell)])),
        ("private_type", &memory.privates.declaration()),
        ("private_parameter", memory.privates.if_any("&mut Private, ")),
        ("private_field", memory.privates.if_any("    private: Private,\n")),
        ("private_argument", memory.privates.if_any("&mut self.private, ")),
        ("waiting", sharing[2]),
        ("access", if memory.is_atomic { "&" } else { "&mut " }),
        ("processes", &handles.iter().map(declaration).collect::<String>()),
        ("members", &handles.iter().map(construction).collect::<String>()),
        ("fields", &memory.fields()),
        ("values", &initial_fields(memory, start)),
        ("symbols", &memory.symbols()),
        ("handles", &bodies),
    ];
    fill(MODULE, &values)
}

fn declaration(handle: &Handle) -> String {
    let Handle { field, type_name, members, .. } = handle;
    let name = &handle.process.name.text;
    match handle.process.family.first() {
        None => format!("    /// The process `{name}`.\n    pub {field}: {type_name},\n"),
        Some(_) => format!(
            "    /// The family `{name}`, from `{}` up.\n    pub {field}: [{type_name}; {}],\n",
            members[0].1.path,
            members.len()
        ),
    }
}

fn construction(handle: &Handle) -> String {
    let Handle { field, type_name, members, .. } = handle;
    let indices: Vec<_> = members.iter().map(|(index, _)| index).collect();
    match handle.process.family.first() {
        None => format!("        {field}: {type_name}::new(&shared, 0),\n"),
        Some(_) => {
            format!("        {field}: {indices:?}.map(|index| {type_name}::new(&shared, index)),\n")
        }
    }
}
