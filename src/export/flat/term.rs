//! Single values with their sorts, and the operators on them as every target can take them.

use crate::syntax::build::{self, as_boolean, as_integer, binary, boolean, integer, node, not};
use crate::syntax::tree::{Expression, Form, Function, Operator, Word};
use crate::typed::Sort;

#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub expression: Expression,
    pub sort: Sort,
    /// It is a member of an enumeration, and so differs from every other one.
    pub is_symbol: bool,
}

pub fn call(function: Function, arguments: impl Into<Vec<Expression>>) -> Expression {
    node(Form::Call(function, arguments.into()))
}

impl Term {
    pub fn new(expression: Expression, sort: Sort) -> Term {
        Term { expression, sort, is_symbol: false }
    }

    pub fn integer(value: i128) -> Term {
        Term::new(integer(value), Sort::Integer)
    }

    pub fn symbol(name: &str) -> Term {
        Term { is_symbol: true, ..Term::new(build::name(name), Sort::Symbolic) }
    }

    /// Zero or one, as an integer or as a word of that sort.
    fn digit(digit: u8, sort: Sort) -> Term {
        let Sort::Word { signed, width } = sort else { return Term::integer(digit.into()) };
        Term::new(node(Form::Word(Box::new(Word { signed, width, bits: digit.into() }))), sort)
    }

    pub fn is_constant(&self) -> bool {
        let is_literal = matches!(self.expression.form, Form::Boolean(_) | Form::Word(_));
        is_literal || self.is_symbol || as_integer(&self.expression).is_some()
    }

    /// As a truth value, which an integer 0 or 1 may be assigned as.
    pub fn truth(self) -> Expression {
        if self.sort == Sort::Boolean { self.expression } else { self.equals(Term::integer(1)) }
    }

    /// A truth value as 0 or 1, and anything else as it is.
    pub fn numeric(self) -> Term {
        match (self.sort, as_boolean(&self.expression)) {
            (_, Some(truth)) => Term::integer(truth.into()),
            (Sort::Boolean, None) => {
                Term::new(call(Function::ToInt, [self.expression]), Sort::Integer)
            }
            _ => self,
        }
    }

    pub fn equals(self, other: Term) -> Expression {
        if self.sort == Sort::Boolean && other.sort == Sort::Boolean {
            return match as_boolean(&self.expression).or(as_boolean(&other.expression)) {
                Some(_) => build::iff(self.expression, other.expression),
                None => binary(Operator::Equal, self.expression, other.expression),
            };
        }
        let (left, right) = (self.numeric(), other.numeric());
        match (left.sort, right.sort) {
            (Sort::Integer, Sort::Symbolic) | (Sort::Symbolic, Sort::Integer) => boolean(false),
            _ if left.is_constant() && right.is_constant() => boolean(left == right),
            _ => binary(Operator::Equal, left.expression, right.expression),
        }
    }

    pub fn negated(self) -> Term {
        Term::new(node(Form::Negate(Box::new(self.expression))), self.sort)
    }
}

/// Where the operator would fault, which no run does, it gets a harmless operand instead.
pub fn apply(operator: Operator, left: Term, right: Term) -> Expression {
    use Operator::*;
    let right = match operator {
        Equal => return left.equals(right),
        NotEqual => return not(left.equals(right)),
        Implies if left.sort == Sort::Boolean => {
            return build::implies(left.expression, right.expression);
        }
        Iff | Xnor if left.sort == Sort::Boolean => {
            return build::iff(left.expression, right.expression);
        }
        Xor if left.sort == Sort::Boolean => {
            return not(build::iff(left.expression, right.expression));
        }
        Divide | Remainder => {
            let is_zero = right.clone().equals(Term::digit(0, right.sort));
            choose(is_zero, Term::digit(1, right.sort).expression, right.expression)
        }
        ShiftLeft | ShiftRight => {
            let places = if right.sort.is_word() {
                call(Function::ToInt, [right.expression])
            } else {
                right.expression
            };
            choose(is_between(places.clone(), 0, left.sort.width().into()), places, integer(0))
        }
        _ => right.expression,
    };
    binary(operator, left.expression, right)
}

fn choose(test: Expression, then: Expression, otherwise: Expression) -> Expression {
    match as_boolean(&test) {
        Some(true) => then,
        Some(false) => otherwise,
        None => build::case(vec![[test, then]], otherwise),
    }
}

pub fn is_between(number: Expression, low: i128, high: i128) -> Expression {
    match as_integer(&number) {
        Some(literal) => boolean((low..=high).contains(&literal)),
        None => binary(Operator::In, number, binary(Operator::Range, integer(low), integer(high))),
    }
}

/// A function of one argument, whose result has the sort `sort`.
pub fn convert(function: Function, operand: Term, sort: Sort) -> Expression {
    match function {
        Function::Bool => not(operand.clone().equals(Term::digit(0, operand.sort))),
        Function::Abs if sort == Sort::Integer || sort.is_signed() => {
            extreme(Function::Max, operand.clone(), operand.negated())
        }
        _ if operand.sort == sort => operand.expression,
        _ => call(function, [operand.expression]),
    }
}

/// `max` or `min`, which NuSMV has only for integers.
pub fn extreme(function: Function, left: Term, right: Term) -> Expression {
    if !left.sort.is_word() {
        return call(function, [left.expression, right.expression]);
    }
    let better = if function == Function::Max { Operator::Greater } else { Operator::Less };
    choose(
        binary(better, left.expression.clone(), right.expression.clone()),
        left.expression,
        right.expression,
    )
}

pub fn count(truths: Vec<Expression>) -> Expression {
    let sure = truths.iter().filter(|truth| as_boolean(truth) == Some(true)).count() as i128;
    let open: Vec<_> = truths.into_iter().filter(|truth| as_boolean(truth).is_none()).collect();
    match sure {
        _ if open.is_empty() => integer(sure),
        0 => call(Function::Count, open),
        _ => binary(Operator::Add, call(Function::Count, open), integer(sure)),
    }
}
