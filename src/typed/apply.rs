//! A name with arguments: a definition with parameters, a record type, or a function on queues.

use super::constant::Constant;
use super::names::{Entity, Key, NodeId};
use super::shape::{Field, Shape};
use super::typer::{Failure, Result, Typer, all_of, refuse};
use super::value::{Place, Value};
use crate::diagnostic::{Diagnostic, ErrorKind, Span};
use crate::syntax::tree::{ArrayFunction, Expression, Form, QueueFunction};
use crate::syntax::{Joined, foreign_function};

const BUILT_IN: [&str; 11] =
    ["length", "head", "tail", "append", "count", "sum", "min", "max", "abs", "toint", "bool"];

/// Where a name is applied, and to what.
#[derive(Clone, Copy)]
pub struct Application<'a> {
    pub applied: &'a Expression,
    pub arguments: &'a [Expression],
    pub span: Span,
    pub scope: NodeId,
}

impl Application<'_> {
    /// Refuses any other number of arguments than that of `parameters`.
    pub fn require(&self, parameters: &[impl AsRef<str>]) -> Result<(), Diagnostic> {
        let (Application { applied, span, .. }, given) = (self, self.arguments.len());
        if given == parameters.len() {
            return Ok(());
        }
        let wanted = match parameters.len() {
            1 => "one argument".to_string(),
            count => format!("{count} arguments"),
        };
        let error =
            ErrorKind::Type.at(*span, format!("`{applied}` takes {wanted}, but has {given}"));
        let parameters = Joined(parameters.iter().map(AsRef::as_ref), ", ");
        Err(error.help(format!("write `{applied}({parameters})`")))
    }
}

impl<'a> Typer<'a> {
    /// A variable hides no function or type, since it cannot be applied.
    pub fn apply(&mut self, application: Application<'a>) -> Result<Value> {
        let Application { applied, scope, .. } = application;
        let Some(name) = applied.as_name() else {
            let place = self.place(applied, scope)?;
            return self.apply_place(place, application);
        };
        if let Some(function) = ArrayFunction::spelled(name).filter(|_| !self.is_program) {
            return self.array_function(function, application);
        }
        let meanings =
            self.names.scopes(scope).filter_map(|it| self.names.child(it, Key::Field(name)));
        let is_function = |&node: &NodeId| {
            matches!(self.names[node].entity, Entity::Function { .. } | Entity::Broken)
        };
        let function = meanings.into_iter().find(is_function);
        match (function, QueueFunction::spelled(name)) {
            (Some(node), _) => {
                self.note_node(name, applied.span, node);
                self.apply_place(Place::Node(node), application)
            }
            _ if self.types.contains_key(name) => self.record(name, application),
            (_, Some(function)) => self.queue_function(function, application),
            _ => refuse(self.unknown_function(name, applied.span, scope)),
        }
    }

    fn unknown_function(&self, name: &'a str, span: Span, scope: NodeId) -> Diagnostic {
        if let Some(node) = self.names.visible(scope, name) {
            let error = ErrorKind::Type.at(span, format!("`{name}` takes no arguments"));
            let error = error.note(self.names[node].span, "declared here");
            return match self.names[node].entity {
                Entity::Array { .. } => error.help(format!("select from it as in `{name}[i]`")),
                _ => error,
            };
        }
        foreign_function(name, span).unwrap_or_else(|| {
            let error = ErrorKind::Name.at(span, format!("there is no function `{name}`"));
            let declared = self.names.scopes(scope).flat_map(|scope| self.names.fields(scope));
            match name.to_lowercase().as_str() {
                "len" | "size" => error.help("the length of a queue is `length(q)`"),
                "empty" | "nempty" | "full" | "nfull" => {
                    error.help("compare `length(q)` with a number")
                }
                "and" | "or" | "not" => error.help("the connectives are written `&`, `|` and `!`"),
                _ => {
                    error.suggest(name, declared.chain(self.types.keys().copied()).chain(BUILT_IN))
                }
            }
        })
    }

    fn apply_place(&mut self, place: Place, application: Application<'a>) -> Result<Value> {
        let Application { applied, arguments, span, scope } = application;
        match place {
            Place::Selected(selector, places) => {
                let values = places.into_iter().map(|place| self.apply_place(place, application));
                let values = values.collect::<Result<_>>()?;
                self.selected(&selector, values, span)
            }
            Place::Node(node)
                if let Entity::Function { parameters, .. } = self.names[node].entity =>
            {
                let names = Vec::from_iter(parameters.iter().filter_map(Expression::as_name));
                let declared = self.names[node].span;
                application.require(&names).map_err(|it| it.note(declared, "defined here"))?;
                self.require_closed(node)?;
                let places = all_of(arguments.iter().map(|one| self.shared_place(one, scope)))?;
                self.instance(node, places)
            }
            Place::Node(node) if matches!(self.names[node].entity, Entity::Broken) => {
                Err(Failure::Reported)
            }
            _ => {
                refuse(ErrorKind::Type.at(applied.span, format!("`{applied}` takes no arguments")))
            }
        }
    }

    /// What an argument stands for, which is evaluated once however often it is used.
    fn shared_place(&mut self, argument: &'a Expression, scope: NodeId) -> Result<Place> {
        Ok(match self.place(argument, scope)? {
            Place::Value(value) => Place::Value(self.shared_value(&value)),
            place => place,
        })
    }

    /// The value of a definition for these arguments. For constants it gets a name, and is kept.
    fn instance(&mut self, function: NodeId, arguments: Vec<Place>) -> Result<Value> {
        let constants = arguments.iter().map(|argument| self.constant_at(argument));
        let Some(constants) = constants.collect::<Option<Vec<_>>>() else {
            let entities = arguments.into_iter().map(|place| self.argument(place)).collect();
            return self.body(function, entities).map(|value| self.shared_value(&value));
        };
        let spellings = Vec::from_iter(constants.iter().map(|it| it.spelling(&self.model.symbols)));
        let key = (function, constants);
        if !self.applied.contains_key(&key) {
            let entities = arguments.into_iter().map(|place| self.argument(place)).collect();
            let value = self.body(function, entities)?;
            let name = format!("{}({})", self.names[function].path, spellings.join(", "));
            let value = self.named(name, &value);
            self.applied.insert(key.clone(), value);
        }
        Ok(self.applied[&key].clone())
    }

    fn constant_at(&self, place: &Place) -> Option<Constant> {
        let value = match *place {
            Place::Node(node) if let Entity::Index(number) = self.names[node].entity => {
                return Some(Constant::Integer(number));
            }
            Place::Node(node) => self.known.get(&node)?,
            Place::Value(ref value) => value,
            Place::Selected(..) => return None,
        };
        // A constant does not tell the width of its word.
        let (term, _) = self.single(value).filter(|(_, sort)| !sort.is_word())?;
        self.model.terms.constant(term).cloned()
    }

    /// The body of `function`, with these meanings for its parameters.
    fn body(&mut self, function: NodeId, meanings: Vec<Entity<'a>>) -> Result<Value> {
        let Entity::Function { parameters, body, scope } = self.names[function].entity else {
            return Err(Failure::Reported);
        };
        self.opened(function, scope, |this| {
            let inner = this.names.inner_scope(scope, body.span);
            for (parameter, meaning) in parameters.iter().zip(meanings) {
                let key = Key::Field(parameter.as_name().unwrap_or_default());
                this.names.declare(inner, key, parameter.span, meaning)?;
            }
            this.value(body, inner)
        })
    }

    /// Finds the errors that a definition has whatever its arguments are, even if it is never used.
    pub fn check_function(&mut self, function: NodeId) {
        if let Entity::Function { parameters, .. } = self.names[function].entity {
            let _unknown = self.body(function, vec![Entity::Broken; parameters.len()]);
        }
    }

    /// `Message(req, i)`: a value of a record type, from its fields in order.
    fn record(&mut self, name: &str, application: Application<'a>) -> Result<Value> {
        let Application { applied, arguments, span, scope } = application;
        let shape = self.named_shape(name, applied.span)?;
        let declared = self.types[name].written.name.span;
        let Shape::Record(fields) = &shape else {
            let error = ErrorKind::Type.at(applied.span, format!("`{name}` is not a record type"));
            return refuse(error.note(declared, "declared here"));
        };
        let names = Vec::from_iter(fields.iter().map(|field| &field.name));
        application.require(&names).map_err(|error| error.note(declared, "declared here"))?;
        let part = |(Field { name, of }, argument): (&Field, &'a Expression)| {
            self.recording(scope, |this| {
                let operand = this.operand(argument, scope)?;
                this.as_part(&operand, of, &format!("the field `{name}`"))
            })
        };
        let parts = all_of(fields.iter().zip(arguments).map(part))?;
        self.for_each_combination(&parts, span, |this, parts| {
            let checks = this.faults_of(&parts);
            Ok(this.after(&checks, &Value::Compound(shape.clone(), parts.into()), span))
        })
    }
}

/// The name that a definition declares, without its parameters.
pub fn defined_name(name: &Expression) -> &Expression {
    if let Form::Apply(defined, _) = &name.form { defined } else { name }
}
