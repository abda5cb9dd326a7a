//! A property as NuSMV prints it again, to the blank: callers look for it in the output.

use std::fmt::{Display, Formatter, Result};

use num_bigint::{BigInt, Sign};

use super::psl;
use crate::budget::checkpoint;
use crate::syntax::Joined;
use crate::syntax::tree::*;

/// `abs`, `min` and `max` are printed as conditionals, which repeat their operands. Inside so many
/// of them they stay calls, or the text would grow exponentially.
const MOST_REPETITIONS: u8 = 10;

/// How tightly an operator binds in print, loosest first. An operand that binds no more tightly
/// than its operator gets parentheses. Connectives bring their own.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Enclosed,
    Temporal,
    Compare,
    In,
    Union,
    Shift,
    Add,
    Remainder,
    Multiply,
    Concatenate,
    Prefix,
    Primary,
}

#[derive(Clone, Copy)]
struct Printed<'e> {
    expression: &'e Expression,
    /// That of the operator which it is an operand of.
    under: Level,
    repetitions: u8,
}

/// The one place where a property gets its text.
pub fn printed(claim: &Claim) -> String {
    let under = |under, expression| Printed { expression, under, repetitions: 0 };
    match claim {
        Claim::Ctl(formula)
        | Claim::Ltl(formula)
        | Claim::Invariant(formula)
        | Claim::Psl { formula, .. } => under(Level::Enclosed, formula).to_string(),
        Claim::Compute(extreme, pair) => {
            let [from, to] = pair.each_ref().map(|side| under(Level::Temporal, side));
            format!("{} [ {from} , {to} ] ", extreme.spelling())
        }
    }
}

/// A word that holds `number`, in decimal or with its bits in another `radix`.
pub fn word(number: &BigInt, signed: bool, width: usize, radix: u32) -> String {
    let sign = if signed { 's' } else { 'u' };
    let base = match radix {
        2 => 'b',
        8 => 'o',
        16 => 'h',
        _ => {
            let minus = if number.sign() == Sign::Minus { "-" } else { "" };
            return format!("{minus}0{sign}d{width}_{}", number.magnitude());
        }
    };
    let bits: BigInt = number & ((BigInt::from(1) << width) - 1);
    let digits = width.div_ceil(radix.ilog2() as usize);
    format!("0{sign}{base}{width}_{:0>digits$}", bits.to_str_radix(radix))
}

fn word_constant(&Word { signed, width, ref bits }: &Word) -> String {
    let is_negative = signed && bits.bit(u64::from(width) - 1);
    let number = BigInt::from(bits.clone()) - (BigInt::from(is_negative) << width);
    word(&number, signed, width as usize, 10)
}

fn level_of_operator(operator: Operator) -> Level {
    use Operator::*;
    match operator {
        Implies | Iff | Xor | Xnor | Range => Level::Primary,
        Equal | NotEqual | Less | AtMost | Greater | AtLeast => Level::Compare,
        In => Level::In,
        Union => Level::Union,
        ShiftLeft | ShiftRight => Level::Shift,
        Add | Subtract => Level::Add,
        Remainder => Level::Remainder,
        Multiply | Divide => Level::Multiply,
        Concatenate => Level::Concatenate,
    }
}

fn level_of(expression: &Expression) -> Level {
    match &expression.form {
        Form::Binary(operator, _) => level_of_operator(*operator),
        Form::Not(_) | Form::Negate(_) => Level::Prefix,
        Form::Set(members) if let [only] = &members[..] => level_of(only),
        Form::Set(_) => Level::Union,
        Form::Psl(psl) if matches!(&*psl.word, "F" | "G") => Level::Temporal,
        Form::Temporal(temporal) => match (temporal.quantifier, &temporal.left, temporal.window) {
            (None, Some(_), _) if dual_of(temporal.modality).is_some() => Level::Prefix,
            (Some(_), None, _) | (None, None, None) => Level::Temporal,
            _ => Level::Primary,
        },
        _ => Level::Primary,
    }
}

/// NuSMV writes these two operators by their duals.
fn dual_of(modality: Modality) -> Option<&'static str> {
    match modality {
        Modality::Releases => Some("U"),
        Modality::Triggered => Some("S"),
        _ => None,
    }
}

impl Display for Printed<'_> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        checkpoint();
        if level_of(self.expression) <= self.under {
            return write!(f, "({})", self.free(self.expression));
        }
        let (free, tight) = (|one| self.free(one), |one| self.operand(Level::Prefix, one));
        match &self.expression.form {
            Form::Word(constant) => f.write_str(&word_constant(constant)),
            Form::Field(base, field) => write!(f, "{}.{}", tight(base), field.text),
            Form::Index(pair) => write!(f, "{}[{}]", tight(&pair[0]), free(&pair[1])),
            Form::Slice(parts) => {
                write!(f, "{}[{} : {}]", tight(&parts[0]), free(&parts[1]), free(&parts[2]))
            }
            Form::Not(operand) => write!(f, "!{}", tight(operand)),
            // Two minus signs would start a comment.
            Form::Negate(operand) if tight(operand).starts_with_minus() => {
                write!(f, "- {}", tight(operand))
            }
            Form::Negate(operand) => write!(f, "-{}", tight(operand)),
            Form::Chain(junction, all) => {
                write!(f, "({})", self.folded(junction.spelling(), Level::Enclosed, all))
            }
            Form::Set(members) if let [only] = &members[..] => free(only).fmt(f),
            Form::Set(members) => self.folded("union", Level::Union, members).fmt(f),
            Form::Binary(operator, pair) => self.binary(f, *operator, pair),
            Form::Conditional(parts) => {
                let [test, then, otherwise] = parts.each_ref().map(free);
                write!(f, " ({test} ? {then} : {otherwise}) ")
            }
            Form::Case(arms) => {
                let arm = |arm: &'_ [Expression; 2]| {
                    format!("{} : {};\n", self.free(&arm[0]), self.free(&arm[1]))
                };
                write!(f, "case\n{}esac", String::from_iter(arms.iter().map(arm)))
            }
            Form::Next(operand) => write!(f, "next({})", free(operand)),
            Form::Call(function, arguments) => self.call(f, *function, arguments),
            Form::Temporal(temporal) => self.temporal(f, temporal),
            Form::Psl(psl) if level_of(self.expression) == Level::Temporal => {
                write!(f, " {} {}", psl.word, self.operand(Level::Temporal, &psl.operands[0]))
            }
            Form::Psl(psl) => f.write_str(&psl::printed(psl, &|one| self.free(one).to_string())),
            _ => self.expression.fmt(f),
        }
    }
}

impl Printed<'_> {
    fn operand(self, under: Level, expression: &Expression) -> Printed<'_> {
        Printed { expression, under, repetitions: self.repetitions }
    }

    fn free(self, expression: &Expression) -> Printed<'_> {
        self.operand(Level::Enclosed, expression)
    }

    fn starts_with_minus(self) -> bool {
        matches!(&self.expression.form, Form::Word(word) if word_constant(word).starts_with('-'))
    }

    /// `(a & b) & c`, for two or more operands.
    fn folded(self, operator: &str, level: Level, operands: &[Expression]) -> String {
        let mut text = "(".repeat(operands.len().saturating_sub(2));
        for (place, operand) in operands.iter().enumerate() {
            let operand = self.operand(level, operand);
            text += &match place {
                0 => operand.to_string(),
                1 => format!(" {operator} {operand}"),
                _ => format!(") {operator} {operand}"),
            };
        }
        text
    }

    fn binary(self, f: &mut Formatter, operator: Operator, pair: &[Expression; 2]) -> Result {
        match level_of_operator(operator) {
            Level::Primary => {
                write!(f, "({})", self.folded(operator.spelling(), Level::Enclosed, pair))
            }
            level => f.write_str(&self.folded(operator.spelling(), level, pair)),
        }
    }

    fn call(self, f: &mut Formatter, function: Function, arguments: &[Expression]) -> Result {
        let inner = Printed { repetitions: self.repetitions.saturating_add(1), ..self };
        let may_repeat = self.repetitions < MOST_REPETITIONS;
        match (function, arguments) {
            (Function::Abs, [x]) if may_repeat => {
                let [compared, plain, negated] = [Level::Compare, Level::Enclosed, Level::Prefix]
                    .map(|level| inner.operand(level, x));
                write!(f, " ({compared} >= 0 ? {plain} : -{negated}) ")
            }
            (Function::Min | Function::Max, [x, y]) if may_repeat => {
                let test = inner.folded("<", Level::Compare, arguments);
                let (then, otherwise) = if function == Function::Min { (x, y) } else { (y, x) };
                write!(f, " ({test} ? {} : {}) ", inner.free(then), inner.free(otherwise))
            }
            _ => {
                let separator = if function == Function::Extend { " , " } else { ", " };
                let arguments = arguments.iter().map(|one| self.free(one));
                write!(f, "{}({})", function.spelling(), Joined(arguments, separator))
            }
        }
    }

    fn temporal(self, f: &mut Formatter, temporal: &Temporal) -> Result {
        let Temporal { quantifier, modality, window, left, right, .. } = temporal;
        let (name, operand) = (modality.spelling(), |one| self.operand(Level::Temporal, one));
        match (quantifier.map(PathQuantifier::spelling), left, *window) {
            (Some(path), None, None) => write!(f, "{path}{name} {}", operand(right)),
            (Some(path), None, Some(Window { low, high })) => {
                write!(f, "{path}B{name} {low}..{high} {}", operand(right))
            }
            (Some(path), Some(left), None) => {
                write!(f, "{path} [ {} {name} {} ] ", operand(left), operand(right))
            }
            (Some(path), Some(left), Some(Window { low, high })) => {
                write!(f, "{path} [ {} BU {low}..{high} {} ] ", operand(left), operand(right))
            }
            (None, None, None) => write!(f, " {name} {}", operand(right)),
            (None, None, Some(Window { low, high })) => {
                write!(f, " {name} [{low},{high}] {}", self.free(right))
            }
            (None, Some(left), _) if let Some(dual) = dual_of(*modality) => {
                let [left, right] = [left, right].map(|one| self.operand(Level::Prefix, one));
                write!(f, "!(!{left} {dual} !{right})")
            }
            (None, Some(left), None) => write!(f, "({} {name} {})", operand(left), operand(right)),
            (None, Some(left), Some(Window { low, high })) => {
                write!(f, "(({}) {name} [{low},{high}] ({}))", self.free(left), self.free(right))
            }
        }
    }
}
