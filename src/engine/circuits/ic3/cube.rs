//! Sets of states that fix some latches and leave the others free.

use crate::engine::Clause;
use crate::engine::netlist::Netlist;
use crate::system::Wire;

/// A conjunction of latches and negated latches.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Cube {
    /// One bit for each literal, by which most comparisons fail at once.
    signature: u64,
    /// In ascending order.
    literals: Vec<Wire>,
}

impl Cube {
    pub fn literals(&self) -> &[Wire] {
        &self.literals
    }

    pub fn contains(&self, literal: Wire) -> bool {
        self.literals.binary_search(&literal).is_ok()
    }

    /// Whether it holds every state of `other`.
    pub fn subsumes(&self, other: &Cube) -> bool {
        self.signature & !other.signature == 0
            && self.literals.iter().all(|&literal| other.contains(literal))
    }

    pub fn filtered(&self, keeps: impl Fn(Wire) -> bool) -> Cube {
        self.literals.iter().copied().filter(|&literal| keeps(literal)).collect()
    }

    /// Its negation.
    pub fn clause(&self, netlist: &Netlist) -> Clause {
        self.literals.iter().map(|&one| (netlist.latch(one).bit, one.is_negated())).collect()
    }
}

impl FromIterator<Wire> for Cube {
    fn from_iter<I: IntoIterator<Item = Wire>>(literals: I) -> Cube {
        let mut literals = Vec::from_iter(literals);
        literals.sort_unstable();
        let code = |literal: &Wire| (2 * literal.gate() + usize::from(literal.is_negated())) as u64;
        let mark = |literal| 1 << (code(literal).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 58);
        Cube { signature: literals.iter().map(mark).fold(0, |all, one| all | one), literals }
    }
}
