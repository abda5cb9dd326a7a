//! A type for each named state of a process. That of the first is the handle, and the others borrow it.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::arrows::Arrows;
use super::dynamic::region_name;
use super::methods::Methods;
use super::moves::Moves;
use super::routes::Region;
use crate::export::rust::expression::place;
use crate::export::rust::interface::Interface;
use crate::export::rust::text::documentation;
use crate::export::rust::variables::own_getters;
use crate::syntax::skel::Access;

/// The names of the state types of a process, and the items.
pub fn items<'a>(
    arrows: &mut Arrows<'a>,
    interface: &mut Interface<'a>,
) -> (Vec<Ident>, TokenStream) {
    let process = arrows.map.0;
    let regions = 0..process.regions.len();
    let name = |region| interface.type_name(&[&process.name, region_name(process, region)]);
    let types = Vec::from_iter(regions.clone().map(name));
    let access = process.regions.iter().map(|region| arrows.written.access(region)).collect();
    let moves = Moves { map: arrows.map, access };
    let mut methods = Methods::new(&moves, &types, arrows, interface);
    let states = TokenStream::from_iter(regions.map(|region| state(region, &mut methods)));
    let outcomes = methods.outcome_types();
    (types, quote!(#states #outcomes))
}

fn state(region: Region, methods: &mut Methods) -> TokenStream {
    let (moves, mut names) = methods.of(region);
    let Methods { interface, arrows, types, moves: all, .. } = methods;
    let runner = if region == 0 && interface.data.is_some() {
        quote!(self.0.runner)
    } else {
        quote!(self.0)
    };
    let getters = own_getters(arrows.map.0, &runner, &mut names, interface);
    let member = interface
        .data
        .as_ref()
        .map_or(quote!(runtime::Runner), |data| quote!(runtime::Member<#data>));
    let (name, text) = (&types[region], documentation(&description(all, region)));
    let generics = interface.generics((region != 0).then(|| quote!('a)));
    let (held, demand) = match region {
        0 => (member, quote!()),
        _ => (
            quote!(runtime::Visit<'a, #member>),
            quote!(#[must_use = "it takes its way out when it is dropped"]),
        ),
    };
    // Its methods name the lifetime only if they give another borrowing state.
    let is_named = moves.to_string().contains("'a");
    let elided = interface.generics((region != 0).then(|| quote!('_)));
    let [declared, applied] = if is_named {
        [&generics; 2].map(Clone::clone)
    } else {
        [interface.generics(None), elided.clone()]
    };
    let access = all.access[region]
        .map(|access| dereference(access, region, &quote!(#name #elided), interface));
    quote! {
        #text #[derive(Debug)] #demand
        pub struct #name #generics(#held);
        impl #declared #name #applied { #moves #getters }
        #access
    }
}

fn dereference(
    access: Access,
    region: Region,
    state: &TokenStream,
    interface: &Interface,
) -> TokenStream {
    let (data, member) =
        (&interface.data, if region == 0 { quote!(self.0) } else { quote!(self.0.member) });
    let region = place(region);
    let writing = (access == Access::Write).then(|| {
        quote! {
            impl<#data> std::ops::DerefMut for #state {
                fn deref_mut(&mut self) -> &mut #data { #member.data_mut_in(#region) }
            }
        }
    });
    quote! {
        impl<#data> std::ops::Deref for #state {
            type Target = #data;
            fn deref(&self) -> &#data { #member.data_in(#region) }
        }
        #writing
    }
}

fn description(moves: &Moves, region: Region) -> String {
    let process = moves.map.0;
    let who = if process.indices.is_empty() { "The process" } else { "A member of" };
    let place = match &process.regions[region][..] {
        "" => String::new(),
        state => format!(" in `{state}`"),
    };
    let rights = match moves.access[region] {
        Some(Access::Write) => " It may read and write the data.",
        Some(Access::Read) => " It may read the data.",
        None => "",
    };
    let ending = if region == 0 {
        "This is its handle, which any thread may own.".into()
    } else {
        way_out(moves, region)
    };
    format!("{who} `{}`{place}.{rights}\n\n{ending}", process.name)
}

fn way_out(moves: &Moves, region: Region) -> String {
    let map = moves.map;
    let way = map.ahead(&map.way_out(), map.copies(region));
    let (mut path, mut seen) = (Vec::new(), vec![map.copies(region)[0]]);
    while let Some(arc) = way
        .arcs()
        .map(|arc| map.arc(arc))
        .find(|arc| Some(&arc.source) == seen.last() && !seen.contains(&arc.target))
    {
        seen.push(arc.target);
        path.extend(
            (map.0.states[arc.target] != region)
                .then(|| format!("`{}`", map.0.regions[map.0.states[arc.target]])),
        );
    }
    path.dedup();
    let waiting = if map.stops(&way).is_empty() { "" } else { " It may have to wait on the way." };
    match path.pop() {
        None => "When this is dropped, the process stays where it is.".into(),
        Some(end) => {
            let via = if path.is_empty() {
                String::new()
            } else {
                format!(" through {}", path.join(" and "))
            };
            format!(
                "When this is dropped, also by a panic, the process goes{via} to {end}.{waiting}"
            )
        }
    }
}
