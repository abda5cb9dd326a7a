//! Puts the module of a program together.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::arrows::Arrows;
use super::cancellation::require_free_ways_out;
use super::dynamic::Titles;
use super::sharing::{self, Sharing};
use super::{heading, states};
use crate::diagnostic::{ErrorKind, Result};
use crate::export::options::ExportOptions;
use crate::export::rust::expression::{Speller, place};
use crate::export::rust::interface::Interface;
use crate::export::rust::start::initial_state;
use crate::export::rust::storage::Storage;
use crate::export::rust::text::{self, documentation};
use crate::export::rust::vocabulary::Vocabulary;
use crate::export::rust::{initial, spelling, variables};
use crate::syntax::skel::{self, Access};
use crate::system::{Skeleton, System, Trace};
use crate::typed::rolled::{Program, roll};

/// The modules inside a module, and the items of the prelude that its interface names.
const OWN_NAMES: [&str; 7] = ["program", "runtime", "Result", "Ok", "Err", "Default", "Debug"];

const SNAPSHOT: &str =
    "The variables as they were at one moment. A cell past the length of a queue is blank.";

const POLLED: &str = "The variables, each as it was when it was first asked for.";

/// A process that has members.
struct Family<'a> {
    arrows: Arrows<'a>,
    titles: Titles,
    size: usize,
}

pub fn export(
    system: &System,
    skeleton: &Skeleton,
    tree: &skel::Program,
    options: &ExportOptions,
) -> Result<String> {
    let mut program = roll(&system.source, tree)?;
    let (sharing, storage) = sharing::choose(&mut program, system, options.asynchronous)?;
    let mut interface = interface(&program, tree, options.asynchronous);
    let mut families = families(skeleton, tree, &mut interface)?;
    let start = initial_state(system, &options.limits)?;
    OWN_NAMES.iter().for_each(|own| _ = interface.names.unique(own.to_string()));
    interface.data = accesses(tree).next().map(|_| interface.type_name(&["T"]));
    let handles = interface.type_name(&["Handles"]);
    let is_visible = |column| sharing != Sharing::Registers || storage.is_register(column);
    let meaning = if sharing == Sharing::Registers { POLLED } else { SNAPSHOT };
    let variables = variables::view(is_visible, meaning, &mut interface);
    let typed = typed_interface(&handles, &mut families, &mut interface);
    let dynamic = (!options.asynchronous).then(|| dynamic_interface(&mut families, &mut interface));
    let enumerations = interface.enumerations.items();
    let inner = inner_modules(&families, (sharing, &storage), &start, &interface);
    let heading = heading::text(tree, sharing, &handles.to_string(), &interface);
    text::module(&heading, quote!(#typed #variables #enumerations #dynamic #inner))
}

fn accesses(tree: &skel::Program) -> impl Iterator<Item = Access> {
    tree.processes()
        .flat_map(|it| it.states.iter().filter_map(|state| it.access(skel::region(&state.text))))
}

fn interface<'a>(
    program: &'a Program,
    tree: &skel::Program,
    is_asynchronous: bool,
) -> Interface<'a> {
    let has_readers = accesses(tree).any(|access| access == Access::Read);
    Interface { has_readers, ..Interface::new(program, spelling::item_names(), is_asynchronous) }
}

fn families<'a>(
    skeleton: &Skeleton,
    tree: &'a skel::Program,
    interface: &mut Interface<'a>,
) -> Result<Vec<Family<'a>>> {
    let mut families = Vec::new();
    for (place, (process, written)) in
        interface.program.processes.iter().zip(tree.processes()).enumerate()
    {
        let size = skeleton.members.iter().filter(|member| member.process == place).count();
        if size > 0 {
            let arrows = Arrows::new(process, written, &mut interface.vocabulary);
            if interface.is_asynchronous {
                require_free_ways_out(arrows.map, written)?;
            }
            let titles = Titles::new(&process.name, &mut interface.names);
            interface.handle_types.push(titles.handle.to_string());
            families.push(Family { arrows, titles, size });
        }
    }
    match families.is_empty() {
        true => Err(ErrorKind::Unsupported.at(None, "this program has no process to run")),
        false => Ok(families),
    }
}

impl Family<'_> {
    /// Its public field and the initializer of that. `wrap` makes a handle of the type `of` from a runner.
    fn field(&self, of: TokenStream, wrap: TokenStream) -> (TokenStream, TokenStream) {
        let Arrows { skeleton, members, map, .. } = &self.arrows;
        let (name, field, size) = (&map.0.name, &self.titles.field, place(self.size));
        let (text, of, value) = match map.0.indices.is_empty() {
            true => (
                format!("The process `{name}`."),
                of,
                quote!(link.single(program::#skeleton, #wrap)),
            ),
            false => (
                format!("The family `{name}`, in the order of its indices."),
                quote!([#of; #size]),
                quote!(link.family(program::#skeleton, &program::#members(), #wrap)),
            ),
        };
        let text = documentation(&text);
        (quote!(#text pub #field: #of), quote!(#field: #value))
    }
}

fn typed_interface<'a>(
    handles: &Ident,
    families: &mut [Family<'a>],
    interface: &mut Interface<'a>,
) -> TokenStream {
    let (generics, data) = (interface.generics(None), interface.data.clone());
    let (mut fields, mut states) = (Vec::new(), TokenStream::new());
    for family in families {
        let (types, items) = states::items(&mut family.arrows, interface);
        let first = &types[0];
        let wrap = match data {
            Some(_) => quote!(|runner| #first(runtime::Member::with_data(runner, &data))),
            None => quote!(#first),
        };
        fields.push(family.field(quote!(#first #generics), wrap));
        states.extend(items);
    }
    let (fields, values): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
    let (parameter, protected) = data
        .as_ref()
        .map(|of| (quote!(data: #of), quote!(let data = runtime::Protected::holding(data);)))
        .unzip();
    let default = interface.prelude("default", "Default");
    let (bounds, value) = data.map(|of| (quote!(<#of: #default>), quote!(#of::default()))).unzip();
    quote! {
        /// The handle of each process.
        #[derive(Debug)]
        pub struct #handles #generics { #(#fields),* }

        impl #generics #handles #generics {
            /// Starts the program in an initial state. Each call makes a new, separate one.
            pub fn new(#parameter) -> Self {
                let mut link = runtime::Link::start(program::initialize);
                #protected
                Self { #(#values),* }
            }
        }

        impl #bounds #default for #handles #generics {
            fn default() -> Self { Self::new(#value) }
        }

        #states
    }
}

fn dynamic_interface(families: &mut [Family], interface: &mut Interface) -> TokenStream {
    let field = |family: &Family| {
        let handle = &family.titles.handle;
        family.field(quote!(#handle), quote!(|runner| #handle { runner }))
    };
    let (fields, values): (Vec<_>, Vec<_>) = families.iter().map(field).unzip();
    let handles = families.iter_mut().map(|it| it.titles.items(&mut it.arrows, interface));
    quote! {
        /// For each process, a handle that keeps its state at run time and protects no data.
        #[derive(Debug)]
        pub struct Processes { #(#fields),* }

        /// Starts the program in an initial state. Each call makes a new, separate one.
        pub fn start() -> Processes {
            let mut link = runtime::Link::start(program::initialize);
            Processes { #(#values),* }
        }

        #(#handles)*
    }
}

fn inner_modules(
    families: &[Family],
    (sharing, storage): (Sharing, &Storage),
    start: &Trace,
    interface: &Interface,
) -> TokenStream {
    let Interface { program, vocabulary, .. } = interface;
    let most = |count: fn(&Arrows) -> usize| {
        families.iter().map(|it| count(&it.arrows)).max().unwrap_or(0)
    };
    let (width, arguments) = (most(|it| it.map.0.indices.len()), place(most(|it| it.slots.len())));
    let (columns, indices) = (storage.items(program, vocabulary), place(width));
    let processes = families.iter().map(|family| family.arrows.items(vocabulary, width));
    let initialize = initialize(program, start, vocabulary);
    let runtime = sharing.runtime(storage, interface.is_asynchronous);
    let shared = if interface.has_readers { quote!(Arc<T>) } else { quote!(T) };
    quote! {
        /// The variables and the arcs of the program.
        mod program {
            use super::runtime::*;
            #columns #initialize #(#processes)*
        }

        /// What is the same for every program of this kind.
        mod runtime {
            const INDICES: usize = #indices;
            const ARGUMENTS: usize = #arguments;
            type Sharing<T> = #shared;
            #runtime
        }
    }
}

fn initialize(program: &Program, start: &Trace, vocabulary: &Vocabulary) -> TokenStream {
    let speller = Speller::new(vocabulary, "step");
    let [variables, counts] = [initial::variables(program, start), initial::counts(program)]
        .map(|it| speller.effects(&it));
    let step = format_ident!(
        "{}",
        if variables.is_empty() && counts.is_empty() { "_step" } else { "step" }
    );
    let commit = (!variables.is_empty() && !counts.is_empty()).then(|| quote!(step.commit();));
    quote!(pub fn initialize(#step: &mut Step) { #variables #commit #counts })
}
