//! The commands with which a sentinel services one class.

use super::guards::Queues;
use super::lines::{assignment, block, recording, wait_until};
use super::plan::{Memory, NOWHERE, Service, Way};
use super::template::Template;
use crate::syntax::build::{all, any, boolean, integer, name as word, not};
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::quote;
use crate::syntax::tree::Expression;
use crate::synth::outcome::Auxiliary;
use crate::typed::sentinel::{Class, Clause};

/// A class's turn in the loop.
pub struct Turn<'a> {
    pub template: &'a Template,
    pub queues: &'a Queues<'a>,
    pub number: usize,
    pub class: &'a Class<'a>,
    pub service: &'a Service,
}

impl Turn<'_> {
    fn is_batched(&self) -> bool {
        self.template.batched.contains(&self.number)
    }

    fn is_in_rounds(&self) -> bool {
        self.template.in_rounds.contains(&self.number)
    }

    pub fn waits(&self) -> bool {
        self.is_batched() || self.template.patient.contains(&self.number) && !self.is_in_rounds()
    }

    fn scans(&self) -> bool {
        let tells_apart = self.service.condition.iter().any(|clause| clause.subject.is_some());
        self.template.scans
            && tells_apart
            && !self.service.condition.iter().any(Clause::asks_for_head)
            && self.class.size > 1
            && !self.is_batched()
            && !self.is_in_rounds()
    }

    fn variable(&self, role: &str) -> String {
        self.queues.layout.own_variable(self.class, role)
    }

    pub fn has_way_with(&self, variable: &str) -> bool {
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
    pub fn is_ready(&self) -> Expression {
        let Turn { queues, class, .. } = *self;
        if self.scans() {
            return queues.over_requests("exists", class, |at| self.is_allowed(at));
        }
        let length = queues.about_requests(Primitive::Length, class);
        let waits = match self.is_in_rounds() {
            true => quote(NOWHERE, "$0 = $1", &[&length, &class.declared.clients]),
            false => queues.holds(class, &integer(1)),
        };
        all([waits, self.is_allowed(&integer(1))])
    }

    pub fn memory(&self, is_counted: bool) -> Vec<Memory> {
        let own = (self.class.declared.clients.clone(), self.class.size);
        let variable =
            |name, range: &str, first: usize, (most, size): &(Expression, usize)| Memory {
                auxiliary: Auxiliary { name, values: size + 1, private: false },
                declaration: format!("{} := {first}", quote(NOWHERE, range, &[most])),
                comment: String::new(),
            };
        let capacity = self.queues.capacity(self.class);
        let counters = self.queues.counters(self.class).into_iter().filter(|_| is_counted);
        let counters = counters.map(|(name, _)| variable(name, "0..$0", 0, &own));
        let position =
            self.scans().then(|| variable(self.variable("position"), "1..$0 + 1", 1, &capacity));
        let batch = (self.is_batched() || self.is_in_rounds())
            .then(|| variable(self.variable("batch"), "0..$0", 0, &own));
        counters.chain(position).chain(batch).collect()
    }

    pub fn commands(&self, is_counted: bool) -> Vec<String> {
        let Turn { queues, class, .. } = *self;
        if self.is_in_rounds() {
            return self.round();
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
        let mut lines =
            if self.waits() { self.wait(Some(is_empty), self.is_ready()) } else { Vec::new() };
        if !self.scans() {
            return [lines, of_first].concat();
        }
        let position = self.variable("position");
        let mut body =
            self.services(queues.is_of(class, &word(&position)), &word(&position), is_counted);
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
        let body =
            [self.wait(None, self.is_ready()), of_first, vec![format!("{left} := {left} - 1;")]];
        let mut lines = self.wait(None, is_open);
        lines.push(format!("{left} := {};", length.as_written()));
        lines.extend(block(format!("WHILE {left} > 0 DO"), body.concat()));
        lines
    }

    /// The memory is heeded before the round and updated after it, as if that were one operation.
    fn round(&self) -> Vec<String> {
        let Turn { queues, class, service, template, .. } = *self;
        let (left, queue, counter) =
            (self.variable("batch"), queues.name(class), self.variable("active"));
        let mut lasting = service.condition.clone();
        lasting.retain(|it| {
            template.plan.memory.iter().all(|one| !it.holds.mentions(&one.auxiliary.name))
        });
        let is_allowed =
            Some(self.meets(&lasting, &integer(1))).filter(|test| *test != boolean(true));
        let mut each = is_allowed.map_or(Vec::new(), |test| wait_until(vec![test.as_written()]));
        each.push(format!("DETACH EXECUTE {queue}[1] COUNT {counter};"));
        each.push(format!("{left} := {left} - 1;"));
        let round = |Way { clauses, updates }: &Way| {
            let test = all([self.is_ready(), self.meets(clauses, &integer(1))]);
            let body = [
                vec![format!("{left} := LENGTH({queue});")],
                block(format!("WHILE {left} > 0 DO"), each.clone()),
                wait_until(vec![format!("{counter} = 0")]),
                assignment(queues, updates),
            ];
            block(format!("IF {} THEN", test.as_written()), body.concat())
        };
        service.ways.iter().flat_map(round).collect()
    }

    /// Waits until `is_ready`, unless that is pointless or nothing runs that could bring it about.
    fn wait(&self, is_pointless: Option<Expression>, is_ready: Expression) -> Vec<String> {
        let queues = self.queues;
        let is_over = |class| quote(NOWHERE, "$0 = 0", &[&queues.active(class)]);
        let is_quiet = all(queues.layout.classes.iter().map(is_over));
        let mut ends = vec![any(is_pointless.into_iter().chain([is_quiet])).as_written()];
        // A termination could outdate the memory again just before the service, and so forever.
        if self.service.is_informed.is_empty() {
            ends.push(is_ready.as_written());
        }
        [wait_until(ends), recording(queues)].concat()
    }

    /// Services the request at `position` in each of the ways, if it `is_there` and allowed.
    fn services(
        &self,
        is_there: Expression,
        position: &Expression,
        is_counted: bool,
    ) -> Vec<String> {
        let Turn { queues, class, .. } = *self;
        let mut lines = Vec::new();
        for Way { clauses, updates } in &self.service.ways {
            for (counter, counts) in queues.counters(class) {
                // An earlier way may have taken the last request.
                let is_there =
                    if lines.is_empty() { is_there.clone() } else { queues.holds(class, position) };
                let clauses = Vec::from_iter(counts.into_iter().chain(clauses).cloned());
                let test =
                    all([is_there, self.meets(&clauses, position), self.is_allowed(position)]);
                let count = if is_counted { format!(" COUNT {counter}") } else { String::new() };
                let execution =
                    format!("DETACH EXECUTE {}[{position}]{count};", queues.name(class));
                let body = [vec![execution], assignment(queues, updates)].concat();
                lines.extend(block(format!("IF {} THEN", test.as_written()), body));
            }
        }
        lines
    }
}
