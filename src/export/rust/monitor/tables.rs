//! The constants that tell the runtime of a monitor's counters, sections and functions.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::rows::{Row, rows};
use super::synch::Writer;
use crate::export::rust::expression::{number, place};
use crate::export::rust::interface::Interface;
use crate::export::rust::storage::Storage;
use crate::syntax::monitor::Synch;
use crate::syntax::tree::Name;
use crate::typed::monitor::{Protocol, ranked};
use crate::typed::rolled::Program;

/// One value of the word says that the state is elsewhere.
const WORD_BITS: usize = 63;

/// The compiler then sees that a counter from the word cannot overflow.
const WIDEST_IN_WORD: usize = 24;

pub struct Tables<'a> {
    protocol: &'a Protocol<'a>,
    program: &'a Program,
    /// The wait sets, and then the sections that are no first ones, each with its constant.
    counters: Vec<(&'a Name, Ident)>,
    /// Beside the monitor's functions.
    functions: Vec<Ident>,
}

impl<'a> Tables<'a> {
    pub fn new(protocol: &'a Protocol, interface: &mut Interface<'a>) -> Self {
        let (monitor, names) = (protocol.monitor, &mut interface.vocabulary.names);
        let sets = monitor.wait_sets();
        let sections = monitor.counters().into_iter();
        let sections = sections.filter(|name| !sets.contains(name) && !monitor.is_first(name));
        let counters = sets.iter().copied().chain(sections);
        let counters =
            counters.map(|name| (name, names.upper(&format!("in {}", name.text)))).collect();
        let function = |one: &Synch| names.lower(&format!("synch {}", one.name.text));
        let functions = monitor.functions.iter().map(function).collect();
        let tables = Tables { protocol, program: interface.program, counters, functions };
        // Nothing reads these, and under a name that the runtime uses too they would be kept.
        for column in (0..tables.program.columns.len()).filter(|&column| !tables.is_stored(column))
        {
            interface.vocabulary.columns[column].getter = names.lower("first section");
        }
        tables
    }

    /// Whether a column is a variable, or a counter that the module keeps.
    pub fn is_stored(&self, column: usize) -> bool {
        let types = &self.protocol.monitor.types;
        types.iter().all(|one| self.column(&one.sections[0].name) != column)
    }

    fn column(&self, counter: &Name) -> usize {
        let mut columns = self.program.columns.iter();
        columns.position(|column| column.name() == counter.text).expect("each counter is a column")
    }

    /// The function as the process of `row` calls it.
    fn function(&self, function: &Synch, row: &Row) -> TokenStream {
        let mut functions = self.protocol.monitor.functions.iter();
        let own = functions.position(|one| std::ptr::eq(one, function));
        let name = &self.functions[own.expect("it is the monitor's")];
        let member = row.member.filter(|_| function.member.is_some()).map(number);
        member.map_or(quote!(#name), |member| quote!(#name::<#member>))
    }

    fn ways_out(&self, row: &Row) -> TokenStream {
        let monitor = self.protocol.monitor;
        let ways = monitor.wait_sets().into_iter().map(|set| {
            let way = monitor.way_out(row.section.function, set).map(|one| self.function(one, row));
            way.map_or(quote!(None), |one| quote!(Some(#one)))
        });
        quote!([#(#ways),*])
    }

    pub fn items(&self, interface: &Interface, storage: &Storage) -> TokenStream {
        let monitor = self.protocol.monitor;
        let mut writer = Writer::new(self.program, &interface.vocabulary, &self.counters);
        let functions = monitor.functions.iter().zip(&self.functions);
        let functions =
            TokenStream::from_iter(functions.map(|(one, name)| writer.function(one, name)));
        let rows = rows(self.protocol, self.program);
        let sections = rows.iter().map(|row| self.section(row));
        let ways_out = rows.iter().map(|row| self.ways_out(row));
        let ranks = monitor.branches().map(|branch| ranked(branch).count()).max().unwrap_or(0);
        let [sets, ranks, choices] = [monitor.wait_sets().len(), ranks, writer.choices].map(place);
        let has_seats =
            interface.data.is_some() && monitor.types.iter().any(|one| one.number.is_some());
        let (names, numbers) = (self.counters.iter().map(|one| &one.1), (0..).map(place));
        let packing = self.packing(interface, storage);
        quote! {
            #functions
            #(const #names: usize = #numbers;)*
            impl Monitor {
                const SECTIONS: &[Section] = &[#(#sections),*];
                /// For each section and each wait set, the function by which a waiter gives up.
                const WAYS_OUT: &[[Option<Function>; Monitor::SETS]] = &[#(#ways_out),*];
                const SETS: usize = #sets;
                const RANKS: usize = #ranks;
                const CHOICES: usize = #choices;
                /// Whether a type has a limited number of handles.
                const HAS_SEATS: bool = #has_seats;
                #packing
            }
        }
    }

    fn section(&self, row: &Row) -> TokenStream {
        let section = row.section;
        let counter = self.counters.iter().find(|(name, _)| *name == section.counter);
        let counter = counter.map_or(quote!(None), |(_, counter)| quote!(Some(#counter)));
        let (function, next) = (self.function(section.function, row), place(row.next));
        let is_first = self.protocol.is_start(section);
        quote!(Section { counter: #counter, function: #function, next: #next, is_first: #is_first })
    }

    /// The counters of sections share the bits that the variables leave in the word.
    fn packing(&self, interface: &Interface, storage: &Storage) -> TokenStream {
        let monitor = self.protocol.monitor;
        let variable_bits = storage.first_bit(self.column(monitor.counters()[0]));
        let sets = monitor.wait_sets().len();
        let share = WORD_BITS.saturating_sub(variable_bits).checked_div(self.counters.len() - sets);
        let counters = self.counters.iter().enumerate().map(|(number, (name, _))| {
            let column = &interface.vocabulary.columns[self.column(name)].constant;
            let width =
                share.filter(|_| number >= sets).map_or(0, |share| share.min(WIDEST_IN_WORD));
            let width = place(width);
            quote!((#column, #width))
        });
        let variable_bits = place(variable_bits);
        quote! {
            const VARIABLE_BITS: u32 = #variable_bits;
            /// Each with the number of bits that it has in the word.
            const COUNTERS: &[(Column<0>, u32)] = &[#(#counters),*];
        }
    }
}
