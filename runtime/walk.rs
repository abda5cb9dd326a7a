//! Arcs, and a member's way along some of them.

/// The indices of a member in its family, and then zeros.
pub type Indices = [i64; INDICES];

/// The caller's values for parameters and sets. Without one, an arc takes the first that will do.
pub type Arguments = [Option<i64>; ARGUMENTS];

/// What an attempt at an arc comes to. Of several attempts, the greatest counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    /// An argument is not among the values that the arc offers.
    Refused,
    Blocked,
    Taken,
}

/// An arc between two states, which are numbered in the order of their list.
pub struct Arrow {
    pub source: usize,
    pub target: usize,
    pub take: fn(&mut Step, Indices, &Arguments) -> Outcome,
}

/// Tries an arc for the value of its parameter that is wanted, or else for each.
pub fn for_some(
    values: impl IntoIterator<Item = i64>,
    wanted: Option<i64>,
    mut take: impl FnMut(i64) -> Outcome,
) -> Outcome {
    let mut outcome = if wanted.is_some() { Outcome::Refused } else { Outcome::Blocked };
    for value in values {
        if outcome != Outcome::Taken && wanted.unwrap_or(value) == value {
            outcome = outcome.max(take(value));
        }
    }
    outcome
}

/// Arcs to take, each time the first that is enabled. A leg ends after one of `last`, or in a state
/// that none of its arcs leaves.
pub struct Leg {
    pub onward: &'static [Arrow],
    pub last: &'static [Arrow],
}

impl Leg {
    #[inline(always)]
    fn leaves(&self, state: usize) -> bool {
        let starts_there = |arrow: &Arrow| arrow.source == state;
        self.onward.iter().any(starts_there) || self.last.iter().any(starts_there)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Over,
    Blocked,
    Refused,
    /// It has gone in a circle, which may be a way of waiting.
    Circling,
}

/// A member on its way, with the legs that are still ahead.
#[derive(Clone, Copy)]
struct Walk {
    legs: &'static [Leg],
    at: usize,
    indices: Indices,
    arguments: Arguments,
}

impl Walk {
    /// Takes arcs while they are enabled.
    #[inline(always)]
    fn run(&mut self, step: &mut Step) -> Progress {
        while let [leg, later @ ..] = self.legs {
            let mut arcs_left = leg.onward.len() + leg.last.len();
            while self.legs.len() > later.len() && leg.leaves(self.at) {
                if arcs_left == 0 {
                    return Progress::Circling;
                }
                match self.take_one(step) {
                    Outcome::Refused => return Progress::Refused,
                    Outcome::Blocked => return Progress::Blocked,
                    Outcome::Taken => arcs_left -= 1,
                }
            }
            self.legs = later;
        }
        Progress::Over
    }

    /// Takes the first arc of the present leg that is enabled.
    #[inline(always)]
    fn take_one(&mut self, step: &mut Step) -> Outcome {
        let [leg, later @ ..] = self.legs else { return Outcome::Blocked };
        let mut outcome = Outcome::Refused;
        for (arrows, ahead) in [(leg.onward, self.legs), (leg.last, later)] {
            for arrow in arrows {
                if arrow.source == self.at {
                    outcome = outcome.max((arrow.take)(step, self.indices, &self.arguments));
                }
                if outcome == Outcome::Taken {
                    step.commit();
                    (self.at, self.legs) = (arrow.target, ahead);
                    return outcome;
                }
            }
        }
        outcome
    }
}
