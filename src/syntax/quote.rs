//! Trees from templates, for notations that are defined in terms of the core.

use super::expression::expression;
use super::stream::parse_at;
use super::token::Dialect;
use super::tree::{Definition, Expression, Form, Junction, Name};
use crate::diagnostic::Span;

/// What stands for `$` while a template is parsed.
const HOLE: &str = "__hole";

/// The expression in `template`, with `holes[0]` for `$0` and so on. The rest of it is at `span`.
pub fn quote(span: Span, template: &str, holes: &[&Expression]) -> Expression {
    let parsed = parse_at(Dialect::Skel, &template.replace('$', HOLE), span, expression);
    parsed.expect("a template follows the grammar").replaced(&mut |part| {
        let number: usize = part.as_name()?.strip_prefix(HOLE)?.parse().ok()?;
        holes.get(number).map(|&hole| hole.clone())
    })
}

/// The assignment of one template to another.
pub fn assign(span: Span, place: &str, value: &str, holes: &[&Expression]) -> Definition {
    Definition { name: quote(span, place, holes), value: quote(span, value, holes) }
}

pub fn named(span: Span, text: &str) -> Name {
    Name { text: text.to_string(), span }
}

/// Any number of operands, joined.
pub fn joined(span: Span, junction: Junction, mut operands: Vec<Expression>) -> Expression {
    let neutral = Form::Boolean(junction == Junction::And);
    operands.retain(|operand| operand.form != neutral);
    match operands.len() {
        0 | 1 => operands.pop().unwrap_or(Expression { form: neutral, span }),
        _ => Expression { form: Form::Chain(junction, operands), span },
    }
}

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
            None => self.parts_mut().into_iter().for_each(|part| part.replace(replacement)),
        }
    }

    /// The same expressions as [`Expression::operands`].
    pub fn parts_mut(&mut self) -> Vec<&mut Expression> {
        if !matches!(self.form, Form::Temporal(_) | Form::Quantified(_)) {
            return self.operands_mut();
        }
        match &mut self.form {
            Form::Temporal(temporal) => {
                let sides = temporal.process.iter_mut().chain(&mut temporal.left);
                sides.chain([&mut temporal.right]).collect()
            }
            Form::Quantified(quantified) => {
                vec![&mut quantified.binder.low, &mut quantified.binder.high, &mut quantified.body]
            }
            _ => Vec::new(),
        }
    }
}
