//! Expressions that choose among values: `case`, `? :` and sets.

use super::interval::Interval;
use super::names::NodeId;
use super::term::{Kind, TermId};
use super::typer::{Result, Typer, all_of, refuse};
use super::types::Sort;
use super::value::{Operand, Value};
use crate::budget::checkpoint;
use crate::diagnostic::Span;
use crate::syntax::tree::{Expression, Form, Operator};

/// Makes one term of several alternatives that have this sort.
type Combine<'c, 'a> = dyn FnMut(&mut Typer<'a>, Vec<TermId>, Sort) -> TermId + 'c;

/// The condition and the value of each arm, if it is a `case` or a `? :`. The last arm of the
/// latter has no condition.
pub fn arms(choice: &Expression) -> Option<Vec<(Option<&Expression>, &Expression)>> {
    match &choice.form {
        Form::Case(arms) => Some(arms.iter().map(|[test, value]| (Some(test), value)).collect()),
        // `a ? x : b ? y : z` is one choice, so that its sort is found once.
        Form::Conditional(_) => {
            let (mut arms, mut rest) = (Vec::new(), choice);
            while let Form::Conditional(parts) = &rest.form {
                arms.push((Some(&parts[0]), &parts[1]));
                rest = &parts[2];
            }
            arms.push((None, rest));
            Some(arms)
        }
        _ => None,
    }
}

impl<'a> Typer<'a> {
    /// A `case` or a `? :`, whose values are typed by `value`.
    pub fn case(
        &mut self,
        choice: &'a Expression,
        scope: NodeId,
        mut value: impl FnMut(&mut Self, &'a Expression) -> Result<Value>,
    ) -> Result<Value> {
        let arms = arms(choice).unwrap_or_default();
        let tests = all_of(arms.iter().map(|&(test, arm)| match test {
            Some(test) => self.truth(test, scope),
            None => Ok(self.boolean(true, arm.span)),
        }));
        let values = all_of(arms.iter().map(|&(_, arm)| Ok((value(self, arm)?, arm.span))));
        let (mut tests, values) = (tests?, values?);
        if values[0].0.shape().is_some() {
            tests.iter_mut().for_each(|test| *test = self.shared(*test));
        }
        self.choose(&values, &mut |this, values, sort| {
            let arms = tests.iter().zip(values).map(|(&test, value)| [test, value]);
            this.add(Kind::Case(arms.collect()), sort, choice.span)
        })
    }

    /// Brings alternatives to one sort and combines them; arrays, element by element.
    pub fn choose(
        &mut self,
        alternatives: &[Operand],
        combine: &mut Combine<'_, 'a>,
    ) -> Result<Value> {
        checkpoint();
        let Some(shape @ (first_index, length)) =
            alternatives.first().and_then(|(first, _)| first.shape())
        else {
            let (terms, sort) = self.joined(alternatives)?;
            return Ok(Value::Term(combine(self, terms, sort)));
        };
        let column = |place: usize| {
            let cell = |alternative @ (value, span): &Operand| match value {
                Value::Array { elements, .. } if value.shape() == Some(shape) => {
                    Ok((elements[place].clone(), *span))
                }
                _ => refuse(self.mismatch("choose between", &alternatives[0], alternative)),
            };
            let cells = alternatives.iter().map(cell).collect::<Result<Vec<_>>>()?;
            self.choose(&cells, combine)
        };
        Ok(Value::Array { first_index, elements: (0..length).map(column).collect::<Result<_>>()? })
    }

    /// Single values or sets as terms, and the least sort that holds them all.
    pub fn joined(&mut self, operands: &[Operand]) -> Result<(Vec<TermId>, Sort)> {
        let (mut terms, mut joint) = (Vec::with_capacity(operands.len()), None::<Sort>);
        for operand in operands {
            let term = self.as_value_or_set(operand)?;
            let sort = self.term_at(term).sort;
            let so_far = joint.unwrap_or(sort);
            if (so_far == Sort::Boolean) != (sort == Sort::Boolean) {
                self.note_legacy_boolean(operand.1);
            }
            joint =
                Some(so_far.join(sort).ok_or_else(|| self.mismatch("mix", &operands[0], operand))?);
            terms.push(term);
        }
        let sort = joint.unwrap_or(Sort::Boolean);
        if sort != Sort::Boolean {
            terms.iter_mut().for_each(|term| *term = self.without_truth(*term));
        }
        Ok((terms, sort))
    }

    pub fn union(
        &mut self,
        operands: &'a [Expression],
        span: Span,
        scope: NodeId,
    ) -> Result<TermId> {
        let operands = self.operands(united(operands), scope)?;
        let (parts, sort) = self.joined(&operands)?;
        Ok(self.add(Kind::Union(parts.into()), sort, span))
    }

    pub fn range_set(
        &mut self,
        [low, high]: &'a [Expression; 2],
        span: Span,
        scope: NodeId,
    ) -> Result<TermId> {
        let (low, high) = self.range(low, high, scope)?;
        Ok(self.model.terms.range(Interval { low, high }, span))
    }
}

/// The operands, with those of each `union` among them in its place.
fn united(operands: &[Expression]) -> Vec<&Expression> {
    let (mut united, mut pending) = (Vec::new(), Vec::from_iter(operands.iter().rev()));
    while let Some(operand) = pending.pop() {
        match &operand.form {
            Form::Binary(Operator::Union, pair) => pending.extend(pair.iter().rev()),
            _ => united.push(operand),
        }
    }
    united
}
