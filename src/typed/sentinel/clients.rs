//! The clients of a class as a family of processes, and what servicing a request does.

use super::layout::{Class, Layout};
use super::looks::Look;
use super::translate::Visibility;
use crate::diagnostic::{Result, Span};
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::{assign, joined, named, quote};
use crate::syntax::sentinel::Manner;
use crate::syntax::skel::{Arc, Declaration, Part, Process, Scheduling};
use crate::syntax::synchronizer::{Change, Parameter};
use crate::syntax::tree::{Binder, Definition, Expression, Junction, Name, Type};
use crate::typed::errors::gather;

/// The place of the arc on which a client rests. Then comes its request, and then an arc for each
/// manner in which an operation may terminate.
pub const REST: usize = 0;
pub const REQUEST: usize = 1;

/// A process, and what a trace calls each of its arcs.
pub struct Captioned {
    pub process: Process,
    pub captions: Vec<String>,
}

pub fn arc(source: Name, target: Name, guard: Expression, assignments: Vec<Definition>) -> Arc {
    Arc { guard: Some(guard), assignments, ..Arc::between(source, target) }
}

/// So many of `cell`, unless that is none.
pub(super) fn array(length: usize, cell: Declaration) -> Option<Declaration> {
    let [low, high] = [1, length].map(|end| quote(cell.name.span, &end.to_string(), &[]));
    let of = Type::Array(Type::Range(low, high).into(), cell.of.into());
    (length > 0).then_some(Declaration { of, ..cell })
}

impl Class<'_> {
    /// The variable `name`, with a number from 0 to `most` that is 0 at first.
    pub(super) fn counter(&self, name: &str, most: usize) -> Declaration {
        let span = self.declared.name.span;
        let [low, high] = [0, most].map(|end| quote(span, &end.to_string(), &[]));
        Declaration {
            name: named(span, name),
            of: Type::Range(low.clone(), high),
            initial: Some(low),
        }
    }

    /// The variable `name`, of that type, with the value of a template at first.
    pub(super) fn variable(&self, name: &str, of: Type, initial: &str) -> Declaration {
        let span = self.declared.name.span;
        Declaration { name: named(span, name), of, initial: Some(quote(span, initial, &[])) }
    }

    /// The arrays with a cell for each member of the family.
    pub(super) fn member_variables(&self) -> Vec<Declaration> {
        let span = self.declared.name.span;
        let statuses = ["Idle", "Req", "Exec"].map(|text| quote(span, text, &[]));
        let cells = [self.variable(&self.status, Type::Enumeration(statuses.into()), "Idle")]
            .into_iter()
            .chain(self.excused.iter().map(|name| self.variable(name, Type::Boolean, "FALSE")))
            .chain(self.manner.iter().map(|name| self.counter(name, self.manners.len() - 1)));
        cells.filter_map(|cell| array(self.kept, cell)).collect()
    }

    /// Those of the exact model.
    pub fn variables(&self) -> Vec<Declaration> {
        let mut variables = self.member_variables();
        let queue = array(self.capacity, self.counter(&self.queue, self.capacity));
        variables.splice(1..1, queue.filter(|_| self.offset == 0));
        variables
    }

    /// One for each arc on which an operation terminates.
    pub(super) fn endings(&self) -> Vec<&Manner> {
        let unserved = self.manners.is_empty().then_some(&Manner::Detached(None));
        self.manners.iter().copied().chain(unserved).collect()
    }

    /// That the operation of the client `$0` runs, and was started in this manner.
    pub(super) fn runs(&self, manner: &Manner) -> String {
        let running = format!("{}[$0] = Exec", self.status);
        match &self.manner {
            Some(array) => format!("{running} & {array}[$0] = {}", self.number_of(manner)),
            None => running,
        }
    }

    pub(super) fn number_of(&self, manner: &Manner) -> usize {
        self.manners.iter().take_while(|&&other| other != manner).count()
    }

    /// What a step of the sentinel does to the clients whose requests it may overtake.
    pub fn excuse(&self, span: Span, look: Look) -> Vec<Definition> {
        let Some(excused) = self.excused.as_ref().filter(|_| look != Look::Lasts) else {
            return Vec::new();
        };
        let update = |client: usize| {
            let has_no_request = format!("{}[{client}] != Req", self.status);
            let cell = format!("{excused}[{client}]");
            let value = match look {
                Look::Begins => has_no_request,
                Look::Widens => format!("{cell} | {has_no_request}"),
                _ => "FALSE".to_string(),
            };
            assign(span, &cell, &value, &[])
        };
        (1..=self.kept).map(update).collect()
    }
}

impl Layout<'_> {
    /// A client may rest forever. It is fair, so an operation that runs terminates.
    pub fn clients(&self, class: &Class) -> Result<Captioned> {
        let span = class.declared.name.span;
        let parameters = &class.declared.parameters;
        let (index, state) = (named(span, &self.fresh("i")), named(span, &self.fresh("client")));
        let client = Expression::from(index.clone());
        let step = |guard: &str, assignments| {
            arc(state.clone(), state.clone(), quote(span, guard, &[&client]), assignments)
        };
        let is_idle = format!("{}[$0] = Idle", class.status);
        let mut arcs =
            vec![step(&is_idle, Vec::new()), step(&is_idle, self.request(class, &client)?)];
        for manner in class.endings() {
            arcs.push(step(&class.runs(manner), self.termination(class, manner, &client)?));
        }
        let mut captions = vec!["rests".to_string(), "requests".to_string()];
        captions.resize(arcs.len(), "terminates".to_string());
        let [low, high] = [1, class.kept].map(|end| quote(span, &end.to_string(), &[]));
        let process = Process {
            scheduling: Scheduling::Fair,
            name: class.declared.name.clone(),
            family: vec![Binder::between(index, low, high)],
            parts: vec![Part::Variables(parameters.iter().map(Parameter::variable).collect())],
            states: vec![state],
            arcs,
        };
        Ok(Captioned { process, captions })
    }

    /// What told this operation apart is reset, so that idle clients are all alike.
    fn termination(
        &self,
        class: &Class,
        manner: &Manner,
        client: &Expression,
    ) -> Result<Vec<Definition>> {
        let own =
            |array: &String, value| assign(client.span, &format!("{array}[$0]"), value, &[client]);
        let parameters = class.declared.parameters.iter();
        Ok(std::iter::once(own(&class.status, "Idle"))
            .chain(class.manner.iter().map(|array| own(array, "0")))
            .chain(parameters.map(|one| self.to_every_cell(one, one.first_value())))
            .chain(self.count(manner, "$0 - 1"))
            .chain(self.changes(Primitive::Term, class, client)?)
            .collect())
    }

    /// The client joins the end of the queue, with any values for its parameters.
    fn request(&self, class: &Class, client: &Expression) -> Result<Vec<Definition>> {
        let status = assign(client.span, &format!("{}[$0]", class.status), "Req", &[client]);
        let arrival = match &self.counting {
            Some(_) => vec![self.take_place(class, client)],
            None => class.join(client),
        };
        let choose = |one: &Parameter| Ok(self.to_every_cell(one, self.any_value(one)?));
        Ok([vec![status], arrival, gather(class.declared.parameters.iter().map(choose))?].concat())
    }

    /// Takes the request of the class from its `position` in the queue, and lets it run.
    pub fn service(
        &self,
        class: &Class,
        (span, position): (Span, &Expression),
        manner: &Manner,
    ) -> Result<Vec<Definition>> {
        if self.counting.is_some() {
            return self.counted_service(class, (span, position), manner);
        }
        let Class { status, queue, capacity: size, .. } = class;
        let client = &class.client_at(span, position);
        let own =
            |array: &String, value: &str| assign(span, &format!("{array}[$0]"), value, &[client]);
        let move_up = |at: usize| {
            let behind = if at < *size { format!("{queue}[{at} + 1]") } else { "0".to_string() };
            let cell = format!("{queue}[{at}]");
            assign(span, &cell, &format!("$0 <= {at} ? {behind} : {cell}"), &[position])
        };
        Ok(std::iter::once(own(status, "Exec"))
            .chain((1..=*size).map(move_up))
            .chain(
                class.manner.iter().map(|array| own(array, &class.number_of(manner).to_string())),
            )
            .chain(self.count(manner, "$0 + 1"))
            .chain(self.changes(Primitive::Start, class, client)?)
            .collect())
    }

    /// That the operation for which the sentinel waits has terminated.
    pub fn is_awaited_over(&self, queue: &str, span: Span) -> Expression {
        let none_runs = |class: &Class| {
            let member = self.over_members(class, span, "exists", &class.runs(&Manner::Awaited));
            let other = self.others_running(class, span, |manner| *manner == Manner::Awaited);
            let others = other.map(|number| quote(span, "$0 = 0", &[&number]));
            member.map(|runs| quote(span, "!$0", &[&runs])).into_iter().chain(others)
        };
        let sharers = self.sharers(queue).into_iter();
        let awaited = sharers.filter(|class| class.manners.contains(&&Manner::Awaited));
        joined(span, Junction::And, awaited.flat_map(none_runs).collect())
    }

    /// `test`, which is about the client `$0`, under a quantifier over the family if there is one.
    pub(super) fn over_members(
        &self,
        class: &Class,
        span: Span,
        quantifier: &str,
        test: &str,
    ) -> Option<Expression> {
        let index = self.fresh("k");
        let template = format!("{quantifier}({index} in 1..{} : {test})", class.kept);
        (class.kept > 0).then(|| quote(span, &template, &[&named(span, &index).into()]))
    }

    /// What becomes of the variable after `COUNT`.
    pub(super) fn count(&self, manner: &Manner, value: &str) -> Option<Definition> {
        count(manner, value).filter(|step| !self.is_derived(&step.name))
    }

    pub(super) fn changes(
        &self,
        event: Primitive,
        class: &Class,
        client: &Expression,
    ) -> Result<Vec<Definition>> {
        let synchronizer = &self.design.synchronizer;
        let mut assignments = Vec::new();
        let is_made = |one: &&Change| one.event == event && self.is_of(&one.subject, class);
        for change in synchronizer.changes.iter().filter(is_made) {
            let mut scope = self.scope(Visibility::Variables);
            let subject = &change.subject.text[..];
            scope.clients.extend(self.operation(subject).map(|_| (subject, client.clone())));
            for written in change.assignments.iter().filter(|one| !self.is_derived(&one.name)) {
                assignments
                    .push(scope.assignment(written, ("synchronizer", &synchronizer.variables)));
            }
        }
        gather(assignments)
    }
}

pub(super) fn count(manner: &Manner, value: &str) -> Option<Definition> {
    let Manner::Detached(Some(counter)) = manner else { return None };
    Some(assign(counter.span, "$0", value, &[&counter.clone().into()]))
}
