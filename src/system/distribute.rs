//! Breaks a constraint such as `g -> (a & b)` into one conjunct for each variable that it writes.
//!
//! As one diagram it would hold every written variable at once; its parts can be scheduled.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use super::{Circuit, Conjunct, Gate, Machine, Time, VariableId, Vocabulary, Wire};

/// A constraint with fewer parts is small as it is.
const FEWEST_PARTS: usize = 8;

/// Shared subcircuits could make the parts exponentially many.
const MOST_PARTS: usize = 20_000;

impl Machine {
    pub fn distribute_guards(&mut self, vocabulary: &mut Vocabulary) {
        let of_next = vocabulary.circuit.gates_of_next();
        for a_move in &mut self.moves {
            let mut by_written = BTreeMap::<Vec<VariableId>, Vec<Wire>>::new();
            a_move.conjuncts.retain(|conjunct| {
                if conjunct.defines.is_some() {
                    return true;
                }
                let Some(parts) =
                    vocabulary.circuit.guarded_parts(conjunct.holds, &of_next, FEWEST_PARTS)
                else {
                    return true;
                };
                for (guard, part) in parts {
                    let holds = vocabulary.circuit.implies(guard, part);
                    by_written.entry(written(part, vocabulary)).or_default().push(holds);
                }
                false
            });
            let together = by_written.into_values().map(|parts| vocabulary.circuit.all(parts));
            a_move.conjuncts.extend(together.map(|holds| Conjunct { holds, defines: None }));
        }
    }
}

impl Circuit {
    /// Pairs of a guard on the present and what it demands, if `whole` falls into `fewest` or more.
    pub fn guarded_parts(
        &mut self,
        whole: Wire,
        of_next: &FixedBitSet,
        fewest: usize,
    ) -> Option<Vec<(Wire, Wire)>> {
        let is_guard = |wire: Wire| !of_next[wire.gate()];
        // Guards are chains of conditions, which become gates only once the parts are wanted. Each is
        // an outer guard and one more condition, and is numbered from 1; guard 0 always holds.
        let mut guards = Vec::new();
        let mut parts = Vec::new();
        let mut pending = vec![(0, whole)];
        while let Some((guard, wire)) = pending.pop() {
            let mut under = |condition: Wire| {
                guards.push((guard, condition));
                guards.len()
            };
            match self[wire] {
                _ if is_guard(wire) => parts.push((guard, wire)),
                Gate::And(a, b) if !wire.is_negated() => pending.extend([(guard, b), (guard, a)]),
                Gate::And(a, b) if is_guard(a) => pending.push((under(a), !b)),
                Gate::And(a, b) if is_guard(b) => pending.push((under(b), !a)),
                Gate::IfThenElse(test, then, otherwise) if is_guard(test) => pending.extend([
                    (under(!test), otherwise.negate_if(wire.is_negated())),
                    (under(test), then.negate_if(wire.is_negated())),
                ]),
                _ => parts.push((guard, wire)),
            }
            if parts.len() > MOST_PARTS {
                return None;
            }
        }
        if parts.len() < fewest {
            return None;
        }
        let mut wires = vec![Wire::TRUE];
        for (outer, condition) in guards {
            wires.push(self.and(wires[outer], condition));
        }
        Some(parts.into_iter().map(|(guard, part)| (wires[guard], part)).collect())
    }
}

fn written(wire: Wire, vocabulary: &Vocabulary) -> Vec<VariableId> {
    let support = vocabulary.circuit.support([wire]);
    vocabulary.owners_of(support.into_iter().filter(|&(_, time)| time == Time::Next))
}
