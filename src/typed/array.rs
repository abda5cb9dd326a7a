//! Array literals, and elements at constant and computed indices.

use std::rc::Rc;

use super::constant::Constant;
use super::interval::Interval;
use super::names::{Entity, Key, NodeId};
use super::shape::{Indices, Shape};
use super::term::{Element, Kind, Subscript, TermId};
use super::typer::{Result, Typer, refuse};
use super::types::{Sort, Type};
use super::value::{Operand, Place, Selector, Value};
use crate::diagnostic::{ErrorKind, Message, Span};
use crate::syntax::tree::{Expression, Junction, Operator};

impl<'a> Typer<'a> {
    pub fn array(&mut self, elements: &'a [Expression], scope: NodeId) -> Result<Value> {
        let operands = self.operands(elements, scope)?;
        // Lists in a program may be sequences, which differ in length.
        let is_list = |(value, _): &Operand| self.is_program && matches!(value, Value::Array(..));
        if !operands.iter().all(is_list) {
            // Choosing the first element checks that all have one shape and sort.
            self.choose(&operands, &mut |_, terms, _| terms[0])?;
        }
        let indices = Indices::Range(0, elements.len() as i128 - 1);
        Ok(Value::Array(indices, operands.into_iter().map(|(value, _)| value).collect()))
    }

    pub fn element(
        &mut self,
        base: &'a Expression,
        index: &'a Expression,
        scope: NodeId,
    ) -> Result<Place> {
        let (array, operand) = (self.place(base, scope), self.operand(index, scope));
        if let Some(cell) = self.any_cell(&array, operand.is_ok()) {
            return Ok(cell);
        }
        let (array, operand) = (array?, operand?);
        let term = match self.single(&operand.0) {
            Some((label, _)) if self.has_labels(&array) => label,
            _ => self.as_number(&operand)?,
        };
        let is_constant = self.model.terms.constant(term).is_some();
        let term = if is_constant { term } else { self.shared(term) };
        self.subscripted(array, base, term)
    }

    /// Whether it is an array or a family over an enumeration.
    fn has_labels(&mut self, array: &Place) -> bool {
        match *array {
            Place::Node(node) if let Entity::Definition { .. } = self.names[node].entity => {
                let value = self.read(array.clone(), self.names[node].span);
                value.is_ok_and(|value| self.has_labels(&Place::Value(value)))
            }
            Place::Node(node) => self.labels.contains_key(&node),
            Place::Value(ref value) => matches!(value, Value::Array(Indices::Listed(_), _)),
            Place::Selected(_, ref rows) => rows.first().is_some_and(|row| self.has_labels(row)),
        }
    }

    fn subscripted(&mut self, array: Place, base: &Expression, index: TermId) -> Result<Place> {
        let constant = self.model.terms.constant_integer(index);
        match array {
            Place::Node(node) if let Some(labels) = self.labels.get(&node).cloned() => {
                let cells = self.names.parts(node).into_iter().map(Place::Node).collect();
                self.labelled(&labels, cells, base, index)
            }
            Place::Node(node)
                if !matches!(self.names[node].entity, Entity::Compound { .. })
                    && let Some(child) =
                        constant.and_then(|at| self.names.child(node, Key::Index(at))) =>
            {
                Ok(Place::Node(child))
            }
            Place::Node(node) if let Entity::Array { low, high } = self.names[node].entity => {
                let subscript = self.subscript(base, index, Interval { low, high });
                let cell = |at| Place::Node(self.names.ensure(node, Key::Index(at), base.span));
                let cells = subscript.candidates.clone().map(cell).collect();
                Ok(Place::Selected(Rc::new(Selector::Number(subscript)), cells))
            }
            Place::Selected(outer, rows) => {
                let cells = rows.into_iter().map(|row| self.subscripted(row, base, index));
                Ok(Place::Selected(outer, cells.collect::<Result<_>>()?))
            }
            unnamed => {
                let array = self.read(unnamed, base.span)?;
                self.computed_element(array, base, index)
            }
        }
    }

    pub fn computed_element(
        &mut self,
        array: Value,
        base: &Expression,
        index: TermId,
    ) -> Result<Place> {
        let (bounds, elements) = match &array {
            Value::Compound(Shape::Queue(..), _) => {
                return self.queue_element(array, base, index).map(Place::Value);
            }
            Value::Array(labels @ Indices::Listed(_), cells) => {
                return self.labelled(
                    labels,
                    cells.iter().cloned().map(Place::Value).collect(),
                    base,
                    index,
                );
            }
            Value::Array(indices, cells) => {
                let (low, high) = indices.keys().into_inner();
                (Interval { low, high }, cells)
            }
            _ => {
                let text = format!("`{base}` is {}, not an array", self.describe(&array));
                let error = ErrorKind::Type.at(base.span, text);
                return refuse(match self.single_sort(&array) {
                    Some(Sort::Word { .. }) => {
                        error.help("select one bit of a word as in `w[3:3]`")
                    }
                    _ => error,
                });
            }
        };
        let cell = |at: i128| elements[(at - bounds.low) as usize].clone();
        if let Some(at) = self.model.terms.constant_integer(index).filter(|&at| bounds.contains(at))
        {
            return Ok(Place::Value(cell(at)));
        }
        let subscript = self.subscript(base, index, bounds);
        let cells = subscript.candidates.clone().map(cell).collect();
        let span = base.span.to(self.term_at(index).span);
        self.selected(&Selector::Number(subscript), cells, span).map(Place::Value)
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

    /// The one of `cells` whose label `index` is.
    fn labelled(
        &mut self,
        labels: &Indices,
        mut cells: Vec<Place>,
        base: &Expression,
        index: TermId,
    ) -> Result<Place> {
        let (span, known) = (self.term_at(index).span, self.model.terms.constant(index));
        if let Some(place) = labels.values().position(|label| Some(&label) == known) {
            return Ok(cells.swap_remove(place));
        }
        let listed = labels.spelling(&self.model.symbols);
        let test = |label| {
            let sides = [index, self.literal(label, span)];
            let [one, other] = sides.map(|side| self.term_at(side).sort);
            if one.common(other).is_none() || (one == Sort::Boolean) != (other == Sort::Boolean) {
                let text = format!("`{base}` has the indices {listed}, but this is {one}");
                return refuse(ErrorKind::Type.at(span, text));
            }
            let test = self.add(Kind::Binary(Operator::Equal, sides), Sort::Boolean, span);
            Ok(self.shared(test))
        };
        let tests: Vec<_> = labels.values().map(test).collect::<Result<_>>()?;
        let mut checks = vec![index];
        if !self.is_always_among(index, labels) {
            let is_label =
                self.add(Kind::Chain(Junction::Or, tests[..].into()), Sort::Boolean, span);
            let text = format!("this index is outside {listed}, the indices of `{base}`");
            checks.push(self.assertion(is_label, Message::new(span, text)));
        }
        Ok(Place::Selected(Rc::new(Selector::Label { tests, checks }), cells))
    }

    /// Whether the type of `index` shows that it is one of `labels`.
    fn is_always_among(&self, index: TermId, labels: &Indices) -> bool {
        let is_label = |value| labels.values().any(|label| label == value);
        match self.term_at(self.model.terms.unfolded(index)).kind {
            Kind::Variable(id)
                if let Type::Listed { symbols, integers } = &self.model.variables[id].of =>
            {
                let symbols = symbols.iter().copied().map(Constant::Symbol);
                symbols.chain(integers.iter().copied().map(Constant::Integer)).all(is_label)
            }
            _ => [false, true].map(Constant::Boolean).into_iter().all(is_label),
        }
    }

    /// The one of `cells` that `selector` selects.
    pub fn selected(
        &mut self,
        selector: &Selector,
        cells: Vec<Value>,
        span: Span,
    ) -> Result<Value> {
        let subscript = match selector {
            Selector::Number(subscript) => subscript,
            Selector::Label { tests, checks } => {
                let cell = self.first_of(tests.clone(), cells, span)?;
                return Ok(self.after(checks, &cell, span));
            }
        };
        let cells: Vec<Operand> = cells.into_iter().map(|cell| (cell, span)).collect();
        self.choose(&cells, &mut |this, cells, sort| {
            let element = Element { subscript: subscript.clone(), cells: cells.into() };
            this.add(Kind::Element(Box::new(element)), sort, span)
        })
    }

    /// For each candidate, the condition that `selector` selects it.
    pub fn tests_of(&mut self, selector: &Selector, span: Span) -> Vec<TermId> {
        match selector {
            Selector::Label { tests, .. } => tests.clone(),
            Selector::Number(Subscript { index, candidates, .. }) => {
                let test = |at| {
                    let sides = [*index, self.integer(at, span)];
                    self.add(Kind::Binary(Operator::Equal, sides), Sort::Boolean, span)
                };
                candidates.clone().map(test).collect()
            }
        }
    }
}
