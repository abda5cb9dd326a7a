//! The statements of a model as rules, fairness conditions and properties.

use rustc_hash::FxHashSet;

use super::claim::point;
use super::cycles::check_assignments;
use super::lowerer::Lowerer;
use crate::diagnostic::{Result, Span};
use crate::syntax::smv::Moment;
use crate::system::{Condition, EvaluationPoint, Fault, Role, Rule, System, Time, VariableId};
use crate::typed::{self, Assignment, Composition, Reads, Statement};

impl Lowerer<'_> {
    /// The system must have its processes, or its members.
    pub fn add_statements(&mut self) -> Result<()> {
        let mut warned = FxHashSet::default();
        for statement in &self.typed.statements {
            match *statement {
                Statement::Assignment(assignment) => self.add_assignment(assignment)?,
                Statement::Definition(value) => _ = self.bits(value, Time::Present)?,
                Statement::Constraint(moment, typed::Condition { holds, span }, process) => {
                    let truth = self.truth(holds, Time::Present)?;
                    self.add_rule(
                        moment,
                        Rule { holds: truth.holds, fault: truth.fault, span, assigns: None },
                    );
                    if moment == Moment::EachStep && process > 0 {
                        self.warn_if_idle_is_bound(process, &mut warned);
                    }
                }
                Statement::Justice(condition) => {
                    let condition = self.fairness(condition)?;
                    self.note_assumed(&[condition]);
                    self.system.justice.push(condition);
                }
                Statement::Compassion([request, response]) => {
                    let pair = [self.fairness(request)?, self.fairness(response)?];
                    self.note_assumed(&pair);
                    self.system.compassion.push(pair);
                }
                Statement::Arcs(member, ref arcs) => self.add_arcs(member, arcs)?,
                Statement::Property(ref property) => self.add_property(property)?,
            }
        }
        self.add_cuts()?;
        match self.typed.composition {
            Composition::Interleaved { .. } => self.add_deadlock(),
            _ => self.warn_of_compassion(),
        }
        self.check_depth()?;
        let System { vocabulary, initial, .. } = &self.system;
        check_assignments(vocabulary, initial.iter(), Time::Present)
    }

    /// They repeat parts of constraints outside their guards, so their faults mean nothing.
    fn add_cuts(&mut self) -> Result<()> {
        let cuts = self.typed.integers.iter().flat_map(|integers| &integers.cuts);
        for &(moment, typed::Condition { holds, span }) in cuts {
            let holds = self.truth(holds, Time::Present)?.holds;
            self.add_rule(moment, Rule { holds, fault: Fault::NEVER, span, assigns: None });
        }
        Ok(())
    }

    fn add_assignment(
        &mut self,
        Assignment { variable, moment, process, value, span }: Assignment,
    ) -> Result<()> {
        let rule = |this: &mut Self, read, written| {
            this.outcome(variable, value, read, written)
                .map(|outcome| this.rule(variable, outcome, written, span))
        };
        if moment == Moment::EachStep {
            let rule = rule(self, Time::Present, Time::Next)?;
            let running = self.running(process);
            let fault = self.guarded(running, rule.fault);
            self.add_runtime_check(EvaluationPoint::Step, fault);
            self.system.steps[process].rules.push(rule);
            return Ok(());
        } else if moment == Moment::Always {
            let fault = self.variable(variable, Time::Present)?.fault;
            if self.system.vocabulary.variables[variable].role == Role::Derived {
                self.add_runtime_check(EvaluationPoint::State, fault);
                return Ok(());
            }
            // A choice that is made anew in every state.
            let again = rule(self, Time::Next, Time::Next)?;
            self.add_rule(Moment::EachStep, again);
        }
        let rule = rule(self, Time::Present, Time::Present)?;
        self.add_rule(Moment::Initially, rule);
        Ok(())
    }

    /// The assignments to a next value that read, or are, an assignment that holds in every state.
    pub fn indirect_assignments(&self) -> FxHashSet<(VariableId, Span)> {
        let indirect = |statement: &Statement| {
            let &Statement::Assignment(Assignment { variable, moment, value, span, .. }) =
                statement
            else {
                return None;
            };
            let is_indirect = moment == Moment::Always
                || self.typed.terms[value].reads.has(Reads::NEXT_OF_EQUATED);
            is_indirect.then_some((variable, span))
        };
        self.typed.statements.iter().filter_map(indirect).collect()
    }

    pub fn add_rule(&mut self, moment: Moment, rule: Rule) {
        let (point, rules) = match moment {
            Moment::Initially => (EvaluationPoint::Start, &mut self.system.initial),
            Moment::Always => (EvaluationPoint::State, &mut self.system.invariants),
            Moment::EachStep => (EvaluationPoint::Step, &mut self.system.transitions),
        };
        let fault = rules.push_mut(rule).fault;
        self.add_runtime_check(point, fault);
    }

    fn note_assumed(&mut self, conditions: &[Condition]) {
        if let Some(skeleton) = &mut self.system.skeleton {
            skeleton.assumed.extend(conditions.iter().map(|condition| condition.holds));
        }
    }

    fn fairness(
        &mut self,
        typed::Condition { holds, span }: typed::Condition,
    ) -> Result<Condition> {
        let truth = self.truth(holds, Time::Present)?;
        self.add_runtime_check(point(self.typed.terms[holds].reads), truth.fault);
        Ok(Condition { holds: truth.holds, span })
    }
}
