//! The synchronizer's words in those of a sentinel, which knows its queues and its counters.

use super::plan::{NOWHERE, Plan};
use super::running::folded;
use crate::syntax::build::{all, binary, boolean, integer, name as word, not};
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::quote;
use crate::syntax::tree::{Expression, Form, Operator};
use crate::typed::sentinel::{Class, Clause, Layout};

/// The queues of a sentinel, and its counters.
pub struct Queues<'a> {
    pub layout: &'a Layout<'a>,
    pub plan: &'a Plan,
    /// The numbers of the classes that share a queue, for each such queue.
    pub shared: &'a [Vec<usize>],
}

impl Queues<'_> {
    /// The classes in the queue of `class`, and its name.
    fn queue_of<'c>(&'c self, class: &'c Class) -> (Vec<&'c Class<'c>>, String) {
        let members =
            |group: &Vec<usize>| Vec::from_iter(group.iter().map(|&at| &self.layout.classes[at]));
        let mut groups = self.shared.iter().map(members).zip(1..);
        match groups.find(|(group, _)| group.contains(&class)) {
            Some((group, 1)) => (group, self.layout.fresh("arrivals")),
            Some((group, number)) => (group, self.layout.fresh(&format!("arrivals_{number}"))),
            None => (vec![class], class.queue.clone()),
        }
    }

    pub fn name(&self, class: &Class) -> String {
        self.queue_of(class).1
    }

    pub fn declaration(&self) -> String {
        let entries = self.layout.classes.iter().filter_map(|class| {
            let (members, name) = self.queue_of(class);
            let names = Vec::from_iter(members.iter().map(|member| member.name));
            (members[0] == class).then(|| format!("{name} : {}", names.join(" | ")))
        });
        format!("QUEUES {};", Vec::from_iter(entries).join(", "))
    }

    /// The most requests that the queue of `class` can hold, as it is written and as a number.
    pub fn capacity(&self, class: &Class) -> (Expression, usize) {
        let members = self.queue_of(class).0;
        let clients = members.iter().map(|member| member.declared.clients.clone());
        (sum(clients), members.iter().map(|member| member.size).sum())
    }

    /// Each with the requests that it is for.
    pub fn counters(&self, class: &Class) -> Vec<(String, Option<&Clause>)> {
        let services = self.layout.classes.iter().zip(&self.plan.services);
        let apart = services.filter(|(own, _)| *own == class).flat_map(|(_, one)| &one.counters);
        match Vec::from_iter(apart.map(|one| (one.name.clone(), Some(&one.counts)))) {
            none if none.is_empty() => vec![(self.layout.own_variable(class, "active"), None)],
            counters => counters,
        }
    }

    /// The number of its operations that run.
    pub fn active(&self, class: &Class) -> Expression {
        sum(self.counters(class).iter().map(|(name, _)| word(name)))
    }

    fn applied(&self, primitive: Primitive, class: &Class) -> Expression {
        primitive.of(word(&self.name(class)))
    }

    /// That the request at `position`, which must hold one, is of `class`.
    pub fn is_of(&self, class: &Class, position: &Expression) -> Expression {
        match self.queue_of(class) {
            (members, _) if members.len() == 1 => boolean(true),
            (_, name) => quote(NOWHERE, &format!("{name}[$0].{}", class.name), &[position]),
        }
    }

    /// That `position` holds a request of `class`.
    pub fn holds(&self, class: &Class, position: &Expression) -> Expression {
        let is_taken = match *position == integer(1) {
            true => self.applied(Primitive::NonEmpty, class),
            false => {
                binary(Operator::AtMost, position.clone(), self.applied(Primitive::Length, class))
            }
        };
        all([is_taken, self.is_of(class, position)])
    }

    /// `quantifier` over the requests of `class` for which `test` holds at their position.
    pub fn over_requests(
        &self,
        quantifier: &str,
        class: &Class,
        test: impl Fn(&Expression) -> Expression,
    ) -> Expression {
        let index = self.layout.fresh("n");
        let body = all([self.holds(class, &word(&index)), test(&word(&index))]);
        quote(
            NOWHERE,
            &format!("{quantifier}({index} in 1..$0 : $1)"),
            &[&self.capacity(class).0, &body],
        )
    }

    /// `EMPTY`, `NONEMPTY` or `LENGTH` of the requests of `class`.
    pub fn about_requests(&self, primitive: Primitive, class: &Class) -> Expression {
        let over = |quantifier| self.over_requests(quantifier, class, |_| boolean(true));
        match primitive {
            _ if self.queue_of(class).0.len() == 1 => self.applied(primitive, class),
            Primitive::Empty => not(over("exists")),
            Primitive::NonEmpty => over("exists"),
            _ => over("count"),
        }
    }

    /// An expression that names no generic operation.
    pub fn translated(&self, written: &Expression) -> Expression {
        written.clone().replaced(&mut |part| self.in_queue_terms(part, &|_| integer(1)))
    }

    /// A clause for the request at `position`. Of the other operations that it names, a sentinel
    /// can examine only those that wait.
    pub fn guard(&self, class: &Class, clause: &Clause, position: &Expression) -> Expression {
        let layout = self.layout;
        let operations = layout.design.synchronizer.operations.iter().map(|one| &one.name.text[..]);
        let is_other =
            |name: &&str| clause.holds.mentions(name) && clause.subject.as_deref() != Some(name);
        let others: Vec<_> = operations.filter(is_other).collect();
        let index = |name: &str| layout.fresh(&format!("{name}_at"));
        let at =
            |name: &str| if others.contains(&name) { word(&index(name)) } else { position.clone() };
        let indices = Vec::from_iter(others.iter().map(|name| index(name)));
        let body = clause.holds.clone().replaced(&mut |part| self.in_queue_terms(part, &at));
        let body = folded(body.replaced(&mut |part| against_head(part, &indices)));
        others.iter().fold(body, |body, &name| {
            let is_binding = body != boolean(true);
            let Some(own) = layout.class_of(name).filter(|_| is_binding) else { return body };
            let differs =
                (own == class).then(|| quote(NOWHERE, "$0 != $1", &[&at(name), position]));
            let waits = all(std::iter::once(self.holds(own, &at(name))).chain(differs));
            let template = format!("forall({} in 1..$0 : $1 -> $2)", index(name));
            quote(NOWHERE, &template, &[&self.capacity(own).0, &waits, &body])
        })
    }

    /// `at` gives the position of a generic operation in its queue.
    fn in_queue_terms(
        &self,
        part: &Expression,
        at: &impl Fn(&str) -> Expression,
    ) -> Option<Expression> {
        let (is_denied, inner) =
            if let Form::Not(inner) = &part.form { (true, &**inner) } else { (false, part) };
        let Form::Field(subject, field) = &inner.form else { return None };
        let name = subject.as_name()?;
        let primitive = Primitive::spelled(&field.text);
        let class = self.layout.class_of(name)?;
        let (queue, counter) = (word(&self.name(class)), self.active(class));
        Some(match (name == class.name, primitive, is_denied) {
            (true, Some(Primitive::Req), false) => self.about_requests(Primitive::NonEmpty, class),
            (true, Some(Primitive::Req), true) => self.about_requests(Primitive::Empty, class),
            (true, Some(Primitive::Exec), true) => quote(NOWHERE, "$0 = 0", &[&counter]),
            (_, _, true) => return None,
            (true, Some(Primitive::Exec), _) => quote(NOWHERE, "$0 > 0", &[&counter]),
            (true, Some(Primitive::Active), _) => counter,
            (true, ..) => {
                let waiting = self.about_requests(Primitive::Length, class);
                quote(NOWHERE, "$0 + $1 < $2", &[&waiting, &counter, &class.declared.clients])
            }
            (_, Some(Primitive::Place), _) => at(name),
            (_, Some(status), _) => boolean(status == Primitive::Req),
            (_, None, _) => quote(NOWHERE, &format!("$0[$1].{}", field.text), &[&queue, &at(name)]),
        })
    }
}

/// The value of a comparison with the first position, where it is plain. `indices` are positions.
fn against_head(part: &Expression, indices: &[String]) -> Option<Expression> {
    let Form::Binary(operator, sides) = &part.form else { return None };
    let is_head = |side: usize| sides[side] == integer(1);
    let is_index = |side: usize| indices.iter().any(|index| sides[side] == word(index));
    let is_position = |side| is_head(side) || is_index(side);
    match operator {
        Operator::Equal if is_head(0) && is_head(1) => Some(boolean(true)),
        Operator::Less if is_position(0) && is_head(1) => Some(boolean(false)),
        Operator::Greater if is_head(0) && is_position(1) => Some(boolean(false)),
        _ => None,
    }
}

fn sum(terms: impl Iterator<Item = Expression>) -> Expression {
    terms.reduce(|sum, term| binary(Operator::Add, sum, term)).unwrap_or(integer(0))
}
