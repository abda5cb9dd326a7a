//! Variable orders to and from NuSMV's `.ord` format. `name.0` is a variable's lowest bit.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::{Message, Result, Source};
use crate::model::{Bit, Role, Vocabulary, Warning, WarningCode};
use crate::syntax::order::parse_order;

/// The bits that `file` lists, from the top.
pub fn read_order(file: &Source, vocabulary: &Vocabulary) -> Result<(Vec<Bit>, Vec<Warning>)> {
    let by_name: FxHashMap<_, _> =
        vocabulary.variables.iter().map(|variable| (variable.name.as_str(), variable)).collect();
    let (mut rows, mut unknown) = (Vec::new(), Vec::new());
    for entry in parse_order(file.text())? {
        let bits_of = |name: &str| by_name.get(name).map(|variable| variable.bits.clone());
        // A variable's own name may end in a number.
        let whole = entry.bit.and_then(|number| bits_of(&format!("{}.{number}", entry.name.text)));
        let (bits, place) =
            whole.map_or_else(|| (bits_of(&entry.name.text), entry.bit), |bits| (Some(bits), None));
        match (bits.clone(), place.map(|place| bits?.nth(place))) {
            (Some(bits), None) => rows.push((bits, false)),
            (_, Some(Some(bit))) => rows.push((bit..bit + 1, true)),
            _ => unknown.push(entry.name),
        }
    }
    // A bit that is listed by itself stands there, not with the rest of its variable.
    let alone: FxHashSet<Bit> =
        rows.iter().filter(|(_, alone)| *alone).map(|(bits, _)| bits.start).collect();
    let mut seen = FxHashSet::default();
    let bits = rows.into_iter().flat_map(|(bits, own)| bits.rev().map(move |bit| (bit, own)));
    let bits = bits
        .filter(|(bit, own)| (*own || !alone.contains(bit)) && seen.insert(*bit))
        .map(|(bit, _)| bit)
        .collect();
    let warning = unknown.first().map(|first| {
        let others = if unknown.len() > 1 {
            format!(", nor {} more of its entries", unknown.len() - 1)
        } else {
            String::new()
        };
        let (line, _) = file.position(first.span);
        let text = format!(
            "{}:{line}: the model has no `{}`{others}",
            file.name(),
            &file.text()[first.span.range()]
        );
        Warning::new(WarningCode::UnknownInOrder, Message::new(None, text))
    });
    Ok((bits, Vec::from_iter(warning)))
}

/// `bits` may hold some that checking added to the vocabulary; these are left out.
pub fn write_order(bits: &[Bit], vocabulary: &Vocabulary) -> String {
    let mut bits: Vec<Bit> =
        bits.iter().copied().filter(|&bit| (bit as usize) < vocabulary.bit_count()).collect();
    bits.sort_by_key(|&bit| vocabulary.role(bit) == Role::Derived);
    let lines =
        bits.chunk_by(|&a, &b| vocabulary.owner(a) == vocabulary.owner(b)).flat_map(|run| {
            let variable = &vocabulary.variables[vocabulary.owner(run[0])];
            if variable.bits.clone().rev().eq(run.iter().copied()) {
                return vec![format!("{}\n", variable.name)];
            }
            run.iter()
                .map(|bit| format!("{}.{}\n", variable.name, bit - variable.bits.start))
                .collect()
        });
    lines.collect()
}
