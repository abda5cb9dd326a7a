//! The conditions that keep widened integers to their range: a check on each, and a cut for those
//! that are free.

use super::Encoding;
use super::laws::{Bound, Law, Laws, Subject};
use super::unknowns::{Choice, Timed, Unknowns};
use crate::diagnostic::Span;
use crate::syntax::smv::Moment;
use crate::syntax::tree::{Junction, Operator};
use crate::typed::model::{Condition, Integers, Role, Statement, TypedModel};
use crate::typed::{Constant, Interval, Kind, Reads, Sort, Term, TermId, VariableId};

impl Encoding {
    /// For the model in which the integers have their wider types.
    pub fn enforce(&self, model: &mut TypedModel) {
        let Some(mut integers) = model.integers.clone() else { return };
        for choice in Choice::BOTH {
            let free = &self.free[choice as usize];
            let Some(&first) = free.iter().find(|id| self.wider.contains_key(id)) else { continue };
            let (moment, span) = (choice.moment(), model.variables[first].span);
            let laws = Laws::of(&Unknowns::of(model, choice));
            let holds = Builder { model, range: integers.range, choice, span }.cut(&laws, free);
            integers.cuts.push((moment, Condition { holds, span }));
        }
        self.wider.keys().for_each(|&id| add_check(model, &integers, id));
        model.integers = Some(integers);
    }
}

/// Makes it a fault for the variable to be outside the range.
fn add_check(model: &mut TypedModel, integers: &Integers, id: VariableId) {
    let (variable, range) = (&model.variables[id], integers.range);
    let (span, message) = (variable.span, integers.departure(&variable.name, variable.span));
    let moment = if variable.role == Role::Input { Moment::EachStep } else { Moment::Always };
    let mut builder = Builder { model, range, choice: Choice::Start, span };
    let is_inside = builder.are_inside(&[id]);
    let holds = builder.truth(Kind::Assert(is_inside, message.into()));
    model.statements.push(Statement::Constraint(moment, Condition { holds, span }, 0));
}

struct Builder<'m> {
    model: &'m mut TypedModel,
    range: Interval,
    choice: Choice,
    span: Span,
}

/// What is asked of a law.
#[derive(Clone, Copy)]
struct Meaning {
    holds: TermId,
    /// It holds by a value outside the range that it calls for, and does not merely allow.
    demands_more: TermId,
    has_bounds: bool,
}

impl Builder<'_> {
    /// The free integers keep to the range, unless a law demands more. That is then a fault.
    fn cut(&mut self, laws: &Laws, free: &[VariableId]) -> TermId {
        let unknowns = Unknowns::of(self.model, self.choice);
        let read = |bound: &Bound| unknowns.read_by(bound.sum.iter().map(|summand| summand.value));
        let mut read = Vec::from_iter(laws.bounds().map(read)).into_iter();
        let mut meanings = Vec::<Meaning>::new();
        for law in &laws.all {
            let demand = |(bound, read): (_, Vec<_>)| self.demand(bound, &read, free);
            let demands = Vec::from_iter(law.bounds().iter().zip(read.by_ref()).map(demand));
            meanings.push(self.meaning(law, demands, &meanings));
        }
        let is_inside = self.are_inside(free);
        self.chain(Junction::Or, [is_inside, meanings[meanings.len() - 1].demands_more])
    }

    /// `demands` has one for each of its own bounds.
    fn meaning(&mut self, law: &Law, mut demands: Vec<TermId>, earlier: &[Meaning]) -> Meaning {
        let (mut conditions, mut has_bounds) = (Vec::new(), !demands.is_empty());
        let holds = match law {
            Law::Assignment(_) => self.chain(Junction::And, []),
            &Law::Atom(condition, truth, _) => {
                let holds = self.timed(condition);
                if truth { holds } else { self.truth(Kind::Not(holds)) }
            }
            Law::Chain(junction, parts) => {
                let parts = parts.iter().map(|&part| earlier[part]);
                let (bounding, others): (Vec<_>, _) = parts.clone().partition(|it| it.has_bounds);
                demands.extend(bounding.iter().map(|part| part.demands_more));
                has_bounds = !bounding.is_empty();
                // `p -> next(x) = x + 1` demands nothing where `p` is false.
                let excuses = others.iter().filter(|_| *junction == Junction::Or);
                conditions.extend(excuses.map(|excuse| self.truth(Kind::Not(excuse.holds))));
                self.chain(*junction, parts.map(|part| part.holds))
            }
        };
        conditions.extend([holds, self.chain(Junction::Or, demands)]);
        Meaning { holds, demands_more: self.chain(Junction::And, conditions), has_bounds }
    }

    /// That the bound takes its subject out of the range, although the unknowns that it `read`s are
    /// inside. An inequality does so only if no value in the range meets it.
    fn demand(&mut self, bound: &Bound, read: &[VariableId], free: &[VariableId]) -> TermId {
        let subject = match bound.subject {
            Subject::Unknown(id) => self.unknown(id),
            Subject::Element(element, _) => self.timed(element),
        };
        let nearest = match bound.relation {
            Operator::Equal => None,
            // With `x < y` alone, neither need leave the range.
            _ if read.iter().any(|id| free.binary_search(id).is_ok()) => {
                return self.chain(Junction::Or, []);
            }
            Operator::Less | Operator::AtMost => Some(self.range.low),
            _ => Some(self.range.high),
        };
        let could_stay = match nearest {
            None => self.is_inside(subject),
            Some(nearest) => {
                let sides = [self.integer(nearest), self.sum(bound)];
                self.truth(Kind::Binary(bound.relation, sides))
            }
        };
        let parts = [self.truth(Kind::Not(could_stay)), self.are_inside(read)];
        self.chain(Junction::And, parts)
    }

    fn sum(&mut self, bound: &Bound) -> TermId {
        bound.sum.iter().fold(self.integer(0), |sum, summand| {
            let sign = if summand.is_negated { Operator::Subtract } else { Operator::Add };
            let kind = Kind::Binary(sign, [sum, self.timed(summand.value)]);
            self.model.terms.add(kind, Sort::Integer, self.span)
        })
    }

    fn are_inside(&mut self, unknowns: &[VariableId]) -> TermId {
        let is_inside = |&id: &VariableId| {
            let value = self.unknown(id);
            self.is_inside(value)
        };
        let all = Vec::from_iter(unknowns.iter().map(is_inside));
        self.chain(Junction::And, all)
    }

    fn is_inside(&mut self, value: TermId) -> TermId {
        let range = self.model.terms.range(self.range, self.span);
        self.truth(Kind::Binary(Operator::In, [value, range]))
    }

    fn unknown(&mut self, id: VariableId) -> TermId {
        let variable = &self.model.variables[id];
        let reads = match variable.role {
            Role::Input => Reads::VARIABLE | Reads::INPUT,
            _ if variable.equation.is_some() => Reads::VARIABLE | Reads::EQUATED,
            _ => Reads::VARIABLE,
        };
        let is_next = self.choice.is_of_next(variable.role);
        let term = self.model.terms.variable(id, &variable.of, reads, self.span);
        self.timed(Timed { term, is_next })
    }

    fn timed(&mut self, Timed { term, is_next }: Timed) -> TermId {
        let Term { sort, span, .. } = self.model.terms[term];
        if is_next { self.model.terms.add(Kind::Next(term), sort, span) } else { term }
    }

    fn integer(&mut self, number: i128) -> TermId {
        self.model.terms.literal(Constant::Integer(number), Sort::Integer, self.span)
    }

    fn truth(&mut self, kind: Kind) -> TermId {
        self.model.terms.add(kind, Sort::Boolean, self.span)
    }

    /// As a definition, since several laws may share it.
    fn chain(&mut self, junction: Junction, parts: impl IntoIterator<Item = TermId>) -> TermId {
        let value = self.truth(Kind::Chain(junction, parts.into_iter().collect()));
        self.model.define(String::new(), value)
    }
}
