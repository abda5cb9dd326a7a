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

/// Lines that have more pairs of words are not aligned, but marked whole.
const MOST_PAIRS: usize = 1 << 20;

/// The bytes of the line `written` that gave the bytes `marked` of the line `expanded`. What a
/// macro made is traced to the words that only the written line has there.
pub fn counterpart(expanded: &str, marked: Range<usize>, written: &str) -> Range<usize> {
    if expanded == written {
        return marked.start..marked.end.min(written.len());
    }
    let (made, own) = (words(expanded), words(written));
    let is_same =
        |one: usize, other: usize| expanded[made[one].clone()] == written[own[other].clone()];
    let pairs = common_subsequence(made.len(), own.len(), is_same);
    let traced = |place: usize| {
        let later = pairs.partition_point(|&(one, _)| one < place);
        match pairs.get(later) {
            Some(&(one, other)) if one == place => other..other + 1,
            after => {
                let start = pairs[..later].last().map_or(0, |&(_, other)| other + 1);
                start..after.map_or(own.len(), |&(_, other)| other)
            }
        }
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

/// The places, in each of two sequences of these lengths, of a longest subsequence of both.
fn common_subsequence(
    rows: usize,
    columns: usize,
    is_same: impl Fn(usize, usize) -> bool,
) -> Vec<(usize, usize)> {
    if rows.saturating_mul(columns) > MOST_PAIRS {
        return Vec::new();
    }
    let mut longest = vec![vec![0u32; columns + 1]; rows + 1];
    for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |it| (row, it))).rev() {
        longest[row][column] = match is_same(row, column) {
            true => longest[row + 1][column + 1] + 1,
            false => longest[row + 1][column].max(longest[row][column + 1]),
        };
    }
    let (mut pairs, mut row, mut column) = (Vec::new(), 0, 0);
    while row < rows && column < columns {
        if is_same(row, column) {
            pairs.push((row, column));
            (row, column) = (row + 1, column + 1);
        } else if longest[row + 1][column] >= longest[row][column + 1] {
            row += 1;
        } else {
            column += 1;
        }
    }
    pairs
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
    assert_eq!(traced("5"), "TOP");
    assert_eq!(counterpart("n < 5", 4..5, "n  < TOP"), 5..8);
    assert_eq!(counterpart("é", 0..2, ""), 0..0);
}
