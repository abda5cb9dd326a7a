//! Comparisons as sums, so that the effect of a change on one can be calculated.

use crate::diagnostic::Span;
use crate::syntax::quote::quote;
use crate::syntax::tree::{Expression, Form, Operator};

/// A constant plus multiples of expressions that are not taken further apart.
#[derive(Clone, Default)]
pub struct Sum {
    terms: Vec<(Expression, i128)>,
    pub constant: i128,
}

impl Sum {
    /// For an inequality, a sum that is at most zero just where it holds.
    pub fn excess(inequality: &Expression) -> Option<Sum> {
        let (operator, difference) = Sum::difference(inequality)?;
        let (sign, constant) = match operator {
            Operator::AtMost => (1, 0),
            Operator::Less => (1, 1),
            Operator::AtLeast => (-1, 0),
            Operator::Greater => (-1, 1),
            _ => return None,
        };
        Some(Sum { terms: Vec::new(), constant }.plus(&difference, sign))
    }

    /// The operator of a comparison, and its left side less its right one.
    pub fn difference(comparison: &Expression) -> Option<(Operator, Sum)> {
        use Operator::*;
        let Form::Binary(operator @ (Less | AtMost | Greater | AtLeast | Equal | NotEqual), sides) =
            &comparison.form
        else {
            return None;
        };
        Some((*operator, Sum::of(&sides[0]).plus(&Sum::of(&sides[1]), -1)))
    }

    pub fn of(expression: &Expression) -> Sum {
        match &expression.form {
            Form::Integer(value) => Sum { terms: Vec::new(), constant: i128::from(*value) },
            Form::Negate(operand) => Sum::default().plus(&Sum::of(operand), -1),
            Form::Binary(Operator::Add, pair) => Sum::of(&pair[0]).plus(&Sum::of(&pair[1]), 1),
            Form::Binary(Operator::Subtract, pair) => {
                Sum::of(&pair[0]).plus(&Sum::of(&pair[1]), -1)
            }
            Form::Binary(Operator::Multiply, pair) if let Form::Integer(factor) = pair[0].form => {
                Sum::default().plus(&Sum::of(&pair[1]), factor.into())
            }
            _ => Sum { terms: vec![(expression.clone(), 1)], constant: 0 },
        }
    }

    pub fn plus(mut self, other: &Sum, factor: i128) -> Sum {
        let add = |total: &mut i128, value: i128| {
            *total = total.saturating_add(value.saturating_mul(factor))
        };
        add(&mut self.constant, other.constant);
        for (term, multiple) in &other.terms {
            let place = self.terms.iter().take_while(|(own, _)| own != term).count();
            if place == self.terms.len() {
                self.terms.push((term.clone(), 0));
            }
            add(&mut self.terms[place].1, *multiple);
        }
        self.terms.retain(|&(_, multiple)| multiple != 0);
        self
    }

    /// By how much it is above `other`, if that is a constant.
    pub fn above(&self, other: &Sum) -> Option<i128> {
        let difference = self.clone().plus(other, -1);
        difference.terms.is_empty().then_some(difference.constant)
    }

    /// That it is at most zero, without a negative number.
    pub fn at_most_zero(&self, span: Span) -> Expression {
        let is_strict = self.constant > 0;
        let constant = self.constant - i128::from(is_strict);
        let (left, right) = (self.side(span, 1, constant), self.side(span, -1, constant));
        let template = match (matches!(left.form, Form::Integer(_)), is_strict) {
            (false, false) => "$0 <= $1",
            (false, true) => "$0 < $1",
            (true, false) => "$1 >= $0",
            (true, true) => "$1 > $0",
        };
        quote(span, template, &[&left, &right])
    }

    /// The sum of the magnitudes of the parts with that sign.
    fn side(&self, span: Span, sign: i128, constant: i128) -> Expression {
        let magnitude = |value: i128| Expression {
            form: Form::Integer(u64::try_from(value.unsigned_abs()).unwrap_or(u64::MAX)),
            span,
        };
        let terms = self.terms.iter().filter(|(_, multiple)| multiple.signum() == sign);
        let terms = terms.map(|(term, multiple)| match multiple {
            1 | -1 => term.clone(),
            _ => quote(span, "$0 * $1", &[&magnitude(*multiple), term]),
        });
        let parts = terms.chain((constant.signum() == sign).then(|| magnitude(constant)));
        parts.reduce(|sum, part| quote(span, "$0 + $1", &[&sum, &part])).unwrap_or(magnitude(0))
    }
}
