//! The variables that only count running operations, and whether a design reads its sizes.

use super::layout::{Class, Layout};
use crate::syntax::build::as_integer;
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::quote;
use crate::syntax::sentinel::{Action, Manner};
use crate::syntax::skel::Declaration;
use crate::syntax::tree::{Expression, Form, Operator};

/// A greater factor in a range is not taken for a number of classes.
const MOST_REPEATS: i128 = 64;

/// A variable that has the number of some running operations, and whose range grows with the
/// number of their clients.
#[derive(Clone)]
pub struct Tally {
    pub name: String,
    /// The places of the classes.
    pub(super) classes: Vec<usize>,
    /// It counts the operations that name it after `COUNT`, and not all of those classes.
    is_sentinels: bool,
    high: Expression,
}

impl Tally {
    pub(super) fn counts(&self, manner: &Manner) -> bool {
        !self.is_sentinels || matches!(manner, Manner::Detached(Some(it)) if it.text == self.name)
    }
}

impl Layout<'_> {
    pub fn tallies(&self) -> Vec<Tally> {
        let of_resource = self.design.synchronizer.variables.iter().map(|one| (one, false));
        let own = self.design.sentinel.iter().flat_map(|sentinel| &sentinel.variables);
        let all = of_resource.chain(own.map(|one| (one, true)));
        all.filter_map(|(variable, is_sentinels)| self.tally(variable, is_sentinels)).collect()
    }

    fn tally(&self, variable: &Declaration, is_sentinels: bool) -> Option<Tally> {
        let ((low, high), name) = (variable.of.bounds()?, &variable.name.text);
        let mut tally =
            Tally { name: name.clone(), classes: Vec::new(), is_sentinels, high: high.clone() };
        let mut sizes = summands(high);
        for (number, class) in self.classes.iter().enumerate() {
            let is_counted = match is_sentinels {
                true => class.manners.iter().any(|manner| tally.counts(manner)),
                false => self.is_stepped_by(name, class)?,
            };
            for size in summands(&class.declared.clients).into_iter().filter(|_| is_counted) {
                sizes.swap_remove(sizes.iter().position(|&other| other == size)?);
            }
            tally.classes.extend(is_counted.then_some(number));
        }
        let commands = self.design.sentinel.as_ref()?.commands();
        let is_assigned = commands.iter().any(|command| {
            matches!(&command.action, Action::Assign(all)
                if all.iter().any(|one| one.name.as_name() == Some(name)))
        });
        let starts_at_zero = [low, variable.initial.as_ref()?].map(as_integer) == [Some(0); 2];
        let has_room = sizes.iter().all(|spare| self.is_never_negative(spare));
        (starts_at_zero && has_room && !is_assigned && !tally.classes.is_empty()).then_some(tally)
    }

    fn is_never_negative(&self, summand: &Expression) -> bool {
        as_integer(summand).is_some_and(|value| value >= 0)
            || self.classes.iter().any(|class| class.declared.clients == *summand)
    }

    /// Whether each operation of the class adds one to a variable while it runs. `None` if it
    /// changes the variable in another way.
    fn is_stepped_by(&self, variable: &str, class: &Class) -> Option<bool> {
        let values = |event| {
            let changes = self.design.synchronizer.changes.iter();
            let own = changes.filter(|it| it.event == event && self.is_of(&it.subject, class));
            let assignments = own.flat_map(|change| &change.assignments);
            let of_variable = assignments.filter(|one| one.name.as_name() == Some(variable));
            Vec::from_iter(of_variable.map(|one| &one.value))
        };
        let stepped = |sign| quote(class.declared.name.span, &format!("{variable} {sign} 1"), &[]);
        match [&values(Primitive::Start)[..], &values(Primitive::Term)[..]] {
            [[], []] => Some(false),
            _ if variable.starts_with('"') => None,
            [&[up], &[down]] => (*up == stepped('+') && *down == stepped('-')).then_some(true),
            _ => None,
        }
    }

    /// Whether a constant in the size of a class has any use but in sizes and in the ranges of
    /// `tallies`. The design is then another one for each number of clients.
    pub(super) fn depends_on_sizes(&self, tallies: &[Tally]) -> bool {
        let sizes = self.classes.iter().map(|class| &class.declared.clients);
        let harmless = sizes.clone().chain(tallies.iter().map(|tally| &tally.high));
        let harmless = Vec::from_iter(harmless.flat_map(names));
        sizes.flat_map(names).any(|constant| {
            let uses = self.design.names.iter().filter(|name| *name == constant).count();
            uses > 1 + harmless.iter().filter(|name| **name == constant).count()
        })
    }

    /// Whether `written` is a tally that this model has no variable for.
    pub(super) fn is_derived(&self, written: &Expression) -> bool {
        self.derived(written).is_some()
    }

    pub(super) fn derived(&self, written: &Expression) -> Option<&Tally> {
        let name = written.as_name()?;
        self.counting.as_ref()?.tallies.iter().find(|tally| tally.name == name)
    }
}

/// `2 * N` has two.
fn summands(sum: &Expression) -> Vec<&Expression> {
    let repeated = |factor, other| match as_integer(factor)? {
        times @ 1..=MOST_REPEATS => Some(vec![other; times as usize]),
        _ => None,
    };
    match &sum.form {
        Form::Binary(Operator::Multiply, pair) => {
            let [left, right] = &**pair;
            repeated(left, right).or_else(|| repeated(right, left)).unwrap_or(vec![sum])
        }
        Form::Binary(Operator::Add, pair) => pair.iter().flat_map(summands).collect(),
        _ => vec![sum],
    }
}

fn names(written: &Expression) -> Vec<&str> {
    written.as_name().into_iter().chain(written.operands().into_iter().flat_map(names)).collect()
}
