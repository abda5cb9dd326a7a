//! The operators of PSL as NuSMV prints them again.

use crate::syntax::Joined;
use crate::syntax::psl::operator::PslOperator::*;
use crate::syntax::tree::{Expression, Form, Psl};

/// `plain` prints an operand.
pub fn printed(psl: &Psl, plain: &impl Fn(&Expression) -> String) -> String {
    let Psl { operator, word, count, operands } = psl;
    let count = count.as_ref().map(|count| format!(" [{count}]")).unwrap_or_default();
    match (operator, &operands[..]) {
        (Sequence, [inside]) => format!("{}{word}", sequence(inside, plain)),
        (ForAll | ForAny, [index, values, body]) => {
            format!("( {word} {index} in {} : {} )", reversed(values), plain(body))
        }
        (Overlapping, [left, right]) if word == "(" => {
            format!("({} |-> {}!)", plain(left), plain(right))
        }
        (NextEventAll | NextEventAny, [event, then]) => {
            format!("{word} ({}){count} ({})", plain(event), plain(then))
        }
        (Within | WhileNot, _) => psl.to_string(),
        (_, [left, right]) => format!("({} {word} {})", plain(left), plain(right)),
        (_, [only]) if matches!(&only.form, Form::Psl(inner) if inner.operator == Sequence) => {
            format!("{word} {}", plain(only))
        }
        (_, [only]) if word.starts_with('X') && count.is_empty() => {
            format!("{word}({})", plain(only))
        }
        (_, all) => format!("{word}{count} ({})", Joined(all.iter().map(plain), ", ")),
    }
}

/// Each part of a sequence has braces of its own.
fn sequence(part: &Expression, plain: &impl Fn(&Expression) -> String) -> String {
    let psl = match &part.form {
        Form::Psl(psl) if psl.operator.is_regular() => psl,
        _ => return format!("{{{}}}", plain(part)),
    };
    let mut parts = Vec::from_iter(psl.operands.iter().map(|one| sequence(one, plain)));
    let (word, count) =
        (&psl.word, psl.count.as_ref().map(ToString::to_string).unwrap_or_default());
    match psl.operator {
        Sequence => parts.concat(),
        Concatenation => {
            let last = parts.pop().unwrap_or_default();
            format!("{{{}; {last}{}", parts.join("; {"), "}".repeat(parts.len()))
        }
        Repetition if word == "[+]" => format!("{{{}[+]}}", parts.concat()),
        Repetition | Occurrences | Goto => format!("{{{}{word}{count}]}}", parts.concat()),
        _ => format!("{{{}}}", parts.join(&format!(" {word} "))),
    }
}

/// The values of a replicator, the last first.
fn reversed(values: &Expression) -> String {
    let Form::Set(members) = &values.form else { return values.to_string() };
    let members = members.iter().rev().map(|member| member.to_string().replace("..", ":"));
    format!("{{{}}}", Joined(members, ", "))
}
