//! Walks over an expression: its operands, searches and replacements.

use super::tree::{Expression, Form, Junction, Quantified, Type};
use crate::budget::checkpoint;

impl Expression {
    pub fn as_name(&self) -> Option<&str> {
        if let Form::Name(name) = &self.form { Some(name) } else { None }
    }

    /// Whether it, or anything inside it, passes `test`.
    pub fn contains(&self, test: &impl Fn(&Expression) -> bool) -> bool {
        test(self) || self.operands().into_iter().any(|operand| operand.contains(test))
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.contains(&|part| part.as_name() == Some(name))
    }

    /// The operands of its outermost `&`s.
    pub fn conjuncts(&self) -> Vec<&Expression> {
        match &self.form {
            Form::Chain(Junction::And, all) => all.iter().flat_map(Expression::conjuncts).collect(),
            _ => vec![self],
        }
    }

    /// With each outermost part replaced for which `replacement` has something.
    pub fn replaced(
        mut self,
        replacement: &mut impl FnMut(&Expression) -> Option<Expression>,
    ) -> Expression {
        self.replace(replacement);
        self
    }

    fn replace(&mut self, replacement: &mut impl FnMut(&Expression) -> Option<Expression>) {
        match replacement(self) {
            Some(new) => *self = new,
            None => self.operands_mut().into_iter().for_each(|part| part.replace(replacement)),
        }
    }

    /// The same expressions as [`Expression::operands`].
    pub fn operands_mut(&mut self) -> Vec<&mut Expression> {
        match &mut self.form {
            Form::Field(inner, _) | Form::Not(inner) | Form::Negate(inner) | Form::Next(inner) => {
                vec![inner]
            }
            Form::Index(pair) | Form::Binary(_, pair) => pair.iter_mut().collect(),
            Form::Slice(triple) | Form::Conditional(triple) => triple.iter_mut().collect(),
            Form::Chain(_, all) | Form::Set(all) | Form::Array(all) | Form::Call(_, all) => {
                all.iter_mut().collect()
            }
            Form::Path(_, path) => vec![path],
            Form::Psl(psl) => psl.operands.iter_mut().collect(),
            Form::Case(arms) => arms.iter_mut().flatten().collect(),
            Form::Apply(applied, all) => std::iter::once(&mut **applied).chain(all).collect(),
            Form::Quantified(quantified) => {
                let Quantified { binder, body, .. } = &mut **quantified;
                binder.domain.expressions_mut().into_iter().chain([body]).collect()
            }
            Form::Temporal(temporal) => {
                let sides = temporal.process.iter_mut().chain(&mut temporal.left);
                sides.chain([&mut temporal.right]).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The expressions directly inside this one.
    pub fn operands(&self) -> Vec<&Expression> {
        checkpoint();
        match &self.form {
            Form::Boolean(_) | Form::Integer(_) | Form::Word(_) | Form::Name(_) | Form::Itself => {
                Vec::new()
            }
            Form::Type(_) => Vec::new(),
            Form::Field(inner, _) | Form::Not(inner) | Form::Negate(inner) | Form::Next(inner) => {
                vec![inner]
            }
            Form::Index(pair) | Form::Binary(_, pair) => pair.iter().collect(),
            Form::Slice(triple) | Form::Conditional(triple) => triple.iter().collect(),
            Form::Chain(_, all) | Form::Set(all) | Form::Array(all) | Form::Call(_, all) => {
                all.iter().collect()
            }
            Form::Path(_, path) => vec![path],
            Form::Psl(psl) => psl.operands.iter().collect(),
            Form::Case(arms) => arms.iter().flatten().collect(),
            Form::Apply(applied, all) => std::iter::once(&**applied).chain(all).collect(),
            Form::Quantified(quantified) => match &quantified.binder.domain {
                Type::Range(low, high) => vec![low, high, &quantified.body],
                Type::Enumeration(members) => members.iter().chain([&quantified.body]).collect(),
                _ => vec![&quantified.body],
            },
            Form::Temporal(temporal) => {
                temporal.process.iter().chain(&temporal.left).chain([&temporal.right]).collect()
            }
        }
    }
}

impl Type {
    /// The expressions directly inside the domain of an index.
    pub fn expressions_mut(&mut self) -> Vec<&mut Expression> {
        match self {
            Type::Range(low, high) => vec![low, high],
            Type::Enumeration(members) => members.iter_mut().collect(),
            _ => Vec::new(),
        }
    }
}
