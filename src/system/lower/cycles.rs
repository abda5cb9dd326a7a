//! Finds assignments that need each other's results.

use rustc_hash::FxHashMap;

use crate::budget::checkpoint;
use crate::diagnostic::{Diagnostic, Result};
use crate::system::{Gate, Rule, Time, VariableId, Vocabulary, Wire};

/// Refuses assignments among `rules` that need each other's result at `time`.
pub fn check_assignments<'a>(
    vocabulary: &Vocabulary,
    rules: impl Iterator<Item = &'a Rule>,
    time: Time,
) -> Result<()> {
    let in_order: Vec<_> =
        rules.filter_map(|rule| Some((rule.assigns.as_ref()?.0, rule))).collect();
    let rules = in_order.iter().copied().collect();
    let mut search = Search {
        vocabulary,
        rules,
        time,
        finished: FxHashMap::default(),
        path: Vec::new(),
        clear: FxHashMap::default(),
    };
    in_order.into_iter().try_for_each(|(variable, _)| search.variable(variable))
}

struct Search<'a> {
    vocabulary: &'a Vocabulary,
    rules: FxHashMap<VariableId, &'a Rule>,
    time: Time,
    finished: FxHashMap<VariableId, bool>,
    path: Vec<VariableId>,
    /// Gates that were searched, and whether they read the assigned variable of their rule.
    clear: FxHashMap<Wire, Option<VariableId>>,
}

impl Search<'_> {
    fn variable(&mut self, variable: VariableId) -> Result<()> {
        let Some(&rule) = self.rules.get(&variable) else { return Ok(()) };
        match self.finished.get(&variable) {
            Some(true) => return Ok(()),
            Some(false) => return Err(self.cycle_from(variable)),
            None => _ = self.finished.insert(variable, false),
        }
        self.path.push(variable);
        let code = rule.assigns.iter().flat_map(|(_, code)| code);
        code.into_iter().try_for_each(|&wire| self.wire(wire, None))?;
        // The rule compares its variable with each value that it may take.
        self.wire(rule.holds, Some(variable))?;
        self.path.pop();
        self.finished.insert(variable, true);
        Ok(())
    }

    fn wire(&mut self, wire: Wire, own: Option<VariableId>) -> Result<()> {
        checkpoint();
        let searched = |&exempt: &Option<VariableId>| {
            exempt == own || exempt.is_none_or(|id| self.finished[&id])
        };
        if self.clear.get(&wire.positive()).is_some_and(searched) {
            return Ok(());
        }
        match self.vocabulary.circuit[wire] {
            Gate::Leaf(bit, time)
                if time == self.time && Some(self.vocabulary.owner(bit)) != own =>
            {
                self.variable(self.vocabulary.owner(bit))?;
            }
            gate => gate.inputs().try_for_each(|input| self.wire(input, own))?,
        }
        self.clear.insert(wire.positive(), own);
        Ok(())
    }

    fn cycle_from(&self, first: VariableId) -> Diagnostic {
        let keyword = if self.time == Time::Next { "next" } else { "init" };
        let describe = |id: &VariableId| {
            (format!("{keyword}({})", self.vocabulary.variables[*id].name), self.rules[id].span)
        };
        Diagnostic::circular(self.path.iter().skip_while(|&&id| id != first).map(describe))
    }
}
