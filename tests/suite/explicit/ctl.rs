//! CTL over fair paths, by labelling states.

use super::{Kripke, States, Window};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    Exists,
    All,
}

#[derive(Clone, Debug)]
pub enum Ctl<Atom> {
    Atom(Atom),
    Not(Box<Self>),
    And(Box<Self>, Box<Self>),
    Or(Box<Self>, Box<Self>),
    Next(Quantifier, Box<Self>),
    Finally(Quantifier, Option<Window>, Box<Self>),
    Globally(Quantifier, Option<Window>, Box<Self>),
    Until(Quantifier, Option<Window>, Box<Self>, Box<Self>),
}

impl Kripke {
    /// The reachable fair states that satisfy `formula`. `holds` evaluates an atom in a state.
    pub fn satisfying<Atom>(
        &self,
        formula: &Ctl<Atom>,
        holds: impl Fn(&Atom, usize) -> bool,
    ) -> States {
        Labelling { kripke: self, fair: self.fair_states() }.states(formula, &holds)
    }

    /// The fair initial states that do not satisfy `formula`.
    pub fn refuting<Atom>(
        &self,
        formula: &Ctl<Atom>,
        holds: impl Fn(&Atom, usize) -> bool,
    ) -> States {
        &(&self.initial & &self.fair_states()) - &self.satisfying(formula, holds)
    }
}

/// Every set here lies within `fair`.
struct Labelling<'a> {
    kripke: &'a Kripke,
    fair: States,
}

impl Labelling<'_> {
    fn states<Atom>(&self, formula: &Ctl<Atom>, holds: &impl Fn(&Atom, usize) -> bool) -> States {
        let states = |formula| self.states(formula, holds);
        match formula {
            Ctl::Atom(atom) => {
                self.fair.iter().copied().filter(|&state| holds(atom, state)).collect()
            }
            Ctl::Not(inner) => self.not(&states(inner)),
            Ctl::And(left, right) => &states(left) & &states(right),
            Ctl::Or(left, right) => &states(left) | &states(right),
            Ctl::Next(quantifier, inner) => self.next(*quantifier, &states(inner)),
            Ctl::Finally(quantifier, window, goal) => {
                self.until(*quantifier, *window, &self.fair, &states(goal))
            }
            Ctl::Globally(quantifier, window, hold) => {
                let is_all = *quantifier == Quantifier::All;
                let dual = if is_all { Quantifier::Exists } else { Quantifier::All };
                self.not(&self.until(dual, *window, &self.fair, &self.not(&states(hold))))
            }
            Ctl::Until(quantifier, window, hold, goal) => {
                self.until(*quantifier, *window, &states(hold), &states(goal))
            }
        }
    }

    fn not(&self, states: &States) -> States {
        &self.fair - states
    }

    fn next(&self, quantifier: Quantifier, target: &States) -> States {
        if quantifier == Quantifier::All {
            return self.not(&self.next(Quantifier::Exists, &self.not(target)));
        }
        let edges = self.kripke.edges_within(&self.fair);
        edges.filter(|edge| target.contains(&edge.to)).map(|edge| edge.from).collect()
    }

    fn until(
        &self,
        quantifier: Quantifier,
        window: Option<Window>,
        hold: &States,
        goal: &States,
    ) -> States {
        match (window, quantifier) {
            (None, Quantifier::Exists) => self.kripke.leading_to(hold, goal),
            (None, Quantifier::All) => {
                let waiting = self.not(goal);
                let broken = self.kripke.leading_to(&waiting, &(&waiting - hold));
                self.not(&(&broken | &self.kripke.staying_in(&waiting)))
            }
            (Some((_, 0)), _) => goal.clone(),
            (Some((low, high)), _) => {
                let rest = Some((low.saturating_sub(1), high - 1));
                let later =
                    hold & &self.next(quantifier, &self.until(quantifier, rest, hold, goal));
                if low == 0 { goal | &later } else { later }
            }
        }
    }
}
