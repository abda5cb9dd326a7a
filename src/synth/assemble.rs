//! Reads a controller off arc by arc, into the tree of a program. No state is ever listed.

use super::families::ArcKey;
use super::outcome::{Auxiliary, Change, Result, Solution};
use super::problem::Problem;
use super::specification::Specification;
use super::strategy::{Branch, Controller, Decision, Update};
use super::wording::{Examples, Feature, Namer, added_name};
use crate::engine::bdd::Bdd;
use crate::engine::symbolic::Space;
use crate::syntax::build::{all, boolean};
use crate::syntax::skel::{Arc, Declaration, Process, Program, parse_expression};
use crate::syntax::tree::{Definition, Expression, Form, Name, Type};
use crate::system::Bit;

impl Specification<'_> {
    /// The program that keeps the `kept` bits of the memory in variables. `None` where the
    /// controller decides by something that no expression can see.
    pub fn assemble(
        &self,
        problem: &Problem,
        controller: &Controller,
        kept: &[Bit],
    ) -> Result<Option<Solution>> {
        let mut writer = Writer::new(self, problem, controller, kept)?;
        let mut program = self.program.clone();
        let (mut changes, mut origins) = (Vec::new(), Vec::new());
        for ((number, process), written) in
            program.processes_mut().enumerate().zip(self.written.processes())
        {
            let mut arcs = writer.arcs(number, process)?;
            keep_states_unfinal(&mut arcs);
            for (before, after) in written.arcs.iter().zip(&arcs) {
                if std::slice::from_ref(before) != after {
                    changes.push(self.change(before, after));
                }
            }
            let places = arcs.iter().enumerate().flat_map(|(place, ways)| vec![place; ways.len()]);
            origins.push(places.collect());
            process.arcs = arcs.concat();
        }
        let (declarations, auxiliary): (Vec<_>, Vec<_>) =
            writer.declarations()?.into_iter().unzip();
        declarations.into_iter().for_each(|declaration| program.declare(declaration));
        let solution = || Solution { auxiliary, changes, origins, ..self.solution(&program) };
        Ok(writer.is_faithful.then(solution))
    }

    /// The program in which every `?` is `TRUE`.
    pub fn wide_open(&self) -> Solution {
        let mut program = self.written.clone();
        let mut changes = Vec::new();
        for arc in program.processes_mut().flat_map(|process| &mut process.arcs) {
            let before = arc.clone();
            if arc.open.take().is_some() {
                changes.push(self.change(&before, [&*arc]));
            }
        }
        let origins =
            program.processes().map(|process| (0..process.arcs.len()).collect()).collect();
        Solution { changes, origins, ..self.solution(&program) }
    }

    pub fn change<'a>(&self, before: &Arc, after: impl IntoIterator<Item = &'a Arc>) -> Change {
        Change {
            line: self.system.source.position(before.source.span).0,
            before: before.to_string(),
            after: after.into_iter().map(Arc::to_string).collect(),
        }
    }

    /// The text goes under the comment that heads the specification.
    fn solution(&self, program: &Program) -> Solution {
        Solution { program: format!("{}{program}", self.heading()), ..Solution::default() }
    }
}

struct Writer<'a> {
    space: Space<'a>,
    problem: &'a Problem,
    controller: &'a Controller<'a>,
    /// The bits of the memory that get a variable, and the others as a set to quantify.
    remembered: Vec<(Bit, String)>,
    forgotten: Bdd,
    /// The remembered bits, for guards to test.
    flags: Vec<Feature>,
    /// Every condition so far could be written.
    is_faithful: bool,
}

impl<'a> Writer<'a> {
    fn new(
        specification: &Specification,
        problem: &'a Problem,
        controller: &'a Controller<'a>,
        kept: &[Bit],
    ) -> Result<Self> {
        let space = controller.space();
        let namer = Namer::new(specification.system);
        let remembered: Vec<_> = (kept.iter().zip(1..))
            .map(|(&bit, number)| (bit, namer.fresh(&format!("owed{number}"))))
            .collect();
        let members = problem.system.program_skeleton().members.len();
        let flag = |(bit, name): &(Bit, String)| {
            let variable = &space.vocabulary.variables[space.vocabulary.owner(*bit)];
            Feature::flag(name, variable.code[0], members)
        };
        let flags = remembered.iter().map(flag).collect();
        let forgotten = controller.forgotten(kept)?;
        Ok(Writer { space, problem, controller, remembered, forgotten, flags, is_faithful: true })
    }

    /// An expression for the scope of `process`. The program's own scope has only the initial
    /// values of the memory, which cannot read it.
    fn phrase(&mut self, process: Option<usize>, decisions: Vec<Decision>) -> Result<Expression> {
        let examples = |Decision { member, care, holds }| {
            let [positive, negative] =
                [holds.clone(), holds.not()].map(|side| care.and_exists(&side, &self.forgotten));
            // Where a forgotten bit would have decided, the step is allowed.
            let positive = positive?;
            Ok(Examples { member, negative: negative?.without(&positive)?, positive })
        };
        let examples = decisions.into_iter().map(examples).collect::<Result<Vec<_>>>()?;
        let phrasebook = &self.problem.phrasebook;
        let flags = self.flags.iter().filter(|_| process.is_some());
        let features = phrasebook.features(process).chain(flags).collect();
        let fitted = phrasebook.fit(self.space, features, &examples)?;
        self.is_faithful &= fitted.is_some();
        Ok(fitted.unwrap_or_else(|| boolean(true)))
    }

    fn declarations(&mut self) -> Result<Vec<(Declaration, Auxiliary)>> {
        let mut declarations = Vec::new();
        if let Some(turn) = &self.problem.turn_variable {
            let added = Auxiliary { name: turn.name.clone(), values: turn.values };
            declarations.push((turn.declaration()?, added));
        }
        for (bit, name) in self.remembered.clone() {
            let initial = Some(self.phrase(None, vec![self.controller.initial_value(bit)?])?);
            let declaration = Declaration { name: added_name(&name), of: Type::Boolean, initial };
            declarations.push((declaration, Auxiliary { name, values: 2 }));
        }
        Ok(declarations)
    }

    /// What each arc of a process becomes.
    fn arcs(&mut self, number: usize, process: &Process) -> Result<Vec<Vec<Arc>>> {
        let mut arcs = vec![Vec::new(); process.arcs.len()];
        let has_memory = !self.remembered.is_empty();
        for ((key, purpose), branches) in self.controller.branches_of(number, has_memory) {
            let way = self.way(process, key, purpose, &branches)?;
            if purpose == 0 || !is_dead(&way) {
                arcs[key.arc].push(way);
            }
        }
        // An arc to which nothing is added stays as it was written, with its `*`.
        for (written, ways) in process.arcs.iter().zip(&mut arcs) {
            let mut ends: Vec<_> = ways.iter().map(|way| (&way.source, &way.target)).collect();
            ends.dedup();
            let is_unchanged =
                |way: &Arc| way.guard == written.guard && way.assignments == written.assignments;
            if ends.len() == ways.len() && ways.iter().all(is_unchanged) {
                *ways = vec![Arc { open: None, ..written.clone() }];
            }
        }
        Ok(arcs)
    }

    /// The arc `key` with the guard under which one of `branches` is taken, and with what that
    /// remembers.
    fn way(
        &mut self,
        process: &Process,
        key: ArcKey,
        purpose: usize,
        branches: &[&Branch],
    ) -> Result<Arc> {
        let [source, target] = [key.source, key.target].map(|end| process.states[end].clone());
        let mut arc = Arc { source, target, ..process.arcs[key.arc].clone() };
        if arc.open.take().is_some() || purpose > 0 {
            let learnt = self.phrase(Some(key.process), self.controller.allows(key, branches)?)?;
            if learnt.form != Form::Boolean(true) {
                arc.guard = Some(all(arc.guard.into_iter().chain([learnt])));
            }
        }
        arc.assignments.extend(self.turn_update(process, key, branches)?);
        for (bit, name) in self.remembered.clone() {
            if let Some(decisions) = self.controller.next_value(bit, branches)? {
                let name = parse_expression(&name)?;
                let value = self.phrase(Some(key.process), decisions)?;
                arc.assignments.extend((value != name).then_some(Definition { name, value }));
            }
        }
        Ok(arc)
    }

    fn turn_update(
        &mut self,
        process: &Process,
        key: ArcKey,
        branches: &[&Branch],
    ) -> Result<Option<Definition>> {
        let Some(turn) = &self.problem.turn_variable else { return Ok(None) };
        let name = &turn.name;
        let value = match (self.controller.turn_update(key, branches)?, &process.family) {
            (Update::Keep, _) | (Update::Yield, None) => return Ok(None),
            (Update::Yield, Some(family)) => turn.after(&family.index.text),
            (Update::Advance, _) => turn.after(name),
            (Update::AdvanceIfSettled, _) => {
                let settled = self.phrase(Some(key.process), self.controller.settles(branches)?)?;
                match settled.form {
                    Form::Boolean(false) => return Ok(None),
                    Form::Boolean(true) => turn.after(name),
                    _ => format!("({settled}) ? ({}) : {name}", turn.after(name)),
                }
            }
        };
        Ok(Some(Definition { name: parse_expression(name)?, value: parse_expression(&value)? }))
    }
}

fn is_dead(arc: &Arc) -> bool {
    arc.guard.as_ref().is_some_and(|guard| guard.form == Form::Boolean(false))
}

/// Drops the arcs that are never enabled, but for one from each state that would become final.
fn keep_states_unfinal(arcs: &mut [Vec<Arc>]) {
    let mut left: Vec<Name> =
        arcs.iter().flatten().filter(|arc| !is_dead(arc)).map(|arc| arc.source.clone()).collect();
    for ways in arcs {
        ways.retain(|arc| {
            let stays = !is_dead(arc) || !left.contains(&arc.source);
            left.push(arc.source.clone());
            stays
        });
    }
}
