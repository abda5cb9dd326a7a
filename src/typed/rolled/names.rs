//! From a path such as `P[i].inbox[1].kind`, or an application, to its value.

use std::rc::Rc;

use super::roller::{Entity, Roller, Scope, too_much};
use super::term::{Kind, Term, Values};
use super::value::{Selector, Shape, Value};
use crate::diagnostic::{Result, Span};
use crate::syntax::tree::{Expression, Form, Name, QueueFunction};
use crate::typed::Sort;

impl<'a> Roller<'a> {
    pub fn simple_name(&mut self, name: &'a str, span: Span, scope: &Scope<'a>) -> Result<Value> {
        match (self.visible(name, scope)?, self.symbol(name)) {
            (Some(Value::Members(..)) | None, Some(symbol)) => Ok(symbol),
            (Some(value), _) => Ok(value),
            (None, None) => match scope.member.as_ref().and_then(|it| self.state(it, name)) {
                Some(state) => Ok(state),
                None => self.members_of_type(name, span),
            },
        }
    }

    fn symbol(&self, name: &str) -> Option<Value> {
        self.symbols.get(name).map(|&code| Term::literal(code as i128, Sort::Symbolic).into())
    }

    /// What `name` is declared as. The name of a state hides no other.
    fn visible(&mut self, name: &'a str, scope: &Scope<'a>) -> Result<Option<Value>> {
        if let Some((_, value)) = scope.bound.iter().rfind(|(bound, _)| *bound == name) {
            return Ok(Some(value.clone()));
        }
        match scope.member.as_ref().map(|member| self.own(member, name)).transpose()?.flatten() {
            Some(own) => Ok(Some(own)),
            None => self.entity(None, name),
        }
    }

    /// An index, a variable or a definition of a member.
    fn own(&mut self, member: &(usize, Vec<Term>), name: &'a str) -> Result<Option<Value>> {
        let mut indices = self.program.processes[member.0].indices.iter().zip(&member.1);
        match indices.find(|(index, _)| index.name == name) {
            Some((index, code)) => Ok(Some(code.clone().of_sort(index.domain.sort).into())),
            None => self.entity(Some(member), name),
        }
    }

    fn entity(
        &mut self,
        owner: Option<&(usize, Vec<Term>)>,
        name: &'a str,
    ) -> Result<Option<Value>> {
        let Some(entity) = self.entities.get(&(owner.map(|it| it.0), name)).cloned() else {
            return Ok(None);
        };
        Ok(Some(match (entity, owner) {
            (Entity::Process(place), _) => Value::Members(place, Vec::new()),
            (Entity::Constant(constant), _) => self.constant(constant, name)?,
            (Entity::Definition(definition), _) => self.applied(definition, owner, Vec::new())?,
            (Entity::Variable(shape, first), None) => Value::Stored(shape, first, Vec::new()),
            (Entity::Variable(shape, first), Some((process, indices))) => {
                let own =
                    Vec::from_iter(self.program.processes[*process].indices.iter().map(|it| it.id));
                Value::Stored(shape.of_member(&own, indices), first, indices.clone())
            }
        }))
    }

    fn state(&self, (process, indices): &(usize, Vec<Term>), name: &str) -> Option<Value> {
        let region = self.program.processes[*process].regions.iter().position(|it| it == name)?;
        Some(
            Term::condition(Kind::At { process: *process, region, indices: indices.clone() })
                .into(),
        )
    }

    fn members_of_type(&mut self, name: &str, span: Span) -> Result<Value> {
        let shape = self.types.contains_key(name).then(|| self.named_shape(name, span));
        let shape = shape.transpose()?;
        let Some(Shape::Scalar(of)) = shape.as_deref() else { return Err(too_much(name, span)) };
        Ok(match &of.values {
            Values::Range(ends) => Value::Range(ends.clone()),
            Values::Listed(all) => {
                Value::union(all.iter().map(|one| one.clone().of_sort(of.sort).into()).collect())
            }
        })
    }

    /// `whole` is `base.field`, which may also be one symbol.
    pub fn field(
        &mut self,
        whole: &Expression,
        base: &'a Expression,
        field: &'a Name,
        scope: &Scope<'a>,
    ) -> Result<Value> {
        let mut first = base;
        while let Form::Field(outer, _) = &first.form {
            first = outer;
        }
        if let (Some(name), Some(symbol)) = (first.as_name(), self.symbol(&whole.to_string()))
            && self.visible(name, scope)?.is_none()
        {
            return Ok(symbol);
        }
        let owner = self.owner(base, scope)?;
        self.field_of(&owner, field)
    }

    /// A process may share its name with a symbol, and only the process has parts.
    fn owner(&mut self, base: &'a Expression, scope: &Scope<'a>) -> Result<Value> {
        let declared = base.as_name().map(|name| self.visible(name, scope)).transpose()?.flatten();
        declared.map_or_else(|| self.value(base, scope), Ok)
    }

    fn field_of(&mut self, owner: &Value, field: &'a Name) -> Result<Value> {
        match (owner, owner.shape().map(|shape| &**shape)) {
            (Value::Members(process, indices), _) => {
                let member = (*process, indices.clone());
                let value =
                    self.own(&member, &field.text)?.or_else(|| self.state(&member, &field.text));
                // A member of an empty family always faults, whatever is asked of it.
                Ok(value.unwrap_or_else(|| Term::boolean(false).into()))
            }
            (_, Some(Shape::Record(fields))) => {
                let place = fields.iter().position(|(name, _)| *name == field.text);
                Ok(owner.part(&Selector::Field(place.expect("typing has found the field"))))
            }
            _ => Ok(owner.clone()),
        }
    }

    pub fn element(
        &mut self,
        [base, index]: &'a [Expression; 2],
        scope: &Scope<'a>,
    ) -> Result<Value> {
        let index = self.term(index, scope)?.code();
        Ok(match self.owner(base, scope)? {
            Value::Members(process, known) => {
                Value::Members(process, [known, vec![index]].concat())
            }
            array => array.part(&Selector::Cell(index)),
        })
    }

    /// A definition, a record type or a function on queues. A variable hides none of them.
    pub fn application(
        &mut self,
        applied: &'a Expression,
        arguments: &'a [Expression],
        scope: &Scope<'a>,
    ) -> Result<Value> {
        let arguments = arguments.iter().map(|argument| self.value(argument, scope));
        let arguments = arguments.collect::<Result<Vec<_>>>()?;
        let (name, owners) = match &applied.form {
            Form::Field(base, field)
                if let Value::Members(place, at) = self.owner(base, scope)? =>
            {
                (&field.text[..], vec![Some((place, at))])
            }
            _ => (applied.as_name().unwrap_or(""), vec![scope.member.clone(), None]),
        };
        for owner in owners {
            if let Some(&Entity::Definition(definition)) =
                self.entities.get(&(owner.as_ref().map(|it| it.0), name))
                && definition.name.as_name().is_none()
            {
                return self.applied(definition, owner.as_ref(), arguments);
            }
        }
        match QueueFunction::spelled(name) {
            _ if self.types.contains_key(name) => {
                Ok(Value::List(arguments.into()).conformed(&self.named_shape(name, applied.span)?))
            }
            Some(function) => Ok(on_queue(function, &arguments)),
            None => Err(too_much(applied, applied.span)),
        }
    }
}

fn on_queue(function: QueueFunction, arguments: &[Value]) -> Value {
    let (queue, head) = (&arguments[0], Selector::Cell(Term::integer(1)));
    match function {
        QueueFunction::Length => queue.length().into(),
        QueueFunction::Head => queue.part(&head),
        QueueFunction::Tail => Value::Tail(queue.clone().into()),
        QueueFunction::Append => {
            let (element, _) = queue.shape().expect("it is typed as a queue").part(&head);
            Value::Append(Rc::new([queue.clone(), arguments[1].conformed(&element)]))
        }
    }
}
