//! The types in which a module's interface takes and gives values: `bool`, the smallest integer that
//! fits, or an enumeration.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::expression::number;
use super::initial::codes;
use super::spelling::{self, camel};
use super::text::documentation;
use crate::export::names::Names;
use crate::typed::rolled::Domain;
use crate::typed::{Interval, Sort};

const INTEGERS: [(&str, i128, i128); 6] = [
    ("u8", 0, u8::MAX as i128),
    ("i8", i8::MIN as i128, i8::MAX as i128),
    ("u16", 0, u16::MAX as i128),
    ("i16", i16::MIN as i128, i16::MAX as i128),
    ("u32", 0, u32::MAX as i128),
    ("i32", i32::MIN as i128, i32::MAX as i128),
];

#[derive(Clone)]
pub enum ValueType {
    Boolean,
    Integer(Ident),
    /// With the function that decodes it.
    Enumeration(Ident, Ident),
}

/// The enumerations that the interface has needed so far.
pub struct Enumerations<'a> {
    symbols: &'a [String],
    known: Vec<([Ident; 2], BTreeSet<i128>)>,
}

impl ValueType {
    pub fn integer(Interval { low, high }: Interval) -> ValueType {
        let fitting = INTEGERS.iter().find(|&&(_, least, most)| least <= low && high <= most);
        ValueType::Integer(format_ident!("{}", fitting.map_or("i64", |&(name, ..)| name)))
    }

    pub fn name(&self) -> Ident {
        match self {
            ValueType::Boolean => format_ident!("bool"),
            ValueType::Integer(name) | ValueType::Enumeration(name, _) => name.clone(),
        }
    }

    /// The `i64` that stands for the value of a variable.
    pub fn encoded(&self, value: &Ident) -> TokenStream {
        match self {
            ValueType::Integer(name) if name == "i64" => quote!(#value),
            ValueType::Enumeration(..) => quote!(#value as i64),
            _ => quote!(i64::from(#value)),
        }
    }

    /// The value that an `i64` stands for. That expression binds tightly.
    pub fn decoded(&self, code: TokenStream) -> TokenStream {
        match self {
            ValueType::Boolean => quote!(#code != 0),
            ValueType::Integer(name) if name == "i64" => code,
            ValueType::Integer(name) => quote!(#code as #name),
            ValueType::Enumeration(_, decode) => quote!(#decode(#code)),
        }
    }
}

impl<'a> Enumerations<'a> {
    pub fn new(symbols: &'a [String]) -> Self {
        Enumerations { symbols, known: Vec::new() }
    }

    /// The type that holds all of these domains, which have one sort. A new enumeration is called as
    /// its `TYPE` is, or else after `holder`.
    pub fn type_of(&mut self, domains: &[&Domain], holder: &str, names: &mut Names) -> ValueType {
        match domains[0].sort {
            Sort::Boolean => ValueType::Boolean,
            Sort::Symbolic => {
                let members = BTreeSet::from_iter(domains.iter().flat_map(|domain| codes(domain)));
                let known = self.known.iter().find(|(_, known)| *known == members);
                let [name, decode] = known.map(|it| it.0.clone()).unwrap_or_else(|| {
                    let name = names.unique(camel(domains[0].name.as_deref().unwrap_or(holder)));
                    let new = [format_ident!("{name}"), names.lower(&format!("decode {name}"))];
                    self.known.push_mut((new, members)).0.clone()
                });
                ValueType::Enumeration(name, decode)
            }
            _ => ValueType::integer(
                domains.iter().fold(domains[0].hull(), |all, it| all.hull(it.hull())),
            ),
        }
    }

    pub fn items(&self) -> TokenStream {
        self.known.iter().map(|(name, members)| self.enumeration(name, members)).collect()
    }

    fn enumeration(&self, [name, decode]: &[Ident; 2], members: &BTreeSet<i128>) -> TokenStream {
        let (mut names, symbols) =
            (spelling::names(), members.iter().map(|&it| &self.symbols[it as usize]));
        let variants =
            Vec::from_iter(symbols.clone().map(|it| format_ident!("{}", names.unique(camel(it)))));
        let meanings = symbols.map(|symbol| documentation(&format!("`{symbol}`")));
        let codes = Vec::from_iter(members.iter().copied().map(number));
        let first = &variants[0];
        quote! {
            /// An enumeration of the program.
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
            pub enum #name { #(#meanings #variants = #codes),* }

            fn #decode(code: i64) -> #name {
                let all = [#(#name::#variants),*];
                all.into_iter().find(|&value| value as i64 == code).unwrap_or(#name::#first)
            }
        }
    }
}
