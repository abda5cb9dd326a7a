//! The clients of a class as a family of processes, and what servicing a request does.

use super::layout::{Class, Layout};
use super::looks::Look;
use super::translate::Visibility;
use crate::diagnostic::{Result, Span};
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::{assign, named, quote};
use crate::syntax::sentinel::Manner;
use crate::syntax::skel::{Arc, Declaration, Part, Process, Scheduling};
use crate::syntax::synchronizer::Change;
use crate::syntax::synchronizer::Parameter;
use crate::syntax::tree::{Binder, Definition, Expression, Name, Type};
use crate::typed::errors::gather;

/// The place of the arc on which a client rests. Then comes its request, and then an arc for each
/// manner in which an operation may terminate.
pub const REST: usize = 0;

/// A process, and what a trace calls each of its arcs.
pub struct Captioned {
    pub process: Process,
    pub captions: Vec<String>,
}

pub fn arc(source: Name, target: Name, guard: Expression, assignments: Vec<Definition>) -> Arc {
    Arc { guard: Some(guard), assignments, ..Arc::between(source, target) }
}

impl Class<'_> {
    pub fn variables(&self) -> Vec<Declaration> {
        let span = self.declared.name.span;
        let value = |text: &str| quote(span, text, &[]);
        let up_to = |most: usize| Type::Range(value("0"), value(&most.to_string()));
        let array = |name: &String, cell: Type, initial: &str| Declaration {
            name: named(span, name),
            of: Type::Array(
                Type::Range(value("1"), value(&self.size.to_string())).into(),
                Box::new(cell),
            ),
            initial: Some(value(initial)),
        };
        let statuses = Type::Enumeration(["Idle", "Req", "Exec"].map(value).into());
        [array(&self.status, statuses, "Idle"), array(&self.queue, up_to(self.size), "0")]
            .into_iter()
            .chain(self.excused.iter().map(|name| array(name, Type::Boolean, "FALSE")))
            .chain(self.manner.iter().map(|name| array(name, up_to(self.manners.len() - 1), "0")))
            .collect()
    }

    /// That the operation of the client `$0` runs, and was started in this manner.
    fn runs(&self, manner: &Manner) -> String {
        let running = format!("{}[$0] = Exec", self.status);
        match &self.manner {
            Some(array) => format!("{running} & {array}[$0] = {}", self.number_of(manner)),
            None => running,
        }
    }

    fn number_of(&self, manner: &Manner) -> usize {
        self.manners.iter().take_while(|&&other| other != manner).count()
    }

    /// What a step of the sentinel does to the clients whose requests it may overtake.
    pub fn excuse(&self, span: Span, look: Look) -> Vec<Definition> {
        let Some(excused) = self.excused.as_ref().filter(|_| look != Look::Lasts) else {
            return Vec::new();
        };
        let update = |client: usize| {
            let has_no_request = format!("{}[{client}] != Req", self.status);
            let value = if look == Look::Begins { &has_no_request } else { "FALSE" };
            assign(span, &format!("{excused}[{client}]"), value, &[])
        };
        (1..=self.size).map(update).collect()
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
        let mut arcs = vec![step(&is_idle, Vec::new()), step(&is_idle, request(class, &client))];
        let unserved = class.manners.is_empty().then_some(&Manner::Detached(None));
        for manner in class.manners.iter().copied().chain(unserved) {
            arcs.push(step(&class.runs(manner), self.termination(class, manner, &client)?));
        }
        let mut captions = vec!["rests".to_string(), "requests".to_string()];
        captions.resize(arcs.len(), "terminates".to_string());
        let local = |Parameter { index, low, high }: &Parameter| Declaration {
            name: index.clone(),
            of: Type::Range(low.clone(), high.clone()),
            initial: Some(low.clone()),
        };
        let [low, high] = [1, class.size].map(|end| quote(span, &end.to_string(), &[]));
        let process = Process {
            scheduling: Scheduling::Fair,
            name: class.declared.name.clone(),
            family: vec![Binder::between(index, low, high)],
            parts: vec![Part::Variables(parameters.iter().map(local).collect())],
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
            .chain(parameters.map(|one| assign(one.index.span, &one.index.text, "$0", &[&one.low])))
            .chain(count(manner, "$0 - 1"))
            .chain(self.changes(Primitive::Term, class, client)?)
            .collect())
    }

    /// Takes the request of `client` from its `position` in the queue, and lets it run.
    pub fn service(
        &self,
        class: &Class,
        [client, position]: [&Expression; 2],
        manner: &Manner,
    ) -> Result<Vec<Definition>> {
        let Class { status, queue, size, .. } = class;
        let span = client.span;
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
            .chain(count(manner, "$0 + 1"))
            .chain(self.changes(Primitive::Start, class, client)?)
            .collect())
    }

    /// That the operation for which the sentinel waits has terminated.
    pub fn is_awaited_over(&self, class: &Class, span: Span) -> Expression {
        let index = self.fresh("k");
        let runs = class.runs(&Manner::Awaited);
        let template = format!("!exists({index} in 1..{} : {runs})", class.size);
        quote(span, &template, &[&named(span, &index).into()])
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
            for written in &change.assignments {
                assignments
                    .push(scope.assignment(written, ("synchronizer", &synchronizer.variables)));
            }
        }
        gather(assignments)
    }
}

/// The client joins the end of the queue, with any values for its parameters.
fn request(class: &Class, client: &Expression) -> Vec<Definition> {
    let Class { status, queue, size, .. } = class;
    let span = client.span;
    let join = |at: usize| {
        let cell = format!("{queue}[{at}]");
        let is_next = format!("{at} = 1 | {queue}[max({at} - 1, 1)] != 0");
        assign(span, &cell, &format!("{cell} = 0 & ({is_next}) ? $0 : {cell}"), &[client])
    };
    let choose = |Parameter { index, low, high }: &Parameter| {
        assign(index.span, &index.text, "$0..$1", &[low, high])
    };
    std::iter::once(assign(span, &format!("{status}[$0]"), "Req", &[client]))
        .chain((1..=*size).map(join))
        .chain(class.declared.parameters.iter().map(choose))
        .collect()
}

pub(super) fn count(manner: &Manner, value: &str) -> Option<Definition> {
    let Manner::Detached(Some(counter)) = manner else { return None };
    Some(assign(counter.span, "$0", value, &[&counter.clone().into()]))
}
