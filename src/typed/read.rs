//! The value of what a path names, and the mentions behind a value.

use super::constant::Constant;
use super::model::Role;
use super::names::{Entity, Key, NodeId};
use super::shape::{Indices, Shape};
use super::term::{Kind, Reads, TermId, VariableId};
use super::typer::{Failure, Result, Typer, all_of, refuse};
use super::types::Sort;
use super::value::{Place, Value};
use crate::diagnostic::{ErrorKind, Span};
use crate::syntax::Joined;
use crate::syntax::tree::Expression;

use super::resolve::not_constant;

impl<'a> Typer<'a> {
    /// The value at `place`, which is mentioned at `span`.
    pub fn read(&mut self, place: Place, span: Span) -> Result<Value> {
        match place {
            Place::Value(value) => Ok(value),
            Place::Selected(selector, places) => {
                let cells = all_of(places.into_iter().map(|place| self.read(place, span)))?;
                self.selected(&selector, cells, span)
            }
            Place::Node(node) => {
                if let Some(mentioned) = self.mentioned.as_mut().filter(|_| self.open.is_empty()) {
                    mentioned.push(node);
                }
                self.read_node(node, span)
            }
        }
    }

    fn read_node(&mut self, node: NodeId, span: Span) -> Result<Value> {
        let path = |this: &Self| this.names[node].path.clone();
        let term = match self.names[node].entity {
            Entity::Variable(id) => self.variable(id, span)?,
            Entity::Definition { value, scope } | Entity::Parameter { value, scope } => {
                return self.definition(node, value, scope, span);
            }
            Entity::Array { low, high } => {
                let elements = (low..=high).map(|index| {
                    let element = self.names.ensure(node, Key::Index(index), span);
                    self.read(Place::Node(element), span)
                });
                let elements = elements.collect::<Result<_>>()?;
                let labels = match self.shapes.get(&node) {
                    Some(Shape::Array(indices, _)) => Some(indices.clone()),
                    _ => self.labels.get(&node).cloned(),
                };
                return Ok(Value::Array(labels.unwrap_or(Indices::Range(low, high)), elements));
            }
            Entity::Compound { .. } => {
                let parts = self.names.parts(node).into_iter();
                let parts =
                    parts.map(|part| self.read(Place::Node(part), span)).collect::<Result<_>>()?;
                return Ok(Value::Compound(self.shapes[&node].clone(), parts));
            }
            Entity::Argument(place) => return self.read(self.arguments[place].clone(), span),
            Entity::Function { parameters, .. } => {
                let (name, parameters) = (path(self), Joined(parameters, ", "));
                let error = ErrorKind::Type.at(span, format!("`{name}` needs its arguments"));
                return refuse(error.help(format!("write `{name}({parameters})`")));
            }
            Entity::Running(selector, code) => self.has_code(selector, &[code], span),
            Entity::Region { state, name } => {
                let codes = &self.regions[&(state, name)];
                self.model.terms.has_code(state, codes, Reads::VARIABLE, span)
            }
            Entity::Index(value) => {
                let literal = self.integer(value, span);
                self.model.provenance.indices.extend(self.is_program.then_some(literal));
                literal
            }
            Entity::Instance { is_process: true } => {
                let symbol = Constant::Symbol(self.symbol(&path(self)));
                self.model.terms.literal(symbol, Sort::Symbolic, span)
            }
            Entity::Instance { .. } => {
                let text = format!("`{}` is an instance of a module, not a value", path(self));
                return refuse(ErrorKind::Type.at(span, text));
            }
            Entity::Pending => return refuse(not_constant(span)),
            Entity::Broken => return Err(Failure::Reported),
            Entity::Prefix => {
                return refuse(
                    ErrorKind::Name.at(span, format!("`{}` is not declared", path(self))),
                );
            }
        };
        Ok(Value::Term(term))
    }

    fn reads_of(&self, id: VariableId) -> Reads {
        match self.model.variables[id].role {
            Role::Input => Reads::VARIABLE | Reads::INPUT,
            _ if self.equations.contains_key(&id) => Reads::VARIABLE | Reads::EQUATED,
            _ => Reads::VARIABLE,
        }
    }

    fn variable(&mut self, id: VariableId, span: Span) -> Result<TermId> {
        let reads = self.reads_of(id);
        if reads.has(Reads::EQUATED) {
            self.equation_of(id)?;
        }
        let variable = &self.model.variables[id];
        let term = self.model.terms.variable(id, &variable.of, reads, span);
        // Bounds make a term constant only if it cannot fault, so this keeps them from doing so.
        self.model.terms.terms[term.0 as usize].may_fault |=
            self.unbounded.contains(&variable.name);
        Ok(term)
    }

    /// The condition that a variable has one of the values at these places of its type.
    pub fn has_code(&mut self, id: VariableId, codes: &[usize], span: Span) -> TermId {
        let reads = self.reads_of(id);
        self.model.terms.has_code(id, codes, reads, span)
    }

    /// A definition is typed when it is first read.
    fn definition(
        &mut self,
        node: NodeId,
        body: &'a Expression,
        scope: NodeId,
        span: Span,
    ) -> Result<Value> {
        let known = match self.known.get(&node) {
            Some(known) => known.clone(),
            None => {
                let value = self.opened(node, scope, |this| this.value(body, scope))?;
                let value = self.named(self.names[node].path.clone(), &value);
                self.known.entry(node).or_insert(value).clone()
            }
        };
        let Value::Term(term) = known else { return Ok(known) };
        let (kind, sort) = (self.term_at(term).kind.clone(), self.term_at(term).sort);
        Ok(Value::Term(self.add(kind, sort, span)))
    }

    /// Each part of a value is a definition of its own.
    pub fn named(&mut self, path: String, value: &Value) -> Value {
        let symbols = &self.model.symbols;
        let selectors: Vec<String> = match value {
            &Value::Term(term) => return Value::Term(self.define(path, term)),
            Value::Alternatives(_) => return value.clone(),
            Value::Array(indices, _) => {
                indices.values().map(|index| format!("[{}]", index.spelling(symbols))).collect()
            }
            Value::Compound(shape, _) => shape.parts(symbols).into_iter().map(|it| it.0).collect(),
        };
        let part = |(selector, part)| self.named(format!("{path}{selector}"), part);
        value.with_parts(selectors.into_iter().zip(value.parts()).map(part).collect())
    }

    /// The first mention of something that `wanted` stands for, down through definitions: the
    /// outermost name that leads to it, and the mention itself.
    pub fn first_mention(&self, mut term: TermId, wanted: Reads) -> (Span, TermId) {
        let mut outermost = None;
        loop {
            let kind = &self.term_at(term).kind;
            if matches!(kind, Kind::Definition(id, _) if !self.model.definitions[*id].name.is_empty())
            {
                outermost.get_or_insert(self.term_at(term).span);
            }
            match kind.operands().find(|&operand| self.term_at(operand).reads.has(wanted)) {
                Some(operand) => term = operand,
                None => return (outermost.unwrap_or(self.term_at(term).span), term),
            }
        }
    }
}
