//! The arcs of a specification as an arena for its tableau.
//!
//! A node is a state with a valuation of the tableau's bits. An arc without `?` must be reckoned
//! with wherever it is enabled, and one with `?` may be allowed where all its outcomes are good.

use std::collections::BTreeMap;

use super::arcs::ArcKey;
use super::problem::{Problem, justice_of};
use crate::engine::bdd::{Bdd, Direction, Events, Result, Variable};
use crate::engine::symbolic::{Relation, Search, Space};
use crate::engine::tableau::{Arena, Pruned, Pruner, Target};
use crate::syntax::skel::Scheduling;
use crate::system::{Bit, Evaluator, Move, Wire};

/// A step of the model: an arrow of a member, or staying where no arc is enabled.
pub struct Action {
    pub step: usize,
    /// The place of its member; for staying, the number of members.
    pub mover: usize,
    pub is_open: bool,
    pub relation: Bdd,
    pub writes: Vec<Bit>,
    /// `writes` as present and as next variables.
    pub written: Bdd,
    pub outcome: Bdd,
    pub enabled: Bdd,
}

/// Actions whose steps keep the same promises.
struct Group {
    mover: usize,
    forced: Events,
    /// The open actions with one outcome, and each of the others.
    sure: Events,
    risky: Vec<Events>,
}

pub enum Condition {
    /// A member does not stay enabled forever without moving.
    Scheduled(usize),
    Justice(Bdd),
}

pub struct Game<'a> {
    pub space: Space<'a>,
    pub problem: &'a Problem,
    pub actions: Vec<Action>,
    pub conditions: Vec<Condition>,
    /// The game knows nothing of the pointer.
    pub initial: Bdd,
    /// The tableau's bits as present and as next variables.
    pub obligations: Bdd,
    pub next_obligations: Bdd,
    /// For each mover: the next values of the bits keep, in the present state, the promises of
    /// their present values.
    pub promises: Vec<Bdd>,
    by_mover: Vec<Group>,
    by_promises: Vec<Group>,
}

impl<'a> Game<'a> {
    pub fn new(space: Space<'a>, problem: &'a Problem) -> Result<Game<'a>> {
        let bits = problem.obligations();
        let mut game = Game {
            space,
            problem,
            actions: actions(space, problem)?,
            conditions: conditions(space, problem)?,
            initial: space
                .encoder()
                .all(problem.machine.initial.iter().copied())?
                .exists(&space.present(problem.pointer_bits())?)?,
            obligations: space.present(bits.iter().copied())?,
            next_obligations: space.manager.variables(bits.into_iter().map(Variable::next))?,
            promises: Vec::new(),
            by_mover: Vec::new(),
            by_promises: Vec::new(),
        };
        let mut alike = BTreeMap::<Vec<bool>, Vec<usize>>::new();
        for mover in 0..=problem.skeleton.members.len() {
            let binding: Vec<bool> = problem
                .tableau
                .promises
                .iter()
                .map(|promise| game.labels(promise.label, mover))
                .collect();
            let movers = alike.entry(binding.clone()).or_default();
            game.promises.push(match movers.first() {
                Some(&first) => game.promises[first].clone(),
                None => game.keeping(&binding)?,
            });
            game.by_mover.push(game.group(&[mover])?);
            movers.push(mover);
        }
        game.by_promises =
            alike.values().map(|movers| game.group(movers)).collect::<Result<_>>()?;
        Ok(game)
    }

    /// `None` for staying.
    pub fn key(&self, action: usize) -> Option<ArcKey> {
        let skeleton = &self.problem.skeleton;
        Some(ArcKey::of(skeleton.arrows.get(self.actions[action].step)?, skeleton))
    }

    /// The next values that a step of `action` chooses: its outcome and the obligations.
    pub fn chosen_by(&self, action: &Action) -> Result<Bdd> {
        action.outcome.and(&self.next_obligations)
    }

    /// Whether the steps of `mover` meet `label`.
    pub fn labels(&self, label: Wire, mover: usize) -> bool {
        let scheduler = &self.problem.system.steps[0].chosen_by;
        let is_set = |bit, _| {
            let place = scheduler.iter().position(|&(own, _)| own == bit);
            Wire::constant(place.is_some_and(|place| mover >> place & 1 == 1))
        };
        label == Wire::TRUE || Evaluator::new(&self.problem.vocabulary.circuit).with(is_set)(label)
    }

    fn keeping(&self, binding: &[bool]) -> Result<Bdd> {
        let promises =
            self.problem.tableau.promises.iter().zip(binding).filter(|&(_, &binds)| binds);
        let kept = promises.map(|(promise, _)| {
            self.space
                .present([promise.bit])?
                .not()
                .or(&self.space.encode(promise.then)?.prime(&self.obligations)?)
        });
        self.space.manager.all(kept.collect::<Result<_>>()?)
    }

    fn group(&self, movers: &[usize]) -> Result<Group> {
        let mut group = Group {
            mover: movers[0],
            forced: Events::default(),
            sure: Events::default(),
            risky: Vec::new(),
        };
        for action in self.actions.iter().filter(|action| movers.contains(&action.mover)) {
            let events = match action.is_open {
                false => &mut group.forced,
                true if action.is_deterministic()? => &mut group.sure,
                true => group.risky.push_mut(Events::default()),
            };
            events.add(action.relation.clone(), action.written.clone());
        }
        Ok(group)
    }

    /// Prunes the nodes over the states that could be reached. `None` if no node is left for some
    /// initial state. Without `inevitably`, what must happen on all paths may be put off forever.
    pub fn solve(&self, inevitably: bool) -> Result<Option<Pruned>> {
        let tableau = &self.problem.tableau;
        let [in_state, at_start] = self.problem.faults;
        let consistent =
            self.space.encoder().all(tableau.invariants.iter().copied().chain([!in_state]))?;
        let mut all = Events::default();
        for action in &self.actions {
            all.add(action.relation.clone(), action.written.clone());
        }
        let safe = consistent.exists(&self.obligations)?;
        let states = Search::new(Direction::Forward, &self.initial, &safe)
            .complete(&Relation::local(all))?;
        let eventualities = tableau
            .eventualities
            .iter()
            .filter(|eventuality| inevitably || !eventuality.is_universal);
        let pruned = Pruner::new(self.space, tableau, self)?
            .prune(&consistent.and(&states)?, &eventualities.copied().collect::<Vec<_>>())?;
        let first = self.first_nodes(&pruned.nodes)?.without(&self.space.encode(at_start)?)?;
        Ok(self.initial.implies(&first.exists(&self.obligations)?)?.then_some(pruned))
    }

    pub fn first_nodes(&self, nodes: &Bdd) -> Result<Bdd> {
        self.space
            .encoder()
            .all(self.problem.tableau.initial.iter().copied())?
            .and(&self.initial)?
            .and(nodes)
    }

    /// `result` of the nodes that a step of `mover` must lead to, to be a step into `target`.
    pub fn aiming(
        &self,
        target: &Target,
        mover: Option<usize>,
        result: impl Fn(&Bdd) -> Result<Bdd>,
    ) -> Result<Bdd> {
        let Some((condition, waiting)) = &target.delay else { return result(&target.progress) };
        match &self.conditions[*condition] {
            Condition::Scheduled(member) => {
                result(if mover == Some(*member) { &target.progress } else { waiting })
            }
            Condition::Justice(met) => {
                met.if_then_else(&result(&target.progress)?, &result(waiting)?)
            }
        }
    }

    /// The pairs of old bits and a new state for which some new bits give a node of `nodes`.
    fn arrivals(&self, group: &Group, nodes: &Bdd) -> Result<Bdd> {
        self.promises[group.mover]
            .and_exists(&nodes.prime(&self.obligations)?, &self.next_obligations)
    }

    /// The nodes of `among` from which a step that cannot be forbidden misses `nodes`.
    fn escapes(&self, group: &Group, among: &Bdd, nodes: &Bdd) -> Result<Bdd> {
        group.forced.step(Direction::Backward, &self.arrivals(group, nodes)?.not(), among)
    }

    /// The nodes with an action that may lead to `wanted`, and that if it is open stays in `nodes`.
    fn offers(&self, group: &Group, wanted: &Bdd, nodes: &Bdd) -> Result<Bdd> {
        let served = self.arrivals(group, &wanted.and(nodes)?)?;
        let anywhere = self.space.constant(true);
        let before = |events: &Events, set: &Bdd| events.step(Direction::Backward, set, &anywhere);
        let plain = before(&group.forced, &served)?.or(&before(&group.sure, &served)?)?;
        group.risky.iter().try_fold(plain, |found, action| {
            before(action, &served)?
                .without(&before(action, &self.arrivals(group, nodes)?.not())?)?
                .or(&found)
        })
    }

    fn helper(&self, target: &Target) -> Option<&Group> {
        match self.conditions[target.delay.as_ref()?.0] {
            Condition::Scheduled(member) => Some(&self.by_mover[member]),
            Condition::Justice(_) => None,
        }
    }
}

impl Arena for Game<'_> {
    fn can_step(&self, label: Wire, wanted: &Bdd, target: &Target) -> Result<Bdd> {
        let offers = |group: &Group, mover| {
            self.aiming(target, mover, |nodes| self.offers(group, wanted, nodes))
        };
        let found = match self.helper(target) {
            // `must_step` asks that the helper can move.
            Some(_) if label == Wire::TRUE && wanted.is_true() => return Ok(wanted.clone()),
            None if label == Wire::TRUE => {
                self.by_promises.iter().map(|group| offers(group, None)).collect::<Result<_>>()
            }
            _ => self
                .by_mover
                .iter()
                .filter(|group| self.labels(label, group.mover))
                .map(|group| offers(group, Some(group.mover)))
                .collect(),
        };
        self.space.manager.any(found?)
    }

    fn must_step(&self, among: &Bdd, target: &Target) -> Result<Bdd> {
        let mut nodes = among.clone();
        if let Some(helper) = self.helper(target) {
            nodes =
                nodes.and(&self.offers(helper, &self.space.constant(true), &target.progress)?)?;
            nodes = nodes.without(&self.escapes(helper, &nodes, &target.progress)?)?;
        }
        self.by_promises.iter().try_fold(nodes, |nodes, group| {
            nodes.without(
                &self.aiming(target, None, |allowed| self.escapes(group, &nodes, allowed))?,
            )
        })
    }

    fn fairness_conditions(&self) -> usize {
        self.conditions.len()
    }
}

impl Action {
    fn is_deterministic(&self) -> Result<bool> {
        for &bit in &self.writes {
            let is_set = self.relation.manager().variables([Variable::next(bit)])?;
            let [can_set, can_clear] = [is_set.clone(), is_set.not()]
                .map(|value| self.relation.and_exists(&value, &self.outcome));
            if can_set?.intersects(&can_clear?)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn actions(space: Space, problem: &Problem) -> Result<Vec<Action>> {
    let skeleton = &problem.skeleton;
    let mut encoder = space.encoder();
    let action = |step, mover, is_open, relation: Bdd, writes: Vec<Bit>| {
        let written = space.present(writes.iter().copied())?;
        let outcome = space.manager.variables(writes.iter().copied().map(Variable::next))?;
        Ok(Action {
            step,
            mover,
            is_open,
            enabled: relation.exists(&outcome)?,
            relation,
            writes,
            written,
            outcome,
        })
    };
    let mut actions = Vec::new();
    for Move { step, writes, conjuncts, .. } in &problem.machine.moves {
        let Some(arrow) = skeleton.arrows.get(*step) else { continue };
        let relation =
            encoder.all(conjuncts.iter().map(|conjunct| conjunct.holds).chain([!arrow.faults]))?;
        actions.push(action(*step, arrow.member, arrow.is_open, relation, writes.clone())?);
    }
    let stays = match problem.may_deadlock {
        true => encoder.all(
            skeleton.arrows.iter().filter(|arrow| !arrow.is_open).map(|arrow| !arrow.enabled),
        )?,
        false => encoder.all(skeleton.members.iter().map(|member| member.is_final))?,
    };
    let (step, mover) = (skeleton.arrows.len(), skeleton.members.len());
    actions.push(action(step, mover, problem.may_deadlock, stays, Vec::new())?);
    Ok(actions)
}

/// Strong fairness counts as weak here, which is all that a ranking can use.
fn conditions(space: Space, problem: &Problem) -> Result<Vec<Condition>> {
    let members = 0..problem.skeleton.members.len();
    let scheduled = members
        .filter(|&member| problem.skeleton.process_of(member).scheduling != Scheduling::Unfair);
    let justice = space.encoder().each(justice_of(&problem.system))?;
    Ok(scheduled
        .map(Condition::Scheduled)
        .chain(justice.into_iter().map(Condition::Justice))
        .collect())
}
