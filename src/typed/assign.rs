//! Assignments: the term that each assigned variable takes, held against its type.

use super::choice::arms;
use super::names::{Entity, NodeId};
use super::term::{TermId, VariableId};
use super::typer::{Equation, Failure, Result, Typer, refuse};
use super::types::Sort;
use super::value::{Operand, Value};
use crate::diagnostic::{ErrorKind, Span};
use crate::syntax::tree::Expression;

impl<'a> Typer<'a> {
    /// What `equation` assigns to a variable, which is its target or an element of that.
    pub fn assigned(&mut self, id: VariableId, equation: Equation<'a>) -> Result<TermId> {
        let Equation { target, value, scope, .. } = equation;
        if target == self.nodes[id] {
            return self.assigned_value(id, value, scope);
        }
        let key = (std::ptr::from_ref(value), scope);
        if !self.arrays.contains_key(&key) {
            let whole = match self.value(value, scope)? {
                Value::Term(for_every_cell) => Value::Term(self.shared(for_every_cell)),
                array => array,
            };
            self.arrays.insert(key, whole);
        }
        let part =
            self.matching_element(self.arrays[&key].clone(), target, self.nodes[id], value.span)?;
        self.fitted(id, &(part, value.span))
    }

    /// The part of `whole` that stands where `node` stands in `array`. A program may assign one
    /// value to every cell, and an array whatever its first index.
    fn matching_element(
        &mut self,
        whole: Value,
        array: NodeId,
        node: NodeId,
        span: Span,
    ) -> Result<Value> {
        if node == array {
            return Ok(whole);
        }
        let parent = self.names[node].parent;
        let row = self.matching_element(whole, array, parent, span)?;
        let Entity::Array { low, high } = self.names[parent].entity else { return Ok(row) };
        match &row {
            Value::Array { first_index, elements }
                if (*first_index == low || self.is_program)
                    && elements.len() as i128 == high - low + 1 =>
            {
                Ok(elements[self.names[node].position as usize].clone())
            }
            Value::Term(_) if self.is_program => Ok(row),
            _ => refuse(self.expected(&format!("an array {low}..{high}"), &(row, span))),
        }
    }

    /// Each arm of a choice must fit the variable by itself.
    fn assigned_value(
        &mut self,
        id: VariableId,
        value: &'a Expression,
        scope: NodeId,
    ) -> Result<TermId> {
        self.nested(value.span, scope, |this| {
            if arms(value).is_none() {
                let operand = this.operand(value, scope)?;
                return this.fitted(id, &operand);
            }
            let choice = this.case(value, scope, |this, arm| {
                this.assigned_value(id, arm, scope).map(Value::Term)
            })?;
            this.as_value_or_set(&(choice, value.span))
        })
    }

    fn fitted(&mut self, id: VariableId, operand: &Operand) -> Result<TermId> {
        let term = self.as_value_or_set(operand)?;
        let variable = &self.model.variables[id];
        match (variable.of.sort(), self.term_at(term).sort) {
            (wanted, found) if wanted == found => {}
            (Sort::Boolean, Sort::Integer) | (Sort::Integer, Sort::Boolean) => {
                self.note_legacy_boolean(operand.1)
            }
            (Sort::Mixed, Sort::Integer | Sort::Symbolic)
            | (Sort::Integer | Sort::Symbolic, Sort::Mixed) => {}
            (wanted, found) => {
                let text = format!("`{}` takes {wanted}, but this is {found}", variable.name);
                return refuse(
                    ErrorKind::Type.at(operand.1, text).note(variable.span, "declared here"),
                );
            }
        }
        Ok(term)
    }

    /// The right side of a variable's assignment `x := ...`, which is typed when it is first read.
    pub fn equation_of(&mut self, id: VariableId) -> Result<TermId> {
        if let Some(known) = self.model.variables[id].equation {
            return Ok(known);
        } else if matches!(self.names[self.nodes[id]].entity, Entity::Broken) {
            return Err(Failure::Reported);
        }
        let equation = self.equations[&id];
        let value = self.opened(self.nodes[id], equation.scope, |this| {
            let value = this.assigned(id, equation)?;
            this.require_state(value, "an assignment that holds in every state")
        })?;
        self.model.variables[id].equation = Some(value);
        Ok(value)
    }
}
