//! Edits to a text, which leave all the rest as it was written.

use std::ops::Range;

/// Some bytes of a text, and what takes their place.
pub type Edit = (Range<usize>, String);

/// No two of `edits` may overlap. Insertions at one place keep their order.
pub fn spliced(text: &str, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|(range, _)| (range.start, range.end));
    let (mut result, mut copied) = (String::new(), 0);
    for (range, replacement) in &edits {
        result.extend([&text[copied..range.start], replacement]);
        copied = range.end;
    }
    result + &text[copied..]
}
