//! All that the commands of one run share.

use std::cell::OnceCell;
use std::time::Instant;

use super::columns::{Column, columns};
use super::console::{Console, FAILED, create};
use super::failure::{Failure, Result, misuse};
use super::plugins::{Excerpt, Plugin};
use super::properties::{Entry, entries};
use super::reading::{read_model, typed_form};
use super::settings::Settings;
use super::stored::{Stored, Table};
use crate::check::simulate::Simulation;
use crate::{CheckOptions, Limits, Model, PropertyKind, Session, Shown, Source, Trace};

pub struct Workspace {
    pub console: Console,
    pub settings: Settings,
    limits: Limits,
    pub started: Instant,
    /// When `time` was last asked.
    pub timed: Instant,
    pub work: Work,
}

/// What belongs to one model, and ends with `reset`.
#[derive(Default)]
pub struct Work {
    pub session: Option<Session>,
    pub properties: Vec<Entry>,
    pub traces: Vec<Stored>,
    /// The simulation that ends in the current state, and the number of its trace.
    pub walk: Option<(Simulation, usize)>,
    /// The variable order of the latest check.
    pub order: Option<String>,
    columns: OnceCell<Vec<Column>>,
}

pub fn no_model() -> Failure {
    Failure::Usage("a model must be read first, by `go` or `read_model`".into())
}

impl Workspace {
    pub fn new(limits: Limits) -> Workspace {
        let (console, settings, work) = Default::default();
        Workspace {
            console,
            settings,
            limits,
            started: Instant::now(),
            timed: Instant::now(),
            work,
        }
    }

    /// The limits, less the time spent so far.
    pub fn limits(&self) -> Limits {
        let timeout = self.limits.timeout.map(|all| all.saturating_sub(self.started.elapsed()));
        Limits { timeout, ..self.limits.clone() }
    }

    pub fn model(&self) -> Result<&Model> {
        self.work.session.as_ref().map(Session::model).ok_or_else(no_model)
    }

    /// Reads the model, unless that is done.
    pub fn load(&mut self) -> Result {
        if self.work.session.is_none() {
            let model = read_model(&self.settings, &self.limits())?;
            self.work.properties = entries(&model, 0);
            self.work.session = Some(Session::new(model));
        }
        Ok(())
    }

    /// Gives the index of the new property.
    pub fn add_property(&mut self, kind: PropertyKind, text: &str) -> Result<usize> {
        let Work { session, properties, .. } = &mut self.work;
        let (session, index) = (session.as_mut().ok_or_else(no_model)?, properties.len());
        session.add_property(kind, text)?;
        properties.extend(entries(session.model(), index));
        Ok(index)
    }

    /// Those for the properties with these indices, of which there must be some.
    pub fn check_options(&self, indices: &[usize]) -> Result<CheckOptions> {
        let number = |&index: &usize| self.work.properties[index].number.to_string();
        Ok(CheckOptions {
            limits: self.limits(),
            properties: indices.iter().map(number).collect(),
            no_traces: !self.settings.is_on("counter_examples"),
            shown: Shown::All,
            order: self.settings.get("input_order_file").map(Source::read).transpose()?,
            ..CheckOptions::default()
        })
    }

    /// Checks the model without its properties, which fails if a run reaches a fault.
    pub fn check_model(&mut self) -> Result {
        let report = self.model()?.without_properties().check(&self.check_options(&[])?)?;
        self.console.warn(&report.warnings);
        self.work.order.get_or_insert(report.order);
        Ok(())
    }

    /// Runs `work` with its results going to the file at `path`, if there is one.
    pub fn redirected(
        &mut self,
        path: Option<&str>,
        work: impl FnOnce(&mut Self) -> Result,
    ) -> Result {
        let Some(path) = path else { return work(self) };
        let outer = self.console.output.replace(create(path)?);
        let done = work(self);
        if done.is_err() {
            // A caller may read the file alone.
            let _ = self.console.print(FAILED);
        }
        self.console.output = outer;
        done
    }

    pub fn columns(&self, model: &Model) -> Result<&[Column]> {
        match self.work.columns.get() {
            Some(known) => Ok(known),
            None => {
                let found = columns(&model.system, &typed_form(model)?);
                Ok(self.work.columns.get_or_init(|| found))
            }
        }
    }

    pub fn table<'t>(&'t self, model: &Model, trace: &'t Trace) -> Result<Table<'t>> {
        Ok(Table::new(trace, self.columns(model)?, &self.settings))
    }

    /// Gives the number of the new trace.
    pub fn store(&mut self, trace: Stored) -> usize {
        self.work.traces.push(trace);
        self.work.traces.len()
    }

    pub fn stored(&self, number: usize) -> Result<&Stored> {
        match self.work.traces.get(number.wrapping_sub(1)) {
            Some(stored) => Ok(stored),
            None => misuse(format!("there is no trace {number}")),
        }
    }

    /// All of the trace with that number.
    pub fn excerpt(&self, model: &Model, number: usize) -> Result<Excerpt<'_>> {
        let stored = self.stored(number)?;
        let table = self.table(model, &stored.trace)?;
        Ok(Excerpt { stored, table, number, positions: 0..stored.length() })
    }

    pub fn default_plugin(&self) -> Result<Plugin> {
        Plugin::numbered(self.settings.number("default_trace_plugin"))
    }
}
