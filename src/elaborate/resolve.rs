//! From a path such as `cpu.cache[i].tag` to what it names, and to that thing's value.

use std::rc::Rc;

use super::names::{Entity, Key, NodeId, ROOT};
use super::value::{Scalar, Symbolic, Term, Value};
use super::{Context, Elaborator, Uses, vector};
use crate::diagnostic::{Diagnostic, ErrorKind, Result, Span};
use crate::model::{Fault, Time};
use crate::syntax::tree::{Expression, Form};

pub enum Place {
    Node(NodeId),
    /// Something without a name of its own, such as an element at a computed index.
    Term(Term),
}

impl<'a> Elaborator<'a> {
    pub fn place(&mut self, path: &'a Expression, context: Context) -> Result<Place> {
        match &path.form {
            Form::Itself => Ok(Place::Node(context.scope)),
            Form::Name(name) => self.simple_name(name, path.span, context),
            Form::Field(base, field) => {
                if let Some(symbol) = self.dotted_constant(path, context) {
                    return Ok(Place::Term(Scalar::Symbolic(symbol).into()));
                }
                let Place::Node(owner) = self.place(base, context)? else {
                    return Err(ErrorKind::Type
                        .at(base.span, format!("`{base}` is not an instance of a module")));
                };
                let Some(node) = self.names.child(owner, Key::Field(&field.text)) else {
                    let error =
                        ErrorKind::Name.at(field.span, format!("`{base}` has no `{}`", field.text));
                    return Err(self.undeclared(
                        error,
                        &field.text,
                        self.names.fields(owner).collect(),
                    ));
                };
                self.through_parameter(node, context)
            }
            Form::Index(pair) => self.element(&pair[0], &pair[1], context),
            _ => self.term(path, context).map(Place::Term),
        }
    }

    fn simple_name(&mut self, name: &'a str, span: Span, context: Context) -> Result<Place> {
        let symbolic =
            |symbol| Ok(Place::Term(Scalar::Symbolic(Symbolic::constant(symbol)).into()));
        let node = self.names.child(context.scope, Key::Field(name));
        let selector =
            || self.names.child(ROOT, Key::Field(name)).filter(|_| name == super::smv::SELECTOR);
        match (node.or_else(selector), self.constant_named(name)) {
            (Some(node), None) => self.through_parameter(node, context),
            (None, Some(symbol)) => symbolic(symbol),
            (Some(node), Some(_)) => {
                Err(ambiguous(name, span).note(self.names[node].span, "declared here"))
            }
            // A model with processes has this symbol for the process `main`.
            (None, None) if name == "main" && self.model.steps.len() > 1 => {
                symbolic(self.symbol(name))
            }
            (None, None) => {
                let constants = self.constants.iter().map(|&symbol| self.symbols[symbol].as_str());
                let visible = self.names.fields(context.scope).chain(constants).collect();
                Err(self.undeclared(
                    ErrorKind::Name.at(span, format!("`{name}` is not declared")),
                    name,
                    visible,
                ))
            }
        }
    }

    fn dotted_constant(&self, path: &'a Expression, context: Context) -> Option<Symbolic> {
        let mut first = path;
        while let Form::Field(base, _) = &first.form {
            first = base;
        }
        let Form::Name(first) = &first.form else { return None };
        let is_declared = self.names.child(context.scope, Key::Field(first)).is_some();
        (!is_declared).then(|| self.constant_named(&path.to_string()).map(Symbolic::constant))?
    }

    fn undeclared(&self, error: Diagnostic, name: &str, visible: Vec<&str>) -> Diagnostic {
        let is_known = |part: &str| visible.contains(&part) || part.parse::<u64>().is_ok();
        let after =
            self.model.source.text().get(error.message.span.map_or(0, |span| span.end as usize)..);
        if let Some(stem) =
            name.strip_suffix('-').filter(|_| after.is_some_and(|text| text.starts_with('>')))
        {
            error.help(format!("a name may end in `-`, so write `{stem} ->` with a blank"))
        } else if name.contains('-') && name.split('-').all(is_known) {
            error.help(format!(
                "a name may hold `-`; to subtract, write `{}`",
                name.replace('-', " - ")
            ))
        } else if name == "running" {
            error.help("only an instance made with `process` has `running`")
        } else {
            error.suggest(name, visible.into_iter().chain(["TRUE", "FALSE"]))
        }
    }

    /// A parameter whose argument is a path stands for what that names.
    fn through_parameter(&mut self, node: NodeId, context: Context) -> Result<Place> {
        match self.names[node].entity {
            Entity::Parameter { value, scope } if is_path(value) => {
                self.opened(node, scope, |this| this.place(value, Context { scope, ..context }))
            }
            _ => Ok(Place::Node(node)),
        }
    }

    /// Runs `work`, which evaluates `node` in `scope` and must not need `node` itself.
    fn opened<T>(
        &mut self,
        node: NodeId,
        scope: NodeId,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if std::mem::replace(&mut self.names[node].is_open, true) {
            let cycle = self.open.iter().skip_while(|&&open| open != node);
            return Err(super::cycles::circular(
                cycle.map(|&id| (self.names[id].path.clone(), self.names[id].span)),
            ));
        }
        self.open.push(node);
        let result = self.inside(scope, work)?;
        self.open.pop();
        self.names[node].is_open = false;
        Ok(result)
    }

    pub fn read(&mut self, place: Place, span: Span, time: Time) -> Result<Term> {
        let node = match place {
            Place::Term(term) => return Ok(term),
            Place::Node(node) => node,
        };
        let (term, uses) = match self.known.get(&(node, time)) {
            Some(known) => known.clone(),
            None => {
                let known = self.tracking(|this| this.evaluate(node, span, time))?;
                self.known.entry((node, time)).or_insert(known).clone()
            }
        };
        // The mention to point at is this one, wherever the name was first read.
        let input = uses.input.map(|(_, input)| (span, input));
        self.uses = Uses { input: self.uses.input.or(input), next: self.uses.next.or(uses.next) };
        Ok(term)
    }

    fn evaluate(&mut self, node: NodeId, span: Span, time: Time) -> Result<Term> {
        let path = |this: &Self| this.names[node].path.clone();
        match self.names[node].entity {
            Entity::Variable(id) => match self.declared[id].always {
                Some(equation) => {
                    self.opened(node, equation.scope, |this| this.equated(id, equation, time))
                }
                None => self.variable(id, span, time),
            },
            Entity::Definition { value, scope } | Entity::Parameter { value, scope } => {
                self.opened(node, scope, |this| this.term(value, Context { scope, time }))
            }
            Entity::Array { low, high } => {
                let elements = (low..=high).map(|index| {
                    let element = self.names.ensure(node, Key::Index(index), span);
                    self.read(Place::Node(element), span, time)
                });
                let elements = elements.collect::<Result<Rc<[Term]>>>()?;
                Ok(Term::from(Value::Array { first_index: low, elements }))
            }
            Entity::Running(selector, code) => {
                self.variable(selector, span, time)?;
                let bits = self.model.vocabulary.variables[selector].code.clone();
                let value = Value::Scalar(Scalar::Boolean(vector::equals_code(
                    self.circuit(),
                    &bits,
                    code,
                )));
                Ok(Term { value, fault: Fault::NEVER, carrier: None })
            }
            Entity::Instance { is_process: true } => {
                Ok(Scalar::Symbolic(Symbolic::constant(self.symbol(&path(self)))).into())
            }
            Entity::Instance { .. } => Err(ErrorKind::Type
                .at(span, format!("`{}` is an instance of a module, not a value", path(self)))),
            Entity::Pending => Err(not_constant(span)),
            Entity::Prefix => {
                Err(ErrorKind::Name.at(span, format!("`{}` is not declared", path(self))))
            }
        }
    }

    /// The owner and the last part of a name that is being declared.
    pub fn declared_path(
        &mut self,
        path: &'a Expression,
        scope: NodeId,
    ) -> Result<(NodeId, Key<'a>)> {
        let (base, key) = match &path.form {
            Form::Name(name) => return Ok((scope, Key::Field(name))),
            Form::Field(base, field) => (&**base, Key::Field(&field.text)),
            Form::Index(pair) => {
                (&pair[0], Key::Index(self.constant(&pair[1], Context::present(scope))?))
            }
            _ => return Err(ErrorKind::Name.at(path.span, format!("`{path}` cannot be declared"))),
        };
        Ok((self.prefix(base, scope)?, key))
    }

    fn prefix(&mut self, path: &'a Expression, scope: NodeId) -> Result<NodeId> {
        if path.form == Form::Itself {
            return Ok(scope);
        }
        let (owner, key) = self.declared_path(path, scope)?;
        let node = self.names.ensure(owner, key, path.span);
        match self.names[node].entity {
            Entity::Parameter { value, scope } => {
                self.opened(node, scope, |this| this.prefix(value, scope))
            }
            _ => Ok(node),
        }
    }
}

fn is_path(expression: &Expression) -> bool {
    matches!(expression.form, Form::Name(_) | Form::Itself | Form::Field(..) | Form::Index(_))
}

pub fn ambiguous(name: &str, span: Span) -> Diagnostic {
    let message = format!("`{name}` is both a declared name and a member of an enumeration");
    ErrorKind::Name.at(span, message).help("rename one of them")
}

pub fn not_constant(span: Span) -> Diagnostic {
    ErrorKind::Type.at(span, "expected a constant, but this depends on a variable")
}
