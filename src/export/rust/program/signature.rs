//! The arguments of a move: the parameters of its arcs, and their choices from sets.

use std::collections::BTreeMap;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::arrows::Arrows;
use super::moves::{Move, Title};
use crate::export::rust::expression::place;
use crate::export::rust::interface::Interface;
use crate::export::rust::spelling;
use crate::typed::rolled::{Binder, Domain};

/// The locals of a method, and the placeholders that clippy refuses.
const OWN_NAMES: [&str; 4] = ["visit", "timeout", "deadline", "is_made"];

pub struct Signature {
    /// Each with its type.
    pub parameters: Vec<TokenStream>,
    pub passed: Vec<Ident>,
    /// Their codes, as a walk takes them.
    pub given: TokenStream,
    /// What the documentation adds.
    pub remark: &'static str,
}

/// The binders of a move's arcs, by their places among the arguments.
type Arguments<'a> = BTreeMap<usize, Vec<&'a Binder>>;

impl Signature {
    /// One with all arguments, and if a guard decides on a parameter, one that leaves those to the
    /// guards. Each comes with the suffix of its name. Where the guards choose the arc, they choose all.
    pub fn all(
        one: &Move,
        arrows: &Arrows,
        interface: &mut Interface,
    ) -> Vec<(&'static str, Signature)> {
        let (mut all, mut guarded) = (Arguments::new(), Vec::new());
        let chosen_by_caller =
            if one.title == Title::Proceed { one.first_arcs() } else { one.arcs().collect() };
        for arc in chosen_by_caller.into_iter().map(|arc| arrows.map.arc(arc)) {
            for (rank, (at, binder)) in arrows.placed(arc).into_iter().enumerate() {
                all.entry(at).or_default().push(binder);
                guarded.extend((rank < arc.parameters.len() && !arc.guard.is_true()).then_some(at));
            }
        }
        let mut signatures = vec![("", Signature::new(&all, "", interface))];
        if !guarded.is_empty() {
            all.retain(|at, _| !guarded.contains(at));
            signatures.push((
                "any",
                Signature::new(&all, " for the first values that its guard allows", interface),
            ));
        }
        signatures
    }

    fn new(arguments: &Arguments, remark: &'static str, interface: &mut Interface) -> Signature {
        let mut names = spelling::names();
        OWN_NAMES.iter().for_each(|own| _ = names.unique(own.to_string()));
        let (mut parameters, mut passed, mut given) = (Vec::new(), Vec::new(), Vec::new());
        for (&at, binders) in arguments {
            let domains = Vec::<&Domain>::from_iter(binders.iter().map(|binder| &binder.domain));
            let (of, name) =
                (interface.type_of(&domains, &binders[0].name), names.lower(&binders[0].name));
            let (at, code, of) = (place(at), of.encoded(&name), of.name());
            parameters.push(quote!(#name: #of));
            given.push(quote!((#at, #code)));
            passed.push(name);
        }
        Signature { parameters, passed, given: quote!(&[#(#given),*]), remark }
    }
}
