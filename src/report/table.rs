//! A trace as a compact table: the first state in full, and then only what changes.

use std::fmt::{Display, Formatter, Result};

use crate::model::{Trace, TraceStep};

const PAGE_WIDTH: usize = 100;

impl Display for Trace {
    /// A column for each variable that changes, or where those do not fit, a list for each state.
    fn fmt(&self, f: &mut Formatter) -> Result {
        let table = Table { trace: self, names: self.variables().collect() };
        let varies = |&column: &usize| {
            (0..self.length()).any(|state| {
                self.changes(state, column) || self.is_input(column) && table.shows(state, column)
            })
        };
        let (varying, constant): (Vec<usize>, Vec<usize>) =
            (0..table.names.len()).partition(varies);
        let constant: Vec<_> =
            constant.into_iter().filter(|&column| !self.is_input(column)).collect();
        let is_still = varying.is_empty() && self.steps().is_empty() && self.length() == 1;
        if !constant.is_empty() || is_still {
            wrapped(
                f,
                if is_still { "state 1:" } else { "throughout:" },
                constant.iter().map(|&column| table.setting(0, column)),
            )?;
        }
        if !is_still {
            table.body(f, &varying)?;
        }
        let Some(start) = self.loop_start() else { return Ok(()) };
        let step = self.steps().last().map_or(String::new(), |step| format!(" ({step})"));
        writeln!(f, "then back to state {}{step}, forever", start + 1)
    }
}

impl Display for TraceStep {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match (&self.process, &self.arc) {
            (Some(process), Some(arc)) => write!(f, "{process}: {arc}"),
            _ => f.write_str("no arc is enabled"),
        }
    }
}

struct Table<'a> {
    trace: &'a Trace,
    names: Vec<&'a str>,
}

impl Table<'_> {
    fn shows(&self, state: usize, column: usize) -> bool {
        match self.trace.is_input(column) {
            true => state + 1 < self.trace.length() || self.trace.ends_in_step(),
            false => state == 0 || self.trace.changes(state, column),
        }
    }

    fn setting(&self, state: usize, column: usize) -> String {
        format!("{} = {}", self.names[column], self.trace.cell(state, column))
    }

    fn cell(&self, state: usize, column: usize) -> String {
        if self.shows(state, column) {
            self.trace.cell(state, column).to_string()
        } else {
            ".".into()
        }
    }

    /// The number of a state, and for a program the step that led to it.
    fn labels(&self) -> (String, Vec<String>) {
        let steps: Vec<String> = self
            .trace
            .steps()
            .iter()
            .take(self.trace.length() - 1)
            .map(ToString::to_string)
            .collect();
        let width = steps.iter().map(|step| step.len() + 2).max().unwrap_or(0);
        let column =
            |text: &str| if width == 0 { String::new() } else { format!("  {text:0$}", width - 2) };
        let label = |state: usize| {
            let mark = if self.trace.loop_start() == Some(state) { "->" } else { "" };
            let step = state.checked_sub(1).and_then(|before| steps.get(before));
            format!("{mark:2}{:>5}{}", state + 1, column(step.map_or("", String::as_str)))
        };
        (format!("  state{}", column("after")), (0..self.trace.length()).map(label).collect())
    }

    fn body(&self, f: &mut Formatter, columns: &[usize]) -> Result {
        let (heading, labels) = self.labels();
        let width = |&column: &usize| {
            (0..labels.len())
                .map(|state| self.cell(state, column).len())
                .fold(self.names[column].len(), usize::max)
        };
        let widths: Vec<usize> = columns.iter().map(width).collect();
        let mut states = labels.iter().enumerate();
        if heading.len() + widths.iter().map(|width| width + 2).sum::<usize>() <= PAGE_WIDTH {
            row(
                f,
                &heading,
                &widths,
                columns.iter().map(|&column| self.names[column].to_string()),
            )?;
            return states.try_for_each(|(state, label)| {
                row(f, label, &widths, columns.iter().map(|&column| self.cell(state, column)))
            });
        }
        states.try_for_each(|(state, label)| {
            let is_news = |&&column: &&usize| {
                self.shows(state, column) && (state == 0 || self.trace.changes(state, column))
            };
            wrapped(
                f,
                &format!("{label} "),
                columns.iter().filter(is_news).map(|&column| self.setting(state, column)),
            )
        })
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
