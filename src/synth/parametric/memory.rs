//! Shapes of memory that settle which of several waiting processes goes first. Each is one text
//! for every size. Which arcs take part is left open, and a check says whether the result is right.

use super::contention::{Wait, Waiters, by_process, size, someone_waits, successor, sum, waits};
use crate::diagnostic::Result;
use crate::syntax::build::{all, not};
use crate::syntax::skel::Numbering;
use crate::syntax::skel::{Arc, Declaration, parse_expression, region};
use crate::syntax::tree::{Definition, Form, Type};
use crate::synth::completion::Completion;
use crate::synth::families::{ArcKey, members_of};
use crate::synth::wording::{Namer, added_name};
use crate::system::Skeleton;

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

/// A completion to which memory is being added.
pub struct Draft<'a> {
    pub completion: Completion,
    /// That of the size asked for.
    pub skeleton: &'a Skeleton,
    pub namer: &'a Namer<'a>,
    /// Whether [`Rule::PassOn`] holds.
    pub passes_on: bool,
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

    /// The favoured class goes first, and each admission passes the favour on.
    fn class_turn(&mut self, served: &[Waiters], obedient: &[Waiters]) -> Result<()> {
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
    fn family_turn(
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
    fn joint_turn(&mut self, served: &[Waiters], obedient: &[Waiters]) -> Result<()> {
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
    fn round_robin(&mut self, obedient: &[Waiters], is_alone: bool) -> Result<()> {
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

    /// Whoever arrives joins the next batch, which starts when the present one is through.
    fn batches(&mut self, obedient: &[Waiters]) -> Result<()> {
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
    fn tickets(&mut self, obedient: &[Waiters]) -> Result<()> {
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

    fn members(&self, classes: &[Waiters]) -> usize {
        let count = |own: &[Waiters]| match (own[0].number, own[0].wait) {
            (process, Wait::InState(_)) => members_of(self.skeleton, process).count(),
            (process, Wait::AtArc(arc)) => {
                ArcKey { process, arc, source: 0, target: 0 }.arrows(self.skeleton).count()
            }
        };
        by_process(classes).map(count).sum()
    }

    /// A variable over a range, from the texts of its two ends and its initial value.
    fn declare(
        &mut self,
        process: Option<usize>,
        name: &str,
        texts: [&str; 3],
        values: usize,
        comment: &str,
    ) -> Result<()> {
        let [low, high, initial] = texts.map(parse_expression);
        let variable = Declaration {
            name: added_name(name),
            of: Type::Range(low?, high?),
            initial: Some(initial?),
        };
        self.completion.declare(process, variable, values, comment);
        Ok(())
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

    /// Adds a test and assignments to the open arcs by which `class` stops waiting.
    fn admit(&mut self, class: &Waiters, test: &str, assignments: &[(&str, String)]) -> Result<()> {
        let test = parse_expression(test)?.replaced(&mut |part| match &part.form {
            Form::Not(operand) => Some(not((**operand).clone())),
            _ => None,
        });
        self.change_arcs(
            class,
            |place, written| written.open.is_some() && class.leave_by(class.number, place),
            |arc| {
                arc.guard = Some(all(arc.guard.take().into_iter().chain([test.clone()])));
                assign(arc, assignments)
            },
        )
    }

    /// Adds assignments to the arcs by which a member comes to wait in `class`.
    fn on_arrival(&mut self, class: &Waiters, assignments: &[(&str, String)]) -> Result<()> {
        let arrives = |_, written: &Arc| {
            [&written.source, &written.target]
                .map(|end| Wait::InState(region(&end.text)) == class.wait)
                == [false, true]
        };
        self.change_arcs(class, arrives, |arc| assign(arc, assignments))
    }

    fn change_arcs(
        &mut self,
        class: &Waiters,
        is_meant: impl Fn(usize, &Arc) -> bool,
        change: impl Fn(&mut Arc) -> Result<()>,
    ) -> Result<()> {
        let arcs =
            class.process.arcs.iter().enumerate().zip(&mut self.completion.arcs[class.number]);
        arcs.filter(|&((place, written), _)| is_meant(place, written))
            .flat_map(|(_, ways)| ways)
            .try_for_each(change)
    }
}

fn definition(name: &str, value: &str) -> Result<Definition> {
    Ok(Definition::new(added_name(name).into(), parse_expression(value)?))
}

/// A later assignment to a variable takes the place of an earlier one.
fn assign(arc: &mut Arc, assignments: &[(&str, String)]) -> Result<()> {
    for (name, value) in assignments {
        arc.assignments.retain(|earlier| earlier.name.as_name() != Some(name));
        arc.assignments.push(definition(name, value)?);
    }
    Ok(())
}

/// The value of the first arm whose test holds, or else of the last.
fn first_of(arms: Vec<(String, String)>) -> String {
    let last = arms.len() - 1;
    let each = arms.into_iter().enumerate().map(|(place, (test, value))| {
        if place == last { value } else { format!("{test} ? {value} : ") }
    });
    each.collect()
}
