//! The behaviours of a program: facts about what it can do, whatever is fair.

use std::collections::{BTreeMap, BTreeSet};

use crate::budget::Budget;
use crate::check::{self, CheckOptions, Verdict};
use crate::diagnostic::Span;
use crate::syntax::tree::Modality;
use crate::synth::families::place_in_family;
use crate::synth::outcome::{Result, Stop};
use crate::system::logic::{Formula, Node};
use crate::system::{
    Connective, EvaluationPoint, Fault, Outline, PartId, Property, Question, Rule, Skeleton,
    System, Vocabulary, Wire,
};

/// Of a larger type, only so many values are followed.
const MOST_VALUES: usize = 16;

/// A member in one of its states.
type Location = (usize, usize);

/// An arc of the given program between two definite states, as one member takes it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Transition {
    from: Location,
    arc: usize,
    target: usize,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Behaviour {
    Fires(Transition),
    FiresTwice(Transition),
    /// Whenever the member is at the source, the arc can still become enabled.
    NeverBlocked(Transition),
    /// Whenever the member is there, it can still get away.
    NeverStuck(Location),
    /// A part of the property at that place can have that truth value.
    Condition(usize, PartId, bool),
    /// The variable of that name can have that code.
    Value(String, usize),
    Together(Location, Location),
}

/// Which behaviours to find out about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// Those that a repair must keep.
    Essential,
    /// Also those that only rank repairs.
    All,
}

/// Whether a program has each behaviour.
pub struct Behaviours(BTreeMap<Behaviour, bool>);

impl Behaviours {
    /// `origins` gives the given program's arc for each arc of each process, where they differ.
    pub fn of(
        system: &System,
        origins: Option<&[Vec<usize>]>,
        scope: Scope,
        budget: &Budget,
    ) -> Result<Behaviours> {
        let mut probed = halting_at_faults(system);
        let (skeleton, vocabulary) = (system.program_skeleton(), &mut probed.vocabulary);
        let mut survey = Survey { skeleton, vocabulary, questions: Vec::new() };
        survey.ask_about_arcs(origins);
        survey.ask_about_states();
        survey.ask_about_conditions(&system.properties);
        if scope == Scope::All {
            survey.ask_about_values();
            survey.ask_about_pairs();
        }
        let questions = survey.questions;
        let numbered = questions.iter().zip(1..);
        probed.properties =
            numbered.map(|(&(_, asked, _), number)| Property::implicit(number, asked)).collect();
        (probed.justice, probed.compassion) = Default::default();
        let options = CheckOptions { no_traces: true, ..CheckOptions::default() };
        let report = check::check(&probed, &options, budget).map_err(|one| one.diagnostic)?;
        if !report.is_complete() {
            return Err(Stop::exhausted(budget));
        }
        let answered = questions.into_iter().zip(report.answers);
        let found =
            answered.map(|((fact, _, shown_by), answer)| (fact, answer.verdict == shown_by));
        Ok(Behaviours(found.collect()))
    }

    fn has(&self, behaviour: &Behaviour) -> bool {
        self.0.get(behaviour) == Some(&true)
    }

    fn with(&self, is_present: bool) -> impl Iterator<Item = &Behaviour> {
        self.0.iter().filter(move |&(_, &has)| has == is_present).map(|(behaviour, _)| behaviour)
    }

    /// Whether it has every essential behaviour of `given`.
    pub fn keeps(&self, given: &Behaviours) -> bool {
        // An arc may owe its freedom to the fault, which left its alternative dead.
        let revived = BTreeSet::from_iter(given.with(false).filter_map(|dead| match dead {
            Behaviour::Fires(transition) if self.has(dead) => Some(transition.from),
            _ => None,
        }));
        let is_essential = |behaviour: &&Behaviour| match behaviour {
            Behaviour::FiresTwice(transition) | Behaviour::NeverBlocked(transition) => {
                given.has(&Behaviour::Fires(*transition)) && !revived.contains(&transition.from)
            }
            Behaviour::Fires(_) | Behaviour::NeverStuck(_) | Behaviour::Condition(..) => true,
            Behaviour::Value(..) | Behaviour::Together(..) => false,
        };
        given.with(true).filter(is_essential).all(|behaviour| self.has(behaviour))
    }

    /// The number of ways in which arcs are dead or blocked, or members stuck.
    pub fn obstructions(&self) -> usize {
        use Behaviour::*;
        let is_about_moves = |behaviour: &&Behaviour| {
            matches!(behaviour, Fires(_) | FiresTwice(_) | NeverBlocked(_) | NeverStuck(_))
        };
        self.with(false).filter(is_about_moves).count()
    }

    pub fn can_get_stuck(&self) -> bool {
        self.with(false).any(|behaviour| matches!(behaviour, Behaviour::NeverStuck(_)))
    }

    /// The codes that a variable can have.
    pub fn values(&self, variable: &str) -> BTreeSet<usize> {
        let is_reached = |&code: &usize| self.has(&Behaviour::Value(variable.to_string(), code));
        (0..MOST_VALUES).filter(is_reached).collect()
    }

    /// The number of behaviours that only one of the two has.
    pub fn distance(&self, other: &Behaviours) -> usize {
        self.0.iter().filter(|&(behaviour, &has)| other.has(behaviour) != has).count()
    }
}

/// The system that stays forever in a state where `system` would fault.
fn halting_at_faults(system: &System) -> System {
    let mut system = system.clone();
    let checks = std::mem::take(&mut system.runtime_checks);
    let in_states = checks.iter().filter(|check| check.point == EvaluationPoint::State);
    let circuit = &mut system.vocabulary.circuit;
    let faults = circuit.any(in_states.map(|check| check.fault.when));
    let (stutter, moves) = system.steps.split_last_mut().expect("a program can stutter");
    stutter.rules.iter_mut().for_each(|rule| rule.holds = circuit.or(rule.holds, faults));
    let safe = Rule { holds: !faults, fault: Fault::NEVER, span: Span::default(), assigns: None };
    moves.iter_mut().for_each(|step| step.rules.push(safe.clone()));
    system
}

/// Collects a question for each behaviour.
struct Survey<'a> {
    skeleton: &'a Skeleton,
    vocabulary: &'a mut Vocabulary,
    /// Each with the verdict that shows the behaviour.
    questions: Vec<(Behaviour, Question, Verdict)>,
}

impl Survey<'_> {
    fn at(&mut self, (member, state): Location) -> Wire {
        self.vocabulary.has_code(self.skeleton.members[member].state, state)
    }

    fn formula(&mut self, node: Node<Wire>) -> Formula {
        self.vocabulary.formulas.add(node)
    }

    /// `EF goal`
    fn possibly(&mut self, goal: Wire) -> Formula {
        let goal = self.formula(Node::Atom(goal));
        self.formula(Node::ExistsUntil(Formula::TRUE, goal))
    }

    /// `AG (premise -> conclusion)`
    fn whenever(&mut self, premise: Wire, conclusion: Formula) -> Question {
        let premise = self.formula(Node::Atom(premise));
        let implication = self.vocabulary.formulas.or(!premise, conclusion);
        Question::Ctl(self.formula(Node::AllRelease(Formula::FALSE, implication)))
    }

    fn ask_if_reachable(&mut self, behaviour: Behaviour, states: Wire) {
        let never = Question::Invariant(!states, EvaluationPoint::State);
        self.questions.push((behaviour, never, Verdict::Fails));
    }

    fn ask_about_arcs(&mut self, origins: Option<&[Vec<usize>]>) {
        let mut transitions = BTreeMap::new();
        for arrow in &self.skeleton.arrows {
            let process = self.skeleton.members[arrow.member].process;
            let arc = origins.map_or(arrow.arc, |origins| origins[process][arrow.arc]);
            let transition =
                Transition { from: (arrow.member, arrow.source), arc, target: arrow.target };
            let enabled = transitions.entry(transition).or_insert(Wire::FALSE);
            *enabled = self.vocabulary.circuit.or(*enabled, arrow.enabled);
        }
        transitions.into_iter().for_each(|(one, enabled)| self.ask_about_arc(one, enabled));
    }

    fn ask_about_arc(&mut self, transition: Transition, enabled: Wire) {
        self.ask_if_reachable(Behaviour::Fires(transition), enabled);
        let (member, possible) = (transition.from.0, self.possibly(enabled));
        let [at_source, at_target] =
            [transition.from, (member, transition.target)].map(|location| self.at(location));
        let unblocked = self.whenever(at_source, possible);
        self.questions.push((Behaviour::NeverBlocked(transition), unblocked, Verdict::Holds));
        let arrived = self.formula(Node::Atom(at_target));
        let again = self.vocabulary.formulas.and(arrived, possible);
        let repeats = self.formula(Node::ExistsNext(self.skeleton.members[member].moves, again));
        let at_most_once = self.whenever(enabled, !repeats);
        self.questions.push((Behaviour::FiresTwice(transition), at_most_once, Verdict::Fails));
    }

    fn ask_about_states(&mut self) {
        let exits = self.skeleton.arrows.iter().filter(|arrow| arrow.source != arrow.target);
        for location in BTreeSet::from_iter(exits.map(|arrow| (arrow.member, arrow.source))) {
            let there = self.at(location);
            let gets_away = self.possibly(!there);
            let question = self.whenever(there, gets_away);
            self.questions.push((Behaviour::NeverStuck(location), question, Verdict::Holds));
        }
    }

    fn ask_about_conditions(&mut self, properties: &[Property]) {
        for (place, property) in properties.iter().enumerate() {
            let Some(outline) = &property.outline else { continue };
            for part in conditions(outline) {
                let holds = self.vocabulary.formulas.as_atom(outline.parts[part].formula);
                if let Some(holds) = holds.filter(|&wire| !self.vocabulary.speaks_of_step(wire)) {
                    self.ask_if_reachable(Behaviour::Condition(place, part, true), holds);
                    self.ask_if_reachable(Behaviour::Condition(place, part, false), !holds);
                }
            }
        }
    }

    fn ask_about_values(&mut self) {
        for id in 0..self.vocabulary.variables.len() {
            let variable = &self.vocabulary.variables[id];
            let is_control = self.skeleton.members.iter().any(|member| member.state == id);
            let width = variable.bits.len() as u32;
            if variable.is_state() && !is_control && width < usize::BITS {
                let name = variable.name.clone();
                for code in 0..MOST_VALUES.min(1 << width) {
                    let has_code = self.vocabulary.has_code(id, code);
                    self.ask_if_reachable(Behaviour::Value(name.clone(), code), has_code);
                }
            }
        }
    }

    /// Two members stand for a family.
    fn ask_about_pairs(&mut self) {
        let skeleton = self.skeleton;
        let members = (0..skeleton.members.len()).filter(|&one| place_in_family(skeleton, one) < 2);
        let locations = Vec::from_iter(members.flat_map(|member| {
            (0..skeleton.process_of(member).states.len()).map(move |state| (member, state))
        }));
        for &first in &locations {
            for &second in locations.iter().filter(|second| first.0 < second.0) {
                let both = [first, second].map(|location| self.at(location));
                let both = self.vocabulary.circuit.all(both);
                self.ask_if_reachable(Behaviour::Together(first, second), both);
            }
        }
    }
}

/// The atoms and premises of a property, but for those whose truth value it dictates outright, as
/// `AG !failed` does. The property would hold emptily if one of the others became constant.
fn conditions(outline: &Outline) -> BTreeSet<PartId> {
    let mut dictated = vec![None; outline.parts.len()];
    dictated[outline.whole()] = Some(true);
    let mut conditions = BTreeSet::new();
    for (id, part) in outline.parts.iter().enumerate().rev() {
        let of_operands = match (part.connective, dictated[id]) {
            (Connective::Not, truth) => truth.map(|truth| !truth),
            (Connective::And, Some(true)) | (Connective::Or, Some(false)) => dictated[id],
            (Connective::Temporal(operator), Some(truth)) => {
                let always = if truth { Modality::Globally } else { Modality::Finally };
                (operator.modality == always).then_some(truth)
            }
            _ => None,
        };
        part.operands.iter().for_each(|&operand| dictated[operand] = of_operands);
        match (part.connective, dictated[id]) {
            (Connective::Atom, None) => conditions.extend([id]),
            (Connective::Implies, _) => conditions.extend([part.operands[0]]),
            _ => {}
        }
    }
    conditions
}
