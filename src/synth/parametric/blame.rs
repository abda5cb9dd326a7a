//! Reads from a counterexample which waiters went ahead, and which were left waiting.

use std::collections::BTreeSet;

use super::contention::{Wait, Waiters};
use crate::syntax::skel::region;
use crate::system::{Member, System, Trace, TraceStep};

/// Classes of waiters, by their places.
pub struct Blame {
    /// Those that are admitted in the loop, or if none is, before it.
    pub admitted: BTreeSet<usize>,
    /// Those that a priority may help. It helps none where nobody is admitted in a loop.
    pub starved: BTreeSet<usize>,
    /// Whether someone gives up in the loop.
    pub has_given_up: bool,
}

impl Blame {
    pub fn of(run: &Trace, system: &System, classes: &[Waiters]) -> Blame {
        let members = &system.program_skeleton().members;
        let class_of = |member: &Member, state: &str| {
            classes
                .iter()
                .position(|class| class.is_at(member.process, Wait::InState(region(state))))
        };
        let is_by = |step: &TraceStep, member: &Member| step.process.as_ref() == Some(&member.name);
        let arc_of = |step: &TraceStep| {
            Some((members.iter().find(|member| is_by(step, member))?.process, step.place?))
        };
        let admitted_in = |steps: &[TraceStep]| {
            BTreeSet::from_iter(steps.iter().filter_map(arc_of).filter_map(|(process, arc)| {
                classes.iter().position(|class| class.leave_by(process, arc))
            }))
        };
        let start = run.loop_start().unwrap_or(run.length());
        let cycle = run.steps().get(start..).unwrap_or_default();
        let admitted = admitted_in(cycle);
        let gives_up = |(process, arc)| classes.iter().any(|class| class.give_up_by(process, arc));
        let has_given_up = cycle.iter().filter_map(arc_of).any(gives_up);
        if admitted.is_empty() {
            let admitted = admitted_in(run.steps());
            return Blame { admitted, starved: BTreeSet::new(), has_given_up };
        }
        let idle = members.iter().filter(|member| !cycle.iter().any(|step| is_by(step, member)));
        let mut starved = BTreeSet::from_iter(idle.filter_map(|member| {
            let state = run.value(start, &system.vocabulary.variables[member.state].name)?;
            class_of(member, &state.to_string())
        }));
        starved
            .extend((0..classes.len()).filter(|&one| matches!(classes[one].wait, Wait::AtArc(_))));
        let starved = if starved.is_empty() { (0..classes.len()).collect() } else { starved };
        Blame { admitted, starved, has_given_up }
    }
}
