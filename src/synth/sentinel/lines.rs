//! The lines of a sentinel's declarations and commands.

use super::guards::Queues;
use super::plan::{Memory, Record};
use crate::syntax::PAGE_WIDTH;
use crate::syntax::tree::Definition;

const DEEPEST_MARGIN: usize = 8;

pub fn declarations(memory: &[Memory]) -> Vec<String> {
    let mut lines = Vec::new();
    for (number, Memory { auxiliary, declaration, comment }) in memory.iter().enumerate() {
        let (margin, heading) = if number == 0 { ("", "VAR") } else { ("    ", "   ") };
        lines.extend(comment.lines().map(|line| format!("{margin}-- {line}")));
        lines.push(format!("{heading} {} : {declaration};", auxiliary.name));
    }
    lines
}

/// Brings the memory up to date.
pub fn recording(queues: &Queues) -> Vec<String> {
    let record = |Record { is_due, updates }: &Record| {
        let heading = format!("WHILE {} DO", queues.translated(is_due).as_written());
        block(heading, assignment(queues, updates))
    };
    queues.plan.records.iter().flat_map(record).collect()
}

/// One command for all of `updates`, and none if there are none.
pub fn assignment(queues: &Queues, updates: &[Definition]) -> Vec<String> {
    let line = |(number, Definition { name, value, .. }): (usize, &Definition)| {
        let end = if number + 1 == updates.len() { ';' } else { ',' };
        format!("{name} := {}{end}", queues.translated(value).as_written())
    };
    let lines = Vec::from_iter(updates.iter().enumerate().map(line));
    match lines.join(" ") {
        line if (1..=PAGE_WIDTH - DEEPEST_MARGIN).contains(&line.len()) => vec![line],
        _ => lines,
    }
}

pub fn block(heading: String, body: Vec<String>) -> Vec<String> {
    let body = body.into_iter().map(|line| format!("  {line}"));
    std::iter::once(heading).chain(body).chain(["END".to_string()]).collect()
}

/// With a line for each alternative.
pub fn wait_until(alternatives: Vec<String>) -> Vec<String> {
    let text = format!("WAIT UNTIL {};", alternatives.join("\n         | "));
    text.lines().map(String::from).collect()
}

/// A line with its end, broken before the outermost `&`s where it is too long.
pub fn folded(line: &str) -> String {
    let margin = line.len() - line.trim_start().len();
    let depth =
        |at: usize| line[..at].matches('(').count().wrapping_sub(line[..at].matches(')').count());
    let lead = if line.trim_start().starts_with("--") { "--" } else { "  " };
    let (mut text, mut start) = (String::new(), 0);
    let room = |start| if start == 0 { PAGE_WIDTH } else { PAGE_WIDTH.saturating_sub(margin + 5) };
    while line.len() - start > room(start) {
        let breaks = line.rmatch_indices(" & ").map(|(at, _)| at);
        let fitting = breaks.filter(|&at| at > start && at <= start + room(start));
        let Some(end) = fitting.min_by_key(|&at| depth(at)) else { break };
        text += &format!("{}\n{:margin$}{lead}   ", &line[start..end], "");
        start = end;
    }
    format!("{text}{}\n", &line[start..])
}
