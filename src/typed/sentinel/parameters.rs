//! The parameters of a request: their first values, and the choice of any value.

use super::layout::{Class, Layout};
use crate::diagnostic::{ErrorKind, Result, Span};
use crate::syntax::quote::{named, quote};
use crate::syntax::skel::Declaration;
use crate::syntax::synchronizer::Parameter;
use crate::syntax::tree::{Binder, Definition, Expression, Form, Name, Type};

/// The values of a word are listed.
const WIDEST_WORD: i128 = 12;

impl Parameter {
    /// Its type, or for an array that of the innermost cells.
    fn scalar(&self) -> &Type {
        let mut of = &self.of;
        while let Type::Array(_, cell) = of {
            of = cell;
        }
        of
    }

    /// Whether an array or a family can run over its type.
    pub fn is_domain(&self) -> bool {
        matches!(self.of, Type::Boolean | Type::Range(..) | Type::Enumeration(_))
    }

    /// What it has, in every cell, while there is no request.
    pub(super) fn first_value(&self) -> Expression {
        let span = self.index.span;
        match self.scalar() {
            Type::Range(low, _) => low.clone(),
            Type::Enumeration(members) => members[0].clone(),
            Type::Word { signed, width } => word(span, *signed, 0, width),
            _ => quote(span, "FALSE", &[]),
        }
    }

    pub(super) fn variable(&self) -> Declaration {
        let initial = Some(self.first_value());
        Declaration { name: self.index.clone(), of: self.of.clone(), initial }
    }
}

fn word(span: Span, is_signed: bool, value: i128, width: &Expression) -> Expression {
    let function = if is_signed { "swconst" } else { "uwconst" };
    quote(span, &format!("{function}({value}, $0)"), &[width])
}

impl<'a> Class<'a> {
    pub fn parameter(&self, name: &str) -> Option<&'a Parameter> {
        self.declared.parameters.iter().find(|one| one.index.text == name)
    }

    /// The parameter of a member of the family.
    pub(super) fn argument(&self, span: Span, client: &Expression, field: &Name) -> Expression {
        quote(span, &format!("{}[$0].{}", self.name, field.text), &[client])
    }
}

impl Layout<'_> {
    /// The set of the values that each cell of the parameter may have.
    pub(super) fn any_value(&self, parameter: &Parameter) -> Result<Expression> {
        let span = parameter.index.span;
        let members = match parameter.scalar() {
            Type::Range(low, high) => return Ok(quote(span, "$0..$1", &[low, high])),
            Type::Enumeration(members) => members.clone(),
            Type::Word { signed, width } => {
                let bits = self.value_of(width)?.filter(|bits| (1..=WIDEST_WORD).contains(bits));
                let text = format!("a word that is a parameter has 1 to {WIDEST_WORD} bits");
                let values = 1 << bits.ok_or_else(|| ErrorKind::Type.at(width.span, text))?;
                let least = if *signed { -values / 2 } else { 0 };
                (least..least + values).map(|value| word(span, *signed, value, width)).collect()
            }
            _ => return Ok(quote(span, "{FALSE, TRUE}", &[])),
        };
        Ok(Expression { form: Form::Set(members), span })
    }

    /// An assignment of a client to its own parameter.
    pub(super) fn to_every_cell(&self, parameter: &Parameter, value: Expression) -> Definition {
        let span = parameter.index.span;
        let mut assignment = Definition::new(parameter.index.clone().into(), value);
        let mut of = &parameter.of;
        while let Type::Array(indices, cell) = of {
            let index = named(span, &self.fresh(&format!("cell_{}", assignment.binders.len())));
            assignment.name = quote(span, "$0[$1]", &[&assignment.name, &index.clone().into()]);
            assignment.binders.push(Binder { index, domain: (**indices).clone() });
            of = cell;
        }
        assignment
    }

    /// How many values a parameter has, if its type is a domain.
    pub(super) fn number_of_values(&self, parameter: &Parameter) -> Option<i128> {
        match &parameter.of {
            Type::Boolean => Some(2),
            Type::Enumeration(members) => Some(members.len() as i128),
            Type::Range(low, high) => {
                Some(self.value_of(high).ok()?? - self.value_of(low).ok()?? + 1)
            }
            _ => None,
        }
    }
}
