//! The verdict on formulas and its evidence, as text and DOT.

use std::fmt::{self, Display, Formatter};
use std::io::{Result, Write};

use super::audit;
use super::style::outcome;
use super::text::abridged;
use crate::decide::{Core, CoreMember, Decision, Judgement, Structure, Transition, Witness};
use crate::export::dot_escaped;

impl Display for Judgement {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.pad(match self {
            Judgement::Satisfiable => "sat",
            Judgement::Unsatisfiable => "unsat",
            Judgement::Valid => "valid",
            Judgement::Invalid => "invalid",
            Judgement::Unknown(_) => "unknown",
        })
    }
}

impl Display for Structure {
    /// Each state with the propositions that are true in it, and its successors.
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let mut transitions = self.transitions.iter().peekable();
        for state in 0..self.states.len() {
            let holding: Vec<_> = self.true_in(state).collect();
            writeln!(f, "state {}: {{{}}}", state + 1, holding.join(", "))?;
            while let Some(Transition { to, process, .. }) =
                transitions.next_if(|t| t.from == state)
            {
                let mover = process.as_ref().map_or(String::new(), |name| format!(" by {name}"));
                writeln!(f, "  -> {}{mover}", to + 1)?;
            }
        }
        Ok(())
    }
}

impl Display for Witness {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Witness::Lasso(lasso) => lasso.fmt(f),
            Witness::Structure(structure) => structure.fmt(f),
        }
    }
}

pub fn reason(decision: &Decision) -> Option<&str> {
    match &decision.verdict {
        Judgement::Unknown(reason) => Some(reason),
        _ => decision.remark.as_deref(),
    }
}

pub fn core_heading(verdict: &Judgement, core: &Core) -> &'static str {
    match (verdict, core.members.len()) {
        (Judgement::Valid, 0) => "the conclusion holds without any premise",
        (Judgement::Valid, _) => "the conclusion follows from:",
        (_, 1) => "this cannot hold:",
        _ => "these cannot hold together:",
    }
}

/// The text has colour codes.
pub fn text(out: &mut impl Write, decision: &Decision) -> Result<()> {
    let Decision { verdict, model, core, .. } = decision;
    writeln!(out, "{}", outcome(&verdict.to_string(), verdict.is_yes()))?;
    if let Some(model) = model {
        let role = if *verdict == Judgement::Invalid { "countermodel" } else { "model" };
        writeln!(out, "\na {role}, from state 1:")?;
        model.to_string().lines().try_for_each(|line| writeln!(out, "  {line}"))?;
    }
    if let Some(core) = core {
        writeln!(out, "\n{}", core_heading(verdict, core))?;
        for CoreMember { name, text } in &core.members {
            let name = name.as_ref().map_or(String::new(), |name| format!("{name}: "));
            writeln!(out, "  {name}{}", abridged(text))?;
        }
    }
    reason(decision).map_or(Ok(()), |reason| writeln!(out, "{reason}"))?;
    audit::text(out, decision.audit.as_ref())
}

/// A graph with the verdict as its caption, which is empty where there is no model.
pub fn dot(out: &mut impl Write, decision: &Decision) -> Result<()> {
    let remark = reason(decision).map_or(String::new(), |reason| format!(": {reason}"));
    writeln!(out, "digraph model {{")?;
    writeln!(out, "  label={};", quoted(&format!("{}{remark}", decision.verdict)))?;
    if let Some(graph) = decision.model.as_ref().map(Witness::to_structure) {
        writeln!(out, "  node [shape=box, style=rounded];\n  start [shape=point];\n  start -> 1;")?;
        for state in 0..graph.states.len() {
            let holding: Vec<_> = graph.true_in(state).collect();
            writeln!(out, "  {} [label={}];", state + 1, quoted(&holding.join(", ")))?;
        }
        for Transition { from, to, process } in &graph.transitions {
            let label = process.as_ref().map(|name| format!(" [label={}]", quoted(name)));
            writeln!(out, "  {} -> {}{};", from + 1, to + 1, label.unwrap_or_default())?;
        }
    }
    writeln!(out, "}}")
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", dot_escaped(text))
}
