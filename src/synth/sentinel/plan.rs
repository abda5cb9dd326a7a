//! When a sentinel may service each class, and what it remembers in order to know that.

use super::formulas::applied_to_class;
use super::order::Order;
use super::running::{count_running, keep_invariants};
use crate::diagnostic::Span;
use crate::syntax::build::{binary, boolean, integer, name};
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::{assign, quote};
use crate::syntax::tree::{Definition, Expression, Operator};
use crate::synth::outcome::Auxiliary;
use crate::typed::sentinel::{Class, Clause, Layout};

pub const NOWHERE: Span = Span { start: 0, end: 0 };

/// Its expressions are in the synchronizer's words, and may name its memory.
#[derive(Clone)]
pub struct Plan {
    /// Beside each class.
    pub services: Vec<Service>,
    pub memory: Vec<Memory>,
    /// What is to be recorded between services, the most urgent first.
    pub records: Vec<Record>,
}

#[derive(Clone)]
pub struct Service {
    pub condition: Vec<Clause>,
    /// What that asks of other operations that run.
    pub on_running: Vec<Clause>,
    /// That the memory is recent enough for the condition to be relied on.
    pub is_informed: Vec<Expression>,
    pub ways: Vec<Way>,
    /// None if one counter serves all its operations.
    pub counters: Vec<Counter>,
    /// Whether the memory depends on the terminations of the class.
    pub is_followed: bool,
}

/// What is assigned after a service under these further clauses.
#[derive(Clone, Default)]
pub struct Way {
    pub clauses: Vec<Clause>,
    pub updates: Vec<Definition>,
}

#[derive(Clone)]
pub struct Counter {
    pub name: String,
    /// The requests that it is for.
    pub counts: Clause,
}

#[derive(Clone)]
pub struct Memory {
    pub auxiliary: Auxiliary,
    /// Its type and its first value.
    pub declaration: String,
    pub comment: String,
}

#[derive(Clone)]
pub struct Record {
    pub is_due: Expression,
    pub updates: Vec<Definition>,
}

impl Layout<'_> {
    /// A variable of the sentinel that belongs to a class.
    pub(super) fn own_variable(&self, class: &Class, role: &str) -> String {
        self.fresh(&format!("{}_{role}", class.name))
    }

    /// The number of operations that were started, and whose termination is not yet recorded.
    pub(super) fn unrecorded(&self, class: usize) -> Expression {
        name(&self.own_variable(&self.classes[class], "unrecorded"))
    }

    /// With the first generic operation of the class that `holds` names as the subject.
    pub(super) fn clause_about(&self, class: &Class, holds: Expression) -> Clause {
        let mut generic = self.design.synchronizer.operations.iter().map(|one| &one.name);
        let subject = generic.find(|one| self.is_of(one, class) && holds.mentions(&one.text));
        Clause { subject: subject.map(|one| one.text.clone()), holds }
    }

    fn active(&self, class: usize) -> Expression {
        Primitive::Active.of(name(self.classes[class].name))
    }
}

impl Plan {
    /// The paper's `conditions`, and what `orders` add to them.
    pub fn new(layout: &Layout, conditions: Vec<Vec<Clause>>, orders: &[&Order]) -> Plan {
        let service = |(class, condition)| Service {
            condition,
            on_running: Vec::new(),
            is_informed: Vec::new(),
            counters: Vec::new(),
            ways: vec![Way::default()],
            is_followed: orders.iter().any(|order| follows(layout, order, class)),
        };
        let services = conditions.into_iter().enumerate().map(service).collect();
        let mut plan = Plan { services, memory: Vec::new(), records: Vec::new() };
        orders.iter().for_each(|order| plan.keep(layout, order));
        for class in plan.followed() {
            plan.follow(layout, class, orders);
        }
        keep_invariants(layout, &mut plan);
        count_running(layout, &mut plan);
        plan
    }

    pub fn followed(&self) -> Vec<usize> {
        (0..self.services.len()).filter(|&class| self.services[class].is_followed).collect()
    }

    /// Lets no two followed classes run together, so that the order of their terminations is known.
    pub fn keep_apart(&mut self, layout: &Layout) {
        let followed = self.followed();
        for &class in &followed {
            let others = followed.iter().filter(|&&other| other != class);
            let is_over = |&other: &usize| quote(NOWHERE, "$0 = 0", &[&layout.unrecorded(other)]);
            self.services[class].is_informed.extend(others.map(is_over));
        }
    }

    /// Lets `class` be serviced only when each termination of `other` is recorded.
    pub fn await_records(&mut self, layout: &Layout, class: usize, other: usize) {
        let is_recorded = binary(Operator::Equal, layout.unrecorded(other), layout.active(other));
        let known = &mut self.services[class].is_informed;
        if !known.contains(&is_recorded) {
            known.push(is_recorded);
        }
    }

    fn keep(&mut self, layout: &Layout, order: &Order) {
        if order.stages() > 1 {
            let (name, values) = (order.stage.clone(), order.stages());
            self.memory.push(Memory {
                auxiliary: Auxiliary { name, values, private: false },
                declaration: format!("0..{} := 0", values - 1),
                comment: order.legend(layout),
            });
        }
        if let Some(update) = order.update(None) {
            let value = self.as_recorded(layout, update.value);
            let is_due = self.as_recorded(layout, order.moves(None));
            self.records.push(Record { is_due, updates: vec![Definition { value, ..update }] });
        }
        for &(_, class) in order.events.iter().filter(|(word, _)| *word == Primitive::Start) {
            self.keep_at_start(layout, order, class);
        }
    }

    fn keep_at_start(&mut self, layout: &Layout, order: &Order, class: usize) {
        let start = (Primitive::Start, class);
        let clauses = |holds: &Expression| {
            let parts = holds.conjuncts().into_iter().filter(|&part| *part != boolean(true));
            Vec::from_iter(
                parts.map(|part| layout.clause_about(&layout.classes[class], part.clone())),
            )
        };
        let service = &mut self.services[class];
        for clause in clauses(&order.allows(Some(start))) {
            if !service.condition.contains(&clause) {
                service.condition.push(clause);
            }
        }
        let cases = order.cases(start);
        let refined = service.ways.iter().flat_map(|way| {
            cases.iter().map(|(facts, update)| Way {
                clauses: [way.clauses.clone(), clauses(facts)].concat(),
                updates: way.updates.iter().chain(update).cloned().collect(),
            })
        });
        service.ways = refined.collect();
        for other in self.followed().into_iter().filter(|&other| follows(layout, order, other)) {
            if tests_running(layout, order, other)
                || !order.commutes(start, (Primitive::Term, other))
            {
                self.await_records(layout, class, other);
            }
        }
    }

    /// A termination shows in that the class's counter falls behind the number of unrecorded ones.
    fn follow(&mut self, layout: &Layout, class: usize, orders: &[&Order]) {
        let (unrecorded, own) = (layout.unrecorded(class), &layout.classes[class]);
        let step = |value| assign(NOWHERE, "$0", value, &[&unrecorded]);
        let termination = (Primitive::Term, class);
        let concerned = orders.iter().filter(|order| follows(layout, order, class));
        let updates = concerned.filter_map(|order| order.update(Some(termination)));
        let updates =
            updates.map(|one| Definition::new(one.name, self.as_recorded(layout, one.value)));
        let updates = updates.chain([step("$0 - 1")]).collect();
        let is_due = binary(Operator::Greater, unrecorded.clone(), layout.active(class));
        self.records.push(Record { is_due, updates });
        let service = &mut self.services[class];
        service.ways.iter_mut().for_each(|way| way.updates.push(step("$0 + 1")));
        if !service.is_informed.iter().any(|test| test.contains(&|part| *part == unrecorded)) {
            let has_room = binary(Operator::Less, unrecorded.clone(), own.declared.clients.clone());
            service.is_informed.push(has_room);
        }
        self.memory.push(Memory {
            auxiliary: Auxiliary {
                name: unrecorded.to_string(),
                values: own.size + 1,
                private: false,
            },
            declaration: format!("{} := 0", quote(NOWHERE, "0..$0", &[&own.declared.clients])),
            comment: format!(
                "The operations of `{}` that run, as far as the stages know.",
                own.name
            ),
        });
    }

    /// For a record, an operation runs until its termination is recorded.
    fn as_recorded(&self, layout: &Layout, written: Expression) -> Expression {
        written.replaced(&mut |part| {
            let (word, class) = applied_to_class(layout, part)?;
            let count = self.services[class].is_followed.then(|| layout.unrecorded(class))?;
            match word {
                Primitive::Active => Some(count),
                Primitive::Exec => Some(binary(Operator::Greater, count, integer(0))),
                _ => None,
            }
        })
    }
}

/// Whether the stage of `order` can depend on when an operation of `class` terminates.
fn follows(layout: &Layout, order: &Order, class: usize) -> bool {
    order.stages() > 1
        && (order.events.contains(&(Primitive::Term, class)) || tests_running(layout, order, class))
}

fn tests_running(layout: &Layout, order: &Order, class: usize) -> bool {
    let is_test = |part: &Expression| matches!(applied_to_class(layout, part), Some((Primitive::Exec | Primitive::Active, own)) if own == class);
    order.facts.iter().any(|fact| fact.contains(&is_test))
}
