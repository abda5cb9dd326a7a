//! Types with parts. A variable of such a type is one variable for each of its scalar parts.

use std::sync::Arc;

use super::constant::Constant;
use super::types::Type;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    Scalar(Type),
    Array(Indices, Arc<Shape>),
    Record(Arc<[Field]>),
    /// Its parts are its length and then so many cells, the head first. A cell past the length has
    /// the first value of its type, so that each sequence is one state.
    Queue(usize, Arc<Shape>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    pub name: String,
    pub of: Shape,
}

/// What an array, a family or a quantifier runs over.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Indices {
    /// The integers from the first to the last. There may be none.
    Range(i128, i128),
    /// In the order in which they are written.
    Listed(Arc<[Constant]>),
    /// The unsigned words of that width. A cell is known by the number that its word stands for.
    Words(u32),
}

impl Indices {
    /// The numbers by which the cells are known: the indices, or their places in the list.
    pub fn keys(&self) -> std::ops::RangeInclusive<i128> {
        match self {
            Indices::Range(low, high) => *low..=*high,
            Indices::Listed(values) => 0..=values.len() as i128 - 1,
            Indices::Words(width) => 0..=(1 << width) - 1,
        }
    }

    pub fn count(&self) -> usize {
        let (first, last) = self.keys().into_inner();
        usize::try_from((last - first + 1).max(0)).unwrap_or(usize::MAX)
    }

    pub fn values(&self) -> impl Iterator<Item = Constant> {
        self.keys().map(move |key| match self {
            Indices::Range(..) | Indices::Words(_) => Constant::Integer(key),
            Indices::Listed(values) => values[key as usize].clone(),
        })
    }

    /// As it is written, given the name of each symbol.
    pub fn spelling(&self, symbols: &[String]) -> String {
        match self {
            Indices::Range(low, high) => format!("{low}..{high}"),
            Indices::Words(width) => format!("word[{width}]"),
            Indices::Listed(values) => {
                let members = Vec::from_iter(values.iter().map(|value| value.spelling(symbols)));
                format!("{{{}}}", members.join(", "))
            }
        }
    }
}

impl Shape {
    /// The number of its variables, or as many as a `usize` can count.
    pub fn scalar_count(&self) -> usize {
        match self {
            Shape::Scalar(_) => 1,
            Shape::Array(indices, cell) => indices.count().saturating_mul(cell.scalar_count()),
            Shape::Record(fields) => {
                fields.iter().map(|field| field.of.scalar_count()).fold(0, usize::saturating_add)
            }
            Shape::Queue(capacity, element) => {
                capacity.saturating_mul(element.scalar_count()).saturating_add(1)
            }
        }
    }

    /// The number of selectors in the longest path to a scalar part.
    pub fn depth(&self) -> usize {
        match self {
            Shape::Scalar(_) => 0,
            Shape::Array(_, part) | Shape::Queue(_, part) => 1 + part.depth(),
            Shape::Record(fields) => 1 + fields.iter().map(|it| it.of.depth()).max().unwrap_or(0),
        }
    }

    /// Itself, with queues as long as those in the same places of `other`.
    pub fn widened(&self, other: &Shape) -> Shape {
        match (self, other) {
            _ if self == other => self.clone(),
            (Shape::Array(indices, cell), Shape::Array(_, other)) => {
                Shape::Array(indices.clone(), cell.widened(other).into())
            }
            (Shape::Record(fields), Shape::Record(others)) if fields.len() == others.len() => {
                let field = |(Field { name, of }, other): (&Field, &Field)| Field {
                    name: name.clone(),
                    of: of.widened(&other.of),
                };
                Shape::Record(fields.iter().zip(&**others).map(field).collect())
            }
            (Shape::Queue(capacity, element), Shape::Queue(room, other)) => {
                Shape::Queue(*capacity.max(room), element.widened(other).into())
            }
            _ => self.clone(),
        }
    }

    /// The shapes of its parts, each with what selects it in a path, as `.kind` or `[2]` does.
    pub fn parts(&self, symbols: &[String]) -> Vec<(String, Shape)> {
        match self {
            Shape::Scalar(_) => Vec::new(),
            Shape::Array(indices, cell) => {
                let cell = |at: Constant| (format!("[{}]", at.spelling(symbols)), (**cell).clone());
                indices.values().map(cell).collect()
            }
            Shape::Record(fields) => {
                fields.iter().map(|field| (format!(".{}", field.name), field.of.clone())).collect()
            }
            &Shape::Queue(capacity, ref element) => {
                let length = (".length".into(), Shape::Scalar(Type::Range(0, capacity as i128)));
                let cells = (1..=capacity).map(|place| (format!("[{place}]"), (**element).clone()));
                std::iter::once(length).chain(cells).collect()
            }
        }
    }
}
