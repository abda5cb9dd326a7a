//! Variable orders to and from NuSMV's `.ord` format. `name.0` is a variable's lowest bit.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::{Message, Result, Source, Span};
use crate::model::{Bit, Role, Variable, Vocabulary, Warning, WarningCode};
use crate::syntax::order::parse_order;

/// What one entry of a file names.
enum Row {
    Whole(Range<Bit>),
    Single(Bit),
}

/// The bits that `file` lists, from the top.
pub fn read_order(file: &Source, vocabulary: &Vocabulary) -> Result<(Vec<Bit>, Vec<Warning>)> {
    let by_name: FxHashMap<_, _> =
        vocabulary.variables.iter().map(|variable| (variable.name.as_str(), variable)).collect();
    let bits_of = |name: &str| by_name.get(name).map(|variable| variable.bits.clone());
    let row = |name: &str, place: Option<usize>| match place {
        None => bits_of(name).map(Row::Whole),
        // A variable's own name may end in a number.
        Some(place) => match bits_of(&format!("{name}.{place}")) {
            Some(bits) => Some(Row::Whole(bits)),
            None => bits_of(name)?.nth(place).map(Row::Single),
        },
    };
    let (mut rows, mut unknown) = (Vec::new(), Vec::new());
    for entry in parse_order(file.text())? {
        match row(&entry.name.text, entry.bit) {
            Some(row) => rows.push(row),
            None => unknown.push(entry.name.span),
        }
    }
    Ok((listed_bits(rows), Vec::from_iter(unknown_entries(file, &unknown))))
}

/// Each bit once. One that is listed by itself stands there, not with the rest of its variable.
fn listed_bits(rows: Vec<Row>) -> Vec<Bit> {
    let single = |row: &Row| if let Row::Single(bit) = *row { Some(bit) } else { None };
    let singles: FxHashSet<Bit> = rows.iter().filter_map(single).collect();
    let mut bits = Vec::new();
    for row in rows {
        match row {
            Row::Single(bit) => bits.push(bit),
            Row::Whole(whole) => bits.extend(whole.rev().filter(|bit| !singles.contains(bit))),
        }
    }
    let mut seen = FxHashSet::default();
    bits.retain(|&bit| seen.insert(bit));
    bits
}

fn unknown_entries(file: &Source, unknown: &[Span]) -> Option<Warning> {
    let (&first, others) = unknown.split_first()?;
    let (line, _) = file.position(first);
    let name = &file.text()[first.range()];
    let mut text = format!("{}:{line}: the model has no `{name}`", file.name());
    if !others.is_empty() {
        text += &format!(", nor {} more of its entries", others.len());
    }
    Some(Warning::new(WarningCode::UnknownInOrder, Message::new(None, text)))
}

/// `bits` may hold some that checking added to the vocabulary; these are left out.
pub fn write_order(bits: &[Bit], vocabulary: &Vocabulary) -> String {
    let mut bits: Vec<Bit> =
        bits.iter().copied().filter(|&bit| (bit as usize) < vocabulary.bit_count()).collect();
    bits.sort_by_key(|&bit| vocabulary.role(bit) == Role::Derived);
    let mut text = String::new();
    for run in bits.chunk_by(|&a, &b| vocabulary.owner(a) == vocabulary.owner(b)) {
        let Variable { name, bits, .. } = &vocabulary.variables[vocabulary.owner(run[0])];
        if bits.clone().rev().eq(run.iter().copied()) {
            text += &format!("{name}\n");
        } else {
            text.extend(run.iter().map(|bit| format!("{name}.{}\n", bit - bits.start)));
        }
    }
    text
}
