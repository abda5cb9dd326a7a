//! The values that an index runs over, and the scopes in which it has each of them.

use super::constant::Constant;
use super::interval::Interval;
use super::names::{Entity, Key, NodeId, ROOT};
use super::resolve::not_constant;
use super::shape::{Indices, Shape};
use super::term::{Kind, TermId};
use super::typer::{Result, Typer, all_of, refuse};
use super::value::{Place, Value};
use crate::diagnostic::{ErrorKind, Span, ceilings};
use crate::syntax::tree::{Binder, Expression, Form, Name, Type};

impl<'a> Typer<'a> {
    pub fn indices(&mut self, domain: &'a Type, scope: NodeId) -> Result<Indices> {
        match domain {
            Type::Range(low, high) => {
                let (low, high) = (self.constant(low, scope), self.last_index(high, scope));
                Ok(Indices::Range(low?, high?))
            }
            Type::Enumeration(members) => self.listed(members, scope),
            Type::Named(name) => self.named_indices(&name.text, name.span),
            _ => Ok(Indices::Listed([false, true].map(Constant::Boolean).into())),
        }
    }

    fn last_index(&mut self, high: &'a Expression, scope: NodeId) -> Result<i128> {
        let is_length = |applied: &Expression| applied.as_name() == Some("length");
        if matches!(&high.form, Form::Apply(applied, _) if is_length(applied))
            && let Value::Term(length) = self.value(high, scope)?
            && let Interval { low, high: capacity } = self.model.terms.interval(length)
            && low < capacity
        {
            let help = format!("let `k` run up to {capacity}, and test `k <= {high}` inside");
            return refuse(not_constant(high.span).help(help));
        }
        self.constant(high, scope)
    }

    fn named_indices(&mut self, name: &str, span: Span) -> Result<Indices> {
        let shape = self.named_shape(name, span)?;
        let written = &self.types[name].written.of;
        if matches!(shape, Shape::Scalar(of) if !of.sort().is_word()) {
            return self.indices(written, ROOT);
        }
        let error = ErrorKind::Type.at(span, format!("nothing can run over `{name}`"));
        refuse(
            error.help("use a range, an enumeration or `boolean`: one for each field of a record"),
        )
    }

    pub fn listed(&mut self, members: &'a [Expression], scope: NodeId) -> Result<Indices> {
        let operands = self.operands(members, scope)?;
        let (terms, _) = self.joined(&operands)?;
        let mut values = Vec::new();
        for (term, member) in terms.into_iter().zip(members) {
            match self.model.terms.constant(term) {
                None | Some(Constant::Word(_)) => return refuse(not_constant(member.span)),
                Some(value) if values.contains(value) => {
                    let text = format!("`{member}` is listed twice");
                    return refuse(ErrorKind::Type.at(member.span, text));
                }
                Some(value) => values.push(value.clone()),
            }
        }
        Ok(Indices::Listed(values.into()))
    }

    /// Those of a family's, a quantifier's or an arc's index. There may be none.
    pub fn indices_of(&mut self, binder: &'a Binder, scope: NodeId) -> Result<Indices> {
        let indices = self.indices(&binder.domain, scope)?;
        let span =
            binder.domain.bounds().map_or(binder.index.span, |(low, high)| low.span.to(high.span));
        ceilings::INDEX_VALUES.admit(indices.count(), span)?;
        Ok(indices)
    }

    /// The set of the values of a named type.
    pub fn members_of_type(&mut self, name: &str, span: Span) -> Result<TermId> {
        if let Indices::Range(low, high) = self.named_indices(name, span)? {
            return Ok(self.model.terms.range(Interval { low, high }, span));
        }
        let values = Vec::from_iter(self.named_indices(name, span)?.values());
        let members = values.into_iter().map(|one| (Value::Term(self.literal(one, span)), span));
        let members = Vec::from_iter(members);
        let (members, sort) = self.joined(&members)?;
        Ok(self.add(Kind::Union(members.into()), sort, span))
    }

    /// The family of a process and the `FOR` of an arc may bring symbols of their own.
    pub fn collect_symbols_of(&mut self, binders: &'a [Binder], scope: NodeId) {
        for Binder { domain, .. } in binders {
            let Type::Enumeration(members) = domain else { continue };
            for member in members {
                let Some(name) = member.as_name() else { continue };
                let is_index = binders.iter().any(|binder| binder.index.text == name);
                if !is_index && self.names.visible(scope, name).is_none() {
                    self.declare_constant(member);
                }
            }
        }
    }

    /// Gives `index` that value in `scope`.
    pub fn bind(&mut self, scope: NodeId, index: &'a Name, value: &Constant) -> Result<()> {
        self.bind_name(scope, &index.text, index.span, value)
    }

    pub fn bind_name(
        &mut self,
        scope: NodeId,
        index: &'a str,
        span: Span,
        value: &Constant,
    ) -> Result<()> {
        let entity = match *value {
            Constant::Integer(number) => Entity::Index(number),
            _ => {
                let literal = self.literal(value.clone(), span);
                self.argument(Place::Value(Value::Term(literal)))
            }
        };
        Ok(self.names.declare(scope, Key::Field(index), span, entity).map(drop)?)
    }

    pub fn argument(&mut self, place: Place) -> Entity<'a> {
        self.arguments.push(place);
        Entity::Argument(self.arguments.len() - 1)
    }

    /// The result of `body` for each value of the index, in a scope that has that value.
    pub fn for_each_index<T>(
        &mut self,
        binder: &'a Binder,
        scope: NodeId,
        mut body: impl FnMut(&mut Self, Constant, NodeId) -> Result<T>,
    ) -> Result<Vec<T>> {
        let indices = self.indices_of(binder, scope)?;
        let instance = |value| {
            let scope = self.names.inner_scope(scope, binder.index.span);
            self.bind(scope, &binder.index, &value)?;
            body(self, value, scope)
        };
        indices.values().map(instance).collect()
    }

    /// A scope for each way to give all of `binders` values, with those values.
    pub fn bindings(
        &mut self,
        binders: &'a [Binder],
        scope: NodeId,
    ) -> Result<Vec<(Vec<Constant>, NodeId)>> {
        binders.iter().try_fold(vec![(Vec::new(), scope)], |outer, binder| {
            let extended = outer.iter().map(|(earlier, scope)| {
                self.recording(*scope, |this| {
                    this.for_each_index(binder, *scope, |_, value, scope| {
                        Ok(([earlier, &[value][..]].concat(), scope))
                    })
                })
            });
            // Past the ceiling, no more scopes are made.
            let within_ceiling = extended.scan(0, |count, more| {
                let is_within = *count <= ceilings::INDEX_VALUES.most;
                *count += more.as_ref().map_or(0, Vec::len);
                is_within.then_some(more)
            });
            let extended = all_of(within_ceiling)?.concat();
            ceilings::INDEX_VALUES.admit(extended.len(), binder.index.span)?;
            Ok(extended)
        })
    }
}
