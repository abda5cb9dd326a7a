//! The names that every module of a monitor has. Callers rely on them, so each is what the first
//! release made it, with a `_` wherever that had one.

use proc_macro2::Ident;
use quote::format_ident;

use crate::export::names::Names;
use crate::export::rust::spelling::{camel, is_reserved, snake};
use crate::syntax::monitor::Synch;
use crate::typed::monitor::{Place, Protocol};
use crate::typed::rolled::Program;

const AVOIDED: &str = "\
    Caller CHOICES COUNTERS Default Process Receiver Section SECTIONS Sender Some State Vec \
    VecDeque counts default either proceed released retry retrying serve take turns wait waiters \
    wake";

pub struct Titles {
    pub monitor: Ident,
    /// For each name of a function.
    methods: Vec<(String, Ident)>,
    /// Beside the sections of all types.
    pub handles: Vec<Ident>,
    /// Beside the types.
    pub constructors: Vec<Ident>,
}

impl Titles {
    /// Also gives the names that are left for the rest of the module.
    pub fn new(protocol: &Protocol, program: &Program) -> (Titles, Names) {
        let monitor = protocol.monitor;
        let mut names =
            Names::new(|word| is_reserved(word) || AVOIDED.split(' ').any(|own| own == word));
        let mut title = |wanted: String| format_ident!("{}", names.unique(wanted));
        let method = |one: &Synch| (one.name.text.clone(), title(snake(&one.name.text)));
        let mut functions = Vec::from_iter(&monitor.functions);
        functions.dedup_by_key(|function| &function.name);
        let methods = functions.into_iter().map(method).collect();
        inner_names(protocol, program).into_iter().for_each(|name| _ = title(name));
        let own = title(camel(&monitor.name.text));
        let handle = |place: &Place| {
            title(camel(&monitor.types[place.of_type].name.text) + &camel(&place.section.name.text))
        };
        let handles = protocol.sections().map(handle).collect();
        if monitor.first_access().is_some() {
            title("new".into());
        }
        let constructors = monitor.types.iter().map(|one| title(snake(&one.name.text))).collect();
        (Titles { monitor: own, methods, handles, constructors }, names)
    }

    pub fn method(&self, function: &Synch) -> &Ident {
        let known = self.methods.iter().find(|(name, _)| *name == function.name.text);
        &known.expect("each function has a title").1
    }
}

/// Those of counters, symbols, definitions and variables, which come before those of the types.
fn inner_names(protocol: &Protocol, program: &Program) -> Vec<String> {
    let monitor = protocol.monitor;
    let counters = Vec::from_iter(monitor.counters().into_iter().map(|name| &name.text));
    let constants = counters.iter().copied().chain(&program.symbols);
    let definitions = monitor.definitions().filter_map(|one| one.name.as_name());
    let states = monitor.states.iter().map(|(name, _)| &name.text[..]);
    let scalars = program.columns.iter().filter(|column| column.dimensions.is_empty());
    let variables = scalars.map(|column| &column.path[0]).filter(|name| !counters.contains(name));
    let members = definitions.chain(states).chain(variables.map(String::as_str));
    constants.map(|name| snake(name).to_uppercase()).chain(members.map(snake)).collect()
}
