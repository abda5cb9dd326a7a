//! The second engine's variables, and a model's wires and rules as sets over them.

use std::cell::RefCell;
use std::rc::Rc;

use biodivine_lib_bdd::{BddVariable, BddVariableSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::set::{Meter, Set};
use super::{Result, Unfinished};
use crate::budget::Budget;
use crate::engine::symbolic::{Layout, static_order};
use crate::system::logic::Formula;
use crate::system::{
    Bit, Gate, Machine, Role, Rule, Step, System, Time, Variable, VariableId, Vocabulary, Wire,
};

/// What has a present and a next value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    Bit(Bit),
    /// A tableau's bit for this formula.
    Claim(Formula),
}

pub struct Space<'a> {
    pub vocabulary: &'a Vocabulary,
    places: Vec<Place>,
    levels: FxHashMap<Place, usize>,
    variables: BddVariableSet,
    meter: Rc<Meter>,
    gates: RefCell<FxHashMap<Wire, Set>>,
}

/// The bits of a model in a reasonable order. Some may come twice.
pub fn bits_of(system: &System) -> impl Iterator<Item = Place> {
    let mut vocabulary = system.vocabulary.clone();
    let machine = Machine::new(system, &FxHashSet::default(), &mut vocabulary);
    let order = static_order(&vocabulary, &machine, Layout::USUAL);
    let all = 0..system.vocabulary.bit_count() as Bit;
    let bits = order.bits.into_iter().chain(all.clone());
    bits.filter(move |bit| all.contains(bit)).map(Place::Bit)
}

impl<'a> Space<'a> {
    /// `places` are in the order of the diagrams, where each counts at its first mention.
    pub fn new(
        vocabulary: &'a Vocabulary,
        places: impl IntoIterator<Item = Place>,
        budget: &Budget,
    ) -> Result<Self> {
        let mut seen = FxHashSet::default();
        let places: Vec<Place> = places.into_iter().filter(|&place| seen.insert(place)).collect();
        let count = u16::try_from(2 * places.len()).ok().filter(|&count| count < u16::MAX - 1);
        Ok(Space {
            vocabulary,
            levels: places.iter().copied().zip(0..).collect(),
            places,
            variables: BddVariableSet::new_anonymous(count.ok_or(Unfinished::TooWide)?),
            meter: Meter::new(budget),
            gates: RefCell::default(),
        })
    }

    pub fn everything(&self) -> Set {
        Set::new(self.variables.mk_true(), &self.meter)
    }

    pub fn nothing(&self) -> Set {
        self.everything().not()
    }

    pub fn value(&self, place: Place, time: Time) -> Set {
        let index = 2 * self.levels[&place] + usize::from(time == Time::Next);
        Set::new(self.variables.mk_var(BddVariable::from_index(index)), &self.meter)
    }

    /// The variables that `is_meant` picks, as a quantifier takes them.
    pub fn variables(&self, is_meant: impl Fn(Place, Time) -> bool) -> Vec<bool> {
        let both = |&place| [Time::Present, Time::Next].map(|time| is_meant(place, time));
        self.places.iter().flat_map(both).collect()
    }

    /// What an image quantifies, to leave the present or the next state.
    pub fn all_but_states_at(&self, kept: Time) -> Vec<bool> {
        self.variables(|place, time| match place {
            Place::Bit(bit) if self.vocabulary.role(bit) == Role::Input => true,
            _ => time != kept,
        })
    }

    pub fn all(&self, sets: impl IntoIterator<Item = Result<Set>>) -> Result<Set> {
        sets.into_iter().try_fold(self.everything(), |all, set| all.and(&set?))
    }

    pub fn any(&self, sets: impl IntoIterator<Item = Result<Set>>) -> Result<Set> {
        sets.into_iter().try_fold(self.nothing(), |any, set| any.or(&set?))
    }

    pub fn wire(&self, wire: Wire) -> Result<Set> {
        if wire.is_negated() {
            return Ok(self.wire(!wire)?.not());
        } else if let Some(known) = self.gates.borrow().get(&wire) {
            return Ok(known.clone());
        }
        let set = match self.vocabulary.circuit[wire] {
            Gate::True => self.everything(),
            Gate::Leaf(bit, time) => self.value(Place::Bit(bit), time),
            Gate::And(a, b) => self.wire(a)?.and(&self.wire(b)?)?,
            Gate::Xor(a, b) => self.wire(a)?.iff(&self.wire(!b)?)?,
            Gate::IfThenElse(test, then, otherwise) => {
                self.wire(test)?.if_then_else(&self.wire(then)?, &self.wire(otherwise)?)?
            }
        };
        self.gates.borrow_mut().insert(wire, set.clone());
        Ok(set)
    }

    fn rules(&self, rules: &[Rule]) -> Result<Set> {
        self.all(rules.iter().map(|rule| self.wire(rule.holds)?.or(&self.wire(rule.fault.when)?)))
    }

    fn typed(&self, is_meant: impl Fn(&&Variable) -> bool) -> Result<Set> {
        let variables = self.vocabulary.variables.iter().filter(is_meant);
        self.all(variables.map(|variable| self.wire(variable.valid)))
    }

    fn states(&self, system: &System) -> Result<Set> {
        self.typed(|variable| variable.is_state())?.and(&self.rules(&system.invariants)?)
    }

    pub fn initial(&self, system: &System) -> Result<Set> {
        self.states(system)?.and(&self.rules(&system.initial)?)
    }

    /// Each step of the model, as a set of a state, inputs and a next state.
    pub fn steps(&self, system: &System) -> Result<Vec<Set>> {
        let inputs = self.typed(|variable| variable.role == Role::Input)?;
        let common = inputs.and(&self.states(system)?.primed())?;
        let common = common.and(&self.rules(&system.transitions)?)?;
        system.steps.iter().map(|step| self.step(step)?.and(&common)).collect()
    }

    fn step(&self, step: &Step) -> Result<Set> {
        let chosen = step.chosen_by.iter().map(|&(bit, is_set)| {
            let input = self.value(Place::Bit(bit), Time::Present);
            Ok(if is_set { input } else { input.not() })
        });
        self.all(chosen)?.and(&self.keeping(&step.writes)?)?.and(&self.rules(&step.rules)?)
    }

    /// The steps that change no state variable outside `writes`.
    pub fn keeping(&self, writes: &[VariableId]) -> Result<Set> {
        let is_kept = |bit| {
            let id = self.vocabulary.owner(bit);
            self.vocabulary.variables[id].is_state() && !writes.contains(&id)
        };
        let kept =
            self.places.iter().filter(|place| matches!(place, &&Place::Bit(bit) if is_kept(bit)));
        let stays = |&place| self.value(place, Time::Present).iff(&self.value(place, Time::Next));
        self.all(kept.map(stays))
    }
}
