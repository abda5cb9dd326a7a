//! Numbers such as `2 * N - 1`, and what is true of them whenever every size is at least 1.

use std::collections::BTreeMap;

/// Sums and products of numbers up to this cannot overflow.
pub const LARGEST: i128 = 1 << 40;

#[derive(Clone, Default, PartialEq)]
pub struct Affine {
    constant: i128,
    /// The factor of each size constant. None of them is 0.
    factors: BTreeMap<String, i128>,
}

impl From<i128> for Affine {
    fn from(constant: i128) -> Affine {
        Affine { constant, factors: BTreeMap::new() }
    }
}

impl Affine {
    pub fn size(name: &str) -> Affine {
        Affine { constant: 0, factors: BTreeMap::from([(name.to_string(), 1)]) }
    }

    pub fn as_number(&self) -> Option<i128> {
        self.factors.is_empty().then_some(self.constant)
    }

    pub fn depends_on(&self, size: &str) -> bool {
        self.factors.contains_key(size)
    }

    pub fn is_small(&self) -> bool {
        self.factors.values().chain([&self.constant]).all(|number| number.abs() <= LARGEST)
    }

    pub fn plus(&self, other: &Affine) -> Affine {
        self.plus_multiple(1, other)
    }

    pub fn minus(&self, other: &Affine) -> Affine {
        self.plus_multiple(-1, other)
    }

    pub fn times(&self, other: &Affine) -> Option<Affine> {
        let scaled =
            |factor: &Affine, of| Some(Affine::from(0).plus_multiple(factor.as_number()?, of));
        scaled(self, other).or_else(|| scaled(other, self))
    }

    fn plus_multiple(&self, multiple: i128, other: &Affine) -> Affine {
        let mut factors = self.factors.clone();
        for (name, factor) in &other.factors {
            *factors.entry(name.clone()).or_default() += multiple * factor;
        }
        factors.retain(|_, factor| *factor != 0);
        Affine { constant: self.constant + multiple * other.constant, factors }
    }

    /// Whether it is at least `bound` at every size.
    pub fn is_at_least(&self, bound: i128) -> bool {
        self.factors.values().all(|&factor| factor > 0)
            && self.constant + self.factors.values().sum::<i128>() >= bound
    }
}

/// The numbers from `low` to `high`, both included.
#[derive(Clone, PartialEq)]
pub struct Range {
    pub low: Affine,
    pub high: Affine,
}

impl Range {
    pub fn length(&self) -> Affine {
        self.high.minus(&self.low).plus(&1.into())
    }

    pub fn shifted(&self, offset: &Affine) -> Range {
        Range { low: self.low.plus(offset), high: self.high.plus(offset) }
    }

    /// Whether it does so at every size.
    pub fn includes(&self, inner: &Range) -> bool {
        inner.low.minus(&self.low).is_at_least(0) && self.high.minus(&inner.high).is_at_least(0)
    }
}
