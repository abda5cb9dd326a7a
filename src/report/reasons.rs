//! The reasons for a CTL verdict, as an indented tree.

use std::io::{Result, Write};

use super::style::indented;
use super::table::Table;
use crate::check::{Branch, Explanation, Ground, Position, Reason};

fn state(Position { run, state }: Position) -> String {
    if run == 0 {
        format!("state {}", state + 1)
    } else {
        format!("state {} of branch {run}", state + 1)
    }
}

/// What is said of a subformula, which stands before it.
pub fn verdict(reason: &Reason, above: Option<&Reason>) -> String {
    let binding =
        reason.binding.as_ref().map_or(String::new(), |binding| format!(" for {binding}"));
    let place = match above {
        None => " in the initial state 1".to_string(),
        Some(above) if reason.lasts => {
            let end =
                if matches!(above.ground, Ground::Loop(_)) { "from then on" } else { "on the way" };
            format!(" in {} and {end}", state(reason.at))
        }
        Some(above) if above.at != reason.at || above.ground != Ground::State => {
            format!(" in {}", state(reason.at))
        }
        Some(_) => String::new(),
    };
    let ground = match (reason.ground, reason.holds) {
        (Ground::State, _) => String::new(),
        (Ground::Path(end), _) => format!(", by the path to {}", state(end)),
        (Ground::Loop(0), _) => ", by the loop".into(),
        (Ground::Loop(run), _) => format!(", by the loop of branch {run}"),
        (Ground::AllPaths, false) => ": no path from there fulfils it".into(),
        (Ground::AllPaths, true) if reason.parts.is_empty() => {
            ": every path from there fulfils it".into()
        }
        (Ground::AllPaths, true) => ": every path from there fulfils it, as this one does".into(),
    };
    format!("{}{binding}{place}{ground}", if reason.holds { "holds" } else { "fails" })
}

pub fn heading(number: usize, branch: &Branch) -> String {
    format!("branch {number}, from {}", state(branch.origin))
}

/// The branches and the tree, to follow the answer's trace.
pub fn text(out: &mut impl Write, explanation: &Explanation) -> Result<()> {
    for (number, branch) in (1..).zip(&explanation.branches) {
        write!(out, "     {}:", heading(number, branch))?;
        indented(out, &Table::new(&branch.trace, branch.first))?;
    }
    tree(out, &explanation.reason, None, 0)?;
    writeln!(out)
}

fn tree(out: &mut impl Write, reason: &Reason, above: Option<&Reason>, depth: usize) -> Result<()> {
    writeln!(out, "     {:1$}`{2}` {3}", "", 2 * depth, reason.text, verdict(reason, above))?;
    reason.parts.iter().try_for_each(|part| tree(out, part, Some(reason), depth + 1))
}
