//! The moves of a state as methods of its type: one that waits, and where it can be given up, those
//! that try.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::arrows::Arrows;
use super::dynamic::region_name;
use super::moves::{Move, Moves, Title};
use super::routes::{Leg, Region};
use super::signature::Signature;
use crate::export::names::Names;
use crate::export::rust::expression::place;
use crate::export::rust::interface::Interface;
use crate::export::rust::spelling::{self, camel, snake};
use crate::export::rust::text::documentation;
use crate::export::rust::vocabulary::getter_names;
use crate::syntax::skel::Access;

pub struct Methods<'a, 'p> {
    pub moves: &'a Moves<'p>,
    /// Beside each named state.
    pub types: &'a [Ident],
    pub arrows: &'a mut Arrows<'p>,
    pub interface: &'a mut Interface<'p>,
    /// The enumerations of the moves that may end in several states.
    outcomes: Vec<(Ident, Vec<Region>)>,
}

/// What the methods of one move have in common.
struct Method {
    name: Ident,
    /// What it does, without a full stop.
    text: String,
    signature: Signature,
    route: TokenStream,
    receiver: TokenStream,
    /// The statement that makes the `visit`, and then what stands for that.
    opening: TokenStream,
    visit: TokenStream,
    /// The type of its result and the expression for it, unless it has none.
    result: Option<[TokenStream; 2]>,
    /// It takes the state by value.
    consumes: bool,
}

impl<'a, 'p> Methods<'a, 'p> {
    pub fn new(
        moves: &'a Moves<'p>,
        types: &'a [Ident],
        arrows: &'a mut Arrows<'p>,
        interface: &'a mut Interface<'p>,
    ) -> Self {
        Methods { moves, types, arrows, interface, outcomes: Vec::new() }
    }

    /// Those of a named state, and the names that they have taken.
    pub fn of(&mut self, region: Region) -> (TokenStream, Names) {
        let (moves, mut names, mut items) =
            (self.moves.of(region), getter_names(), TokenStream::new());
        let titles =
            Vec::from_iter(moves.iter().map(|it| self.stem(region, it, &it.title, &moves)));
        for (one, title) in moves.iter().zip(titles) {
            let way_back = self.moves.way_back(region, one).filter(|_| one.waits());
            for (suffix, signature) in Signature::all(one, self.arrows, self.interface) {
                let name = names.lower(&format!("{title} {suffix}"));
                let method = self.method(region, one, name, signature);
                items.extend(self.waiting(&method, one.waits()));
                items.extend(
                    way_back.as_ref().map(|back| self.trying(&method, region, back, &mut names)),
                );
            }
        }
        (items, names)
    }

    /// What a move is called. The one that waits for a section is called as in the standard library.
    fn stem(&self, region: Region, one: &Move, title: &Title, all: &[Move]) -> String {
        let name = |region| snake(region_name(self.moves.map.0, region));
        let access = |it: &Move| match it.targets[..] {
            [target] if it.title == Title::Target && it.waits() && target != region => {
                self.moves.access[target]
            }
            _ => None,
        };
        let is_only = all.iter().filter(|other| access(other) == access(one)).count() == 1;
        match (title, access(one).filter(|_| is_only), one.via) {
            (Title::Named(name), ..) => name.clone(),
            (Title::Both(first, second), ..) => {
                format!("{first} and {}", self.stem(region, one, second, all))
            }
            (Title::Proceed, _, None) => "proceed".into(),
            (Title::Proceed, _, Some(via)) => format!("pass {}", name(via)),
            (_, Some(Access::Read), _) => "read".into(),
            (_, Some(Access::Write), _) if self.interface.has_readers => "write".into(),
            (_, Some(Access::Write), _) => "lock".into(),
            _ => format!("enter {}", name(one.targets[0])),
        }
    }

    fn method(&mut self, region: Region, one: &Move, name: Ident, signature: Signature) -> Method {
        let title = format!("{} {name}", region_name(self.moves.map.0, region));
        let route = self.arrows.route(&title, &one.legs, &mut self.interface.vocabulary);
        let consumes = region != 0 && one.targets != [region];
        let (receiver, opening, visit) = match (region, consumes) {
            (0, _) => (
                quote!(&mut self),
                quote!(let mut visit = runtime::Visit::begin(&mut self.0);),
                quote!(visit),
            ),
            (_, true) => (quote!(self), quote!(let mut visit = self.0;), quote!(visit)),
            (_, false) => (quote!(&mut self), quote!(), quote!(self.0)),
        };
        let generics =
            self.interface.generics(Some(if region == 0 { quote!('_) } else { quote!('a) }));
        let result = match one.targets[..] {
            [target] if target == 0 || target == region => None,
            [target] => Some(self.types[target].clone())
                .map(|of| [quote!(#of #generics), quote!(#of(visit))]),
            _ => Some(self.outcome(region, one))
                .map(|of| [quote!(#of #generics), quote!(#of::reached_by(visit))]),
        };
        let text = self.description(region, one) + signature.remark;
        Method { name, text, signature, route, receiver, opening, visit, result, consumes }
    }

    fn description(&self, region: Region, one: &Move) -> String {
        let name = |region| format!("`{}`", region_name(self.moves.map.0, region));
        let via = one.via.map_or(String::new(), |via| format!(" through {}", name(via)));
        let targets = Vec::from_iter(one.targets.iter().copied().map(name)).join(" or ");
        match &one.title {
            Title::Named(arc) if one.targets == [region] => format!("Takes an arc `{arc}`"),
            _ if one.targets == [region] && one.via.is_none() => {
                "Takes the first enabled arc that stays here".into()
            }
            _ => format!("Goes{via} to {targets}"),
        }
    }

    fn waiting(&self, method: &Method, waits: bool) -> TokenStream {
        let Method { name, route, receiver, opening, visit, .. } = method;
        let Signature { parameters, given, .. } = &method.signature;
        let text = documentation(&format!(
            "{}{}.",
            method.text,
            if waits { ", and waits until it may" } else { "" }
        ));
        let (kind, step) = match (self.interface.is_asynchronous, waits) {
            (true, true) => (quote!(pub async), quote!(follow(#route, #given).await)),
            (true, false) => (quote!(#[track_caller] pub), quote!(follow_now(#route, #given))),
            (false, _) => (quote!(#[track_caller] pub), quote!(follow(#route, #given))),
        };
        let (of, result) =
            method.result.clone().map(|[of, result]| (quote!(-> #of), result)).unzip();
        quote!(#text #kind fn #name(#receiver #(, #parameters)*) #of { #opening #visit.#step; #result })
    }

    /// The way `back` is taken if the move is not made in time.
    fn trying(
        &mut self,
        method: &Method,
        region: Region,
        back: &Leg,
        names: &mut Names,
    ) -> TokenStream {
        let Method { name, route, receiver, opening, visit, text, .. } = method;
        let Signature { parameters, passed, given, .. } = &method.signature;
        let title = format!("back to {}", region_name(self.moves.map.0, region));
        let vocabulary = &mut self.interface.vocabulary;
        let back = (*back != Leg::default())
            .then(|| self.arrows.route(&title, std::slice::from_ref(back), vocabulary));
        let [of, verdict] = self.verdict(method);
        let body = |step: TokenStream| match &back {
            None if method.result.is_none() && !method.consumes => quote!(#opening #visit.#step),
            None => quote!(#opening let is_made = #visit.#step; #verdict),
            Some(back) => {
                quote!(#opening let is_made = #visit.#step; if !is_made { #visit.retreat(#back); } #verdict)
            }
        };
        let [now, within, until] =
            ["", "for", "until"].map(|suffix| names.lower(&format!("try {name} {suffix}")));
        let of_now = documentation(&format!("{text}, if it need not wait."));
        let demand = (!method.consumes).then(|| quote!(#[must_use]));
        let head =
            quote!(#of_now #demand #[track_caller] pub fn #now(#receiver #(, #parameters)*) -> #of);
        if self.interface.is_asynchronous {
            let body = body(quote!(follow_now(#route, #given)));
            return quote!(#head { #body });
        }
        let body = body(quote!(follow_for(#route, #given, timeout)));
        let [of_within, of_until] = ["waits at most so long", "waits until the deadline at most"]
            .map(|limit| documentation(&format!("Like [`Self::{now}`], but it {limit}.")));
        quote! {
            #head { self.#within(#(#passed,)* std::time::Duration::ZERO) }
            #of_within #demand #[track_caller]
            pub fn #within(#receiver #(, #parameters)*, timeout: std::time::Duration) -> #of { #body }
            #of_until #demand #[track_caller]
            pub fn #until(#receiver #(, #parameters)*, deadline: std::time::Instant) -> #of {
                self.#within(#(#passed,)* deadline.saturating_duration_since(std::time::Instant::now()))
            }
        }
    }

    /// The type of what an attempt gives, and the expression for that. A state that was taken by
    /// value is given back.
    fn verdict(&self, method: &Method) -> [TokenStream; 2] {
        let result = self.interface.prelude("result", "Result");
        match (&method.result, method.consumes) {
            (None, false) => [quote!(bool), quote!(is_made)],
            (Some([of, made]), false) => {
                [quote!(Option<#of>), quote!(if is_made { Some(#made) } else { None })]
            }
            (None, true) => {
                [quote!(#result<(), Self>), quote!(if is_made { Ok(()) } else { Err(Self(visit)) })]
            }
            (Some([of, made]), true) => [
                quote!(#result<#of, Self>),
                quote!(if is_made { Ok(#made) } else { Err(Self(visit)) }),
            ],
        }
    }

    /// The enumeration for the targets of a move.
    fn outcome(&mut self, region: Region, one: &Move) -> Ident {
        let process = self.moves.map.0;
        let known = self.outcomes.iter().find(|(_, targets)| *targets == one.targets);
        known.map(|it| it.0.clone()).unwrap_or_else(|| {
            let origin = region_name(process, one.via.unwrap_or(region));
            let name = self.interface.type_name(&[&process.name, "after", origin]);
            self.outcomes.push_mut((name, one.targets.clone())).0.clone()
        })
    }

    pub fn outcome_types(&self) -> TokenStream {
        self.outcomes.iter().map(|(name, targets)| self.outcome_type(name, targets)).collect()
    }

    fn outcome_type(&self, name: &Ident, targets: &[Region]) -> TokenStream {
        let (generics, mut names) = (self.interface.generics(Some(quote!('a))), spelling::names());
        let member = self
            .interface
            .data
            .as_ref()
            .map_or(quote!(runtime::Runner), |data| quote!(runtime::Member<#data>));
        let variant = |(rank, &region): (usize, &Region)| {
            let (state, of) = (region_name(self.moves.map.0, region), &self.types[region]);
            let (text, name) = (
                documentation(&format!("`{state}`")),
                format_ident!("{}", names.unique(camel(state))),
            );
            let (field, value) =
                (region != 0).then(|| (quote!((#of #generics)), quote!((#of(visit))))).unzip();
            let region = place(region);
            let pattern = if rank + 1 == targets.len() { quote!(_) } else { quote!(#region) };
            (quote!(#text #name #field), quote!(#pattern => Self::#name #value))
        };
        let (variants, arms): (Vec<_>, Vec<_>) = targets.iter().enumerate().map(variant).unzip();
        quote! {
            /// Where a move has led, which the guards chose.
            #[derive(Debug)] #[must_use = "it takes its way out when it is dropped"]
            pub enum #name #generics { #(#variants),* }

            impl #generics #name #generics {
                fn reached_by(visit: runtime::Visit<'a, #member>) -> Self {
                    match visit.region() { #(#arms),* }
                }
            }
        }
    }
}
