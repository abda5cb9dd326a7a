//! The forms in which a trace is printed, which NuSMV calls plugins.

use std::ops::Range;

use quick_xml::escape::escape;

use super::columns::Section::{self, Combinatorial, Input, State};
use super::failure::{Result, misuse};
use super::stored::{Stored, Table};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Plugin {
    Changes,
    Everything,
    NamesAcross,
    NamesDown,
    XmlDocument,
    Compact,
    XmlElement,
    Nothing,
}

/// In the order of their numbers.
pub const PLUGINS: [(Plugin, &str); 8] = [
    (Plugin::Changes, "text, with the values that change"),
    (Plugin::Everything, "text, with every value"),
    (Plugin::NamesAcross, "a table with a column for each name"),
    (Plugin::NamesDown, "a table with a row for each name"),
    (Plugin::XmlDocument, "an XML document"),
    (Plugin::Compact, "a table with one row for each step"),
    (Plugin::XmlElement, "an XML element"),
    (Plugin::Nothing, "nothing"),
];

const SECTIONS: [Section; 3] = [State, Combinatorial, Input];

impl Plugin {
    pub fn numbered(number: usize) -> Result<Plugin> {
        match PLUGINS.get(number) {
            Some(&(plugin, _)) => Ok(plugin),
            None => misuse(format!("there is no trace plugin {number}")),
        }
    }

    pub fn is_xml(self) -> bool {
        matches!(self, Plugin::XmlDocument | Plugin::XmlElement)
    }
}

/// Some positions of the trace with that number.
pub struct Excerpt<'t> {
    pub stored: &'t Stored,
    pub table: Table<'t>,
    pub number: usize,
    pub positions: Range<usize>,
}

impl Excerpt<'_> {
    pub fn printed(&self, plugin: Plugin) -> String {
        match plugin {
            Plugin::Changes => self.text(true),
            Plugin::Everything => self.text(false),
            Plugin::NamesAcross => tabulated(self.grid("Name")),
            Plugin::NamesDown => tabulated(transposed(&self.grid("Step"))),
            Plugin::Compact => tabulated(self.compact()),
            Plugin::XmlElement => self.xml(),
            Plugin::XmlDocument => {
                format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}", self.xml())
            }
            Plugin::Nothing => String::new(),
        }
    }

    /// The sections in order, each with the position that it is read at and the number that it has.
    fn sections(&self) -> impl Iterator<Item = (Section, usize, usize)> {
        self.positions.clone().flat_map(|position| {
            let before = position.checked_sub(1).into_iter();
            let step = before.flat_map(|before| [(Combinatorial, before), (Input, before)]);
            let present = step.filter(|&(section, _)| self.table.has(section));
            present.chain([(State, position)]).map(move |(section, at)| (section, at, position + 1))
        })
    }

    fn text(&self, only_changes: bool) -> String {
        let Stored { description, is_simulation, loop_start, .. } = self.stored;
        let kind = if *is_simulation { "Simulation" } else { "Counterexample" };
        let mut text = format!("Trace Description: {description} \nTrace Type: {kind} \n");
        let mut latest = SECTIONS.map(|_| Vec::new());
        for (section, position, step) in self.sections() {
            if section == State && *loop_start == Some(position) {
                text += "  -- Loop starts here\n";
            }
            if section != Combinatorial {
                let title = if section == State { "State" } else { "Input" };
                text += &format!("  -> {title}: {}.{step} <-\n", self.number);
            }
            let (values, before) =
                (self.table.values(section, position), &mut latest[section as usize]);
            for (place, (name, value)) in self.table.names(section).zip(&values).enumerate() {
                let is_wanted = !only_changes || before.get(place) != Some(value);
                if let Some(value) = value.as_ref().filter(|_| is_wanted) {
                    text += &format!("    {name} = {value}\n");
                }
            }
            *before = values;
        }
        text
    }

    fn xml(&self) -> String {
        let Stored { description, is_simulation, loop_start, .. } = self.stored;
        let (kind, description) = (u8::from(*is_simulation), escape(description));
        let nodes = String::from_iter(self.positions.clone().map(|position| self.node(position)));
        let is_whole = |start: &usize| {
            self.positions.contains(start) && self.positions.end == self.stored.length()
        };
        let loops = loop_start.filter(is_whole).map(|start| format!("{} ", start + 1));
        format!(
            "<counter-example type=\"{kind}\" id=\"{}\" desc=\"{description}\" >\n\
             {nodes}\t<loops> {}</loops>\n</counter-example>\n",
            self.number,
            loops.unwrap_or_default()
        )
    }

    fn node(&self, position: usize) -> String {
        let element = |section, tag: &str, id: usize| {
            let value = |(name, value): (&str, String)| {
                format!("\t\t\t<value variable=\"{}\">{}</value>\n", escape(name), escape(value))
            };
            let values = self.table.settings(section, position).into_iter().map(value);
            format!("\t\t<{tag} id=\"{id}\">\n{}\t\t</{tag}>\n", String::from_iter(values))
        };
        let mut text = element(State, "state", position + 1);
        for (section, tag) in [(Combinatorial, "combinatorial"), (Input, "input")] {
            if position + 1 < self.positions.end && self.table.has(section) {
                text += &element(section, tag, position + 2);
            }
        }
        format!("\t<node>\n{text}\t</node>\n")
    }

    /// The cells of a section, which are dashes without a position.
    fn cells(&self, section: Section, position: Option<usize>) -> Vec<String> {
        let blank = || self.table.names(section).map(|_| None).collect();
        let values = position.map_or_else(blank, |position| self.table.values(section, position));
        values.into_iter().map(|value| value.unwrap_or_else(|| "-".into())).collect()
    }

    fn heading(&self, corner: &str, sections: [Section; 3]) -> Vec<String> {
        let names = sections.into_iter().flat_map(|section| self.table.names(section));
        [corner].into_iter().chain(names).map(String::from).collect()
    }

    fn grid(&self, corner: &str) -> Vec<Vec<String>> {
        let row = |(own, position, step): (Section, usize, usize)| {
            let cells = SECTIONS.map(|one| self.cells(one, (one == own).then_some(position)));
            [vec![format!("{}{step}", ["S", "C", "I"][own as usize])], cells.concat()].concat()
        };
        [self.heading(corner, SECTIONS)].into_iter().chain(self.sections().map(row)).collect()
    }

    fn compact(&self) -> Vec<Vec<String>> {
        let sections = [Input, State, Combinatorial];
        let row = |position: usize| {
            let at = |section| position.checked_sub(usize::from(section != State));
            let cells = sections.map(|section| self.cells(section, at(section)));
            [vec![format!("Step{}", position + 1)], cells.concat()].concat()
        };
        let rows = self.positions.clone().map(row);
        [self.heading("Steps\\Vars", sections)].into_iter().chain(rows).collect()
    }
}

fn transposed(rows: &[Vec<String>]) -> Vec<Vec<String>> {
    let column = |place| rows.iter().map(|row: &Vec<String>| row[place..=place].concat()).collect();
    (0..rows.first().map_or(0, Vec::len)).map(column).collect()
}

fn tabulated(rows: Vec<Vec<String>>) -> String {
    rows.into_iter().map(|row| row.join("\t") + "\t\n").collect()
}
