//! The private items of a process: its members, its arcs as code, and the legs that its moves follow.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::routes::{Leg, Map};
use crate::export::rust::expression::{Speller, place};
use crate::export::rust::text::documentation;
use crate::export::rust::vocabulary::Vocabulary;
use crate::syntax::skel;
use crate::typed::Sort;
use crate::typed::rolled::{Arc, Binder, Process, Term};

/// What tells the arguments of a process's arcs apart: a name, a sort, and how many before it in its
/// arc have both.
type Slot = (String, Sort, usize);

pub struct Arrows<'a> {
    pub map: Map<'a>,
    pub written: &'a skel::Process,
    /// What `Skeleton` it has, and the function that lists its members.
    pub skeleton: Ident,
    pub members: Ident,
    way_out: Ident,
    arcs: Vec<Ident>,
    pub slots: Vec<Slot>,
    routes: Vec<(Ident, Vec<Leg>)>,
}

/// The parameters of an arc, and then its choices.
pub fn arguments(arc: &Arc) -> impl Iterator<Item = &Binder> {
    arc.parameters.iter().chain(arc.choices.iter().map(|choice| &choice.binder))
}

fn slots(arc: &Arc) -> Vec<Slot> {
    let mut slots = Vec::<Slot>::new();
    for Binder { name, domain, .. } in arguments(arc) {
        let earlier = slots.iter().filter(|it| it.0 == *name && it.1 == domain.sort).count();
        slots.push((name.clone(), domain.sort, earlier));
    }
    slots
}

impl<'a> Arrows<'a> {
    pub fn new(
        process: &'a Process,
        written: &'a skel::Process,
        vocabulary: &mut Vocabulary,
    ) -> Self {
        let (names, owner) = (&mut vocabulary.names, &process.name);
        let state = |place: usize| &written.states[place].text;
        let title = |arc: &Arc| match &arc.name {
            Some(name) => format!("{owner} {name} arc"),
            None => format!("{owner} {} to {}", state(arc.source), state(arc.target)),
        };
        let arcs = process.arcs.iter().map(|arc| names.upper(&title(arc))).collect();
        let mut all = Vec::new();
        for slot in process.arcs.iter().flat_map(slots) {
            all.extend((!all.contains(&slot)).then_some(slot));
        }
        let skeleton = names.upper(&format!("{owner} skeleton"));
        let members = names.lower(&format!("{owner} members"));
        let way_out = names.upper(&format!("{owner} way out"));
        Arrows {
            map: Map(process),
            written,
            skeleton,
            members,
            way_out,
            arcs,
            slots: all,
            routes: Vec::new(),
        }
    }

    /// Each argument of an arc, with its place among a walk's.
    pub fn placed(&self, arc: &'a Arc) -> Vec<(usize, &'a Binder)> {
        let place = |slot: Slot| self.slots.iter().take_while(|&other| *other != slot).count();
        slots(arc).into_iter().map(place).zip(arguments(arc)).collect()
    }

    /// The path of a constant that lists these legs.
    pub fn route(&mut self, title: &str, legs: &[Leg], vocabulary: &mut Vocabulary) -> TokenStream {
        let known = self.routes.iter().find(|(_, known)| known == legs).map(|it| it.0.clone());
        let name = known.unwrap_or_else(|| {
            let name = vocabulary.names.upper(&format!("{} {title} route", self.map.0.name));
            self.routes.push_mut((name, legs.to_vec())).0.clone()
        });
        quote!(program::#name)
    }

    /// `width` is the number of indices that every member has, with its zeros.
    pub fn items(&self, vocabulary: &Vocabulary, width: usize) -> TokenStream {
        let (process, Arrows { skeleton, way_out, .. }) = (self.map.0, self);
        let arrows = process.arcs.iter().zip(&self.arcs).map(|(arc, name)| {
            let text = documentation(&format!("`{}`", self.written.arcs[arc.written]));
            let [source, target] = [arc.source, arc.target].map(place);
            let take = self.closure(arc, Speller::new(vocabulary, "step"), width);
            quote!(#text const #name: Arrow = Arrow { source: #source, target: #target, take: #take };)
        });
        let routes = self.routes.iter().map(|(name, legs)| {
            let legs = self.legs(legs);
            quote!(pub const #name: &[Leg] = #legs;)
        });
        let (regions, leaving) =
            (process.states.iter().copied().map(place), self.legs(&[self.map.way_out()]));
        let is_family = !process.indices.is_empty();
        let members = is_family.then(|| self.member_list(Speller::new(vocabulary, "step"), width));
        quote! {
            #members
            #(#arrows)*
            #(#routes)*
            const #way_out: &[Leg] = #leaving;
            pub const #skeleton: &Skeleton =
                &Skeleton { regions: &[#(#regions),*], leave: |runner| runner.retreat(#way_out) };
        }
    }

    fn legs(&self, legs: &[Leg]) -> TokenStream {
        let leg = |Leg { onward, last }: &Leg| {
            let [onward, last] = [onward, last]
                .map(|arcs| arcs.iter().map(|&arc| &self.arcs[arc]).collect::<Vec<_>>());
            quote!(Leg { onward: &[#(#onward),*], last: &[#(#last),*] })
        };
        let legs = legs.iter().map(leg);
        quote!(&[#(#legs),*])
    }

    fn member_list(&self, mut speller: Speller, width: usize) -> TokenStream {
        let (name, indices) = (&self.members, &self.map.0.indices);
        let mut loops = Vec::new();
        for index in indices {
            let values = speller.values(&index.domain);
            loops.push((speller.bind(index.id, &index.name, true), values));
        }
        let zeros = std::iter::repeat_n(quote!(0), width - indices.len());
        let member = Vec::from_iter(loops.iter().map(|(index, _)| index.clone()).chain(zeros));
        let body = loops.iter().rfold(
            quote!(members.push([#(#member),*]);),
            |body, (index, values)| quote!(for #index in #values { #body }),
        );
        quote!(pub fn #name() -> Vec<Indices> { let mut members = Vec::new(); #body members })
    }

    fn closure(&self, arc: &'a Arc, mut speller: Speller, width: usize) -> TokenStream {
        if arc.guard.as_literal() == Some(0) {
            return quote!(|_, _, _| Outcome::Blocked);
        }
        let is_used = |binder: &Binder| arc.terms().any(|term| term.mentions(binder.id));
        let own = &self.map.0.indices;
        let indices =
            Vec::from_iter(own.iter().map(|it| speller.bind(it.id, &it.name, is_used(it))));
        let zeros = std::iter::repeat_n(quote!(_), width - own.len());
        let indices =
            if own.iter().any(is_used) { quote!([#(#indices,)* #(#zeros),*]) } else { quote!(_) };
        let places = self.placed(arc);
        let (parameters, choices) = places.split_at(arc.parameters.len());
        let mut loops = Vec::new();
        for &(at, binder) in parameters {
            let values = speller.values(&binder.domain);
            loops.push((values, place(at), speller.bind(binder.id, &binder.name, is_used(binder))));
        }
        let body = loops.iter().rfold(
            command(arc, choices, speller),
            |body, (values, at, name)| quote!(for_some(#values, arguments[#at], |#name| { #body })),
        );
        let uses_step = !arc.effects.is_empty() || arc.terms().any(Term::reads_columns);
        let step = if uses_step { quote!(step) } else { quote!(_) };
        let arguments = if places.is_empty() { quote!(_) } else { quote!(arguments) };
        quote!(|#step, #indices, #arguments| { #body })
    }
}

/// The statements that test the guard and the choices, and then make the assignments.
fn command(arc: &Arc, places: &[(usize, &Binder)], mut speller: Speller) -> TokenStream {
    let guard = speller.expression(&arc.guard);
    let mut taken = TokenStream::new();
    for (choice, &(at, binder)) in arc.choices.iter().zip(places) {
        let (at, first) = (place(at), speller.expression(&choice.first));
        let name =
            speller.bind(binder.id, &binder.name, arc.terms().any(|it| it.mentions(binder.id)));
        let is_refused = speller.expression(&choice.is_allowed.clone().denied());
        taken.extend(quote!(let #name = arguments[#at].unwrap_or(#first);));
        if !choice.is_allowed.is_true() {
            taken.extend(quote!(if #is_refused { return Outcome::Refused; }));
        }
    }
    let effects = speller.effects(&arc.effects);
    match arc.guard.is_true() {
        true => quote!(#taken #effects Outcome::Taken),
        false => quote!(if #guard { #taken #effects Outcome::Taken } else { Outcome::Blocked }),
    }
}
