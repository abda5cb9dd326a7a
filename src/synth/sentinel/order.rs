//! An order that a formula states: an automaton over starts and terminations, in the words of
//! the synchronizer.

use super::automaton::{Automaton, atom_name, place_of};
use super::formulas::{
    among_classes, applied_to_class, is_about_requests, is_event, linear_formulas, looks_at_runs,
    reads_parameter, unrolled,
};
use crate::syntax::build::{all, any, binary, boolean, case, integer, name, not};
use crate::syntax::primitive::Primitive;
use crate::syntax::tree::{Definition, Expression, Form, Operator};
use crate::typed::sentinel::Layout;

/// Each fact doubles the letters.
const MOST_FACTS: usize = 8;

/// `Start` or `Term`, and the number of a class.
pub type Event = (Primitive, usize);

/// A sentinel cannot tell clients apart, so an order is read as one among whole classes. That may
/// be more or less than the formula asks, which `check` then shows.
pub struct Order {
    /// The name of the property.
    pub title: String,
    /// The variable that has the state of the automaton.
    pub stage: String,
    pub events: Vec<Event>,
    /// What it tests of a state.
    pub facts: Vec<Expression>,
    /// It asks whether one client has a request, as first come, first served does.
    pub is_per_request: bool,
    /// It speaks of what one client among several does.
    pub is_per_client: bool,
    /// A letter is no event or one of `events`, with a valuation: a bit for each fact.
    automaton: Automaton,
}

/// One for each conjunct of a temporal formula that some finite run breaks.
pub fn orders(layout: &Layout) -> Vec<Order> {
    let mut orders = Vec::<Order>::new();
    for (title, formula) in linear_formulas(layout) {
        for conjunct in unrolled(layout, &formula).conjuncts() {
            let stage = match orders.iter().filter(|order| order.title == title).count() {
                0 => layout.fresh(&format!("{title}_stage")),
                earlier => layout.fresh(&format!("{title}_stage_{}", earlier + 1)),
            };
            let order = Order::new(layout, title.clone(), stage, conjunct);
            orders.extend(order.filter(|one| one.automaton.successors.concat().contains(&None)));
        }
    }
    orders
}

impl Order {
    fn new(layout: &Layout, title: String, stage: String, written: &Expression) -> Option<Order> {
        let mut atoms = Vec::new();
        let formula = with_atoms(among_classes(layout, written), &mut atoms);
        let as_event =
            |atom: &Expression| applied_to_class(layout, atom).filter(|_| is_event(atom));
        let events = Vec::from_iter(atoms.iter().filter_map(as_event));
        let facts = Vec::from_iter(atoms.iter().filter(|atom| as_event(atom).is_none()).cloned());
        // Only a request that is being serviced shows its parameters.
        let is_blind = events.is_empty() && reads_parameter(layout, written);
        if is_blind || facts.len() > MOST_FACTS || facts.iter().any(looks_at_runs) {
            return None;
        }
        let letter = |event: Option<Event>, valuation: usize| {
            let value = |atom: &Expression| match facts.iter().position(|fact| fact == atom) {
                Some(fact) => valuation >> fact & 1 == 1 || is_implied(layout, atom, event),
                None => as_event(atom) == event,
            };
            Vec::from_iter(atoms.iter().map(value))
        };
        let occasions = std::iter::once(None).chain(events.iter().copied().map(Some));
        let letters = occasions.flat_map(|event| (0..1 << facts.len()).map(move |it| (event, it)));
        let letters = Vec::from_iter(letters.map(|(event, valuation)| letter(event, valuation)));
        let automaton = Automaton::new(&formula, &letters)?;
        let is_per_request = automaton.successors.len() > 1
            && written.contains(&|part| {
                is_about_requests(part) && applied_to_class(layout, part).is_none()
            });
        let is_per_client = written.contains(&|part| {
            let class =
                part.as_primitive().and_then(|(_, subject)| layout.class_of(subject.as_name()?));
            is_event(part)
                && applied_to_class(layout, part).is_none()
                && class.is_none_or(|own| own.size > 1)
        });
        Some(Order { title, stage, events, facts, is_per_request, is_per_client, automaton })
    }

    pub fn stages(&self) -> usize {
        self.automaton.successors.len()
    }

    /// Whether what it remembers depends on when requests come, which a sentinel sees only later.
    pub fn watches_requests(&self) -> bool {
        self.stages() > 1 && self.facts.iter().any(|fact| fact.contains(&is_about_requests))
    }

    /// An event that it does not name counts as none.
    fn next(&self, stage: usize, event: Option<Event>, valuation: usize) -> Option<usize> {
        let place = self.events.iter().position(|&own| Some(own) == event).map_or(0, |at| at + 1);
        self.automaton.successors[stage][place << self.facts.len() | valuation]
    }

    /// That the next step may have `event`.
    pub fn allows(&self, event: Option<Event>) -> Expression {
        self.wherever(|stage, valuation| self.next(stage, event, valuation).is_some())
    }

    /// That a step with `event` changes the stage.
    pub fn moves(&self, event: Option<Event>) -> Expression {
        self.wherever(|stage, facts| self.next(stage, event, facts).is_some_and(|to| to != stage))
    }

    /// The assignment to the stage in a step with `event`, unless that never changes it.
    pub fn update(&self, event: Option<Event>) -> Option<Definition> {
        self.assignment(|stage, valuation| self.next(stage, event, valuation))
    }

    /// The different things that `event` does to the stage, each with the facts that it needs.
    pub fn cases(&self, event: Event) -> Vec<(Expression, Option<Definition>)> {
        let mut columns: Vec<Vec<Option<usize>>> = Vec::new();
        let mut column_of = Vec::new();
        for valuation in 0..1 << self.facts.len() {
            let own = Vec::from_iter(
                (0..self.stages()).map(|stage| self.next(stage, Some(event), valuation)),
            );
            // Where the event is not allowed, its effect does not matter.
            let agrees = |other: &Vec<Option<usize>>| {
                own.iter().zip(other).all(|(one, other)| one.or(*other) == other.or(*one))
            };
            let place = columns.iter().position(agrees);
            let place = place.unwrap_or_else(|| place_of(own.clone(), &mut columns));
            columns[place].iter_mut().zip(own).for_each(|(known, new)| *known = known.or(new));
            column_of.push(place);
        }
        let case = |(place, column): (usize, &Vec<Option<usize>>)| {
            let table = Vec::from_iter(column_of.iter().map(|&own| own == place));
            (decision(&self.facts, &table), self.assignment(|stage, _| column[stage]))
        };
        columns.iter().enumerate().map(case).collect()
    }

    /// Whether `late` may be recorded after `early`, where that is allowed, though it came first.
    pub fn commutes(&self, early: Event, late: Event) -> bool {
        self.situations().all(|(stage, valuation)| {
            let after = |events: [Event; 2]| {
                events.iter().try_fold(stage, |at, &event| self.next(at, Some(event), valuation))
            };
            self.next(stage, Some(early), valuation).is_none()
                || after([early, late]) == after([late, early])
        })
    }

    /// What leads to each stage but the first.
    pub fn legend(&self, layout: &Layout) -> String {
        let spelled = |&letter: &usize| {
            let event = (letter >> self.facts.len()).checked_sub(1).map(|at| self.events[at]);
            let event = event.map(|(word, class)| word.of(name(layout.classes[class].name)));
            let facts = self.facts.iter().enumerate().filter(|(fact, _)| letter >> fact & 1 == 1);
            match all(event.into_iter().chain(facts.map(|(_, fact)| fact.clone()))) {
                step if step == boolean(true) => "a step".to_string(),
                step => step.as_written(),
            }
        };
        let words = self.automaton.shortest_words().into_iter().enumerate().skip(1);
        let lines = words.map(|(stage, word)| {
            format!("\n  {stage}, as after {}", Vec::from_iter(word.iter().map(spelled)).join(", "))
        });
        format!("How far `{}` has come:{}", self.title, String::from_iter(lines))
    }

    fn situations(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.stages()).flat_map(|stage| (0..1 << self.facts.len()).map(move |it| (stage, it)))
    }

    fn assignment(&self, next: impl Fn(usize, usize) -> Option<usize>) -> Option<Definition> {
        let steps = self.situations().filter_map(|(stage, it)| Some((stage, next(stage, it)?)));
        let steps = Vec::from_iter(steps);
        let &(_, first) = steps.iter().find(|(source, target)| source != target)?;
        let arm = |target: usize| {
            let enters =
                self.wherever(|stage, it| stage != target && next(stage, it) == Some(target));
            (enters != boolean(false)).then(|| [enters, integer(target as i128)])
        };
        let value = match steps.iter().all(|&(_, target)| target == first) {
            true => integer(first as i128),
            false => case((0..self.stages()).filter_map(arm).collect(), name(&self.stage)),
        };
        Some(Definition::new(name(&self.stage), value))
    }

    /// The condition that holds in just those stages, under just those valuations.
    fn wherever(&self, holds: impl Fn(usize, usize) -> bool) -> Expression {
        let mut tables = Vec::new();
        let table_of = Vec::from_iter((0..self.stages()).map(|stage| {
            let table = Vec::from_iter((0..1 << self.facts.len()).map(|it| holds(stage, it)));
            place_of(table, &mut tables)
        }));
        any(tables.iter().map(|table| {
            let stages = Vec::from_iter(table_of.iter().map(|&own| implies(table, &tables[own])));
            all([self.stage_among(&stages), decision(&self.facts, table)])
        }))
    }

    fn stage_among(&self, is_chosen: &[bool]) -> Expression {
        let compared = |operator, wanted: bool| {
            let stages = (0..).zip(is_chosen).filter(move |(_, own)| **own == wanted);
            Vec::from_iter(stages.map(|(at, _)| binary(operator, name(&self.stage), integer(at))))
        };
        let (chosen, others) =
            (compared(Operator::Equal, true), compared(Operator::NotEqual, false));
        if others.len() < chosen.len() { all(others) } else { any(chosen) }
    }
}

/// An operation that starts has waited, and one that terminates has run.
fn is_implied(layout: &Layout, fact: &Expression, event: Option<Event>) -> bool {
    let before = event.map(|(word, class)| {
        (if word == Primitive::Start { Primitive::Req } else { Primitive::Exec }, class)
    });
    before.is_some() && applied_to_class(layout, fact) == before
}

/// `formula` with a name for each part that is no connective, and those parts in `atoms`.
fn with_atoms(formula: Expression, atoms: &mut Vec<Expression>) -> Expression {
    use Operator::{Iff, Implies, Xnor, Xor};
    formula.replaced(&mut |part| match &part.form {
        Form::Boolean(_) | Form::Not(_) | Form::Chain(..) | Form::Temporal(_) => None,
        Form::Binary(Implies | Iff | Xor | Xnor, _) => None,
        _ => Some(name(&atom_name(place_of(part.clone(), atoms)))),
    })
}

/// The condition with that truth table, in which the first fact is the lowest bit.
fn decision(facts: &[Expression], table: &[bool]) -> Expression {
    let Some((fact, rest)) = facts.split_last() else { return boolean(table[0]) };
    let (without, with) = table.split_at(table.len() / 2);
    let (otherwise, then) = (decision(rest, without), decision(rest, with));
    match (implies(without, with), implies(with, without)) {
        (true, true) => then,
        (true, false) if then == boolean(true) => any([otherwise, fact.clone()]),
        (false, true) if otherwise == boolean(true) => any([then, not(fact.clone())]),
        (true, false) => any([otherwise, all([then, fact.clone()])]),
        (false, true) => any([then, all([otherwise, not(fact.clone())])]),
        (false, false) => any([all([then, fact.clone()]), all([otherwise, not(fact.clone())])]),
    }
}

fn implies(one: &[bool], other: &[bool]) -> bool {
    one.iter().zip(other).all(|(one, other)| one <= other)
}
