//! The commands of a sentinel and the moves of its clients, as assignments to a server's variables.

use super::store::{Admission, Builder, Queue, range};
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::{assign, named, quote};
use crate::syntax::sentinel::{Action, Command, Execution, Manner};
use crate::syntax::tree::{Binder, Definition, Expression, Form, Name};
use crate::typed::sentinel::clients::count;

impl Builder<'_> {
    /// That the request at a position is of the class with that number.
    fn is_at(&self, class: usize, position: &Expression) -> Expression {
        let test = self.queues[class].classes.as_ref().map(|tags| format!("{tags}[$0] = {class}"));
        quote(position.span, test.as_deref().unwrap_or("TRUE"), &[position])
    }

    /// `own` has the class of the operation that a change is about, and its parameters.
    fn translate(&self, written: &Expression, own: Option<(usize, &[Expression])>) -> Expression {
        written.clone().replaced(&mut |part| {
            if let Some((word, subject)) = part.as_primitive() {
                let class = self.layout.class_with_queue(subject.as_name()?)?;
                let length = &self.queues[self.layout.number_of(class)].length;
                let test = match word {
                    Primitive::Empty => " = 0",
                    Primitive::NonEmpty => " > 0",
                    _ => "",
                };
                return Some(quote(part.span, &format!("{length}{test}"), &[]));
            }
            let Form::Field(subject, field) = &part.form else { return None };
            match &subject.form {
                Form::Index(pair) => {
                    self.of_request(pair[0].as_name()?, &self.translate(&pair[1], own), field)
                }
                _ => own
                    .and_then(|(class, values)| Some(values[self.place_of(class, field)?].clone())),
            }
        })
    }

    fn place_of(&self, class: usize, parameter: &Name) -> Option<usize> {
        self.layout.classes[class].declared.parameters.iter().position(|it| it.index == *parameter)
    }

    /// `queue[position].field`
    fn of_request(&self, queue: &str, position: &Expression, field: &Name) -> Option<Expression> {
        if let Some(class) = self.layout.class_named(&field.text) {
            return Some(self.is_at(self.layout.number_of(class), position));
        }
        let arms = self.layout.sharers(queue).into_iter().filter_map(|class| {
            let class = self.layout.number_of(class);
            let cell = format!("{}[$0]", self.queues[class].cells[self.place_of(class, field)?]);
            Some([self.is_at(class, position), quote(field.span, &cell, &[position])])
        });
        let mut arms = Vec::from_iter(arms);
        let [_, last] = arms.pop()?;
        let choice = |rest, [test, value]: [Expression; 2]| {
            quote(field.span, "$0 ? $1 : $2", &[&test, &value, &rest])
        };
        Some(arms.into_iter().rfold(last, choice))
    }

    fn assignment(&self, written: &Definition, own: Option<(usize, &[Expression])>) -> Definition {
        Definition::new(self.translate(&written.name, own), self.translate(&written.value, own))
    }

    fn changes(
        &self,
        event: Primitive,
        class: usize,
        parameters: &[Expression],
    ) -> Vec<Definition> {
        let layout = self.layout;
        let changes = layout.design.synchronizer.changes.iter();
        let own = changes
            .filter(|one| one.event == event && layout.is_of(&one.subject, &layout.classes[class]));
        own.flat_map(|one| &one.assignments)
            .map(|one| self.assignment(one, Some((class, parameters))))
            .collect()
    }

    /// The guard and the assignments of each of its arcs.
    pub fn command(
        &self,
        Command { action, span }: &Command,
    ) -> Vec<(Expression, Vec<Definition>)> {
        match action {
            Action::Wait(test) | Action::While(test, _) | Action::If(test, ..) => {
                vec![(self.translate(test, None), Vec::new())]
            }
            Action::Assign(all) => {
                let assignments = all.iter().map(|one| self.assignment(one, None));
                vec![(quote(*span, "TRUE", &[]), assignments.collect())]
            }
            Action::Execute(execution) => {
                let position = self.translate(&execution.position, None);
                let classes = self.layout.serviced_by(execution).into_iter();
                let step = |class| {
                    (self.is_at(class, &position), self.service(class, &position, execution))
                };
                classes.map(|class| step(self.layout.number_of(class))).collect()
            }
        }
    }

    fn service(
        &self,
        class: usize,
        position: &Expression,
        execution: &Execution,
    ) -> Vec<Definition> {
        let Queue { number, length, classes, cells, reach, .. } = &self.queues[class];
        let (span, k) = (execution.span, &self.index);
        let step = |place: &str, value: &str| assign(span, place, value, &[position]);
        let move_up = |cells: &String| Definition {
            binders: vec![Binder { index: named(span, k), domain: range(span, 1, *reach) }],
            ..step(
                &format!("{cells}[{k}]"),
                &format!("{cells}[{k} < $0 ? {k} : min({k} + 1, {reach})]"),
            )
        };
        let sharers = self.queues.iter().filter(|other| other.number == *number);
        let arrays = classes.iter().chain(sharers.flat_map(|sharer| &sharer.cells));
        let parameters =
            Vec::from_iter(cells.iter().map(|it| quote(span, &format!("{it}[$0]"), &[position])));
        [step(&self.position, "$0"), step(length, &format!("{length} - 1"))]
            .into_iter()
            .chain(arrays.filter(|_| self.admission == Admission::Stated).map(move_up))
            .chain(count(&execution.manner, "$0 + 1"))
            .chain(self.changes(Primitive::Start, class, &parameters))
            .collect()
    }

    /// Puts a request of the class into the cells at a position.
    fn fill(&self, class: usize, position: &str) -> Vec<Definition> {
        let Queue { classes, cells, arguments, .. } = &self.queues[class];
        let span = self.layout.classes[class].declared.name.span;
        let tag = classes.iter().map(|classes| (classes, class.to_string()));
        let values = tag.chain(cells.iter().zip(arguments.iter().cloned()));
        values
            .map(|(cells, value)| assign(span, &format!("{cells}[{position}]"), &value, &[]))
            .collect()
    }

    pub fn request(&self, class: usize) -> Vec<Definition> {
        let (length, span) =
            (&self.queues[class].length, self.layout.classes[class].declared.name.span);
        let end = format!("{length} + 1");
        let cells = (self.admission == Admission::Stated).then(|| self.fill(class, &end));
        cells.into_iter().flatten().chain([assign(span, length, &end, &[])]).collect()
    }

    pub fn arrival_at_head(&self, class: usize) -> Vec<Definition> {
        if self.admission == Admission::Stated { Vec::new() } else { self.fill(class, "1") }
    }

    pub fn termination(&self, class: usize, manner: &Manner) -> Vec<Definition> {
        let span = self.layout.classes[class].declared.name.span;
        let parameters = Vec::from_iter(
            self.queues[class].arguments.iter().map(|name| named(span, name).into()),
        );
        count(manner, "$0 - 1")
            .into_iter()
            .chain(self.changes(Primitive::Term, class, &parameters))
            .collect()
    }
}
