//! The lines that give a verdict, with the counterexample that follows them.

use super::accepting::accepting_states;
use super::failure::{Failure, Result};
use super::stored::Stored;
use super::workspace::Workspace;
use crate::{Answer, Model, PropertyKind, Trace, Verdict};

/// NuSMV's lines differ a little with the command that prints them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Search {
    Complete,
    Bounded,
}

impl Workspace {
    /// Prints the answer on the property at `index`. An unknown one is a failure.
    pub fn announce(
        &mut self,
        model: &Model,
        index: usize,
        answer: &Answer,
        search: Search,
    ) -> Result {
        let entry = &self.work.properties[index];
        let outcome = match &answer.verdict {
            Verdict::Holds => "true".into(),
            Verdict::Fails => "false".into(),
            Verdict::Value(delay) => delay.to_string(),
            Verdict::Unknown(reason) => {
                return Err(Failure::Undecided {
                    formula: entry.formula(),
                    reason: reason.clone(),
                });
            }
        };
        let (subject, gap) = match (entry.kind, search) {
            (PropertyKind::Compute, _) => ("the result of", ""),
            (PropertyKind::Invariant, Search::Complete) => ("invariant", " "),
            (PropertyKind::Invariant, Search::Bounded) => ("invariant", "  "),
            (_, Search::Complete) => ("specification", " "),
            (_, Search::Bounded) => ("specification", "   "),
        };
        if entry.kind == PropertyKind::Ctl && self.settings.is_on("print_accepting_states") {
            self.console.print(&accepting_states(model, &answer.property, &self.limits())?)?;
        }
        self.console.line(format!("-- {subject} {}{gap}is {outcome}", self.title(index)))?;
        self.work.properties[index].verdict = Some(answer.verdict.clone());
        if answer.verdict == Verdict::Fails && self.settings.is_on("counter_examples") {
            self.demonstrate(model, index, answer, search)?;
        }
        Ok(())
    }

    pub fn title(&self, index: usize) -> String {
        let entry = &self.work.properties[index];
        match (self.settings.get("prop_print_method"), &entry.name) {
            (Some("name"), Some(name)) => format!("'{name}'"),
            (Some("name" | "index"), _) => format!("[{index}] "),
            _ => entry.text.clone(),
        }
    }

    fn demonstrate(
        &mut self,
        model: &Model,
        index: usize,
        answer: &Answer,
        search: Search,
    ) -> Result {
        let Some(trace) = self.counterexample(model, answer) else {
            // The verdict stands and the others may follow, but no trace must not pass for a proof.
            let reason = answer.remark.clone().unwrap_or_else(|| "none was built".into());
            let formula = self.work.properties[index].formula();
            self.console.fail(&Failure::NoTrace { formula, reason });
            return Ok(());
        };
        let description = match (search, answer.property.kind()) {
            (Search::Bounded, _) => "BMC Counterexample",
            (_, PropertyKind::Invariant) => "AG alpha Counterexample",
            (_, PropertyKind::Ctl) => "CTL Counterexample",
            _ => "LTL Counterexample",
        };
        let number = self.store(Stored::counterexample(trace, description));
        self.work.properties[index].trace = Some(number);
        let text = self.excerpt(model, number)?.printed(self.default_plugin()?);
        self.console.line("-- as demonstrated by the following execution sequence")?;
        self.console.print(&text)
    }

    /// Users of Boolean networks compare lassos with those that NuSMV gave them.
    fn counterexample(&self, model: &Model, answer: &Answer) -> Option<Trace> {
        model.first_lasso(&answer.property, &self.limits()).or_else(|| answer.trace.clone())
    }
}
