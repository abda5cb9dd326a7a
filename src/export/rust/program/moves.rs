//! The moves that a process offers in each named state, and what they are called.

use super::routes::{Leg, Map, Region};
use crate::syntax::skel::Access;

#[derive(Clone)]
pub struct Move {
    pub title: Title,
    pub legs: Vec<Leg>,
    /// The state in which it waits, if that lies between its ends.
    pub via: Option<Region>,
    /// How many of the legs lead there.
    first_legs: usize,
    pub targets: Vec<Region>,
    /// The states in which it may have to wait.
    pub stops: Vec<usize>,
}

#[derive(Clone, PartialEq)]
pub enum Title {
    /// That of its arcs.
    Named(String),
    /// It has none, and one target.
    Target,
    /// It is any of the moves of a state that wait.
    Proceed,
    /// A named move, and then another.
    Both(String, Box<Title>),
}

pub struct Moves<'a> {
    pub map: Map<'a>,
    /// Beside each named state, what it may do with the protected data.
    pub access: Vec<Option<Access>>,
}

impl Move {
    pub fn waits(&self) -> bool {
        !self.stops.is_empty()
    }

    /// Those that lead to the state in which it waits, if that lies between its ends.
    pub fn first_arcs(&self) -> Vec<usize> {
        self.legs[..self.first_legs].iter().flat_map(Leg::arcs).collect()
    }

    pub fn arcs(&self) -> impl Iterator<Item = usize> {
        self.legs.iter().flat_map(Leg::arcs)
    }
}

impl Moves<'_> {
    /// Those by the arcs that leave the state, and those that go on through a state that only waits.
    pub fn of(&self, region: Region) -> Vec<Move> {
        let direct = self.direct(region);
        let ways_in = |via| direct.iter().filter(|it| it.targets == [via]).count();
        let through = |first: &Move| match first.targets[..] {
            [via] if via != region && (region == 0 || !first.waits()) => {
                Some(joined(first, via, self.onward_wait(via)?, ways_in(via) > 1))
            }
            _ => None,
        };
        let longer = Vec::from_iter(direct.iter().filter_map(through));
        let several = Some(self.waiting_arcs(region)).filter(|groups| groups.len() > 1);
        let proceed = several.map(|groups| self.by_arcs(region, Title::Proceed, &groups.concat()));
        [direct, longer].into_iter().flatten().chain(proceed).collect()
    }

    fn direct(&self, region: Region) -> Vec<Move> {
        let groups = self.groups(region).into_iter();
        groups.map(|(title, arcs)| self.by_arcs(region, title, &arcs)).collect()
    }

    /// The arcs of each direct move: those of one name, or those without a name that have one target.
    fn groups(&self, region: Region) -> Vec<(Title, Vec<usize>)> {
        let (map, mut groups) = (self.map, Vec::<(Title, Vec<usize>)>::new());
        for arc in (0..map.0.arcs.len()).filter(|&arc| self.starts_move(region, arc)) {
            let title = map.arc(arc).name.clone().map_or(Title::Target, Title::Named);
            let is_same = |(other, arcs): &&mut (Title, Vec<usize>)| {
                *other == title
                    && (title != Title::Target || map.regions(arcs[0]) == map.regions(arc))
            };
            match groups.iter_mut().find(is_same) {
                Some((_, arcs)) => arcs.push(arc),
                None => groups.push((title, vec![arc])),
            }
        }
        groups
    }

    /// An arc among numbered copies is a hidden step, unless it has a name and starts at home.
    fn starts_move(&self, region: Region, arc: usize) -> bool {
        let (map, copies) = (self.map, self.map.copies(region));
        let is_named = map.arc(arc).name.is_some();
        match map.regions(arc) {
            (from, _) if from != region => false,
            (_, to) if to != region => true,
            _ if copies.len() > 1 => is_named && map.arc(arc).source == map.homes(region)[0],
            _ => is_named || !map.arc(arc).effects.is_empty(),
        }
    }

    /// The arcs of each direct move that waits.
    fn waiting_arcs(&self, region: Region) -> Vec<Vec<usize>> {
        let groups = self.groups(region).into_iter();
        let waiting =
            groups.filter(|(title, arcs)| self.by_arcs(region, title.clone(), arcs).waits());
        waiting.map(|(_, arcs)| arcs).collect()
    }

    /// How a process goes on from a state that is there for waiting, if that one is such.
    fn onward_wait(&self, region: Region) -> Option<Move> {
        let leaves = |it: &Move| it.waits() && !it.targets.contains(&region);
        let mut waiting = self.direct(region);
        waiting.retain(leaves);
        match waiting.len() {
            _ if region == 0 || self.access[region].is_some() => None,
            0 | 1 => waiting.pop(),
            _ => Some(self.by_arcs(region, Title::Proceed, &self.waiting_arcs(region).concat()))
                .filter(leaves),
        }
    }

    fn by_arcs(&self, region: Region, title: Title, arcs: &[usize]) -> Move {
        let map = self.map;
        let mut targets = Vec::from_iter(arcs.iter().map(|&arc| map.regions(arc).1));
        targets.sort_unstable();
        targets.dedup();
        let (exits, last): (Vec<_>, Vec<_>) =
            arcs.iter().partition(|&&arc| map.regions(arc).1 != region);
        let first = Leg { onward: self.with_approach(exits, &last), last };
        let settling = targets.iter().flat_map(|&target| map.settling(target, map.homes(target)));
        let arrivals = arcs.iter().map(|&arc| map.arc(arc).target).collect();
        let second = map.ahead(&Leg::onward(settling.collect()), arrivals);
        let legs = Vec::from_iter([first, second].into_iter().filter(|leg| *leg != Leg::default()));
        let stops = legs.iter().flat_map(|leg| map.stops(leg)).collect();
        Move { title, legs, via: None, first_legs: 0, targets, stops }
    }

    /// The exits, and the hidden steps that lead to them. No step is needed where a free arc is nearer.
    fn with_approach(&self, mut arcs: Vec<usize>, last: &[usize]) -> Vec<usize> {
        let map = self.map;
        for step in if arcs.is_empty() { Vec::new() } else { map.approach(&arcs) } {
            let is_nearer = |&arc: &usize| {
                map.arc(arc).source == map.arc(step).source && map.arc(arc).is_free()
            };
            if !(map.is_named_loop(step) || last.contains(&step) || arcs.iter().any(is_nearer)) {
                arcs.push(step);
            }
        }
        arcs
    }

    /// The arcs by which a move from `region` is given up, if it has such from wherever it may wait.
    /// They never wait, and pass through no section.
    pub fn way_back(&self, region: Region, given_up: &Move) -> Option<Leg> {
        let (map, homes) = (self.map, self.map.homes(region));
        let is_passable = |it: Region| it == region || it != 0 && self.access[it].is_none();
        let back = map.freely_towards(&homes, |arc| is_passable(map.regions(arc).0));
        let returns = |&stop: &usize| {
            homes.contains(&stop) || back.iter().any(|&arc| map.arc(arc).source == stop)
        };
        let is_possible = given_up.stops.iter().all(returns);
        is_possible.then(|| map.ahead(&Leg::onward(back.clone()), given_up.stops.clone()))
    }
}

fn joined(first: &Move, via: Region, second: Move, is_one_of_several: bool) -> Move {
    let title = match &first.title {
        Title::Named(name) if is_one_of_several => Title::Both(name.clone(), second.title.into()),
        _ => second.title,
    };
    let (legs, stops) =
        ([&first.legs[..], &second.legs].concat(), [&first.stops[..], &second.stops].concat());
    Move {
        title,
        legs,
        via: Some(via),
        first_legs: first.legs.len(),
        targets: second.targets,
        stops,
    }
}
