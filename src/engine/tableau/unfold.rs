//! The expansion law of the binary temporal operators, which tableaux and monitors rest on.

use crate::system::{Circuit, Wire};

/// `f U g` from its operands now and itself one step `beyond`: `g | f & beyond`. If it is `weak`,
/// its dual `f R g` instead: `g & (f | beyond)`. The past operators unfold in the same way.
pub fn unfold(circuit: &mut Circuit, [f, g]: [Wire; 2], beyond: Wire, weak: bool) -> Wire {
    let goes_on = circuit.and(f.negate_if(weak), beyond.negate_if(weak));
    circuit.or(g.negate_if(weak), goes_on).negate_if(weak)
}
