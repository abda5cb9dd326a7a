//! What a monitor claims: its assertions and bounds as properties, and then those of its file.

use super::moves::{has_value, occupied};
use super::names::compound_name;
use super::places::{Activity, Place, Protocol};
use super::programs::{named, quantified};
use crate::syntax::build::{all, any, binary, boolean, implies, integer, name, not};
use crate::syntax::skel::{Access, Part};
use crate::syntax::tree::{
    Claim, Expression, Form, Modality, Name, Operator, PathQuantifier, Quantifier, Specification,
};
use crate::typed::EXCLUSIVE_ACCESS;

/// The name of the property that each conditional leads to the state that it names.
pub const RESULTS: &str = "results";

pub struct MonitorProperty {
    pub specification: Specification,
    /// In the user's words.
    text: String,
    /// It speaks of counters alone, and so makes sense for any number of processes.
    pub is_countable: bool,
    /// The file has it as a property.
    pub is_written: bool,
}

fn invariant(called: &str, text: String, holds: Expression) -> MonitorProperty {
    let specification = Specification {
        name: Some(named(&compound_name(called)).into()),
        claim: Claim::Invariant(holds),
        context: None,
    };
    MonitorProperty { specification, text, is_countable: true, is_written: false }
}

impl MonitorProperty {
    /// A property that holds its place in the list, where it cannot be checked.
    fn placeholder(self) -> Specification {
        let claim = match self.specification.claim {
            Claim::Ctl(_) => Claim::Ctl(boolean(true)),
            Claim::Ltl(_) => Claim::Ltl(boolean(true)),
            _ => Claim::Invariant(boolean(true)),
        };
        Specification { claim, ..self.specification }
    }
}

impl Protocol<'_> {
    /// In the order of the model's properties, which end with `deadlock_free`.
    pub fn claims(&self) -> Vec<MonitorProperty> {
        let sections = self.sections();
        let of_sections =
            sections.flat_map(|place| [Some(self.assertion(place)), self.bound(place)]).flatten();
        let of_file = self.monitor.core.parts.iter().filter_map(|part| match part {
            Part::Specification(specification) => Some(self.stated(specification)),
            _ => None,
        });
        let of_sets = self.monitor.wait_sets().into_iter().filter_map(|set| self.can_give_up(set));
        let own = of_sections.chain(of_sets).chain([self.results()]);
        own.chain(of_file).chain(self.exclusive_access()).collect()
    }

    /// The claims as parts of a program, all of them or only the countable ones.
    pub(super) fn properties(&self, are_all_checked: bool) -> impl Iterator<Item = Part> {
        self.claims().into_iter().map(move |stated| {
            Part::Specification(if are_all_checked || stated.is_countable {
                stated.specification
            } else {
                stated.placeholder()
            })
        })
    }

    /// The countable claims, each as an invariant.
    pub(super) fn counted_properties(&self) -> impl Iterator<Item = Part> {
        self.properties(false).map(|mut part| {
            if let Part::Specification(Specification { claim, .. }) = &mut part
                && let Some(holds) = self.claimed_always(claim)
            {
                *claim = Claim::Invariant(holds.clone());
            }
            part
        })
    }

    /// For want of numbers, `AG p` and `G p` are taken as saying that `p` holds after each move.
    /// They do unless a fairness clause leaves some state without a fair run.
    pub(super) fn claimed_always<'c>(&self, claim: &'c Claim) -> Option<&'c Expression> {
        let (Claim::Ctl(formula) | Claim::Ltl(formula)) = claim else { return None };
        let Form::Temporal(outer) = &formula.form else { return None };
        let is_always = outer.modality == Modality::Globally
            && outer.quantifier == matches!(claim, Claim::Ctl(_)).then_some(PathQuantifier::All)
            && outer.window.is_none()
            && outer.process.is_none();
        let needs_more = |part: &Expression| {
            matches!(part.form, Form::Temporal(_) | Form::Path(..) | Form::Psl(_) | Form::Next(_))
                || self.monitor.types.iter().any(|one| part.as_name() == Some(&one.name.text))
        };
        let is_fairness = |part: &Part| matches!(part, Part::Justice(_) | Part::Compassion(_));
        let is_plain =
            !self.monitor.is_closed() && !self.monitor.core.parts.iter().any(is_fairness);
        (is_always && is_plain && !outer.right.contains(&needs_more)).then_some(&outer.right)
    }

    /// What to call each property of the model, in the user's words.
    pub fn property_texts(&self) -> impl Iterator<Item = String> {
        let scope = if self.monitor.is_closed() { "" } else { "  (for any number)" };
        let deadlock = Some(("never do all processes wait".to_string(), true));
        let texts = self
            .claims()
            .into_iter()
            .map(|stated| (stated.text, stated.is_countable))
            .chain(deadlock);
        texts.map(move |(text, is_countable)| text + if is_countable { scope } else { "" })
    }

    /// The states in which a call from `place` may come. A waiter has left its section's assertion.
    pub fn asserted(&self, place: &Place) -> Expression {
        let in_some_state = any(self.monitor.states.iter().map(|(state, _)| name(&state.text)));
        let assertion = place.section.assertion.clone();
        all([in_some_state]
            .into_iter()
            .chain(assertion.filter(|_| place.activity != Activity::Impatient)))
    }

    fn label(&self, place: &Place) -> String {
        format!("{}_{}", self.monitor.types[place.of_type].name.text, place.section.name.text)
    }

    /// It holds whenever a process of the section could make its call, or make it again.
    fn assertion(&self, running: &Place) -> MonitorProperty {
        let of_section =
            self.places_of(running.of_type).filter(|place| *place.counter == running.section.name);
        let asserted = self.asserted(running);
        let index = self.index_of(running).filter(|binder| asserted.mentions(&binder.index.text));
        let is_there =
            |place| index.map_or(occupied(Place::number(place)), |it| self.is_in(place, it));
        let may_call =
            of_section.filter_map(|place| Some(all([self.turn_of(place)?, is_there(place)])));
        let holds = quantified(Quantifier::ForAll, index, implies(any(may_call), asserted));
        let text = running
            .section
            .assertion
            .as_ref()
            .map_or("some state holds".into(), ToString::to_string);
        invariant(&self.label(running), text, holds)
    }

    /// Sections of one name count together.
    fn bound(&self, place: &Place) -> Option<MonitorProperty> {
        let most = place.section.bound.as_ref()?;
        let within = binary(Operator::AtMost, name(&place.counter.text), most.clone());
        let holds = implies(name(&self.settled), within);
        Some(invariant(&(self.label(place) + "_bound"), format!("at most {most}"), holds))
    }

    /// In a state that has no name, a waiter that gives up might meet no conditional.
    fn can_give_up(&self, set: &Name) -> Option<MonitorProperty> {
        let mut places = self.places.iter();
        let place = places.find(|one| one.activity == Activity::Impatient && one.counter == set)?;
        let may_call = all([name(&self.settled), occupied(name(&set.text))]);
        let called = format!("{}_{}", set.text, place.function.name.text);
        Some(invariant(&called, "some state holds".into(), implies(may_call, self.asserted(place))))
    }

    /// It is enough that it holds between calls, since nobody goes on before a call has ended.
    fn exclusive_access(&self) -> Option<MonitorProperty> {
        let span = self.monitor.first_access()?;
        let [readers, writers] = [Access::Read, Access::Write].map(|access| {
            let has_it =
                |place: &&Place| place.section.access.is_some_and(|(own, _)| own == access);
            let numbers = self.sections().filter(has_it).map(Place::number);
            numbers.reduce(|sum, more| binary(Operator::Add, sum, more)).unwrap_or(integer(0))
        });
        let are_apart = not(all([occupied(readers), occupied(writers.clone())]));
        let is_alone = all([binary(Operator::AtMost, writers, integer(1)), are_apart]);
        let holds = Expression { span, ..implies(name(&self.settled), is_alone) };
        let mut property =
            invariant(EXCLUSIVE_ACCESS, "a process that writes is alone".into(), holds);
        property.specification.name = Some(Expression { span, ..name(EXCLUSIVE_ACCESS) });
        Some(property)
    }

    fn results(&self) -> MonitorProperty {
        let states = (1..).zip(&self.monitor.states);
        let kept = states.map(|(number, (state, _))| {
            implies(has_value(&self.result, number), name(&state.text))
        });
        invariant(RESULTS, "each conditional leads to the state that it names".into(), all(kept))
    }

    /// An invariant is judged between calls.
    fn stated(&self, written: &Specification) -> MonitorProperty {
        let mut specification = written.clone();
        let countable = &self.abstraction.countable_invariants;
        let mut is_countable =
            self.claimed_always(&written.claim).is_some_and(|it| countable.contains(it));
        if let Claim::Invariant(holds) = &written.claim {
            is_countable = countable.contains(holds);
            specification.claim = Claim::Invariant(implies(name(&self.settled), holds.clone()));
        }
        MonitorProperty {
            specification,
            text: written.claim.to_string(),
            is_countable,
            is_written: true,
        }
    }
}
