//! The turn: which member each of its values points at, and how it passes from one to the next.

use super::affine::Affine;
use super::declarations::{Declarations, Turn};
use super::population::{CUTOFF, Circuit, Member, POSITION, Population, Role, assignment};
use super::read::{Reader, Scope};
use super::value::conditional;
use crate::syntax::build::{all, as_boolean, binary, integer, name, node, not};
use crate::syntax::tree::{Definition, Expression, Form, Operator};

/// Every subset of the processes is tried as the circuit.
const MOST_PROCESSES: usize = 8;

/// An arc of the abstract program.
pub struct Command {
    pub guard: Expression,
    pub assignments: Vec<Definition>,
}

impl Declarations<'_> {
    /// The ways to give each value of the turn to one member, with the classes in their order.
    pub fn circuits(&self) -> Vec<Circuit> {
        let count = self.classes.len();
        let Some(turn) = &self.turn else { return vec![vec![None; count]] };
        let circuit = |subset: usize| {
            let (mut next, mut circuit) = (turn.range.low.clone(), vec![None; count]);
            for class in (0..count).filter(|class| subset >> class & 1 == 1) {
                let after = next.plus(&self.classes[class].member_count());
                circuit[class] = Some(std::mem::replace(&mut next, after));
            }
            (next == turn.range.high.plus(&1.into())).then_some(circuit)
        };
        let subsets = if count <= MOST_PROCESSES { 1 << count } else { 0 };
        (0..subsets).filter_map(circuit).collect()
    }

    /// Whether the turn only ever stays or advances by one, and so reaches every member if it never rests.
    pub fn turn_comes_round(&self) -> bool {
        let Some(turn) = &self.turn else { return false };
        let arcs = self.program.processes().flat_map(|process| &process.arcs);
        let is_turn = |expression: &Expression| expression.as_name() == Some(turn.name);
        arcs.flat_map(|arc| &arc.assignments)
            .filter(|one| is_turn(&one.name))
            .flat_map(|one| branches(&one.value))
            .all(|value| is_turn(self.predecessor(turn, value).unwrap_or(value)))
    }

    /// The `x` of `x mod length + 1` or `(x + 1) mod length`, where that is the value after `x`.
    fn predecessor<'e>(&self, turn: &Turn, value: &'e Expression) -> Option<&'e Expression> {
        let left_of = |wanted: Operator, right: Affine, whole: &'e Expression| match &whole.form {
            Form::Binary(operator, pair) if *operator == wanted => {
                (self.constants.affine(&pair[1])? == right).then_some(&pair[0])
            }
            _ => None,
        };
        let reduced = |whole| left_of(Operator::Remainder, turn.range.length(), whole);
        let incremented = |whole| left_of(Operator::Add, 1.into(), whole);
        match turn.range.low.as_number()? {
            0 => incremented(reduced(value)?),
            1 => reduced(incremented(value)?),
            _ => None,
        }
    }
}

/// The values among which conditionals choose.
fn branches(value: &Expression) -> Vec<&Expression> {
    match &value.form {
        Form::Conditional(triple) => triple[1..].iter().flat_map(branches).collect(),
        _ => vec![value],
    }
}

impl<'a> Reader<'a> {
    /// Whether assigning `value` sets the turn on its way, or leaves it where it is. `None` unless
    /// that is known here, and the value is one of the turn's.
    pub fn moves_turn(
        &self,
        turn: &Turn,
        value: &'a Expression,
        scope: &Scope<'a>,
    ) -> Option<bool> {
        if let Form::Conditional(triple) = &value.form {
            let [test, then, otherwise] = &**triple;
            let is_met = as_boolean(&self.truth(test, scope)?)?;
            return self.moves_turn(turn, if is_met { then } else { otherwise }, scope);
        }
        self.fits_turn(turn, value, scope).then(|| value.as_name() != Some(turn.name))
    }

    /// Whether `value` is one of the turn's, at every size.
    fn fits_turn(&self, turn: &Turn, value: &'a Expression, scope: &Scope<'a>) -> bool {
        let source = self.population.declarations.predecessor(turn, value).unwrap_or(value);
        let range = self.value(source, scope).and_then(|value| value.range());
        range.is_some_and(|range| turn.range.includes(&range))
    }
}

/// One member more in a counter.
pub fn increment(counted: Member) -> Definition {
    let more = binary(Operator::Add, name(&counted.variable()), integer(1));
    assignment(&counted.variable(), conditional(is_saturated(counted), name(CUTOFF), more))
}

/// One member less. Of "the cutoff or more", as many may be left.
pub fn decrement(counted: Member) -> Definition {
    let less = binary(Operator::Subtract, name(&counted.variable()), integer(1));
    let either = node(Form::Set(vec![less.clone(), name(CUTOFF)]));
    assignment(&counted.variable(), conditional(is_saturated(counted), either, less))
}

fn is_saturated(counted: Member) -> Expression {
    binary(Operator::Equal, name(&counted.variable()), name(CUTOFF))
}

impl Population<'_> {
    /// While the turn is in transit, its holder joins the counted, and then it goes to any member.
    pub fn handovers(&self) -> Vec<Command> {
        let holders = self.exact.iter().filter(|member| member.role == Role::Holder);
        let is_free = all(holders.map(|&holder| not(self.exists(holder))));
        let mut commands = Vec::new();
        let mut add = |guard, assignments| {
            commands.push(Command { guard: all([self.in_transit(), guard]), assignments })
        };
        for (member, code) in self.positions() {
            let arrival = assignment(POSITION, integer(code));
            if member.role != Role::Holder {
                add(is_free.clone(), vec![arrival]);
                continue;
            }
            for state in self.states(member) {
                let counted = Member::counted(member.class, state);
                add(
                    member.is_in(state),
                    vec![increment(counted), member.entering(self.vacant(member))],
                );
                let drawing = vec![decrement(counted), member.entering(state), arrival.clone()];
                add(all([is_free.clone(), self.exists(counted)]), drawing);
            }
        }
        commands
    }
}
