//! Where the columns of a rolled program are stored, and the methods that read and write them.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::expression::{Speller, code_type, number, place};
use super::text::documentation;
use super::vocabulary::{ColumnNames, Vocabulary};
use crate::diagnostic::{ErrorKind, Result};
use crate::typed::rolled::{Column, Function, Origin, Program};
use crate::typed::{Interval, Sort};

/// An array has a cell for every integer between its least and its greatest index.
const MOST_BITS: i128 = 1 << 24;

pub struct Storage {
    places: Vec<Place>,
    /// Of the packed columns.
    pub bits: usize,
    pub registers: usize,
}

struct Place {
    is_register: bool,
    first: usize,
    width: usize,
}

/// One without indices still has a cell, for the reads whose results do not matter.
pub fn extents(column: &Column) -> impl Iterator<Item = Interval> {
    column.extents().map(|Interval { low, high }| Interval { low, high: high.max(low) })
}

impl Storage {
    /// Each cell of a column that `is_register` is an atomic. The others are packed into bits.
    pub fn new(program: &Program, is_register: impl Fn(&Column) -> bool) -> Result<Storage> {
        let mut storage = Storage { places: Vec::new(), bits: 0, registers: 0 };
        for column in &program.columns {
            let (is_register, Interval { low, high }) = (is_register(column), column.of.hull());
            let width = if is_register { 1 } else { (high - low).max(1).ilog2() as usize + 1 };
            let used = if is_register { &mut storage.registers } else { &mut storage.bits };
            let cells = extents(column).map(|extent| extent.high - extent.low + 1);
            let size = cells.fold(width as i128, i128::saturating_mul);
            if size > MOST_BITS - *used as i128 {
                let text = format!("`{}` is too large for this export", column.name());
                return Err(ErrorKind::Limit
                    .at(None, text)
                    .help("let its indices lie closer together"));
            }
            storage.places.push(Place { is_register, first: *used, width });
            *used += size as usize;
        }
        Ok(storage)
    }

    /// Of a packed column.
    pub fn first_bit(&self, column: usize) -> usize {
        self.places[column].first
    }

    pub fn is_register(&self, column: usize) -> bool {
        self.places[column].is_register
    }

    /// The constants, and the methods of `Step`, that the program's expressions name.
    pub fn items(&self, program: &Program, vocabulary: &Vocabulary) -> TokenStream {
        let values = program.constants.iter().map(|&(_, value)| number(value));
        let codes = (0..program.symbols.len()).map(place);
        let Vocabulary { constants, symbols, .. } = vocabulary;
        let columns = || program.columns.iter().zip(&self.places).zip(&vocabulary.columns);
        let declarations =
            columns().map(|((column, place), names)| place.declaration(column, names));
        let accessors = columns().map(|((column, place), names)| place.accessors(column, names));
        let functions = program.functions.iter().enumerate();
        let functions = functions.map(|(id, it)| function(it, id, vocabulary));
        quote! {
            #(const #constants: i64 = #values;)*
            #(const #symbols: i64 = #codes;)*
            #(#declarations)*
            impl Step<'_> { #(#accessors)* #(#functions)* }
        }
    }
}

impl Place {
    fn declaration(&self, column: &Column, names: &ColumnNames) -> TokenStream {
        let (name, dimensions) = (&names.constant, place(column.dimensions.len()));
        let (first, width, least) =
            (place(self.first), place(self.width), number(column.of.hull().low));
        let extents = extents(column).map(|it| [it.low, it.high].map(number));
        let extents = extents.map(|[low, high]| quote!((#low, #high)));
        let meaning = match column.origin {
            Origin::State => {
                documentation("Which of the states that others test each member is in.")
            }
            Origin::Tally(_) => {
                documentation("A count over a family, which its arcs keep up to date.")
            }
            _ => quote!(),
        };
        quote! {
            #meaning
            const #name: Column<#dimensions> =
                Column { first: #first, width: #width, least: #least, extents: [#(#extents),*] };
        }
    }

    fn accessors(&self, column: &Column, names: &ColumnNames) -> TokenStream {
        let ColumnNames { constant, getter, setter } = names;
        let indices = Vec::from_iter((0..column.dimensions.len()).map(|at| format_ident!("i{at}")));
        let [get, set] =
            if self.is_register { ["load_cell", "store_cell"] } else { ["get_cell", "set_cell"] }
                .map(|name| format_ident!("{name}"));
        let (test, code) = match column.of.sort {
            Sort::Boolean => (quote!(!= 0), quote!(i64::from(value))),
            _ => (quote!(), quote!(value)),
        };
        let (of, visibility) =
            (code_type(column.of.sort), column.is_variable().then(|| quote!(pub)));
        quote! {
            #visibility fn #getter(&self #(, #indices: i64)*) -> #of {
                self.#get(#constant, [#(#indices),*]) #test
            }
            fn #setter(&mut self #(, #indices: i64)*, value: #of) {
                self.#set(#constant, [#(#indices),*], #code);
            }
        }
    }
}

fn function(
    Function { parameters, body, .. }: &Function,
    id: usize,
    vocabulary: &Vocabulary,
) -> TokenStream {
    let mut speller = Speller::new(vocabulary, "self");
    let patterns = parameters.iter().map(|(id, name)| speller.bind(*id, name, body.mentions(*id)));
    let (patterns, name) = (Vec::from_iter(patterns), &vocabulary.functions[id]);
    let (of, body) = (code_type(body.sort), speller.expression(body));
    quote!(fn #name(&self #(, #patterns: i64)*) -> #of { #body })
}
