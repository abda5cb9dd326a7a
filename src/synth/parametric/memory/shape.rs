//! The shapes, and which waiters each can serve.

use crate::diagnostic::Result;
use crate::synth::parametric::contention::{Wait, Waiters, by_process, someone_waits};

use super::draft::Draft;

/// From the cheapest to the dearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// No memory, but only fixed priorities.
    Stateless,
    /// A turn that goes round the classes of waiters.
    ClassTurn,
    /// A turn that goes round all members, one place with each admission.
    MemberTurn,
    /// Such a turn for each family.
    FamilyTurns,
    /// For each family, a turn that skips to the next member that waits.
    RoundRobin,
    /// A flag for each member, which puts it in the present batch or the next.
    Batches,
    /// A ticket for each member, in the order of arrival.
    Tickets,
}

/// What the waiters of one class must do. Classes are named by their places.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rule {
    /// Go only when the memory says so, and keep it up to date.
    Obeys(usize),
    /// Stay while anyone of the second class waits.
    Yields(usize, usize),
    /// All who obey pass the turn on if they give up while they have it. Else one that comes and
    /// goes could hold it for ever, and keep the others from being enabled for long.
    PassOn,
}

impl Shape {
    /// Whether its turn moves one place at a time.
    pub fn has_rotating_turn(self) -> bool {
        matches!(self, Shape::ClassTurn | Shape::MemberTurn | Shape::FamilyTurns)
    }

    /// Whether it makes sense for these waiters, and differs from the shapes before it.
    pub fn suits(self, classes: &[Waiters]) -> bool {
        let are_families = classes.iter().all(|class| class.family.is_some());
        match self {
            Shape::Stateless => true,
            Shape::ClassTurn => classes.len() > 1,
            Shape::MemberTurn => {
                by_process(classes).count() > 1 || are_families && !classes.is_empty()
            }
            Shape::FamilyTurns => are_families && by_process(classes).count() > 1,
            Shape::RoundRobin => are_families && !classes.is_empty(),
            // These act on arrival, which takes a state to arrive in.
            Shape::Batches | Shape::Tickets => {
                !classes.is_empty()
                    && classes.iter().all(|class| matches!(class.wait, Wait::InState(_)))
            }
        }
    }
}

impl Draft<'_> {
    /// Makes `class` stay while anyone of `rival` waits.
    pub fn add_priority(&mut self, class: &Waiters, rival: &Waiters) -> Result<()> {
        let waiting = someone_waits(&[*rival], &self.namer.fresh_index(), |_| None);
        self.admit(class, &format!("!{waiting}"), &[])
    }

    /// Adds memory of that shape for the waiters in `served`, of which the `obedient` ones heed it.
    pub fn add_memory(
        &mut self,
        shape: Shape,
        served: &[Waiters],
        obedient: &[Waiters],
    ) -> Result<()> {
        let heeding = |own: &[Waiters]| {
            Vec::from_iter(obedient.iter().filter(|class| class.number == own[0].number).copied())
        };
        let mut families = by_process(served).filter(|own| !heeding(own).is_empty());
        let is_alone = by_process(obedient).count() == 1;
        match shape {
            _ if obedient.is_empty() => Ok(()),
            Shape::Stateless => Ok(()),
            Shape::ClassTurn => self.class_turn(served, obedient),
            Shape::MemberTurn if by_process(served).count() > 1 => {
                self.joint_turn(served, obedient)
            }
            Shape::MemberTurn | Shape::FamilyTurns => {
                families.try_for_each(|own| self.family_turn(own, &heeding(own), is_alone))
            }
            Shape::RoundRobin => {
                families.try_for_each(|own| self.round_robin(&heeding(own), is_alone))
            }
            Shape::Batches => self.batches(obedient),
            Shape::Tickets => self.tickets(obedient),
        }
    }
}
