//! The second check of a proof, by solvers that have learnt nothing and know no frame.

use rustc_hash::FxHashMap;

use crate::engine::Clause;
use crate::engine::circuits::unrolling::{Origin, Unrolling};
use crate::engine::netlist::Netlist;
use crate::engine::sat::{Literal, Meter, Result};
use crate::system::{Bit, Wire};

/// Whether `lemmas` hold in the initial states, are kept by every step, and rule out `bad`. The
/// netlist's own invariants are taken for granted.
pub fn is_certificate(
    lemmas: &[Clause],
    netlist: &Netlist,
    bad: Wire,
    meter: &Meter,
) -> Result<bool> {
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
        let (at_first, next) =
            (broken(&mut initial, lemma, false), broken(&mut within, lemma, true));
        if initial.sat.solve(&at_first)? || within.sat.solve(&next)? {
            return Ok(false);
        }
    }
    let is_bad = within.at(netlist, 0, bad);
    Ok(!within.sat.solve(&[is_bad])?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::Budget;
    use crate::engine::netlist::{Stepping, Wiring};
    use crate::system::{Machine, Question};
    use crate::{Limits, Model};

    #[test]
    fn lemmas_must_hold_at_first_stay_true_and_rule_out_the_bad_states() {
        let text = "MODULE main VAR a : boolean; b : boolean;
            ASSIGN init(a) := TRUE; init(b) := FALSE; next(a) := b; next(b) := a; INVARSPEC !(a & b)";
        let system = Model::from_smv(text).unwrap().system;
        let Question::Invariant(holds, _) = system.properties[0].question else { unreachable!() };
        let mut vocabulary = system.vocabulary.clone();
        let machine = Machine::new(&system, &Default::default(), &mut vocabulary);
        let wiring = &mut Wiring::new(&system, &vocabulary, &machine);
        let mut netlist = Netlist::new(wiring, Stepping::Interleaved);
        let bad = netlist.include(wiring, !holds);
        let meter = Meter::new(&Budget::new(&Limits::default()));
        let accepts = |lemmas: &[Clause]| is_certificate(lemmas, &netlist, bad, &meter).unwrap();
        assert!(accepts(&[vec![(0, false), (1, false)]]));
        assert!(!accepts(&[vec![(0, false)], vec![(1, false)]]), "false at first");
        assert!(!accepts(&[vec![(1, false)]]), "not kept by a step");
        assert!(!accepts(&[vec![(0, true), (1, true)]]), "too weak");
    }
}
