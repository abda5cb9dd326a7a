//! A protocol as a program: with a member for each process, or with their numbers alone.

use super::moves::{Move, occupied};
use super::places::{Place, Protocol};
use crate::diagnostic::Span;
use crate::syntax::build::{all, as_boolean, binary, boolean, case, integer, name, node};
use crate::syntax::skel::{Arc, Declaration, Part, Process, Program, Scheduling};
use crate::syntax::tree::{
    Binder, Definition, Expression, Form, Function, Name, Operator, Quantified, Quantifier, Type,
};

pub fn named(text: &str) -> Name {
    Name { text: text.to_string(), span: Span::default() }
}

/// A variable from 0 to `most`.
pub fn counter(name: &Name, most: Expression, initial: Expression) -> Declaration {
    // A message about the start points from the name to the end of the value.
    let initial = Expression { span: name.span, ..initial };
    Declaration { name: name.clone(), of: Type::Range(integer(0), most), initial: Some(initial) }
}

pub fn arc([source, target]: [Name; 2], guard: Expression, assignments: Vec<Definition>) -> Arc {
    let guard = (as_boolean(&guard) != Some(true)).then_some(guard);
    Arc { guard, assignments, ..Arc::between(source, target) }
}

/// A process that all its `arcs` leave in the same `state`.
pub fn one_state_process(name: Name, state: Name, arcs: Vec<Arc>) -> Part {
    Part::Process(Process {
        scheduling: Scheduling::Unfair,
        name,
        family: Vec::new(),
        parts: Vec::new(),
        states: vec![state],
        arcs,
    })
}

/// `body` for the values of `index`, if there is one.
pub fn quantified(quantifier: Quantifier, index: Option<&Binder>, body: Expression) -> Expression {
    let Some(binder) = index.cloned() else { return body };
    let span = body.span;
    Expression { span, form: Form::Quantified(Box::new(Quantified { quantifier, binder, body })) }
}

pub fn defined(name: &Name, value: Expression) -> Definition {
    Definition::new(name.clone().into(), value)
}

impl Protocol<'_> {
    /// What the file declares, and the states. Without `members`, what speaks of one is left out.
    pub(super) fn declared(&self, members: bool) -> Vec<Part> {
        let uncountable = &self.abstraction.uncountable_definitions;
        let kept = |part: &Part| match part {
            Part::Specification(_) => None,
            Part::Justice(_) | Part::Compassion(_) if !members => None,
            Part::Definitions(all) if !members => Some(Part::Definitions(
                all.iter().filter(|one| !uncountable.contains(&one.name)).cloned().collect(),
            )),
            part => Some(part.clone()),
        };
        let states = self.monitor.states.iter().map(|(name, value)| defined(name, value.clone()));
        self.monitor
            .core
            .parts
            .iter()
            .filter_map(kept)
            .chain([Part::Definitions(states.collect())])
            .collect()
    }

    /// A program without processes, whose variables take any values, each counter up to `most`.
    pub fn vocabulary(&self, most: impl Fn(&Name) -> Expression) -> Program {
        let mut parts = self.declared(false);
        parts.retain(|part| !matches!(part, Part::Initial(_)));
        let counters =
            self.monitor.counters().into_iter().map(|name| counter(name, most(name), integer(0)));
        parts.push(Part::Variables(counters.collect()));
        for part in &mut parts {
            let Part::Variables(variables) = part else { continue };
            variables.iter_mut().for_each(|variable| variable.initial = None);
        }
        Program { parts }
    }

    /// The variables that number the action in progress and the state that was promised, and
    /// those that remember a caller.
    pub fn bookkeeping(&self) -> Vec<Declaration> {
        let actions: usize = self.monitor.branches().map(Vec::len).sum();
        let numbered = [(&self.action, actions), (&self.result, self.monitor.states.len())]
            .map(|(name, most)| counter(&named(name), integer(most as i128), integer(0)));
        let callers = self.callers.iter().filter_map(|(function, variable)| {
            let of = function.member.as_ref()?.domain.clone();
            let initial = match self.monitor.core.resolved(&of) {
                Type::Range(low, _) => low.clone(),
                Type::Enumeration(members) => members.first()?.clone(),
                _ => boolean(false),
            };
            Some(Declaration { name: named(variable), of, initial: Some(initial) })
        });
        numbered.into_iter().chain(callers).collect()
    }

    /// All but the processes and the properties, around `tallies`, which declares those.
    pub fn surroundings(&self, tallies: Part, members: bool) -> Vec<Part> {
        let sum = |counter: &Name| {
            let shares = self
                .places
                .iter()
                .filter(|place| place.counter == counter && place.tally != *counter);
            let add = |sum, share| binary(Operator::Add, sum, share);
            Some(defined(counter, shares.map(Place::number).reduce(add)?))
        };
        let phases = [
            defined(&named(&self.releasing), self.is_releasing()),
            defined(&named(&self.settled), self.nobody_before(usize::MAX)),
        ];
        let definitions =
            self.monitor.counters().into_iter().filter_map(sum).chain(phases).collect();
        [
            self.declared(members),
            vec![tallies, Part::Variables(self.bookkeeping()), Part::Definitions(definitions)],
        ]
        .concat()
    }

    /// A family has its own index, whatever the `number`.
    fn members(&self, of_type: usize, number: &Expression) -> Binder {
        let numbered = || Binder::between(named(&self.unused("i")), integer(1), number.clone());
        self.monitor.types[of_type].family.clone().unwrap_or_else(numbered)
    }

    /// A type as a family of that many processes.
    pub fn family(
        &self,
        of_type: usize,
        number: &Expression,
        states: Vec<Name>,
        arcs: Vec<Arc>,
    ) -> Part {
        let one = &self.monitor.types[of_type];
        // A call can begin only between other calls, so weak fairness would promise nothing.
        let scheduling = if one.is_fair { Scheduling::StronglyFair } else { Scheduling::Unfair };
        let family = vec![self.members(of_type, number)];
        Part::Process(Process {
            scheduling,
            name: one.name.clone(),
            family,
            parts: Vec::new(),
            states,
            arcs,
        })
    }

    /// How many members are in `place`, of that `number`.
    pub fn census(&self, place: &Place, number: &Expression) -> Expression {
        let binder = self.members(place.of_type, number);
        quantified(Quantifier::Count, Some(&binder), self.is_in(place, &binder))
    }

    /// That the member with that index is in `place`.
    pub(super) fn is_in(&self, place: &Place, binder: &Binder) -> Expression {
        let family = name(&self.monitor.types[place.of_type].name.text);
        let member = node(Form::Index(Box::new([family, binder.index.clone().into()])));
        node(Form::Field(Box::new(member), place.state.clone()))
    }

    /// The program with that many members of each type.
    pub fn with_members(&self, numbers: &[Expression]) -> Program {
        let tally =
            |place: &Place| defined(&place.tally, self.census(place, &numbers[place.of_type]));
        let tallies = Part::Definitions(self.places.iter().map(tally).collect());
        let is_closed = self.monitor.is_closed();
        let mut parts = self.surroundings(tallies, is_closed);
        let moves = self.moves();
        for (of_type, number) in numbers.iter().enumerate() {
            parts.push(self.exact_family(of_type, number, &moves));
        }
        parts.extend(self.properties(is_closed));
        Program { parts }
    }

    fn exact_family(&self, of_type: usize, number: &Expression, moves: &[Move]) -> Part {
        let states = self.places_of(of_type).map(|place| place.state.clone()).collect();
        self.family(of_type, number, states, self.member_arcs(of_type, moves))
    }

    fn member_arcs(&self, of_type: usize, moves: &[Move]) -> Vec<Arc> {
        let as_arc = |Move { from, to, guard, assignments, span }: &Move| {
            let source = Name { span: *span, ..from.state.clone() };
            arc([source, to.state.clone()], guard.clone(), assignments.clone())
        };
        // A waiter that nothing releases is stuck, and must not pass for final.
        let is_stuck = |place: &&Place| moves.iter().all(|one| one.from.tally != place.tally);
        let never = |place: &Place| {
            arc([place.state.clone(), place.state.clone()], boolean(false), Vec::new())
        };
        let own = moves.iter().filter(|one| one.from.of_type == of_type);
        own.map(as_arc).chain(self.places_of(of_type).filter(is_stuck).map(never)).collect()
    }

    /// The program that counts each place up to its `cutoff`, which stands for that many or more.
    /// Each type starts with any of its `numbers`. The members of a family differ, and stay apart.
    pub fn counted(&self, numbers: &[[i128; 2]], cutoff: impl Fn(&Place) -> i128) -> Program {
        let tally = |place: &Place| {
            let [least, most] =
                numbers[place.of_type].map(|number| integer(number.min(cutoff(place))));
            let initial = if self.is_start(place) {
                binary(Operator::Range, least, most)
            } else {
                integer(0)
            };
            counter(&place.tally, integer(cutoff(place)), initial)
        };
        let (exact, counted): (Vec<_>, Vec<_>) =
            self.places.iter().partition(|place| self.index_of(place).is_some());
        let number = |of_type: usize| integer(numbers[of_type][0]);
        let census =
            |place: &Place| defined(&place.tally, self.census(place, &number(place.of_type)));
        let tallies = Part::Variables(counted.into_iter().map(tally).collect());
        let mut parts = self.surroundings(tallies, false);
        parts.push(Part::Definitions(exact.into_iter().map(census).collect()));
        let moves = self.moves();
        let state = named(&self.unused("counted"));
        for (of_type, one) in self.monitor.types.iter().enumerate() {
            if one.family.is_some() {
                parts.push(self.exact_family(of_type, &number(of_type), &moves));
                continue;
            }
            let own = moves.iter().filter(|one| one.from.of_type == of_type);
            let arcs = own.map(|one| counting_arc(one, &state, &cutoff)).collect();
            parts.push(one_state_process(one.name.clone(), state.clone(), arcs));
        }
        parts.extend(self.counted_properties());
        Program { parts }
    }

    pub fn is_start(&self, place: &Place) -> bool {
        self.places_of(place.of_type).next().is_some_and(|first| first.tally == place.tally)
    }
}

/// Some process makes the move, and the tallies follow it.
fn counting_arc(one: &Move, state: &Name, cutoff: impl Fn(&Place) -> i128) -> Arc {
    let Move { from, to, guard, span, .. } = one;
    let mut assignments = one.assignments.clone();
    if from.tally != to.tally {
        assignments.extend([one_fewer(from, cutoff(from)), one_more(to, cutoff(to))]);
    }
    let source = Name { span: *span, ..state.clone() };
    arc([source, state.clone()], all([occupied(from.number()), guard.clone()]), assignments)
}

/// Many less one are still many, or just fewer.
fn one_fewer(place: &Place, cutoff: i128) -> Definition {
    let is_many = binary(Operator::Equal, place.number(), integer(cutoff));
    let from_many = node(Form::Set(vec![integer(cutoff - 1), integer(cutoff)]));
    let fewer = binary(Operator::Subtract, place.number(), integer(1));
    defined(&place.tally, case(vec![[is_many, from_many]], fewer))
}

fn one_more(place: &Place, cutoff: i128) -> Definition {
    let more = binary(Operator::Add, place.number(), integer(1));
    defined(&place.tally, node(Form::Call(Function::Min, vec![more, integer(cutoff)])))
}
