//! The rows of the table in section 6.3 of Sherman and Pnueli (1990), by model checking and by the
//! validity of the program's formula.

mod support;

use std::ops::RangeInclusive;

use anyhow::{Context, Result};
use support::{COLUMNS, Measurement, measure};

/// Their name for a property, and the one that it has in the models.
const PROPERTIES: [(&str, &str); 3] =
    [("safety", "exclusion"), ("liveness", "no_starvation"), ("communal", "someone_enters")];

/// Their name for an algorithm, its model, its numbers of processes, and how many properties.
const ALGORITHMS: [(&str, &str, RangeInclusive<u32>, usize); 2] =
    [("X1", "models/swap_lock.skel", 4..=6, 3), ("X2", "models/handoff_lock.skel", 4..=5, 2)];

/// Measures `valid` alone, without the export before it.
fn by_validity(selection: &[&str]) -> Result<Measurement> {
    let export = measure(&[&["export", "--to", "ltl"], selection].concat())?;
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, export.document["text"].as_str().context("the export has no text")?)?;
    measure(&["valid", &file.path().to_string_lossy()])
}

fn main() -> Result<()> {
    println!("{:16}{:32}export --to ltl, then valid", "", "check");
    println!("{:2} {:>2} {:8}  {COLUMNS}  {COLUMNS}", "", "n", "property");
    for (algorithm, model, sizes, count) in ALGORITHMS {
        for size in sizes {
            for (title, property) in &PROPERTIES[..count] {
                let selection = [model, &format!("-DN={size}"), "--property", property];
                let checked = measure(&[&["check"], &selection[..]].concat())?.cells();
                let decided = by_validity(&selection)?.cells();
                println!("{algorithm} {size:2} {title:8}  {checked}  {decided}");
            }
        }
    }
    Ok(())
}
