//! What the public items of a module are made from, and the names that they have taken.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::spelling::camel;
use super::values::{Enumerations, ValueType};
use super::vocabulary::Vocabulary;
use crate::export::names::Names;
use crate::typed::rolled::{Domain, Program};

pub struct Interface<'a> {
    pub program: &'a Program,
    pub vocabulary: Vocabulary,
    /// Those of the outermost module.
    pub names: Names,
    pub enumerations: Enumerations<'a>,
    /// The parameter that stands for the protected data, if there is any.
    pub data: Option<Ident>,
    /// Whether some state may read the data and not write it.
    pub has_readers: bool,
    /// Whether there is a type `Variables`.
    pub has_variables: bool,
    pub is_asynchronous: bool,
    /// The types of the run-time handles, which may hide those of the prelude.
    pub handle_types: Vec<String>,
}

impl<'a> Interface<'a> {
    /// One without data, for which `names` are left.
    pub fn new(program: &'a Program, names: Names, is_asynchronous: bool) -> Self {
        Interface {
            program,
            vocabulary: Vocabulary::new(program),
            names,
            enumerations: Enumerations::new(&program.symbols),
            data: None,
            has_readers: false,
            has_variables: false,
            is_asynchronous,
            handle_types: Vec::new(),
        }
    }

    /// A new type, called after these words.
    pub fn type_name(&mut self, words: &[&str]) -> Ident {
        format_ident!("{}", self.names.unique(words.iter().map(|word| camel(word)).collect()))
    }

    pub fn type_of(&mut self, domains: &[&Domain], holder: &str) -> ValueType {
        self.enumerations.type_of(domains, holder, &mut self.names)
    }

    /// The generics of a type that holds the data, after a `lifetime` if it has one.
    pub fn generics(&self, lifetime: Option<TokenStream>) -> TokenStream {
        let all =
            Vec::from_iter(lifetime.into_iter().chain(self.data.iter().map(|data| quote!(#data))));
        if all.is_empty() { quote!() } else { quote!(<#(#all),*>) }
    }

    /// An item of the prelude, by its whole path if a process has its name.
    pub fn prelude(&self, module: &str, name: &str) -> TokenStream {
        let [module, item] = [module, name].map(|it| format_ident!("{it}"));
        if self.handle_types.iter().any(|it| it == name) {
            quote!(std::#module::#item)
        } else {
            quote!(#item)
        }
    }
}
