//! Arrays that are indexed by words, and `READ`, `WRITE` and `CONSTARRAY` on them.

use super::apply::Application;
use super::names::NodeId;
use super::shape::{Indices, Shape};
use super::term::{Kind, TermId};
use super::typer::{Result, Typer, refuse};
use super::types::{Sort, Type};
use super::value::{Operand, Place, Value};
use crate::diagnostic::{Diagnostic, ErrorKind, Span, ceilings};
use crate::syntax::check_word_width;
use crate::syntax::tree::{ArrayFunction, Expression, Form, Operator};

impl<'a> Typer<'a> {
    /// Those of `array word[width] of ...`.
    pub fn word_indices(&mut self, width: &'a Expression, scope: NodeId) -> Result<Indices> {
        let bits = check_word_width(self.constant(width, scope)?, width.span)?;
        ceilings::INDEX_BITS.admit(bits, width.span)?;
        Ok(Indices::Words(bits))
    }

    pub fn array_function(
        &mut self,
        function: ArrayFunction,
        application: Application<'a>,
    ) -> Result<Value> {
        let Application { arguments, span, scope, .. } = application;
        match function {
            ArrayFunction::Read => {
                application.require(&["array", "index"])?;
                let (array, index) = self.addressed(&arguments[0], &arguments[1], scope)?;
                let element = self.computed_element(array, &arguments[0], index)?;
                self.read(element, span)
            }
            ArrayFunction::Write => {
                application.require(&["array", "index", "value"])?;
                self.written(application)
            }
            ArrayFunction::Constant => {
                application.require(&["typeof(array)", "value"])?;
                let shape = self.type_argument(&arguments[0], scope)?;
                let Shape::Array(indices @ Indices::Words(_), cell) = shape else {
                    return refuse(not_a_word_array(&self.describe_shape(&shape), &arguments[0]));
                };
                let value = self.cell_value(&arguments[1], &cell, scope)?;
                Ok(Value::Array(indices.clone(), vec![value; indices.count()].into()))
            }
            ArrayFunction::TypeOf => refuse(misplaced_type(span)),
        }
    }

    /// An array over words, and an index into it as an integer.
    fn addressed(
        &mut self,
        array: &'a Expression,
        index: &'a Expression,
        scope: NodeId,
    ) -> Result<(Value, TermId)> {
        let [(cells, _), address] = self.pair([array, index], scope)?;
        let Value::Array(Indices::Words(width), _) = cells else {
            return refuse(not_a_word_array(&self.describe(&cells), array));
        };
        let wanted = Sort::Word { signed: false, width };
        if self.single_sort(&address.0) != Some(wanted) {
            return refuse(self.expected(&format!("{wanted} as the index"), &address));
        }
        let number = self.as_number(&address)?;
        Ok((cells, self.shared(number)))
    }

    /// `WRITE(array, index, value)`
    fn written(
        &mut self,
        Application { arguments, span, scope, .. }: Application<'a>,
    ) -> Result<Value> {
        let (array, index) = self.addressed(&arguments[0], &arguments[1], scope)?;
        let value = self.cell_value(&arguments[2], &self.shape_of(&array.parts()[0]), scope)?;
        let cell = |(at, old): (i128, &Value)| {
            let sides = [index, self.integer(at, span)];
            let is_selected = self.add(Kind::Binary(Operator::Equal, sides), Sort::Boolean, span);
            let is_selected = self.shared(is_selected);
            self.either(is_selected, [&value, old], span)
        };
        Ok(array.with_parts((0..).zip(array.parts()).map(cell).collect::<Result<_>>()?))
    }

    /// A value that several cells of that shape may hold.
    fn cell_value(&mut self, value: &'a Expression, cell: &Shape, scope: NodeId) -> Result<Value> {
        let operand = self.operand(value, scope)?;
        if operand.0.terms().into_iter().any(|term| self.term_at(term).is_set) {
            return refuse(self.expected("a single value", &operand));
        }
        self.as_part(&operand, cell, "a cell of this array")
    }

    /// A type as it is written, or `typeof(...)`. The latter does not evaluate a variable, which may
    /// thus be assigned an array of its own type.
    fn type_argument(&mut self, argument: &'a Expression, scope: NodeId) -> Result<Shape> {
        let example = match &argument.form {
            Form::Type(written) => return self.shape(written, argument.span, scope),
            Form::Apply(applied, all)
                if applied.as_name() == Some(ArrayFunction::TypeOf.spelling())
                    && all.len() == 1 =>
            {
                self.place(&all[0], scope)?
            }
            _ => {
                let error = ErrorKind::Type.at(argument.span, "expected the type of an array");
                return refuse(error.help("write `typeof(a)`, or `array word[4] of ...`"));
            }
        };
        match example {
            Place::Node(node) if let Some(shape) = self.shapes.get(&node) => Ok(shape.clone()),
            _ => self.read(example, argument.span).map(|value| self.shape_of(&value)),
        }
    }

    /// A shape with the sorts of `value`. Its types say nothing of the values within a sort.
    fn shape_of(&self, value: &Value) -> Shape {
        if let Value::Array(indices, cells) = value {
            return Shape::Array(indices.clone(), self.shape_of(&cells[0]).into());
        }
        Shape::Scalar(match self.term_at(value.terms()[0]).sort {
            Sort::Boolean => Type::Boolean,
            Sort::Integer => Type::Range(0, 0),
            Sort::Symbolic => Type::Listed { symbols: [0].into(), integers: [].into() },
            Sort::Mixed => Type::Listed { symbols: [0].into(), integers: [0].into() },
            Sort::Word { signed, width } => Type::Word { signed, width },
        })
    }
}

/// SMV compares no other arrays as a whole.
pub fn is_word_array((value, _): &Operand) -> bool {
    matches!(value, Value::Array(Indices::Words(_), _))
}

pub fn misplaced_type(span: Span) -> Diagnostic {
    ErrorKind::Type.at(span, "a type can stand only as the first argument of `CONSTARRAY`")
}

fn not_a_word_array(found: &str, written: &Expression) -> Diagnostic {
    ErrorKind::Type
        .at(written.span, format!("expected an array indexed by words, found {found}"))
        .help("declare it as `array word[4] of ...`; select from any other array as in `a[i]`")
}
