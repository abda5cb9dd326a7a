//! Where the lines that a preprocessor made were written, and which part of such a line is which.

use std::ops::Range;

/// A line of one of the files that went into a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    /// Its place among those files. The one that includes the others is the first.
    pub file: usize,
    /// From 1.
    pub line: usize,
}

/// The bytes of the line `written` that gave the bytes `marked` of the line `expanded`. What a
/// macro made is traced to the stretch in which the two lines differ.
pub fn counterpart(expanded: &str, marked: Range<usize>, written: &str) -> Range<usize> {
    let (made, own) = (words(expanded), words(written));
    let is_same = |(one, other): &(&Range<usize>, &Range<usize>)| {
        expanded[(*one).clone()] == written[(*other).clone()]
    };
    let before = made.iter().zip(&own).take_while(is_same).count();
    let after = made[before..].iter().rev().zip(own[before..].iter().rev());
    let after = after.take_while(is_same).count();
    let traced = |place: usize| {
        if place < before {
            return place..place + 1;
        } else if place >= made.len() - after {
            let place = own.len() + place - made.len();
            return place..place + 1;
        }
        // An argument of a macro, or text between two macros, is found by its spelling.
        let (spelling, differing) = (&expanded[made[place].clone()], before..own.len() - after);
        let earlier = made[before..place].iter().filter(|&it| &expanded[it.clone()] == spelling);
        let mut alike = differing.clone().filter(|&at| &written[own[at].clone()] == spelling);
        alike.nth(earlier.count()).map_or(differing, |at| at..at + 1)
    };
    let first = made.partition_point(|word| word.end <= marked.start);
    if first == made.len() {
        return written.trim_end().len()..written.trim_end().len();
    }
    let last = made.partition_point(|word| word.start < marked.end).max(first + 1) - 1;
    let (first, last) = (traced(first), traced(last));
    match own[first.start.min(last.start)..first.end.max(last.end)] {
        [ref first, .., ref last] | [ref first @ ref last] => first.start..last.end,
        [] => 0..written.len(),
    }
}

/// The names, numbers and other characters of a line. A preprocessor may change the blanks.
fn words(line: &str) -> Vec<Range<usize>> {
    let is_in_name = |character: char| character.is_alphanumeric() || character == '_';
    let mut words = Vec::<Range<usize>>::new();
    for (at, character) in line.char_indices().filter(|(_, one)| !one.is_whitespace()) {
        let continues = is_in_name(character) && line[..at].ends_with(is_in_name);
        let start = words.pop_if(|_| continues).map_or(at, |word| word.start);
        words.push(start..at + character.len_utf8());
    }
    words
}

#[test]
fn a_part_of_an_expanded_line_is_traced_to_what_was_written() {
    let (written, expanded) =
        ("INIT  low < TOP &  mid = INC(n) & high", "INIT low < 5 & mid = ((n) + 1) & high");
    let traced = |part: &str| {
        let start = expanded.find(part).unwrap();
        &written[counterpart(expanded, start..start + part.len(), written)]
    };
    assert_eq!(["low", "mid", "n", "high"].map(traced), ["low", "mid", "n", "high"]);
    assert_eq!(traced("5"), "TOP &  mid = INC(n");
    assert_eq!(counterpart("n < 5", 4..5, "n  < TOP"), 5..8);
    assert_eq!(counterpart("é", 0..2, ""), 0..0);
}
