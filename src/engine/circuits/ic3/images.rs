//! Guesses that a lemma about some members of a family also holds of the others.
//!
//! Members are told by the numbers in the names of variables, as in `cache[2].state` or `p2_flag`.
//! No symmetry is known or assumed: each image of a lemma is only a candidate, and costs one query
//! where learning it would cost dozens.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::cube::Cube;
use crate::engine::netlist::Netlist;
use crate::system::{Vocabulary, Wire};

/// A lemma with more images than this gets only its rotations.
const MOST_IMAGES: usize = 4096;

/// A latch by its name: the text between the numbers with the place of the bit, and the numbers.
type Name = ((Vec<String>, u32), Vec<String>);

/// The latches whose names differ in numbers from one and the same set.
pub struct Family {
    size: usize,
    /// Each such latch with its row, and the members that its name mentions.
    latches: FxHashMap<Wire, (usize, Vec<usize>)>,
    by_members: FxHashMap<(usize, Vec<usize>), Wire>,
}

pub fn families(netlist: &Netlist, vocabulary: &Vocabulary) -> Vec<Family> {
    let own = netlist.latches.iter().filter(|latch| (latch.bit as usize) < vocabulary.bit_count());
    let names = Vec::from_iter(own.map(|latch| {
        let variable = &vocabulary.variables[vocabulary.owner(latch.bit)];
        let (texts, numbers) = split_at_numbers(&variable.name);
        (latch.now, ((texts, latch.bit - variable.bits.start), numbers))
    }));
    let mut ranges = Ranges::new();
    for (_, ((texts, _), numbers)) in &names {
        for (position, number) in numbers.iter().enumerate() {
            ranges.entry((texts, position)).or_default().insert(number);
        }
    }
    let distinct = BTreeSet::from_iter(ranges.values().filter(|range| range.len() > 1));
    distinct.into_iter().map(|range| Family::new(range, &ranges, &names)).collect()
}

/// The numbers that stand at each position of each kind of name.
type Ranges<'n> = BTreeMap<(&'n Vec<String>, usize), BTreeSet<&'n String>>;

fn split_at_numbers(name: &str) -> (Vec<String>, Vec<String>) {
    let letters = Vec::from_iter(name.chars());
    let pieces = letters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    // With leading zeros, numbers sort by their values.
    let padded = |piece: &[char]| match String::from_iter(piece) {
        number if piece[0].is_ascii_digit() => format!("{number:0>8}"),
        text => text,
    };
    pieces.map(padded).partition(|piece| !piece.starts_with(|first: char| first.is_ascii_digit()))
}

impl Family {
    fn new(range: &BTreeSet<&String>, ranges: &Ranges, names: &[(Wire, Name)]) -> Family {
        let places: FxHashMap<&String, usize> = range.iter().copied().zip(0..).collect();
        let (mut rows, mut latches) = (FxHashMap::default(), FxHashMap::default());
        for (latch, (stem, numbers)) in names {
            let (members, others): (Vec<_>, Vec<_>) =
                numbers.iter().enumerate().partition(|&(at, _)| ranges[&(&stem.0, at)] == *range);
            if !members.is_empty() {
                let count = rows.len();
                let row = *rows.entry((stem, others)).or_insert(count);
                let members = members.into_iter().map(|(_, number)| places[number]).collect();
                latches.insert(*latch, (row, members));
            }
        }
        let by_members =
            latches.iter().map(|(&latch, place)| (Clone::clone(place), latch)).collect();
        Family { size: range.len(), latches, by_members }
    }

    /// The images of `cube` in two lists: under rotations, which suit a ring too, and under all
    /// renumberings, in no order. Each is made when it is asked for.
    pub fn images<'f>(&'f self, cube: &'f Cube) -> [impl Iterator<Item = Cube> + 'f; 2] {
        let places = cube.literals().iter().filter_map(|one| self.latches.get(&one.positive()));
        let mentioned = BTreeSet::from_iter(places.flat_map(|(_, members)| members).copied());
        let mentioned = Vec::from_iter(mentioned);
        let rotated = |by| mentioned.iter().map(|member| (member + by) % self.size).collect();
        let rotations = (1..self.size).filter(|_| !mentioned.is_empty()).map(rotated).collect();
        [rotations, self.arrangements(mentioned.len())].map(|stand_ins: Vec<Vec<usize>>| {
            let mentioned = mentioned.clone();
            stand_ins
                .into_iter()
                .filter_map(move |stand_ins| self.image(cube, &mentioned, &stand_ins))
        })
    }

    /// Every list of `count` distinct members, unless rotations give them all or they are too many.
    fn arrangements(&self, count: usize) -> Vec<Vec<usize>> {
        let total =
            (0..count).try_fold(1usize, |total, taken| total.checked_mul(self.size - taken));
        if count < 2 || total.is_none_or(|total| total > MOST_IMAGES) {
            return Vec::new();
        }
        let longer = |list: &Vec<usize>| {
            let others = (0..self.size).filter(|member| !list.contains(member));
            Vec::from_iter(others.map(|member| [&list[..], &[member]].concat()))
        };
        let mut lists =
            (0..count).fold(vec![Vec::new()], |lists, _| lists.iter().flat_map(longer).collect());
        // The first member is often special, and must not decide whether the others are tried.
        Rng::with_seed(0).shuffle(&mut lists);
        lists
    }

    fn image(&self, cube: &Cube, mentioned: &[usize], stand_ins: &[usize]) -> Option<Cube> {
        let stand_in =
            |member: &usize| stand_ins[mentioned.partition_point(|other| other < member)];
        let image = |&literal: &Wire| {
            let Some((row, members)) = self.latches.get(&literal.positive()) else {
                return Some(literal);
            };
            let latch = self.by_members.get(&(*row, members.iter().map(stand_in).collect()))?;
            Some(latch.negate_if(literal.is_negated()))
        };
        cube.literals().iter().map(image).collect()
    }
}
