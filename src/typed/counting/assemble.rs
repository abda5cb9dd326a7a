//! Puts the abstract program together: its variables, its one process, and its clauses.

use super::fairness::{ENTERED, Fairness, MOVER, enabled};
use super::population::{
    CUTOFF, IN_TRANSIT, Member, POSITION, Population, Role, assignment, shared_variable,
};
use super::read::{Reader, Scope};
use super::steps::{Steps, one_of};
use super::turn::Command;
use crate::diagnostic::Span;
use crate::syntax::build::{all, any, integer, name, not};
use crate::syntax::skel::{Arc, Declaration, Part, Process, Program, Scheduling};
use crate::syntax::tree::{Claim, Expression, Name, Type};

pub struct AbstractProgram {
    /// All but the cutoff.
    parts: Vec<Part>,
    /// The least at which its expressions are exact.
    pub cutoff: i128,
    /// The language has no clause for compassion, so its last `JUSTICE` clauses are so many pairs.
    pub compassion: usize,
    /// For each of its properties, the goal that it is a part of.
    pub goals: Vec<usize>,
}

impl AbstractProgram {
    pub fn with_cutoff(&self, cutoff: i128) -> Program {
        let constant = Part::Constants(vec![assignment(CUTOFF, integer(cutoff))]);
        Program { parts: [&[constant], &self.parts[..]].concat() }
    }
}

fn identifier(text: &str) -> Name {
    Name { text: text.to_string(), span: Span::default() }
}

fn variable(text: &str, [low, high]: [i128; 2], initial: Vec<i128>) -> Declaration {
    let initial = Some(one_of(initial.into_iter().map(integer).collect()));
    Declaration { name: identifier(text), of: Type::Range(integer(low), integer(high)), initial }
}

fn process(commands: Vec<Command>) -> Process {
    let state = identifier("running");
    let arc = |Command { guard, assignments }| Arc {
        guard: Some(guard),
        assignments,
        ..Arc::between(state.clone(), state.clone())
    };
    Process {
        scheduling: Scheduling::Unfair,
        name: identifier("Counting"),
        family: Vec::new(),
        parts: Vec::new(),
        arcs: commands.into_iter().map(arc).collect(),
        states: vec![state],
    }
}

impl Population<'_> {
    /// The program with these claims, each for its goal. Invariants alone need no fairness.
    pub fn program(&self, steps: Steps, claims: Vec<(usize, Claim)>) -> Option<AbstractProgram> {
        let is_fair = claims.iter().any(|(_, claim)| !matches!(claim, Claim::Invariant(_)));
        let Fairness { justice, compassion } =
            if is_fair { self.fairness(&steps) } else { Fairness::default() };
        let mut parts = vec![Part::Variables(self.variables(is_fair)), self.enabledness(&steps)];
        parts.push(Part::Process(process(self.commands(steps, is_fair))));
        parts.push(Part::Initial(self.families_have_members()));
        parts.extend(self.stated_clauses()?);
        parts.extend(justice.into_iter().chain(compassion.concat()).map(Part::Justice));
        let (goals, claims): (Vec<_>, Vec<_>) = claims.into_iter().unzip();
        parts.extend(claims.into_iter().map(Part::claiming));
        Some(AbstractProgram { parts, cutoff: self.cutoff(), compassion: compassion.len(), goals })
    }

    fn variables(&self, is_fair: bool) -> Vec<Declaration> {
        let (members, mut variables) = (self.representatives(), Vec::new());
        if is_fair {
            variables.extend(
                [MOVER, ENTERED].map(|last| variable(last, [0, members.len() as i128], vec![0])),
            );
        }
        if let Some(&(_, last)) = self.positions().last() {
            variables.push(variable(POSITION, [IN_TRANSIT, last], vec![IN_TRANSIT]));
        }
        let shared = self.declarations.shared.iter().enumerate();
        variables.extend(shared.map(|(place, one)| {
            variable(&shared_variable(place), one.bounds(), one.initial.clone())
        }));
        variables.extend(members.into_iter().map(|member| self.variable_of(member)));
        variables
    }

    fn variable_of(&self, member: Member) -> Declaration {
        let (class, text) = (self.class(member), member.variable());
        let vacant = self.vacant(member) as i128;
        match member.role {
            Role::Counted { state, .. } => Declaration {
                name: identifier(&text),
                of: Type::Range(integer(0), name(CUTOFF)),
                initial: (!class.is_initial(state)).then(|| integer(0)),
            },
            Role::Holder => variable(&text, [0, vacant], vec![vacant]),
            Role::Single | Role::Kept(_) => {
                let initial = self.states(member).filter(|&state| class.is_initial(state));
                variable(&text, [0, vacant - 1], initial.map(|state| state as i128).collect())
            }
        }
    }

    fn enabledness(&self, steps: &Steps) -> Part {
        let definition = |member| {
            let own = steps.all.iter().filter(|step| step.mover == member);
            assignment(&enabled(member), any(own.map(|step| step.command.guard.clone())))
        };
        Part::Definitions(self.representatives().into_iter().map(definition).collect())
    }

    /// That the turn has arrived, and no member can move.
    fn is_stuck(&self) -> Expression {
        let moves = self.representatives().into_iter().map(|member| name(&enabled(member)));
        not(any(moves.chain([self.in_transit()])))
    }

    pub fn deadlock_free(&self) -> Expression {
        let unfinished = self.representatives().into_iter().flat_map(|member| {
            let states =
                self.states(member).filter(move |&state| !self.class(member).is_final(state));
            states.map(move |state| member.is_in(state))
        });
        not(all([self.is_stuck(), any(unfinished)]))
    }

    /// A stuck program stays as it is. That is a step here, so that no member seems to move forever.
    fn commands(&self, steps: Steps, is_fair: bool) -> Vec<Command> {
        let rest = Command { guard: self.is_stuck(), assignments: Vec::new() };
        let others = self.handovers().into_iter().chain([rest]).map(|one| (self.record(None), one));
        let moves = steps.all.into_iter().map(|step| (self.record(Some(&step)), step.command));
        let recorded = moves.chain(others).map(|(record, mut command)| {
            command.assignments.extend(record.into_iter().filter(|_| is_fair));
            command
        });
        recorded.collect()
    }

    fn families_have_members(&self) -> Expression {
        let members = self.representatives();
        let own = |class| members.iter().filter(move |member| member.class == class);
        all((0..self.declarations.classes.len())
            .map(|class| any(own(class).map(|&one| self.exists(one)))))
    }

    /// The program's own `INIT` and `JUSTICE`.
    fn stated_clauses(&self) -> Option<Vec<Part>> {
        let truth = |condition| Reader::anywhere(self).truth(condition, &Scope::default());
        let clauses = self.declarations.program.parts.iter().filter_map(|part| match part {
            Part::Initial(condition) => Some(truth(condition).map(Part::Initial)),
            Part::Justice(condition) => Some(truth(condition).map(Part::Justice)),
            Part::Compassion(_) => Some(None),
            _ => None,
        });
        clauses.collect()
    }
}
