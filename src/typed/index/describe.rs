//! Types, ranges and values in the words of the notation.

use super::indexer::Indexer;
use crate::typed::interval::Interval;
use crate::typed::names::{Entity, NodeId};
use crate::typed::shape::Shape;
use crate::typed::term::TermId;
use crate::typed::types::{Sort, Type};
use crate::typed::value::{Place, Value};

impl Indexer<'_> {
    /// The shape of a variable.
    fn shape_of(&self, node: NodeId) -> Option<Shape> {
        match self.typer.names[node].entity {
            Entity::Variable(id) => Some(Shape::Scalar(self.typer.model.variables[id].of.clone())),
            _ => self.typer.shapes.get(&node).cloned(),
        }
    }

    /// That of a variable, a definition or a parameter, unless it has an error.
    pub fn signature(&mut self, node: NodeId) -> Option<String> {
        if let Some(shape) = self.shape_of(node) {
            return Some(format!(" : {}", self.spell_shape(&shape)));
        }
        let span = self.typer.names[node].span;
        let value = self.ask(|typer| typer.read(Place::Node(node), span))?;
        let terms = &self.typer.model.terms;
        Some(match value {
            Value::Term(term) if let Some(constant) = terms.constant(term) => {
                format!(" = {}", constant.spelling(&self.typer.model.symbols))
            }
            _ => format!(" : {}", self.spell_value(&value)),
        })
    }

    /// That of its argument. Reading a parameter that stands for an instance would break it.
    pub fn parameter_signature(&mut self, parameter: NodeId) -> Option<String> {
        match self.ask(|typer| typer.through_parameter(parameter))? {
            Place::Node(node) if self.typer.names[node].is_instance() => {
                let path = &self.typer.names[node].path;
                Some(format!(" = {}", if path.is_empty() { "self" } else { path }))
            }
            Place::Node(node) => self.signature(node),
            _ => self.signature(parameter),
        }
    }

    pub fn spell_shape(&self, shape: &Shape) -> String {
        let symbols = &self.typer.model.symbols;
        match shape {
            Shape::Scalar(Type::Range(low, high)) => format!("{low}..{high}"),
            Shape::Scalar(Type::Listed { symbols: listed, integers }) => {
                let names = listed.iter().map(|&symbol| symbols[symbol].clone());
                let members = Vec::from_iter(names.chain(integers.iter().map(i128::to_string)));
                format!("{{{}}}", members.join(", "))
            }
            Shape::Scalar(of) => spell_sort(of.sort()),
            Shape::Array(indices, cell) => {
                format!("array {} of {}", indices.spelling(symbols), self.spell_shape(cell))
            }
            Shape::Record(fields) => {
                let fields =
                    fields.iter().map(|it| format!("{} : {};", it.name, self.spell_shape(&it.of)));
                format!("record {{ {} }}", Vec::from_iter(fields).join(" "))
            }
            Shape::Queue(capacity, element) => {
                format!("queue[{capacity}] of {}", self.spell_shape(element))
            }
        }
    }

    fn spell_value(&self, value: &Value) -> String {
        match value {
            Value::Term(term) if self.typer.term_at(*term).is_set => {
                format!("set of {}", self.spell_terms(&[*term]))
            }
            Value::Term(term) => self.spell_terms(&[*term]),
            Value::Compound(shape, _) => self.spell_shape(shape),
            Value::Alternatives(_) => "set".into(),
            Value::Array(indices, cells) => {
                let cell = match cells.first() {
                    Some(Value::Term(_)) => self.spell_terms(&value.terms()),
                    Some(Value::Compound(shape, _)) => self.spell_shape(shape),
                    _ => "arrays".into(),
                };
                format!("array {} of {cell}", indices.spelling(&self.typer.model.symbols))
            }
        }
    }

    /// A type that holds the values of all of them. There is at least one.
    fn spell_terms(&self, all: &[TermId]) -> String {
        let terms = &self.typer.model.terms;
        let sort = all.iter().map(|&term| terms[term].sort).reduce(|a, b| a.join(b).unwrap_or(a));
        let bounds = all.iter().map(|&term| terms.interval(term));
        let hull =
            |a: Interval, b: Interval| Interval { low: a.low.min(b.low), high: a.high.max(b.high) };
        match (sort, bounds.reduce(hull)) {
            (Some(Sort::Integer), Some(Interval { low, high })) if self.knows_ranges => {
                format!("{low}..{high}")
            }
            _ => sort.map(spell_sort).unwrap_or_default(),
        }
    }
}

fn spell_sort(sort: Sort) -> String {
    match sort {
        Sort::Boolean => "boolean".into(),
        Sort::Integer => "integer".into(),
        Sort::Symbolic => "symbol".into(),
        Sort::Mixed => "integer or symbol".into(),
        Sort::Word { signed: true, width } => format!("signed word[{width}]"),
        Sort::Word { signed: false, width } => format!("unsigned word[{width}]"),
    }
}
