//! Variable orders to and from NuSMV's `.ord` format.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::WarningCode;
use crate::diagnostic::{Message, Result, Source, Span};
use crate::syntax::order::parse_order;
use crate::system::{Bit, Domain, Role, System, Variable, Vocabulary, Warning};

/// It opens a written file in which the numbering matters, which is thus never taken for one of synskel 0.1.
const HEADING: &str =
    "-- As in NuSMV, bit 0 is the lowest of a word and the highest of any other type.\n";

/// Which bit of a variable `name.k` is.
#[derive(Clone, Copy)]
enum Numbering {
    /// Words count from the lowest bit, ranges and enumerations from the highest.
    NuSmv,
    /// Every type counts from the lowest bit, as in the files that synskel 0.1 wrote.
    LowestFirst,
}

impl Numbering {
    /// The number of the bit at `place` from the lowest, and also the place of that number.
    fn convert(self, variable: &Variable, place: usize) -> Option<usize> {
        let from_highest = variable.bits.len().checked_sub(place)?.checked_sub(1)?;
        match (self, &variable.domain) {
            (Numbering::LowestFirst, _) | (_, Domain::Word { .. }) => Some(place),
            (Numbering::NuSmv, _) => Some(from_highest),
        }
    }
}

/// What one entry of a file names.
enum Row {
    Whole(Range<Bit>),
    Single(Bit),
}

/// The bits that `file` lists, from the top.
pub fn read_order(file: &Source, system: &System) -> Result<(Vec<Bit>, Vec<Warning>)> {
    let (bits, _) = read(file, &system.vocabulary, Numbering::LowestFirst)?;
    if is_from_first_release(file, &bits, system) {
        return Ok((bits, Vec::new()));
    }
    read(file, &system.vocabulary, Numbering::NuSmv)
}

/// Whether `file` is just what synskel 0.1 wrote for `bits`, and cannot be NuSMV's. That reads no
/// program, and writes either no single bits or no whole variable that has several.
fn is_from_first_release(file: &Source, bits: &[Bit], system: &System) -> bool {
    let vocabulary = &system.vocabulary;
    // It wrote an empty line for a variable without a name.
    let lines = || file.text().lines().filter(|line| !line.is_empty());
    let names: FxHashSet<&str> = lines().collect();
    let is_whole = |variable: &Variable| variable.bits.len() > 1 && names.contains(&*variable.name);
    bits.len()
        == (0..vocabulary.bit_count() as Bit).filter(|&bit| is_named(bit, vocabulary)).count()
        && lines().eq(entries(bits, vocabulary, Numbering::LowestFirst).lines())
        && (system.skeleton.is_some() || vocabulary.variables.iter().any(is_whole))
}

fn read(
    file: &Source,
    vocabulary: &Vocabulary,
    numbering: Numbering,
) -> Result<(Vec<Bit>, Vec<Warning>)> {
    let by_name: FxHashMap<_, _> =
        vocabulary.variables.iter().map(|variable| (variable.name.as_str(), variable)).collect();
    let bits_of = |name: &str| by_name.get(name).map(|variable| variable.bits.clone());
    let row = |name: &str, place: Option<usize>| match place {
        None => bits_of(name).map(Row::Whole),
        // A variable's own name may end in a number.
        Some(place) => match bits_of(&format!("{name}.{place}")) {
            Some(bits) => Some(Row::Whole(bits)),
            None => bits_of(name)?.nth(numbering.convert(by_name[name], place)?).map(Row::Single),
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

/// Whether `bit` is one of the user's, and not added for scheduling or checking.
fn is_named(bit: Bit, vocabulary: &Vocabulary) -> bool {
    (bit as usize) < vocabulary.bit_count()
        && !vocabulary.variables[vocabulary.owner(bit)].name.is_empty()
}

/// `bits` may hold some without a name; these are left out.
pub fn write_order(bits: &[Bit], vocabulary: &Vocabulary) -> String {
    let text = entries(bits, vocabulary, Numbering::NuSmv);
    let is_unambiguous = text == entries(bits, vocabulary, Numbering::LowestFirst);
    if is_unambiguous { text } else { format!("{HEADING}{text}") }
}

fn entries(bits: &[Bit], vocabulary: &Vocabulary, numbering: Numbering) -> String {
    let mut bits: Vec<Bit> =
        bits.iter().copied().filter(|&bit| is_named(bit, vocabulary)).collect();
    bits.sort_by_key(|&bit| vocabulary.role(bit) == Role::Derived);
    let mut text = String::new();
    for run in bits.chunk_by(|&a, &b| vocabulary.owner(a) == vocabulary.owner(b)) {
        let variable @ Variable { name, bits, .. } =
            &vocabulary.variables[vocabulary.owner(run[0])];
        if bits.clone().rev().eq(run.iter().copied()) {
            text += &format!("{name}\n");
        } else {
            let number = |bit: &Bit| numbering.convert(variable, (bit - bits.start) as usize);
            text.extend(run.iter().filter_map(number).map(|number| format!("{name}.{number}\n")));
        }
    }
    text
}
