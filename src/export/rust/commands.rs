//! What monitors and sentinels have in common: their commands are the arcs of one rolled process.

use proc_macro2::TokenStream;
use quote::quote;

use super::expression::{Speller, place};
use super::initial;
use super::interface::Interface;
use super::storage::Storage;
use super::text::runtime_files;
use super::vocabulary::Vocabulary;
use crate::system::Trace;
use crate::typed::rolled::{Arc, Program, Term};

/// The statements that make an arc's assignments to `step`. Of a set they take the first member.
pub fn assignments(arc: &Arc, vocabulary: &Vocabulary) -> TokenStream {
    assignments_by(Speller::new(vocabulary, "step"), arc)
}

/// The same, by a `speller` that knows the arc's parameters.
pub fn assignments_by(mut speller: Speller, arc: &Arc) -> TokenStream {
    let mut statements = TokenStream::new();
    for choice in &arc.choices {
        let (first, binder) = (speller.expression(&choice.first), &choice.binder);
        let is_used = arc.terms().any(|term| term.mentions(binder.id));
        let name = speller.bind(binder.id, &binder.name, is_used);
        statements.extend(quote!(let #name: i64 = #first;));
    }
    statements.extend(speller.effects(&arc.effects));
    statements
}

/// The pattern for the `step` of a function that has these arcs.
pub fn step_pattern<'a>(arcs: impl IntoIterator<Item = &'a Arc>) -> TokenStream {
    let uses_step = |arc: &Arc| !arc.effects.is_empty() || arc.terms().any(Term::reads_columns);
    if arcs.into_iter().any(uses_step) { quote!(step) } else { quote!(_) }
}

/// The packed variables with their `start`, and the runtime for them and for the protected data.
pub fn variables(storage: &Storage, start: &Trace, interface: &Interface) -> TokenStream {
    let Interface { program, vocabulary, .. } = interface;
    let (columns, words) = (storage.items(program, vocabulary), storage.bits.div_ceil(64).max(1));
    let effects = Speller::new(vocabulary, "step").effects(&initial::variables(program, start));
    let (step, words) = (if effects.is_empty() { quote!(_) } else { quote!(step) }, place(words));
    let files = runtime_files!("words", "packed", "column", "arithmetic");
    let data = interface.data.is_some().then(|| data(interface));
    quote! {
        const WORDS: usize = #words;
        type Link = ();
        #columns
        fn initialize(#step: &mut Step) { #effects }
        #files #data
    }
}

fn data(interface: &Interface) -> TokenStream {
    let shared = if interface.has_readers { quote!(Arc<T>) } else { quote!(T) };
    let file = runtime_files!("data");
    quote! {
        type Sharing<T> = #shared;
        #file
        impl<T> Debug for Protected<T> {
            fn fmt(&self, f: &mut Formatter) -> std::fmt::Result {
                f.debug_struct("Protected").finish_non_exhaustive()
            }
        }
    }
}

/// A sentence that gives the constants, if there are any.
pub fn sizes(program: &Program) -> String {
    let sizes = program.constants.iter().map(|(name, value)| format!("`{name}` = {value}"));
    match Vec::from_iter(sizes).join(", ") {
        none if none.is_empty() => none,
        sizes => format!(" The constants are {sizes}."),
    }
}
