//! PSL's operators as text, for the parts of a property that a reason or an error quotes.

use std::fmt::{Display, Formatter, Result};

use super::operator::PslOperator::*;
use crate::syntax::print::{self, Joined};
use crate::syntax::tree::{Count, Expression, Form, Precedence, Psl};

impl Display for Psl {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let Psl { operator, word, count, operands, .. } = self;
        let closed = |operand| print::Within(Precedence::Compare, operand);
        let bare = count.as_ref().map(ToString::to_string).unwrap_or_default();
        let count = if count.is_some() { format!("[{bare}]") } else { String::new() };
        match (operator, &operands[..]) {
            (Sequence, [inside]) => write!(f, "{{{inside}}}{word}"),
            (Concatenation, all) => Joined(all, "; ").fmt(f),
            (Repetition, all) if word == "[+]" => write!(f, "{}[+]", Joined(all, "")),
            (Repetition | Occurrences | Goto, all) => write!(f, "{}{word}{bare}]", Joined(all, "")),
            (ForAll | ForAny, [index, values, body]) => {
                write!(f, "{word} {index} in {} : {}", Values(values), closed(body))
            }
            (NextEventAll | NextEventAny, [event, then]) => {
                write!(f, "{word}({event}){count}({then})")
            }
            (Within | WhileNot, [bounds @ .., inside]) => {
                write!(f, "{word}({}) {inside}", Joined(bounds, ", "))
            }
            (Until, [left, right]) if word.len() == 1 => write!(f, "[{left} {word} {right}]"),
            (Overlapping, [left, right]) if word == "(" => write!(f, "{left}({right})"),
            (_, [left, right]) => write!(f, "{} {word} {}", closed(left), closed(right)),
            (_, [operand]) if count.is_empty() => write!(f, "{word} {}", closed(operand)),
            (_, all) => write!(f, "{word}{count}({})", Joined(all, ", ")),
        }
    }
}

impl Display for Count {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Count::Exactly(number) => number.fmt(f),
            Count::Between(low, high) => write!(f, "{low}:{high}"),
            Count::AtLeast(low) => write!(f, "{low}:inf"),
        }
    }
}

/// What a replicator runs over.
struct Values<'a>(&'a Expression);

impl Display for Values<'_> {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self.0.form {
            Form::Set(_) => f.write_str(&self.0.to_string().replace("..", ":")),
            _ => self.0.fmt(f),
        }
    }
}
