//! The text of a sentinel that visits the classes in turn, and services each as a plan allows.

use super::guards::Queues;
use super::lines::{block, declarations, folded, recording, wait_until};
use super::template::Template;
use super::turn::Turn;
use crate::syntax::tree::Expression;
use crate::synth::outcome::Auxiliary;
use crate::typed::sentinel::Layout;

pub struct Candidate {
    pub text: String,
    /// The condition for service of each class, and what else the user should know.
    pub notes: Vec<String>,
    pub auxiliary: Vec<Auxiliary>,
}

impl Template {
    pub fn candidate(&self, layout: &Layout) -> Candidate {
        let queues = &Queues { layout, plan: &self.plan, shared: &self.shared };
        let each = layout.classes.iter().zip(&self.plan.services).enumerate();
        let turns = Vec::from_iter(each.map(|(number, (class, service))| Turn {
            template: self,
            queues,
            number,
            class,
            service,
        }));
        let conditions =
            turns.iter().map(|turn| layout.describe(turn.class, &turn.service.condition));
        let rounds = self.in_rounds.iter().map(|&class| {
            let name = layout.classes[class].name;
            format!("all clients of `{name}` are serviced together, as an order speaks of each one")
        });
        let notes = Vec::from_iter(conditions.chain(rounds));
        let due =
            Vec::from_iter(self.plan.records.iter().map(|one| queues.translated(&one.is_due)));
        let reasons = Vec::from_iter(due.into_iter().chain(turns.iter().map(Turn::is_ready)));
        let is_counted = |turn: &Turn| {
            let counter = layout.own_variable(turn.class, "active");
            self.patient.len()
                + self.batched.len()
                + self.in_rounds.len()
                + turn.service.counters.len()
                > 0
                || reasons.iter().any(|reason| reason.mentions(&counter))
                || turns.iter().any(|other| other.has_way_with(&counter))
        };
        let mut body = wait_until(reasons.iter().map(Expression::as_written).collect());
        if !turns[0].waits() {
            body.extend(recording(queues));
        }
        turns.iter().for_each(|turn| body.extend(turn.commands(is_counted(turn))));
        let mut memory =
            Vec::from_iter(turns.iter().flat_map(|turn| turn.memory(is_counted(turn))));
        memory.extend(self.plan.memory.iter().cloned());
        let mut lines = Vec::from_iter(notes.iter().map(|text| format!("-- {text}")));
        lines.push(queues.declaration());
        lines.extend(declarations(&memory));
        lines.extend(block("WHILE TRUE DO".to_string(), body));
        let lines: String = lines.iter().map(|line| folded(&format!("  {line}"))).collect();
        let auxiliary = memory.into_iter().map(|one| one.auxiliary).collect();
        Candidate { text: format!("SENTINEL\n{lines}END"), notes, auxiliary }
    }
}
