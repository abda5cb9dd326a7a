//! A trace as a compact table: the first state in full, and then only what changes.

use std::fmt::{Display, Formatter, Result};

use crate::model::Trace;

const PAGE_WIDTH: usize = 100;

impl Display for Trace {
    /// With a column for each variable that changes, or where those do not fit a list for each state.
    fn fmt(&self, f: &mut Formatter) -> Result {
        let names: Vec<&str> = self.variables().collect();
        let varies = |column: &usize| {
            self.length() > 1
                && (self.is_input(*column)
                    || (1..self.length()).any(|state| self.changes(state, *column)))
        };
        let (varying, constant): (Vec<usize>, Vec<usize>) = (0..names.len()).partition(varies);
        let setting =
            |state, column: usize| format!("{} = {}", names[column], self.cell(state, column));
        let heading = if self.length() > 1 { "throughout:" } else { "state 1:" };
        if !constant.is_empty() {
            wrapped(f, heading, constant.iter().map(|&column| setting(0, column)))?;
        }
        let shown = |state, column| match self.is_input(column) {
            true => state + 1 < self.length() || self.ends_in_step(),
            false => state == 0 || self.changes(state, column),
        };
        let width = |&column: &usize| {
            let cells = (0..self.length()).filter(|&state| shown(state, column));
            cells
                .map(|state| self.cell(state, column).to_string().len())
                .fold(names[column].len(), usize::max)
        };
        let widths: Vec<usize> = varying.iter().map(width).collect();
        let as_columns = widths.iter().map(|width| width + 2).sum::<usize>() + 7 <= PAGE_WIDTH;
        if as_columns && !varying.is_empty() {
            row(f, "  state", &widths, varying.iter().map(|&column| names[column].to_string()))?;
        }
        for state in (0..self.length()).filter(|_| self.length() > 1) {
            let label = format!(
                "{:2}{:>5}",
                if self.loop_start() == Some(state) { "->" } else { "" },
                state + 1
            );
            if as_columns {
                let cell = |&column: &usize| {
                    if shown(state, column) {
                        self.cell(state, column).to_string()
                    } else {
                        ".".into()
                    }
                };
                row(f, &label, &widths, varying.iter().map(cell))?;
            } else {
                let is_news = |&&column: &&usize| {
                    shown(state, column) && (state == 0 || self.changes(state, column))
                };
                wrapped(
                    f,
                    &format!("{label} "),
                    varying.iter().filter(is_news).map(|&column| setting(state, column)),
                )?;
            }
        }
        self.loop_start()
            .map_or(Ok(()), |start| writeln!(f, "then back to state {}, forever", start + 1))
    }
}

fn row(
    f: &mut Formatter,
    label: &str,
    widths: &[usize],
    cells: impl Iterator<Item = String>,
) -> Result {
    let cells: String = cells.zip(widths).map(|(cell, width)| format!("  {cell:width$}")).collect();
    writeln!(f, "{label}{}", cells.trim_end())
}

/// Items after a heading, with commas, on lines that fit the page.
fn wrapped(f: &mut Formatter, heading: &str, items: impl Iterator<Item = String>) -> Result {
    let (mut line, mut items) = (heading.to_string(), items.peekable());
    while let Some(item) = items.next() {
        if line.len() + item.len() + 2 > PAGE_WIDTH && line.len() > heading.len() {
            writeln!(f, "{}", std::mem::replace(&mut line, " ".repeat(heading.len())))?;
        }
        line += &format!(" {item}{}", if items.peek().is_some() { "," } else { "" });
    }
    writeln!(f, "{}", line.trim_end())
}
