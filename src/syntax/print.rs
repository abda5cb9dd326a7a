//! Expressions and types as text, with the parentheses that their grouping needs.

use std::fmt::{Display, Formatter, Result};

use super::tree::*;
use crate::budget::checkpoint;

/// An expression in a place where operators looser than `loosest` need parentheses.
pub struct Within<'a>(pub Precedence, pub &'a Expression);

/// Items with a separator between them.
pub struct Joined<I>(pub I, pub &'static str);

impl<I: IntoIterator<Item: Display> + Clone> Display for Joined<I> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let mut separators = std::iter::once("").chain(std::iter::repeat(self.1));
        let mut items = self.0.clone().into_iter();
        items.try_for_each(|item| write!(f, "{}{item}", separators.next().unwrap_or_default()))
    }
}

impl Expression {
    /// How tightly its outermost operator binds.
    pub fn precedence(&self) -> Precedence {
        match &self.form {
            Form::Chain(junction, _) => junction.precedence(),
            Form::Binary(operator, _) => operator.precedence(),
            Form::Conditional(_) => Precedence::Conditional,
            Form::Temporal(_) => Precedence::Until,
            Form::Psl(psl) if !psl.operator.is_regular() => Precedence::Implies,
            Form::Not(operand) if operand.is_prefix_temporal() => Precedence::Until,
            Form::Not(_) | Form::Negate(_) => Precedence::Prefix,
            _ => Precedence::Primary,
        }
    }

    /// Such an operand takes in everything up to the next `U` or connective.
    fn is_prefix_temporal(&self) -> bool {
        match &self.form {
            Form::Temporal(temporal) => temporal.quantifier.is_some() || temporal.left.is_none(),
            _ => false,
        }
    }
}

impl Display for Within<'_> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let Within(loosest, expression) = *self;
        if expression.precedence() < loosest {
            write!(f, "({expression})")
        } else {
            expression.fmt(f)
        }
    }
}

impl Display for Expression {
    fn fmt(&self, f: &mut Formatter) -> Result {
        checkpoint();
        let (own, primary) = (self.precedence(), |base| Within(Precedence::Primary, base));
        match &self.form {
            Form::Boolean(value) => f.write_str(if *value { "TRUE" } else { "FALSE" }),
            Form::Integer(value) => value.fmt(f),
            Form::Word(word) => word.fmt(f),
            Form::Name(name) => f.write_str(name),
            Form::Itself => f.write_str("self"),
            Form::Field(base, field) => write!(f, "{}.{}", primary(base), field.text),
            Form::Index(pair) => write!(f, "{}[{}]", primary(&pair[0]), pair[1]),
            Form::Slice(parts) => write!(f, "{}[{}:{}]", primary(&parts[0]), parts[1], parts[2]),
            Form::Not(_) => {
                let mut operand = self;
                while let Form::Not(inner) = &operand.form {
                    f.write_str("!")?;
                    operand = inner;
                }
                Within(own, operand).fmt(f)
            }
            Form::Negate(operand) => write!(f, "-{}", primary(operand)),
            Form::Chain(junction, operands) => {
                let separator = if *junction == Junction::And { " & " } else { " | " };
                Joined(operands.iter().map(|operand| Within(own.tighter(), operand)), separator)
                    .fmt(f)
            }
            Form::Binary(operator, pair) => binary(f, *operator, pair),
            Form::Conditional(parts) => {
                let [test, then, otherwise] = &**parts;
                write!(f, "{} ? {then} : {}", Within(own.tighter(), test), Within(own, otherwise))
            }
            Form::Case(arms) => {
                f.write_str("case ")?;
                arms.iter()
                    .try_for_each(|[condition, value]| write!(f, "{condition} : {value}; "))?;
                f.write_str("esac")
            }
            Form::Set(members) => write!(f, "{{{}}}", Joined(members, ", ")),
            Form::Array(elements) => write!(f, "[{}]", Joined(elements, ", ")),
            Form::Next(operand) => write!(f, "next({operand})"),
            Form::Call(function, all) => {
                write!(f, "{}({})", function.spelling(), Joined(all, ", "))
            }
            Form::Apply(applied, all) => write!(f, "{applied}({})", Joined(all, ", ")),
            Form::Type(of) => of.fmt(f),
            Form::Temporal(temporal) => temporal.fmt(f),
            Form::Path(quantifier, path) if has_infix(path) => {
                write!(f, "{} [({path})]", quantifier.spelling())
            }
            Form::Path(quantifier, path) => write!(f, "{} [{path}]", quantifier.spelling()),
            Form::Psl(psl) => psl.fmt(f),
            Form::Quantified(quantified) => {
                let Quantified { quantifier, binder, body } = &**quantified;
                write!(f, "{}({binder} : {body})", quantifier.spelling())
            }
        }
    }
}

fn binary(f: &mut Formatter, operator: Operator, [left, right]: &[Expression; 2]) -> Result {
    let own = operator.precedence();
    let (left, right) = match operator {
        Operator::Implies => (Within(own.tighter(), left), Within(own, right)),
        _ => (Within(own, left), Within(own.tighter(), right)),
    };
    let blank = if operator == Operator::Range { "" } else { " " };
    write!(f, "{left}{blank}{}{blank}{right}", operator.spelling())
}

impl Display for Binder {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "{} in {}", self.index.text, self.domain)
    }
}

impl Display for Word {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let Word { signed, width, bits } = self;
        match signed {
            false => write!(f, "0ud{width}_{bits}"),
            true if bits.bits() < u64::from(*width) => write!(f, "0sd{width}_{bits}"),
            true => write!(f, "0sh{width}_{bits:x}"),
        }
    }
}

impl Display for Temporal {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let (modality, right) = (self.modality.spelling(), &self.right);
        let bare = right.is_prefix_temporal();
        let operand = Within(if bare { Precedence::Until } else { Precedence::Compare }, right);
        let closed = |left| {
            Within(if has_infix(left) { Precedence::Primary } else { Precedence::Implies }, left)
        };
        match (self.quantifier.map(PathQuantifier::spelling), &self.left, self.window) {
            (Some(path), Some(left), None) => {
                write!(f, "{path} [{} {modality} {right}]", closed(left))
            }
            (Some(path), Some(left), Some(Window { low, high })) => {
                write!(f, "{path} [{} BU {low}..{high} {right}]", closed(left))
            }
            (Some(path), None, None) if let Some(process) = &self.process => {
                write!(f, "{path}{modality}{{{process}}} {operand}")
            }
            (Some(path), None, None) => write!(f, "{path}{modality} {operand}"),
            (Some(path), None, Some(Window { low, high })) => {
                write!(f, "{path}B{modality} {low}..{high} {operand}")
            }
            (None, Some(left), Some(Window { low, high })) => {
                let left = Within(Precedence::Until, left);
                write!(f, "{left} {modality} [{low}, {high}] {operand}")
            }
            (None, Some(left), None) => {
                write!(f, "{} {modality} {operand}", Within(Precedence::Until, left))
            }
            (None, None, None) => write!(f, "{modality} {operand}"),
            (None, None, Some(Window { low, high })) => {
                write!(f, "{modality} [{low}, {high}] {operand}")
            }
        }
    }
}

/// Whether one of LTL's infix operators occurs, which would end the left side of `A [ ... U`.
fn has_infix(expression: &Expression) -> bool {
    match &expression.form {
        Form::Temporal(_) if !expression.is_prefix_temporal() => true,
        // Its own brackets close it.
        Form::Temporal(temporal) if temporal.left.is_some() => false,
        Form::Path(..) => false,
        _ => expression.operands().into_iter().any(has_infix),
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let bound = |bound| Within(Precedence::Shift, bound);
        match self {
            Type::Boolean => f.write_str("boolean"),
            Type::Range(low, high) => write!(f, "{}..{}", bound(low), bound(high)),
            Type::Enumeration(members) => write!(f, "{{{}}}", Joined(members, ", ")),
            Type::Word { signed: true, width } => write!(f, "signed word[{width}]"),
            Type::Word { signed: false, width } => write!(f, "unsigned word[{width}]"),
            Type::Array(indices, cell) if let Type::Word { width, .. } = &**indices => {
                write!(f, "array word[{width}] of {cell}")
            }
            Type::Array(indices, cell) => write!(f, "array {indices} of {cell}"),
            Type::Named(name) => f.write_str(&name.text),
            Type::Record(fields) => {
                f.write_str("record { ")?;
                fields.iter().try_for_each(|one| write!(f, "{} : {}; ", one.name.text, one.of))?;
                f.write_str("}")
            }
            Type::Queue(capacity, element) => write!(f, "queue[{capacity}] of {element}"),
        }
    }
}

impl Display for Claim {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Claim::Ctl(formula) | Claim::Ltl(formula) | Claim::Invariant(formula) => formula.fmt(f),
            Claim::Compute(extreme, pair) => {
                write!(f, "{} [{}, {}]", extreme.spelling(), pair[0], pair[1])
            }
            Claim::Psl { text, .. } => f.write_str(&text.text),
        }
    }
}

const MOST_ABRIDGED_BYTES: usize = 100;

/// The text of a short expression, or the start of a long one, which is not printed to its end.
pub fn abridged(expression: &Expression) -> String {
    struct Start(String);

    impl std::fmt::Write for Start {
        fn write_str(&mut self, piece: &str) -> std::fmt::Result {
            self.0.push_str(piece);
            if self.0.len() > MOST_ABRIDGED_BYTES { Err(std::fmt::Error) } else { Ok(()) }
        }
    }

    let mut start = Start(String::new());
    match std::fmt::write(&mut start, format_args!("{expression}")) {
        Ok(()) => start.0,
        Err(_) => format!("{} ...", start.0.trim_end()),
    }
}
