//! The public types of a monitor: the monitor itself, and a handle for each section.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::rows::{Row, rows};
use super::titles::Titles;
use crate::export::rust::expression::{number, place};
use crate::export::rust::guards;
use crate::export::rust::interface::Interface;
use crate::export::rust::text::documentation;
use crate::export::rust::values::ValueType;
use crate::typed::monitor::{Place, Protocol};

/// Whether every handle takes its way out when it is dropped. Code for the other modules may rely
/// on a handle that stays in its section, and that may outlive its monitor if it is not used.
pub fn are_guards(interface: &Interface) -> bool {
    interface.data.is_some() || interface.is_asynchronous
}

pub struct Handles<'a> {
    protocol: &'a Protocol<'a>,
    titles: &'a Titles,
    interface: &'a Interface<'a>,
    rows: Vec<Row<'a>>,
    /// Beside each type that is a family, the type of its index.
    indices: Vec<Option<ValueType>>,
    /// The type that makes a guard of a handle that is none.
    guard: Option<Ident>,
}

/// What the methods of one section have in common.
struct Call {
    method: Ident,
    section: TokenStream,
    /// The type of the next section, and the expression that makes it from `self`.
    next_type: TokenStream,
    next: TokenStream,
}

impl<'a> Handles<'a> {
    pub fn new(
        protocol: &'a Protocol,
        titles: &'a Titles,
        interface: &'a Interface,
        indices: Vec<Option<ValueType>>,
        guard: Ident,
    ) -> Self {
        let has_way_out = protocol.sections().any(|section| !protocol.is_start(section));
        let guard = (has_way_out && !are_guards(interface)).then_some(guard);
        Handles {
            protocol,
            titles,
            interface,
            rows: rows(protocol, interface.program),
            indices,
            guard,
        }
    }

    pub fn items(&self) -> TokenStream {
        let handles = self.protocol.sections().enumerate();
        let handles = handles.map(|(number, section)| self.handle(number, section));
        let (monitor, guard) =
            (self.monitor(), self.guard.as_ref().map(|name| self.guard_type(name)));
        quote!(#monitor #(#handles)* #guard)
    }

    /// `data: VALUE,` if there is data.
    fn data_field(&self, value: TokenStream) -> Option<TokenStream> {
        self.interface.data.as_ref().map(|_| quote!(data: #value))
    }

    fn monitor(&self) -> TokenStream {
        let (name, generics, data) =
            (&self.titles.monitor, self.interface.generics(None), &self.interface.data);
        let field = self.data_field(quote!(runtime::Protected<#data>));
        let sections = self.protocol.sections().enumerate();
        let starts = sections.filter(|(_, section)| self.protocol.is_start(section));
        let constructors = starts.map(|(number, section)| self.constructor(number, section));
        let variables = self.interface.has_variables.then(|| {
            quote! {
                /// The variables and the counters.
                pub fn variables(&self) -> Variables<'_> { Variables(self.monitor.snapshot()) }
            }
        });
        let new = data.as_ref().map(|data| {
            quote! {
                /// The monitor in its initial state.
                pub fn new(data: #data) -> Self {
                    let data = runtime::Protected::holding(data);
                    Self { monitor: runtime::Monitor::at_start(), data }
                }
            }
        });
        let (bound, default) = match data {
            Some(data) => (quote!(<#data: Default>), quote!(Self::new(#data::default()))),
            None => (quote!(), quote!(Self { monitor: runtime::Monitor::at_start() })),
        };
        quote! {
            /// The monitor, in its initial state by default.
            #[derive(Debug)]
            pub struct #name #generics { monitor: runtime::Monitor, #field }
            impl #generics #name #generics { #new #(#constructors)* #variables }
            impl #bound Default for #name #generics { fn default() -> Self { #default } }
        }
    }

    /// The data is safe only among as many handles as were checked.
    fn constructor(&self, number: usize, start: &Place) -> TokenStream {
        let (method, handle) =
            (&self.titles.constructors[start.of_type], &self.titles.handles[number]);
        let generics = self.interface.generics(Some(quote!('_)));
        let (parameter, lookup, section) = self.first_row(start);
        let data = self.data_field(quote!(self.data.share()));
        let mut text = format!("A new `{}`, in its first section.", self.type_name(start));
        if let Some(index) = self.protocol.index_of(start) {
            text += &format!(" It panics unless `index` is in `{}`.", index.domain);
        }
        let Some(most) =
            self.protocol.abstraction.numbers[start.of_type].filter(|_| data.is_some())
        else {
            let text = documentation(&text);
            return quote! {
                #text #[inline]
                pub fn #method(&self #parameter) -> #handle #generics {
                    #lookup
                    #handle { process: self.monitor.process_in(#section), #data }
                }
            };
        };
        let (most, limit) = match parameter {
            Some(_) => (1, "that member exists".into()),
            None => (most, format!("there are {most}, which is how many were checked")),
        };
        let text = documentation(&format!("{text} `None` while {limit}."));
        let most = self::number(most);
        quote! {
            #text
            pub fn #method(&self #parameter) -> Option<#handle #generics> {
                #lookup
                Some(#handle { process: self.monitor.one_of_few(#section, #most)?, #data })
            }
        }
    }

    /// The rows of a section, each with its number.
    fn rows_of(&self, section: &Place) -> impl Iterator<Item = (usize, &Row<'a>)> {
        self.rows.iter().enumerate().filter(move |(_, row)| row.section.tally == section.tally)
    }

    /// The row of a section of a type that is no family.
    fn only_row(&self, section: &Place) -> TokenStream {
        self.rows_of(section).map(|(row, _)| place(row).into_token_stream()).collect()
    }

    /// The row that a new process starts in. For a family, a parameter and a statement find it.
    fn first_row(&self, start: &Place) -> (Option<TokenStream>, TokenStream, TokenStream) {
        let Some(index) = &self.indices[start.of_type] else {
            return (None, quote!(), self.only_row(start));
        };
        let (of, code) = (index.name(), index.encoded(&format_ident!("index")));
        let arms = self.rows_of(start).filter_map(|(row, own)| {
            let (member, row) = (number(own.member?), place(row));
            Some(quote!(#member => #row,))
        });
        let lookup = quote! {
            let section = match #code { #(#arms)* _ => panic!("the family has no such member") };
        };
        (Some(quote!(, index: #of)), lookup, quote!(section))
    }

    fn type_name(&self, section: &Place) -> &str {
        &self.protocol.monitor.types[section.of_type].name.text
    }

    fn handle(&self, number: usize, section: &Place) -> TokenStream {
        let (name, data) = (&self.titles.handles[number], &self.interface.data);
        let access = section.section.access.map(|(access, _)| access);
        let (of_type, own) = (self.type_name(section), &section.section.name.text);
        let text = documentation(&format!(
            "A `{of_type}` in the section `{own}`.{}",
            guards::sentence(access)
        ));
        let must_use = (!self.protocol.is_start(section)).then(|| quote!(#[must_use]));
        let (generics, field) = (
            self.interface.generics(Some(quote!('a))),
            self.data_field(quote!(runtime::Protected<#data>)),
        );
        let dereferences = data
            .as_ref()
            .zip(access)
            .map(|(data, access)| guards::dereferences(name, data, access));
        let methods = self.methods(section);
        quote! {
            #text #must_use #[derive(Debug)]
            pub struct #name #generics { process: runtime::Process<'a>, #field }
            impl #generics #name #generics { #methods }
            #dereferences
        }
    }

    fn methods(&self, section: &Place) -> TokenStream {
        let next = &self.titles.handles[self.protocol.next_section(section)];
        let (generics, data) =
            (self.interface.generics(Some(quote!('a))), self.data_field(quote!(self.data)));
        let row = match self.protocol.index_of(section) {
            Some(_) => quote!(self.process.present_section()),
            None => self.only_row(section),
        };
        let call = Call {
            method: self.titles.method(section.function).clone(),
            section: row,
            next_type: quote!(#next #generics),
            next: quote!(#next { process: self.process, #data }),
        };
        let waits = || section.function.conditionals.iter().filter(|one| one.waits_in.is_some());
        let may_wait = waits().next().is_some();
        let may_give_up = may_wait && waits().all(|one| one.gives_up_by.is_some());
        let mut methods =
            self.plain(&call, &self.protocol.after(section).section.name.text, may_wait);
        methods.extend(may_wait.then(|| self.attempt(&call)));
        methods.extend((may_give_up && !self.interface.is_asynchronous).then(|| self.timed(&call)));
        let guard = self.guard.as_ref().filter(|_| !self.protocol.is_start(section));
        methods.extend(guard.map(|guard| {
            let method =
                format_ident!("{}", if call.method == "guard" { "guard_" } else { "guard" });
            quote! {
                /// The same section, as one that takes its way out when it is dropped.
                pub fn #method(self) -> #guard<'a> { #guard { process: self.process } }
            }
        }));
        methods
    }

    fn plain(
        &self,
        Call { method, section, next_type, next }: &Call,
        following: &str,
        may_wait: bool,
    ) -> TokenStream {
        let (waiting, kind, call) = match (may_wait, self.interface.is_asynchronous) {
            (false, _) => ("", quote!(), quote!(call_at_once(#section))),
            (true, false) => (
                ", and blocks while the monitor makes it wait",
                quote!(),
                quote!(call_and_wait(#section)),
            ),
            (true, true) => (
                " once the monitor lets it. Dropping the future gives up and drops the handle",
                quote!(async),
                quote!(call_and_wait(#section).await),
            ),
        };
        let text = documentation(&format!("Goes on to `{following}`{waiting}."));
        quote! {
            #text #[inline]
            pub #kind fn #method(mut self) -> #next_type { self.process.#call; #next }
        }
    }

    fn attempt(&self, Call { method, section, next_type, next }: &Call) -> TokenStream {
        let (method, result) =
            (format_ident!("try_{}", stem(method)), self.interface.prelude("result", "Result"));
        quote! {
            /// The same if it need not wait. Otherwise no call is made, and the handle comes back.
            #[inline]
            pub fn #method(mut self) -> #result<#next_type, Self> {
                if self.process.call_unless_waiting(#section) { Ok(#next) } else { Err(self) }
            }
        }
    }

    fn timed(&self, Call { method, section, next_type, next }: &Call) -> TokenStream {
        let (method, result) =
            (format_ident!("try_{}_for", stem(method)), self.interface.prelude("result", "Result"));
        quote! {
            /// The same, but it gives up after `timeout`, and then the handle comes back.
            pub fn #method(mut self, timeout: std::time::Duration) -> #result<#next_type, Self> {
                if self.process.call_within(#section, timeout) { Ok(#next) } else { Err(self) }
            }
        }
    }

    fn guard_type(&self, name: &Ident) -> TokenStream {
        let drop = self.interface.prelude("ops", "Drop");
        quote! {
            /// A process that goes on to its first section when this is dropped, also by a panic.
            #[must_use] #[derive(Debug)]
            pub struct #name<'a> { process: runtime::Process<'a> }
            impl #drop for #name<'_> {
                #[inline]
                fn drop(&mut self) { self.process.take_way_out(); }
            }
        }
    }
}

/// Without the `_` that kept it from a keyword.
fn stem(method: &Ident) -> String {
    method.to_string().trim_end_matches('_').into()
}
