//! The typer's record of what it takes each name for. It is kept only for an editor.

use super::names::{Entity, NodeId};
use super::shape::Field;
use super::typer::{Result, Typer};
use super::value::Place;
use crate::diagnostic::Span;
use crate::syntax::tree::{Expression, Name};

/// Together with a name, it tells one declared thing from all others, whatever the instance.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Referent {
    Declared(Span),
    /// All enumerations share their symbols.
    Symbol,
    /// Of the records that have these fields, which may be assigned to each other.
    Field(Vec<String>),
}

/// A name, where it stands, and what it means there.
pub type Resolution<'a> = (&'a str, Span, Referent);

impl Referent {
    pub fn field_among(fields: &[Field]) -> Referent {
        Referent::Field(fields.iter().map(|field| field.name.clone()).collect())
    }
}

impl<'a> Typer<'a> {
    pub fn note(&mut self, name: &'a str, span: Span, referent: Referent) {
        if let Some(resolutions) = &mut self.resolutions {
            resolutions.push((name, span, referent));
        }
    }

    pub fn note_node(&mut self, name: &'a str, span: Span, node: NodeId) {
        self.note(name, span, Referent::Declared(self.names[node].span));
    }

    pub fn note_visible(&mut self, path: &'a Expression, scope: NodeId) {
        if let Some(name) = path.as_name().filter(|_| self.resolutions.is_some())
            && let Some(node) = self.names.visible(scope, name)
        {
            self.note_node(name, path.span, node);
        }
    }

    pub fn note_field(&mut self, Name { text, span }: &'a Name, fields: &[Field]) {
        if self.resolutions.is_some() && fields.iter().any(|field| field.name == *text) {
            self.note(text, *span, Referent::field_among(fields));
        }
    }

    pub fn note_type(&mut self, name: &str, span: Span) {
        if let Some(declared) = self.types.get(name).map(|known| &known.written.name) {
            self.note(&declared.text, span, Referent::Declared(declared.span));
        }
    }

    /// All cells of an array have the same names in them. So for an editor, a path goes on through
    /// any cell where its index has no value, or its array no type.
    pub fn any_cell(&self, array: &Result<Place>, has_index: bool) -> Option<Place> {
        let (Ok(Place::Node(node)), Some(_)) = (array, &self.resolutions) else { return None };
        match self.names[*node].entity {
            Entity::Broken => Some(Place::Node(*node)),
            Entity::Array { .. } if !has_index => {
                self.names.parts(*node).first().copied().map(Place::Node)
            }
            _ => None,
        }
    }
}
