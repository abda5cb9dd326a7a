//! Array literals, and elements at constant and computed indices.

use std::rc::Rc;

use super::integer::Integer;
use super::names::{Entity, Key, NodeId};
use super::resolve::Place;
use super::value::{Scalar, Term, Value};
use super::{Context, Elaborator};
use crate::diagnostic::{ErrorKind, Message, Result};
use crate::model::{Fault, Wire};
use crate::syntax::tree::Expression;

/// `base[index]`, with the index evaluated.
struct Subscript<'a> {
    base: &'a Expression,
    index: &'a Expression,
    number: Integer,
    fault: Fault,
}

impl<'a> Elaborator<'a> {
    pub fn array(&mut self, elements: &'a [Expression], context: Context) -> Result<Term> {
        let terms = elements
            .iter()
            .map(|element| self.term(element, context))
            .collect::<Result<Rc<[Term]>>>()?;
        // Choosing the first element checks that all have one shape and type.
        self.choose(
            terms
                .iter()
                .zip(elements)
                .map(|(term, element)| (Wire::TRUE, term.clone(), element.span))
                .collect(),
        )?;
        Ok(Value::Array { first_index: 0, elements: terms }.into())
    }

    pub fn as_array(&self, node: NodeId) -> Option<NodeId> {
        self.bounds(node).map(|_| node)
    }

    fn bounds(&self, node: NodeId) -> Option<(i128, i128)> {
        if let Entity::Array { low, high } = self.names[node].entity {
            Some((low, high))
        } else {
            None
        }
    }

    pub fn element(
        &mut self,
        base: &'a Expression,
        index: &'a Expression,
        context: Context,
    ) -> Result<Place> {
        let (array, term) = (self.place(base, context)?, self.term(index, context)?);
        let subscript = Subscript {
            base,
            index,
            number: self.number(&term.value, index.span)?,
            fault: term.fault,
        };
        if let (Place::Node(node), Some(constant), Fault::NEVER) =
            (&array, subscript.number.as_constant(), term.fault)
            && let Some(child) = self.names.child(*node, Key::Index(constant))
        {
            return Ok(Place::Node(child));
        }
        let array = match array.choices() {
            Ok((rows, fault)) if rows.iter().all(|&(_, row)| self.bounds(row).is_some()) => {
                return Ok(self.declared_element(rows, fault, &subscript));
            }
            Ok((rows, fault)) => self.read(Place::among(rows, fault), base.span, context.time)?,
            Err(term) => *term,
        };
        self.computed_element(array, &subscript).map(Place::Term)
    }

    fn declared_element(
        &mut self,
        rows: Vec<(Wire, NodeId)>,
        fault: Fault,
        subscript: &Subscript,
    ) -> Place {
        let (mut elements, mut faults) = (Vec::new(), vec![fault]);
        for (in_row, row) in rows {
            let (indices, fault) = self.select(self.bounds(row).unwrap_or((1, 0)), subscript);
            faults.push(self.guarded(in_row, fault));
            for (selected, at) in indices {
                elements.push((
                    self.circuit().and(in_row, selected),
                    self.names.ensure(row, Key::Index(at), subscript.base.span),
                ));
            }
        }
        Place::among(elements, self.any_fault(faults))
    }

    fn computed_element(&mut self, array: Term, subscript: &Subscript) -> Result<Term> {
        let base = subscript.base;
        let Value::Array { first_index: low, elements } = array.value else {
            let error =
                ErrorKind::Type.at(base.span, format!("`{base}` is {}, not an array", array.value));
            let is_word = matches!(array.value, Value::Scalar(Scalar::Word { .. }));
            return Err(if is_word {
                error.help("select one bit of a word as in `w[3:3]`")
            } else {
                error
            });
        };
        let (indices, fault) = self.select((low, low + elements.len() as i128 - 1), subscript);
        let arms = indices
            .into_iter()
            .map(|(selected, at)| (selected, elements[(at - low) as usize].clone(), base.span));
        let chosen = self.choose(arms.collect())?;
        Ok(Term { fault: self.any_fault([array.fault, fault, chosen.fault]), ..chosen })
    }

    /// The indices that may be selected with their conditions, and the fault of selecting. Even an
    /// index that is always outside gives one, for the sake of its type.
    fn select(
        &mut self,
        (low, high): (i128, i128),
        subscript: &Subscript,
    ) -> (Vec<(Wire, i128)>, Fault) {
        let Subscript { base, index, ref number, fault } = *subscript;
        let near =
            (low <= high).then(|| number.low.clamp(low, high)..=number.high.clamp(low, high));
        let indices = near
            .into_iter()
            .flatten()
            .map(|at| (number.equals(self.circuit(), &Integer::constant(at)), at))
            .collect();
        let outside = !number.is_between(self.circuit(), low, high);
        let message = || {
            Message::new(
                index.span,
                format!("this index is outside {low}..{high}, the range of `{base}`"),
            )
        };
        (indices, self.risk(fault, outside, message))
    }
}
