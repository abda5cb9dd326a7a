//! The variables in which a server holds its queues.

use crate::diagnostic::Span;
use crate::syntax::quote::{named, quote};
use crate::syntax::skel::{Declaration, Part, Program};
use crate::syntax::synchronizer::Parameter;
use crate::syntax::tree::{Name, Type};
use crate::typed::sentinel::layout::Layout;

/// The names of the variables that stand for the requests of one class.
pub struct Queue {
    /// The first class in the queue, by which it is known.
    pub number: usize,
    /// How many operations of the class may be queued or running.
    pub clients: usize,
    pub length: String,
    /// If it is shared, an array with the class of each request, the head first.
    pub(super) classes: Option<String>,
    /// For each parameter, such an array.
    pub(super) cells: Vec<String>,
    /// The length of these arrays. The server holds the requests behind them.
    pub(super) reach: usize,
    /// For each parameter, the variable that a request or a termination reads it from.
    pub arguments: Vec<String>,
}

/// How many operations a server admits.
#[derive(Clone, Copy, PartialEq)]
pub enum Admission {
    Stated,
    /// As many as a count holds. The sentinel must be proved for any number, so that it examines
    /// only the first request in a queue.
    AnyNumber,
}

pub struct Builder<'a> {
    pub(super) layout: &'a Layout<'a>,
    pub(super) admission: Admission,
    pub(super) queues: Vec<Queue>,
    pub(super) position: String,
    pub(super) index: String,
}

pub fn range(span: Span, low: usize, high: usize) -> Type {
    let [low, high] = [low, high].map(|end| quote(span, &end.to_string(), &[]));
    Type::Range(low, high)
}

impl<'a> Builder<'a> {
    pub fn new(layout: &'a Layout<'a>, admission: Admission) -> Self {
        let mut taken = Vec::new();
        let mut fresh = |mut name: String| {
            while taken.contains(&name) || layout.fresh(&name) != name {
                name.push('_');
            }
            taken.push_mut(name).clone()
        };
        let mut queues = Vec::<Queue>::new();
        for class in &layout.classes {
            let mut each = |owner: &str| {
                let parameters = class.declared.parameters.iter();
                Vec::from_iter(parameters.map(|one| fresh(format!("{owner}_{}", one.index.text))))
            };
            let (cells, arguments) = (each(&class.queue), each(class.name));
            let number = layout.classes.iter().take_while(|it| it.queue != class.queue).count();
            let (length, classes) = match queues.get(number) {
                Some(first) => (first.length.clone(), first.classes.clone()),
                None => (
                    fresh(format!("{}_length", class.queue)),
                    class.shares_queue().then(|| fresh(format!("{}_class", class.queue))),
                ),
            };
            let (clients, reach) = match admission {
                Admission::Stated => (class.size, class.capacity),
                Admission::AnyNumber => (u32::MAX as usize / layout.classes.len(), 1),
            };
            queues.push(Queue { number, clients, length, classes, cells, reach, arguments });
        }
        let (position, index) = (fresh("served_position".into()), fresh("k".into()));
        Builder { layout, admission, queues, position, index }
    }

    pub fn variables(&self) -> Vec<Declaration> {
        let span = self.layout.design.synchronizer.name.span;
        let declared = |name: &str, of| Declaration { name: named(span, name), of, initial: None };
        let mut variables = Vec::new();
        for (number, (class, queue)) in self.layout.classes.iter().zip(&self.queues).enumerate() {
            let array = |cell: Type| Type::Array(range(span, 1, queue.reach).into(), cell.into());
            if queue.number == number {
                variables.push(declared(&queue.length, range(span, 0, class.capacity)));
                let tags = array(range(span, 0, self.queues.len() - 1));
                variables.extend(queue.classes.as_ref().map(|name| declared(name, tags)));
            }
            for (at, Parameter { of, .. }) in class.declared.parameters.iter().enumerate() {
                variables.push(declared(&queue.cells[at], array(of.clone())));
                variables.push(declared(&queue.arguments[at], of.clone()));
            }
        }
        let longest = self.layout.classes.iter().map(|class| class.capacity).max().unwrap_or(1);
        variables.push(declared(&self.position, range(span, 1, longest)));
        variables
    }

    /// Gives the counts room for any number of operations. Returns what they were before.
    pub fn widen(&self, program: &mut Program) -> Vec<Declaration> {
        let tallies = self.layout.tallies().into_iter().map(|tally| tally.name);
        let counts = Vec::from_iter(tallies.chain(self.queues.iter().map(|it| it.length.clone())));
        let variables = program.parts.iter_mut().flat_map(|part| match part {
            Part::Variables(all) if self.admission == Admission::AnyNumber => &mut all[..],
            _ => &mut [],
        });
        let mut before = Vec::new();
        for variable in variables {
            let (Name { text, span }, is_position) =
                (&variable.name, variable.name.text == self.position);
            if counts.contains(text) || is_position {
                before.push(variable.clone());
                variable.of = range(*span, usize::from(is_position), u32::MAX as usize);
            }
        }
        before
    }
}
