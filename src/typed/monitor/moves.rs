//! How one process goes from place to place.
//!
//! A call is several moves, and no other call begins until the last. First the caller takes its
//! conditional. Then the chosen actions take waiters out of their sets, one move for each. Last,
//! those who retry take conditionals in turn, which may start more actions. Giving up is a call
//! like any other, which a waiter makes and which leads back to its section.

use super::places::{Activity, Place, Protocol, ranked};
use super::substitution::Substitution;
use crate::diagnostic::Span;
use crate::syntax::build::{all, any, binary, boolean, integer, name, not};
use crate::syntax::monitor::{Action, Branch, Conditional};
use crate::syntax::tree::{Definition, Expression, Operator};

pub struct Move<'p> {
    pub from: &'p Place<'p>,
    pub to: &'p Place<'p>,
    pub guard: Expression,
    pub assignments: Vec<Definition>,
    /// Where the conditional or the action is written.
    pub span: Span,
}

pub fn occupied(number: Expression) -> Expression {
    binary(Operator::Greater, number, integer(0))
}

fn vacant(number: Expression) -> Expression {
    binary(Operator::Equal, number, integer(0))
}

pub fn has_value(variable: &str, value: usize) -> Expression {
    binary(Operator::Equal, name(variable), integer(value as i128))
}

impl Conditional {
    /// It applies, unless an earlier one does.
    pub(crate) fn condition(&self) -> Expression {
        let in_source = any(self.sources.iter().cloned().map(Expression::from));
        all((!self.sources.is_empty()).then_some(in_source).into_iter().chain(self.guard.clone()))
    }

    /// Whether `branch` would find a waiter, once the caller has left the place `from`.
    fn allows(&self, branch: &Branch, from: &Place) -> Expression {
        any(branch.iter().map(|Action { set, .. }| {
            if self.waits_in.as_ref() == Some(set) {
                boolean(true)
            } else if from.counter == set {
                binary(Operator::Greater, name(&set.text), integer(1))
            } else {
                occupied(name(&set.text))
            }
        }))
    }

    /// Each branch with the condition under which it may be taken, and last that of taking none.
    fn choices(&self, from: &Place) -> Vec<(Option<&Branch>, Expression)> {
        let mut choices = Vec::new();
        let mut none_before = boolean(true);
        for equals in &self.priorities {
            let chosen =
                |branch| (Some(branch), all([none_before.clone(), self.allows(branch, from)]));
            choices.extend(equals.iter().map(chosen));
            let none_here = equals.iter().map(|branch| not(self.allows(branch, from)));
            none_before = all([none_before].into_iter().chain(none_here));
        }
        choices.push((None, none_before));
        choices
    }
}

impl Protocol<'_> {
    pub fn moves(&self) -> Vec<Move<'_>> {
        let from = |place| {
            let calls = self.turn_of(place).map(|turn| self.calls(place, &turn));
            calls.into_iter().flatten().chain(self.releases(place))
        };
        self.places.iter().flat_map(from).collect()
    }

    /// When a process in `place` may make its call. One that waits for good never may.
    pub fn turn_of(&self, place: &Place) -> Option<Expression> {
        match place.activity {
            Activity::Running | Activity::Impatient => Some(name(&self.settled)),
            Activity::Retrying(rank) => Some(self.nobody_before(rank)),
            Activity::Waiting => None,
        }
    }

    /// No action is left, and no process of a lower rank retries.
    pub(super) fn nobody_before(&self, rank: usize) -> Expression {
        let earlier = self
            .places
            .iter()
            .filter(|place| matches!(place.activity, Activity::Retrying(other) if other < rank));
        all([not(name(&self.releasing))]
            .into_iter()
            .chain(earlier.map(|place| vacant(place.number()))))
    }

    /// When an action would take a process out of `place`.
    pub fn release_from(&self, place: &Place) -> Expression {
        any(self.releases(place).into_iter().map(|release| release.guard))
    }

    /// Some action has a waiter to take.
    pub(super) fn is_releasing(&self) -> Expression {
        let has_waiters =
            |branch: &[Action]| any(branch.iter().map(|action| occupied(name(&action.set.text))));
        any(self.numbered_branches().flat_map(|(first, branch)| {
            (0..branch.len()).map(move |step| {
                all([has_value(&self.action, first + step), has_waiters(&branch[step..])])
            })
        }))
    }

    /// Each branch with the number of its first action. The number 0 stands for none.
    fn numbered_branches(&self) -> impl Iterator<Item = (usize, &Branch)> {
        self.monitor
            .branches()
            .scan(1, |next, branch| Some((std::mem::replace(next, *next + branch.len()), branch)))
    }

    fn calls<'p>(&'p self, from: &'p Place, turn: &Expression) -> Vec<Move<'p>> {
        let mut moves = Vec::new();
        let mut reached = turn.clone();
        for conditional in &from.function.conditionals {
            let promised = self
                .monitor
                .states
                .iter()
                .position(|(state, _)| Some(state) == conditional.target.as_ref());
            for (branch, is_chosen) in conditional.choices(from) {
                let numbered = self
                    .numbered_branches()
                    .find(|&(_, other)| branch.is_some_and(|branch| std::ptr::eq(branch, other)));
                let action = numbered.map_or(0, |(first, _)| first);
                let result = promised.map_or(0, |state| state + 1);
                let guard = all([reached.clone(), conditional.condition(), is_chosen]);
                let mut assignments =
                    self.with_bookkeeping(&conditional.assignments, action, result);
                assignments.extend(
                    branch
                        .and_then(|branch| self.caller_of(branch))
                        .map(|(index, caller)| Definition::new(name(caller), name(index))),
                );
                for to in self.destinations(from, conditional) {
                    let (guard, assignments) = (guard.clone(), assignments.clone());
                    moves.push(Move { from, to, guard, assignments, span: conditional.span });
                }
            }
            reached = all([reached, not(conditional.condition())]);
        }
        moves
    }

    /// Where a conditional may put its caller.
    fn destinations(&self, from: &Place, conditional: &Conditional) -> Vec<&Place<'_>> {
        match &conditional.waits_in {
            Some(set) => {
                let impatient = conditional.gives_up_by.as_ref().map(|_| Activity::Impatient);
                let activities = [Activity::Waiting].into_iter().chain(impatient);
                activities.map(|activity| self.beside(from, activity, set)).collect()
            }
            None if from.activity == Activity::Impatient => {
                vec![self.beside(from, Activity::Running, &from.section.name)]
            }
            None => vec![self.after(from)],
        }
    }

    fn releases<'p>(&'p self, from: &'p Place) -> Vec<Move<'p>> {
        let mut moves = Vec::new();
        for (first, branch) in self.numbered_branches() {
            for (step, action) in
                branch.iter().enumerate().filter(|(_, action)| action.set == *from.counter)
            {
                // An action with an empty set is passed over.
                let comes_from = |start: usize| {
                    let passed =
                        branch[start..step].iter().map(|passed| vacant(name(&passed.set.text)));
                    all([has_value(&self.action, first + start)].into_iter().chain(passed))
                };
                let retrying = Activity::Retrying(ranked(&branch[..step]).count());
                let to = if action.retries {
                    self.beside(from, retrying, &from.section.name)
                } else {
                    self.after(from)
                };
                let next = step + usize::from(!action.takes_all);
                let next = if next < branch.len() { first + next } else { 0 };
                let remembered =
                    self.caller_of(branch).map(|(index, caller)| (index.into(), name(caller)));
                let own = Substitution(Vec::from_iter(remembered)).assignments(&action.assignments);
                let assignments = self.with_bookkeeping(&own, next, 0);
                moves.push(Move {
                    from,
                    to,
                    guard: any((0..=step).map(comes_from)),
                    assignments,
                    span: action.set.span,
                });
            }
        }
        moves
    }

    /// The waiter makes an action's assignments. So if those of `branch` may read the caller's
    /// index, that is kept in a variable: both are given.
    fn caller_of(&self, branch: &Branch) -> Option<(&str, &str)> {
        let (function, variable) = self.callers.iter().find(|(function, _)| {
            let plans = function.conditionals.iter().flat_map(|one| &one.priorities);
            plans.flatten().any(|own| std::ptr::eq(own, branch))
        })?;
        Some((&function.member.as_ref()?.index.text, variable))
    }

    fn with_bookkeeping(
        &self,
        own: &[Definition],
        action: usize,
        result: usize,
    ) -> Vec<Definition> {
        let set =
            |variable: &str, value: usize| Definition::new(name(variable), integer(value as i128));
        [own, &[set(&self.action, action), set(&self.result, result)]].concat()
    }
}
