//! Word constants, and the widths that a word may have.

use num_bigint::BigUint;

use super::token::Token;
use super::tree::Word;
use crate::diagnostic::{Diagnostic, ErrorKind, Span, ceilings};

pub fn word(token: &Token) -> Result<Word, Diagnostic> {
    let invalid = |message: &str| ErrorKind::Syntax.at(token.span, message);
    let (head, digits) = token.text[1..].split_once('_').unwrap_or_default();
    let (signed, digits) = (head.starts_with('s'), digits.replace('_', ""));
    let (base, width) = head.trim_start_matches(['u', 's']).split_at(1);
    let radix: u32 = match base {
        "b" | "B" => 2,
        "o" | "O" => 8,
        "d" | "D" => 10,
        _ => 16,
    };
    let width = match width {
        "" if radix == 10 => {
            return Err(invalid("a decimal word needs its width, as in `0ud8_19`"));
        }
        "" => (digits.len() as u32).saturating_mul(radix.ilog2()),
        _ => width.parse().unwrap_or(u32::MAX),
    };
    check_word_width(width.into(), token.span)?;
    let bits = BigUint::parse_bytes(digits.as_bytes(), radix)
        .ok_or_else(|| invalid(&format!("these are not digits in base {radix}")))?;
    let too_large = signed && radix == 10 && bits > BigUint::from(1u8) << (width - 1);
    if too_large || bits.bits() > width.into() {
        return Err(invalid(&format!("this value does not fit in {width} bits")));
    }
    Ok(Word { signed, width, bits })
}

pub fn check_word_width(width: i128, span: Span) -> Result<u32, Diagnostic> {
    if width < 1 {
        return Err(ErrorKind::Type.at(span, "a word has at least one bit"));
    }
    ceilings::WORD_WIDTH.admit(width, span).map(|()| width as u32)
}
