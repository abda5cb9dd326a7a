//! From a path such as `cpu.cache[i].tag` to what it names, and to that thing's value.

use std::rc::Rc;

use super::integer::Integer;
use super::names::{Entity, Key, NodeId, ROOT};
use super::value::{Scalar, Symbolic, Term, Value};
use super::{Context, Elaborator, Truth, Uses, vector};
use crate::diagnostic::{Diagnostic, ErrorKind, Result, Span, ceilings};
use crate::model::{Fault, Time, Wire};
use crate::syntax::check_nesting;
use crate::syntax::tree::{Expression, Form, Name};

/// Nodes, each with the condition under which it is meant.
pub type Choices = Vec<(Wire, NodeId)>;

pub enum Place {
    Node(NodeId),
    /// Something without a name of its own.
    Term(Term),
    /// The elements that a computed index may select.
    Among(Choices, Fault),
}

impl Place {
    /// The nodes that it may be and the fault of finding out, or else its term.
    pub fn choices(self) -> std::result::Result<(Choices, Fault), Box<Term>> {
        match self {
            Place::Node(node) => Ok((vec![(Wire::TRUE, node)], Fault::NEVER)),
            Place::Among(choices, fault) => Ok((choices, fault)),
            Place::Term(term) => Err(Box::new(term)),
        }
    }

    pub fn among(choices: Choices, fault: Fault) -> Place {
        match choices[..] {
            [(Wire::TRUE, node)] if fault == Fault::NEVER => Place::Node(node),
            _ => Place::Among(choices, fault),
        }
    }
}

impl<'a> Elaborator<'a> {
    pub fn place(&mut self, path: &'a Expression, context: Context) -> Result<Place> {
        match &path.form {
            Form::Itself => Ok(Place::Node(context.scope)),
            Form::Name(name) => self.simple_name(name, path.span, context),
            Form::Field(base, field) => match self.dotted_constant(path, context) {
                Some(symbol) => Ok(Place::Term(Scalar::Symbolic(symbol).into())),
                None => self.field(base, field, context),
            },
            Form::Index(pair) => self.element(&pair[0], &pair[1], context),
            _ => self.term(path, context).map(Place::Term),
        }
    }

    fn field(&mut self, base: &'a Expression, field: &'a Name, context: Context) -> Result<Place> {
        let no_owner = |_| ErrorKind::Type.at(base.span, format!("`{base}` has no parts"));
        let owner = match self.instance_named(base, context.scope) {
            Some(instance) => Place::Node(instance),
            None => self.place(base, context)?,
        };
        let (owners, fault) = owner.choices().map_err(no_owner)?;
        let part = |(chosen, owner)| match self.names.child(owner, Key::Field(&field.text)) {
            Some(node) => Ok((chosen, node)),
            None => {
                let error =
                    ErrorKind::Name.at(field.span, format!("`{base}` has no `{}`", field.text));
                Err(self.undeclared(error, &field.text, self.names.fields(owner).collect()))
            }
        };
        match Place::among(owners.into_iter().map(part).collect::<Result<_>>()?, fault) {
            Place::Node(node) => self.through_parameter(node, context),
            among => Ok(among),
        }
    }

    /// An instance may share its name with a member of an enumeration: only the instance has parts.
    fn instance_named(&self, path: &'a Expression, scope: NodeId) -> Option<NodeId> {
        let Form::Name(name) = &path.form else { return None };
        let node = self.names.visible(scope, name)?;
        match self.names[node].entity {
            Entity::Instance { .. } => Some(node),
            Entity::Parameter { value, scope: outer } if outer != scope => {
                self.instance_named(value, outer)
            }
            _ => None,
        }
    }

    fn simple_name(&mut self, name: &'a str, span: Span, context: Context) -> Result<Place> {
        let symbolic =
            |symbol| Ok(Place::Term(Scalar::Symbolic(Symbolic::constant(symbol)).into()));
        let node = self.names.visible(context.scope, name);
        let selector =
            || self.names.child(ROOT, Key::Field(name)).filter(|_| name == super::smv::SELECTOR);
        match (node.or_else(selector), self.constant_named(name)) {
            (Some(node), None) => self.through_parameter(node, context),
            (None, Some(symbol)) => symbolic(symbol),
            (Some(node), Some(symbol)) if self.names[node].is_instance() => symbolic(symbol),
            (Some(node), Some(_)) => {
                Err(ambiguous(name, span).note(self.names[node].span, "declared here"))
            }
            // A model with processes has this symbol for the process `main`.
            (None, None) if name == "main" && !self.is_program && self.model.steps.len() > 1 => {
                symbolic(self.symbol(name))
            }
            (None, None)
                if let Some(state) = self
                    .names
                    .scopes(context.scope)
                    .find_map(|scope| self.names.child(scope, Key::Field(name))) =>
            {
                Ok(Place::Node(state))
            }
            (None, None) => {
                let constants = self.constants.iter().map(|&symbol| self.symbols[symbol].as_str());
                let visible = self
                    .names
                    .scopes(context.scope)
                    .flat_map(|scope| self.names.fields(scope))
                    .chain(constants)
                    .collect();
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
        let is_declared = self.names.visible(context.scope, first).is_some();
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
        } else if matches!(name, "default" | "else" | "otherwise") {
            error.help("the last arm of a `case` is written `TRUE : ...;`")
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
        check_nesting(self.open.len(), self.names[node].span)?;
        let result = self.inside(scope, work)?;
        self.open.pop();
        self.names[node].is_open = false;
        Ok(result)
    }

    pub fn read(&mut self, place: Place, span: Span, time: Time) -> Result<Term> {
        let node = match place {
            Place::Term(term) => return Ok(term),
            Place::Among(choices, fault) => return self.read_among(choices, fault, span, time),
            Place::Node(node) => node,
        };
        if let Some(mentioned) = self.mentioned.as_mut().filter(|_| self.open.is_empty()) {
            mentioned.push(node);
        }
        let (term, uses) = match self.known.get(&(node, time)) {
            Some(known) => known.clone(),
            None => {
                let known = self.tracking(|this| this.evaluate(node, span, time))?;
                self.known.entry((node, time)).or_insert(known).clone()
            }
        };
        // The mention to point at is this one, wherever the name was first read.
        let input = uses.input.map(|(_, input)| (span, input));
        self.uses = self.uses.or(Uses { input, ..uses });
        Ok(term)
    }

    fn read_among(
        &mut self,
        choices: Choices,
        fault: Fault,
        span: Span,
        time: Time,
    ) -> Result<Term> {
        // Any member of an empty family is out of range, so only its fault matters.
        if choices.is_empty() {
            return Ok(Truth { holds: Wire::FALSE, fault }.into());
        }
        let arms = choices
            .into_iter()
            .map(|(chosen, node)| Ok((chosen, self.read(Place::Node(node), span, time)?, span)));
        let arms = arms.collect::<Result<_>>()?;
        let chosen = self.choose(arms)?;
        Ok(Term { fault: self.any_fault([fault, chosen.fault]), ..chosen })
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
            Entity::Index(value) => Ok(Scalar::Integer(Integer::constant(value)).into()),
            Entity::Region { state, name } => {
                let bits = self.model.vocabulary.variables[state].bits.clone();
                let (bits, circuit) =
                    (self.circuit().leaves(bits, time), &mut self.model.vocabulary.circuit);
                let codes = self.regions[&(state, name)].iter();
                let copies =
                    Vec::from_iter(codes.map(|&code| vector::equals_code(circuit, &bits, code)));
                Ok(Scalar::Boolean(circuit.any(copies)).into())
            }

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
        ceilings::NAME_LENGTH.admit(self.names[node].path.len(), path.span)?;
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
