//! Indexes what all notations share: expressions, types, definitions and properties.

use super::indexer::{Indexer, NOWHERE};
use super::table::{EntryId, Nature, Stated};
use crate::diagnostic::Span;
use crate::syntax::Joined;
use crate::syntax::tree::{
    Binder, Claim, Count, Definition, Expression, Form, Name, NamedType, Specification, Type,
};
use crate::typed::apply::defined_name;
use crate::typed::names::{Entity, Key, NodeId};
use crate::typed::referent::Referent;
use crate::typed::value::Place;

impl<'a> Indexer<'a> {
    pub fn expressions(&mut self, all: impl IntoIterator<Item = &'a Expression>, scope: NodeId) {
        all.into_iter().for_each(|one| self.expression(one, scope));
    }

    pub fn expression(&mut self, expression: &'a Expression, scope: NodeId) {
        match &expression.form {
            Form::Name(_) | Form::Field(..) | Form::Index(_) => {
                self.ask(|typer| typer.place(expression, scope));
                self.subscripts(expression, scope);
            }
            Form::Apply(applied, arguments) => {
                // This also resolves the paths that go through its parameters.
                self.ask(|typer| typer.value(expression, scope));
                self.subscripts(applied, scope);
                self.expressions(arguments, scope);
            }
            Form::Quantified(quantified) => {
                let inner = self.binders([&quantified.binder], expression.span, scope);
                self.expression(&quantified.body, inner);
            }
            Form::Type(of) => self.written_type(of, scope),
            Form::Psl(psl) => {
                match &psl.count {
                    Some(Count::Exactly(one) | Count::AtLeast(one)) => self.expression(one, scope),
                    Some(Count::Between(low, high)) => self.expressions([low, high], scope),
                    None => {}
                }
                self.expressions(&psl.operands, scope);
            }
            _ => self.expressions(expression.operands(), scope),
        }
    }

    /// All of a path but its names.
    fn subscripts(&mut self, path: &'a Expression, scope: NodeId) {
        match &path.form {
            Form::Name(_) => {}
            Form::Field(base, _) => self.subscripts(base, scope),
            Form::Index(pair) => {
                self.subscripts(&pair[0], scope);
                self.expression(&pair[1], scope);
            }
            _ => self.expression(path, scope),
        }
    }

    /// A scope in which each index has its first value, or none if there is no such value.
    pub fn binders(
        &mut self,
        binders: impl IntoIterator<Item = &'a Binder>,
        visible: Span,
        mut scope: NodeId,
    ) -> NodeId {
        for binder @ Binder { index, domain } in binders {
            match domain {
                Type::Enumeration(members) => self.expressions(members, scope),
                _ => self.written_type(domain, scope),
            }
            let id = self.within(visible, |this| this.declare(index, Nature::Index));
            let indices = self.ask(|typer| typer.indices_of(binder, scope));
            let symbols = &self.typer.model.symbols;
            self.sign(id, indices.as_ref().map(|all| format!(" : {}", all.spelling(symbols))));
            scope = self.typer.names.inner_scope(scope, index.span);
            match indices.and_then(|all| all.values().next()) {
                Some(first) => _ = self.ask(|typer| typer.bind(scope, index, &first)),
                None => self.leave_unknown(&index.text, index.span, scope),
            }
        }
        scope
    }

    /// Declares a name whose value is not known.
    pub fn leave_unknown(&mut self, name: &'a str, span: Span, scope: NodeId) {
        // A second declaration is an error, and the first stands.
        let _ = self.typer.names.declare(scope, Key::Field(name), span, Entity::Broken);
    }

    pub fn written_type(&mut self, of: &'a Type, scope: NodeId) {
        match of {
            Type::Boolean => {}
            Type::Range(low, high) => self.expressions([low, high], scope),
            Type::Enumeration(members) => members.iter().for_each(|it| self.symbol(it, scope)),
            Type::Word { width, .. } => self.expression(width, scope),
            Type::Array(indices, cell) => {
                self.written_type(indices, scope);
                self.written_type(cell, scope);
            }
            Type::Named(name) => _ = self.ask(|typer| typer.named_shape(&name.text, name.span)),
            Type::Queue(capacity, element) => {
                self.expression(capacity, scope);
                self.written_type(element, scope);
            }
            Type::Record(fields) => {
                let record =
                    Referent::Field(fields.iter().map(|it| it.name.text.clone()).collect());
                for NamedType { name: Name { text, span }, of } in fields {
                    let id = self.declare_as(text, *span, record.clone(), Nature::Field);
                    self.typed_as(id, of, " : ", scope);
                }
            }
        }
    }

    /// Indexes a type, and makes it that of an entry.
    pub fn typed_as(&mut self, id: EntryId, of: &'a Type, sign: &str, scope: NodeId) {
        self.written_type(of, scope);
        if let Some(shape) = self.ask(|typer| typer.shape(of, Span::default(), scope)) {
            self.sign(id, Some(format!("{sign}{}", self.spell_shape(&shape))));
            self.link_fields(id, &shape);
        }
    }

    /// A member of an enumeration.
    pub fn symbol(&mut self, member: &'a Expression, scope: NodeId) {
        match &member.form {
            Form::Name(name) => {
                self.declare_as(name, member.span, Referent::Symbol, Nature::Symbol);
            }
            Form::Field(..) => {}
            _ => self.expression(member, scope),
        }
    }

    /// The path that a declaration gives, which in SMV may have dots and subscripts.
    pub fn declared_path(
        &mut self,
        path: &'a Expression,
        nature: Nature,
        scope: NodeId,
    ) -> Option<(EntryId, NodeId)> {
        let (owner, key) = self.ask(|typer| typer.declared_path(path, scope))?;
        let node = self.typer.names.child(owner, key)?;
        let referent = Referent::Declared(self.typer.names[node].span);
        let is_own = self.typer.names[node].span == path.span
            || matches!(self.typer.names[node].entity, Entity::Prefix);
        let name = |this: &mut Self, text, span| match is_own {
            true => this.declare_as(text, span, referent, nature),
            false => this.mention(text, span, referent),
        };
        let id = match &path.form {
            Form::Name(text) => name(self, text, path.span),
            Form::Field(base, Name { text, span }) => {
                self.declared_path(base, Nature::Instance, scope);
                self.within(NOWHERE, |this| name(this, text, *span))
            }
            Form::Index(pair) => {
                self.expression(&pair[1], scope);
                self.declared_path(&pair[0], nature, scope);
                return None;
            }
            _ => return None,
        };
        Some((id, node))
    }

    pub fn definition(&mut self, definition: &'a Definition, nature: Nature, scope: NodeId) {
        let Definition { name, value, .. } = definition;
        let declared = self.declared_path(defined_name(name), nature, scope);
        let mut inner = scope;
        if let Form::Apply(_, parameters) = &name.form {
            inner = self.typer.names.inner_scope(scope, value.span);
            for (text, span) in parameters.iter().filter_map(|it| Some((it.as_name()?, it.span))) {
                self.within(name.span.to(value.span), |this| {
                    this.declare_as(text, span, Referent::Declared(span), Nature::Parameter)
                });
                self.leave_unknown(text, span, inner);
            }
        }
        self.expression(value, inner);
        let Some((id, node)) = declared else { return };
        let signature = match &name.form {
            Form::Apply(_, parameters) => Some(format!("({})", Joined(parameters, ", "))),
            _ => self.signature(node),
        };
        self.sign(id, signature);
        self.extend(id, value.span);
    }

    pub fn assignments(&mut self, assignments: &'a [Definition], scope: NodeId) {
        for Definition { name, value, binders } in assignments {
            let inner = self.binders(binders, name.span.to(value.span), scope);
            self.expressions([name, value], inner);
        }
    }

    pub fn property(&mut self, stated: &'a Specification, mut scope: NodeId) {
        if let Some(instance) = &stated.context {
            self.expression(instance, scope);
            if let Some(Place::Node(node)) = self.ask(|typer| typer.place(instance, scope)) {
                scope = node;
            }
        }
        let claim = stated.claim.span();
        self.index.properties.push(Stated {
            span: stated.name.as_ref().map_or(claim, |name| name.span.to(claim)),
            name: stated.name.as_ref().map(ToString::to_string),
            text: stated.claim.to_string(),
        });
        if let Some(Expression { form: Form::Name(name), span }) = &stated.name {
            let id = self.declare_as(name, *span, Referent::Declared(*span), Nature::Property);
            self.extend(id, claim);
        }
        match &stated.claim {
            Claim::Ctl(formula)
            | Claim::Ltl(formula)
            | Claim::Invariant(formula)
            | Claim::Psl { formula, .. } => self.expression(formula, scope),
            Claim::Compute(_, pair) => self.expressions(&**pair, scope),
        }
    }
}
