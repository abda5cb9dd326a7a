//! Expressions about operations and queues, as core expressions about the clients' variables.

use super::layout::{Class, Layout};
use super::queues::{Position, sum};
use crate::diagnostic::{Diagnostic, ErrorKind, Result, Span};
use crate::syntax::primitive::Primitive;
use crate::syntax::quote::{joined, named, quote};
use crate::syntax::skel::Declaration;
use crate::syntax::tree::{Definition, Expression, Form, Junction, Name};
use crate::typed::errors::require_none;

/// What an expression may speak of besides variables. Each includes those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Visibility {
    Variables,
    Queues,
    Operations,
    /// Temporal operators.
    Paths,
    /// `Start` and `Term`, which look one step ahead.
    Events,
}

pub struct Scope<'a> {
    pub layout: &'a Layout<'a>,
    pub visibility: Visibility,
    /// For each generic operation that may be named, the number of its client.
    pub clients: Vec<(&'a str, Expression)>,
}

impl<'a> Layout<'a> {
    pub fn scope(&'a self, visibility: Visibility) -> Scope<'a> {
        Scope { layout: self, visibility, clients: Vec::new() }
    }

    /// Whether `name` means a class, an operation or a queue.
    fn has(&self, name: &str) -> bool {
        self.class_of(name).or(self.class_with_queue(name)).is_some()
    }
}

impl<'a> Scope<'a> {
    pub fn translate(&self, written: &Expression) -> Result<Expression> {
        let mut errors = Vec::new();
        let translated = written.clone().replaced(&mut |part| {
            self.meaning(part).unwrap_or_else(|error| {
                errors.push(error);
                Some(part.clone())
            })
        });
        require_none(errors).map(|()| translated)
    }

    /// An assignment, which may only be to one of the variables of `owner`.
    pub fn assignment(
        &self,
        Definition { name, value, .. }: &Definition,
        (owner, own): (&str, &[Declaration]),
    ) -> Result<Definition> {
        let mut variable = name;
        while let Form::Index(pair) = &variable.form {
            variable = &pair[0];
        }
        if !own.iter().any(|one| Some(one.name.text.as_str()) == variable.as_name()) {
            let text = format!("`{variable}` is not a variable of the {owner}");
            return Err(ErrorKind::Assignment.at(variable.span, text));
        }
        Ok(Definition::new(self.translate(name)?, self.translate(value)?))
    }

    /// `None` where it is core already, but for its operands.
    fn meaning(&self, written: &Expression) -> Result<Option<Expression>> {
        let span = written.span;
        match &written.form {
            _ if let Some(exact) = self.exact_or_fault(written)? => Ok(Some(exact)),
            _ if let Some((primitive, subject)) = written.as_primitive() => {
                self.primitive(primitive, subject, span).map(Some)
            }
            Form::Field(subject, field) => self.parameter(subject, field),
            Form::Name(name) if self.layout.has(name) => Err(ErrorKind::Type
                .at(span, format!("`{name}` is not a value"))
                .help("apply a word such as `Req` to an operation, or `NONEMPTY` to a queue")),
            Form::Temporal(temporal) if self.visibility < Visibility::Paths => Err(ErrorKind::Type
                .at(temporal.operator_span, "a temporal operator cannot stand here")
                .help("it belongs in `SCHEDULING`")),
            Form::Quantified(quantified) if self.layout.has(&quantified.binder.index.text) => {
                let Name { text, span } = &quantified.binder.index;
                Err(ErrorKind::Name.at(*span, format!("`{text}` is declared already")))
            }
            _ => Ok(None),
        }
    }

    fn require(&self, needed: Visibility, word: &str, span: Span) -> Result<()> {
        let help = match self.visibility {
            visibility if visibility >= needed => return Ok(()),
            Visibility::Variables => "only constants and variables may stand here",
            Visibility::Queues => "a sentinel knows its queues, and with `COUNT` what is running",
            _ => "it is about a step, so it belongs in `SCHEDULING` or `LTLSPEC`",
        };
        Err(ErrorKind::Type.at(span, format!("`{word}` cannot be used here")).help(help))
    }

    pub(super) fn primitive(
        &self,
        word: Primitive,
        subject: &Expression,
        span: Span,
    ) -> Result<Expression> {
        use Primitive::*;
        let needed = match word {
            Empty | NonEmpty | Length => Visibility::Queues,
            Start | Term => Visibility::Events,
            _ => Visibility::Operations,
        };
        self.require(needed, word.spelling(), span)?;
        let layout = self.layout;
        if needed == Visibility::Queues {
            let class = layout.queue(&name_of(subject))?;
            return Ok(match word {
                Length => layout.length(class, span),
                _ => layout.is_empty(class, span, word == Empty),
            });
        }
        let (class @ Class { status, .. }, client) = self.subject(subject)?;
        let test = match word {
            Start => format!("{status}[$0] = Req & X {status}[$0] = Exec"),
            Term => format!("{status}[$0] = Exec & X {status}[$0] = Idle"),
            Active => format!("{status}[$0] = Exec"),
            _ => format!("{status}[$0] = {}", word.spelling()),
        };
        let of_all = |quantifier| {
            let members = layout.over_members(class, span, quantifier, &test);
            Vec::from_iter(members.into_iter().chain(layout.of_others(class, word, span)))
        };
        match (word, client) {
            (Place, Some(client)) => Ok(layout.place(class, &client, span)),
            (Place, None) => Err(ErrorKind::Type.at(span, "`Place` is about one operation")),
            (Active, Some(_)) => Err(ErrorKind::Type.at(span, "`Active` is about a whole class")),
            (Active, None) => Ok(sum(span, of_all("count"))),
            (_, None) => Ok(joined(span, Junction::Or, of_all("exists"))),
            (_, Some(client)) => Ok(quote(span, &test, &[&client])),
        }
    }

    /// The class, and unless all of it is meant, the number of a client.
    pub(super) fn subject(
        &self,
        written: &Expression,
    ) -> Result<(&'a Class<'a>, Option<Expression>)> {
        if let Form::Index(pair) = &written.form {
            return Ok((self.layout.class(&name_of(&pair[0]))?, Some(self.translate(&pair[1])?)));
        }
        let name = name_of(written);
        let class = self.layout.subject(&name)?;
        match self.clients.iter().find(|(operation, _)| *operation == name.text) {
            Some((_, client)) => Ok((class, Some(client.clone()))),
            None if class.name == name.text => Ok((class, None)),
            None => Err(ErrorKind::Name
                .at(name.span, format!("`{}` stands for no operation here", name.text))),
        }
    }

    /// `a.size`, `job[2].size` or `jobq[n].size`, or the test of a class, `q[n].job`.
    fn parameter(&self, subject: &Expression, field: &Name) -> Result<Option<Expression>> {
        let (base, index) = match &subject.form {
            Form::Index(pair) => (name_of(&pair[0]), Some(&pair[1])),
            _ => (name_of(subject), None),
        };
        let (class, client) = match (self.layout.class_with_queue(&base.text), index) {
            _ if !self.layout.has(&base.text) => return Ok(None),
            (Some(_), Some(position)) => {
                self.require(Visibility::Queues, &base.text, base.span)?;
                let at = (subject.span, &self.translate(position)?);
                return self.of_request(&base.text, at, field).map(Some);
            }
            (None, Some(_)) => {
                self.require(Visibility::Operations, &base.text, base.span)?;
                self.subject(subject)?
            }
            (_, None) => self.subject(subject)?,
        };
        match client {
            _ if class.parameter(&field.text).is_none() => Err(no_parameter(&[class], field)),
            None => Err(ErrorKind::Type.at(base.span, "a parameter belongs to one operation")),
            Some(client) => Ok(Some(class.argument(subject.span.to(field.span), &client, field))),
        }
    }

    fn of_request(&self, queue: &str, at: Position, field: &Name) -> Result<Expression> {
        let (layout, span) = (self.layout, at.0.to(field.span));
        let sharers = layout.sharers(queue);
        if let Some(class) = sharers.iter().find(|class| class.name == field.text) {
            return Ok(quote(span, "TRUE = $0", &[&layout.is_at(class, at)]));
        }
        let owners = sharers.iter().filter(|class| class.parameter(&field.text).is_some());
        let arms =
            owners.map(|class| [layout.is_at(class, at), layout.argument_at(class, at, field)]);
        match Vec::from_iter(arms) {
            none if none.is_empty() => Err(no_parameter(&sharers, field)),
            only if sharers.len() == 1 => Ok(only[0][1].clone()),
            arms => Ok(Expression { form: Form::Case(arms), span }),
        }
    }
}

fn no_parameter(classes: &[&Class], field: &Name) -> Diagnostic {
    let (owner, kind) = match classes {
        [only] => (only.name, "parameter"),
        _ => (&classes[0].queue[..], "class or parameter"),
    };
    let parameters = classes.iter().flat_map(|class| &class.declared.parameters);
    let known = parameters.map(|one| &one.index.text[..]).chain(classes.iter().map(|one| one.name));
    ErrorKind::Name
        .at(field.span, format!("`{owner}` has no {kind} `{}`", field.text))
        .suggest(&field.text, known)
}

/// Anything but a name gives a text that names nothing.
pub(super) fn name_of(written: &Expression) -> Name {
    named(written.span, &written.as_written())
}
