//! The handles that keep their state at run time, and panic at a call out of order.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::arrows::Arrows;
use super::routes::{Leg, Region};
use crate::export::names::Names;
use crate::export::rust::expression::{number, place};
use crate::export::rust::initial::{codes, spelling as value_spelling};
use crate::export::rust::interface::Interface;
use crate::export::rust::spelling::{self, camel, snake};
use crate::export::rust::text::documentation;
use crate::typed::Sort;
use crate::typed::rolled::{Arc, Process, Program};

/// What the one state of a process that lists none is called.
const ONLY_STATE: &str = "running";

/// An arc that has one of these names gets a `_` after it.
const OWN_METHODS: [&str; 7] = ["state", "step", "new", "attempt", "states", "ends", "arcs"];

/// An arc with more values of its parameters has no method for each.
const MOST_INSTANCES: i128 = 4096;

/// What a process is called. Callers rely on these names, so they are given out before all others.
pub struct Titles {
    pub handle: Ident,
    states: Ident,
    pub field: Ident,
}

/// A method that takes one of the arcs of a name, with these codes for its parameters, if any.
struct Call {
    title: String,
    arcs: Vec<usize>,
    given: Vec<(usize, i128)>,
}

pub fn region_name(process: &Process, region: Region) -> &str {
    Some(&process.regions[region][..]).filter(|name| !name.is_empty()).unwrap_or(ONLY_STATE)
}

impl Titles {
    pub fn new(process: &str, names: &mut Names) -> Titles {
        let [handle, states, field] = [camel(process), camel(process) + "State", snake(process)]
            .map(|name| format_ident!("{}", names.unique(name)));
        Titles { handle, states, field }
    }

    pub fn items(&self, arrows: &mut Arrows, interface: &mut Interface) -> TokenStream {
        let (Titles { handle, states, .. }, process) = (self, arrows.map.0);
        let (mut names, name) = (spelling::names(), &process.name);
        let regions = (0..process.regions.len()).map(|region| region_name(process, region));
        let variants =
            Vec::from_iter(regions.clone().map(|it| format_ident!("{}", names.unique(camel(it)))));
        let meanings = regions.map(|region| documentation(&format!("`{region}`")));
        let what =
            if process.indices.is_empty() { "The process" } else { "One member of the family" };
        let of_states = documentation(&format!("The named states of `{name}`."));
        let of_handle =
            documentation(&format!("{what} `{name}`, which keeps its state at run time."));
        let (index, methods) = (index(arrows), methods(arrows, interface));
        let arcs = arrows.route(
            "step",
            &[Leg::one_of(arrows.map.arcs().collect())],
            &mut interface.vocabulary,
        );
        quote! {
            #of_states
            #[derive(Clone, Copy, Debug, PartialEq, Eq)]
            pub enum #states { #(#meanings #variants),* }

            #of_handle
            #[derive(Debug)]
            pub struct #handle { runner: runtime::Runner }

            impl #handle {
                /// The state that it is in.
                pub fn state(&self) -> #states {
                    [#(#states::#variants),*][self.runner.region()]
                }
                #index
                #methods
                /// Waits until some arc is enabled, takes the first that is, and tells where it led. It is
                /// `None` where no arc does anything.
                pub fn step(&mut self) -> Option<#states> {
                    self.runner.can_start(#arcs).then(|| {
                        self.runner.follow(#arcs, &[]);
                        self.state()
                    })
                }
            }
        }
    }
}

fn index(arrows: &Arrows) -> TokenStream {
    let members = &arrows.members;
    match &arrows.map.0.indices[..] {
        [] => quote!(),
        [only] if only.domain.sort == Sort::Integer => quote! {
            /// Its index in the family.
            pub fn index(&self) -> i64 { self.runner.indices[0] }
        },
        _ => quote! {
            /// Its place in the family's array, counted from 0.
            pub fn index(&self) -> i64 {
                let members = program::#members();
                members.iter().take_while(|&&other| other != self.runner.indices).count() as i64
            }
        },
    }
}

fn methods(arrows: &mut Arrows, interface: &mut Interface) -> TokenStream {
    let (map, mut names, mut methods) = (arrows.map, spelling::names(), TokenStream::new());
    for (from, to) in map.joined() {
        let [source, target] = [from, to].map(|region| region_name(map.0, region));
        let name =
            format_ident!("{}", names.unique(format!("{}_to_{}", snake(source), snake(target))));
        let exits = Vec::from_iter(map.arcs().filter(|&arc| map.regions(arc) == (from, to)));
        let arcs = [exits.clone(), map.approach(&exits), map.settling(to, map.rests())].concat();
        let route =
            arrows.route(&name.to_string(), &[Leg::onward(arcs)], &mut interface.vocabulary);
        let text = format!(
            "Goes from `{source}` to `{target}`, and waits until it may. Elsewhere it panics."
        );
        let text = documentation(&text);
        methods.extend(quote!(#text #[track_caller] pub fn #name(&mut self) { self.runner.follow(#route, &[]); }));
    }
    OWN_METHODS.iter().for_each(|own| _ = names.unique(own.to_string()));
    for Call { title, arcs, given } in calls(arrows, interface.program) {
        let name = names.lower(&title.replace('-', " minus "));
        let route =
            arrows.route(&name.to_string(), &[Leg::one_of(arcs)], &mut interface.vocabulary);
        let (places, codes): (Vec<_>, Vec<_>) =
            given.into_iter().map(|(at, code)| (place(at), number(code))).unzip();
        let text = format!(
            "Waits until an arc `{title}` is enabled, and takes the first that is. It panics where none starts."
        );
        let text = documentation(&text);
        methods.extend(quote! {
            #text #[track_caller]
            pub fn #name(&mut self) { self.runner.follow(#route, &[#((#places, #codes)),*]); }
        });
    }
    methods
}

/// One for each name of an arc, and one for each value of its parameters.
fn calls(arrows: &Arrows, program: &Program) -> Vec<Call> {
    let mut calls = Vec::<Call>::new();
    for (place, arc) in arrows.map.0.arcs.iter().enumerate() {
        let Some(name) = &arc.name else { continue };
        let places = arrows.placed(arc);
        let instance = |codes: Vec<i128>| {
            let values = arc.parameters.iter().zip(&codes);
            let values = Vec::from_iter(
                values.map(|(it, &code)| value_spelling(program, code, it.domain.sort)),
            );
            (
                format!("{name}({})", values.join(", ")),
                places.iter().map(|it| it.0).zip(codes).collect(),
            )
        };
        for (title, given) in
            [(name.clone(), Vec::new())].into_iter().chain(instances(arc).into_iter().map(instance))
        {
            match calls.iter_mut().find(|call| call.title == title) {
                Some(call) => {
                    call.arcs.push(place);
                    call.given.extend(given);
                }
                None => calls.push(Call { title, arcs: vec![place], given }),
            }
        }
    }
    calls
}

/// The values of its parameters, if they are written as literals. Any others may grow with a size.
fn instances(arc: &Arc) -> Vec<Vec<i128>> {
    let domains = || arc.parameters.iter().map(|parameter| &parameter.domain);
    let is_literal =
        domains().flat_map(|domain| domain.terms()).all(|term| term.as_literal().is_some());
    let count = domains().map(|domain| domain.count()).fold(1, i128::saturating_mul);
    if arc.parameters.is_empty() || !is_literal || count > MOST_INSTANCES {
        return Vec::new();
    }
    domains().map(codes).fold(vec![Vec::new()], |known, codes| {
        known
            .iter()
            .flat_map(|first| codes.iter().map(move |&code| [first, &[code][..]].concat()))
            .collect()
    })
}
