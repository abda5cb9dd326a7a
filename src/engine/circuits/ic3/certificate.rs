//! The second check of a proof, by solvers that have learnt nothing and know no frame.

use rustc_hash::FxHashMap;

use crate::engine::Clause;
use crate::engine::circuits::unrolling::{Origin, Unrolling};
use crate::engine::netlist::Netlist;
use crate::engine::sat::{Literal, Meter, Result};
use crate::system::{Bit, Wire};

/// Whether `lemmas` hold in the initial states, are kept by every step, and rule out `bad`. The
/// netlist's own invariants are taken for granted.
pub fn is_certificate(lemmas: &[Clause], netlist: &Netlist, bad: Wire, meter: &Meter) -> Result<bool> {
    let latches: FxHashMap<Bit, _> = netlist.latches.iter().map(|one| (one.bit, one)).collect();
    let broken = |state: &mut Unrolling, lemma: &Clause, is_next: bool| -> Vec<Literal> {
        let wire = |bit| if is_next { latches[&bit].next } else { latches[&bit].now };
        lemma.iter().map(|&(bit, value)| state.at(netlist, 0, wire(bit).negate_if(value))).collect()
    };
    let mut initial = Unrolling::new(netlist, Origin::InitialState, meter);
    let mut within = Unrolling::new(netlist, Origin::AnyState, meter);
    for lemma in lemmas {
        let clause = broken(&mut within, lemma, false);
        within.sat.add(clause.into_iter().map(|literal| !literal));
    }
    for lemma in lemmas {
        let (at_first, next) = (broken(&mut initial, lemma, false), broken(&mut within, lemma, true));
        if initial.sat.solve(&at_first)? || within.sat.solve(&next)? {
            return Ok(false);
        }
    }
    let is_bad = within.at(netlist, 0, bad);
    Ok(!within.sat.solve(&[is_bad])?)
}
