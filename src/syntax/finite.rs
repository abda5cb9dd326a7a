//! Recognises the operators of logics over finite traces, where a parse fails at one.

use super::stream::Stream;
use super::token::Kind;
use crate::diagnostic::{Diagnostic, ErrorKind, Span};

/// The error for such an operator, if one is why `input` cannot be read further.
pub fn operator(input: &Stream) -> Option<Diagnostic> {
    let (previous, token) = (input.previous(), input.peek());
    let starts_operand = token.kind != Kind::End && !token.is_sign() || token.is_any(&["(", "!"]);
    let is_weak_next = matches!(previous.text, "WX" | "wX" | "N" | "Xw" | "wnext" | "WN");
    if is_weak_next && starts_operand && input.dialect.is_formula() && !input.starts_line() {
        return Some(refusal(previous.span, previous.text, "the weak next"));
    }
    let before = input.read_so_far();
    let open = before.iter().rev().take(7).position(|token| token.is("["))?;
    let open = before.len() - open - 1;
    let letter = before[..open].last().filter(|letter| letter.is_any(&["X", "F", "G"]))?;
    let inside = input.tokens_from(open);
    let close = inside.iter().take(7).position(|token| token.is("]"))?;
    let span = letter.span.to(inside[close].span);
    let written = input.context.text.get(span.range())?;
    inside[close - 1].is("!").then(|| refusal(span, written, "a strong next"))
}

fn refusal(span: Span, written: &str, what: &str) -> Diagnostic {
    let text =
        format!("`{written}` is {what} of LTL over finite traces (LTLf), which is not supported");
    let help = "runs are infinite here, where `X` is both strong and weak; \
                for finite ones, mark the steps that count with a proposition";
    ErrorKind::Unsupported.at(span, text).help(help)
}
