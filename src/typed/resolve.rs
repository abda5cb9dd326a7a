//! From a path such as `cpu.cache[i].tag` to what it names.

use super::constant::Constant;
use super::names::{Entity, Key, NodeId, ROOT};
use super::referent::Referent;
use super::shape::{Field, Shape};
use super::typer::{Failure, Result, Typer, refuse};
use super::types::{Sort, Symbol};
use super::value::{Place, Value};
use crate::diagnostic::{Diagnostic, ErrorKind, Span, ceilings};
use crate::syntax::check_nesting;
use crate::syntax::tree::{Expression, Form, Name};

/// The input that says which of SMV's processes runs.
pub const SELECTOR: &str = "_process_selector_";

impl<'a> Typer<'a> {
    pub fn place(&mut self, path: &'a Expression, scope: NodeId) -> Result<Place> {
        self.recording(scope, |this| match &path.form {
            Form::Itself => Ok(Place::Node(scope)),
            Form::Name(name) => this.simple_name(name, path.span, scope),
            Form::Field(base, field) => match this.dotted_constant(path, scope) {
                Some(symbol) => Ok(this.symbolic(symbol, path.span)),
                None => {
                    let owner = match this.instance_named(base, scope) {
                        Some(instance) => {
                            this.note_visible(base, scope);
                            Place::Node(instance)
                        }
                        None => this.place(base, scope)?,
                    };
                    this.field(owner, base, field)
                }
            },
            Form::Index(pair) => this.element(&pair[0], &pair[1], scope),
            _ => this.value(path, scope).map(Place::Value),
        })
    }

    fn symbolic(&mut self, symbol: Symbol, span: Span) -> Place {
        Place::Value(Value::Term(self.model.terms.literal(
            Constant::Symbol(symbol),
            Sort::Symbolic,
            span,
        )))
    }

    fn field(&mut self, owner: Place, base: &Expression, field: &'a Name) -> Result<Place> {
        match owner {
            Place::Value(Value::Compound(Shape::Record(fields), parts)) => {
                self.note_field(field, &fields);
                Ok(Place::Value(parts[self.place_of_field(&fields, base, field)?].clone()))
            }
            Place::Value(value) => refuse(self.has_no_fields(&value, base)),
            Place::Selected(selector, owners) => {
                let parts = owners.into_iter().map(|owner| self.field(owner, base, field));
                Ok(Place::Selected(selector, parts.collect::<Result<_>>()?))
            }
            Place::Node(node)
                if let Some(Shape::Record(fields)) = self.shapes.get(&node).cloned() =>
            {
                self.note_field(field, &fields);
                let place = self.place_of_field(&fields, base, field)?;
                Ok(Place::Node(self.names.parts(node)[place]))
            }
            Place::Node(node)
                if self.is_program
                    && matches!(
                        self.names[node].entity,
                        Entity::Definition { .. } | Entity::Compound { .. }
                    ) =>
            {
                let value = self.read(owner, base.span)?;
                self.field(Place::Value(value), base, field)
            }
            Place::Node(owner) => match self.names.child(owner, Key::Field(&field.text)) {
                Some(node) => {
                    self.note_node(&field.text, field.span, node);
                    self.through_parameter(node)
                }
                None if matches!(self.names[owner].entity, Entity::Broken) => {
                    Err(Failure::Reported)
                }
                None => {
                    let error =
                        ErrorKind::Name.at(field.span, format!("`{base}` has no `{}`", field.text));
                    Err(self.undeclared(error, &field.text, self.names.fields(owner).collect()))
                }
            },
        }
    }

    fn place_of_field(&self, fields: &[Field], base: &Expression, field: &Name) -> Result<usize> {
        let names = || fields.iter().map(|field| field.name.as_str());
        let Name { text, span } = field;
        names().position(|name| name == text).ok_or_else(|| {
            let listed = Vec::from_iter(names().map(|name| format!("`{name}`"))).join(", ");
            let error = ErrorKind::Type.at(*span, format!("`{base}` has no field `{text}`"));
            error.help(format!("its fields are {listed}")).suggest(text, names()).into()
        })
    }

    fn has_no_fields(&self, value: &Value, base: &Expression) -> Diagnostic {
        let error = ErrorKind::Type.at(base.span, format!("`{base}` has no parts"));
        match value {
            Value::Compound(..) => ErrorKind::Type
                .at(base.span, format!("`{base}` is a queue, not a record"))
                .help(format!("read it with `length({base})` and `head({base})`")),
            _ => error,
        }
    }

    /// An instance may share its name with a member of an enumeration: only the instance has parts.
    fn instance_named(&self, path: &'a Expression, scope: NodeId) -> Option<NodeId> {
        let node = self.names.visible(scope, path.as_name()?)?;
        match self.names[node].entity {
            Entity::Instance { .. } => Some(node),
            Entity::Parameter { value, scope: outer } if outer != scope => {
                self.instance_named(value, outer)
            }
            _ => None,
        }
    }

    fn simple_name(&mut self, name: &'a str, span: Span, scope: NodeId) -> Result<Place> {
        let selector = || self.names.child(ROOT, Key::Field(SELECTOR));
        let node = self.names.visible(scope, name).or_else(|| (name == SELECTOR).then(selector)?);
        let state =
            || self.names.scopes(scope).find_map(|scope| self.names.child(scope, Key::Field(name)));
        match (node, self.constant_named(name)) {
            (Some(node), None) => {
                self.note_node(name, span, node);
                self.through_parameter(node)
            }
            (None, Some(symbol)) => {
                self.note(name, span, Referent::Symbol);
                Ok(self.symbolic(symbol, span))
            }
            (Some(node), Some(symbol)) if self.names[node].is_instance() => {
                self.note(name, span, Referent::Symbol);
                // The symbol of a process is its name.
                if let Entity::Instance { is_process: true } = self.names[node].entity {
                    self.note_node(name, span, node);
                }
                Ok(self.symbolic(symbol, span))
            }
            (Some(node), Some(_)) if matches!(self.names[node].entity, Entity::Broken) => {
                Err(Failure::Reported)
            }
            (Some(node), Some(_)) => {
                refuse(ambiguous(name, span).note(self.names[node].span, "declared here"))
            }
            // A model with processes has this symbol for the process `main`.
            (None, None) if name == "main" && !self.is_program && selector().is_some() => {
                let symbol = self.symbol(name);
                Ok(self.symbolic(symbol, span))
            }
            (None, None) if let Some(state) = state() => {
                self.note_node(name, span, state);
                Ok(Place::Node(state))
            }
            (None, None) if self.types.contains_key(name) => {
                Ok(Place::Value(Value::Term(self.members_of_type(name, span)?)))
            }
            (None, None) => {
                let constants =
                    self.constants.iter().map(|&symbol| self.model.symbols[symbol].as_str());
                let declared = self.names.scopes(scope).flat_map(|scope| self.names.fields(scope));
                let error = ErrorKind::Name.at(span, format!("`{name}` is not declared"));
                Err(self.undeclared(error, name, declared.chain(constants).collect()))
            }
        }
    }

    fn dotted_constant(&self, path: &'a Expression, scope: NodeId) -> Option<Symbol> {
        let mut first = path;
        while let Form::Field(base, _) = &first.form {
            first = base;
        }
        let is_declared = self.names.visible(scope, first.as_name()?).is_some();
        (!is_declared).then(|| self.constant_named(&path.to_string()))?
    }

    /// `error`, with a guess at what was meant.
    pub fn undeclared(&self, error: Diagnostic, name: &str, visible: Vec<&str>) -> Failure {
        let is_known = |part: &str| visible.contains(&part) || part.parse::<u64>().is_ok();
        let after =
            self.source.text().get(error.message.span.map_or(0, |span| span.end as usize)..);
        let is_arrow = after.is_some_and(|text| text.starts_with('>'));
        Failure::New(if let Some(stem) = name.strip_suffix('-').filter(|_| is_arrow) {
            error.help(format!("a name may end in `-`, so write `{stem} ->` with a blank"))
        } else if name.contains('-') && name.split('-').all(is_known) {
            error.help(format!(
                "a name may hold `-`; to subtract, write `{}`",
                name.replace('-', " - ")
            ))
        } else if matches!(name, "default" | "else" | "otherwise") {
            error.help("the last arm of a `case` is written `TRUE : ...;`")
        } else if self.source.is_expanded() && self.follows_number_and_dots(&error) {
            error.help(format!("`cpp` expands no macro right after `0..`: write `0..({name})`"))
        } else if name == "running" {
            error.help("only an instance made with `process` has `running`")
        } else {
            error.suggest(name, visible.into_iter().chain(["TRUE", "FALSE"]))
        })
    }

    /// To the preprocessor of C, `0..N` is one number.
    fn follows_number_and_dots(&self, error: &Diagnostic) -> bool {
        let before = error.message.span.and_then(|at| self.source.text().get(..at.start as usize));
        let before = before.and_then(|text| text.strip_suffix(".."));
        before.is_some_and(|text| text.ends_with(|last: char| last.is_ascii_digit()))
    }

    /// A parameter whose argument is a path stands for what that names.
    pub fn through_parameter(&mut self, node: NodeId) -> Result<Place> {
        match self.names[node].entity {
            Entity::Parameter { value, scope } if is_path(value) => {
                self.opened(node, scope, |this| this.place(value, scope))
            }
            Entity::Argument(place) => Ok(self.arguments[place].clone()),
            _ => Ok(Place::Node(node)),
        }
    }

    /// Refuses a use of `node` in its own definition.
    pub fn require_closed(&self, node: NodeId) -> Result<()> {
        if !self.names[node].is_open {
            return Ok(());
        }
        let cycle = self.open.iter().skip_while(|&&open| open != node);
        refuse(Diagnostic::circular(
            cycle.map(|&id| (self.names[id].path.clone(), self.names[id].span)),
        ))
    }

    /// Runs `work`, which types `node` in `scope` and must not need `node` itself.
    pub fn opened<T>(
        &mut self,
        node: NodeId,
        scope: NodeId,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.require_closed(node)?;
        check_nesting(self.open.len() + 1, self.names[node].span)?;
        self.names[node].is_open = true;
        self.open.push(node);
        let result = self.recording(scope, work);
        self.open.pop();
        self.names[node].is_open = false;
        // A definition that is tried with unknown arguments fails without being wrong.
        if result.is_err() && !self.errors.is_empty() {
            self.names[node].entity = Entity::Broken;
        }
        result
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
            Form::Index(pair) => (&pair[0], Key::Index(self.constant(&pair[1], scope)?)),
            _ => {
                return refuse(
                    ErrorKind::Name.at(path.span, format!("`{path}` cannot be declared")),
                );
            }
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
