//! The public types of a sentinel: the sentinel itself, and a guard for each class.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::tables::most_parameters;
use crate::export::names::Names;
use crate::export::rust::expression::{number, place};
use crate::export::rust::interface::Interface;
use crate::export::rust::text::documentation;
use crate::export::rust::values::ValueType;
use crate::export::rust::{guards, spelling};
use crate::syntax::skel::Access;
use crate::typed::Interval;
use crate::typed::sentinel::{Class, Layout, Served};

/// The operations of one class.
struct Operations<'a> {
    class: &'a Class<'a>,
    number: usize,
    guard: Ident,
    /// The parameter for the data and what they may do with it, if the class has any access.
    data: Option<(Ident, Access)>,
    parameters: Vec<(Ident, ValueType, Interval)>,
    /// How many may be queued or running, unless any number may.
    most: Option<usize>,
    /// How many arguments a request has, with its zeros.
    width: usize,
}

pub fn items(layout: &Layout, served: &Served, interface: &mut Interface) -> TokenStream {
    let classes =
        (0..layout.classes.len()).map(|number| Operations::new(layout, served, number, interface));
    let classes = Vec::from_iter(classes);
    // These come first, since callers rely on their names.
    let mut names = spelling::names();
    let closures =
        TokenStream::from_iter(classes.iter().map(|class| class.with_closure(&mut names)));
    let entries = TokenStream::from_iter(classes.iter().map(|class| class.entries(&mut names)));
    let guards = classes.iter().map(Operations::guard_type);
    let (generics, data) = (interface.generics(None), &interface.data);
    let field = data.as_ref().map(|data| quote!(data: runtime::Protected<#data>));
    let parameter = data.as_ref().map(|data| quote!(data: #data));
    let value = data.as_ref().map(|_| quote!(data: runtime::Protected::holding(data)));
    quote! {
        /// A sentinel, which threads share by reference.
        #[derive(Debug)]
        pub struct Sentinel #generics { server: runtime::Server, #field }

        /// Starts a new, separate sentinel.
        pub fn start #generics(#parameter) -> Sentinel #generics {
            Sentinel { server: runtime::Server::at_start(), #value }
        }

        impl #generics Sentinel #generics {
            #closures #entries
            /// The variables, and the lengths of the queues.
            pub fn variables(&self) -> Variables<'_> { Variables(self.server.snapshot()) }
        }

        #(#guards)*
    }
}

impl<'a> Operations<'a> {
    fn new(layout: &'a Layout, served: &Served, number: usize, interface: &mut Interface) -> Self {
        let (class, mut locals) = (&layout.classes[number], spelling::names());
        locals.unique("operation".into());
        let (queue, columns) = (&served.queues[number], &interface.program.columns);
        let parameters =
            class.declared.parameters.iter().zip(&queue.arguments).map(|(one, name)| {
                let column = columns.iter().find(|column| column.name() == *name);
                let (name, of) = (&one.index.text, &column.expect("each argument is a column").of);
                (locals.lower(name), interface.type_of(&[of], name), of.hull())
            });
        let (parameters, most) =
            (parameters.collect(), Some(class.size).filter(|&it| it == queue.clients));
        let data = interface.data.clone().zip(class.declared.access.map(|(access, _)| access));
        let guard = interface.type_name(&[class.name, "running"]);
        Operations { class, number, guard, data, parameters, most, width: most_parameters(served) }
    }

    /// The parameters, with integers in these types, and the class and the arguments that the runtime takes.
    fn signature(&self, integer: impl Fn(Interval) -> ValueType) -> (TokenStream, TokenStream) {
        let type_of = |of: &ValueType, range| match of {
            ValueType::Integer(_) => integer(range),
            _ => of.clone(),
        };
        let declared = self.parameters.iter().map(|(name, of, range)| {
            let of = type_of(of, *range).name();
            quote!(#name: #of,)
        });
        let checked = self.parameters.iter().map(|(name, of, range)| {
            let (text, code, [low, high]) = (
                name.to_string(),
                type_of(of, *range).encoded(name),
                [range.low, range.high].map(number),
            );
            quote!(runtime::checked_parameter(#text, #code, #low, #high))
        });
        let (class, codes) =
            (place(self.number), checked.chain(std::iter::repeat(quote!(0))).take(self.width));
        (declared.collect(), quote!(#class, [#(#codes),*]))
    }

    /// A closure could not reach the data, so a class with access has only the guard.
    fn with_closure(&self, names: &mut Names) -> TokenStream {
        if self.data.is_some() {
            return quote!();
        }
        let (parameters, request) = self.signature(|_| ValueType::Integer(format_ident!("i64")));
        let (method, name) = (names.lower(self.class.name), self.class.name);
        let bound = |most| format!(" Of this class, {most} at a time are queued or running.");
        let text = documentation(&format!(
            "Requests an operation of `{name}`, waits until it is serviced, and runs it on this \
             thread.{}",
            self.most.map(bound).unwrap_or_default()
        ));
        quote! {
            #text
            pub fn #method<R>(&self, #parameters operation: impl FnOnce() -> R) -> R {
                let _running = self.server.request_and_wait(#request);
                operation()
            }
        }
    }

    fn entries(&self, names: &mut Names) -> TokenStream {
        let (parameters, request) = self.signature(ValueType::integer);
        let (guard, name) = (&self.guard, self.class.name);
        let [enter, attempt] =
            ["enter", "try enter"].map(|verb| names.lower(&format!("{verb} {name}")));
        let (of, data) = match &self.data {
            Some((data, _)) => (quote!(#guard<'_, #data>), quote!(data: self.data.share())),
            None => (quote!(#guard<'_>), quote!()),
        };
        let text = documentation(&format!(
            "Requests an operation of `{name}`, and waits until it is serviced."
        ));
        quote! {
            #text
            pub fn #enter(&self, #parameters) -> #of {
                #guard { _operation: self.server.request_and_wait(#request), #data }
            }
            /// The same if it would be serviced at once. Otherwise no request is made.
            pub fn #attempt(&self, #parameters) -> Option<#of> {
                Some(#guard { _operation: self.server.request_unless_waiting(#request)?, #data })
            }
        }
    }

    fn guard_type(&self) -> TokenStream {
        let (guard, access) =
            (&self.guard, guards::sentence(self.data.as_ref().map(|data| data.1)));
        let text = documentation(&format!(
            "An operation of `{}`, which terminates when this is dropped, also by a panic.{access}",
            self.class.name
        ));
        let (parameter, field, dereferences) = match &self.data {
            Some((data, access)) => (
                quote!(, #data),
                quote!(data: runtime::Protected<#data>),
                guards::dereferences(guard, data, *access),
            ),
            None => Default::default(),
        };
        quote! {
            #text #[must_use] #[derive(Debug)]
            pub struct #guard<'a #parameter> { _operation: runtime::Operation<'a>, #field }
            #dereferences
        }
    }
}
