//! Reads a controller off arc by arc, into the tree of a program. No state is ever listed.

use std::collections::BTreeMap;

use super::arcs::{ArcKey, place_in_family};
use super::controller::Controller;
use super::learn::{Learner, Lesson};
use super::memory::Update;
use super::names::{Namer, added_name};
use super::phrase::Phrasebook;
use super::problem::{Problem, Specification};
use super::recall::Recall;
use super::strategy::Branch;
use super::subjects::{PLAIN, Subject};
use super::{Auxiliary, Change, Result, Solution};
use crate::budget::Phase;
use crate::engine::bdd::{Bdd, Variable};
use crate::syntax::build::{all, boolean};
use crate::syntax::skel::{Arc, Declaration, Process, Program, parse_expression};
use crate::syntax::tree::{Definition, Expression, Form, Name, Type};
use crate::system::lower::Reading;
use crate::system::{Bit, Domain};

impl Specification<'_> {
    /// `None` where the controller decides by something that no expression can see.
    pub fn assemble(&self, controller: &Controller, recall: &Recall) -> Result<Option<Solution>> {
        let mut writer = Writer::new(self, controller, recall)?;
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

/// A condition as one member of a process reads it.
struct Reader {
    /// In its family.
    place: usize,
    /// The nodes in which the condition is looked at.
    matters: Bdd,
    holds: Bdd,
}

struct Writer<'a> {
    controller: &'a Controller<'a>,
    phrasebook: Phrasebook<'a>,
    /// The obligations that need a variable, and the others as a set to quantify.
    remembered: Vec<(Bit, String)>,
    forgotten: Bdd,
    /// The remembered obligations as subjects.
    owed: Vec<Subject>,
    /// Every condition so far could be written.
    is_faithful: bool,
}

impl<'a> Writer<'a> {
    fn new(
        specification: &'a Specification,
        controller: &'a Controller<'a>,
        recall: &Recall,
    ) -> Result<Self> {
        let game = controller.planner.game;
        let namer = Namer::new(specification.system);
        let remembered: Vec<_> = (recall.remembered.iter().zip(1..))
            .map(|(&bit, number)| (bit, namer.fresh(&format!("owed{number}"))))
            .collect();
        let as_subject = |(bit, name): &(Bit, String)| {
            let Problem { vocabulary, skeleton, .. } = game.problem;
            let code = vocabulary.variables[vocabulary.owner(*bit)].code.clone();
            let readings =
                vec![Reading { domain: Domain::Boolean, code }; skeleton.members.len().max(1)];
            Ok(Subject {
                process: None,
                expression: parse_expression(name)?,
                cost: PLAIN,
                is_elementary: true,
                is_label: false,
                readings,
            })
        };
        let owed = remembered.iter().map(as_subject).collect::<Result<_>>()?;
        let phrasebook = Phrasebook::new(&specification.program);
        let forgotten = recall.forgotten(game)?;
        Ok(Writer { controller, phrasebook, remembered, forgotten, owed, is_faithful: true })
    }

    /// An expression for the scope of `process`. With `blind`, it may not read the obligations.
    fn phrase(
        &mut self,
        process: Option<usize>,
        parts: Vec<Reader>,
        blind: bool,
    ) -> Result<Expression> {
        let game = self.controller.planner.game;
        let lesson = |Reader { place, matters, holds }| {
            let [yes, no] =
                [holds.clone(), holds.not()].map(|side| matters.and_exists(&side, &self.forgotten));
            // Where a forgotten obligation would have decided, the step is allowed.
            let yes = yes?;
            Ok(Lesson { reader: place, no: no?.without(&yes)?, yes })
        };
        let lessons = parts.into_iter().map(lesson).collect::<Result<Vec<_>>>()?;
        let subjects = game
            .problem
            .subjects
            .iter()
            .filter(|subject| subject.process == process)
            .chain(self.owed.iter().filter(|_| !blind));
        let mut learner = Learner::new(game.space, subjects.collect());
        let learnt = game.space.manager.during(Phase::Guards, || learner.learn(&lessons))?;
        self.is_faithful &= learnt.is_some();
        let Some(learnt) = learnt else { return Ok(boolean(true)) };
        Ok(self.phrasebook.expression(&learnt, &learner.subjects)?)
    }

    fn declarations(&mut self) -> Result<Vec<(Declaration, Auxiliary)>> {
        let game = self.controller.planner.game;
        let mut declarations = Vec::new();
        if let Some((pointer, _)) = &game.problem.pointer {
            let added = Auxiliary { name: pointer.name.clone(), values: pointer.turns.len() };
            declarations.push((pointer.declaration()?, added));
        }
        for (bit, name) in self.remembered.clone() {
            let matters = self.controller.strategy.first.clone();
            let at_start = Reader { place: 0, matters, holds: game.space.present([bit])? };
            let initial = Some(self.phrase(None, vec![at_start], true)?);
            let declaration = Declaration { name: added_name(&name), of: Type::Boolean, initial };
            declarations.push((declaration, Auxiliary { name, values: 2 }));
        }
        Ok(declarations)
    }

    /// What each arc of a process becomes.
    fn arcs(&mut self, number: usize, process: &Process) -> Result<Vec<Vec<Arc>>> {
        let controller = self.controller;
        let game = self.controller.planner.game;
        let skeleton = &game.problem.skeleton;
        let keys = skeleton.arrows.iter().map(|arrow| ArcKey::of(arrow, skeleton));
        // By arc and purpose.
        let mut ways: BTreeMap<_, Vec<&Branch>> =
            keys.filter(|key| key.process == number).map(|key| ((key, 0), Vec::new())).collect();
        for branch in &controller.branches {
            if let Some(key) = game.key(branch.action).filter(|key| key.process == number) {
                // Ways differ only in what they remember.
                let purpose = if self.remembered.is_empty() { 0 } else { branch.purpose };
                ways.entry((key, purpose)).or_default().push(branch);
            }
        }
        let mut arcs = vec![Vec::new(); process.arcs.len()];
        for ((key, purpose), branches) in ways {
            let [source, target] = [key.source, key.target].map(|end| process.states[end].clone());
            let definite = Arc { source, target, ..process.arcs[key.arc].clone() };
            let way = self.way(definite, key, purpose, &branches)?;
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

    /// `arc` with the guard under which one of `branches` is taken, and with what that remembers.
    fn way(
        &mut self,
        mut arc: Arc,
        key: ArcKey,
        purpose: usize,
        branches: &[&Branch],
    ) -> Result<Arc> {
        if arc.open.take().is_some() || purpose > 0 {
            let learnt = self.guard(key, branches)?;
            if learnt.form != Form::Boolean(true) {
                arc.guard = Some(all(arc.guard.into_iter().chain([learnt])));
            }
        }
        arc.assignments.extend(self.pointer_update(key, branches)?);
        let space = self.controller.planner.game.space;
        for (bit, name) in self.remembered.clone() {
            let name = parse_expression(&name)?;
            let next = space.manager.variables([Variable::next(bit)])?;
            let changes = space.present([bit])?.xor(&next)?;
            if self.ever(branches, &changes)? {
                let value = self.after_step(key, branches, |_| Ok(next.clone()))?;
                arc.assignments.extend((value != name).then_some(Definition { name, value }));
            }
        }
        Ok(arc)
    }

    /// What must hold, besides the written guard, for one of `branches` to be taken.
    fn guard(&mut self, key: ArcKey, branches: &[&Branch]) -> Result<Expression> {
        let controller = self.controller;
        let game = controller.planner.game;
        let mut readers = Vec::new();
        for (place, (step, arrow)) in key.arrows(&game.problem.skeleton).enumerate() {
            let own = branches.iter().filter(|branch| game.actions[branch.action].step == step);
            let guards = own.map(|branch| Ok(controller.guard(branch)?));
            let holds = game.space.manager.any(guards.collect::<Result<_>>()?)?;
            let matters = game.space.encode(arrow.enabled)?.and(&controller.reachable)?;
            readers.push(Reader { place, matters, holds });
        }
        self.phrase(Some(key.process), readers, false)
    }

    /// Whether one of `branches` takes a reachable step that meets `condition`.
    fn ever(&self, branches: &[&Branch], condition: &Bdd) -> Result<bool> {
        branches.iter().try_fold(false, |so_far, branch| {
            Ok(so_far || branch.relation.and(condition)?.intersects(&self.controller.reachable)?)
        })
    }

    /// An expression for whether taking one of `branches` meets a condition on the step.
    fn after_step(
        &mut self,
        key: ArcKey,
        branches: &[&Branch],
        condition: impl Fn(&Branch) -> Result<Bdd>,
    ) -> Result<Expression> {
        let controller = self.controller;
        let game = self.controller.planner.game;
        let mut readers = Vec::new();
        for branch in branches {
            let action = &game.actions[branch.action];
            let place = place_in_family(&game.problem.skeleton, action.mover);
            let holds =
                branch.relation.and_exists(&condition(branch)?, &game.chosen_by(action)?)?;
            let matters = controller.guard(branch)?.and(&controller.reachable)?;
            readers.push(Reader { place, matters, holds });
        }
        self.phrase(Some(key.process), readers, false)
    }

    fn pointer_update(&mut self, key: ArcKey, branches: &[&Branch]) -> Result<Option<Definition>> {
        let controller = self.controller;
        let game = controller.planner.game;
        let Some((pointer, _)) = &game.problem.pointer else { return Ok(None) };
        if !self.ever(branches, &game.space.constant(true))? {
            return Ok(None);
        }
        let name = &pointer.name;
        let process = game.problem.program.processes().nth(key.process);
        let family = process.and_then(|process| process.family.as_ref());
        let value = match (controller.updates.get(&key), family) {
            (None | Some(Update::Keep), _) | (Some(Update::Yield), None) => return Ok(None),
            (Some(Update::Yield), Some(family)) => pointer.after(&family.index.text),
            (Some(Update::Advance), _) => pointer.after(name),
            (Some(Update::AdvanceIfSettled), _) => {
                let settles =
                    |branch: &Branch| Ok(controller.strategy.settled[branch.action].clone());
                let settled = self.after_step(key, branches, settles)?;
                match settled.form {
                    Form::Boolean(false) => return Ok(None),
                    Form::Boolean(true) => pointer.after(name),
                    _ => format!("({settled}) ? ({}) : {name}", pointer.after(name)),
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
