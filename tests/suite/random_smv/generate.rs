//! Strategies for random designs and questions.

use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::strategy::Union;

use super::design::{Choice, Condition, Design, INPUT, PROCESSES, Process, Question, VARIABLES};
use crate::explicit::{Ctl, Ltl, Quantifier, Tense, Window};

const ALL: usize = VARIABLES.len();

/// Small values, evenly spread over types of two and of three.
const VALUES: std::ops::Range<usize> = 0..6;

/// It reads the first `now` variables, the next values of the first `next`, and perhaps the input.
fn condition(now: usize, next: usize, input: bool) -> BoxedStrategy<Condition> {
    let present = (0..now, VALUES).prop_map(|(variable, value)| Condition::Now(variable, value));
    let mut leaves = vec![(4, present.boxed())];
    if next > 0 {
        let leaf = (0..next, VALUES).prop_map(|(variable, value)| Condition::Next(variable, value));
        leaves.push((2, leaf.boxed()));
    }
    if input {
        leaves.push((1, (0..INPUT.2.len()).prop_map(Condition::Input).boxed()));
    }
    let leaf = Union::new_weighted(leaves).boxed();
    let operand = leaf.clone().prop_map(Box::new);
    let operand = prop_oneof![operand.clone(), operand.prop_map(Condition::Not).prop_map(Box::new)];
    let pair = (operand.clone(), operand);
    prop_oneof![
        2 => leaf.clone(),
        1 => leaf.prop_map(Box::new).prop_map(Condition::Not),
        1 => pair.clone().prop_map(|(left, right)| Condition::And(left, right)),
        1 => pair.prop_map(|(left, right)| Condition::Or(left, right)),
    ]
    .boxed()
}

fn state_condition() -> BoxedStrategy<Condition> {
    condition(ALL, 0, false)
}

fn step_condition() -> BoxedStrategy<Condition> {
    condition(ALL, ALL, true)
}

/// One that most states or steps meet.
fn mild(condition: BoxedStrategy<Condition>) -> impl Strategy<Value = Condition> + Clone {
    let operand = condition.prop_map(Box::new);
    (operand.clone(), operand).prop_map(|(left, right)| Condition::Or(left, right))
}

/// Most guards read only earlier variables, so that many cones are smaller than the model.
fn choice(variable: usize) -> impl Strategy<Value = Choice> {
    let guard = prop_oneof![3 => condition(variable + 1, variable, true), 1 => state_condition()];
    let leaf = prop_oneof![
        Just(Choice::Rotate),
        Just(Choice::Keep),
        vec(VALUES, 1..3).prop_map(Choice::Among)
    ];
    leaf.prop_recursive(2, 8, 1, move |inner| {
        let arm = inner.prop_map(Box::new);
        (guard.clone(), arm.clone(), arm)
            .prop_map(|(guard, then, otherwise)| Choice::Case(guard, then, otherwise))
    })
}

/// A `TRANS` that keeps some variables: on every step, or in each of two cases.
fn frame() -> impl Strategy<Value = Condition> {
    let kept = (0..ALL).prop_map(Condition::Kept);
    let both = |left, right| Condition::And(Box::new(left), Box::new(right));
    let some = vec(kept, 1..ALL).prop_map(move |kept| kept.into_iter().reduce(both).unwrap());
    let case = some.clone().prop_map(Box::new);
    prop_oneof![
        2 => some.clone(),
        1 => (some, mild(step_condition())).prop_map(move |(kept, other)| both(kept, other)),
        2 => (case.clone(), case).prop_map(|(one, other)| Condition::Or(one, other)),
    ]
}

fn process(assigning: f64, constrained: f64) -> impl Strategy<Value = Process> {
    let next = std::array::from_fn(|variable| weighted(assigning, choice(variable)));
    let transition = prop_oneof![3 => mild(step_condition()), 2 => frame()];
    (next, weighted(constrained, transition), any::<bool>())
        .prop_map(|(next, transition, is_fair)| Process { next, transition, is_fair })
}

pub fn design() -> impl Strategy<Value = Design> {
    let processes =
        prop_oneof![vec(process(0.9, 0.5), 1), vec(process(0.5, 0.18), 2..=PROCESSES.len())];
    let wish = condition(ALL, 0, true);
    let justice = prop_oneof![Just(Vec::new()), vec(wish.clone(), 1..3)];
    let compassion = prop_oneof![2 => Just(Vec::new()), 1 => vec([wish.clone(), wish], 1..3)];
    let start = std::array::from_fn(|_| weighted(0.8, VALUES));
    let derived = weighted(0.15, condition(ALL - 1, 0, false));
    let constraint = weighted(0.15, mild(state_condition()));
    (start, derived, [constraint.clone(), constraint], processes, justice, compassion).prop_map(
        |(start, derived, [initial, invariant], processes, justice, compassion)| Design {
            start,
            derived,
            initial,
            invariant,
            processes,
            justice,
            compassion,
        },
    )
}

fn window(most: u32) -> impl Strategy<Value = Option<Window>> + Clone {
    weighted(0.3, (0..=most, 0..=most).prop_map(|(one, other)| (one.min(other), one.max(other))))
}

fn ctl(depth: u32) -> BoxedStrategy<Ctl<Condition>> {
    let atom = state_condition().prop_map(Ctl::Atom);
    if depth == 0 {
        return atom.boxed();
    }
    let operand = prop_oneof![atom, ctl(depth - 1)].prop_map(Box::new);
    let quantifier = prop_oneof![Just(Quantifier::Exists), Just(Quantifier::All)];
    (0..10, quantifier, window(4), operand.clone(), operand)
        .prop_map(|(operator, quantifier, window, left, right)| match operator {
            0 => Ctl::Not(left),
            1 => Ctl::And(left, right),
            2 => Ctl::Or(left, right),
            3 => Ctl::Next(quantifier, left),
            4 | 5 => Ctl::Finally(quantifier, window, left),
            6 | 7 => Ctl::Globally(quantifier, window, left),
            _ => Ctl::Until(quantifier, window, left, right),
        })
        .boxed()
}

/// Only one operand is deep, since the explicit checker is exponential in the operators.
fn ltl(depth: u32) -> BoxedStrategy<Ltl<Condition>> {
    let atom = prop_oneof![3 => state_condition(), 1 => step_condition()].prop_map(Ltl::Atom);
    if depth == 0 {
        return atom.boxed();
    }
    let deep = prop_oneof![1 => atom.clone(), 3 => ltl(depth - 1)].prop_map(Box::new);
    let shallow = prop_oneof![2 => atom, 1 => ltl(u32::from(depth > 2))].prop_map(Box::new);
    let tense = prop_oneof![2 => Just(Tense::Future), 1 => Just(Tense::Past)];
    (0..13, tense, window(2), deep, shallow)
        .prop_map(|(operator, tense, window, deep, shallow)| match operator {
            0 => Ltl::Not(deep),
            1 => Ltl::And(deep, shallow),
            2 => Ltl::Or(shallow, deep),
            3 => Ltl::Next(tense, deep),
            4 => Ltl::WeakYesterday(deep),
            5 | 6 => Ltl::Finally(tense, window, deep),
            7 | 8 => Ltl::Globally(tense, window, deep),
            9 => Ltl::Until(tense, shallow, deep),
            10 => Ltl::Until(tense, deep, shallow),
            11 => Ltl::Releases(tense, shallow, deep),
            _ => Ltl::Releases(tense, deep, shallow),
        })
        .boxed()
}

pub fn ctl_question() -> impl Strategy<Value = Question> {
    ctl(3).prop_map(Question::Ctl)
}

pub fn ltl_question() -> impl Strategy<Value = Question> {
    ltl(3).prop_map(Question::Ltl)
}

pub fn invariant_question() -> impl Strategy<Value = Question> {
    prop_oneof![mild(state_condition()), mild(step_condition())].prop_map(Question::Invariant)
}

pub fn delay_question() -> impl Strategy<Value = Question> {
    let end = prop_oneof![3 => ctl(0), 1 => ctl(1)];
    (any::<bool>(), end.clone(), end).prop_map(|(is_least, start, goal)| {
        if is_least { Question::LeastDelay(start, goal) } else { Question::MostDelay(start, goal) }
    })
}

pub fn any_question() -> impl Strategy<Value = Question> {
    prop_oneof![ctl_question(), ltl_question(), invariant_question(), delay_question()]
}
