//! The places of the kept clients in a counted model.
//!
//! A place from the cutoff on is far. The first kept client that is far has the cutoff for its place,
//! the next one more, and so on. So a far place is a lower bound, and the order of arrival is known.

use super::layout::{Class, Layout};
use super::queues::sum;
use crate::diagnostic::Span;
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::{assign, quote};
use crate::syntax::skel::Declaration;
use crate::syntax::tree::{Definition, Expression, Form, Operator, Type};

impl Layout<'_> {
    /// The greatest value that the place of a client of the class has.
    pub(super) fn last_place(&self, class: &Class) -> usize {
        let kept: usize = self.sharers(&class.queue).iter().map(|sharer| sharer.kept).sum();
        self.cutoff().map_or(class.capacity, |far| far + kept.saturating_sub(1))
    }

    /// The variable that guesses whether, at the next service, a kept client is just at the cutoff.
    fn is_at_cutoff(&self, class: &Class) -> Option<String> {
        let sharers = self.sharers(&class.queue);
        let is_needed = self.cutoff().is_some() && sharers.iter().any(|sharer| sharer.kept > 0);
        is_needed.then(|| self.generated(sharers[0], "is_at_cutoff"))
    }

    /// Each queue has one, which goes with its first class.
    pub(super) fn guess(&self, class: &Class) -> Option<Declaration> {
        let name = self.is_at_cutoff(class).filter(|_| class.offset == 0)?;
        Some(class.variable(&name, Type::Boolean, "{FALSE, TRUE}"))
    }

    fn number_of_far(&self, class: &Class, span: Span, far: usize) -> Expression {
        let of_class = |sharer| {
            self.over_members(
                sharer,
                span,
                "count",
                &format!("{}[$0] >= {far}", self.places(sharer)),
            )
        };
        sum(span, self.sharers(&class.queue).into_iter().filter_map(of_class).collect())
    }

    /// A kept client joins the end of the queue.
    pub(super) fn take_place(&self, class: &Class, client: &Expression) -> Definition {
        let (span, last) = (client.span, self.last_place(class));
        let mut place = quote(span, "$0 + 1", &[&self.length(class, span)]);
        if let Some(far) = self.cutoff() {
            let holes = [&place, &self.number_of_far(class, span, far)];
            place = quote(span, &format!("$0 < {far} ? $0 : {far} + $1"), &holes);
        }
        let cell = format!("{}[$0]", self.places(class));
        assign(span, &cell, &format!("min($1, {last})"), &[client, &place])
    }

    /// The places after the request at `position` has left the queue. Far ones fall together, and must
    /// if no counted request is among or before them.
    pub(super) fn advance(
        &self,
        class: &Class,
        span: Span,
        position: &Expression,
    ) -> Vec<Definition> {
        let (mut assignments, mut stays) = (Vec::new(), None);
        if let Some((far, guess)) = self.cutoff().zip(self.is_at_cutoff(class)) {
            let holes = [&self.length(class, span), &self.number_of_far(class, span, far)];
            stays = Some((far, quote(span, &format!("!{guess} & $0 >= {far} + $1"), &holes)));
            assignments.push(assign(span, &guess, "{FALSE, TRUE}", &[]));
        }
        for sharer in self.sharers(&class.queue) {
            for member in 1..=sharer.kept {
                let place = format!("{}[{member}]", self.places(sharer));
                let mut is_unmoved = quote(span, &format!("{place} < $0"), &[position]);
                if let Some((far, stays)) = &stays {
                    let template = format!("$0 | {place} >= {far} & $1");
                    is_unmoved = quote(span, &template, &[&is_unmoved, stays]);
                }
                let value = format!("{place} = $0 ? 0 : ($1 ? {place} : {place} - 1)");
                assignments.push(assign(span, &place, &value, &[position, &is_unmoved]));
            }
        }
        assignments
    }

    /// The classes of two operations whose places `written` compares, as `Place(a) < Place(b)` does.
    pub fn compared_places(&self, written: &Expression) -> Option<[&Class<'_>; 2]> {
        use Operator::*;
        let Form::Binary(Equal | NotEqual | Less | AtMost | Greater | AtLeast, sides) =
            &written.form
        else {
            return None;
        };
        let class = |side: &Expression| match side.as_primitive()? {
            (Primitive::Place, subject) => self.class_of(subject.as_name()?),
            _ => None,
        };
        Some([class(&sides[0])?, class(&sides[1])?])
    }
}
