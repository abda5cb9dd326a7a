//! Brings a value to the shape of the variable, the field or the queue that is to hold it.

use super::constant::Constant;
use super::shape::{Indices, Shape};
use super::term::{Kind, TermId};
use super::typer::{Result, Typer, refuse};
use super::types::{Sort, Type};
use super::value::{Operand, Value};
use crate::diagnostic::{ErrorKind, Message, Span, ceilings};

impl Typer<'_> {
    /// `holder` is what a message calls the thing that has that shape. Whether a number or a symbol
    /// is in its type shows only when it is stored.
    pub fn conformed(&mut self, operand: &Operand, shape: &Shape, holder: &str) -> Result<Value> {
        let (value, span) = (&operand.0, operand.1);
        let each = |this: &mut Self, parts: &[Value], of: &Shape| {
            let parts = parts.iter().map(|part| this.conformed(&(part.clone(), span), of, holder));
            parts.collect::<Result<Vec<_>>>()
        };
        match (shape, value) {
            (_, Value::Compound(own, _)) if own == shape => Ok(value.clone()),
            (Shape::Scalar(of), _) => self.fitted(operand, of, holder).map(Value::Term),
            (Shape::Array(indices, cell), Value::Array(own, cells))
                if self.is_written_for(own, indices) =>
            {
                Ok(Value::Array(indices.clone(), each(self, cells, cell)?.into()))
            }
            (Shape::Array(indices, cell), _) if self.is_for_every_cell(value, cell) => {
                let value = self.conformed(operand, cell, holder)?;
                let cells = vec![self.shared_value(&value); indices.count()];
                Ok(Value::Array(indices.clone(), cells.into()))
            }
            (Shape::Array(..), _) => refuse(self.expected(&self.describe_shape(shape), operand)),
            (_, Value::Alternatives(all)) => Ok(value.with_parts(each(self, all, shape)?)),
            (Shape::Record(fields), Value::Compound(Shape::Record(own), parts))
                if fields.iter().map(|it| &it.name).eq(own.iter().map(|it| &it.name)) =>
            {
                let parts = fields.iter().zip(&**parts).map(|(field, part)| {
                    let holder = format!("the field `{}`", field.name);
                    self.conformed(&(part.clone(), span), &field.of, &holder)
                });
                Ok(Value::Compound(shape.clone(), parts.collect::<Result<_>>()?))
            }
            (Shape::Queue(capacity, element), Value::Array(Indices::Range(0, _), elements)) => {
                let elements =
                    elements.iter().map(|it| self.as_part(&(it.clone(), span), element, holder));
                let elements = elements.collect::<Result<Vec<_>>>()?;
                self.sequence(&elements, (*capacity, element), span)
            }
            (Shape::Queue(capacity, element), Value::Compound(Shape::Queue(..), parts)) => {
                let cells = each(self, &parts[1..], element)?;
                self.moved(value.terms()[0], cells, (*capacity, element), span)
            }
            _ => refuse(self.takes(holder, &self.describe_shape(shape), operand)),
        }
    }

    /// A program may give an array whatever its first index.
    fn is_written_for(&self, own: &Indices, wanted: &Indices) -> bool {
        let is_by_place = match own {
            Indices::Range(first, _) => *first == 0 || matches!(wanted, Indices::Range(..)),
            Indices::Listed(_) | Indices::Words(_) => false,
        };
        own == wanted || self.is_program && is_by_place && own.count() == wanted.count()
    }

    /// A program may give one value for all cells. `[a, b]` is one if those are queues of no lists.
    fn is_for_every_cell(&self, value: &Value, cell: &Shape) -> bool {
        match (value, cell) {
            (Value::Array(..), Shape::Array(_, inner)) => self.is_for_every_cell(value, inner),
            (Value::Array(..), _) => matches!(cell, Shape::Queue(..)),
            _ => self.is_program,
        }
    }

    /// A single value or a set whose sort fits the type.
    pub fn fitted(&mut self, operand: &Operand, of: &Type, holder: &str) -> Result<TermId> {
        if let Value::Compound(..) | Value::Alternatives(_) = operand.0 {
            return refuse(self.takes(holder, &of.sort().to_string(), operand));
        }
        let term = self.as_value_or_set(operand)?;
        match (of.sort(), self.term_at(term).sort) {
            (wanted, found) if wanted == found => {}
            (Sort::Boolean, Sort::Integer) | (Sort::Integer, Sort::Boolean) => {
                self.note_legacy_boolean(operand.1)
            }
            (Sort::Mixed, Sort::Integer | Sort::Symbolic)
            | (Sort::Integer | Sort::Symbolic, Sort::Mixed) => {}
            (wanted, found) => {
                let text = format!("{holder} takes {wanted}, but this is {found}");
                return refuse(ErrorKind::Type.at(operand.1, text));
            }
        }
        Ok(term)
    }

    /// As a field of a record or an element of a queue, where it may be evaluated several times.
    pub fn as_part(&mut self, operand: &Operand, shape: &Shape, holder: &str) -> Result<Value> {
        let value = self.conformed(operand, shape, holder)?;
        if has_choice_in_cell(&value) {
            let error = ErrorKind::Unsupported.at(
                operand.1,
                "the cells of an array inside a value cannot be chosen from records",
            );
            return refuse(error.help("choose their fields with the `FOR` of the arc"));
        }
        Ok(self.shared_value(&value))
    }

    /// What `build` makes of each way to take one alternative of each of `values`.
    pub fn for_each_combination(
        &mut self,
        values: &[Value],
        span: Span,
        mut build: impl FnMut(&mut Self, Vec<Value>) -> Result<Value>,
    ) -> Result<Value> {
        let mut combinations = vec![Vec::new()];
        for value in values {
            let (first, others) = value.alternatives().split_first().expect("no set is empty");
            ceilings::INDEX_VALUES.admit(combinations.len() * (others.len() + 1), span)?;
            let with = |one: &Value| {
                Vec::from_iter(
                    combinations
                        .iter()
                        .map(|it: &Vec<Value>| [&it[..], std::slice::from_ref(one)].concat()),
                )
            };
            let more = Vec::from_iter(others.iter().flat_map(with));
            combinations.iter_mut().for_each(|combination| combination.push(first.clone()));
            combinations.extend(more);
        }
        let built = combinations.into_iter().map(|combination| build(self, combination));
        let mut built = built.collect::<Result<Vec<_>>>()?;
        let is_set = values.iter().any(|value| matches!(value, Value::Alternatives(_)));
        Ok(if is_set { Value::Alternatives(built.into()) } else { built.remove(0) })
    }

    /// The value whose every part is the first of its type.
    pub fn blank(&mut self, shape: &Shape, span: Span) -> Value {
        let parts = shape.parts(&self.model.symbols).into_iter();
        let parts = parts.map(|(_, part)| self.blank(&part, span)).collect();
        let first = match shape {
            Shape::Array(indices, _) => return Value::Array(indices.clone(), parts),
            Shape::Record(_) | Shape::Queue(..) => return Value::Compound(shape.clone(), parts),
            Shape::Scalar(of @ Type::Word { .. }) => {
                let zero = self.model.terms.literal(Constant::Word(0.into()), of.sort(), span);
                return Value::Term(zero);
            }
            Shape::Scalar(Type::Boolean) => Constant::Boolean(false),
            &Shape::Scalar(Type::Range(low, _)) => Constant::Integer(low),
            Shape::Scalar(Type::Listed { symbols, integers }) => match symbols.first() {
                Some(&symbol) => Constant::Symbol(symbol),
                None => Constant::Integer(integers[0]),
            },
        };
        Value::Term(self.literal(first, span))
    }

    /// The terms in `values` that may fault.
    pub fn faults_of(&self, values: &[Value]) -> Vec<TermId> {
        let terms = values.iter().flat_map(Value::terms);
        terms.filter(|&term| self.term_at(term).may_fault).collect()
    }

    /// A term that faults unless `holds` does.
    pub fn assertion(&mut self, holds: TermId, message: Message) -> TermId {
        let span = self.term_at(holds).span;
        self.add(Kind::Assert(holds, message.into()), Sort::Boolean, span)
    }

    /// `value`, all of whose parts fault where one of `checks` does.
    pub fn after(&mut self, checks: &[TermId], value: &Value, span: Span) -> Value {
        let mut checks =
            Vec::from_iter(checks.iter().copied().filter(|&it| self.term_at(it).may_fault));
        if checks.is_empty() {
            return value.clone();
        }
        checks.push(self.boolean(true, span));
        let all = self.add(Kind::After(checks.into()), Sort::Boolean, span);
        let all = self.shared(all);
        value.map(&mut |term| {
            self.add(Kind::After([all, term].into()), self.term_at(term).sort, span)
        })
    }
}

fn has_choice_in_cell(value: &Value) -> bool {
    let is_choice =
        |cell: &Value| matches!(cell, Value::Alternatives(_)) || has_choice_in_cell(cell);
    matches!(value, Value::Array(_, cells) if cells.iter().any(is_choice))
}
