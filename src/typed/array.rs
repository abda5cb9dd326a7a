//! Array literals, and elements at constant and computed indices.

use std::rc::Rc;

use super::interval::Interval;
use super::names::{Entity, Key, NodeId};
use super::term::{Element, Kind, Subscript, TermId};
use super::typer::{Result, Typer, refuse};
use super::types::Sort;
use super::value::{Operand, Place, Value};
use crate::diagnostic::{ErrorKind, Span};
use crate::syntax::tree::Expression;

impl<'a> Typer<'a> {
    pub fn array(&mut self, elements: &'a [Expression], scope: NodeId) -> Result<Value> {
        let operands = self.operands(elements, scope)?;
        // Choosing the first element checks that all have one shape and sort.
        self.choose(&operands, &mut |_, terms, _| terms[0])?;
        Ok(Value::Array {
            first_index: 0,
            elements: operands.into_iter().map(|(value, _)| value).collect(),
        })
    }

    pub fn element(
        &mut self,
        base: &'a Expression,
        index: &'a Expression,
        scope: NodeId,
    ) -> Result<Place> {
        let (array, number) = (self.place(base, scope), self.operand(index, scope));
        let (array, number) = (array?, self.as_number(&number?)?);
        let is_constant = self.model.terms.constant(number).is_some();
        let number = if is_constant { number } else { self.shared(number) };
        self.subscripted(array, base, number)
    }

    fn subscripted(&mut self, array: Place, base: &Expression, index: TermId) -> Result<Place> {
        let constant = self.model.terms.constant_integer(index);
        match array {
            Place::Node(node)
                if let Some(child) =
                    constant.and_then(|at| self.names.child(node, Key::Index(at))) =>
            {
                Ok(Place::Node(child))
            }
            Place::Node(node) if let Entity::Array { low, high } = self.names[node].entity => {
                let subscript = self.subscript(base, index, Interval { low, high });
                let cell = |at| Place::Node(self.names.ensure(node, Key::Index(at), base.span));
                let cells = subscript.candidates.clone().map(cell).collect();
                Ok(Place::Selected(Rc::new(subscript), cells))
            }
            Place::Selected(outer, rows) => {
                let cells = rows.into_iter().map(|row| self.subscripted(row, base, index));
                Ok(Place::Selected(outer, cells.collect::<Result<_>>()?))
            }
            unnamed => {
                let array = self.read(unnamed, base.span)?;
                self.computed_element(array, base, index).map(Place::Value)
            }
        }
    }

    fn computed_element(
        &mut self,
        array: Value,
        base: &Expression,
        index: TermId,
    ) -> Result<Value> {
        let Value::Array { first_index: low, elements } = array else {
            let text = format!("`{base}` is {}, not an array", self.describe(&array));
            let error = ErrorKind::Type.at(base.span, text);
            return refuse(match self.single_sort(&array) {
                Some(Sort::Word { .. }) => error.help("select one bit of a word as in `w[3:3]`"),
                _ => error,
            });
        };
        let bounds = Interval { low, high: low + elements.len() as i128 - 1 };
        let cell = |at: i128| elements[(at - low) as usize].clone();
        if let Some(at) = self.model.terms.constant_integer(index).filter(|&at| bounds.contains(at))
        {
            return Ok(cell(at));
        }
        let subscript = self.subscript(base, index, bounds);
        let span = base.span.to(self.term_at(index).span);
        self.selected(&subscript, subscript.candidates.clone().map(cell).collect(), span)
    }

    fn subscript(&self, base: &Expression, index: TermId, bounds: Interval) -> Subscript {
        let (reach, Interval { low, high }) = (self.model.terms.interval(index), bounds);
        // A family may be empty.
        let nearest = |at: i128| at.max(low).min(high);
        let candidates =
            if low <= high { nearest(reach.low)..=nearest(reach.high) } else { low..=high };
        let array = if reach.is_within(bounds) { String::new() } else { base.to_string() };
        Subscript { index, bounds, candidates, array }
    }

    /// The one of `cells` that `subscript` selects.
    pub fn selected(
        &mut self,
        subscript: &Subscript,
        cells: Vec<Value>,
        span: Span,
    ) -> Result<Value> {
        let cells: Vec<Operand> = cells.into_iter().map(|cell| (cell, span)).collect();
        self.choose(&cells, &mut |this, cells, sort| {
            let element = Element { subscript: subscript.clone(), cells: cells.into() };
            this.add(Kind::Element(Box::new(element)), sort, span)
        })
    }
}
