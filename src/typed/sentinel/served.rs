//! A design as a server runs it: one process, whose queues hold the parameters of their requests.
//!
//! No command and no change can tell two clients of a class apart. So this does what the core
//! program does, in a text that is the same for any number of them.

use super::clients::{arc, count};
use super::control::successors;
use super::layout::{Class, Layout};
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::{assign, named, quote};
use crate::syntax::sentinel::{Action, Command, Execution, Manner, Sentinel};
use crate::syntax::skel::{Declaration, Part, Process, Program, Scheduling};
use crate::syntax::tree::{Binder, Definition, Expression, Form, Type};

/// The arcs of its process are the commands, a request for each class, and the terminations.
/// The first assignment of an `EXECUTE` is that of its position.
pub struct Served<'a> {
    pub program: Program,
    pub commands: Vec<&'a Command>,
    /// Where control goes from each command, if its guard holds and if not.
    pub successors: Vec<[usize; 2]>,
    /// The class and the manner of each.
    pub terminations: Vec<(usize, &'a Manner)>,
    /// Beside each class.
    pub queues: Vec<Queue>,
}

/// The names of the variables that stand for the requests of one class.
pub struct Queue {
    pub length: String,
    /// For each parameter, an array with the head first.
    cells: Vec<String>,
    /// For each parameter, the variable that a request or a termination reads it from.
    pub arguments: Vec<String>,
}

struct Builder<'a> {
    layout: &'a Layout<'a>,
    queues: Vec<Queue>,
    position: String,
    index: String,
}

impl<'a> Layout<'a> {
    pub fn served(&'a self, sentinel: &'a Sentinel) -> Served<'a> {
        let builder = Builder::new(self);
        let commands = sentinel.commands();
        let manners = self.classes.iter().enumerate();
        let terminations =
            manners.flat_map(|(at, class)| class.manners.iter().map(move |&it| (at, it)));
        let terminations = Vec::from_iter(terminations);
        let (state, always) =
            (named(sentinel.span, &self.fresh("serving")), quote(sentinel.span, "TRUE", &[]));
        let of_clients = (0..self.classes.len()).map(|class| builder.request(class));
        let of_clients = of_clients
            .chain(terminations.iter().map(|&(class, manner)| builder.termination(class, manner)));
        let steps = commands.iter().map(|command| builder.command(command));
        let steps = steps.chain(of_clients.map(|assignments| (always.clone(), assignments)));
        let process = Process {
            scheduling: Scheduling::Unfair,
            name: named(sentinel.span, &self.server_name()),
            family: Vec::new(),
            parts: Vec::new(),
            arcs: steps
                .map(|(guard, effects)| arc(state.clone(), state.clone(), guard, effects))
                .collect(),
            states: vec![state],
        };
        let mut parts = self.design.declarations();
        parts.extend([Part::Variables(builder.variables()), Part::Process(process)]);
        let queues = builder.queues;
        let program = Program { parts };
        Served { program, commands, successors: successors(sentinel), terminations, queues }
    }
}

impl<'a> Builder<'a> {
    fn new(layout: &'a Layout<'a>) -> Self {
        let mut taken = Vec::new();
        let mut fresh = |mut name: String| {
            while taken.contains(&name) || layout.fresh(&name) != name {
                name.push('_');
            }
            taken.push_mut(name).clone()
        };
        let queue = |class: &Class| {
            let mut each = |owner: &str| {
                let parameters = class.declared.parameters.iter();
                Vec::from_iter(parameters.map(|one| fresh(format!("{owner}_{}", one.index.text))))
            };
            let (cells, arguments) = (each(&class.queue), each(class.name));
            Queue { length: fresh(format!("{}_length", class.queue)), cells, arguments }
        };
        let queues = layout.classes.iter().map(queue).collect();
        Builder {
            layout,
            queues,
            position: fresh("served_position".into()),
            index: fresh("k".into()),
        }
    }

    fn variables(&self) -> Vec<Declaration> {
        let span = self.layout.design.synchronizer.name.span;
        let range = |low: usize, high: usize| {
            let [low, high] = [low, high].map(|end| quote(span, &end.to_string(), &[]));
            Type::Range(low, high)
        };
        let declared = |name: &str, of| Declaration { name: named(span, name), of, initial: None };
        let mut variables = Vec::new();
        for (class, queue) in self.layout.classes.iter().zip(&self.queues) {
            variables.push(declared(&queue.length, range(0, class.size)));
            for (at, parameter) in class.declared.parameters.iter().enumerate() {
                let of = parameter.of.clone();
                let cells = Type::Array(range(1, class.size).into(), of.clone().into());
                variables.extend([
                    declared(&queue.cells[at], cells),
                    declared(&queue.arguments[at], of),
                ]);
            }
        }
        let longest = self.layout.classes.iter().map(|class| class.size).max().unwrap_or(1);
        variables.push(declared(&self.position, range(1, longest)));
        variables
    }

    fn number_of(&self, queue: &str) -> Option<usize> {
        self.layout.classes.iter().position(|class| class.queue == queue)
    }

    /// `own` has the class of the operation that a change is about, and its parameters.
    fn translate(&self, written: &Expression, own: Option<(usize, &[Expression])>) -> Expression {
        written.clone().replaced(&mut |part| {
            if let Some((word, subject)) = part.as_primitive() {
                let length = &self.queues[self.number_of(subject.as_name()?)?].length;
                let test = match word {
                    Primitive::Empty => " = 0",
                    Primitive::NonEmpty => " > 0",
                    _ => "",
                };
                return Some(quote(part.span, &format!("{length}{test}"), &[]));
            }
            let Form::Field(subject, field) = &part.form else { return None };
            let place_in = |class: usize| {
                self.layout.classes[class]
                    .declared
                    .parameters
                    .iter()
                    .position(|one| one.index == *field)
            };
            let Form::Index(pair) = &subject.form else {
                return own.and_then(|(class, values)| Some(values[place_in(class)?].clone()));
            };
            let class = self.number_of(pair[0].as_name()?)?;
            let cell = format!("{}[$0]", self.queues[class].cells[place_in(class)?]);
            Some(quote(part.span, &cell, &[&self.translate(&pair[1], own)]))
        })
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

    /// Its guard and its assignments.
    fn command(&self, Command { action, span }: &Command) -> (Expression, Vec<Definition>) {
        let always = quote(*span, "TRUE", &[]);
        match action {
            Action::Wait(test) | Action::While(test, _) | Action::If(test, ..) => {
                (self.translate(test, None), Vec::new())
            }
            Action::Assign(all) => {
                (always, all.iter().map(|one| self.assignment(one, None)).collect())
            }
            Action::Execute(execution) => (always, self.service(execution)),
        }
    }

    fn service(&self, Execution { queue, position, span, manner }: &Execution) -> Vec<Definition> {
        let class = self.number_of(&queue.text).expect("the design has been lowered");
        let (Queue { length, cells, .. }, size) =
            (&self.queues[class], self.layout.classes[class].size);
        let (position, k) = (self.translate(position, None), &self.index);
        let step = |place: &str, value: &str| assign(*span, place, value, &[&position]);
        let move_up = |cells: &String| {
            let [low, high] = [1, size].map(|end| quote(*span, &end.to_string(), &[]));
            let value = format!("{cells}[{k} < $0 ? {k} : min({k} + 1, {size})]");
            Definition {
                binders: vec![Binder::between(named(*span, k), low, high)],
                ..step(&format!("{cells}[{k}]"), &value)
            }
        };
        let parameters = Vec::from_iter(
            cells.iter().map(|cells| quote(*span, &format!("{cells}[$0]"), &[&position])),
        );
        [step(&self.position, "$0"), step(length, &format!("{length} - 1"))]
            .into_iter()
            .chain(cells.iter().map(move_up))
            .chain(count(manner, "$0 + 1"))
            .chain(self.changes(Primitive::Start, class, &parameters))
            .collect()
    }

    fn request(&self, class: usize) -> Vec<Definition> {
        let (Queue { length, cells, arguments }, span) =
            (&self.queues[class], self.layout.classes[class].declared.name.span);
        let join = |(cells, argument): (&String, &String)| {
            assign(span, &format!("{cells}[{length} + 1]"), argument, &[])
        };
        cells
            .iter()
            .zip(arguments)
            .map(join)
            .chain([assign(span, length, &format!("{length} + 1"), &[])])
            .collect()
    }

    fn termination(&self, class: usize, manner: &Manner) -> Vec<Definition> {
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
