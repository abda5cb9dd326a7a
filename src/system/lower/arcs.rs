//! The steps of a program: one for each arc of each member, which writes only what that assigns.

use std::collections::BTreeMap;

use super::assign::Outcome;
use super::lowerer::Lowerer;
use super::vector;
use crate::diagnostic::{Message, Result, Span};
use crate::syntax::skel::Scheduling;
use crate::syntax::smv::Moment;
use crate::system::{
    Arrow, Condition, Domain, EvaluationPoint, Fault, Member, Origin, Property, Question, Rule,
    Skeleton, Step, Time, Value, VariableId, Wire,
};
use crate::typed::{self, DEADLOCK_FREE, Process, Statement, Update, Write};

/// When an arc writes a variable, what it writes, and where that is said.
type Written = (Wire, Outcome, Span);

impl Lowerer<'_> {
    /// Each member starts in the first state of its process.
    pub fn add_members(
        &mut self,
        scheduler: VariableId,
        processes: &[Process],
        members: &[typed::Member],
    ) {
        let has_justice =
            self.typed.statements.iter().any(|one| matches!(one, Statement::Justice(_)));
        let lowered = members.iter().enumerate().map(|(code, member)| {
            let typed::Member { name, process, index, state, locals } = member.clone();
            let states = &processes[process].states;
            let names = states.iter().map(|state| Value::Symbol(state.text.as_str().into()));
            self.system.vocabulary.variables[state].domain = Domain::Enumeration(names.collect());
            let moves = self.system.vocabulary.has_code(scheduler, code);
            let start = self.arrival(state, 0, Time::Present, states[0].span);
            self.add_rule(Moment::Initially, start);
            Member { name, process, index, state, locals, moves, is_final: Wire::TRUE }
        });
        let (members, processes) = (lowered.collect(), processes.into());
        self.system.compassion_binds_ctl = true;
        self.system.skeleton =
            Some(Skeleton { scheduler, processes, members, arrows: Vec::new(), has_justice });
    }

    fn skeleton(&mut self) -> &mut Skeleton {
        self.system.skeleton.as_mut().expect("members are added before their arcs")
    }

    /// The rule that puts a member in the state at that place.
    fn arrival(&mut self, state: VariableId, place: usize, time: Time, span: Span) -> Rule {
        let code =
            vector::constant(place as i128, self.system.vocabulary.variables[state].bits.len());
        self.rule(state, Outcome::exactly(code), time, span)
    }

    pub fn add_arcs(&mut self, member: usize, arcs: &[typed::Arc]) -> Result<()> {
        let first = self.skeleton().arrows.len();
        arcs.iter().enumerate().try_for_each(|(place, arc)| self.add_arc(member, place, arc))?;
        let own =
            Vec::from_iter(self.skeleton().arrows[first..].iter().rev().map(|arrow| arrow.enabled));
        let enabled = self.circuit().any(own);
        self.add_scheduling(member, enabled);
        Ok(())
    }

    fn add_arc(&mut self, member: usize, place: usize, arc: &typed::Arc) -> Result<()> {
        let state = self.skeleton().members[member].state;
        let span = self.skeleton().process_of(member).arcs[place].source;
        let guard = self.truth(arc.guard, Time::Present)?;
        let (effects, effect_fault) = self.effects(&arc.updates)?;
        // An open guard can keep its arc from faulting, but is itself read wherever the process is.
        let risk = if arc.is_open { Fault::NEVER } else { self.guarded(guard.holds, effect_fault) };
        let risk = self.any_fault([guard.fault, risk]);
        for &(source, target) in &arc.ends {
            let at_source = self.system.vocabulary.has_code(state, source);
            // Nothing here reads a next value, so the state alone decides whether the step faults.
            let runtime_check = self.guarded(at_source, risk);
            self.add_runtime_check(EvaluationPoint::State, runtime_check);
            let (enabled, mut rules) =
                (self.circuit().and(at_source, guard.holds), effects.clone());
            rules.extend((source != target).then(|| self.arrival(state, target, Time::Next, span)));
            self.add_step(member, enabled, rules, span);
            let is_final = self.skeleton().members[member].is_final;
            self.skeleton().members[member].is_final = self.circuit().and(is_final, !at_source);
            let (is_open, faults) = (arc.is_open, effect_fault.when);
            let arrow = Arrow {
                member,
                arc: place,
                source,
                target,
                enabled,
                is_open,
                faults,
                caption: None,
            };
            self.skeleton().arrows.push(arrow);
        }
        Ok(())
    }

    fn add_step(&mut self, mover: usize, enabled: Wire, mut rules: Vec<Rule>, span: Span) {
        let mut writes = Vec::from_iter(rules.iter().filter_map(Rule::assigned));
        writes.sort_unstable();
        rules.push(Rule { holds: enabled, fault: Fault::NEVER, span, assigns: None });
        let scheduler = self.skeleton().scheduler;
        self.system.steps.push(Step { chosen_by: self.choosing(scheduler, mover), rules, writes });
    }

    /// The rules of an arc's assignments, and the fault that they risk.
    fn effects(&mut self, updates: &[Update]) -> Result<(Vec<Rule>, Fault)> {
        let (mut written, mut faults) = (BTreeMap::<VariableId, Written>::new(), Vec::new());
        for Update { address, writes, span } in updates {
            faults.push(self.truth(*address, Time::Present)?.fault);
            for &Write { variable, when, value } in writes {
                let when = self.truth(when, Time::Present)?.holds;
                let outcome = self.outcome(variable, value, Time::Present, Time::Next)?;
                faults.push(self.guarded(when, outcome.fault));
                let merged = match written.remove(&variable) {
                    Some(earlier) => {
                        self.merge_writes(variable, earlier, (when, outcome, *span), &mut faults)
                    }
                    None => (when, outcome, *span),
                };
                written.insert(variable, merged);
            }
        }
        let rules = written.into_iter().map(|(id, (when, outcome, span))| {
            let kept = Outcome::exactly(self.system.vocabulary.variables[id].code.clone());
            let outcome =
                self.first_outcome(id, Time::Next, vec![(when, outcome), (Wire::TRUE, kept)]);
            self.rule(id, outcome, Time::Next, span)
        });
        Ok((rules.collect(), self.any_fault(faults)))
    }

    /// Two assignments whose indices may select one element. They must then agree.
    fn merge_writes(
        &mut self,
        id: VariableId,
        earlier: Written,
        later: Written,
        faults: &mut Vec<Fault>,
    ) -> Written {
        let ((first_when, first, first_span), (second_when, second, second_span)) =
            (earlier, later);
        let are_definite = Wire::constant(first.choice.is_none() && second.choice.is_none());
        let same = vector::equal(self.circuit(), &first.code, &second.code);
        let agree = self.circuit().and(are_definite, same);
        let clash = self.circuit().all([first_when, second_when, !agree]);
        let name = &self.system.vocabulary.variables[id].name;
        faults.push(self.system.faults.at(clash, || {
            Message::new(second_span, format!("one step gives `{name}` two values"))
                .note(first_span, "the other")
        }));
        let when = self.circuit().or(first_when, second_when);
        (
            when,
            self.first_outcome(id, Time::Next, vec![(first_when, first), (Wire::TRUE, second)]),
            first_span,
        )
    }

    fn add_scheduling(&mut self, member: usize, enabled: Wire) {
        let moves = self.skeleton().members[member].moves;
        let &Process { scheduling, ref name, .. } = self.skeleton().process_of(member);
        let span = name.span;
        let condition = |holds| Condition { holds, span };
        match scheduling {
            Scheduling::Unfair => {}
            Scheduling::Fair => {
                let served = self.circuit().implies(enabled, moves);
                self.system.justice.push(condition(served));
            }
            Scheduling::StronglyFair => {
                self.system.compassion.push([condition(enabled), condition(moves)])
            }
        }
    }

    /// The step that stays where no arc is enabled, and the property that only final states take it.
    pub fn add_deadlock(&mut self) {
        let enabled = Vec::from_iter(self.skeleton().arrows.iter().map(|arrow| arrow.enabled));
        let finals = Vec::from_iter(self.skeleton().members.iter().map(|member| member.is_final));
        let can_move = self.circuit().any(enabled);
        self.add_step(finals.len(), !can_move, Vec::new(), Span::default());
        let all_final = self.circuit().all(finals);
        let question =
            Question::Invariant(self.circuit().or(can_move, all_final), EvaluationPoint::State);
        self.system.properties.push(Property {
            name: Some(DEADLOCK_FREE.to_string()),
            origin: Origin::DeadlockFreedom,
            text: "where no arc is enabled, every process is final".to_string(),
            ..Property::implicit(self.system.properties.len() + 1, question)
        });
    }
}
