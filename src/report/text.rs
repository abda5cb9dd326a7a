//! Verdicts and lists of properties for a terminal. The text has colour codes.

use std::io::{Result, Write};

use anstyle::{AnsiColor, Style};

use super::{Severity, render};
use crate::check::{Answer, Report, Verdict};
use crate::diagnostic::Source;
use crate::model::{Property, Trace, Warning};

const MOST_FORMULA_CHARACTERS: usize = 160;

/// A word that gives a result, in the colour of its meaning.
pub fn outcome(word: &str, is_good: Option<bool>) -> String {
    let colour = is_good
        .map_or(AnsiColor::Yellow, |good| if good { AnsiColor::Green } else { AnsiColor::Red });
    let style = Style::new().fg_color(Some(colour.into())).bold();
    format!("{style}{word}{style:#}")
}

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

pub fn report(out: &mut impl Write, report: &Report) -> Result<()> {
    let widths = report.answers.iter().map(|found| word(&found.verdict).len());
    let width = widths.fold("unknown".len(), usize::max);
    report.answers.iter().try_for_each(|found| answer(out, found, width))?;
    if report.answers.is_empty() && report.reachable.is_none() {
        writeln!(out, "the model states no property")?;
    }
    match &report.reachable {
        Some(Ok(states)) => writeln!(out, "reachable states: {states}"),
        Some(Err(reason)) => {
            writeln!(out, "reachable states: {} ({reason})", outcome("unknown", None))
        }
        None => Ok(()),
    }
}

fn word(verdict: &Verdict) -> String {
    match verdict {
        Verdict::Holds => "holds".to_string(),
        Verdict::Fails => "fails".to_string(),
        Verdict::Value(delay) => format!("= {delay}"),
        Verdict::Unknown(_) => "unknown".to_string(),
    }
}

/// `width` is that of the column of verdicts.
fn answer(
    out: &mut impl Write,
    Answer { property, verdict, trace: run, remark }: &Answer,
    width: usize,
) -> Result<()> {
    let (is_good, remark) = match verdict {
        Verdict::Holds | Verdict::Value(_) => (Some(true), None),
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
    run.as_ref().map_or(Ok(()), |run| trace(out, run))
}

/// Indented, between blank lines.
pub fn trace(out: &mut impl Write, trace: &Trace) -> Result<()> {
    writeln!(out)?;
    trace.to_string().lines().try_for_each(|line| writeln!(out, "     {line}"))?;
    writeln!(out)
}

pub fn warnings(out: &mut impl Write, warnings: &[Warning], source: &Source) -> Result<()> {
    warnings.iter().try_for_each(|warning| {
        write!(out, "{}", render(Severity::Warning(warning.code), &warning.message, source))?;
        warning.trace.as_ref().map_or(Ok(()), |run| trace(out, run))
    })
}
