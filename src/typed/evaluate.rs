//! From a type as it is written to its shape.

use rustc_hash::FxHashMap;

use super::declare::is_symbol;
use super::model::Integers;
use super::names::{NodeId, ROOT};
use super::shape::{Field, Indices, Shape};
use super::typer::{Evaluation, Failure, Result, TypeName, Typer, all_of, refuse};
use super::types::Type;
use crate::diagnostic::{Diagnostic, ErrorKind, Span, ceilings};
use crate::syntax::tree::{self, Expression, Form, Name, NamedType};
use crate::syntax::{check_word_width, unbounded_type};

impl<'a> Typer<'a> {
    /// The meaning of a type, in the declaration at `span`.
    pub fn shape(&mut self, written: &'a tree::Type, span: Span, scope: NodeId) -> Result<Shape> {
        let scalar = match written {
            tree::Type::Boolean => Type::Boolean,
            tree::Type::Range(low, high) => {
                self.range(low, high, scope).map(|(low, high)| Type::Range(low, high))?
            }
            tree::Type::Enumeration(members) => self.enumeration(members, scope)?,
            &tree::Type::Word { signed, ref width } => Type::Word {
                signed,
                width: check_word_width(self.constant(width, scope)?, width.span)?,
            },
            tree::Type::Array(domain, cell) => {
                let indices = match &**domain {
                    tree::Type::Word { width, .. } => self.word_indices(width, scope)?,
                    tree::Type::Range(low, high) => self.index_range(low, high, scope)?,
                    _ => self.indices(domain, scope)?,
                };
                ceilings::ARRAY_ELEMENTS.admit(indices.count(), span)?;
                return Ok(Shape::Array(indices, self.part_shape(cell, span, scope)?.into()));
            }
            tree::Type::Named(_) if let Some(Integers { range, .. }) = self.model.integers => {
                Type::Range(range.low, range.high)
            }
            tree::Type::Named(name) => return self.named_shape(&name.text, name.span),
            tree::Type::Record(fields) => return self.record_shape(fields, scope),
            tree::Type::Queue(capacity, element) => {
                let capacity = self.capacity(capacity, scope)?;
                return Ok(Shape::Queue(capacity, self.part_shape(element, span, scope)?.into()));
            }
        };
        Ok(Shape::Scalar(scalar))
    }

    fn index_range(
        &mut self,
        low: &'a Expression,
        high: &'a Expression,
        scope: NodeId,
    ) -> Result<Indices> {
        match self.range(low, high, scope) {
            Ok((low, high)) => Ok(Indices::Range(low, high)),
            Err(Failure::New(empty)) if !self.is_program => refuse(empty.help(format!(
                "only Cadence SMV counts indices downward: write `{high}..{low}`, or use a word"
            ))),
            Err(failure) => Err(failure),
        }
    }

    /// Through names, a short text can give a very deep or a very large type.
    fn part_shape(&mut self, written: &'a tree::Type, span: Span, scope: NodeId) -> Result<Shape> {
        let shape = self.nested(span, scope, |this| this.shape(written, span, scope))?;
        ceilings::STATE_BITS.admit(shape.scalar_count(), span)?;
        ceilings::STRUCTURE_DEPTH.admit(shape.depth(), span)?;
        Ok(shape)
    }

    pub fn named_shape(&mut self, name: &str, span: Span) -> Result<Shape> {
        self.note_type(name, span);
        let Some(known) = self.types.get_mut(name) else {
            return refuse(self.unknown_type(name, span));
        };
        let written = known.written;
        match &known.evaluation {
            Evaluation::Pending => known.evaluation = Evaluation::Open,
            Evaluation::Done(shape) => return Ok(shape.clone()),
            Evaluation::Broken => return Err(Failure::Reported),
            Evaluation::Open => {
                let text = format!("the type `{name}` is defined in terms of itself");
                let help = "a type is finite: keep the parts in an array, and link them by index";
                return refuse(ErrorKind::Circular.at(span, text).help(help));
            }
        }
        let shape = self.part_shape(&written.of, written.name.span, ROOT);
        let evaluation =
            shape.as_ref().map_or(Evaluation::Broken, |it| Evaluation::Done(it.clone()));
        self.types.insert(&written.name.text, TypeName { written, evaluation });
        shape
    }

    fn unknown_type(&self, name: &str, span: Span) -> Diagnostic {
        unbounded_type(name, span, !self.is_program).unwrap_or_else(|| {
            let help = match self.names.visible(ROOT, name) {
                Some(_) => format!("write a range with both its ends, as in `1..{name}`"),
                None => {
                    format!("write a range or an enumeration, or declare `TYPE {name} := ...;`")
                }
            };
            let error = ErrorKind::Name.at(span, format!("`{name}` is not a type")).help(help);
            error.suggest(name, self.types.keys().copied().chain(["boolean"]))
        })
    }

    fn record_shape(&mut self, fields: &'a [NamedType], scope: NodeId) -> Result<Shape> {
        let mut firsts = FxHashMap::default();
        let field = |NamedType { name: Name { text, span }, of }: &'a NamedType| {
            self.recording(scope, |this| match firsts.insert(text, *span) {
                None => Ok(Field { name: text.clone(), of: this.part_shape(of, *span, scope)? }),
                Some(first) => {
                    let error = ErrorKind::Name.at(*span, format!("two fields are named `{text}`"));
                    refuse(error.note(first, "the first"))
                }
            })
        };
        Ok(Shape::Record(all_of(fields.iter().map(field))?.into()))
    }

    fn capacity(&mut self, written: &'a Expression, scope: NodeId) -> Result<usize> {
        let capacity = self.constant(written, scope)?;
        if capacity < 1 {
            let text = format!("a queue holds at least one value, but this is {capacity}");
            return refuse(ErrorKind::Type.at(written.span, text));
        }
        ceilings::ARRAY_ELEMENTS.admit(capacity, written.span)?;
        Ok(capacity as usize)
    }

    /// Constant bounds with at least one integer between them.
    pub fn range(
        &mut self,
        low: &'a Expression,
        high: &'a Expression,
        scope: NodeId,
    ) -> Result<(i128, i128)> {
        let (first, last) = (self.constant(low, scope), self.constant(high, scope));
        let (first, last) = (first?, last?);
        if first > last {
            return refuse(
                ErrorKind::Type
                    .at(low.span.to(high.span), format!("the range {first}..{last} is empty")),
            );
        }
        Ok((first, last))
    }

    fn enumeration(&mut self, members: &'a [Expression], scope: NodeId) -> Result<Type> {
        let is_truth = |member: &&Expression| matches!(member.form, Form::Boolean(_));
        if let [one, other] = members
            && one != other
            && [one, other].iter().all(is_truth)
        {
            return Ok(Type::Boolean);
        } else if let Some(truth) = members.iter().find(is_truth) {
            return refuse(ErrorKind::Type.at(truth.span, "an enumeration holds no truth values"));
        }
        let (symbols, integers): (Vec<_>, Vec<_>) =
            members.iter().partition(|member| is_symbol(member));
        let symbols =
            symbols.into_iter().map(|member| (self.declare_constant(member), member)).collect();
        let integers =
            all_of(integers.into_iter().map(|member| Ok((self.constant(member, scope)?, member))))?;
        let (symbols, integers) = (ascending(symbols)?, ascending(integers)?);
        Ok(match integers[..] {
            [low, .., high] | [low @ high]
                if symbols.is_empty() && high - low + 1 == integers.len() as i128 =>
            {
                Type::Range(low, high)
            }
            _ => Type::Listed { symbols: symbols.into(), integers: integers.into() },
        })
    }
}

fn ascending<T: Ord + Copy>(mut members: Vec<(T, &Expression)>) -> Result<Vec<T>> {
    members.sort_by_key(|&(member, _)| member);
    match members.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        Some([_, (_, again)]) => {
            refuse(ErrorKind::Type.at(again.span, format!("`{again}` is listed twice")))
        }
        _ => Ok(members.into_iter().map(|(member, _)| member).collect()),
    }
}
