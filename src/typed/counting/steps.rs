//! The abstract steps: each arc, taken by each kind of member, from each of its local states.

use super::constants::{Variable, alternatives};
use super::population::{
    IN_TRANSIT, Member, POSITION, Population, Role, assignment, equals, shared_variable,
};
use super::read::{Reader, Scope};
use super::turn::{Command, decrement, increment};
use crate::syntax::build::{all, any, as_boolean, boolean, integer, name, node, not};
use crate::syntax::skel::{Arc, Scheduling};
use crate::syntax::tree::{Definition, Expression, Form};

pub struct Step {
    pub mover: Member,
    /// The local state that it leads to.
    pub target: usize,
    pub command: Command,
}

/// An arc that the scheduler owes something, as one kind of member has it.
pub struct FairArc {
    pub mover: Member,
    /// Its place in the mover's process.
    place: usize,
    pub scheduling: Scheduling,
    /// It is enabled where one of these holds.
    pub conditions: Vec<Expression>,
}

#[derive(Default)]
pub struct Steps {
    pub all: Vec<Step>,
    pub fair_arcs: Vec<FairArc>,
    /// The conditions under which an arc assigns outside a type.
    pub faults: Vec<Expression>,
}

/// What the assignments of an arc do.
struct Effect {
    /// The codes that each of the mover's variables may have afterwards.
    own: Vec<Vec<Expression>>,
    shared: Vec<Definition>,
    /// That each value is one of its variable's.
    fits: Vec<Expression>,
}

impl Steps {
    pub fn of(population: &Population) -> Option<Steps> {
        let mut steps = Steps::default();
        let mut positions = Vec::from_iter(
            population
                .positions()
                .into_iter()
                .map(|(member, code)| (Some(member), equals(name(POSITION), code))),
        );
        positions.extend(population.declarations.turn.is_none().then(|| (None, boolean(true))));
        for mover in population.representatives() {
            let possible =
                positions.iter().filter(|(at, _)| mover.role != Role::Holder || *at == Some(mover));
            for (position, is_there) in possible {
                for source in population.states(mover) {
                    let reader =
                        Reader { population, position: *position, mover: Some((mover, source)) };
                    steps.add_arcs(&reader, &all([is_there.clone(), mover.is_in(source)]))?;
                }
            }
        }
        Some(steps)
    }

    /// Adds the arcs out of the local state of the reader's mover, which `given` describes.
    fn add_arcs(&mut self, reader: &Reader, given: &Expression) -> Option<()> {
        let (mover, source) = reader.mover?;
        let class = reader.population.class(mover);
        for (place, arc) in class.process.arcs.iter().enumerate() {
            for (from, to) in class.process.ends(arc) {
                if from == class.states[source].control {
                    let enabled = self.add_arc(reader, given, arc, to)?;
                    self.add_fairness(mover, place, arc.scheduling, enabled);
                }
            }
        }
        Some(())
    }

    fn add_fairness(
        &mut self,
        mover: Member,
        place: usize,
        scheduling: Scheduling,
        enabled: Expression,
    ) {
        match self.fair_arcs.iter_mut().find(|arc| (arc.mover, arc.place) == (mover, place)) {
            Some(arc) => arc.conditions.push(enabled),
            None if scheduling == Scheduling::Unfair => {}
            None => {
                self.fair_arcs.push(FairArc { mover, place, scheduling, conditions: vec![enabled] })
            }
        }
    }

    /// Gives the condition under which the arc is enabled.
    fn add_arc<'a>(
        &mut self,
        reader: &Reader<'a>,
        given: &Expression,
        arc: &'a Arc,
        control: usize,
    ) -> Option<Expression> {
        let (mover, source) = reader.mover.filter(|_| arc.open.is_none())?;
        let guard = arc
            .guard
            .as_ref()
            .map_or(Some(boolean(true)), |guard| reader.truth(guard, &Scope::of(mover)));
        let enabled = all([given.clone(), guard?]);
        let Effect { own, shared, fits } = reader.effect(arc)?;
        let fits = all(fits);
        self.faults.push(all([enabled.clone(), not(fits.clone())]));
        let states = reader.population.class(mover).states.iter().enumerate();
        for (target, state) in states.filter(|(_, state)| state.control == control) {
            let is_reached = own.iter().zip(&state.codes).map(|(choices, &code)| {
                any(choices.iter().map(|choice| equals(choice.clone(), code)))
            });
            let guard = all([enabled.clone(), fits.clone(), all(is_reached)]);
            let assignments = [movement(mover, source, target), shared.clone()].concat();
            self.add(Step { mover, target, command: Command { guard, assignments } });
        }
        Some(enabled)
    }

    /// Steps that do the same share an arc.
    fn add(&mut self, step: Step) {
        if as_boolean(&step.command.guard) == Some(false) {
            return;
        }
        let does_the_same = |other: &&mut Step| {
            (other.mover, other.target) == (step.mover, step.target)
                && other.command.assignments == step.command.assignments
        };
        match self.all.iter_mut().find(does_the_same) {
            Some(Step { command: Command { guard, .. }, .. }) => {
                *guard = any([std::mem::replace(guard, boolean(false)), step.command.guard])
            }
            None => self.all.push(step),
        }
    }
}

fn movement(mover: Member, source: usize, target: usize) -> Vec<Definition> {
    match mover.role {
        _ if source == target => Vec::new(),
        Role::Counted { .. } => {
            vec![decrement(mover), increment(Member::counted(mover.class, target))]
        }
        _ => vec![mover.entering(target)],
    }
}

/// One of `choices`, freely.
pub fn one_of(mut choices: Vec<Expression>) -> Expression {
    if choices.len() == 1 { choices.remove(0) } else { node(Form::Set(choices)) }
}

impl<'a> Reader<'a> {
    fn effect(&self, arc: &'a Arc) -> Option<Effect> {
        let (mover, source) = self.mover?;
        let (declarations, class) = (self.population.declarations, self.population.class(mover));
        let own = class.states[source].codes.iter().map(|&code| vec![integer(code)]).collect();
        let (mut effect, scope) = (Effect { own, shared: vec![], fits: vec![] }, Scope::of(mover));
        for Definition { name: target, value, .. } in &arc.assignments {
            let target = target.as_name()?;
            let place_in = |all: &[Variable]| all.iter().position(|one| one.name == target);
            if let Some(place) = place_in(&class.variables) {
                effect.own[place] =
                    self.choices(&class.variables[place], value, &scope, &mut effect.fits)?;
            } else if let Some(place) = place_in(&declarations.shared) {
                let choices =
                    self.choices(&declarations.shared[place], value, &scope, &mut effect.fits)?;
                effect.shared.push(assignment(&shared_variable(place), one_of(choices)));
            } else {
                let turn = declarations.turn.as_ref().filter(|turn| turn.name == target)?;
                if self.moves_turn(turn, value, &scope)? {
                    effect.shared.push(assignment(POSITION, integer(IN_TRANSIT)));
                }
            }
        }
        Some(effect)
    }

    /// The codes that `value` may give `variable`. That each is in its type is added to `fits`.
    fn choices(
        &self,
        variable: &Variable,
        value: &'a Expression,
        scope: &Scope<'a>,
        fits: &mut Vec<Expression>,
    ) -> Option<Vec<Expression>> {
        let code = |choice| {
            let (code, is_in_type) = self.value(choice, scope)?.encoded(variable)?;
            fits.push(is_in_type);
            Some(code)
        };
        alternatives(value).iter().map(code).collect()
    }
}
