//! What an expression comes to while it is typed. Arrays exist only here: they never become terms.

use std::rc::Rc;

use super::names::NodeId;
use super::term::{Subscript, TermId};
use crate::diagnostic::Span;

#[derive(Clone)]
pub enum Value {
    Term(TermId),
    Array { first_index: i128, elements: Rc<[Value]> },
}

/// A value, and where it is written.
pub type Operand = (Value, Span);

/// What a path such as `cpu.cache[i].tag` names.
#[derive(Clone)]
pub enum Place {
    Node(NodeId),
    /// Something without a name of its own.
    Value(Value),
    /// The places that a computed index selects among, one for each of its candidates.
    Selected(Rc<Subscript>, Vec<Place>),
}

impl Value {
    /// The first index and the length of an array.
    pub fn shape(&self) -> Option<(i128, usize)> {
        match self {
            Value::Array { first_index, elements } => Some((*first_index, elements.len())),
            Value::Term(_) => None,
        }
    }
}
