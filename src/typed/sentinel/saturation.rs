//! Counts that stop at a cutoff: how they are read, and what is fair of them.
//!
//! A count at its cutoff is only a lower bound. An expression whose value that leaves open is made
//! a fault, so in a model without faults each one has the value that it has for real clients.

use super::counted::over;
use super::layout::{Class, Layout};
use super::queues::{provided, sum};
use super::tallies::Tally;
use super::translate::{Scope, name_of};
use crate::diagnostic::{ErrorKind, Result, Span};
use crate::syntax::build::as_integer;
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::{assign, joined, quote};
use crate::syntax::sentinel::Manner;
use crate::syntax::skel::{Part, Program};
use crate::syntax::tree::{Expression, Form, Junction, Operator, Quantifier};

/// A number, or a lower bound of it where one of the conditions holds.
struct Bound {
    value: Expression,
    is_saturated: Vec<Expression>,
}

impl Bound {
    fn is_open(&self) -> Expression {
        joined(self.value.span, Junction::Or, self.is_saturated.clone())
    }
}

impl Scope<'_> {
    /// With a cutoff, the meaning of a count or of a comparison.
    pub(super) fn exact_or_fault(&self, written: &Expression) -> Result<Option<Expression>> {
        use Operator::*;
        let span = written.span;
        match &written.form {
            _ if self.layout.cutoff().is_none() => Ok(None),
            Form::Quantified(inner)
                if self.layout.is_derived(&inner.binder.index.clone().into()) =>
            {
                Err(ErrorKind::Unsupported.at(span, "this index hides a variable that is counted"))
            }
            Form::Binary(sign @ (Equal | NotEqual | Less | AtMost | Greater | AtLeast), sides) => {
                let (left, right) = (self.bound(&sides[0])?, self.bound(&sides[1])?);
                let form = Form::Binary(*sign, [left.value.clone(), right.value.clone()].into());
                let comparison = Expression { form, span };
                let places = self.layout.compared_places(written);
                let is_order = places.is_some_and(|[one, other]| one.queue == other.queue);
                if is_order || left.is_saturated.is_empty() && right.is_saturated.is_empty() {
                    return Ok(Some(comparison));
                }
                let holes = [&left.is_open(), &right.is_open(), &left.value, &right.value];
                let is_settled = quote(span, "($0 -> !$1 & $2 > $3) & ($1 -> $3 > $2)", &holes);
                Ok(Some(provided(span, is_settled, comparison)))
            }
            _ => Ok(self
                .count(written)?
                .map(|count| provided(span, quote(span, "!$0", &[&count.is_open()]), count.value))),
        }
    }

    /// Where `written` grows with a count, that may be at its cutoff.
    fn bound(&self, written: &Expression) -> Result<Bound> {
        use Operator::*;
        let exact = |part| Ok(Bound { value: self.translate(part)?, is_saturated: Vec::new() });
        let is_factor = |part: &Expression| as_integer(part).is_some_and(|factor| factor >= 0);
        let (operator, left, right) = match &written.form {
            Form::Binary(Add, pair) => (Add, self.bound(&pair[0])?, self.bound(&pair[1])?),
            Form::Binary(Subtract, pair) => (Subtract, self.bound(&pair[0])?, exact(&pair[1])?),
            Form::Binary(Multiply, pair) if pair.iter().any(is_factor) => {
                (Multiply, self.bound(&pair[0])?, self.bound(&pair[1])?)
            }
            _ => return self.count(written)?.map_or_else(|| exact(written), Ok),
        };
        let form = Form::Binary(operator, [left.value, right.value].into());
        let is_saturated = [left.is_saturated, right.is_saturated].concat();
        Ok(Bound { value: Expression { form, span: written.span }, is_saturated })
    }

    /// `None` unless `written` is a tally, or a `LENGTH`, an `Active` or a `Place`.
    fn count(&self, written: &Expression) -> Result<Option<Bound>> {
        use Primitive::*;
        let (layout, span) = (self.layout, written.span);
        let Some((word @ (Length | Active | Place), subject)) = written.as_primitive() else {
            return Ok(layout.derived(written).map(|tally| layout.value_of_tally(tally, span)));
        };
        let value = self.primitive(word, subject, span)?;
        let is_full = |counter: &Expression, most| quote(span, &format!("$0 = {most}"), &[counter]);
        let is_saturated = match word {
            Length => {
                let sharers = layout.sharers(&name_of(subject).text).into_iter();
                let waiting = |class| quote(span, &layout.waiting(class), &[]);
                sharers.map(|class| is_full(&waiting(class), layout.ceilings(class)[0])).collect()
            }
            Place => {
                let is_far = |far| quote(span, &format!("$0 >= {far}"), &[&value]);
                layout.cutoff().map(is_far).into_iter().collect()
            }
            _ => {
                let class = self.subject(subject)?.0;
                class.endings().into_iter().map(|it| layout.is_crowded(class, it, span)).collect()
            }
        };
        Ok(Some(Bound { value, is_saturated }))
    }
}

impl Layout<'_> {
    /// That the count of those that run in this manner is at its cutoff.
    fn is_crowded(&self, class: &Class, manner: &Manner, span: Span) -> Expression {
        let (binders, counter) = self.running_cell(class, manner, span);
        let is_full = quote(span, &format!("$0 = {}", self.ceilings(class)[1]), &[&counter]);
        over(Quantifier::Exists, binders, is_full)
    }

    fn value_of_tally(&self, tally: &Tally, span: Span) -> Bound {
        let (mut terms, mut is_saturated) = (Vec::new(), Vec::new());
        for class in tally.classes.iter().map(|&number| &self.classes[number]) {
            terms.extend(self.others_running(class, span, |manner| tally.counts(manner)));
            for manner in class.endings().into_iter().filter(|manner| tally.counts(manner)) {
                terms.extend(self.over_members(class, span, "count", &class.runs(manner)));
                is_saturated.push(self.is_crowded(class, manner, span));
            }
        }
        Bound { value: sum(span, terms), is_saturated }
    }

    /// The variable with the mark of the last step, or 0. A count at its cutoff would not tell.
    pub(super) fn last_move(&self) -> String {
        self.fresh("counted_move")
    }

    /// The mark of the start or the termination of an operation of a counted client.
    pub(super) fn mark(&self, class: &Class, manner: &Manner, event: Primitive) -> usize {
        let before = self.classes[..self.number_of(class)].iter();
        let number = before.map(|one| one.endings().len()).sum::<usize>() + class.number_of(manner);
        2 * number + if event == Primitive::Start { 1 } else { 2 }
    }

    /// Marks every step. Where no property has a use for that, drops the marks instead.
    pub(super) fn mark_steps(&self, program: &mut Program) {
        let Some(counting) = &self.counting else { return };
        let (class, last_move) = (&self.classes[0], self.last_move());
        let has_use = counting.has_events || counting.has_liveness && self.cutoff().is_some();
        for arc in program.processes_mut().flat_map(|process| &mut process.arcs) {
            let marked =
                arc.assignments.iter().position(|it| it.name.as_name() == Some(&last_move));
            match marked {
                None if has_use => {
                    arc.assignments.push(assign(arc.source.span, &last_move, "0", &[]))
                }
                Some(at) if !has_use => _ = arc.assignments.remove(at),
                _ => {}
            }
        }
        let marks = 2 * self.classes.iter().map(|class| class.endings().len()).sum::<usize>();
        if has_use {
            program.declare(class.counter(&last_move, marks));
        }
        if let (Some(cutoff), true) = (self.cutoff(), counting.has_liveness) {
            program.parts.extend(self.classes.iter().flat_map(|it| self.finiteness(it, cutoff)));
        }
    }

    /// What holds of finitely many clients, and not of counts at their cutoff: operations terminate
    /// forever only if they start forever, and a place falls if those ahead of it are serviced.
    fn finiteness(&self, class: &Class, cutoff: usize) -> Vec<Part> {
        let (span, last_move) = (class.declared.name.span, self.last_move());
        let is_made = |class, manner, event| {
            quote(span, &format!("{last_move} = {}", self.mark(class, manner, event)), &[])
        };
        let events = [Primitive::Term, Primitive::Start];
        let drained =
            class.endings().into_iter().map(|it| events.map(|event| is_made(class, it, event)));
        let sharers = self.sharers(&class.queue).into_iter();
        let starts = sharers.flat_map(|sharer| {
            sharer
                .endings()
                .into_iter()
                .map(move |manner| is_made(sharer, manner, Primitive::Start))
        });
        let advances = joined(span, Junction::Or, starts.collect());
        let nearing = (1..=class.kept).map(|member| {
            let is_near = format!("{}[{member}] < {cutoff}", self.places(class));
            [advances.clone(), quote(span, &is_near, &[])]
        });
        drained.chain(nearing).map(Part::Compassion).collect()
    }
}
