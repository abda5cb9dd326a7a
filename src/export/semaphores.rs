//! A monitor as a `.skel` program whose processes meet only in P and V on semaphores.
//!
//! One baton goes round. A process takes it by a P, makes one move of the protocol, and hands it
//! by a V to a waiter whose turn has come, or else back to `mutex`.

use super::options::{Export, Selection};
use super::smv_claim::counts_steps;
use crate::diagnostic::WarningCode;
use crate::diagnostic::{Message, Result, Source};
use crate::syntax::build::{all, binary, integer, name};
use crate::syntax::monitor::{Monitor, ProcessType};
use crate::syntax::skel::{Arc, Part, Program};
use crate::syntax::tree::{Claim, Definition, Expression, Name, Operator, Specification};
use crate::system::Warning;
use crate::typed::monitor::{Activity, Place, Protocol, arc, counter, named};

const HEADING: &str = "\
-- A monitor in P and V form, exported by synskel.
-- P(s) is `WHEN s > 0 DO s := s - 1`, and V(s) is `DO s := s + 1`.
-- A process holds the baton in the states with a number: in #1 it moves, in #2 it hands over.

";

/// For a type without a number.
const USUAL_NUMBER: i128 = 2;

pub fn export(source: &Source, monitor: &Monitor, selection: &Selection) -> Result<Export> {
    let protocol = &Protocol::new(source, monitor)?;
    let numbers: Vec<Name> = monitor
        .types
        .iter()
        .map(|one| named(&protocol.unused(&format!("{}_count", one.name.text))))
        .collect();
    let types = || monitor.types.iter().zip(&numbers);
    let constants = types().filter(|(one, _)| one.family.is_none()).map(|(one, name)| {
        Definition::new(name.clone().into(), one.number.clone().unwrap_or(integer(USUAL_NUMBER)))
    });
    let number = |(one, constant): (&ProcessType, &Name)| {
        one.number.clone().filter(|_| one.family.is_some()).unwrap_or(constant.clone().into())
    };
    let writer = Writer { protocol, numbers: types().map(number).collect() };
    let mut parts = vec![Part::Constants(constants.collect())];
    parts.extend(protocol.surroundings(writer.tallies(), monitor.is_closed()));
    parts.push(writer.semaphores());
    parts.retain(
        |part| !matches!(part, Part::Definitions(none) | Part::Constants(none) if none.is_empty()),
    );
    parts.extend((0..numbers.len()).map(|of_type| writer.process(of_type)));
    let claims = protocol.claims();
    let mut warnings = Vec::new();
    for &property in &selection.properties {
        // Every program has a `deadlock_free` of its own.
        let Some(stated) = claims.get(property.number - 1) else { continue };
        if stated.is_countable || monitor.is_closed() {
            parts.push(Part::Specification(stated.specification.clone()));
            if counts_steps(&stated.specification.claim) {
                let text =
                    format!("{} counts steps, and each P and V is now one", property.title());
                warnings.push(Warning::new(WarningCode::StepsAdded, Message::new(None, text)));
            }
        } else {
            let text =
                format!("{} is left out, as it needs a number of processes", property.title());
            warnings.push(Warning::new(WarningCode::PropertyLeftOut, Message::new(None, text)));
        }
    }
    parts.push(writer.tallies_are_right());
    let comments = warnings.iter().map(|one| format!("-- WARNING: {}.\n", one.message()));
    Ok(Export {
        binary: None,
        text: format!("{}{HEADING}{}", comments.collect::<String>(), Program { parts }),
        warnings,
    })
}

struct Writer<'a> {
    protocol: &'a Protocol<'a>,
    /// Beside each type, the number of its processes. Unless it is a family, that is a constant.
    numbers: Vec<Expression>,
}

fn shifted(variable: &str, by: Operator) -> Definition {
    Definition::new(name(variable), binary(by, name(variable), integer(1)))
}

fn is_positive(variable: &str) -> Expression {
    binary(Operator::Greater, name(variable), integer(0))
}

/// The state in which a process has the baton, before its move (1) or after it (2).
fn holding(place: &Place, phase: u8) -> Name {
    named(&format!("{}#{phase}", place.state.text))
}

impl Writer<'_> {
    /// The semaphore that a process in `place` waits on.
    fn gate(&self, place: &Place) -> String {
        match place.activity {
            Activity::Running => self.protocol.unused("mutex"),
            _ => self.protocol.unused(&format!("{}_gate", place.tally.text)),
        }
    }

    fn blocked(&self) -> impl Iterator<Item = &Place<'_>> {
        self.protocol.places.iter().filter(|place| place.activity != Activity::Running)
    }

    fn tallies(&self) -> Part {
        let tally = |place: &Place| {
            let number = &self.numbers[place.of_type];
            let initial = if self.protocol.is_start(place) { number.clone() } else { integer(0) };
            counter(&place.tally, number.clone(), initial)
        };
        Part::Variables(self.protocol.places.iter().map(tally).collect())
    }

    fn semaphores(&self) -> Part {
        let semaphore =
            |place, initial| counter(&named(&self.gate(place)), integer(1), integer(initial));
        let mutex = semaphore(&self.protocol.places[0], 1);
        Part::Variables(
            [mutex].into_iter().chain(self.blocked().map(|place| semaphore(place, 0))).collect(),
        )
    }

    fn process(&self, of_type: usize) -> Part {
        let moves = self.protocol.moves();
        let mut states = Vec::new();
        let mut arcs = Vec::new();
        for place in self.protocol.places_of(of_type) {
            states.extend([place.state.clone(), holding(place, 1), holding(place, 2)]);
            // A waiter that gives up takes the baton as any caller does.
            let as_caller =
                (place.activity == Activity::Impatient).then(|| &self.protocol.places[0]);
            for gate in [place].into_iter().chain(as_caller).map(|place| self.gate(place)) {
                let ends = [place.state.clone(), holding(place, 1)];
                arcs.push(arc(ends, is_positive(&gate), vec![shifted(&gate, Operator::Subtract)]));
            }
            for one in moves.iter().filter(|one| one.from.tally == place.tally) {
                let mut assignments = one.assignments.clone();
                if one.to.tally != place.tally {
                    assignments.push(shifted(&place.tally.text, Operator::Subtract));
                    assignments.push(shifted(&one.to.tally.text, Operator::Add));
                }
                let ends = [holding(place, 1), holding(one.to, 2)];
                arcs.push(arc(ends, one.guard.clone(), assignments));
            }
            arcs.extend(self.handovers(place));
        }
        self.protocol.family(of_type, &self.numbers[of_type], states, arcs)
    }

    fn handovers(&self, arrived: &Place) -> Vec<Arc> {
        let protocol = self.protocol;
        let is_due = |place: &Place| {
            let turn = protocol.turn_of(place).filter(|_| place.activity != Activity::Impatient);
            all([
                is_positive(&place.tally.text),
                turn.unwrap_or_else(|| protocol.release_from(place)),
            ])
        };
        let receivers = self
            .blocked()
            .map(|place| (place, is_due(place)))
            .chain([(&protocol.places[0], name(&protocol.settled))]);
        let handover = |(place, guard)| {
            arc(
                [holding(arrived, 2), arrived.state.clone()],
                guard,
                vec![shifted(&self.gate(place), Operator::Add)],
            )
        };
        receivers.map(handover).collect()
    }

    /// The other properties speak of the counters, and this one ties them to the processes.
    fn tallies_are_right(&self) -> Part {
        let is_right = |place: &Place| {
            binary(
                Operator::Equal,
                place.number(),
                self.protocol.census(place, &self.numbers[place.of_type]),
            )
        };
        let claim = Claim::Invariant(all(self.protocol.places.iter().map(is_right)));
        Part::Specification(Specification {
            name: Some(name("counters_are_right")),
            claim,
            context: None,
        })
    }
}
