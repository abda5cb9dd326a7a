//! The text of a sentinel that visits the classes in turn, and services each as a plan allows.

use super::guards::Queues;
use super::lines::{assignment, block, declarations, folded, wait_until};
use super::plan::{Memory, NOWHERE, Plan, Record, Service, Way};
use crate::syntax::build::{all, any, boolean, integer, name as word, not};
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::quote;
use crate::syntax::tree::Expression;
use crate::synth::outcome::Auxiliary;
use crate::typed::sentinel::{Class, Clause, Layout};

/// A plan, and how the queues are visited. Classes go by their numbers.
#[derive(Clone)]
pub struct Template {
    pub plan: Plan,
    /// The classes that share a queue, for each such queue.
    pub shared: Vec<Vec<usize>>,
    /// When it is the turn of one of these and a request waits, nothing else is serviced until that
    /// request is allowed or every operation has terminated.
    pub patient: Vec<usize>,
    /// The turn of one of these begins once it is allowed, and is for all the requests of that moment.
    pub batched: Vec<usize>,
    /// Where a condition tells the requests of a class apart, look beyond the first.
    pub scans: bool,
}

pub struct Candidate {
    pub text: String,
    /// One for each class.
    pub conditions: Vec<String>,
    pub auxiliary: Vec<Auxiliary>,
}

/// A class's turn in the loop.
struct Turn<'a> {
    template: &'a Template,
    queues: &'a Queues<'a>,
    number: usize,
    class: &'a Class<'a>,
    service: &'a Service,
}

impl Template {
    /// The most eager one.
    pub fn new(plan: Plan) -> Template {
        let (shared, patient, batched) = Default::default();
        Template { plan, shared, patient, batched, scans: false }
    }

    pub fn candidate(&self, layout: &Layout) -> Candidate {
        let queues = &Queues { layout, plan: &self.plan, shared: &self.shared };
        let each = layout.classes.iter().zip(&self.plan.services).enumerate();
        let turns = Vec::from_iter(each.map(|(number, (class, service))| {
            Turn { template: self, queues, number, class, service }
        }));
        let conditions = Vec::from_iter(
            turns.iter().map(|turn| layout.describe(turn.class, &turn.service.condition)),
        );
        let due = Vec::from_iter(self.plan.records.iter().map(|one| queues.translated(&one.is_due)));
        let mut reasons = Vec::from_iter(due.into_iter().chain(turns.iter().map(Turn::is_ready)));
        if reasons.iter().any(|reason| *reason != boolean(false)) {
            reasons.retain(|reason| *reason != boolean(false));
        }
        let is_counted = |turn: &Turn| {
            let counter = layout.own_variable(turn.class, "active");
            self.patient.len() + self.batched.len() + turn.service.counters.len() > 0
                || reasons.iter().any(|reason| reason.mentions(&counter))
                || turns.iter().any(|other| other.has_way_with(&counter))
        };
        let mut body = wait_until(reasons.iter().map(Expression::as_written).collect());
        if !turns[0].waits() {
            body.extend(self.recording(queues));
        }
        turns.iter().for_each(|turn| body.extend(turn.commands(is_counted(turn))));
        let mut memory = Vec::from_iter(turns.iter().flat_map(|turn| turn.memory(is_counted(turn))));
        memory.extend(self.plan.memory.iter().cloned());
        let mut lines = Vec::from_iter(conditions.iter().map(|text| format!("-- {text}")));
        lines.push(queues.declaration());
        lines.extend(declarations(&memory));
        lines.extend(block("WHILE TRUE DO".to_string(), body));
        let lines: String = lines.iter().map(|line| folded(&format!("  {line}"))).collect();
        let auxiliary = memory.into_iter().map(|one| one.auxiliary).collect();
        Candidate { text: format!("SENTINEL\n{lines}END"), conditions, auxiliary }
    }

    /// Brings the memory up to date.
    fn recording(&self, queues: &Queues) -> Vec<String> {
        let record = |Record { is_due, updates }: &Record| {
            let heading = format!("WHILE {} DO", queues.translated(is_due).as_written());
            block(heading, assignment(queues, updates))
        };
        self.plan.records.iter().flat_map(record).collect()
    }
}

impl Turn<'_> {
    fn is_batched(&self) -> bool {
        self.template.batched.contains(&self.number)
    }

    fn waits(&self) -> bool {
        self.is_batched() || self.template.patient.contains(&self.number)
    }

    fn scans(&self) -> bool {
        let tells_apart = self.service.condition.iter().any(|clause| clause.subject.is_some());
        self.template.scans && tells_apart && !self.is_batched()
    }

    fn variable(&self, role: &str) -> String {
        self.queues.layout.own_variable(self.class, role)
    }

    fn has_way_with(&self, variable: &str) -> bool {
        self.service.ways.iter().any(|way| self.meets(&way.clauses, &integer(1)).mentions(variable))
    }

    fn meets(&self, clauses: &[Clause], position: &Expression) -> Expression {
        all(clauses.iter().map(|clause| self.queues.guard(self.class, clause, position)))
    }

    /// That the request at `position` may be serviced.
    fn is_allowed(&self, position: &Expression) -> Expression {
        let is_informed = self.service.is_informed.iter().map(|test| self.queues.translated(test));
        let Service { condition, on_running, .. } = self.service;
        let is_met = [condition, on_running].map(|clauses| self.meets(clauses, position));
        all(is_met.into_iter().chain(is_informed))
    }

    /// That it can service a request.
    fn is_ready(&self) -> Expression {
        match self.scans() {
            true => self.queues.over_requests("exists", self.class, |at| self.is_allowed(at)),
            false => all([self.queues.holds(self.class, &integer(1)), self.is_allowed(&integer(1))]),
        }
    }

    fn memory(&self, is_counted: bool) -> Vec<Memory> {
        let own = (self.class.declared.clients.clone(), self.class.size);
        let variable = |name, range: &str, first: usize, (most, size): &(Expression, usize)| Memory {
            auxiliary: Auxiliary { name, values: size + 1, private: false },
            declaration: format!("{} := {first}", quote(NOWHERE, range, &[most])),
            comment: String::new(),
        };
        let capacity = self.queues.capacity(self.class);
        let counters = self.queues.counters(self.class).into_iter().filter(|_| is_counted);
        let counters = counters.map(|(name, _)| variable(name, "0..$0", 0, &own));
        let position = self.scans().then(|| variable(self.variable("position"), "1..$0 + 1", 1, &capacity));
        let batch = self.is_batched().then(|| variable(self.variable("batch"), "0..$0", 0, &own));
        counters.chain(position).chain(batch).collect()
    }

    fn commands(&self, is_counted: bool) -> Vec<String> {
        let Turn { queues, class, .. } = *self;
        if self.is_ready() == boolean(false) {
            return if self.waits() { self.template.recording(queues) } else { Vec::new() };
        }
        let (first, queue) = (integer(1), queues.name(class));
        let of_first = self.services(queues.holds(class, &first), &first, is_counted);
        if self.is_batched() {
            return self.batch(of_first);
        }
        let is_empty = match queues.holds(class, &first) {
            waits if waits.as_primitive().is_none() && !self.scans() => not(waits),
            _ => queues.about_requests(Primitive::Empty, class),
        };
        let mut lines = if self.waits() { self.wait(Some(is_empty), self.is_ready()) } else { Vec::new() };
        if !self.scans() {
            return [lines, of_first].concat();
        }
        let position = self.variable("position");
        let mut body = self.services(queues.is_of(class, &word(&position)), &word(&position), is_counted);
        body.push(format!("{position} := {position} + 1;"));
        lines.extend(block(format!("WHILE {position} <= LENGTH({queue}) DO"), body));
        lines.push(format!("{position} := 1;"));
        lines
    }

    fn batch(&self, of_first: Vec<String>) -> Vec<String> {
        let general = self.service.condition.iter().filter(|clause| clause.subject.is_none());
        let is_open = self.meets(&Vec::from_iter(general.cloned()), &integer(1));
        let (left, length) =
            (self.variable("batch"), self.queues.about_requests(Primitive::Length, self.class));
        let body = [self.wait(None, self.is_ready()), of_first, vec![format!("{left} := {left} - 1;")]];
        let mut lines = self.wait(None, is_open);
        lines.push(format!("{left} := {};", length.as_written()));
        lines.extend(block(format!("WHILE {left} > 0 DO"), body.concat()));
        lines
    }

    /// Waits until `is_ready`, unless that is pointless or nothing runs that could bring it about.
    fn wait(&self, is_pointless: Option<Expression>, is_ready: Expression) -> Vec<String> {
        let Turn { queues, template, .. } = *self;
        let is_over = |class| quote(NOWHERE, "$0 = 0", &[&queues.active(class)]);
        let is_quiet = all(queues.layout.classes.iter().map(is_over));
        let mut ends = vec![any(is_pointless.into_iter().chain([is_quiet])).as_written()];
        // A termination could outdate the memory again just before the service, and so forever.
        if self.service.is_informed.is_empty() {
            ends.push(is_ready.as_written());
        }
        [wait_until(ends), template.recording(queues)].concat()
    }

    /// Services the request at `position` in each of the ways, if it `is_there` and allowed.
    fn services(&self, is_there: Expression, position: &Expression, is_counted: bool) -> Vec<String> {
        let Turn { queues, class, .. } = *self;
        let mut lines = Vec::new();
        for Way { clauses, updates } in &self.service.ways {
            for (counter, counts) in queues.counters(class) {
                // An earlier way may have taken the last request.
                let is_there = if lines.is_empty() { is_there.clone() } else { queues.holds(class, position) };
                let clauses = Vec::from_iter(counts.into_iter().chain(clauses).cloned());
                let test = all([is_there, self.meets(&clauses, position), self.is_allowed(position)]);
                let count = if is_counted { format!(" COUNT {counter}") } else { String::new() };
                let execution = format!("DETACH EXECUTE {}[{position}]{count};", queues.name(class));
                let body = [vec![execution], assignment(queues, updates)].concat();
                lines.extend(block(format!("IF {} THEN", test.as_written()), body));
            }
        }
        lines
    }
}
