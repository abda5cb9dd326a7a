//! How a section of a monitor, or an operation of a sentinel, gives access to the protected data.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::syntax::skel::Access;

/// `Deref`, and for a writer `DerefMut`, for a type whose field `data` protects a `parameter`.
pub fn dereferences(guard: &Ident, parameter: &Ident, access: Access) -> TokenStream {
    let mutable = (access == Access::Write).then(|| {
        quote! {
            impl<#parameter> std::ops::DerefMut for #guard<'_, #parameter> {
                #[inline]
                fn deref_mut(&mut self) -> &mut #parameter { self.data.for_writing() }
            }
        }
    });
    quote! {
        impl<#parameter> std::ops::Deref for #guard<'_, #parameter> {
            type Target = #parameter;
            #[inline]
            fn deref(&self) -> &#parameter { self.data.for_reading() }
        }
        #mutable
    }
}

/// What its documentation says of that.
pub fn sentence(access: Option<Access>) -> &'static str {
    match access {
        None => "",
        Some(Access::Read) => " It may read the data.",
        Some(Access::Write) => " It may read and write the data.",
    }
}
