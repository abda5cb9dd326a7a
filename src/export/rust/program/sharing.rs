//! How the members of a program share its variables, and the runtime for that.

use fixedbitset::FixedBitSet;
use proc_macro2::TokenStream;
use quote::quote;
use rustc_hash::FxHashSet;

use crate::diagnostic::Result;
use crate::export::rust::expression::place;
use crate::export::rust::initial::cells;
use crate::export::rust::storage::Storage;
use crate::export::rust::text::runtime_files;
use crate::system::System;
use crate::typed::rolled::{Column, Origin, Program};

/// The last bit of the word tells of sleepers.
const WORD_BITS: usize = 63;

#[derive(Clone, Copy, PartialEq)]
pub enum Sharing {
    Word,
    Mutex,
    Registers,
}

/// Completes the program with the columns that its way of sharing needs. A task cannot poll
/// registers, so an asynchronous module takes atomic steps even where single accesses would do.
pub fn choose(
    program: &mut Program,
    system: &System,
    is_asynchronous: bool,
) -> Result<(Sharing, Storage)> {
    if let Some(private) = system.read_write_form().ok().filter(|_| !is_asynchronous) {
        let mut polled = program.clone();
        polled.store_states();
        let storage = on_registers(&polled, system, &private)?;
        if storage.registers > 0 {
            *program = polled;
            return Ok((Sharing::Registers, storage));
        }
    }
    let mut counted = program.clone();
    counted.keep_counts();
    let [plain, with_counts] = [&mut *program, &mut counted].map(|it| {
        it.store_states();
        Storage::new(it, |_| false)
    });
    let (plain, with_counts) = (plain?, with_counts?);
    // To scan one word costs less than a mutex.
    if plain.bits <= WORD_BITS && with_counts.bits > WORD_BITS {
        return Ok((Sharing::Word, plain));
    }
    *program = counted;
    Ok((if with_counts.bits <= WORD_BITS { Sharing::Word } else { Sharing::Mutex }, with_counts))
}

/// A column stays with its member if all its cells are `private`.
fn on_registers(program: &Program, system: &System, private: &FixedBitSet) -> Result<Storage> {
    let variables = system.vocabulary.variables.iter().enumerate();
    let visible = variables.filter(|&(id, _)| !private.contains(id));
    let visible = FxHashSet::from_iter(visible.map(|(_, variable)| &variable.name[..]));
    let is_register = |column: &Column| {
        !matches!(column.origin, Origin::Local(_))
            || cells(program, column).iter().any(|(_, path)| visible.contains(&path[..]))
    };
    Storage::new(program, is_register)
}

impl Sharing {
    pub fn runtime(self, storage: &Storage, is_asynchronous: bool) -> TokenStream {
        let (words, registers) = (place(storage.bits.div_ceil(64)), place(storage.registers));
        let variables = match self {
            Sharing::Word => runtime_files!("word", "packed", "sleepers"),
            Sharing::Mutex => runtime_files!("mutex", "words", "packed", "sleepers"),
            Sharing::Registers => runtime_files!("registers", "words"),
        };
        let waiting = match self {
            _ if is_asynchronous => runtime_files!("asynchronous"),
            Sharing::Registers => runtime_files!("blocking"),
            _ => runtime_files!("blocking", "parking"),
        };
        let common = runtime_files!("member", "runner", "walk");
        let basics = runtime_files!("column", "arithmetic", "data");
        quote! {
            const WORDS: usize = #words;
            const REGISTERS: usize = #registers;
            #common #waiting #variables #basics
        }
    }
}
