//! Variables, and the order that gives each its level.

use super::store::Level;

/// The present or the next value of a bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(u32);

impl Variable {
    pub fn present(bit: u32) -> Self {
        Variable(2 * bit)
    }

    pub fn next(bit: u32) -> Self {
        Variable(2 * bit + 1)
    }

    pub fn bit(self) -> u32 {
        self.0 / 2
    }

    pub fn is_next(self) -> bool {
        self.0 % 2 == 1
    }
}

/// The bits of a manager from the top. Sifting first moves the bits of a group together.
#[derive(Clone, Debug, Default)]
pub struct Order {
    pub bits: Vec<u32>,
    /// The group of each bit, by the bit's number.
    pub groups: Vec<u32>,
}

/// An order with its inverse.
pub struct Levels {
    order: Order,
    /// The place of each bit in `order`.
    places: Vec<u32>,
}

impl Levels {
    pub fn new(order: Order) -> Self {
        let mut places = vec![0; order.bits.len()];
        (0..).zip(&order.bits).for_each(|(place, &bit)| places[bit as usize] = place);
        Levels { order, places }
    }

    pub fn order(&self) -> &Order {
        &self.order
    }

    pub fn level(&self, variable: Variable) -> Level {
        2 * self.places[variable.bit() as usize] + Level::from(variable.is_next())
    }

    pub fn variable(&self, level: Level) -> Variable {
        let bit = self.order.bits[level as usize / 2];
        if level % 2 == 1 { Variable::next(bit) } else { Variable::present(bit) }
    }

    pub fn group(&self, level: Level) -> u32 {
        self.order.groups[self.variable(level).bit() as usize]
    }

    /// The order that has the variables of these levels, from the top.
    pub fn permuted(&self, levels: &[Level]) -> Levels {
        let bits = levels.iter().step_by(2).map(|&level| self.variable(level).bit()).collect();
        Levels::new(Order { bits, groups: self.order.groups.clone() })
    }
}
