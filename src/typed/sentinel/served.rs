//! A design as a server runs it: one process, whose queues hold the parameters of their requests.
//!
//! No command and no change can tell two clients of a class apart. So this does what the core
//! program does, in a text that is the same for any number of them.

mod moves;
mod store;

use std::ops::Range;

use super::clients::arc;
use super::control::successors;
use super::layout::Layout;
use crate::syntax::quote::{named, quote};
use crate::syntax::sentinel::{Command, Manner, Sentinel};
use crate::syntax::skel::{Declaration, Part, Process, Program, Scheduling};
pub use store::Admission;
use store::{Builder, Queue};

/// The arcs of its process are those of the commands, a request and an arrival at the head for each
/// class, and the terminations. The first assignment of an `EXECUTE` is that of its position.
pub struct Served<'a> {
    pub program: Program,
    pub commands: Vec<&'a Command>,
    /// Beside each command. An `EXECUTE` has an arc for each class that it may service.
    pub arcs: Vec<Range<usize>>,
    /// Where control goes from each command, if its guard holds and if not.
    pub successors: Vec<[usize; 2]>,
    /// The class and the manner of each.
    pub terminations: Vec<(usize, &'a Manner)>,
    /// Beside each class.
    pub queues: Vec<Queue>,
    /// The variables that are wider than the design has them, each with its type there.
    pub widened: Vec<Declaration>,
}

impl<'a> Layout<'a> {
    pub fn served(&'a self, sentinel: &'a Sentinel, admission: Admission) -> Served<'a> {
        let builder = Builder::new(self, admission);
        let commands = sentinel.commands();
        let manners = self.classes.iter().enumerate();
        let terminations =
            manners.flat_map(|(at, class)| class.manners.iter().map(move |&it| (at, it)));
        let terminations = Vec::from_iter(terminations);
        let (state, always) =
            (named(sentinel.span, &self.fresh("serving")), quote(sentinel.span, "TRUE", &[]));
        let (mut steps, mut arcs) = (Vec::new(), Vec::new());
        for command in &commands {
            let first = steps.len();
            steps.extend(builder.command(command));
            arcs.push(first..steps.len());
        }
        let of_clients = (0..self.classes.len())
            .flat_map(|class| [builder.request(class), builder.arrival_at_head(class)])
            .chain(terminations.iter().map(|&(class, manner)| builder.termination(class, manner)));
        steps.extend(of_clients.map(|assignments| (always.clone(), assignments)));
        let step = |(guard, effects)| arc(state.clone(), state.clone(), guard, effects);
        let process = Process {
            scheduling: Scheduling::Unfair,
            name: named(sentinel.span, &self.server_name()),
            family: Vec::new(),
            parts: Vec::new(),
            arcs: steps.into_iter().map(step).collect(),
            states: vec![state],
        };
        let mut parts = self.design.declarations();
        parts.extend([Part::Variables(builder.variables()), Part::Process(process)]);
        let mut program = Program { parts };
        let widened = builder.widen(&mut program);
        let (queues, successors) = (builder.queues, successors(sentinel));
        Served { program, commands, arcs, successors, terminations, queues, widened }
    }
}
