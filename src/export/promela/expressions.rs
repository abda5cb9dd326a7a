//! Expressions in Promela, and whether its integers can hold them.

use rustc_hash::FxHashMap;

use super::spelling::Spelling;
use crate::diagnostic::{ErrorKind, Result};
use crate::export::flat::{FlatProgram, Value, Variable};
use crate::syntax::build::{as_integer, not};
use crate::syntax::tree::{Expression, Form, Function, Junction, Operator, Type};
use crate::typed::Sort;

/// How tightly a piece of text binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Choice,
    Or,
    And,
    Compare,
    Add,
    Multiply,
    Prefix,
}

impl Spelling<'_> {
    /// An unfolded expression of a program that passed [`require_integers`].
    pub fn text(&self, expression: &Expression) -> String {
        within(self, Binding::Choice, expression)
    }
}

fn conditional(test: &str, then: &str, otherwise: &str) -> String {
    format!("({test} -> {then} : {otherwise})")
}

fn within(spelling: &Spelling, loosest: Binding, inner: &Expression) -> String {
    let (binding, text) = translate(spelling, inner);
    if binding < loosest { format!("({text})") } else { text }
}

fn translate(spelling: &Spelling, expression: &Expression) -> (Binding, String) {
    use Binding::*;
    let at = |loosest, inner: &Expression| within(spelling, loosest, inner);
    let choice = |test: &Expression, then: &Expression, otherwise: &str| {
        conditional(&at(Or, test), &at(Choice, then), otherwise)
    };
    match &expression.form {
        Form::Boolean(value) => (Prefix, value.to_string()),
        Form::Name(name) => (Prefix, spelling.name(name)),
        // `!!` and `--` are other operators.
        Form::Not(inner) | Form::Negate(inner) => {
            let sign = if matches!(expression.form, Form::Not(_)) { '!' } else { '-' };
            let inner = at(Prefix, inner);
            let inner = if inner.starts_with(sign) { format!("({inner})") } else { inner };
            (Prefix, format!("{sign}{inner}"))
        }
        Form::Chain(junction, operands) => {
            let (own, sign) = if *junction == Junction::Or { (Or, " || ") } else { (And, " && ") };
            (own, operands.iter().map(|one| at(Compare, one)).collect::<Vec<_>>().join(sign))
        }
        Form::Binary(operator, pair) => binary(spelling, *operator, pair),
        Form::Conditional(parts) => (Choice, choice(&parts[0], &parts[1], &at(Choice, &parts[2]))),
        Form::Case(arms) if let Some(([_, last], earlier)) = arms.split_last() => {
            let arm = |rest: String, [test, then]: &[Expression; 2]| choice(test, then, &rest);
            (Choice, earlier.iter().rfold(at(Choice, last), arm))
        }
        Form::Call(function @ (Function::Max | Function::Min), pair) => {
            let sign = if *function == Function::Max { ">" } else { "<" };
            let test = format!("{} {sign} {}", at(Add, &pair[0]), at(Add, &pair[1]));
            (Choice, conditional(&test, &at(Choice, &pair[0]), &at(Choice, &pair[1])))
        }
        // `count`, or `toint` of a truth value.
        Form::Call(_, truths) => {
            let terms: Vec<_> = truths.iter().map(|one| format!("({})", at(Choice, one))).collect();
            (if terms.len() == 1 { Prefix } else { Add }, terms.join(" + "))
        }
        _ => (Prefix, expression.to_string()),
    }
}

fn binary(
    spelling: &Spelling,
    operator: Operator,
    [left, right]: &[Expression; 2],
) -> (Binding, String) {
    use Binding::*;
    let at = |loosest, inner: &Expression| within(spelling, loosest, inner);
    let (own, sign, [first, second]) = match (operator, &right.form) {
        (Operator::Implies, _) => {
            return (Or, format!("{} || {}", at(Compare, &not(left.clone())), at(Compare, right)));
        }
        (Operator::In, Form::Binary(Operator::Range, ends)) => {
            let (low, value, high) = (at(Add, &ends[0]), at(Add, left), at(Add, &ends[1]));
            return (And, format!("{low} <= {value} && {value} <= {high}"));
        }
        (Operator::Equal | Operator::Iff, _) => (Compare, "==", [Add, Add]),
        (Operator::Add | Operator::Subtract, _) => (Add, operator.spelling(), [Add, Multiply]),
        (Operator::Remainder, _) => (Multiply, "%", [Multiply, Prefix]),
        (Operator::Multiply | Operator::Divide, _) => {
            (Multiply, operator.spelling(), [Multiply, Prefix])
        }
        _ => (Compare, operator.spelling(), [Add, Add]),
    };
    (own, format!("{} {sign} {}", at(first, left), at(second, right)))
}

/// The least and the greatest value of a variable of integers.
pub fn bounds(variable: &Variable) -> Option<(i128, i128)> {
    match &variable.of {
        Type::Range(low, high) => as_integer(low).zip(as_integer(high)),
        Type::Enumeration(members) => {
            let integers = || members.iter().filter_map(as_integer);
            integers().min().zip(integers().max())
        }
        _ => None,
    }
}

/// The names in an expression, in their order and as often as they occur.
pub fn names_in(expression: &Expression) -> Vec<&str> {
    match &expression.form {
        Form::Name(name) => vec![name],
        _ => expression.operands().into_iter().flat_map(names_in).collect(),
    }
}

/// The conditions and the members of a value.
pub fn expressions_in(value: &Value) -> Vec<&Expression> {
    match value {
        Value::Single(term) => vec![&term.expression],
        Value::Union(parts) => parts.iter().flat_map(expressions_in).collect(),
        Value::Choice(arms) => arms
            .iter()
            .flat_map(|(test, arm)| std::iter::once(test).chain(expressions_in(arm)))
            .collect(),
        _ => Vec::new(),
    }
}

/// Refuses a program unless signed integers of `bits` can run its arcs and these `others`.
pub fn require_integers(program: &FlatProgram, others: &[&Expression], bits: u32) -> Result<()> {
    let mut sizes = Sizes { known: FxHashMap::default(), largest: (1 << (bits - 1)) - 1 };
    let refusal = |what: &str| {
        let help = format!("it has truth values, symbols and integers of {bits} bits");
        ErrorKind::Unsupported.at(None, format!("this export cannot hold {what}")).help(help)
    };
    for variable in &program.variables {
        let (low, high) = bounds(variable).unwrap_or_default();
        let size = low.abs().max(high.abs());
        let is_wide = size > sizes.largest
            || matches!(&variable.of, Type::Range(..) if bounds(variable).is_none());
        if is_wide || variable.sort == Sort::Mixed || variable.sort.is_word() {
            return Err(refusal(&format!("`{} : {}`", variable.path, variable.of)));
        }
        sizes.known.insert(&variable.name, size);
    }
    let too_much = |expression: &Expression| refusal(&format!("`{expression}`"));
    for (name, value) in &program.definitions {
        let size = sizes.of(value).ok_or_else(|| too_much(value))?;
        sizes.known.insert(name, size);
    }
    let arcs = program.members.iter().flat_map(|member| &member.arcs);
    let used =
        arcs.flat_map(|arc| arc.assignments.values().flat_map(expressions_in).chain([&arc.guard]));
    let mut used = used.chain(others.iter().copied());
    used.find(|one| sizes.of(one).is_none()).map_or(Ok(()), |one| Err(too_much(one)))
}

struct Sizes<'a> {
    known: FxHashMap<&'a str, i128>,
    largest: i128,
}

impl Sizes<'_> {
    /// A bound on its magnitude; `None` if a part of it may overflow, or is a word.
    fn of(&self, expression: &Expression) -> Option<i128> {
        let parts = expression.operands().into_iter().map(|operand| self.of(operand));
        let parts = parts.collect::<Option<Vec<_>>>()?;
        let size = match &expression.form {
            Form::Integer(value) => i128::from(*value),
            Form::Name(name) => self.known.get(name.as_str()).copied().unwrap_or(0),
            Form::Binary(Operator::Add | Operator::Subtract, _) => parts[0] + parts[1],
            Form::Binary(Operator::Multiply, _) => parts[0] * parts[1],
            Form::Binary(Operator::Remainder, _) => parts[0].min(parts[1]),
            Form::Call(Function::Count | Function::ToInt, truths) => truths.len() as i128,
            Form::Word(_) | Form::Call(Function::Word1, _) => return None,
            _ => parts.into_iter().max().unwrap_or(0),
        };
        (size <= self.largest).then_some(size)
    }
}
