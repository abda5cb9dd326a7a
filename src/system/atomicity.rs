//! The test that each arc of a program is one atomic read or one atomic write.

use std::collections::BTreeMap;

use super::{Arrow, Circuit, Gate, Rule, Skeleton, Step, Substitution, System, VariableId, Wire};
use crate::diagnostic::{ErrorKind, Result};
use crate::syntax::skel::region;

/// The guards of a program in read/write form, taken apart.
pub struct Reads {
    pub circuit: Circuit,
    /// For each arrow, the variables that it reads, each with the test that enables the arrow.
    /// A guard that always holds is one test of no variable.
    pub arrows: Vec<Vec<(Option<VariableId>, Wire)>>,
}

impl System {
    pub(crate) fn reads(&self, skeleton: &Skeleton) -> Reads {
        let mut judge = Judge::new(self, skeleton);
        let arrows = skeleton.arrows.iter().map(|arrow| judge.tests(arrow)).collect();
        Reads { circuit: judge.circuit, arrows }
    }

    /// Refuses a program that is not in read/write form, at the first arc that is not.
    pub(crate) fn check_read_write(&self) -> Result<()> {
        let Some(skeleton) = &self.skeleton else {
            return Err(ErrorKind::Unsupported.at(None, "only a `.skel` program has arcs"));
        };
        let mut judge = Judge::new(self, skeleton);
        skeleton.arrows.iter().zip(&self.steps).try_for_each(|(arrow, step)| {
            let Some(flaw) = judge.flaw(arrow, step) else { return Ok(()) };
            let arc = &skeleton.process_of(arrow.member).arcs[arrow.arc];
            let member = &skeleton.members[arrow.member].name;
            let text = format!("this arc is no single read or write: `{member}` {flaw}");
            Err(ErrorKind::Unsupported
                .at(arc.source.to(arc.target), text)
                .help("`synskel synth --atomicity read-write` splits such arcs"))
        })
    }
}

/// It works on the circuit, where definitions, constants and indices are already folded away.
struct Judge<'a> {
    system: &'a System,
    skeleton: &'a Skeleton,
    circuit: Circuit,
}

impl<'a> Judge<'a> {
    fn new(system: &'a System, skeleton: &'a Skeleton) -> Self {
        Judge { system, skeleton, circuit: system.vocabulary.circuit.clone() }
    }

    /// What the member does that one access cannot.
    fn flaw(&mut self, arrow: &Arrow, step: &Step) -> Option<String> {
        let guard = self.at_source(arrow, arrow.enabled);
        if guard == Wire::FALSE {
            return None;
        }
        let states = &self.skeleton.process_of(arrow.member).states;
        let moves = region(&states[arrow.source].text) != region(&states[arrow.target].text);
        let state = self.skeleton.members[arrow.member].state;
        let assigned = step.rules.iter().filter_map(|rule| Some((rule.assigned()?, rule)));
        let assigned: Vec<_> = assigned.filter(|&(variable, _)| variable != state).collect();
        let write = match assigned[..] {
            [] if !moves => return self.wide_read(guard),
            [] => "changes its state".to_string(),
            [(variable, _), ..] => format!("writes `{}`", self.name(variable)),
        };
        if let Some(&read) = self.reads(guard).first() {
            return Some(format!("reads `{}` and {write} in one step", self.name(read)));
        }
        match assigned[..] {
            [] => None,
            [_] if moves => Some(format!("{write} and changes its state in one step")),
            [(variable, rule)] => (!self.is_constant(arrow, variable, rule))
                .then(|| format!("{write} with a value that is no constant")),
            [_, (other, _), ..] => Some(format!("{write} and `{}` in one step", self.name(other))),
        }
    }

    fn tests(&mut self, arrow: &Arrow) -> Vec<(Option<VariableId>, Wire)> {
        let guard = self.at_source(arrow, arrow.enabled);
        let mut tests = BTreeMap::new();
        for disjunct in self.circuit.disjuncts(guard) {
            let test = tests.entry(self.reads(disjunct).first().copied()).or_insert(Wire::FALSE);
            *test = self.circuit.or(*test, disjunct);
        }
        tests.into_iter().collect()
    }

    /// Blames the first disjunct that looks at more than one variable.
    fn wide_read(&self, guard: Wire) -> Option<String> {
        let disjuncts = self.circuit.disjuncts(guard);
        let reads = disjuncts.into_iter().map(|one| self.reads(one)).find(|all| all.len() > 1)?;
        Some(format!("reads `{}` and `{}` at once", self.name(reads[0]), self.name(reads[1])))
    }

    /// Whether the rule fixes each next bit outright, which neither a set nor a copy does.
    fn is_constant(&mut self, arrow: &Arrow, variable: VariableId, rule: &Rule) -> bool {
        let holds = self.at_source(arrow, rule.holds);
        let literals = self.circuit.conjuncts(holds);
        literals.len() == self.system.vocabulary.variables[variable].bits.len()
            && literals.iter().all(|&literal| matches!(self.circuit[literal], Gate::Leaf(..)))
    }

    /// A member knows its own state without reading it.
    fn at_source(&mut self, arrow: &Arrow, wire: Wire) -> Wire {
        let own = &self.system.vocabulary.variables[self.skeleton.members[arrow.member].state].bits;
        let known = |_: &mut Circuit, bit, _| {
            own.contains(&bit).then(|| Wire::constant(arrow.source >> (bit - own.start) & 1 == 1))
        };
        Substitution::new(known).apply(&mut self.circuit, wire)
    }

    fn reads(&self, wire: Wire) -> Vec<VariableId> {
        self.system.vocabulary.owners_of(self.circuit.support([wire]))
    }

    fn name(&self, variable: VariableId) -> &str {
        &self.system.vocabulary.variables[variable].name
    }
}

#[cfg(test)]
mod tests {
    fn flaw(arc: &str) -> Option<String> {
        let program = format!(
            "VAR x : 0..3; on : boolean; cells : array 1..2 of boolean;
             DEFINE both := cells[1] & cells[2]; either := cells[1] | on;
             PROCESS P[i : 1..2] STATES a#1, a#2, b; {arc}; END"
        );
        let refusal = crate::Model::from_skel(&program).unwrap().system.check_read_write().err()?;
        assert!(arc.starts_with(&program[refusal.message.span.unwrap().range()]));
        Some(refusal.to_string().split_once("` ").unwrap().1.to_string())
    }

    #[test]
    fn single_accesses_pass() {
        for arc in [
            "b -> b",
            "a#1 -> b",
            "a#1 -> b WHEN i = 1",
            "a#1 -> a#2 DO x := 3 - i",
            "a#1 -> a#2 WHEN i = 2 DO cells[i] := TRUE",
            "a#1 -> a#2 WHEN P[3 - i].a | x > 0 & x != i | !cells[i] | either",
            "a#1 -> a#2 WHEN i = 1 & (on | x = 1) | i = 2 & cells[1]",
            "a#1 -> a#2 WHEN forall(j in 1..2 : P[j].a)",
            "a#1 -> b WHEN i = 3 & both DO x := 0, on := TRUE",
        ] {
            assert_eq!(flaw(arc), None, "{arc}");
        }
    }

    #[test]
    fn each_flaw_is_named() {
        for (arc, expected) in [
            ("a#1 -> a#2 WHEN on | both", "reads `cells[1]` and `cells[2]` at once"),
            ("a#1 -> a#2 WHEN i = 2 & cells[x mod 2 + 1]", "reads `x` and `cells[1]` at once"),
            ("a#1 -> b WHEN P[3 - i].b", "reads `P[2]` and changes its state in one step"),
            ("b -> b WHEN on DO on := FALSE", "reads `on` and writes `on` in one step"),
            ("a#1 -> b DO x := 1", "writes `x` and changes its state in one step"),
            ("b -> b DO cells := FALSE", "writes `cells[1]` and `cells[2]` in one step"),
            ("b -> b DO on := !on", "writes `on` with a value that is no constant"),
            ("b -> b DO x := {0, 1}", "writes `x` with a value that is no constant"),
        ] {
            assert_eq!(flaw(arc).as_deref(), Some(expected), "{arc}");
        }
    }
}
