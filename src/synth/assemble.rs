//! Reads a controller off arc by arc, into the tree of a program. No state is ever listed.

use std::collections::BTreeMap;

use super::controller::{ArcKey, Controller};
use super::learn::{Learner, Lesson};
use super::memory::Update;
use super::phrase::{Phrasebook, joined};
use super::problem::Specification;
use super::recall::Recall;
use super::search::Result;
use super::strategy::Branch;
use super::subjects::{Namer, Subject};
use super::{Auxiliary, Change, Solution};
use crate::bdd::{Bdd, Variable};
use crate::budget::Phase;
use crate::elaborate::Reading;
use crate::model::{Arrow, Bit, Domain};
use crate::syntax::skel::{Arc, Declaration, Process, Program, parse_expression};
use crate::syntax::tree::{Definition, Expression, Form, Junction, Name, Type};

impl Specification<'_> {
    /// `None` where the controller decides by something that no expression can see.
    pub fn assemble(&self, controller: &Controller, recall: &Recall) -> Result<Option<Solution>> {
        let mut writer = Writer::new(self, controller, recall)?;
        let (mut program, mut changes) = (self.program.clone(), Vec::new());
        for ((number, process), written) in
            program.processes_mut().enumerate().zip(self.written.processes())
        {
            let mut arcs = writer.arcs(number, process)?;
            keep_states_unfinal(&mut arcs);
            for (before, after) in written
                .arcs
                .iter()
                .zip(&arcs)
                .filter(|&(before, after)| !std::slice::from_ref(before).eq(after))
            {
                let line = self.model.source.position(before.source.span).0;
                changes.push(Change {
                    line,
                    before: before.to_string(),
                    after: after.iter().map(Arc::to_string).collect(),
                });
            }
            process.arcs = arcs.concat();
        }
        let (declarations, auxiliary): (Vec<_>, Vec<_>) =
            writer.declarations()?.into_iter().unzip();
        declarations.into_iter().for_each(|declaration| program.declare(declaration));
        Ok(writer.is_faithful.then(|| self.solution(&program, auxiliary, changes)))
    }

    /// The program in which every `?` is `TRUE`.
    pub fn wide_open(&self) -> Solution {
        let (mut program, mut changes) = (self.written.clone(), Vec::new());
        for arc in program.processes_mut().flat_map(|process| &mut process.arcs) {
            let (line, before) = (self.model.source.position(arc.source.span).0, arc.to_string());
            if arc.open.take().is_some() {
                changes.push(Change { line, before, after: vec![arc.to_string()] });
            }
        }
        self.solution(&program, Vec::new(), changes)
    }

    /// The text goes under the comment that heads the specification.
    fn solution(
        &self,
        program: &Program,
        auxiliary: Vec<Auxiliary>,
        changes: Vec<Change>,
    ) -> Solution {
        let program = format!("{}{program}", self.heading());
        Solution { program, auxiliary, changes, ..Solution::default() }
    }
}

struct Writer<'a> {
    controller: &'a Controller<'a>,
    phrasebook: Phrasebook,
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
        specification: &Specification,
        controller: &'a Controller<'a>,
        recall: &Recall,
    ) -> Result<Self> {
        let (game, namer) = (controller.planner.game, Namer::new(specification.model));
        let remembered: Vec<_> = (recall.remembered.iter().zip(1..))
            .map(|(&bit, number)| (bit, namer.fresh(&format!("owed{number}"))))
            .collect();
        let as_subject = |(bit, name): &(Bit, String)| {
            let code =
                game.problem.vocabulary.variables[game.problem.vocabulary.owner(*bit)].code.clone();
            let readings = vec![
                Reading { domain: Domain::Boolean, code };
                game.problem.skeleton.members.len().max(1)
            ];
            Ok(Subject {
                process: None,
                expression: parse_expression(name)?,
                cost: 10,
                is_elementary: true,
                is_label: false,
                readings,
            })
        };
        let owed = remembered.iter().map(as_subject).collect::<Result<_>>()?;
        let (phrasebook, forgotten) =
            (Phrasebook::new(&specification.program), recall.forgotten(game)?);
        Ok(Writer { controller, phrasebook, remembered, forgotten, owed, is_faithful: true })
    }

    /// An expression for the scope of `process`. Each part gives a member's place in its family, the
    /// nodes that matter, and the condition. With `blind`, it may not read the added variables.
    fn phrase(
        &mut self,
        process: Option<usize>,
        parts: Vec<(usize, Bdd, Bdd)>,
        blind: bool,
    ) -> Result<Expression> {
        let game = self.controller.planner.game;
        let lesson = |(reader, matters, holds): (usize, Bdd, Bdd)| {
            let [yes, no] =
                [holds.clone(), holds.not()].map(|side| matters.and_exists(&side, &self.forgotten));
            // Where a forgotten obligation would have decided, the step is allowed.
            let yes = yes?;
            Ok(Lesson { reader, no: no?.without(&yes)?, yes })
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
        Ok(learnt.map_or(Ok(joined(Junction::And, Vec::new())), |learnt| {
            self.phrasebook.expression(&learnt, &learner.subjects)
        })?)
    }

    fn declarations(&mut self) -> Result<Vec<(Declaration, Auxiliary)>> {
        let (game, mut declarations) = (self.controller.planner.game, Vec::new());
        if let Some((pointer, _)) = &game.problem.pointer {
            declarations.push((
                pointer.declaration()?,
                Auxiliary { name: pointer.name.clone(), values: pointer.turns.len() },
            ));
        }
        for (bit, name) in self.remembered.clone() {
            let initial = self.phrase(
                None,
                vec![(0, self.controller.strategy.first.clone(), game.space.present([bit])?)],
                true,
            )?;
            let declared = Name { text: name.clone(), span: Default::default() };
            declarations.push((
                Declaration { name: declared, of: Type::Boolean, initial: Some(initial) },
                Auxiliary { name, values: 2 },
            ));
        }
        Ok(declarations)
    }

    /// What each arc of a process becomes.
    fn arcs(&mut self, number: usize, process: &Process) -> Result<Vec<Vec<Arc>>> {
        let (controller, game) = (self.controller, self.controller.planner.game);
        let skeleton = &game.problem.skeleton;
        let own =
            skeleton.arrows.iter().filter(|arrow| skeleton.members[arrow.member].process == number);
        let mut ways: BTreeMap<_, Vec<&Branch>> = own
            .map(|arrow| (((number, arrow.arc, arrow.source, arrow.target), 0), Vec::new()))
            .collect();
        for branch in &controller.branches {
            if let Some(key) = game.key(branch.action).filter(|&(process, ..)| process == number) {
                // Ways differ only in what they remember.
                let purpose = if self.remembered.is_empty() { 0 } else { branch.purpose };
                ways.entry((key, purpose)).or_default().push(branch);
            }
        }
        let mut arcs = vec![Vec::new(); process.arcs.len()];
        for ((key @ (_, arc, source, target), purpose), branches) in ways {
            let (source, target) = (process.states[source].clone(), process.states[target].clone());
            let way = self.way(
                Arc { source, target, ..process.arcs[arc].clone() },
                key,
                purpose,
                &branches,
            )?;
            arcs[arc].extend((purpose == 0 || !is_dead(&way)).then_some(way));
        }
        // An arc to which nothing is added stays as it was written, with its `*`.
        for (written, ways) in process.arcs.iter().zip(&mut arcs) {
            let mut ends: Vec<_> = ways.iter().map(|way| (&way.source, &way.target)).collect();
            ends.dedup();
            if ends.len() == ways.len()
                && ways
                    .iter()
                    .all(|way| way.guard == written.guard && way.assignments == written.assignments)
            {
                *ways = vec![Arc { open: None, ..written.clone() }];
            }
        }
        Ok(arcs)
    }

    fn way(
        &mut self,
        mut arc: Arc,
        key: ArcKey,
        purpose: usize,
        branches: &[&Branch],
    ) -> Result<Arc> {
        let (controller, game) = (self.controller, self.controller.planner.game);
        if arc.open.take().is_some() || purpose > 0 {
            let skeleton = &game.problem.skeleton;
            let same = |(_, arrow): &(usize, &Arrow)| {
                (skeleton.members[arrow.member].process, arrow.arc, arrow.source, arrow.target)
                    == key
            };
            let part = |(reader, (step, arrow)): (usize, (usize, &Arrow))| {
                let own = branches.iter().filter(|branch| game.actions[branch.action].step == step);
                let guards = own.map(|branch| Ok(controller.guard(branch)?));
                let allowed = game.space.manager.any(guards.collect::<Result<_>>()?)?;
                Ok((reader, game.space.encode(arrow.enabled)?.and(&controller.reachable)?, allowed))
            };
            let parts = skeleton
                .arrows
                .iter()
                .enumerate()
                .filter(same)
                .enumerate()
                .map(part)
                .collect::<Result<_>>()?;
            let learnt = self.phrase(Some(key.0), parts, false)?;
            if learnt.form != Form::Boolean(true) {
                arc.guard =
                    Some(joined(Junction::And, arc.guard.into_iter().chain([learnt]).collect()));
            }
        }
        arc.assignments.extend(self.pointer_update(key, branches)?);
        for (bit, name) in self.remembered.clone() {
            let (name, next) =
                (parse_expression(&name)?, game.space.manager.variables([Variable::next(bit)])?);
            let changes = game.space.present([bit])?.xor(&next)?;
            if self.ever(branches, &changes)? {
                let value = self.after_step(key, branches, |_| Ok(next.clone()))?;
                arc.assignments.extend((value != name).then_some(Definition { name, value }));
            }
        }
        Ok(arc)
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
        let (controller, game) = (self.controller, self.controller.planner.game);
        let members = &game.problem.skeleton.members;
        let part = |branch: &&Branch| {
            let action = &game.actions[branch.action];
            let reader =
                members[..action.mover].iter().filter(|member| member.process == key.0).count();
            let met = branch
                .relation
                .and_exists(&condition(branch)?, &action.outcome.and(&game.next_obligations)?)?;
            Ok((reader, controller.guard(branch)?.and(&controller.reachable)?, met))
        };
        self.phrase(Some(key.0), branches.iter().map(part).collect::<Result<_>>()?, false)
    }

    fn pointer_update(&mut self, key: ArcKey, branches: &[&Branch]) -> Result<Option<Definition>> {
        let (controller, problem) = (self.controller, self.controller.planner.game.problem);
        let Some((pointer, _)) = &problem.pointer else { return Ok(None) };
        let (name, family) = (
            &pointer.name,
            problem
                .skeleton
                .program
                .processes()
                .nth(key.0)
                .and_then(|process| process.family.as_ref()),
        );
        let value = match (controller.updates.get(&key), family) {
            _ if !self.ever(branches, &controller.planner.game.space.constant(true))? => {
                return Ok(None);
            }
            (None | Some(Update::Keep), _) | (Some(Update::Yield), None) => return Ok(None),
            (Some(Update::Yield), Some(family)) => pointer.after(&family.index.text),
            (Some(Update::Advance), _) => pointer.after(name),
            (Some(Update::AdvanceIfSettled), _) => {
                match self.after_step(key, branches, |branch| {
                    Ok(controller.strategy.settled[branch.action].clone())
                })? {
                    Expression { form: Form::Boolean(false), .. } => return Ok(None),
                    Expression { form: Form::Boolean(true), .. } => pointer.after(name),
                    settled => format!("({settled}) ? ({}) : {name}", pointer.after(name)),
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
