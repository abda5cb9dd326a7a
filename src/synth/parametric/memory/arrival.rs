//! Memory of the order in which the waiters came.

use crate::diagnostic::Result;
use crate::syntax::skel::{Declaration, parse_expression};
use crate::syntax::tree::Type;
use crate::synth::parametric::contention::{Waiters, by_process, size, someone_waits, sum};
use crate::synth::wording::added_name;

use super::draft::{Draft, definition};

impl Draft<'_> {
    /// Whoever arrives joins the next batch, which starts when the present one is through.
    pub(super) fn batches(&mut self, obedient: &[Waiters]) -> Result<()> {
        let [serving, batch, batch_waits] =
            ["serving", "batch", "batch_waits"].map(|name| self.namer.fresh(name));
        let flag = |name: &str| {
            Ok(Declaration {
                name: added_name(name),
                of: Type::Boolean,
                initial: Some(parse_expression("FALSE")?),
            })
        };
        self.completion.declare(
            None,
            flag(&serving)?,
            2,
            "Which of two batches is being admitted.",
        );
        let is_left = someone_waits(obedient, &self.namer.fresh_index(), |member| {
            Some(format!("{member}.{batch} = {serving}"))
        });
        self.completion
            .define(definition(&batch_waits, &is_left)?, "Someone of that batch still waits.");
        for own in by_process(obedient) {
            self.completion.declare(
                Some(own[0].number),
                flag(&batch)?,
                2,
                "The batch that it joined when it began to wait.",
            );
        }
        for class in obedient {
            self.admit(
                class,
                &format!("{batch} = {serving} | !{batch_waits}"),
                &[(&serving, batch.clone())],
            )?;
        }
        obedient
            .iter()
            .try_for_each(|class| self.on_arrival(class, &[(&batch, format!("!{serving}"))]))
    }

    /// Whoever arrives draws the next ticket, and tickets are served in their order.
    pub(super) fn tickets(&mut self, obedient: &[Waiters]) -> Result<()> {
        let [next_ticket, serving, ticket] =
            ["next_ticket", "serving", "ticket"].map(|name| self.namer.fresh(name));
        let count = sum(&Vec::from_iter(by_process(obedient).map(|own| size(own[0].family))));
        let (last, values) = (format!("{count} - 1"), self.members(obedient));
        self.declare(
            None,
            &next_ticket,
            ["0", &last, "0"],
            values,
            "The ticket for the next to arrive.",
        )?;
        self.declare(
            None,
            &serving,
            ["0", &last, "0"],
            values,
            "The ticket that is admitted next.",
        )?;
        for own in by_process(obedient) {
            self.declare(
                Some(own[0].number),
                &ticket,
                ["0", &last, "0"],
                values,
                "Its place in line, while it waits.",
            )?;
        }
        let after = |counter: &str| format!("({counter} + 1) mod {count}");
        for class in obedient {
            self.admit(
                class,
                &format!("{ticket} = {serving}"),
                &[(&serving, after(&serving)), (&ticket, "0".into())],
            )?;
        }
        obedient.iter().try_for_each(|class| {
            self.on_arrival(
                class,
                &[(&ticket, next_ticket.clone()), (&next_ticket, after(&next_ticket))],
            )
        })
    }
}
