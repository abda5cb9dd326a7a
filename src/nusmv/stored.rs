//! A trace as NuSMV keeps it: numbered, and with the first state of a loop once more at the end.

use rustc_hash::FxHashMap;

use super::columns::{Column, Content, Section, spelling};
use super::failure::{Result, misuse};
use super::options::number;
use super::settings::Settings;
use crate::{Trace, Value};

#[derive(Clone)]
pub struct Stored {
    pub trace: Trace,
    pub description: String,
    pub is_simulation: bool,
    /// The position of the state that the last one repeats.
    pub loop_start: Option<usize>,
}

impl Stored {
    pub fn counterexample(trace: Trace, description: &str) -> Stored {
        let loop_start = trace.loop_start();
        Stored { trace, description: description.into(), is_simulation: false, loop_start }
    }

    pub fn simulation(trace: Trace) -> Stored {
        Stored { is_simulation: true, ..Stored::counterexample(trace, "Simulation Trace") }
    }

    pub fn length(&self) -> usize {
        self.trace.length() + usize::from(self.trace.loop_start().is_some())
    }

    /// The position of the state with that number, which counts from 1, or from the end if negative.
    pub fn position(&self, text: &str) -> Result<usize> {
        let (state, length) = (number::<isize>(text)?, self.length());
        let position = match state {
            ..0 => length.checked_add_signed(state),
            _ => state.unsigned_abs().checked_sub(1).filter(|&position| position < length),
        };
        position.map_or_else(|| misuse(format!("the trace has no state {state}")), Ok)
    }

    /// The value of each variable in each of the first `length` states.
    pub fn states(&self, length: usize) -> Vec<Vec<(String, Value)>> {
        let state = |position| {
            let index = self.trace.index_after(position);
            let setting = |(column, name): (_, &str)| (name.into(), self.trace.cell(index, column));
            self.trace.variables().enumerate().map(setting).collect()
        };
        (0..length).map(state).collect()
    }
}

/// A trace with the columns that are to be shown of it.
pub struct Table<'t> {
    trace: &'t Trace,
    /// Each with the trace's column that it reads.
    columns: Vec<(&'t Column, usize)>,
    radix: u32,
}

impl<'t> Table<'t> {
    pub fn new(trace: &'t Trace, columns: &'t [Column], settings: &Settings) -> Self {
        let places = FxHashMap::from_iter(trace.names().zip(0..));
        let hidden = settings.get("traces_hiding_prefix");
        let placed = |column: &'t Column| match &column.content {
            _ if hidden.is_some_and(|prefix| column.name.starts_with(prefix)) => None,
            Content::Constant(_) => Some((column, 0)),
            Content::Running { selector, .. } => Some((column, *places.get(&**selector)?)),
            _ => Some((column, *places.get(&*column.name)?)),
        };
        let columns = columns.iter().filter_map(placed).collect();
        let table = Table { trace, columns, radix: settings.number("output_word_format") as u32 };
        table.with_definitions(settings.is_on("traces_show_defines"))
    }

    pub fn with_definitions(mut self, are_shown: bool) -> Self {
        self.columns.retain(|(column, _)| are_shown || matches!(column.content, Content::Variable));
        self
    }

    fn of(&self, section: Section) -> impl Iterator<Item = &(&'t Column, usize)> {
        self.columns.iter().filter(move |(column, _)| column.section == section)
    }

    pub fn names(&self, section: Section) -> impl Iterator<Item = &str> {
        self.of(section).map(|(column, _)| column.name.as_str())
    }

    pub fn has(&self, section: Section) -> bool {
        self.of(section).next().is_some()
    }

    /// Beside each name, its value at `position` or on the step from there. A definition that
    /// faults has none.
    pub fn values(&self, section: Section, position: usize) -> Vec<Option<String>> {
        let index = self.trace.index_after(position);
        let written = |&(column, place): &(&Column, usize)| {
            let value = match &column.content {
                Content::Constant(value) => value.clone(),
                Content::Running { process, .. } => {
                    Value::Boolean(self.trace.cell(index, place) == *process)
                }
                _ => self.trace.cell(index, place),
            };
            Some(spelling(&value, &column.domain, self.radix)).filter(|text| text != "?")
        };
        self.of(section).map(written).collect()
    }

    /// The names that have a value, with that.
    pub fn settings(&self, section: Section, position: usize) -> Vec<(&str, String)> {
        let pairs = self.names(section).zip(self.values(section, position));
        pairs.filter_map(|(name, value)| Some((name, value?))).collect()
    }

    /// A line `name = value` for each of those.
    pub fn lines(&self, section: Section, position: usize, indent: &str) -> String {
        let line = |(name, value)| format!("{indent}{name} = {value}\n");
        self.settings(section, position).into_iter().map(line).collect()
    }
}
