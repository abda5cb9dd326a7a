//! Faults as conditions in the circuit, each of which can name the place to blame.

use super::{Circuit, Wire};
use crate::diagnostic::{Diagnostic, ErrorKind, Message};

/// The condition under which evaluating something goes wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fault {
    pub when: Wire,
    origin: usize,
}

impl Fault {
    pub const NEVER: Fault = Fault { when: Wire::FALSE, origin: usize::MAX };
}

#[derive(Clone, Debug)]
enum Origin {
    Place(Message),
    /// The first of these faults that occurs under its guard.
    Among(Vec<(Wire, Fault)>),
}

#[derive(Clone, Debug, Default)]
pub struct Faults {
    origins: Vec<Origin>,
}

impl Faults {
    fn add(&mut self, when: Wire, origin: impl FnOnce() -> Origin) -> Fault {
        if when == Wire::FALSE {
            return Fault::NEVER;
        }
        self.origins.push(origin());
        Fault { when, origin: self.origins.len() - 1 }
    }

    pub fn at(&mut self, when: Wire, message: impl FnOnce() -> Message) -> Fault {
        self.add(when, || Origin::Place(message()))
    }

    /// A fault that occurs `when`, which implies that one of `causes` occurs under its guard.
    pub fn among(&mut self, when: Wire, mut causes: Vec<(Wire, Fault)>) -> Fault {
        causes.retain(|&(guard, cause)| guard != Wire::FALSE && cause != Fault::NEVER);
        match causes[..] {
            [(_, only)] if only.when == when => only,
            _ => self.add(when, || Origin::Among(causes)),
        }
    }

    pub fn any(&mut self, circuit: &mut Circuit, faults: impl IntoIterator<Item = Fault>) -> Fault {
        let occurring = faults.into_iter().filter(|&fault| fault != Fault::NEVER);
        let causes: Vec<_> = occurring.map(|fault| (Wire::TRUE, fault)).collect();
        self.among(circuit.any(causes.iter().map(|(_, fault)| fault.when)), causes)
    }

    /// What may be said of a fault.
    pub fn messages_mut(&mut self) -> impl Iterator<Item = &mut Message> {
        self.origins.iter_mut().filter_map(|origin| match origin {
            Origin::Place(message) => Some(message),
            Origin::Among(_) => None,
        })
    }

    /// The faults that this one passes on; none if it arises by itself.
    pub fn causes(&self, fault: Fault) -> &[(Wire, Fault)] {
        match self.origins.get(fault.origin) {
            Some(Origin::Among(causes)) => causes,
            _ => &[],
        }
    }

    /// The error for the first of `runtime_checks` that occurs at that point, where wires have the
    /// values that `holds` gives.
    pub fn diagnose<'a>(
        &self,
        runtime_checks: impl IntoIterator<Item = &'a RuntimeCheck>,
        point: EvaluationPoint,
        mut holds: impl FnMut(Wire) -> bool,
    ) -> Option<Diagnostic> {
        let mut at_point =
            runtime_checks.into_iter().filter(|runtime_check| runtime_check.point == point);
        let message =
            at_point.find_map(|runtime_check| self.blame(runtime_check.fault, &mut holds))?;
        Some(Diagnostic::new(ErrorKind::Fault, message.clone()))
    }

    /// What to say of `fault`, where wires have the values that `holds` gives.
    pub fn blame(&self, mut fault: Fault, mut holds: impl FnMut(Wire) -> bool) -> Option<&Message> {
        while holds(fault.when) {
            match &self.origins[fault.origin] {
                Origin::Place(message) => return Some(message),
                Origin::Among(causes) => {
                    let occurs =
                        |&&(guard, cause): &&(Wire, Fault)| holds(guard) && holds(cause.when);
                    (_, fault) = *causes.iter().find(occurs)?;
                }
            }
        }
        None
    }
}

/// Where something is evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EvaluationPoint {
    Start,
    State,
    Step,
}

/// A fault that is an error if a run meets it.
#[derive(Clone, Copy, Debug)]
pub struct RuntimeCheck {
    pub point: EvaluationPoint,
    pub fault: Fault,
}
