//! Rolls an expression by its form.

use super::roller::{Roller, Scope, fits_64_bits, too_much};
use super::term::{Domain, Term};
use super::value::{Selector, Shape, Value};
use crate::diagnostic::Result;
use crate::syntax::tree::{Expression, Extreme, Form, Function, Junction, Operator, Quantifier};
use crate::typed::choice::arms;

impl<'a> Roller<'a> {
    pub fn value(&mut self, expression: &'a Expression, scope: &Scope<'a>) -> Result<Value> {
        let refusal = || too_much(expression, expression.span);
        match &expression.form {
            Form::Name(name) => self.simple_name(name, expression.span, scope),
            Form::Itself => {
                let (process, indices) = scope.member.clone().ok_or_else(refusal)?;
                Ok(Value::Members(process, indices))
            }
            Form::Field(base, field) => self.field(expression, base, field, scope),
            Form::Index(pair) => self.element(pair, scope),
            Form::Apply(applied, arguments) => self.application(applied, arguments, scope),
            Form::Conditional(_) | Form::Case(_) => self.case(expression, scope),
            Form::Array(elements) => Ok(Value::List(self.values(elements, scope)?.into())),
            Form::Set(members) => self.values(members, scope).map(Value::union),
            Form::Binary(Operator::Union, pair) => self.values(&**pair, scope).map(Value::union),
            Form::Binary(Operator::Range, ends) => {
                let [low, high] = [self.term(&ends[0], scope)?, self.term(&ends[1], scope)?];
                Ok(Value::Range([low.code(), high.code()]))
            }
            form => {
                let term = self.operation(form, scope)?.filter(|term| fits_64_bits(term.interval));
                term.map(Value::from).ok_or_else(refusal)
            }
        }
    }

    fn values(&mut self, all: &'a [Expression], scope: &Scope<'a>) -> Result<Vec<Value>> {
        all.iter().map(|one| self.value(one, scope)).collect()
    }

    pub fn term(&mut self, expression: &'a Expression, scope: &Scope<'a>) -> Result<Term> {
        self.value(expression, scope)?.term().ok_or_else(|| too_much(expression, expression.span))
    }

    fn terms(&mut self, all: &'a [Expression], scope: &Scope<'a>) -> Result<Vec<Term>> {
        all.iter().map(|one| self.term(one, scope)).collect()
    }

    /// That no condition holds is a fault, so the last arm needs no test.
    fn case(&mut self, choice: &'a Expression, scope: &Scope<'a>) -> Result<Value> {
        let mut chosen = None;
        for (test, arm) in arms(choice).unwrap_or_default().into_iter().rev() {
            let arm = self.value(arm, scope)?;
            chosen = Some(match (test, chosen) {
                (Some(test), Some(rest)) => {
                    Value::either(self.term(test, scope)?.truth(), arm, rest)
                }
                _ => arm,
            });
        }
        chosen.ok_or_else(|| too_much(choice, choice.span))
    }

    /// `None` for what only words have.
    fn operation(&mut self, form: &'a Form, scope: &Scope<'a>) -> Result<Option<Term>> {
        Ok(Some(match form {
            &Form::Boolean(truth) => Term::boolean(truth),
            &Form::Integer(number) => Term::integer(number.into()),
            Form::Not(operand) => self.term(operand, scope)?.truth().denied(),
            Form::Negate(operand) => self.term(operand, scope)?.negated(),
            Form::Chain(junction, operands) => {
                Term::chain(*junction, self.terms(operands, scope)?.into_iter().map(Term::truth))
            }
            Form::Binary(
                operator @ (Operator::Equal | Operator::NotEqual | Operator::In),
                pair,
            ) => {
                let sides = self.values(&**pair, scope)?;
                let holds = self.is_within(&sides[0], &sides[1]);
                if *operator == Operator::NotEqual { holds.denied() } else { holds }
            }
            Form::Binary(operator, pair) => {
                return Ok(binary(
                    *operator,
                    self.term(&pair[0], scope)?,
                    self.term(&pair[1], scope)?,
                ));
            }
            Form::Call(function, arguments) => {
                return Ok(call(*function, self.terms(arguments, scope)?));
            }
            Form::Quantified(quantified) => {
                let (mut binders, inner) =
                    self.binders(std::slice::from_ref(&quantified.binder), scope)?;
                let binder = binders.remove(0);
                // Typing has not seen the body of an empty quantifier.
                let body = match binder.domain.count() {
                    0 => Term::boolean(false),
                    _ => self.term(&quantified.body, &inner)?,
                };
                Term::quantified(quantified.quantifier, binder, body)
            }
            _ => return Ok(None),
        }))
    }

    /// That `set` may be whatever `value` may be. Between single values, that is equality.
    pub fn is_within(&mut self, value: &Value, set: &Value) -> Term {
        match (value, set) {
            (Value::If(test, arms), _) => {
                test.clone().choose(self.is_within(&arms[0], set), self.is_within(&arms[1], set))
            }
            (Value::Union(members), _) => {
                Term::chain(Junction::And, members.iter().map(|one| self.is_within(one, set)))
            }
            (Value::Range([low, high]), _) => {
                let members = Domain::range(low.clone(), high.clone());
                self.for_all(members, |this, one| this.is_within(&one.into(), set))
            }
            (_, Value::If(test, arms)) => test
                .clone()
                .choose(self.is_within(value, &arms[0]), self.is_within(value, &arms[1])),
            (_, Value::Union(members)) => {
                Term::chain(Junction::Or, members.iter().map(|one| self.is_within(value, one)))
            }
            (_, Value::Range([low, high])) if let Some(term) = value.term() => {
                term.between(low.clone(), high.clone())
            }
            _ => match value.term().zip(set.term()) {
                Some((left, right)) => left.compared(Operator::Equal, right),
                None => self.are_parts_within(value, set),
            },
        }
    }

    fn are_parts_within(&mut self, value: &Value, set: &Value) -> Term {
        let shape = value.shape().or(set.shape());
        let [value, set] = [value, set].map(|it| shape.map_or(it.clone(), |of| it.conformed(of)));
        let part = |this: &mut Self, at: Selector| this.is_within(&value.part(&at), &set.part(&at));
        match (shape.map(|shape| &**shape), value.indices()) {
            (Some(Shape::Record(fields)), _) => {
                let fields = (0..fields.len()).map(|place| part(self, Selector::Field(place)));
                Term::chain(Junction::And, fields)
            }
            (Some(Shape::Queue(..)), _) => {
                let length = [value.length(), set.length()].into_iter();
                let length =
                    length.min_by_key(|it| it.as_literal().is_none()).expect("there are two");
                let places = Domain::range(Term::integer(1), length);
                let cells = self.for_all(places, |this, at| part(this, Selector::Cell(at)));
                part(self, Selector::Length).and(cells)
            }
            (_, Some(indices)) => self.for_all(indices, |this, at| part(this, Selector::Cell(at))),
            // One side stands in for a fault.
            _ => Term::boolean(false),
        }
    }

    fn for_all(&mut self, domain: Domain, body: impl FnOnce(&mut Self, Term) -> Term) -> Term {
        let binder = self.fresh("k", domain);
        let body = body(self, binder.code());
        Term::quantified(Quantifier::ForAll, binder, body)
    }
}

fn binary(operator: Operator, left: Term, right: Term) -> Option<Term> {
    use Operator::*;
    Some(match operator {
        Implies => left.truth().denied().or(right.truth()),
        Iff | Xnor => left.truth().compared(Equal, right.truth()),
        Xor => left.truth().compared(NotEqual, right.truth()),
        Less | AtMost | Greater | AtLeast => left.compared(operator, right),
        Add | Subtract | Multiply | Divide | Remainder => left.calculated(operator, right),
        _ => return None,
    })
}

fn call(function: Function, arguments: Vec<Term>) -> Option<Term> {
    let mut arguments = arguments.into_iter();
    Some(match function {
        Function::Count => arguments.fold(Term::integer(0), |sum, one| sum.plus(one.truth())),
        Function::Max => arguments.next()?.extreme(Extreme::Most, arguments.next()?),
        Function::Min => arguments.next()?.extreme(Extreme::Least, arguments.next()?),
        Function::Abs => arguments.next()?.magnitude(),
        Function::Bool => arguments.next()?.code().compared(Operator::NotEqual, Term::integer(0)),
        Function::ToInt => arguments.next()?.code(),
        _ => return None,
    })
}
