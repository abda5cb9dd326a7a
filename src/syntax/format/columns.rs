//! Aligns the like parts of neighbouring statements.

use super::spacing::is_spaced;
use super::statements::{Role, Statement, outermost};
use super::words::{Gap, Word};

/// The word at this place of a statement starts at this distance from its indentation.
pub type Stop = (usize, usize);

/// Those of each statement.
pub fn stops(statements: &[Statement]) -> Vec<Vec<Stop>> {
    let mut stops = vec![Vec::new(); statements.len()];
    for table in tables(statements) {
        let rows = Vec::from_iter(table.iter().map(|&row| cells(&statements[row])));
        let mut column = 0;
        for cell in 1..rows.iter().map(Vec::len).max().unwrap_or(0) {
            let reaching = || table.iter().zip(&rows).filter(|(_, cells)| cell < cells.len());
            let widths = reaching()
                .map(|(&row, cells)| width(&statements[row], cells[cell - 1], cells[cell]));
            column += widths.max().filter(|&widest| widest > 0).map_or(0, |widest| widest + 1);
            reaching().for_each(|(&row, cells)| stops[row].push((cells[cell], column)));
        }
    }
    stops
}

/// Whether it goes on the line of the statement before it.
pub fn shares_line(statements: &[Statement], place: usize) -> bool {
    let (Some(before), Some(own)) = (place.checked_sub(1), statements.get(place)) else {
        return false;
    };
    let (before, first) = (&statements[before], &own.words[0]);
    let is_parted =
        !first.above.is_empty() || !before.words[before.words.len() - 1].beside.is_empty();
    own.role.is_entry() && !is_parted && (before.role == Role::Keyword || !first.starts_line())
}

/// The arcs and the sections of a block form a table. Other statements do up to an empty line.
fn tables(statements: &[Statement]) -> Vec<Vec<usize>> {
    let mut tables = Vec::<Vec<usize>>::new();
    for (place, statement) in statements.iter().enumerate() {
        let first = &statement.words[0];
        let is_apart = first.gap == Gap::EmptyLine
            || first.above.iter().any(|(gap, _)| *gap == Gap::EmptyLine);
        let is_crowded = shares_line(statements, place + 1)
            || shares_line(statements, place) && statements[place - 1].role.is_entry();
        let continues = |last: usize| match statement.role {
            role if role != statements[last].role => false,
            Role::Arc | Role::Section => statements[last].block == statement.block,
            _ => last + 1 == place && !is_apart,
        };
        match tables.last_mut() {
            _ if is_crowded || cells(statement).len() < 2 => {}
            Some(table) if continues(table[table.len() - 1]) => table.push(place),
            _ => tables.push(vec![place]),
        }
    }
    tables
}

/// The place of the first word of each cell, up to the end of its first line. A cell may be empty.
fn cells(&Statement { words, role, .. }: &Statement) -> Vec<usize> {
    let end = words.len() - usize::from(words[words.len() - 1].is(";"));
    let find =
        |texts| outermost(words).find(|(_, word)| word.is_any(texts)).map_or(end, |(at, _)| at);
    let mut starts = match role {
        Role::Declaration => vec![0, find(&[":", ":="])],
        Role::Change => vec![0, find(&["DO"])],
        Role::Section => vec![0, 1, find(&["ASSERT", "AT", "CALL"]), find(&["CALL"])],
        Role::Rule => {
            let name = 1 + usize::from(words[0].is("STRICT"));
            [0, name].into_iter().chain(words[name].is("NAME").then(|| find(&[":="]))).collect()
        }
        Role::Arc => arc_cells(words).into(),
        _ => Vec::new(),
    };
    let line_end = (1..words.len()).find(|&place| words[place].starts_line()).unwrap_or(end);
    starts.retain(|&start| start < line_end.min(end));
    starts
}

/// Its fairness with its name, its source, its arrow and target, and the rest.
pub fn arc_cells(words: &[Word]) -> [usize; 4] {
    let is = |place: usize, text| words.get(place).is_some_and(|word| word.is(text));
    let after_state = |place: usize| place + if is(place + 1, "#") { 3 } else { 1 };
    let name = usize::from(is(0, "STRONGLY")) + usize::from(is(0, "FAIR") || is(1, "FAIR"));
    let source = if is(name + 1, ":") { name + 2 } else { name };
    let mut arrow = after_state(source);
    while is(arrow, ",") {
        arrow += 2;
    }
    match is(arrow, "->") {
        true => [0, source, arrow, after_state(arrow + 1)],
        false => [0, source, source, source],
    }
}

fn width(statement: &Statement, start: usize, end: usize) -> usize {
    let blanks = (start + 1..end).filter(|&place| has_blank(statement, place)).count();
    let words = statement.words[start..end].iter();
    blanks + words.map(|word| word.written.chars().count()).sum::<usize>()
}

/// Whether a blank stands before that word. The `:` after the name of an arc has none.
pub fn has_blank(&Statement { words, role, .. }: &Statement, place: usize) -> bool {
    let ends_name = role == Role::Arc && words[place].is(":") && place + 1 == arc_cells(words)[1];
    !ends_name && is_spaced(words, place)
}
