//! Verdicts and lists of properties for a terminal. The text has colour codes.

use std::io::{Result, Write};

use super::style::{indented, outcome};
use super::table::change;
use super::{audit, reasons};
use crate::check::{Answer, Report, Verdict};
use crate::diagnostic::{Severity, Source, render};
use crate::system::{Property, Trace, Warning};

pub const VERDICT_WIDTH: usize = "unknown".len();

const MOST_FORMULA_CHARACTERS: usize = 160;

/// The start of a long formula, or all of a short one.
pub fn abridged(formula: &str) -> String {
    let text: String = formula.chars().take(MOST_FORMULA_CHARACTERS).collect();
    if text.len() < formula.len() { text + " ..." } else { text }
}

pub fn describe(property: &Property) -> String {
    let text = abridged(&property.text);
    let name = property.name.as_ref().map_or(String::new(), |name| format!("{name}: "));
    let instance = if property.instance.is_empty() {
        String::new()
    } else {
        format!("  (in {})", property.instance)
    };
    format!("{name}{text}{instance}")
}

pub fn list(out: &mut impl Write, properties: &[&Property]) -> Result<()> {
    properties.iter().try_for_each(|property| {
        writeln!(out, "{:>3}  {:7}  {}", property.number, property.kind(), describe(property))
    })
}

/// Without the answers whose numbers are `shown` already.
pub fn report(out: &mut impl Write, report: &Report, shown: &[usize]) -> Result<()> {
    let widths = report.answers.iter().map(|found| word(&found.verdict).len());
    let width = widths.fold(VERDICT_WIDTH, usize::max);
    let mut fresh = report.answers.iter().filter(|found| !shown.contains(&found.property.number));
    fresh.try_for_each(|found| answer(out, found, width))?;
    if report.answers.is_empty() && report.reachable.is_none() {
        writeln!(out, "the model states no property")?;
    }
    match &report.reachable {
        Some(Ok(states)) => writeln!(out, "reachable states: {states}")?,
        Some(Err(reason)) => {
            writeln!(out, "reachable states: {} ({reason})", outcome("unknown", None))?
        }
        None => {}
    }
    audit::summary(out, report)
}

pub fn word(verdict: &Verdict) -> String {
    match verdict {
        Verdict::Holds => "holds".to_string(),
        Verdict::Fails => "fails".to_string(),
        Verdict::Value(delay) => format!("= {delay}"),
        Verdict::Unknown(_) => "unknown".to_string(),
    }
}

/// `width` is that of the column of verdicts.
pub fn answer(
    out: &mut impl Write,
    Answer { property, verdict, trace: run, explanation, remark, depth, .. }: &Answer,
    width: usize,
) -> Result<()> {
    let (is_good, remark) = match verdict {
        Verdict::Holds | Verdict::Value(_) => (Some(true), remark.as_ref()),
        Verdict::Fails => (Some(false), remark.as_ref()),
        Verdict::Unknown(reason) => (None, Some(reason)),
    };
    writeln!(
        out,
        "{:>3}  {}  {}",
        property.number,
        outcome(&format!("{:width$}", word(verdict)), is_good),
        describe(property)
    )?;
    remark.map_or(Ok(()), |remark| writeln!(out, "{:7}{:width$}{remark}", "", ""))?;
    depth.map_or(Ok(()), |depth| writeln!(out, "{:7}{:width$}{}", "", "", cleared(depth)))?;
    run.iter().try_for_each(|run| trace(out, run))?;
    explanation.iter().try_for_each(|explanation| reasons::text(out, explanation))
}

/// What an unknown verdict says of how far the search went.
pub fn cleared(depth: u64) -> String {
    match depth {
        0 => "no initial state is a counterexample".to_string(),
        1 => "no counterexample has 1 step or none".to_string(),
        _ => format!("no counterexample has {depth} steps or fewer"),
    }
}

/// The last step of a trace on one line: who takes it, its inputs and what it changes. Of a single
/// state, all values.
pub fn last_move(trace: &Trace) -> String {
    let last = trace.length() - 1;
    let setting = |(column, name): (usize, &str)| match trace.is_input(column) {
        true => Some(format!("{name} = {}", trace.cell(last.checked_sub(1)?, column))),
        false => (last == 0 || trace.changes(last, column)).then(|| {
            change(name, &trace.cell(last.saturating_sub(1), column), &trace.cell(last, column))
        }),
    };
    let mover = trace.steps().last();
    // An arc without a name tells where its process goes.
    let told = mover.filter(|step| step.name.is_none()).and_then(|step| step.process.as_deref());
    let others = trace.variables().enumerate().filter(|&(_, name)| told != Some(name));
    let parts: Vec<_> =
        mover.map(ToString::to_string).into_iter().chain(others.filter_map(setting)).collect();
    if parts.is_empty() { "nothing changes".into() } else { abridged(&parts.join(", ")) }
}

pub fn trace(out: &mut impl Write, trace: &Trace) -> Result<()> {
    indented(out, trace)
}

/// `source` is the text of those that name none of their own.
pub fn warnings(out: &mut impl Write, warnings: &[Warning], source: &Source) -> Result<()> {
    warnings.iter().try_for_each(|warning| {
        let source = warning.source().unwrap_or(source);
        write!(out, "{}", render(Severity::Warning(warning.code), &warning.message, source))?;
        warning.trace.as_ref().map_or(Ok(()), |run| trace(out, run))
    })
}
