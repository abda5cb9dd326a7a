//! Rules out the faults that no values of the variables' types bring about.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sat::{Encoding, Meter, Result, Sat};
use crate::budget::Budget;
use crate::system::{Fault, RuntimeCheck, System, Time, VariableId, Vocabulary, Wire};

/// A fault that takes more steps than this to rule out is left to the search.
const MOST_STEPS: u64 = 2_000_000;

/// A model gives every variable a value, so a solver with more than these is replaced.
const MOST_VARIABLES: usize = 3000;

/// The faults of rules and runtime checks that some values of the variables' types bring about.
pub fn possible_faults(
    system: &System,
    runtime_checks: &[RuntimeCheck],
    budget: &Budget,
) -> FxHashSet<Fault> {
    let all = system
        .rules()
        .map(|rule| rule.fault)
        .chain(runtime_checks.iter().map(|runtime_check| runtime_check.fault));
    let suspects: Vec<Fault> = all.filter(|&fault| fault != Fault::NEVER).collect();
    if suspects.is_empty() {
        return FxHashSet::default();
    }
    let meter = Meter::new(budget);
    let mut vocabulary = system.vocabulary.clone();
    let next_types =
        vocabulary.shifted(system.vocabulary.variables.iter().map(|variable| variable.valid));
    let (loaded, known) = (Loaded::new(&meter), FxHashMap::default());
    let mut screen = Screen { system, vocabulary, next_types, meter, loaded, known };
    suspects.into_iter().filter(|&fault| screen.is_possible(fault)).collect()
}

struct Screen<'a> {
    system: &'a System,
    vocabulary: Vocabulary,
    next_types: Vec<Wire>,
    meter: Meter,
    loaded: Loaded,
    known: FxHashMap<Fault, bool>,
}

/// A solver with some of the model's gates, and the types of the variables that they read.
struct Loaded {
    sat: Sat,
    encoding: Encoding,
    seen: FxHashSet<Wire>,
    typed: FxHashSet<(VariableId, Time)>,
}

impl Loaded {
    fn new(meter: &Meter) -> Loaded {
        let (encoding, seen, typed) = Default::default();
        Loaded { sat: Sat::new(meter), encoding, seen, typed }
    }
}

impl Screen<'_> {
    /// Causes come first: they are smaller, and mostly settle it.
    fn is_possible(&mut self, fault: Fault) -> bool {
        if let Some(&possible) = self.known.get(&fault) {
            return possible;
        }
        let causes = self.system.faults.causes(fault);
        let has_cause =
            causes.is_empty() || causes.iter().any(|&(_, cause)| self.is_possible(cause));
        let meter = self.meter.clone();
        let possible = has_cause
            && meter.within(MOST_STEPS, || self.fits_types(fault.when)) != Ok(Some(false));
        *self.known.entry(fault).or_insert(possible)
    }

    fn fits_types(&mut self, condition: Wire) -> Result<bool> {
        if self.loaded.sat.variables() > MOST_VARIABLES {
            self.loaded = Loaded::new(&self.meter);
        }
        let (Loaded { sat, encoding, seen, typed }, vocabulary) =
            (&mut self.loaded, &self.vocabulary);
        for (bit, time) in vocabulary.circuit.new_support([condition], seen) {
            let id = vocabulary.owner(bit);
            let valid = if time == Time::Next {
                self.next_types[id]
            } else {
                vocabulary.variables[id].valid
            };
            if typed.insert((id, time)) {
                encoding.assert(sat, &vocabulary.circuit, valid);
            }
        }
        let occurs = encoding.encode(sat, &vocabulary.circuit, condition);
        sat.solve(&[occurs])
    }
}
