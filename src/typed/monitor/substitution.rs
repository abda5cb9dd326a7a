//! Replaces names by expressions, so that no binder captures a name or is replaced itself.

use crate::syntax::build::name;
use crate::syntax::tree::{Binder, Definition, Expression, Form, Type};

#[derive(Clone)]
pub struct Substitution(pub Vec<(String, Expression)>);

impl Substitution {
    pub fn expression(&self, expression: &Expression) -> Expression {
        expression.clone().replaced(&mut |part| match &part.form {
            Form::Name(text) => {
                let (_, value) = self.0.iter().find(|(replaced, _)| replaced == text)?;
                Some(Expression { span: part.span, ..value.clone() })
            }
            Form::Quantified(quantified) => {
                let mut quantified = quantified.clone();
                let inner = self.under(&mut quantified.binder, &part.to_string());
                quantified.body = inner.expression(&quantified.body);
                Some(Expression { span: part.span, form: Form::Quantified(quantified) })
            }
            _ => None,
        })
    }

    pub fn assignments(&self, assignments: &[Definition]) -> Vec<Definition> {
        let assignment = |Definition { name, value, binders }: &Definition| {
            let text = format!("{name} {value} {binders:?}");
            let mut binders = binders.clone();
            let inner = binders.iter_mut().fold(self.clone(), |outer, one| outer.under(one, &text));
            Definition { name: inner.expression(name), value: inner.expression(value), binders }
        };
        assignments.iter().map(assignment).collect()
    }

    pub fn domain(&self, domain: &mut Type) {
        domain.expressions_mut().into_iter().for_each(|end| *end = self.expression(end));
    }

    /// The substitution for the scope of `binder`, whose text is `scope`. The binder is renamed if
    /// it would capture a name.
    fn under(&self, binder: &mut Binder, scope: &str) -> Substitution {
        self.domain(&mut binder.domain);
        let written = binder.index.text.clone();
        let mut inner = self.clone();
        inner.0.retain(|(replaced, _)| *replaced != written);
        let is_captured = |index: &str| inner.0.iter().any(|(_, value)| value.mentions(index));
        if is_captured(&written) {
            let mut names = (1..).map(|number| format!("index_{number}"));
            let fresh = names.find(|one| !is_captured(one) && !scope.contains(one));
            binder.index.text = fresh.unwrap_or_default();
            inner.0.push((written, name(&binder.index.text)));
        }
        inner
    }
}
