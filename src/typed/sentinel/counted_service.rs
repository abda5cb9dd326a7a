//! What servicing a request does to the kept clients, the counts and the cells of a counted model.

use super::layout::{Class, Layout};
use super::queues::{Position, provided};
use crate::diagnostic::Result;
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::{assign, quote};
use crate::syntax::sentinel::Manner;
use crate::syntax::tree::{Definition, Expression, Name};

impl Layout<'_> {
    pub(super) fn counted_service(
        &self,
        class: &Class,
        at: Position,
        manner: &Manner,
    ) -> Result<Vec<Definition>> {
        let (span, written) = at;
        let position = &provided(span, self.is_taken(class, at), written.clone());
        let is_member = &quote(span, &self.has_member_at(class), &[written]);
        let [most_waiting, most_running] = self.ceilings(class);
        let ([_, fewer], [more, _]) =
            (self.steps_up_to(most_waiting), self.steps_up_to(most_running));
        let argument = |field: &Name| self.argument_at(class, at, field);
        let mut running = quote(span, &self.running(class, manner), &[]);
        for parameter in self.carried(class) {
            running = quote(span, "$0[$1]", &[&running, &argument(&parameter.index)]);
        }
        let waiting = quote(span, &self.waiting(class), &[]);
        let mut leaves = assign(span, "$0", &format!("$1 ? $0 : {fewer}"), &[&waiting, is_member]);
        leaves.value = provided(span, self.is_taken(class, at), leaves.value);
        let runs = assign(span, "$0", &format!("$1 ? $0 : {more}"), &[&running, is_member]);
        let mark = format!("$0 ? 0 : {}", self.mark(class, manner, Primitive::Start));
        Ok([leaves, runs, assign(span, &self.last_move(), &mark, &[is_member])]
            .into_iter()
            .chain(self.start_member(class, (span, position), manner))
            .chain(self.advance(class, span, position))
            .chain(self.move_up(class, (span, position), is_member)?)
            .chain(self.count(manner, "$0 + 1"))
            .chain(self.changes_with(Primitive::Start, class, argument)?)
            .collect())
    }

    /// The kept client at the position runs, if there is one.
    fn start_member(
        &self,
        class: &Class,
        (span, position): Position,
        manner: &Manner,
    ) -> Vec<Definition> {
        let manner = class.manner.iter().map(|it| (it, class.number_of(manner).to_string()));
        let arrays = std::iter::once((&class.status, "Exec".to_string())).chain(manner);
        let (places, mut assignments) = (self.places(class), Vec::new());
        for (array, value) in arrays {
            assignments.extend((1..=class.kept).map(|member| {
                let cell = format!("{array}[{member}]");
                let value = format!("{places}[{member}] = $0 ? {value} : {cell}");
                assign(span, &cell, &value, &[position])
            }));
        }
        assignments
    }

    /// The cells behind the position move up. Where only the head is known, it becomes any request.
    fn move_up(
        &self,
        class: &Class,
        (span, position): Position,
        is_member: &Expression,
    ) -> Result<Vec<Definition>> {
        let reach = self.reach(class);
        let is_whole = self.cutoff().is_none() && reach == class.capacity;
        let last_tag =
            if is_whole { quote(span, "0", &[]) } else { self.second_tag(class, is_member) };
        let mut arrays =
            Vec::from_iter(class.shares_queue().then(|| (self.class_cells(class), last_tag)));
        for sharer in self.sharers(&class.queue) {
            for parameter in &sharer.declared.parameters {
                let last =
                    if is_whole { parameter.first_value() } else { self.any_value(parameter)? };
                arrays.push((self.argument_cells(sharer, &parameter.index), last));
            }
        }
        let mut assignments = Vec::new();
        for (cells, last) in arrays {
            assignments.extend((1..=reach).map(|at| {
                let behind =
                    if at < reach { format!("{cells}[{at} + 1]") } else { "$1".to_string() };
                let cell = format!("{cells}[{at}]");
                assign(span, &cell, &format!("$0 <= {at} ? {behind} : {cell}"), &[position, &last])
            }));
        }
        Ok(assignments)
    }

    /// The tags that the request behind the head may have, which is of that class.
    fn second_tag(&self, class: &Class, is_member: &Expression) -> Expression {
        let (span, sharers) = (is_member.span, self.sharers(&class.queue));
        let remains = |sharer: &Class| {
            let served = if sharer == class { "($1 ? 0 : 1)" } else { "0" };
            (format!("{} > {served}", self.waiting(sharer)), self.tag(sharer))
        };
        let tags = Vec::from_iter(sharers.iter().map(|sharer| remains(sharer)));
        let arms = String::from_iter(tags.iter().map(|(test, tag)| format!("{test} : {tag};")));
        let choices =
            tags.iter().map(|(test, tag)| format!("case {test} : {tag}; {arms} TRUE : 0; esac"));
        let is_kept = Vec::from_iter(sharers.iter().map(|it| self.has_member_at(it))).join(" | ");
        let template = format!("{is_kept} ? 0 : {{{}}}", Vec::from_iter(choices).join(", "));
        quote(span, &template, &[&quote(span, "2", &[]), is_member])
    }
}
