//! Memory that says whose turn it is.

use crate::diagnostic::Result;
use crate::syntax::skel::{Arc, Declaration, Numbering};
use crate::syntax::tree::Form;
use crate::synth::parametric::contention::{
    Waiters, by_process, size, someone_waits, successor, sum, waits,
};
use crate::synth::wording::added_name;

use super::draft::{Draft, assign, definition};

impl Draft<'_> {
    /// The favoured class goes first, and each admission passes the favour on.
    pub(super) fn class_turn(&mut self, served: &[Waiters], obedient: &[Waiters]) -> Result<()> {
        let (turn, bound, count) =
            (self.namer.fresh("turn"), self.namer.fresh_index(), served.len());
        let listed =
            served.iter().zip(1..).map(|(class, seat)| format!("{seat} for {}", class.title()));
        let comment =
            format!("Whom the others give way to: {}.", Vec::from_iter(listed).join(", "));
        self.declare(None, &turn, ["1", &count.to_string(), "1"], count, &comment)?;
        let arms = served.iter().zip(1..).map(|(class, seat)| {
            (format!("{turn} = {seat}"), someone_waits(&[*class], &bound, |_| None))
        });
        let favoured_waits =
            self.define_favoured_waits("favoured_waits", first_of(arms.collect()))?;
        obedient.iter().try_for_each(|class| {
            let seat = 1 + served
                .iter()
                .take_while(|other| !other.is_at(class.number, class.wait))
                .count();
            let next = format!("{turn} mod {count} + 1");
            self.take_turns(class, &seat.to_string(), [&turn, &next], &favoured_waits)
        })
    }

    /// The favoured member of one family goes first, and each admission passes the favour on.
    pub(super) fn family_turn(
        &mut self,
        served: &[Waiters],
        obedient: &[Waiters],
        is_alone: bool,
    ) -> Result<()> {
        let comment =
            format!("The {} that the others give way to while it waits.", served[0].noun());
        let (turn, family) = self.declare_turn(&served[0], is_alone, &comment)?;
        let favoured_waits = match served {
            [_] => waits(served, &turn),
            _ => self.define_favoured_waits(
                &turn.replace("turn", "favoured_waits"),
                waits(served, &turn),
            )?,
        };
        let (seat, next) = (&family.index.text, successor(family, &turn));
        obedient
            .iter()
            .try_for_each(|class| self.take_turns(class, seat, [&turn, &next], &favoured_waits))
    }

    /// Like [`Draft::family_turn`], with the members of several processes seated one after another.
    pub(super) fn joint_turn(&mut self, served: &[Waiters], obedient: &[Waiters]) -> Result<()> {
        let (turn, processes) = (self.namer.fresh("turn"), Vec::from_iter(by_process(served)));
        let sizes = Vec::from_iter(processes.iter().map(|own| size(own[0].family)));
        let names = Vec::from_iter(processes.iter().map(|own| own[0].noun()));
        let comment = format!(
            "The one that the others give way to while it waits, counted through {}.",
            names.join(", then ")
        );
        self.declare(None, &turn, ["1", &sum(&sizes), "1"], self.members(served), &comment)?;
        // What a member's seat exceeds its index by.
        let offset = |place: usize, sign: char| {
            let earlier = if place == 0 {
                String::new()
            } else {
                format!(" {sign} {}", sum(&sizes[..place]))
            };
            match processes[place][0].family.map(|family| family.low) {
                Some(low) if low.form == Form::Integer(0) => format!("{earlier} {sign} 1"),
                Some(low) if low.form != Form::Integer(1) => {
                    format!("{earlier} {sign} (1 - ({low}))")
                }
                _ => earlier,
            }
        };
        let arm = |(place, own): (usize, &&[Waiters])| {
            (
                format!("{turn} <= {}", sum(&sizes[..=place])),
                waits(own, &format!("{turn}{}", offset(place, '-'))),
            )
        };
        let favoured_waits = self.define_favoured_waits(
            "favoured_waits",
            first_of(processes.iter().enumerate().map(arm).collect()),
        )?;
        obedient.iter().try_for_each(|class| {
            let place = processes.iter().take_while(|own| own[0].number != class.number).count();
            let seat = match class.family {
                Some(family) => format!("{}{}", family.index.text, offset(place, '+')),
                None => sum(&sizes[..=place]),
            };
            let next = format!("{turn} mod {} + 1", sum(&sizes));
            self.take_turns(class, &seat, [&turn, &next], &favoured_waits)
        })
    }

    /// Makes `class`, which the turn favours when it is at `seat`, heed the turn and move it on.
    fn take_turns(
        &mut self,
        class: &Waiters,
        seat: &str,
        [turn, next]: [&str; 2],
        favoured_waits: &str,
    ) -> Result<()> {
        let is_favoured = format!("{turn} = {seat}");
        self.admit(class, &format!("{is_favoured} | !{favoured_waits}"), &[(turn, next.into())])?;
        let (passed, passes_on) =
            ([(turn, format!("{is_favoured} ? ({next}) : {turn}"))], self.passes_on);
        let gives_up = |place, _: &Arc| passes_on && class.give_up_by(class.number, place);
        self.change_arcs(class, gives_up, |arc| assign(arc, &passed))
    }

    /// The first member that waits goes first, counting from the one after the last admitted.
    pub(super) fn round_robin(&mut self, obedient: &[Waiters], is_alone: bool) -> Result<()> {
        let bound = self.namer.fresh_index();
        let comment = format!(
            "Round the circle from here, the first {} that waits is next.",
            obedient[0].noun()
        );
        let (turn, family) = self.declare_turn(&obedient[0], is_alone, &comment)?;
        let (own, size) = (&family.index.text, size(Some(family)));
        let distance = |index: &str| format!("({index} - {turn} + {size}) mod {size}");
        let is_behind =
            format!("{} -> {} >= {}", waits(obedient, &bound), distance(&bound), distance(own));
        let guard = format!("forall({bound} in {} : {is_behind})", family.range);
        obedient
            .iter()
            .try_for_each(|class| self.admit(class, &guard, &[(&turn, successor(family, own))]))
    }

    /// A variable that holds an index of the family of `class`. Unless it `is_alone`, it has the
    /// family's name in its own.
    fn declare_turn<'w>(
        &mut self,
        class: &Waiters<'w>,
        is_alone: bool,
        comment: &str,
    ) -> Result<(String, Numbering<'w>)> {
        let family = class.family.expect("the shape suits only families");
        let owner = class
            .process
            .name
            .text
            .to_lowercase()
            .replace(|one: char| !one.is_ascii_alphanumeric(), "_");
        let turn =
            self.namer.fresh(&if is_alone { "turn".into() } else { format!("{owner}_turn") });
        let (of, initial) = (family.range.clone(), Some(family.low.clone()));
        let (variable, values) =
            (Declaration { name: added_name(&turn), of, initial }, self.members(&[*class]));
        self.completion.declare(None, variable, values, comment);
        Ok((turn, family))
    }

    fn define_favoured_waits(&mut self, wanted: &str, value: String) -> Result<String> {
        let name = self.namer.fresh(wanted);
        self.completion.define(definition(&name, &value)?, "The one whose turn it is waits.");
        Ok(name)
    }
}

/// The value of the first arm whose test holds, or else of the last.
fn first_of(arms: Vec<(String, String)>) -> String {
    let last = arms.len() - 1;
    let each = arms.into_iter().enumerate().map(|(place, (test, value))| {
        if place == last { value } else { format!("{test} ? {value} : ") }
    });
    each.collect()
}
