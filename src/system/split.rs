//! Finds the interleaving in a machine that only looks synchronous.
//!
//! A move is split into cases, by a disjunction or by the values of inputs, where the cases each
//! write a small part of what the whole does.

use rustc_hash::FxHashSet;

use super::machine::frame_of;
use super::{
    Bit, Circuit, Conjunct, Machine, Move, Role, Time, Variable, VariableId, Vocabulary, Wire,
};

/// An input with more values than this is data, not a scheduler.
const MOST_CASES: u128 = 1024;

/// So few cases need each write only a little less than the whole.
const FEW_CASES: usize = 16;

/// Only so many inputs are tried, those with the most values first.
const MOST_TRIALS: usize = 8;

/// Trying inputs stops after this many new gates.
const MOST_TRIAL_GATES: usize = 2_000_000;

impl Machine {
    pub fn split_moves(&mut self, vocabulary: &mut Vocabulary) {
        let gate_limit = vocabulary.circuit.len() + MOST_TRIAL_GATES;
        let alone = self.moves.len() == 1;
        let cases = |whole: Move| {
            let by_disjunction = by_disjunction(&whole, vocabulary);
            let by_input = || alone.then(|| by_input(&whole, vocabulary, gate_limit)).flatten();
            by_disjunction.or_else(by_input).unwrap_or_else(|| vec![whole])
        };
        self.moves = std::mem::take(&mut self.moves).into_iter().flat_map(cases).collect();
    }

    /// Splits the only move by `flags`, which are inputs of which it lets at most one be true.
    pub fn split_by_flags(&mut self, flags: &[Bit], vocabulary: &mut Vocabulary) {
        let only =
            |chosen: Option<&Bit>| flags.iter().map(|flag| (*flag, Some(flag) == chosen)).collect();
        if flags.len() <= MOST_CASES as usize {
            self.split_by(flags.iter().map(Some).chain([None]).map(only), vocabulary);
        }
    }

    /// Splits the only move by all values of a few inputs.
    pub fn split_by_values(&mut self, inputs: &[Bit], vocabulary: &mut Vocabulary) {
        let values = |code: usize| {
            (0..).zip(inputs).map(|(place, &bit)| (bit, code >> place & 1 == 1)).collect()
        };
        self.split_by((0..1 << inputs.len()).map(values), vocabulary);
    }

    fn split_by(
        &mut self,
        choices: impl Iterator<Item = Vec<(Bit, bool)>>,
        vocabulary: &mut Vocabulary,
    ) {
        let [whole] = &self.moves[..] else { return };
        let case = |values| {
            Move { fixed: [whole.fixed.clone(), values].concat(), ..whole.clone() }
                .tidied(vocabulary)
        };
        let cases = Vec::from_iter(choices.filter_map(case));
        if are_local(&cases, whole) {
            self.moves = cases;
        }
    }
}

/// Whether the cases each write clearly less than the whole. Many cases must save more than few.
fn are_local(cases: &[Move], whole: &Move) -> bool {
    let written: usize = cases.iter().map(|case| case.writes.len()).sum();
    let eighths = if cases.len() <= FEW_CASES { 7 } else { 4 };
    cases.len() > 1 && 8 * written <= eighths * cases.len() * whole.writes.len()
}

fn by_disjunction(whole: &Move, vocabulary: &mut Vocabulary) -> Option<Vec<Move>> {
    let circuit = &vocabulary.circuit;
    let cases = |(place, conjunct): (usize, &Conjunct)| {
        let disjuncts = circuit.disjuncts(conjunct.holds);
        let is_choice = conjunct.defines.is_none() && disjuncts.len() > 1;
        is_choice.then(|| {
            (place, Vec::from_iter(disjuncts.into_iter().map(|one| Case::new(circuit, one))))
        })
    };
    let keeps_half = |(_, cases): &(usize, Vec<Case>)| {
        let kept: usize = cases.iter().map(|case| case.kept.len()).sum();
        2 * kept >= cases.len() * whole.writes.len()
    };
    let (place, cases) = whole.conjuncts.iter().enumerate().filter_map(cases).find(keeps_half)?;
    let types = vocabulary.variables.iter().map(|variable| variable.valid);
    let types = vocabulary.shifted(Vec::from_iter(types));
    let types = types.into_iter().flat_map(|valid| vocabulary.circuit.conjuncts(valid)).collect();
    let narrowed = |case: Case| case.of(whole, place, &types, vocabulary).tidied(vocabulary);
    let cases: Vec<Move> = cases.into_iter().filter_map(narrowed).collect();
    are_local(&cases, whole).then_some(cases)
}

/// One disjunct of a constraint. Most of it is frames, which are taken out here at little cost.
struct Case {
    /// In ascending order.
    kept: Vec<Bit>,
    conjuncts: Vec<Wire>,
}

impl Case {
    fn new(circuit: &Circuit, disjunct: Wire) -> Case {
        let (mut conjuncts, mut kept) = (circuit.conjuncts(disjunct), Vec::new());
        conjuncts.retain(|&part| frame_of(circuit, part).map(|bit| kept.push(bit)).is_none());
        kept.sort_unstable();
        Case { kept, conjuncts }
    }

    /// `whole`, with this in place of the conjunct at `place`. `types` are the conjuncts which say
    /// that a next value is of its type, as a value that is kept is anyway.
    fn of(
        self,
        whole: &Move,
        place: usize,
        types: &FxHashSet<Wire>,
        vocabulary: &Vocabulary,
    ) -> Move {
        let kept_of = |id: VariableId| {
            let bits = &vocabulary.variables[id].bits;
            let [first, end] =
                [bits.start, bits.end].map(|bit| self.kept.partition_point(|&one| one < bit));
            (end - first, bits.len())
        };
        let remaining = |&conjunct: &Conjunct| match conjunct.defines.map(kept_of) {
            None | Some((0, _)) => Some(conjunct),
            Some((kept, all)) if kept == all && types.contains(&conjunct.holds) => None,
            // A variable that a constraint pins down is not free to meet what defined it.
            Some(_) => Some(Conjunct { defines: None, ..conjunct }),
        };
        let own = self.conjuncts.iter().map(|&holds| Conjunct { holds, defines: None });
        let [before, after] = [&whole.conjuncts[..place], &whole.conjuncts[place + 1..]];
        let conjuncts = before
            .iter()
            .filter_map(remaining)
            .chain(own)
            .chain(after.iter().filter_map(remaining));
        let writes =
            whole.writes.iter().copied().filter(|bit| self.kept.binary_search(bit).is_err());
        Move {
            step: whole.step,
            fixed: whole.fixed.clone(),
            writes: writes.collect(),
            conjuncts: conjuncts.collect(),
        }
    }
}

fn by_input(whole: &Move, vocabulary: &mut Vocabulary, gate_limit: usize) -> Option<Vec<Move>> {
    let Vocabulary { variables, circuit, .. } = vocabulary;
    let support = circuit.support(whole.wires());
    let is_read = |input: &&Variable| support.contains(&(input.bits.start, Time::Present));
    let inputs = variables.iter().filter(|variable| variable.role == Role::Input).filter(is_read);
    let mut candidates: Vec<_> =
        inputs.filter_map(|input| Some((last_case(input)?, input.bits.clone()))).collect();
    candidates.sort_by_key(|&(last, _)| std::cmp::Reverse(last));
    candidates.into_iter().take(MOST_TRIALS).find_map(|(last, input)| {
        let mut cases = Vec::new();
        for code in 0..=last {
            let value = |bit: Bit| (bit, code >> (bit - input.start) & 1 == 1);
            let mut case = whole.clone();
            case.fixed.extend(input.clone().map(value));
            cases.extend(case.tidied(vocabulary));
            // The first cases mostly show how the rest will be.
            let is_hopeless =
                [4, FEW_CASES + 1].contains(&cases.len()) && !are_local(&cases, whole);
            if is_hopeless || vocabulary.circuit.len() > gate_limit {
                return None;
            }
        }
        are_local(&cases, whole).then_some(cases)
    })
}

fn last_case(input: &Variable) -> Option<u128> {
    let all_patterns = 1u128.checked_shl(input.bits.len() as u32)? - 1;
    let last = input.domain.last_code().unwrap_or(all_patterns);
    (2..MOST_CASES).contains(&last).then_some(last)
}
