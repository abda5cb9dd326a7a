//! What can be asked of a queue, in the exact model and in a counted one.
//!
//! The exact model lists the clients in a queue. A counted one has the place of each kept client,
//! the number of the others, and cells with the class and the parameters of their requests.

use super::layout::{Class, Layout};
use crate::diagnostic::Span;
use crate::syntax::quote::{assign, quote};
use crate::syntax::tree::{Definition, Expression, Form, Name};

/// A position in a queue, with the place of `queue[position]` in the text.
pub type Position<'a> = (Span, &'a Expression);

pub fn sum(span: Span, terms: Vec<Expression>) -> Expression {
    let total = terms.into_iter().reduce(|sum, term| quote(span, "$0 + $1", &[&sum, &term]));
    total.unwrap_or_else(|| quote(span, "0", &[]))
}

/// `value`, or a fault at `span` unless `condition` holds.
pub fn provided(span: Span, condition: Expression, value: Expression) -> Expression {
    Expression { form: Form::Case(vec![[condition, value]]), span }
}

impl Class<'_> {
    /// In the exact model, the client whose request has that position in the queue.
    pub fn client_at(&self, span: Span, position: &Expression) -> Expression {
        quote(span, &format!("{}[$0]{}", self.queue, self.shift('-')), &[position])
    }

    /// What is added to the number of a client in the queue, or taken off again.
    fn shift(&self, sign: char) -> String {
        if self.offset == 0 { String::new() } else { format!(" {sign} {}", self.offset) }
    }

    /// In the exact model, the client joins the end of the queue.
    pub(super) fn join(&self, client: &Expression) -> Vec<Definition> {
        let (queue, shift) = (&self.queue, self.shift('+'));
        let join = |at: usize| {
            let cell = format!("{queue}[{at}]");
            let is_next = format!("{at} = 1 | {queue}[max({at} - 1, 1)] != 0");
            let value = format!("{cell} = 0 & ({is_next}) ? $0{shift} : {cell}");
            assign(client.span, &cell, &value, &[client])
        };
        (1..=self.capacity).map(join).collect()
    }
}

impl Layout<'_> {
    /// That of the queue of the class.
    pub(super) fn length(&self, class: &Class, span: Span) -> Expression {
        let Class { queue, capacity, .. } = class;
        if self.counting.is_none() {
            let index = self.fresh("k");
            let template = format!("count({index} in 1..{capacity} : {queue}[{index}] != 0)");
            return quote(span, &template, &[]);
        }
        let requests = |class: &Class| {
            let waits = format!("{}[$0] = Req", class.status);
            let members = self.over_members(class, span, "count", &waits);
            members.into_iter().chain([quote(span, &self.waiting(class), &[])])
        };
        sum(span, self.sharers(queue).into_iter().flat_map(requests).collect())
    }

    /// That the queue of the class is empty, or else that it is not.
    pub(super) fn is_empty(&self, class: &Class, span: Span, is_empty: bool) -> Expression {
        let witness = match self.counting {
            Some(_) => self.length(class, span),
            None => quote(span, &format!("{}[1]", class.queue), &[]),
        };
        quote(span, if is_empty { "$0 = 0" } else { "$0 != 0" }, &[&witness])
    }

    pub(super) fn place(&self, class: &Class, client: &Expression, span: Span) -> Expression {
        if self.counting.is_some() {
            return quote(span, &format!("{}[$0]", self.places(class)), &[client]);
        }
        let (queue, shift) = (&class.queue, class.shift('+'));
        let arms = (1..=class.capacity).map(|at| format!("{queue}[{at}] = $0{shift} : {at};"));
        quote(span, &format!("case {} TRUE : 0; esac", String::from_iter(arms)), &[client])
    }

    /// That the request at a position is of the class. It is a fault if there is none.
    pub(super) fn is_at(&self, class: &Class, at @ (span, position): Position) -> Expression {
        let Class { queue, offset, size, .. } = class;
        let test = match &self.counting {
            _ if !class.shares_queue() => "TRUE".to_string(),
            None => format!("{offset} < {queue}[$0] & {queue}[$0] <= {offset} + {size}"),
            Some(_) => {
                let other = format!("{}[$0] = {}", self.class_cells(class), self.tag(class));
                format!("{} | {other}", self.has_member_at(class))
            }
        };
        provided(span, self.is_taken(class, at), quote(span, &test, &[position]))
    }

    /// That the queue has a request at a position, and that the model knows what it is.
    pub(super) fn is_taken(&self, class: &Class, (span, position): Position) -> Expression {
        if self.counting.is_none() {
            return quote(span, &format!("{}[$0] != 0", class.queue), &[position]);
        }
        let template = format!("1 <= $0 & $0 <= $1 & $0 <= {}", self.reach(class));
        quote(span, &template, &[position, &self.length(class, span)])
    }

    /// That a kept client of the class has the position `$0`.
    pub(super) fn has_member_at(&self, class: &Class) -> String {
        let places = self.places(class);
        let tests = (1..=class.kept).map(|member| format!(" | {places}[{member}] = $0"));
        format!("(FALSE{})", String::from_iter(tests))
    }

    /// A parameter of the request at a position, if that is of the class.
    pub(super) fn argument_at(&self, class: &Class, at: Position, field: &Name) -> Expression {
        let (span, position) = at;
        if self.counting.is_none() {
            return class.argument(span.to(field.span), &class.client_at(span, position), field);
        }
        let (places, Class { name, .. }) = (self.places(class), class);
        let arms = (1..=class.kept)
            .map(|member| format!("{places}[{member}] = $0 : {name}[{member}].{};", field.text));
        let cells = self.argument_cells(class, field);
        let template = format!("case {} TRUE : {cells}[$0]; esac", String::from_iter(arms));
        provided(span, self.is_taken(class, at), quote(span, &template, &[position]))
    }
}
