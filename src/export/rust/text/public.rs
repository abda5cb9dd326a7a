//! A constant that names all of a module's interface. The compiler then takes all of it for used,
//! though the caller may need only a part, and still reports a private item that is dead.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Fields, File, FnArg, Generics, ImplItem, Item, ItemEnum, ItemImpl, ItemStruct};
use syn::{Signature, Type, Visibility, parse_quote};

use super::comments::comment;
use super::prune::type_name;

pub fn mention(file: &File) -> Item {
    let mentions = file.items.iter().map(|item| match item {
        Item::Fn(it) if is_public(&it.vis) => vec![function(quote!(), &it.sig)],
        Item::Impl(it) if it.trait_.is_none() => methods(it),
        Item::Struct(it) if is_public(&it.vis) => fields(it),
        Item::Enum(it) if is_public(&it.vis) => variants(it),
        _ => Vec::new(),
    });
    let statements = mentions.filter_map(|mentions| match &mentions[..] {
        [] => None,
        [only] => Some(quote!(let _ = #only;)),
        all => Some(quote!(let _ = (#(#all),*);)),
    });
    let why =
        comment("Names the whole interface, so that a caller who needs a part gets no warning.");
    parse_quote!(#why const _: () = { #(#statements)* };)
}

fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

/// `::<()>` for one parameter that is a type.
fn units(generics: &Generics) -> TokenStream {
    let units = Vec::from_iter(generics.type_params().map(|_| quote!(())));
    if units.is_empty() { quote!() } else { quote!(::<#(#units),*>) }
}

/// An `impl Trait` among its parameters must be a closure without any.
fn function(owner: TokenStream, signature: &Signature) -> TokenStream {
    let is_closure = |input: &FnArg| matches!(input, FnArg::Typed(typed) if matches!(*typed.ty, Type::ImplTrait(_)));
    let (name, units) = (&signature.ident, units(&signature.generics));
    if !signature.inputs.iter().any(is_closure) {
        return quote!(#owner #name #units);
    }
    let inputs = signature.inputs.iter();
    let inputs = inputs.map(|input| if is_closure(input) { quote!(fn()) } else { quote!(_) });
    quote!(#owner #name as fn(#(#inputs),*) -> _)
}

fn methods(block: &ItemImpl) -> Vec<TokenStream> {
    let (owner, units) = (type_name(&block.self_ty), units(&block.generics));
    let method = |member: &ImplItem| match member {
        ImplItem::Fn(it) if is_public(&it.vis) => Some(function(quote!(#owner #units::), &it.sig)),
        _ => None,
    };
    block.items.iter().filter_map(method).collect()
}

fn fields(ItemStruct { ident, generics, fields, .. }: &ItemStruct) -> Vec<TokenStream> {
    let (units, public) = (units(generics), fields.iter().filter(|field| is_public(&field.vis)));
    let names = public.filter_map(|field| field.ident.as_ref());
    names.map(|name| quote!(|it: #ident #units| it.#name)).collect()
}

fn variants(ItemEnum { ident, generics, variants, .. }: &ItemEnum) -> Vec<TokenStream> {
    let units = units(generics);
    let variant = |syn::Variant { ident: name, fields, .. }: &syn::Variant| match fields {
        Fields::Unit => quote!(#ident #units::#name),
        _ => quote!(|it: #ident #units| matches!(it, #ident::#name(_held))),
    };
    variants.iter().map(variant).collect()
}
