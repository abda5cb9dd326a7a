//! The commands that choose properties and decide them, in NuSMV's order.

use rustc_hash::FxHashMap;

use super::cones::cone_sizes;
use super::failure::{Result, misuse};
use super::options::Options;
use super::reading::typed_form;
use super::verdicts::Search;
use super::workspace::{Workspace, no_model};
use crate::{Answer, PropertyKind};

const KIND_LETTERS: [(char, PropertyKind); 5] = [
    ('c', PropertyKind::Ctl),
    ('l', PropertyKind::Ltl),
    ('i', PropertyKind::Invariant),
    ('s', PropertyKind::Psl),
    ('q', PropertyKind::Compute),
];

pub fn kind_in(options: &Options) -> Option<PropertyKind> {
    KIND_LETTERS.iter().find(|&&(letter, _)| options.has(letter)).map(|&(_, kind)| kind)
}

fn kind_for_formula(kind: Option<PropertyKind>) -> Result<PropertyKind> {
    kind.map_or_else(|| misuse("a formula needs its kind: -c, -l, -i, -s or -q"), Ok)
}

pub fn add_property(workspace: &mut Workspace, options: &Options) -> Result {
    let Some(formula) = options.value('p') else { return misuse("`-p FORMULA` is missing") };
    let name = options.value('n').map_or_else(String::new, |name| format!("NAME {name} := "));
    workspace.add_property(kind_for_formula(kind_in(options))?, &(name + formula)).map(drop)
}

pub fn check(workspace: &mut Workspace, options: &Options, kind: Option<PropertyKind>) -> Result {
    let chosen = workspace.chosen(options, kind)?;
    if let Some(path) = options.value('o') {
        workspace.console.line(format!("Output to file: {path}"))?;
    }
    workspace.redirected(options.value('o'), |workspace| workspace.decide(&chosen))
}

impl Workspace {
    /// The property that `-n` or `-P` names, if one is given.
    pub fn named(&self, options: &Options) -> Result<Option<usize>> {
        let Some(name) = options.value('P') else {
            return options.number('n')?.map(|index| self.existing(index)).transpose();
        };
        match self.work.properties.iter().position(|entry| entry.name.as_deref() == Some(name)) {
            None => misuse(format!("there is no property named \"{name}\"")),
            found => Ok(found),
        }
    }

    pub fn existing(&self, index: usize) -> Result<usize> {
        match index < self.work.properties.len() {
            true => Ok(index),
            false => misuse(format!("there is no property with the index {index}")),
        }
    }

    /// The properties that a command is about. As in NuSMV, one that has a verdict is passed over.
    pub fn chosen(&mut self, options: &Options, kind: Option<PropertyKind>) -> Result<Vec<usize>> {
        self.model()?;
        let index = match (options.value('p'), self.named(options)?) {
            (Some(_), Some(_)) => return misuse("`-p` goes with neither `-n` nor `-P`"),
            (Some(formula), None) => self.add_property(kind_for_formula(kind)?, formula)?,
            (None, Some(index)) => index,
            (None, None) => return Ok(self.open(kind, &self.ranks()?)),
        };
        let entry = &self.work.properties[index];
        match kind {
            Some(kind) if kind != entry.kind => {
                misuse(format!("property {index} is of the kind {}, not {kind}", entry.kind))
            }
            _ => Ok(Vec::from_iter(entry.verdict.is_none().then_some(index))),
        }
    }

    /// Beside each property, a number by which the verdicts are sorted.
    pub fn ranks(&self) -> Result<Vec<usize>> {
        let properties = &self.work.properties;
        let sizes = match properties.len() > 1 && self.settings.is_on("use_coi_size_sorting") {
            true => cone_sizes(&typed_form(self.model()?)?),
            false => FxHashMap::default(),
        };
        Ok(properties.iter().map(|entry| sizes.get(&entry.place).copied().unwrap_or(0)).collect())
    }

    /// Those without a verdict, of one kind or of all.
    pub fn open(&self, kind: Option<PropertyKind>, ranks: &[usize]) -> Vec<usize> {
        let is_wanted = |&index: &usize| {
            let entry = &self.work.properties[index];
            entry.verdict.is_none() && kind.is_none_or(|kind| kind == entry.kind)
        };
        let mut open = Vec::from_iter((0..ranks.len()).filter(is_wanted));
        open.sort_by_key(|&index| ranks[index]);
        open
    }

    /// Decides all at once, and prints each verdict as soon as those before it are printed. None
    /// follows an unknown one, since callers pair verdicts with properties by their positions.
    pub fn decide(&mut self, indices: &[usize]) -> Result {
        if indices.is_empty() {
            return Ok(());
        }
        let options = self.check_options(indices)?;
        let mut session = self.work.session.take().ok_or_else(no_model)?;
        let model = session.model().clone();
        let (mut waiting, mut due) = (FxHashMap::<usize, Answer>::default(), indices.iter());
        let mut printed = Ok(());
        let report = session.check_streaming(&options, |answer| {
            waiting.insert(answer.property.number, answer.clone());
            while printed.is_ok()
                && let Some(&index) = due.as_slice().first()
                && let Some(answer) = waiting.remove(&self.work.properties[index].number)
            {
                printed = self.announce(&model, index, &answer, Search::Complete);
                due.next();
            }
        });
        self.work.session = Some(session);
        let report = report?;
        self.console.warn(&report.warnings);
        self.work.order = Some(report.order);
        printed
    }
}
