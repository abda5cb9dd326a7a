//! The methods by which a caller reads variables and indices.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::expression::{number, place};
use super::interface::Interface;
use super::storage::extents;
use super::text::documentation;
use super::values::ValueType;
use super::vocabulary::getter_names;
use crate::export::names::Names;
use crate::typed::rolled::{Column, Origin, Process};
use crate::typed::{Interval, Sort};

/// `Variables`, with a method for each column of a variable that passes the test.
pub fn view(
    is_visible: impl Fn(usize) -> bool,
    text: &str,
    interface: &mut Interface,
) -> TokenStream {
    narrowed_view(is_visible, &[], text, interface)
}

/// Like [`view`]. The integers named in `narrowed` are given in the types for those intervals.
pub fn narrowed_view(
    is_visible: impl Fn(usize) -> bool,
    narrowed: &[(String, Interval)],
    text: &str,
    interface: &mut Interface,
) -> TokenStream {
    let (mut names, text) = (getter_names(), documentation(text));
    let columns = interface.program.columns.iter().enumerate();
    let columns = columns.filter(|&(id, it)| it.is_variable() && is_visible(id));
    let getters = columns.map(|(id, it)| {
        let name = names.lower(&it.name());
        match narrowed.iter().find(|(own, _)| *own == it.name()) {
            Some((_, range)) => saturating_getter(id, name, ValueType::integer(*range), interface),
            None => getter(id, name, &quote!(self.0), &[], interface),
        }
    });
    let getters = TokenStream::from_iter(getters);
    if getters.is_empty() {
        return getters;
    }
    interface.has_variables = true;
    quote! {
        #text
        pub struct Variables<'a>(runtime::Step<'a>);
        impl Variables<'_> { #getters }
    }
}

/// Those of a member whose `runner` that is: for its indices, its own variables and all variables.
pub fn own_getters(
    process: &Process,
    runner: &TokenStream,
    names: &mut Names,
    interface: &mut Interface,
) -> TokenStream {
    let program = interface.program;
    let indices = Vec::from_iter(
        (0..process.indices.len()).map(place).map(|at| quote!(#runner.indices[#at])),
    );
    let mut getters = index(process, &indices, interface);
    let is_own = |it: &Column| matches!(it.origin, Origin::Local(owner) if program.processes[owner].name == process.name);
    for (id, column) in program.columns.iter().enumerate().filter(|(_, column)| is_own(column)) {
        let name = names.lower(&column.name()[process.name.len()..]);
        getters.extend(getter(id, name, &quote!(#runner.view()), &indices, interface));
    }
    getters.extend(interface.has_variables.then(|| {
        quote! {
            /// The variables of the program.
            pub fn variables(&self) -> Variables<'_> { Variables(#runner.view()) }
        }
    }));
    getters
}

fn index(process: &Process, codes: &[TokenStream], interface: &mut Interface) -> TokenStream {
    let typed = process.indices.iter().zip(codes).map(|(index, code)| {
        let of = interface.type_of(&[&index.domain], &format!("{} {}", process.name, index.name));
        (of.name(), of.decoded(code.clone()))
    });
    let (types, values): (Vec<_>, Vec<_>) = typed.unzip();
    let (of, value) = match types.len() {
        0 => return quote!(),
        1 => (quote!(#(#types)*), quote!(#(#values)*)),
        _ => (quote!((#(#types),*)), quote!((#(#values),*))),
    };
    quote! {
        /// Its index in the family.
        pub fn index(&self) -> #of { #value }
    }
}

fn saturating_getter(id: usize, name: Ident, of: ValueType, interface: &Interface) -> TokenStream {
    let (of, read) = (of.name(), &interface.vocabulary.columns[id].getter);
    let path = interface.program.columns[id].name();
    let text = documentation(&format!("`{path}`, or `{of}::MAX` if it is greater"));
    quote!(#text pub fn #name(&self) -> #of { self.0.#read().try_into().unwrap_or(#of::MAX) })
}

/// It takes the indices of the column that come after the `known` ones.
fn getter(
    id: usize,
    name: Ident,
    step: &TokenStream,
    known: &[TokenStream],
    interface: &mut Interface,
) -> TokenStream {
    let column = &interface.program.columns[id];
    let (mut path, mut parameters, mut indices) =
        (column.path[0].clone(), Vec::new(), known.to_vec());
    for (at, (domain, extent)) in column.dimensions.iter().zip(extents(column)).enumerate() {
        let index = format_ident!(
            "{}",
            ["i", "j", "k"].get(at).map_or(format!("i{at}"), |it| it.to_string())
        );
        path += &format!("[{index}]{}", column.path[at + 1]);
        if at >= known.len() {
            let of = interface.type_of(&[domain], &format!("{} index", column.name()));
            let (code, [low, high]) = (of.encoded(&index), [extent.low, extent.high].map(number));
            let is_number = domain.sort == Sort::Integer;
            indices.push(if is_number {
                quote!(runtime::checked_index(#code, #low, #high))
            } else {
                code
            });
            parameters.push((index, of.name()));
        }
    }
    let (own_name, read) = (column.name(), interface.vocabulary.columns[id].getter.clone());
    let of = interface.type_of(&[&column.of], own_name.rsplit('.').next().unwrap_or_default());
    let read = quote!(#step.#read(#(#indices),*));
    let value = if column.of.sort == Sort::Boolean { read } else { of.decoded(read) };
    let (text, of) = (documentation(&format!("`{path}`")), of.name());
    let parameters = parameters.iter().map(|(index, of)| quote!(#index: #of));
    quote!(#text pub fn #name(&self #(, #parameters)*) -> #of { #value })
}
