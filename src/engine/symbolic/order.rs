//! A first variable order from a machine's structure: what is used together stands together.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::indices::{Selection, selections};
use crate::budget::checkpoint;
use crate::engine::bdd::Order;
use crate::system::{Bit, Gate, Machine, Role, VariableId, Vocabulary, Wire};

/// How to arrange the variables before any sifting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    /// Interleave the bits of numbers that meet in arithmetic or copying, if they are at most so
    /// many for each of their bits.
    pub most_interleaved_per_bit: usize,
    /// Keep each member of a family together with its cells of arrays.
    pub follows_owners: bool,
}

impl Layout {
    /// Interleaves readily, but not a crowd of narrow variables.
    pub const USUAL: Layout = Layout { most_interleaved_per_bit: 4, follows_owners: true };
}

/// Two numbers of this many bits cannot even be compared unless they are interleaved.
const WIDE: usize = 24;

const FORCE_ROUNDS: usize = 20;

/// The order of declaration gives way only to one whose nets have this share of the length.
const CLEARLY_SHORTER: f64 = 0.8;

/// Variables that are placed as one: a single one, or several that meet in arithmetic, with their bits interleaved.
type Unit = usize;

pub fn static_order(vocabulary: &Vocabulary, machine: &Machine, layout: Layout) -> Order {
    let (units, unit_of) = units(vocabulary, layout);
    let Structure { nets, controls } = Structure::new(vocabulary, machine, &unit_of, units.len());
    let mut sequence = if layout.follows_owners && !vocabulary.by_owner.is_empty() {
        // What all members share comes last, so that saturation fires each move at its member.
        let owned = vocabulary.by_owner.iter().map(|&id| unit_of[id]);
        by_first_mention(owned.chain(0..units.len()), units.len())
    } else {
        arrange(units.len(), &nets)
    };
    sink_data(&mut sequence, &units, &controls);
    raise_indices(&mut sequence, &selections(vocabulary, machine), &unit_of);
    bit_order(vocabulary, sequence.into_iter().map(|unit| &units[unit][..]))
}

/// How a machine connects its units.
struct Structure {
    /// Sets of units that are used together.
    nets: Vec<Vec<Unit>>,
    /// Beside each unit, those that its definitions read.
    controls: Vec<Vec<Unit>>,
}

impl Structure {
    fn new(vocabulary: &Vocabulary, machine: &Machine, unit_of: &[Unit], units: usize) -> Self {
        let mut walker = Walker {
            vocabulary,
            unit_of,
            gates: vec![0; vocabulary.circuit.len()],
            units: vec![0; units],
            round: 0,
        };
        let mut nets: Vec<Vec<Unit>> = Vec::new();
        let mut controls = vec![Vec::new(); units];
        for a_move in &machine.moves {
            // The conjuncts that define one unit make one net, and each of the others its own.
            let mut groups = BTreeMap::<(Option<Unit>, usize), Vec<Wire>>::new();
            for (place, conjunct) in a_move.conjuncts.iter().enumerate() {
                if conjunct.defines.is_none()
                    && matches!(vocabulary.circuit[conjunct.holds], Gate::Leaf(..))
                {
                    continue;
                }
                let key = conjunct.defines.map_or((None, place), |id| (Some(unit_of[id]), 0));
                groups.entry(key).or_default().push(conjunct.holds);
            }
            for ((defined, _), wires) in groups {
                let net = walker.units_behind(wires);
                if let Some(unit) = defined {
                    controls[unit].extend(&net);
                }
                nets.push(net);
            }
            if machine.moves.len() > 1 {
                nets.push(walker.units_behind(a_move.wires().collect()));
            }
        }
        nets.extend(instances(vocabulary, unit_of));
        nets.iter_mut().for_each(|net| net.sort_unstable());
        let mut seen = FxHashSet::default();
        nets.retain(|net| net.len() > 1 && seen.insert(net.clone()));
        Structure { nets, controls }
    }
}

/// The sets of variables that arithmetic connects, each with close partners together.
fn families(vocabulary: &Vocabulary) -> Vec<Vec<VariableId>> {
    let count = vocabulary.variables.len();
    let is_live = |pair: &&[VariableId; 2]| {
        pair.iter().all(|&id| vocabulary.variables[id].role != Role::Derived)
    };
    let mut eldest: Vec<VariableId> = (0..count).collect();
    for pair in &vocabulary.arithmetic_pairs {
        let [one, other] = pair.map(|id| root(&mut eldest, id));
        eldest[one.max(other)] = one.min(other);
    }
    let pairs: Vec<Vec<VariableId>> =
        vocabulary.arithmetic_pairs.iter().filter(is_live).map(Vec::from).collect();
    let mut families = BTreeMap::<VariableId, Vec<VariableId>>::new();
    for id in arrange(count, &pairs) {
        let is_derived = vocabulary.variables[id].role == Role::Derived;
        // A derived variable stands alone, under a key that no family has.
        let family = if is_derived { usize::MAX - id } else { root(&mut eldest, id) };
        families.entry(family).or_default().push(id);
    }
    families.into_values().collect()
}

fn root(parents: &mut [usize], mut member: usize) -> usize {
    while parents[member] != member {
        parents[member] = parents[parents[member]];
        member = parents[member];
    }
    member
}

/// The variables of each unit, and the unit of each variable.
fn units(vocabulary: &Vocabulary, layout: Layout) -> (Vec<Vec<VariableId>>, Vec<Unit>) {
    let variables = &vocabulary.variables;
    let mut units = Vec::new();
    for family in families(vocabulary) {
        let width = family.iter().map(|&id| variables[id].bits.len()).max().unwrap_or(0);
        if width >= WIDE || family.len() <= width.saturating_mul(layout.most_interleaved_per_bit) {
            units.push(family);
        } else {
            units.extend(family.into_iter().map(|id| vec![id]));
        }
    }
    units.sort_by_cached_key(|unit| unit.iter().copied().min());
    let mut unit_of = vec![0; variables.len()];
    for (unit, members) in units.iter().enumerate() {
        members.iter().for_each(|&id| unit_of[id] = unit);
    }
    (units, unit_of)
}

/// The units of each instance or process.
fn instances(vocabulary: &Vocabulary, unit_of: &[Unit]) -> impl Iterator<Item = Vec<Unit>> {
    let mut by_owner = BTreeMap::<&str, Vec<Unit>>::new();
    let variables = vocabulary.variables.iter().zip(unit_of);
    for (variable, &unit) in variables.filter(|(variable, _)| variable.is_state()) {
        let owner = variable.name.rsplit_once('.').map_or(&variable.name[..], |(owner, _)| owner);
        by_owner.entry(owner).or_default().push(unit);
    }
    by_owner.into_values()
}

struct Walker<'a> {
    vocabulary: &'a Vocabulary,
    unit_of: &'a [Unit],
    /// The round in which each gate and each unit was last seen.
    gates: Vec<u32>,
    units: Vec<u32>,
    round: u32,
}

impl Walker<'_> {
    fn units_behind(&mut self, mut pending: Vec<Wire>) -> Vec<Unit> {
        self.round += 1;
        let mut found = Vec::new();
        while let Some(wire) = pending.pop() {
            checkpoint();
            match self.vocabulary.circuit[wire] {
                _ if std::mem::replace(&mut self.gates[wire.gate()], self.round) == self.round => {}
                Gate::Leaf(bit, _) => {
                    let unit = self.unit_of[self.vocabulary.owner(bit)];
                    if std::mem::replace(&mut self.units[unit], self.round) != self.round {
                        found.push(unit);
                    }
                }
                gate => pending.extend(gate.inputs().rev()),
            }
        }
        found
    }
}

fn by_first_mention(mentions: impl Iterator<Item = Unit>, units: usize) -> Vec<Unit> {
    let mut met = vec![false; units];
    mentions.filter(|&unit| !std::mem::replace(&mut met[unit], true)).collect()
}

/// The order of declaration, unless FORCE (Aloul, Markov and Sakallah) finds one in which the nets
/// are clearly shorter: authors tend to declare together what belongs together.
fn arrange(units: usize, nets: &[Vec<Unit>]) -> Vec<Unit> {
    let declared: Vec<Unit> = (0..units).collect();
    let as_used = by_first_mention(nets.iter().flatten().chain(&declared).copied(), units);
    let mut best = declared.clone();
    let mut length_to_beat = CLEARLY_SHORTER * span(&places(&declared), nets);
    for mut sequence in [declared.clone(), as_used] {
        for _ in 0..FORCE_ROUNDS {
            let places = places(&sequence);
            let length = span(&places, nets);
            if length < length_to_beat {
                best = sequence.clone();
                length_to_beat = length;
            }
            let pulls = centres_of_gravity(&places, nets);
            sequence.sort_by(|&a, &b| pulls[a].total_cmp(&pulls[b]));
        }
    }
    best
}

fn places(sequence: &[Unit]) -> Vec<f64> {
    let mut places = vec![0.0; sequence.len()];
    sequence.iter().enumerate().for_each(|(place, &unit)| places[unit] = place as f64);
    places
}

/// A large net is long in any order, and says little about any two of its units.
fn weight(net: &[Unit]) -> f64 {
    1.0 / (net.len() * net.len()) as f64
}

fn span(places: &[f64], nets: &[Vec<Unit>]) -> f64 {
    let length = |net: &Vec<Unit>| {
        let (top, bottom) = net.iter().fold((f64::MAX, 0.0), |(top, bottom), &unit| {
            (places[unit].min(top), places[unit].max(bottom))
        });
        (bottom - top) * weight(net)
    };
    nets.iter().map(length).sum()
}

/// Where its nets pull each unit.
fn centres_of_gravity(places: &[f64], nets: &[Vec<Unit>]) -> Vec<f64> {
    const INERTIA: f64 = 1e-12;
    let mut pulls: Vec<_> = places.iter().map(|place| (place * INERTIA, INERTIA)).collect();
    for net in nets {
        checkpoint();
        let weight = weight(net);
        let centre = net.iter().map(|&unit| places[unit]).sum::<f64>() / net.len() as f64;
        net.iter().for_each(|&unit| {
            pulls[unit] = (pulls[unit].0 + centre * weight, pulls[unit].1 + weight)
        });
    }
    pulls.into_iter().map(|(moment, mass)| moment / mass).collect()
}

/// Moves interleaved data below the single variables that steer it.
fn sink_data(sequence: &mut [Unit], units: &[Vec<VariableId>], controls: &[Vec<Unit>]) {
    let places = places(sequence);
    let depth = |unit: Unit| {
        let steering = controls[unit]
            .iter()
            .filter(|&&other| units[unit].len() > 1 && units[other].len() == 1);
        steering.map(|&other| places[other] + 0.5).fold(places[unit], f64::max)
    };
    sequence.sort_by_cached_key(|&unit| (2.0 * depth(unit)) as usize);
}

/// Moves each index that stands below one of its elements to just above the first of them.
fn raise_indices(sequence: &mut [Unit], selections: &BTreeSet<Selection>, unit_of: &[Unit]) {
    // In `a[b[i]]`, raising `b` may put it above its own index again.
    const ROUNDS: usize = 3;
    for selection in std::iter::repeat_n(selections, ROUNDS).flatten() {
        checkpoint();
        let [index, elements] = [&selection.index, &selection.elements]
            .map(|variables| FxHashSet::from_iter(variables.iter().map(|&id| unit_of[id])));
        if let Some(first) = sequence.iter().position(|unit| elements.contains(unit)) {
            sequence[first..].sort_by_key(|unit| !index.contains(unit));
        }
    }
}

/// High bits first. Sifting moves a variable, or one row of interleaved bits, as a group.
fn bit_order<'a>(vocabulary: &Vocabulary, units: impl Iterator<Item = &'a [VariableId]>) -> Order {
    let mut order = Order { bits: Vec::new(), groups: vec![0; vocabulary.bit_count()] };
    for unit in units {
        let members = || unit.iter().map(|&id| vocabulary.variables[id].bits.clone());
        let start = order.bits.len() as u32;
        for place in (0..members().map(|bits| bits.len()).max().unwrap_or(0)).rev() {
            let group = if unit.len() == 1 { start } else { order.bits.len() as u32 };
            for bit in members().filter_map(|mut bits| bits.nth(place)) {
                order.bits.push(bit);
                order.groups[bit as usize] = group;
            }
        }
    }
    order
}

/// Moves each of `bits` to just above the topmost other bit that its wire mentions.
pub fn place_auxiliary(order: &mut Order, vocabulary: &Vocabulary, bits: &[(Bit, Wire)]) {
    // The bits stand at odd depths, which leaves an even one free above each.
    let mut depths = vec![0; order.bits.len()];
    order.bits.iter().enumerate().for_each(|(place, &bit)| depths[bit as usize] = 2 * place + 1);
    for &(bit, wire) in bits {
        let neighbours =
            vocabulary.circuit.support([wire]).into_iter().filter(|&(other, _)| other != bit);
        depths[bit as usize] =
            neighbours.map(|(other, _)| depths[other as usize] & !1).min().unwrap_or(0);
    }
    order.bits.sort_by_key(|&bit| depths[bit as usize]);
}
