//! A model that keeps some clients and counts the others: its kinds, and its variables.
//!
//! Neither the sentinel nor a change can tell two clients of a class apart. So a property that names
//! two of them holds for every two if it holds for the first two, and only those need to be kept.

use super::clients::array;
use super::layout::{Class, Layout};
use super::tallies::Tally;
use crate::syntax::primitive::Primitive;
use crate::syntax::sentinel::Manner;
use crate::syntax::skel::Declaration;
use crate::syntax::synchronizer::Parameter;
use crate::syntax::tree::{Expression, Form, Name, Type};

/// How much a counted model knows of the clients that it does not keep.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Precision {
    /// All but their names. Each of its runs is that of some clients.
    Whole,
    /// Of their requests, only what the first in each queue is. It has more runs than the clients.
    Heads,
    /// As much, and numbers only up to a cutoff. It has the runs of any number of clients.
    AnyNumber { cutoff: usize },
}

pub struct Counting {
    pub precision: Precision,
    /// The numbers of the properties that it states.
    pub(super) properties: Vec<usize>,
    /// Whether one of them may need that finitely many clients leave a place at last.
    pub(super) has_liveness: bool,
    /// Whether one of them has `Start` or `Term` of a whole class.
    pub(super) has_events: bool,
    /// For any number of clients, the variables that are derived from the counts.
    pub(super) tallies: Vec<Tally>,
}

impl<'a> Layout<'a> {
    pub(super) fn cutoff(&self) -> Option<usize> {
        match self.counting.as_ref()?.precision {
            Precision::AnyNumber { cutoff } => Some(cutoff),
            _ => None,
        }
    }

    /// Whether the requests in the queue of a class differ.
    pub(super) fn has_cells(&self, class: &Class) -> bool {
        class.shares_queue() || !class.declared.parameters.is_empty()
    }

    /// The last position of its queue at which the model knows the request.
    pub(super) fn reach(&self, class: &Class) -> usize {
        let is_whole = self.counting.as_ref().is_none_or(|it| it.precision == Precision::Whole);
        match self.cutoff() {
            _ if !is_whole && self.has_cells(class) => 1,
            Some(cutoff) => cutoff - 1,
            None => class.capacity,
        }
    }

    /// The greatest values of the number that wait, and of a number that run. With a cutoff, each
    /// stands for all greater ones too, and a queue is then longer than the cutoff.
    pub(super) fn ceilings(&self, class: &Class) -> [usize; 2] {
        let others = class.size.saturating_sub(class.kept);
        self.cutoff().map_or([others, others], |most| [most + 1, most])
    }

    /// A name that no other class or part gives, and that the file does not have.
    pub(super) fn generated(&self, class: &Class, part: &str) -> String {
        let number = self.number_of(class);
        self.fresh(&format!("counted{number}_{part}_"))
    }

    /// The array with the place of each kept client, or 0 unless it waits.
    pub(super) fn places(&self, class: &Class) -> String {
        self.generated(class, "place")
    }

    /// The number of the others that wait.
    pub fn waiting(&self, class: &Class) -> String {
        self.generated(class, "waiting")
    }

    /// For any number of clients, whether one of the others is idle.
    pub(super) fn has_idle(&self, class: &Class) -> String {
        self.generated(class, "has_idle")
    }

    /// The number of the others that run in that manner. It has an index for each carried parameter.
    pub(super) fn running(&self, class: &Class, manner: &Manner) -> String {
        self.generated(class, &format!("running{}", class.number_of(manner)))
    }

    /// The array with the tag of each request of the others in a shared queue, and else 0.
    pub(super) fn class_cells(&self, class: &Class) -> String {
        self.generated(self.sharers(&class.queue)[0], "classes")
    }

    pub(super) fn tag(&self, class: &Class) -> usize {
        1 + self.sharers(&class.queue).iter().take_while(|&&other| other != class).count()
    }

    /// The array with that parameter of each request of the others.
    pub fn argument_cells(&self, class: &Class, parameter: &Name) -> String {
        self.generated(class, &format!("argument_{}", parameter.text))
    }

    /// The parameters that the termination of an operation reads.
    pub fn carried(&self, class: &Class<'a>) -> Vec<&'a Parameter> {
        let changes = self.design.synchronizer.changes.iter();
        let own =
            changes.filter(|it| it.event == Primitive::Term && self.is_of(&it.subject, class));
        let assignments = Vec::from_iter(own.flat_map(|change| &change.assignments));
        let is_read = |parameter: &&Parameter| {
            let reads = |part: &Expression| matches!(&part.form, Form::Field(_, field) if *field == parameter.index);
            assignments.iter().any(|one| one.name.contains(&reads) || one.value.contains(&reads))
        };
        class.declared.parameters.iter().filter(is_read).collect()
    }

    pub(super) fn counted_variables(&self) -> Vec<Declaration> {
        let of_clients = self.classes.iter().flat_map(|class| self.client_variables(class));
        of_clients.chain(self.cells()).collect()
    }

    fn client_variables(&self, class: &Class<'a>) -> Vec<Declaration> {
        let ([waiting, running], place) = (self.ceilings(class), self.last_place(class));
        let mut variables = class.member_variables();
        variables.extend(array(class.kept, class.counter(&self.places(class), place)));
        variables.extend(self.guess(class));
        variables.push(class.counter(&self.waiting(class), waiting));
        for manner in class.endings() {
            let mut counter = class.counter(&self.running(class, manner), running);
            for parameter in self.carried(class).iter().rev() {
                counter.of = Type::Array(parameter.of.clone().into(), counter.of.into());
            }
            variables.push(counter);
        }
        let has_idle = if class.kept == 0 { "TRUE" } else { "{FALSE, TRUE}" };
        let idle = class.variable(&self.has_idle(class), Type::Boolean, has_idle);
        variables.extend(self.cutoff().map(|_| idle));
        variables
    }

    fn cells(&self) -> Vec<Declaration> {
        let mut variables = Vec::new();
        for class in &self.classes {
            let tags = class.counter(&self.class_cells(class), self.sharers(&class.queue).len());
            let arguments = class.declared.parameters.iter().map(|parameter| {
                let text = self.argument_cells(class, &parameter.index);
                Declaration { name: Name { text, ..parameter.index }, ..parameter.variable() }
            });
            let tags = (class.shares_queue() && class.offset == 0).then_some(tags);
            let cells = tags.into_iter().chain(arguments);
            variables.extend(cells.filter_map(|cell| array(self.reach(class), cell)));
        }
        variables
    }
}
