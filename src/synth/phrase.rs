//! A learnt condition as an expression that a person would write.

use num_bigint::BigInt;

use super::learn::{Learnt, Test};
use super::subjects::Subject;
use crate::diagnostic::Result;
use crate::model::Value;
use crate::syntax::skel::{Part, Program, parse_expression};
use crate::syntax::tree::{Expression, Form, Junction, Operator};

pub struct Phrasebook {
    /// The program's constants that are plain numbers.
    constants: Vec<(String, BigInt)>,
}

impl Phrasebook {
    pub fn new(program: &Program) -> Self {
        let constants = program.parts.iter().flat_map(|part| {
            if let Part::Constants(constants) = part { &constants[..] } else { &[] }
        });
        let numbers = constants.filter_map(|constant| match constant.value.form {
            Form::Integer(value) => Some((constant.name.to_string(), value.into())),
            _ => None,
        });
        Phrasebook { constants: numbers.collect() }
    }

    /// Negation goes down to the tests.
    pub fn expression(
        &self,
        Learnt { conjunctions, negated }: &Learnt,
        subjects: &[&Subject],
    ) -> Result<Expression> {
        let (outer, inner) =
            if *negated { (Junction::And, Junction::Or) } else { (Junction::Or, Junction::And) };
        let part = |tests: &Vec<Test>| {
            let tests = tests.iter().map(|test| {
                parse_expression(&self.test(test, *negated, &subjects[test.subject].expression))
            });
            Ok(joined(inner, tests.collect::<Result<_>>()?))
        };
        Ok(joined(outer, conjunctions.iter().map(part).collect::<Result<_>>()?))
    }

    fn test(&self, test: &Test, inverted: bool, subject: &Expression) -> String {
        let negated = test.negated != inverted;
        match &test.value {
            Value::Boolean(_) if negated => negation(subject),
            Value::Boolean(_) => subject.to_string(),
            Value::Integer(bound) if test.at_most => {
                match (self.named(&(bound + 1)), self.named(bound)) {
                    (Some(above), _) => {
                        format!("({subject}) {} {above}", if negated { ">=" } else { "<" })
                    }
                    (None, name) => format!(
                        "({subject}) {} {}",
                        if negated { ">" } else { "<=" },
                        name.unwrap_or_else(|| bound.to_string())
                    ),
                }
            }
            value => {
                let name =
                    if let Value::Integer(number) = value { self.named(number) } else { None };
                format!(
                    "({subject}) {} {}",
                    if negated { "!=" } else { "=" },
                    name.unwrap_or_else(|| value.to_string())
                )
            }
        }
    }

    /// A number by way of the one constant that it equals or is one below. Small numbers match by
    /// chance too often.
    fn named(&self, number: &BigInt) -> Option<String> {
        let only = |wanted: BigInt| {
            let mut equal = self
                .constants
                .iter()
                .filter(|(_, value)| *value == wanted && wanted > BigInt::from(2));
            equal.next().filter(|_| equal.next().is_none()).map(|(name, _)| name.clone())
        };
        only(number.clone()).or_else(|| {
            only(number + 1).filter(|_| *number > BigInt::from(2)).map(|name| format!("{name} - 1"))
        })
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

/// A flat chain of `operands`, without those that change nothing.
pub fn joined(junction: Junction, operands: Vec<Expression>) -> Expression {
    let neutral = junction == Junction::And;
    let flatten = |operand: Expression| match operand.form {
        Form::Chain(inner, operands) if inner == junction => operands,
        Form::Boolean(value) if value == neutral => Vec::new(),
        _ => vec![operand],
    };
    let mut operands: Vec<Expression> = operands.into_iter().flat_map(flatten).collect();
    let form = match operands.len() {
        _ if operands.iter().any(|operand| operand.form == Form::Boolean(!neutral)) => {
            Form::Boolean(!neutral)
        }
        0 => Form::Boolean(neutral),
        1 => return operands.remove(0),
        _ => Form::Chain(junction, operands),
    };
    Expression { form, span: Default::default() }
}
