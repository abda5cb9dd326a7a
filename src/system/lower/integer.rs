//! Integers of any size as an offset and unsigned bits, with the interval that they lie in.
//!
//! The interval gives each result just the bits it needs, so nothing ever wraps around.

use super::vector::{self, Vector};
use crate::diagnostic::ceilings;
use crate::system::{Circuit, Wire, bits_for};

/// No value may be larger than two to this power.
pub const MOST_BITS: u32 = ceilings::INTEGER_BITS.most as u32;

/// `low` plus the unsigned number in `bits`, which is at most `high`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Integer {
    pub low: i128,
    pub high: i128,
    pub bits: Vector,
}

fn width(low: i128, high: i128) -> usize {
    bits_for(high.abs_diff(low))
}

impl Integer {
    pub fn constant(value: i128) -> Integer {
        Integer { low: value, high: value, bits: Vec::new() }
    }

    /// The value of at most [`MOST_BITS`] unsigned bits.
    pub fn unsigned(bits: &[Wire]) -> Integer {
        let value = |counts: &dyn Fn(Wire) -> bool| {
            bits.iter().rev().fold(0, |value, &bit| 2 * value + i128::from(counts(bit)))
        };
        let (least, high) = (value(&|bit| bit == Wire::TRUE), value(&|bit| bit != Wire::FALSE));
        if least == high {
            Integer::constant(high)
        } else {
            Integer { low: 0, high, bits: bits[..width(0, high)].to_vec() }
        }
    }

    /// The value of at most [`MOST_BITS`] bits in two's complement.
    pub fn signed(bits: &[Wire]) -> Integer {
        let top = bits.len() - 1;
        let biased = Integer::unsigned(&[&bits[..top], &[!bits[top]]].concat());
        Integer { low: biased.low - (1 << top), high: biased.high - (1 << top), ..biased }
    }

    pub fn as_constant(&self) -> Option<i128> {
        Integer::unsigned(&self.bits)
            .bits
            .is_empty()
            .then(|| self.low + Integer::unsigned(&self.bits).low)
    }

    pub fn is_too_large(&self) -> bool {
        self.magnitude() > 1 << MOST_BITS
    }

    fn magnitude(&self) -> i128 {
        self.low.abs().max(self.high.abs())
    }

    /// The lowest `width` bits of this number less `base`.
    pub fn above(&self, circuit: &mut Circuit, base: i128, width: usize) -> Vector {
        let bits = vector::resized(&self.bits, width, Wire::FALSE);
        vector::add(circuit, &bits, &vector::constant(self.low - base, width))
    }

    /// The number in `low..=high` whose two's complement ends in `bits`.
    fn from_twos_complement(
        circuit: &mut Circuit,
        bits: &[Wire],
        low: i128,
        high: i128,
    ) -> Integer {
        let width = width(low, high);
        Integer {
            low,
            high,
            bits: vector::subtract(circuit, &bits[..width], &vector::constant(low, width)),
        }
    }

    /// Both numbers as unsigned vectors of one width, counted from one base.
    fn aligned(&self, circuit: &mut Circuit, other: &Integer) -> [Vector; 2] {
        let (low, high) = (self.low.min(other.low), self.high.max(other.high));
        [self, other].map(|number| number.above(circuit, low, width(low, high)))
    }

    pub fn equals(&self, circuit: &mut Circuit, other: &Integer) -> Wire {
        if self.high < other.low || other.high < self.low {
            return Wire::FALSE;
        }
        let [a, b] = self.aligned(circuit, other);
        vector::equal(circuit, &a, &b)
    }

    pub fn less(&self, circuit: &mut Circuit, other: &Integer) -> Wire {
        if self.high < other.low || self.low >= other.high {
            return Wire::constant(self.high < other.low);
        }
        let [a, b] = self.aligned(circuit, other);
        vector::less(circuit, &a, &b)
    }

    pub fn is_between(&self, circuit: &mut Circuit, low: i128, high: i128) -> Wire {
        let below = self.less(circuit, &Integer::constant(low));
        let above = Integer::constant(high).less(circuit, self);
        circuit.and(!below, !above)
    }

    pub fn add(&self, circuit: &mut Circuit, other: &Integer) -> Integer {
        let (low, high) = (self.low + other.low, self.high + other.high);
        let [a, b] = [self, other].map(|n| vector::resized(&n.bits, width(low, high), Wire::FALSE));
        Integer { low, high, bits: vector::add(circuit, &a, &b) }
    }

    pub fn negate(&self, circuit: &mut Circuit) -> Integer {
        let span = vector::constant(self.high - self.low, self.bits.len());
        Integer {
            low: -self.high,
            high: -self.low,
            bits: vector::subtract(circuit, &span, &self.bits),
        }
    }

    /// `None` if the product may be too large.
    pub fn multiply(&self, circuit: &mut Circuit, other: &Integer) -> Option<Integer> {
        self.magnitude().checked_mul(other.magnitude()).filter(|&most| most <= 1 << MOST_BITS)?;
        let corners = [self.low, self.high].map(|a| [a * other.low, a * other.high]).concat();
        let (low, high) = (*corners.iter().min()?, *corners.iter().max()?);
        let [a, b] = [self, other].map(|number| number.above(circuit, 0, width(low, high)));
        let product = vector::multiply(circuit, &a, &b);
        Some(Integer::from_twos_complement(circuit, &product, low, high))
    }

    /// Quotient and remainder, rounding toward zero. Both mean nothing where `divisor` is zero.
    pub fn divide(&self, circuit: &mut Circuit, divisor: &Integer) -> (Integer, Integer) {
        if let (Some(a), Some(b)) = (self.as_constant(), divisor.as_constant().filter(|&b| b != 0))
        {
            return (Integer::constant(a / b), Integer::constant(a % b));
        } else if self.low >= 0 && self.high < divisor.low {
            return (Integer::constant(0), self.clone());
        }
        let width = bits_for(self.magnitude().max(divisor.magnitude()) as u128) + 1;
        let [a, b] = [self, divisor].map(|number| {
            // Leaving out bits that must be zero keeps the long division short.
            let used = if number.low >= 0 { bits_for(number.high as u128) } else { width };
            vector::resized(&number.above(circuit, 0, used), width, Wire::FALSE)
        });
        let (quotient, remainder) = vector::divide_signed(circuit, &a, &b);
        let most = self.magnitude() / divisor.low.max(1);
        let least = if self.low >= 0 && divisor.low >= 0 { 0 } else { -most };
        let rest = (divisor.magnitude() - 1).max(0);
        (
            Integer::from_twos_complement(circuit, &quotient, least, most),
            Integer::from_twos_complement(
                circuit,
                &remainder,
                self.low.clamp(-rest, 0),
                self.high.clamp(0, rest),
            ),
        )
    }

    /// The number of the first arm whose condition holds, or else of the last.
    pub fn first_of(circuit: &mut Circuit, arms: &[(Wire, Integer)]) -> Integer {
        let low = arms.iter().map(|(_, number)| number.low).min().unwrap_or(0);
        let high = arms.iter().map(|(_, number)| number.high).max().unwrap_or(0);
        let vectors =
            arms.iter().map(|(test, number)| (*test, number.above(circuit, low, width(low, high))));
        let vectors = vectors.collect();
        Integer { low, high, bits: vector::first_of(circuit, vectors) }
    }

    /// The sum, added up as a balanced tree.
    pub fn sum(circuit: &mut Circuit, terms: &[Integer]) -> Integer {
        match terms {
            [] => Integer::constant(0),
            [only] => only.clone(),
            _ => {
                let (left, right) = terms.split_at(terms.len() / 2);
                let (left, right) = (Integer::sum(circuit, left), Integer::sum(circuit, right));
                left.add(circuit, &right)
            }
        }
    }
}
