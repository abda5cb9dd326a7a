//! The first states of a model and the successors of one state, as solutions of its constraints.

use fastrand::Rng;

use crate::budget::Budget;
use crate::engine::bdd::{Bdd, Manager, Order, Reordering, Result, Variable};
use crate::engine::symbolic::{Binding, Layout, Space, static_order};
use crate::system::{Bit, Machine, Move, Role, Run, Time, Valuation, Vocabulary, Wire};

/// Inputs are guessed so often before they are solved for, which may take a large diagram.
const GUESSES: usize = 3;

/// A way to go on: a first state, or a step from the last one.
#[derive(Clone)]
pub struct Offer {
    /// The model's step, and the state that it leaves with the inputs filled in.
    pub leaving: Option<(usize, Valuation)>,
    pub state: Valuation,
}

impl Offer {
    pub fn extend(self, run: &mut Run) {
        if let (Some((step, with_inputs)), Some(last)) = (self.leaving, run.states.last_mut()) {
            *last = with_inputs;
            run.steps.push(step);
        }
        run.states.push(self.state);
    }
}

/// Finds the successors of single states of a machine, without a transition relation.
pub struct Stepper {
    pub vocabulary: Vocabulary,
    machine: Machine,
    order: Order,
    pub random: Rng,
}

impl Stepper {
    pub fn new(vocabulary: Vocabulary, machine: Machine, seed: u64) -> Stepper {
        let order = static_order(&vocabulary, &machine, Layout::USUAL);
        Stepper { vocabulary, machine, order, random: Rng::with_seed(seed) }
    }

    /// Runs `work`, which may ask for any number of successors.
    pub fn with<T: Send>(
        &mut self,
        budget: &Budget,
        work: impl FnOnce(&mut Successors) -> T + Send,
    ) -> T {
        let Stepper { vocabulary, machine, order, random } = self;
        Manager::with(order.clone(), Reordering::Eager, budget, |manager| {
            work(&mut Successors { space: Space { manager, vocabulary }, machine, random })
        })
    }
}

pub struct Successors<'a> {
    space: Space<'a>,
    machine: &'a Machine,
    random: &'a mut Rng,
}

impl<'a> Successors<'a> {
    pub fn vocabulary(&self) -> &'a Vocabulary {
        self.space.vocabulary
    }

    /// Up to `most` offers that meet `demand`, by the steps that are `allowed`. Moves take turns.
    pub fn offers(
        &mut self,
        last: Option<&Valuation>,
        demand: Wire,
        allowed: impl Fn(usize) -> bool,
        most: usize,
    ) -> Result<Vec<Offer>> {
        let mut sources = Vec::new();
        match last {
            None => sources.push((None, self.first_states(demand)?)),
            Some(state) => {
                for a_move in self.machine.moves.iter().filter(|a_move| allowed(a_move.step)) {
                    sources.push((Some((a_move, state)), self.steps(a_move, state, None, demand)?));
                }
            }
        }
        let mut offers = Vec::new();
        let plain = Valuation::with_capacity(self.space.vocabulary.bit_count());
        while offers.len() < most && !sources.is_empty() {
            sources.retain(|(_, solutions)| !solutions.is_false());
            for (from, solutions) in sources.iter_mut().take(most - offers.len()) {
                let offer = offer(solutions, *from, &plain, &plain, self.space);
                let a_move = from.map(|(a_move, _)| a_move);
                *solutions = solutions.without(&self.arriving_in(&offer.state, a_move)?)?;
                offers.push(offer);
            }
        }
        Ok(offers)
    }

    /// Each move that can be taken is as likely as any other.
    pub fn random_offer(&mut self, last: Option<&Valuation>) -> Result<Option<Offer>> {
        let wished = self.random_values();
        let Some(state) = last else {
            let solutions = self.first_states(Wire::TRUE)?;
            return Ok((!solutions.is_false())
                .then(|| offer(&solutions, None, &wished, &wished, self.space)));
        };
        let mut moves: Vec<&Move> = self.machine.moves.iter().collect();
        self.random.shuffle(&mut moves);
        for attempt in 0..=GUESSES {
            let inputs = self.random_values();
            for &a_move in &moves {
                let solutions =
                    self.steps(a_move, state, (attempt < GUESSES).then_some(&inputs), Wire::TRUE)?;
                if !solutions.is_false() {
                    let from = Some((a_move, state));
                    return Ok(Some(offer(&solutions, from, &inputs, &wished, self.space)));
                }
            }
        }
        Ok(None)
    }

    /// A value of its type for each variable.
    fn random_values(&mut self) -> Valuation {
        let mut values = Valuation::with_capacity(self.space.vocabulary.bit_count());
        let variables = self.space.vocabulary.variables.iter();
        for variable in variables.filter(|variable| variable.role != Role::Derived) {
            let code = variable.domain.last_code().map(|last| self.random.u128(..=last));
            for (place, bit) in variable.bits.clone().enumerate() {
                let value = code.map_or_else(|| self.random.bool(), |code| code >> place & 1 == 1);
                values.set(bit as usize, value);
            }
        }
        values
    }

    fn first_states(&self, demand: Wire) -> Result<Bdd> {
        self.space.encoder().all(self.machine.initial.iter().copied().chain([demand]))
    }

    /// The next values, and the inputs unless they are given, with which `a_move` leaves `state`.
    fn steps(
        &self,
        a_move: &Move,
        state: &Valuation,
        inputs: Option<&Valuation>,
        demand: Wire,
    ) -> Result<Bdd> {
        let given = |values: &Valuation, bit: Bit| Binding::Constant(values.contains(bit as usize));
        let mut encoder = self.space.encoder_with(|bit, time| match a_move.fixes(bit) {
            Some(value) => Binding::Constant(value),
            None if self.space.vocabulary.role(bit) == Role::Input => inputs
                .map_or(Binding::Variable(Variable::present(bit)), |inputs| given(inputs, bit)),
            None if time == Time::Next && a_move.writes(bit) => {
                Binding::Variable(Variable::next(bit))
            }
            None => given(state, bit),
        });
        encoder.all(a_move.wires().chain([demand]))
    }

    /// The solutions, for a move or for the start, that lead to `state`.
    fn arriving_in(&self, state: &Valuation, a_move: Option<&Move>) -> Result<Bdd> {
        let Some(a_move) = a_move else {
            return self.space.singleton(&self.machine.state_bits(self.space.vocabulary), state);
        };
        let literal = |&bit: &Bit| (Variable::next(bit), state.contains(bit as usize));
        self.space.manager.cube(a_move.writes.iter().map(literal))
    }
}

/// One of `solutions`, as near to these `inputs` and this `wished` state as comes easily.
fn offer(
    solutions: &Bdd,
    from: Option<(&Move, &Valuation)>,
    inputs: &Valuation,
    wished: &Valuation,
    space: Space,
) -> Offer {
    let mut values = [inputs.clone(), wished.clone()];
    let picked = solutions
        .pick(|variable| values[usize::from(variable.is_next())].contains(variable.bit() as usize));
    for (variable, value) in picked.into_iter().flatten() {
        values[usize::from(variable.is_next())].set(variable.bit() as usize, value);
    }
    let [present, next] = values;
    let Some((a_move, state)) = from else { return Offer { leaving: None, state: present } };
    let (mut leaving, mut arrival) = (state.clone(), state.clone());
    for bit in (0..leaving.len()).filter(|&bit| space.vocabulary.role(bit as Bit) == Role::Input) {
        leaving.set(bit, present[bit]);
        arrival.set(bit, present[bit]);
    }
    a_move.fixed.iter().for_each(|&(bit, value)| leaving.set(bit as usize, value));
    a_move.writes.iter().for_each(|&bit| arrival.set(bit as usize, next[bit as usize]));
    Offer { leaving: Some((a_move.step, leaving)), state: arrival }
}
