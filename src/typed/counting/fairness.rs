//! The justice and compassion that the image of every fair run has, at every size.

use super::population::{Member, POSITION, Population, Role, assignment, equals};
use super::steps::{FairArc, Step, Steps};
use crate::syntax::build::{all, any, integer, name, not};
use crate::syntax::skel::Scheduling;
use crate::syntax::tree::{Definition, Expression};

/// The abstract variable for the representative that made the last step, from 1, or else 0.
pub const MOVER: &str = "mover";

/// Likewise, for the counter that the last step led a counted member into.
pub const ENTERED: &str = "entered";

/// The name of the abstract definition that says whether `member` can move.
pub fn enabled(member: Member) -> String {
    format!("enabled_{}", member.variable())
}

#[derive(Default)]
pub struct Fairness {
    pub justice: Vec<Expression>,
    pub compassion: Vec<[Expression; 2]>,
}

impl Population<'_> {
    fn code(&self, member: Member) -> i128 {
        1 + self.representatives().iter().take_while(|&&other| other != member).count() as i128
    }

    /// The assignments that say what a step was; `None` for one that no member makes.
    pub fn record(&self, step: Option<&Step>) -> [Definition; 2] {
        let counted = step.filter(|step| matches!(step.mover.role, Role::Counted { .. }));
        let entered = counted.map(|step| Member::counted(step.mover.class, step.target));
        let code = |member: Option<Member>| integer(member.map_or(0, |member| self.code(member)));
        [assignment(MOVER, code(step.map(|step| step.mover))), assignment(ENTERED, code(entered))]
    }

    pub fn fairness(&self, steps: &Steps) -> Fairness {
        let mut fairness = Fairness::default();
        for member in self.representatives() {
            let scheduling = self.class(member).process.scheduling;
            self.add_scheduling(member, scheduling, name(&enabled(member)), &mut fairness);
            if let Role::Counted { .. } = member.role {
                // A family is finite, so a local state that is left forever is entered forever.
                let [left, entered] =
                    [MOVER, ENTERED].map(|last| equals(name(last), self.code(member)));
                fairness.compassion.push([left, any([entered, self.in_transit()])]);
            }
        }
        // Any move will do in place of the arc itself: counted members may take turns to leave by
        // another, so that none of them is owed this one.
        for &FairArc { mover, scheduling, ref conditions, .. } in &steps.fair_arcs {
            self.add_scheduling(mover, scheduling, any(conditions.clone()), &mut fairness);
        }
        if self.declarations.turn_comes_round() {
            let named = self.positions().into_iter().filter(|(member, _)| !member.is_anonymous());
            let reaches = |(_, code)| [self.in_transit(), equals(name(POSITION), code)];
            fairness.compassion.extend(named.map(reaches));
        }
        fairness
    }

    /// That `member` gets the moves that it is owed while `enabled` holds. Anonymous members are
    /// owed nothing while the turn keeps moving, as they change with it.
    fn add_scheduling(
        &self,
        member: Member,
        scheduling: Scheduling,
        enabled: Expression,
        fairness: &mut Fairness,
    ) {
        let moved = equals(name(MOVER), self.code(member));
        let served = if member.is_anonymous() { any([moved, self.in_transit()]) } else { moved };
        match scheduling {
            Scheduling::Unfair => {}
            Scheduling::Fair => {
                fairness.justice.push(any([served, all([not(self.in_transit()), not(enabled)])]))
            }
            Scheduling::StronglyFair => fairness.compassion.push([enabled, served]),
        }
    }
}
