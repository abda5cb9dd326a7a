//! A learnt condition as an expression that a person would write.

use num_bigint::BigInt;

use super::condition::{Learnt, Test};
use super::constants::Constants;
use super::subjects::Subject;
use crate::diagnostic::Result;
use crate::syntax::build::chain;
use crate::syntax::skel::{Program, parse_expression};
use crate::syntax::tree::{Expression, Form, Junction, Operator};
use crate::system::Value;

pub struct Phrasebook<'a> {
    constants: Constants<'a>,
}

impl<'a> Phrasebook<'a> {
    pub fn new(program: &'a Program) -> Self {
        Phrasebook { constants: Constants::of(program) }
    }

    /// Negation goes down to the tests, and those that all parts share are said once.
    pub fn expression(
        &self,
        Learnt { conjunctions, negated }: &Learnt,
        subjects: &[&Subject],
    ) -> Result<Expression> {
        let (outer, inner) =
            if *negated { (Junction::And, Junction::Or) } else { (Junction::Or, Junction::And) };
        let written = |tests: Vec<&Test>| {
            let text = |test: &Test| self.test(test, *negated, subjects[test.subject]);
            tests.into_iter().map(|test| parse_expression(&text(test))).collect::<Result<Vec<_>>>()
        };
        let is_common = |test: &&Test| conjunctions.iter().all(|tests| tests.contains(test));
        let rest = conjunctions.iter().map(|tests| {
            Ok(chain(inner, written(tests.iter().filter(|test| !is_common(test)).collect())?))
        });
        let mut factors =
            written(conjunctions.iter().take(1).flatten().filter(is_common).collect())?;
        factors.push(chain(outer, rest.collect::<Result<Vec<_>>>()?));
        Ok(chain(inner, factors))
    }

    fn test(&self, test: &Test, inverted: bool, subject: &Subject) -> String {
        let negated = test.negated != inverted;
        let &Subject { expression: ref subject, is_label, .. } = subject;
        match &test.value {
            // A label is no amount, so it equals a constant only by chance.
            Value::Integer(number) if is_label => {
                let signs = if test.at_most { ["<=", ">"] } else { ["=", "!="] };
                format!("{subject} {} {number}", signs[usize::from(negated)])
            }
            Value::Boolean(_) if negated => negation(subject),
            Value::Boolean(_) => subject.to_string(),
            Value::Integer(bound) if test.at_most => {
                // `n < K` reads better than `n <= K - 1`, and `n <= K` than `n < K + 1`.
                match (self.constant(&(bound + 1), subject), negated) {
                    (Some(above), true) => format!("({subject}) >= {above}"),
                    (Some(above), false) => format!("({subject}) < {above}"),
                    (None, _) => self.bounded(subject, bound, negated),
                }
            }
            value => {
                let name = if let Value::Integer(number) = value {
                    self.named(number, subject)
                } else {
                    None
                };
                let sign = if negated { "!=" } else { "=" };
                format!("({subject}) {sign} {}", name.unwrap_or_else(|| value.to_string()))
            }
        }
    }

    fn bounded(&self, subject: &Expression, bound: &BigInt, negated: bool) -> String {
        let (sign, bound) = match (self.constant(bound, subject), self.named(&(bound + 1), subject))
        {
            (None, Some(above)) => (if negated { ">=" } else { "<" }, above),
            (name, _) => {
                (if negated { ">" } else { "<=" }, name.unwrap_or_else(|| bound.to_string()))
            }
        };
        format!("({subject}) {sign} {bound}")
    }

    fn constant(&self, number: &BigInt, subject: &Expression) -> Option<String> {
        self.constants.naming(number, subject).map(String::from)
    }

    /// A number by way of the constant that it equals or is one below.
    fn named(&self, number: &BigInt, subject: &Expression) -> Option<String> {
        let above = || self.constant(&(number + 1), subject).filter(|_| *number > BigInt::from(2));
        self.constant(number, subject).or_else(|| above().map(|name| format!("{name} - 1")))
    }
}

fn negation(subject: &Expression) -> String {
    let opposite = match subject.form {
        Form::Binary(Operator::Equal, _) => Operator::NotEqual,
        Form::Binary(Operator::Less, _) => Operator::AtLeast,
        Form::Binary(Operator::Greater, _) => Operator::AtMost,
        _ => return format!("!({subject})"),
    };
    let operands = subject.operands();
    format!("({}) {} ({})", operands[0], opposite.spelling(), operands[1])
}
