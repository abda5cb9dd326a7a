//! From a path such as `cpu.cache[i].tag` to what it names, and to that thing's value.

use super::constant::Constant;
use super::model::Role;
use super::names::{Entity, Key, NodeId, ROOT};
use super::referent::Referent;
use super::shape::{Field, Indices, Shape};
use super::term::{Kind, Reads, TermId, VariableId};
use super::typer::{Failure, Result, Typer, all_of, refuse};
use super::types::{Sort, Symbol};
use super::value::{Place, Value};
use crate::diagnostic::{Diagnostic, ErrorKind, Span, ceilings};
use crate::syntax::tree::{Expression, Form, Name};
use crate::syntax::{Joined, check_nesting};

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

    /// The value at `place`, which is mentioned at `span`.
    pub fn read(&mut self, place: Place, span: Span) -> Result<Value> {
        match place {
            Place::Value(value) => Ok(value),
            Place::Selected(selector, places) => {
                let cells = all_of(places.into_iter().map(|place| self.read(place, span)))?;
                self.selected(&selector, cells, span)
            }
            Place::Node(node) => {
                if let Some(mentioned) = self.mentioned.as_mut().filter(|_| self.open.is_empty()) {
                    mentioned.push(node);
                }
                self.read_node(node, span)
            }
        }
    }

    fn read_node(&mut self, node: NodeId, span: Span) -> Result<Value> {
        let path = |this: &Self| this.names[node].path.clone();
        let term = match self.names[node].entity {
            Entity::Variable(id) => self.variable(id, span)?,
            Entity::Definition { value, scope } | Entity::Parameter { value, scope } => {
                return self.definition(node, value, scope, span);
            }
            Entity::Array { low, high } => {
                let elements = (low..=high).map(|index| {
                    let element = self.names.ensure(node, Key::Index(index), span);
                    self.read(Place::Node(element), span)
                });
                let elements = elements.collect::<Result<_>>()?;
                let labels = match self.shapes.get(&node) {
                    Some(Shape::Array(indices, _)) => Some(indices.clone()),
                    _ => self.labels.get(&node).cloned(),
                };
                return Ok(Value::Array(labels.unwrap_or(Indices::Range(low, high)), elements));
            }
            Entity::Compound { .. } => {
                let parts = self.names.parts(node).into_iter();
                let parts =
                    parts.map(|part| self.read(Place::Node(part), span)).collect::<Result<_>>()?;
                return Ok(Value::Compound(self.shapes[&node].clone(), parts));
            }
            Entity::Argument(place) => return self.read(self.arguments[place].clone(), span),
            Entity::Function { parameters, .. } => {
                let (name, parameters) = (path(self), Joined(parameters, ", "));
                let error = ErrorKind::Type.at(span, format!("`{name}` needs its arguments"));
                return refuse(error.help(format!("write `{name}({parameters})`")));
            }
            Entity::Running(selector, code) => self.has_code(selector, &[code], span),
            Entity::Region { state, name } => {
                let codes = &self.regions[&(state, name)];
                self.model.terms.has_code(state, codes, Reads::VARIABLE, span)
            }
            Entity::Index(value) => {
                let literal = self.integer(value, span);
                self.model.provenance.indices.extend(self.is_program.then_some(literal));
                literal
            }
            Entity::Instance { is_process: true } => {
                let symbol = Constant::Symbol(self.symbol(&path(self)));
                self.model.terms.literal(symbol, Sort::Symbolic, span)
            }
            Entity::Instance { .. } => {
                let text = format!("`{}` is an instance of a module, not a value", path(self));
                return refuse(ErrorKind::Type.at(span, text));
            }
            Entity::Pending => return refuse(not_constant(span)),
            Entity::Broken => return Err(Failure::Reported),
            Entity::Prefix => {
                return refuse(
                    ErrorKind::Name.at(span, format!("`{}` is not declared", path(self))),
                );
            }
        };
        Ok(Value::Term(term))
    }

    fn reads_of(&self, id: VariableId) -> Reads {
        match self.model.variables[id].role {
            Role::Input => Reads::VARIABLE | Reads::INPUT,
            _ if self.equations.contains_key(&id) => Reads::VARIABLE | Reads::EQUATED,
            _ => Reads::VARIABLE,
        }
    }

    fn variable(&mut self, id: VariableId, span: Span) -> Result<TermId> {
        let reads = self.reads_of(id);
        if reads.has(Reads::EQUATED) {
            self.equation_of(id)?;
        }
        let variable = &self.model.variables[id];
        let term = self.model.terms.variable(id, &variable.of, reads, span);
        // Bounds make a term constant only if it cannot fault, so this keeps them from doing so.
        self.model.terms.terms[term.0 as usize].may_fault |=
            self.unbounded.contains(&variable.name);
        Ok(term)
    }

    /// The condition that a variable has one of the values at these places of its type.
    pub fn has_code(&mut self, id: VariableId, codes: &[usize], span: Span) -> TermId {
        let reads = self.reads_of(id);
        self.model.terms.has_code(id, codes, reads, span)
    }

    /// A definition is typed when it is first read.
    fn definition(
        &mut self,
        node: NodeId,
        body: &'a Expression,
        scope: NodeId,
        span: Span,
    ) -> Result<Value> {
        let known = match self.known.get(&node) {
            Some(known) => known.clone(),
            None => {
                let value = self.opened(node, scope, |this| this.value(body, scope))?;
                let value = self.named(self.names[node].path.clone(), &value);
                self.known.entry(node).or_insert(value).clone()
            }
        };
        let Value::Term(term) = known else { return Ok(known) };
        let (kind, sort) = (self.term_at(term).kind.clone(), self.term_at(term).sort);
        Ok(Value::Term(self.add(kind, sort, span)))
    }

    /// Each part of a value is a definition of its own.
    pub fn named(&mut self, path: String, value: &Value) -> Value {
        let symbols = &self.model.symbols;
        let selectors: Vec<String> = match value {
            &Value::Term(term) => return Value::Term(self.define(path, term)),
            Value::Alternatives(_) => return value.clone(),
            Value::Array(indices, _) => {
                indices.values().map(|index| format!("[{}]", index.spelling(symbols))).collect()
            }
            Value::Compound(shape, _) => shape.parts(symbols).into_iter().map(|it| it.0).collect(),
        };
        let part = |(selector, part)| self.named(format!("{path}{selector}"), part);
        value.with_parts(selectors.into_iter().zip(value.parts()).map(part).collect())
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

    /// The first mention of something that `wanted` stands for, down through definitions: the
    /// outermost name that leads to it, and the mention itself.
    pub fn first_mention(&self, mut term: TermId, wanted: Reads) -> (Span, TermId) {
        let mut outermost = None;
        loop {
            let kind = &self.term_at(term).kind;
            if matches!(kind, Kind::Definition(id, _) if !self.model.definitions[*id].name.is_empty())
            {
                outermost.get_or_insert(self.term_at(term).span);
            }
            match kind.operands().find(|&operand| self.term_at(operand).reads.has(wanted)) {
                Some(operand) => term = operand,
                None => return (outermost.unwrap_or(self.term_at(term).span), term),
            }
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
