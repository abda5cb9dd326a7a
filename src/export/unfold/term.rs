//! Single values with their sorts, and the operators on them: constants are folded, truth values
//! and integers are converted in so many words, and no operator is left that could fault.

use crate::syntax::build::{self, as_boolean, as_integer, binary, boolean, integer, node, not};
use crate::syntax::tree::{Expression, Form, Function, Operator, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Boolean,
    Integer,
    Symbolic,
    /// A symbol or an integer.
    Mixed,
    Word {
        signed: bool,
        width: u32,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub expression: Expression,
    pub sort: Sort,
    /// It is a member of an enumeration, and so differs from every other one.
    pub is_symbol: bool,
}

impl Sort {
    pub fn of(self, expression: Expression) -> Term {
        Term { expression, sort: self, is_symbol: false }
    }

    pub fn join(self, other: Sort) -> Sort {
        match (self, other) {
            _ if self == other => self,
            (Sort::Boolean | Sort::Integer, Sort::Boolean | Sort::Integer) => Sort::Integer,
            _ => Sort::Mixed,
        }
    }

    pub fn is_word(self) -> bool {
        matches!(self, Sort::Word { .. })
    }

    pub fn width(self) -> u32 {
        if let Sort::Word { width, .. } = self { width } else { 1 }
    }

    /// Zero or one, as an integer or as a word of this sort.
    fn digit(self, digit: u8) -> Expression {
        match self {
            Sort::Word { signed, width } => {
                node(Form::Word(Box::new(Word { signed, width, bits: digit.into() })))
            }
            _ => integer(digit.into()),
        }
    }
}

pub fn call(function: Function, arguments: impl Into<Vec<Expression>>) -> Expression {
    node(Form::Call(function, arguments.into()))
}

impl Term {
    pub fn integer(value: i128) -> Term {
        Sort::Integer.of(integer(value))
    }

    pub fn symbol(name: &str) -> Term {
        Term { is_symbol: true, ..Sort::Symbolic.of(build::name(name)) }
    }

    pub fn is_constant(&self) -> bool {
        let is_literal = matches!(self.expression.form, Form::Boolean(_) | Form::Word(_));
        is_literal || self.is_symbol || as_integer(&self.expression).is_some()
    }

    pub fn truth(self) -> Expression {
        if self.sort == Sort::Boolean { self.expression } else { self.equals(Term::integer(1)) }
    }

    /// The integer that it stands for.
    pub fn number(self) -> Expression {
        match &self.expression.form {
            Form::Boolean(value) => integer(i128::from(*value)),
            Form::Word(word) if let Ok(bits) = u64::try_from(&word.bits) => {
                let is_negative = word.signed && word.bits.bit(u64::from(word.width) - 1);
                integer(i128::from(bits) - if is_negative { 1 << word.width } else { 0 })
            }
            _ if self.sort == Sort::Boolean || self.sort.is_word() => {
                call(Function::ToInt, [self.expression])
            }
            _ => self.expression,
        }
    }

    /// As an operand of arithmetic: a truth value becomes an integer.
    pub fn numeric(self) -> Term {
        if self.sort == Sort::Boolean { Sort::Integer.of(self.number()) } else { self }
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
        let Term { expression, sort, .. } = self.numeric();
        match as_integer(&expression) {
            Some(value) => Term::integer(-value),
            None => sort.of(node(Form::Negate(Box::new(expression)))),
        }
    }
}

/// `None` where it always faults.
pub fn apply(operator: Operator, left: Term, right: Term) -> Option<Term> {
    use Operator::*;
    let truth = |holds| Some(Sort::Boolean.of(holds));
    match operator {
        Equal => truth(left.equals(right)),
        NotEqual => truth(not(left.equals(right))),
        Less | AtMost | Greater | AtLeast => truth(compare(operator, left, right)),
        ShiftLeft | ShiftRight => shift(operator, left, right),
        Concatenate => {
            let sort = Sort::Word { signed: false, width: left.sort.width() + right.sort.width() };
            Some(sort.of(binary(operator, left.expression, right.expression)))
        }
        Implies | Iff | Xor | Xnor if left.sort.is_word() => {
            Some(left.sort.of(binary(operator, left.expression, right.expression)))
        }
        Implies => truth(build::implies(left.truth(), right.truth())),
        Iff | Xnor => truth(build::iff(left.truth(), right.truth())),
        Xor => truth(not(build::iff(left.truth(), right.truth()))),
        _ => calculate(operator, left.numeric(), right.numeric()),
    }
}

pub fn compare(operator: Operator, left: Term, right: Term) -> Expression {
    let (left, right) = (left.numeric().expression, right.numeric().expression);
    match (as_integer(&left).zip(as_integer(&right)), operator) {
        (Some((a, b)), Operator::Less) => boolean(a < b),
        (Some((a, b)), Operator::AtMost) => boolean(a <= b),
        (Some((a, b)), Operator::Greater) => boolean(a > b),
        (Some((a, b)), Operator::AtLeast) => boolean(a >= b),
        _ => binary(operator, left, right),
    }
}

fn calculate(operator: Operator, left: Term, mut right: Term) -> Option<Term> {
    use Operator::*;
    if matches!(operator, Divide | Remainder) {
        let is_zero = right.clone().equals(right.sort.of(right.sort.digit(0)));
        match as_boolean(&is_zero) {
            Some(true) => return None,
            Some(false) => {}
            None => {
                let harmless = right.sort.digit(1);
                right.expression = build::case(vec![[is_zero, harmless]], right.expression);
            }
        }
    }
    let fold = |(a, b): (i128, i128)| match operator {
        Add => a.checked_add(b),
        Subtract => a.checked_sub(b),
        Multiply => a.checked_mul(b),
        Divide => a.checked_div(b),
        _ => a.checked_rem(b),
    };
    Some(match as_integer(&left.expression).zip(as_integer(&right.expression)).and_then(fold) {
        Some(value) => Term::integer(value),
        None => left.sort.of(binary(operator, left.expression, right.expression)),
    })
}

fn shift(operator: Operator, word: Term, amount: Term) -> Option<Term> {
    let amount = amount.number();
    let width = i128::from(word.sort.width());
    let amount = match as_integer(&amount) {
        Some(places) => (0..=width).contains(&places).then_some(amount)?,
        None => {
            let range = binary(Operator::Range, integer(0), integer(width));
            build::case(vec![[binary(Operator::In, amount.clone(), range), amount]], integer(0))
        }
    };
    Some(word.sort.of(binary(operator, word.expression, amount)))
}

/// A function of one argument.
pub fn convert(function: Function, operand: Term) -> Term {
    let sort = operand.sort;
    let width = operand.sort.width();
    match function {
        Function::ToInt => Sort::Integer.of(operand.number()),
        Function::SizeOf => Term::integer(width.into()),
        Function::Bool if sort == Sort::Boolean => operand,
        Function::Bool => Sort::Boolean.of(not(operand.equals(sort.of(sort.digit(0))))),
        Function::Word1 => {
            Sort::Word { signed: false, width: 1 }.of(call(function, [operand.truth()]))
        }
        Function::Abs if matches!(sort, Sort::Word { signed: false, .. }) => operand,
        Function::Abs => extreme(Function::Max, operand.clone(), operand.negated()),
        _ => match (Sort::Word { signed: function == Function::Signed, width }) {
            wanted if wanted == sort => operand,
            wanted => wanted.of(call(function, [operand.expression])),
        },
    }
}

/// `max` or `min`.
pub fn extreme(function: Function, left: Term, right: Term) -> Term {
    let (left, right) = (left.numeric(), right.numeric());
    let better = if function == Function::Max { Operator::Greater } else { Operator::Less };
    let left_wins = compare(better, left.clone(), right.clone());
    match as_boolean(&left_wins) {
        Some(true) => left,
        Some(false) => right,
        None if left.sort.is_word() => {
            left.sort.of(build::case(vec![[left_wins, left.expression]], right.expression))
        }
        None => left.sort.of(call(function, [left.expression, right.expression])),
    }
}

pub fn count(truths: Vec<Expression>) -> Term {
    let sure = truths.iter().filter(|truth| as_boolean(truth) == Some(true)).count() as i128;
    let open: Vec<_> = truths.into_iter().filter(|truth| as_boolean(truth).is_none()).collect();
    Sort::Integer.of(match sure {
        _ if open.is_empty() => integer(sure),
        0 => call(Function::Count, open),
        _ => binary(Operator::Add, call(Function::Count, open), integer(sure)),
    })
}
