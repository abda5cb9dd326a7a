//! Adds to a counted program a variable for each difference of counters that is compared.
//!
//! Such a balance follows the moves exactly up to a limit on either side, which stands for that
//! much or more. The comparisons read it in place of the counters.

use super::abstraction::Weights;
use super::differences::for_each_comparison;
use super::moves::Move;
use super::names::distinct;
use super::places::{Place, Protocol};
use super::programs::{arc, defined, named, one_state_process};
use crate::syntax::build::{all, binary, case, implies, integer, name, node, not};
use crate::syntax::skel::{Declaration, Part, Program};
use crate::syntax::tree::{
    Claim, Definition, Expression, Form, Function, Name, Operator, Specification, Type,
};

struct Balance {
    weights: Weights,
    variable: Name,
    /// The definition of what the variable has more than the counters show. Written in place, a
    /// parameter or an index might capture the name of a counter.
    correction: Name,
}

struct Balances<'a> {
    protocol: &'a Protocol<'a>,
    cutoff: &'a dyn Fn(&Place) -> i128,
    limit: i128,
    all: Vec<Balance>,
}

impl Protocol<'_> {
    /// `program` counts each place up to its `cutoff`, and balances go at least up to `least`.
    pub fn with_balances(
        &self,
        mut program: Program,
        cutoff: &dyn Fn(&Place) -> i128,
        least: i128,
    ) -> Program {
        let differences = &self.abstraction.differences;
        if differences.is_empty() {
            return program;
        }
        let balance = |(number, weights)| Balance {
            weights,
            variable: named(&self.unused(&format!("balance_{number}"))),
            correction: named(&self.unused(&format!("correction_{number}"))),
        };
        let all = distinct(differences.iter().map(|one| oriented(&one.weights).1));
        let limit = differences.iter().map(|one| one.limit).fold(least, i128::max);
        let balances = Balances {
            protocol: self,
            cutoff,
            limit,
            all: all.into_iter().enumerate().map(balance).collect(),
        };
        balances.correct_comparisons(&mut program);
        let moves = self.moves();
        for (of_type, process) in program.processes_mut().enumerate() {
            let own = moves.iter().filter(|one| one.from.of_type == of_type);
            for (arc, one) in process.arcs.iter_mut().zip(own) {
                arc.assignments
                    .extend(balances.all.iter().filter_map(|it| balances.update(it, one)));
            }
        }
        program.parts.push(Part::Variables(
            balances.all.iter().map(|it| balances.declaration(it)).collect(),
        ));
        balances.assume_consistency(&mut program);
        program
    }
}

impl Balances<'_> {
    /// Adds the balance to the left side, and takes away what the counters make of it.
    fn correct_comparisons(&self, program: &mut Program) {
        let differences = &self.protocol.abstraction.differences;
        for_each_comparison(program, &mut |_, [left, right]| {
            let Some(difference) = differences.iter().find(|one| one.right == right.span) else {
                return;
            };
            let (sign, weights) = oriented(&difference.weights);
            let own = self.all.iter().find(|one| one.weights == weights).expect("it has a balance");
            *left = binary(
                if sign > 0 { Operator::Add } else { Operator::Subtract },
                left.clone(),
                own.correction.clone().into(),
            );
        });
        let correction = |Balance { weights, variable, correction }: &Balance| {
            let value = binary(Operator::Subtract, variable.clone().into(), weighted_sum(weights));
            defined(correction, value)
        };
        program.parts.push(Part::Definitions(self.all.iter().map(correction).collect()));
    }

    fn declaration(&self, balance: &Balance) -> Declaration {
        let of = Type::Range(integer(-self.limit), integer(self.limit));
        Declaration { name: balance.variable.clone(), of, initial: Some(integer(0)) }
    }

    /// A state in which balances and counters contradict each other stands for no real one. So
    /// nothing is claimed of it, and its only step is an idle one, which keeps it from a deadlock.
    fn assume_consistency(&self, program: &mut Program) {
        let [is_real, process, state] =
            ["is_consistent", "Idler", "idling"].map(|it| named(&self.protocol.unused(it)));
        let assumed = || Expression::from(is_real.clone());
        for part in &mut program.parts {
            match part {
                Part::Process(process) => process.arcs.iter_mut().for_each(|arc| {
                    arc.guard = Some(all([assumed()].into_iter().chain(arc.guard.take())));
                }),
                Part::Specification(Specification { claim: Claim::Invariant(holds), .. }) => {
                    *holds = implies(assumed(), holds.clone());
                }
                _ => {}
            }
        }
        let idle = arc([state.clone(), state.clone()], not(assumed()), Vec::new());
        program.parts.push(one_state_process(process, state, vec![idle]));
        let consistency = all(self.all.iter().map(|balance| self.is_consistent(balance)));
        program.parts.push(Part::Definitions(vec![defined(&is_real, consistency)]));
    }

    /// It is within the bounds that the counters give, by themselves and with each other balance.
    fn is_consistent(&self, balance: &Balance) -> Expression {
        let others = self.all.iter().filter(|other| other.weights != balance.weights);
        let bases = others.map(|other| (&other.weights[..], other.variable.clone().into()));
        all(bases.chain([(&[][..], integer(0))]).flat_map(|(weights, base)| {
            let excess = less(&balance.weights, weights);
            [(1, Operator::AtLeast), (-1, Operator::AtMost)].map(|(side, within)| {
                binary(
                    within,
                    balance.variable.clone().into(),
                    self.saturated(self.bound(&base, &excess, side)),
                )
            })
        }))
    }

    /// A lower bound (`side` 1) or an upper one (-1) on what is `base` plus `excess`. There is none
    /// where a part of that sum may be further out than it says.
    fn bound(&self, base: &Expression, excess: &Weights, side: i128) -> Expression {
        let opposes = |place: &&Place| {
            excess
                .iter()
                .any(|(counter, weight)| *counter == place.counter.text && weight * side < 0)
        };
        let is_exact =
            |place: &Place| binary(Operator::Less, place.number(), integer((self.cutoff)(place)));
        let none = integer(-side * self.limit);
        let is_inside = binary(Operator::NotEqual, base.clone(), none.clone());
        let is_known =
            all(self.protocol.places.iter().filter(opposes).map(is_exact).chain([is_inside]));
        case(vec![[is_known, binary(Operator::Add, base.clone(), weighted_sum(excess))]], none)
    }

    fn saturated(&self, value: Expression) -> Expression {
        call(Function::Max, call(Function::Min, value, integer(self.limit)), integer(-self.limit))
    }

    /// A step back from the limit may leave it there, or anywhere up to that far from it.
    fn update(&self, balance: &Balance, Move { from, to, .. }: &Move) -> Option<Definition> {
        let step = weight_of(&balance.weights, &to.counter.text)
            - weight_of(&balance.weights, &from.counter.text);
        let (value, end) =
            (Expression::from(balance.variable.clone()), -step.signum() * self.limit);
        let exact = self.saturated(binary(Operator::Add, value.clone(), integer(step)));
        let near_end =
            binary(Operator::Range, integer(end.min(end + step)), integer(end.max(end + step)));
        let next = case(vec![[binary(Operator::Equal, value, integer(end)), near_end]], exact);
        (step != 0).then(|| defined(&balance.variable, next))
    }
}

fn call(function: Function, one: Expression, other: Expression) -> Expression {
    node(Form::Call(function, vec![one, other]))
}

/// The sign of the first weight, and the weights times that.
fn oriented(weights: &Weights) -> (i128, Weights) {
    let sign = weights[0].1.signum();
    (sign, weights.iter().map(|(counter, weight)| (counter.clone(), weight * sign)).collect())
}

fn weight_of(weights: &[(String, i128)], counter: &str) -> i128 {
    weights.iter().find(|(own, _)| own == counter).map_or(0, |&(_, weight)| weight)
}

fn less(weights: &Weights, others: &[(String, i128)]) -> Weights {
    let counters = distinct(weights.iter().chain(others).map(|(counter, _)| counter));
    counters
        .into_iter()
        .map(|it| (it.clone(), weight_of(weights, it) - weight_of(others, it)))
        .collect()
}

fn weighted_sum(weights: &Weights) -> Expression {
    let terms = weights
        .iter()
        .map(|(counter, weight)| binary(Operator::Multiply, integer(*weight), name(counter)));
    terms.fold(integer(0), |sum, term| binary(Operator::Add, sum, term))
}
