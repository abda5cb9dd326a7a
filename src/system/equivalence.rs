//! Replaces bits by others that always have the same value: constants, equivalents and copied inputs.
//!
//! The reachable states and their steps stay as they are. A bit that nothing reads any more falls
//! out of the cones.

use rustc_hash::FxHashMap;

use super::{Bit, Circuit, Gate, Machine, Role, Substitution, Time, Vocabulary, Wire};

/// The search for equal bits is given up once it has copied about this many gates.
const MOST_WORK: usize = 1_000_000;

/// Bits that may be equal, or opposite, in every reachable state. Each has its initial value; the
/// first stands for the rest. `None` is a bit that is always false, so its class is the constants.
type Class = Vec<(Option<Bit>, bool)>;

impl Machine {
    /// Reads `next(x)` in place of an input that every step copies to `x`.
    pub fn bypass_copied_inputs(&mut self, vocabulary: &mut Vocabulary) {
        let [only] = &mut self.moves[..] else { return };
        let mut copies = FxHashMap::<Bit, Wire>::default();
        for conjunct in &only.conjuncts {
            if let Some((bit, value)) = vocabulary.circuit.next_value(conjunct.holds)
                && let Gate::Leaf(input, Time::Present) = vocabulary.circuit[value]
                && vocabulary.role(input) == Role::Input
                && vocabulary.variables[vocabulary.owner(input)].valid == Wire::TRUE
            {
                let copy = vocabulary.circuit.leaf(bit, Time::Next).negate_if(value.is_negated());
                copies.entry(input).or_insert(copy);
            }
        }
        if copies.is_empty() {
            return;
        }
        let mut bypass = Substitution::new(|_: &mut Circuit, bit, _| copies.get(&bit).copied());
        for conjunct in &mut only.conjuncts {
            let bypassed = bypass.apply(&mut vocabulary.circuit, conjunct.holds);
            // The copying itself stays: it gives the input its value in a trace.
            if bypassed != Wire::TRUE {
                conjunct.holds = bypassed;
            }
        }
    }

    /// Van Eijk's correspondence, by structure: the coarsest classes of bits that start alike and,
    /// while each class agrees, get the same next wire in every move.
    pub fn merge_equal_bits(&mut self, vocabulary: &mut Vocabulary) {
        let classes = self.equal_bits(vocabulary.circuit.clone());
        if classes.is_empty() {
            return;
        }
        let mut merge = by_representatives(&classes, &mut vocabulary.circuit);
        for conjunct in self.moves.iter_mut().flat_map(|a_move| &mut a_move.conjuncts) {
            conjunct.holds = merge.apply(&mut vocabulary.circuit, conjunct.holds);
        }
        let circuit = &mut vocabulary.circuit;
        for bit in classes.iter().flatten().filter_map(|&(bit, _)| bit) {
            let own = circuit.leaf(bit, Time::Present);
            let merged = merge.apply(circuit, own);
            self.equalities.push(circuit.iff(own, merged));
        }
    }

    fn equal_bits(&self, mut circuit: Circuit) -> Vec<Class> {
        let literal = |&wire: &Wire| match circuit[wire] {
            Gate::Leaf(bit, _) => Some((Some(bit), !wire.is_negated())),
            _ => None,
        };
        let mut start: Class =
            self.initial.iter().filter_map(literal).chain([(None, false)]).collect();
        start.sort_unstable();
        start.dedup_by_key(|&mut (bit, _)| bit);
        let updates = self.updates(&circuit);
        let most_rounds = MOST_WORK / circuit.len();
        let mut classes = vec![start];
        for _ in 0..most_rounds {
            let finer = refined(&classes, &updates, &mut circuit);
            if finer == classes || finer.is_empty() {
                return finer;
            }
            classes = finer;
        }
        Vec::new()
    }

    fn updates(&self, circuit: &Circuit) -> Updates {
        let of_next = circuit.gates_of_next();
        let mut updates = Updates::default();
        for (number, a_move) in self.moves.iter().enumerate() {
            let equations = a_move.wires().filter_map(|wire| circuit.next_value(wire));
            let values: FxHashMap<Bit, Wire> =
                equations.filter(|(_, value)| !of_next[value.gate()]).collect();
            for &bit in &a_move.writes {
                updates.entry(bit).or_default().push((number, values.get(&bit).copied()));
            }
        }
        updates
    }
}

/// For each bit, the moves that write it, with the value where it is a function of the present.
type Updates = FxHashMap<Bit, Vec<(usize, Option<Wire>)>>;

/// Splits each class by what its bits become, and drops the bits that are left alone.
fn refined(classes: &[Class], updates: &Updates, circuit: &mut Circuit) -> Vec<Class> {
    let mut merge = by_representatives(classes, circuit);
    let mut finer = Vec::<Class>::new();
    for class in classes {
        let mut places = FxHashMap::<Vec<(usize, Wire)>, usize>::default();
        let kept = representative(class, circuit);
        for &(bit, initially) in class {
            let writers = bit.and_then(|bit| updates.get(&bit)).into_iter().flatten();
            let merged = |&(number, value): &(usize, Option<Wire>)| {
                Some((number, merge.apply(circuit, value?).negate_if(initially)))
            };
            let Some(mut changes) = writers.map(merged).collect::<Option<Vec<_>>>() else {
                continue;
            };
            changes.retain(|&(_, value)| value != kept);
            let place = *places.entry(changes).or_insert_with(|| {
                finer.push(Vec::new());
                finer.len() - 1
            });
            finer[place].push((bit, initially));
        }
    }
    finer.retain(|class| class.len() > 1);
    finer
}

/// Whether the bits of `class` differ from their initial values.
fn representative(class: &Class, circuit: &mut Circuit) -> Wire {
    let (bit, initially) = class[0];
    bit.map_or(Wire::FALSE, |bit| circuit.leaf(bit, Time::Present).negate_if(initially))
}

fn by_representatives(
    classes: &[Class],
    circuit: &mut Circuit,
) -> Substitution<impl FnMut(&mut Circuit, Bit, Time) -> Option<Wire> + use<>> {
    let mut values = FxHashMap::default();
    for class in classes {
        let changed = representative(class, circuit);
        for &(bit, initially) in class {
            values.extend(bit.map(|bit| (bit, changed.negate_if(initially))));
        }
    }
    Substitution::new(move |_: &mut Circuit, bit, time| {
        values.get(&bit).copied().filter(|_| time == Time::Present)
    })
}
