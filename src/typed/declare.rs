//! Declarations: definitions, types, and the variables that have them.

use super::model::{Role, Variable};
use super::names::{Entity, Key, NodeId};
use super::term::VariableId;
use super::typer::{Result, Typer, all_of, refuse};
use super::types::{Symbol, Type};
use crate::diagnostic::{ErrorKind, ceilings};
use crate::syntax::check_word_width;
use crate::syntax::tree::{self, Definition, Expression, Form};

impl<'a> Typer<'a> {
    pub fn declare_definition(
        &mut self,
        Definition { name, value }: &'a Definition,
        scope: NodeId,
    ) {
        self.attempt(scope, |this| {
            let (owner, key) = this.declared_path(name, scope)?;
            this.names.declare(owner, key, name.span, Entity::Definition { value, scope })?;
            Ok(())
        });
    }

    /// Makes the symbols of a type usable as constants, before any type is evaluated.
    pub fn collect_symbols(&mut self, of: &tree::Type) {
        match of {
            tree::Type::Array(_, _, element) => self.collect_symbols(element),
            tree::Type::Enumeration(members) => {
                for member in members.iter().filter(|member| is_symbol(member)) {
                    self.declare_constant(member);
                }
            }
            _ => {}
        }
    }

    pub fn declare_constant(&mut self, name: &Expression) -> Symbol {
        let symbol = self.symbol(&name.to_string());
        self.constants.insert(symbol);
        symbol
    }

    /// Turns a pending `node` into a variable, or an array of them.
    pub fn declare_typed(
        &mut self,
        node: NodeId,
        written: &'a tree::Type,
        role: Role,
        scope: NodeId,
    ) {
        let declared = self.recording(scope, |this| {
            let (dimensions, of) = this.evaluated(written, node, scope)?;
            this.declare_cells(node, &dimensions, &of, role)
        });
        if declared.is_err() {
            self.names[node].entity = Entity::Broken;
        } else if let Some(high) = upper_bound(written)
            && let Some(high) = self.written_bound(high, scope)
        {
            let cells = self.names.variables_of(node).into_iter();
            self.model.provenance.type_bounds.extend(cells.map(|cell| (cell, high)));
        }
    }

    /// The bounds of each dimension of an array, and the type of its cells.
    fn evaluated(
        &mut self,
        mut written: &'a tree::Type,
        node: NodeId,
        scope: NodeId,
    ) -> Result<(Vec<(i128, i128)>, Type)> {
        let mut dimensions = Vec::new();
        let of = loop {
            match written {
                tree::Type::Boolean => break Type::Boolean,
                tree::Type::Range(low, high) => {
                    break self
                        .range(low, high, scope)
                        .map(|(low, high)| Type::Range(low, high))?;
                }
                tree::Type::Enumeration(members) => break self.enumeration(members, scope)?,
                &tree::Type::Word { signed, ref width } => {
                    break Type::Word {
                        signed,
                        width: check_word_width(self.constant(width, scope)?, width.span)?,
                    };
                }
                tree::Type::Array(low, high, element) => {
                    let (low, high) = self.range(low, high, scope)?;
                    ceilings::ARRAY_ELEMENTS.admit(high - low + 1, self.names[node].span)?;
                    dimensions.push((low, high));
                    written = element;
                }
            }
        };
        Ok((dimensions, of))
    }

    fn declare_cells(
        &mut self,
        node: NodeId,
        dimensions: &[(i128, i128)],
        of: &Type,
        role: Role,
    ) -> Result<()> {
        let Some((&(low, high), inner)) = dimensions.split_first() else {
            return self.declare_variable(node, of.clone(), role).map(drop);
        };
        self.names[node].entity = Entity::Array { low, high };
        (low..=high).try_for_each(|index| {
            let cell = self.names.declare(
                node,
                Key::Index(index),
                self.names[node].span,
                Entity::Pending,
            )?;
            self.names[cell].position = (index - low) as u32;
            self.declare_cells(cell, inner, of, role)
        })
    }

    pub fn declare_variable(&mut self, node: NodeId, of: Type, role: Role) -> Result<VariableId> {
        let (id, name, span) =
            (self.nodes.len(), self.names[node].path.clone(), self.names[node].span);
        // Their bits are counted when they get them.
        ceilings::STATE_BITS.admit(id + 1, span)?;
        self.model.variables.push(Variable { name, of, role, span, equation: None });
        self.nodes.push(node);
        self.names[node].entity = Entity::Variable(id);
        Ok(id)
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

/// The largest value of a range, or of an array's elements.
fn upper_bound(of: &tree::Type) -> Option<&Expression> {
    match of {
        tree::Type::Range(_, high) => Some(high),
        tree::Type::Array(_, _, element) => upper_bound(element),
        _ => None,
    }
}

fn is_symbol(member: &Expression) -> bool {
    matches!(member.form, Form::Name(_) | Form::Field(..))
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
