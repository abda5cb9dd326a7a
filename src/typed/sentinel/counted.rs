//! The moves of the counted clients: they rest, request and terminate.

use super::clients::{Captioned, arc};
use super::layout::{Class, Layout};
use super::queues::sum;
use crate::diagnostic::{Result, Span};
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::{assign, named, quote};
use crate::syntax::sentinel::Manner;
use crate::syntax::skel::{Process, Scheduling};
use crate::syntax::synchronizer::Parameter;
use crate::syntax::tree::{Binder, Definition, Expression, Form, Name, Quantified, Quantifier};

/// A process that moves for the counted clients of a class. Each is fair, as they are.
#[derive(Clone, Copy)]
pub struct Mover<'a> {
    pub class: &'a Class<'a>,
    /// For those that run in this manner, a family over the carried parameters. Else for the idle.
    pub manner: Option<&'a Manner>,
}

impl Mover<'_> {
    /// The place, among the arcs of a client, of its own arc at that place.
    pub fn client_arc(self, own: usize) -> usize {
        self.manner.map_or(own, |manner| 2 + self.class.number_of(manner))
    }
}

impl Layout<'_> {
    pub fn movers(&self) -> Vec<Mover<'_>> {
        let classes = self.classes.iter().filter(|_| self.counting.is_some());
        let movers = classes.flat_map(|class| {
            let manners = std::iter::once(None).chain(class.endings().into_iter().map(Some));
            manners.map(move |manner| Mover { class, manner })
        });
        movers.collect()
    }

    pub fn mover_name(&self, Mover { class, manner }: Mover) -> String {
        let counter = manner.map_or_else(|| self.waiting(class), |it| self.running(class, it));
        self.fresh(&format!("{counter}mover"))
    }

    pub(super) fn counted_process(
        &self,
        mover @ Mover { class, manner }: Mover,
    ) -> Result<Captioned> {
        let span = class.declared.name.span;
        let state = named(span, &self.fresh("client"));
        let step = |guard, assignments| arc(state.clone(), state.clone(), guard, assignments);
        let (family, arcs, captions) = match manner {
            None => {
                let is_idle = self.is_another_idle(class, span);
                let arcs = [Vec::new(), self.counted_request(class)?];
                let arcs = arcs.map(|assignments| step(is_idle.clone(), assignments));
                (Vec::new(), arcs.into(), vec!["rests", "requests"])
            }
            Some(manner) => {
                let (binders, counter) = self.running_cell(class, manner, span);
                let ending = self.counted_termination(class, manner, &counter)?;
                (
                    binders,
                    vec![step(quote(span, "$0 > 0", &[&counter]), ending)],
                    vec!["terminates"],
                )
            }
        };
        let process = Process {
            scheduling: Scheduling::Fair,
            name: named(span, &self.mover_name(mover)),
            family,
            parts: Vec::new(),
            states: vec![state],
            arcs,
        };
        Ok(Captioned { process, captions: captions.into_iter().map(String::from).collect() })
    }

    /// The index that runs over the values of a carried parameter.
    fn index_for(&self, parameter: &Name) -> Name {
        named(parameter.span, &self.fresh(&format!("{}_value", parameter.text)))
    }

    /// The counter of those that run in a manner, with any values of the carried parameters.
    pub(super) fn running_cell(
        &self,
        class: &Class,
        manner: &Manner,
        span: Span,
    ) -> (Vec<Binder>, Expression) {
        let binder =
            |one: &Parameter| Binder { index: self.index_for(&one.index), domain: one.of.clone() };
        let binders = Vec::from_iter(self.carried(class).into_iter().map(binder));
        let indices = String::from_iter(binders.iter().map(|one| format!("[{}]", one.index.text)));
        (binders, quote(span, &(self.running(class, manner) + &indices), &[]))
    }

    /// How many of the counted clients run in these manners, if the model counts.
    pub fn others_running(
        &self,
        class: &Class,
        span: Span,
        is_meant: impl Fn(&Manner) -> bool,
    ) -> Option<Expression> {
        let total = |manner| {
            let (binders, counter) = self.running_cell(class, manner, span);
            over(Quantifier::Sum, binders, counter)
        };
        let manners = class.endings().into_iter().filter(|manner| is_meant(manner));
        self.counting.as_ref().map(|_| sum(span, manners.map(total).collect()))
    }

    fn is_another_idle(&self, class: &Class, span: Span) -> Expression {
        match self.others_running(class, span, |_| true).filter(|_| self.cutoff().is_none()) {
            Some(running) => {
                let template =
                    format!("{} + $0 < {}", self.waiting(class), class.size - class.kept);
                quote(span, &template, &[&running])
            }
            None => quote(span, &self.has_idle(class), &[]),
        }
    }

    /// What a primitive says of the counted clients of a class, if the model counts.
    pub(super) fn of_others(
        &self,
        class: &Class,
        word: Primitive,
        span: Span,
    ) -> Option<Expression> {
        let running = self.others_running(class, span, |_| true)?;
        let (waiting, last_move) = (self.waiting(class), self.last_move());
        let is_marked = |event| {
            let marks =
                class.endings().into_iter().map(|it| self.mark(class, it, event).to_string());
            format!("X ({last_move} in {{{}}})", Vec::from_iter(marks).join(", "))
        };
        let template = match word {
            Primitive::Idle => return Some(self.is_another_idle(class, span)),
            Primitive::Req => format!("{waiting} > 0"),
            Primitive::Exec => "$0 > 0".to_string(),
            Primitive::Start | Primitive::Term => is_marked(word),
            _ => "$0".to_string(),
        };
        Some(quote(span, &template, &[&running]))
    }

    /// Templates for one more and for one fewer than `$0`, which is a counter up to `most`.
    pub(super) fn steps_up_to(&self, most: usize) -> [String; 2] {
        let fewer = match self.cutoff() {
            Some(_) => format!("($0 = {most} ? {{{most} - 1, {most}}} : $0 - 1)"),
            None => "($0 - 1)".to_string(),
        };
        [format!("min($0 + 1, {most})"), fewer]
    }

    fn counted_request(&self, class: &Class) -> Result<Vec<Definition>> {
        let span = class.declared.name.span;
        let [more, _] = self.steps_up_to(self.ceilings(class)[0]);
        let mut assignments =
            vec![assign(span, "$0", &more, &[&quote(span, &self.waiting(class), &[])])];
        let has_idle = assign(span, &self.has_idle(class), "{FALSE, TRUE}", &[]);
        assignments.extend(self.cutoff().map(|_| has_idle));
        let tag = (self.class_cells(class), quote(span, &self.tag(class).to_string(), &[]));
        let mut filled = Vec::from_iter(class.shares_queue().then_some(tag));
        for parameter in &class.declared.parameters {
            filled.push((self.argument_cells(class, &parameter.index), self.any_value(parameter)?));
        }
        let length = self.length(class, span);
        for (cells, value) in filled {
            assignments.extend((1..=self.reach(class)).map(|at| {
                let (cell, holes) = (format!("{cells}[{at}]"), [&length, &value]);
                assign(span, &cell, &format!("$0 + 1 = {at} ? $1 : {cell}"), &holes)
            }));
        }
        Ok(assignments)
    }

    fn counted_termination(
        &self,
        class: &Class,
        manner: &Manner,
        counter: &Expression,
    ) -> Result<Vec<Definition>> {
        let (span, [_, fewer]) = (counter.span, self.steps_up_to(self.ceilings(class)[1]));
        let argument = |field: &Name| self.index_for(field).into();
        let mark = self.mark(class, manner, Primitive::Term).to_string();
        Ok([assign(span, "$0", &fewer, &[counter]), assign(span, &self.last_move(), &mark, &[])]
            .into_iter()
            .chain(self.cutoff().map(|_| assign(span, &self.has_idle(class), "TRUE", &[])))
            .chain(self.count(manner, "$0 - 1"))
            .chain(self.changes_with(Primitive::Term, class, argument)?)
            .collect())
    }

    /// The changes that an operation makes whose parameters have these values.
    pub(super) fn changes_with(
        &self,
        event: Primitive,
        class: &Class,
        argument: impl Fn(&Name) -> Expression,
    ) -> Result<Vec<Definition>> {
        let client = self.fresh("counted_client");
        let changes =
            self.changes(event, class, &named(class.declared.name.span, &client).into())?;
        let with_arguments = |written: Expression| {
            written.replaced(&mut |part| match &part.form {
                Form::Field(subject, field) if subject.mentions(&client) => Some(argument(field)),
                _ => None,
            })
        };
        let change =
            |one: Definition| Definition::new(with_arguments(one.name), with_arguments(one.value));
        Ok(changes.into_iter().map(change).collect())
    }
}

/// `body` under a quantifier for each binder.
pub(super) fn over(quantifier: Quantifier, binders: Vec<Binder>, body: Expression) -> Expression {
    binders.into_iter().rfold(body, |body, binder| {
        let span = body.span;
        Expression { form: Form::Quantified(Quantified { quantifier, binder, body }.into()), span }
    })
}
