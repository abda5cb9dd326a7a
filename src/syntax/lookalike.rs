//! Warns of formulas that Spot, and the benchmarks written for it, would read as something else.

use rustc_hash::FxHashMap;

use super::formula::Statement;
use super::tree::{Expression, Form, Junction, Operator};
use crate::diagnostic::{Message, Span};

/// Words that the rules on spelling would take for an operator and its operand.
const ORDINARY_WORDS: &[&str] = &["Go", "Xfer", "Xmit", "Xray", "Xmas"];

/// A name split into the temporal operators that it starts with, and the rest.
struct Glued<'a> {
    operators: Vec<&'a str>,
    operand: &'a str,
}

/// Every way to read `name` as operators before an operand, the one with most operators first.
fn splits(name: &str) -> Vec<Glued<'_>> {
    let (mut splits, mut operators, mut rest) = (Vec::new(), Vec::new(), name);
    while let Some(after) =
        rest.strip_prefix(['A', 'E']).unwrap_or(rest).strip_prefix(['F', 'G', 'X'])
    {
        operators.push(&rest[..rest.len() - after.len()]);
        rest = after;
        // Even Spot reads `G1` as one proposition.
        if rest.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_') {
            splits.push(Glued { operators: operators.clone(), operand: rest });
        }
    }
    splits.reverse();
    splits
}

impl Glued<'_> {
    /// Whether the spelling alone tells it from a word, as `GFup` and `Fgrant` from `Full`.
    fn is_no_word(&self) -> bool {
        let mut letters = self.operand.chars();
        let Some(first) = letters.next().filter(char::is_ascii_lowercase) else { return false };
        let word_continues = match self.operators[..] {
            ["F"] => "aeiouyjlr",
            ["G"] => "aeiouyhlnrw",
            ["X"] => "aeiouy",
            _ => "",
        };
        !word_continues.contains(first) || !letters.any(|letter| letter.is_ascii_alphabetic())
    }
}

/// The propositions of `texts` that look like operators without a space, or like constants. Each
/// is reported once, with the number of the text that first has it.
pub fn glued_operators(texts: &[Vec<Statement>]) -> Vec<(usize, Message)> {
    let mut first_mentions = FxHashMap::<&str, (usize, Span)>::default();
    for (text, statements) in texts.iter().enumerate() {
        for part in parts(statements) {
            if let Form::Name(name) = &part.form {
                first_mentions.entry(name).or_insert((text, part.span));
            }
        }
    }
    // `Fup` looks glued beside `up`, and also beside `Gup`.
    let mut uses = FxHashMap::<&str, usize>::default();
    for &name in first_mentions.keys() {
        let operands = splits(name).into_iter().map(|glued| glued.operand);
        operands.chain([name]).for_each(|operand| *uses.entry(operand).or_default() += 1);
    }
    let meant = |name: &str| match name {
        "tt" => Some("TRUE".to_string()),
        "ff" => Some("FALSE".to_string()),
        _ => {
            let is_shared = |operand: &str| {
                first_mentions.contains_key(operand)
                    || uses[operand] > 1 && operand.starts_with(char::is_lowercase)
            };
            let is_glued = |glued: &Glued| {
                is_shared(glued.operand) || glued.is_no_word() && !ORDINARY_WORDS.contains(&name)
            };
            let glued = splits(name).into_iter().find(is_glued)?;
            Some(format!("{} {}", glued.operators.join(" "), glued.operand))
        }
    };
    let mut found = Vec::from_iter(first_mentions.iter().filter_map(|(name, &(text, span))| {
        let help = format!("write `{}` if that is meant, or else `\"{name}\"`", meant(name)?);
        Some((text, Message::new(span, format!("`{name}` is read as one proposition")).help(help)))
    }));
    found.sort_by_key(|(text, message)| (*text, message.span));
    found
}

/// The operators without parentheses that Spot groups to the right, where they group to the left
/// here. A chain is reported once.
pub fn ungrouped_chains(statements: &[Statement]) -> Vec<Message> {
    let mut found = Vec::<Message>::new();
    for whole in parts(statements) {
        let Some(&left) = whole.operands().first() else { continue };
        // Parentheses around the left operand would belong to the whole, and not to the operand.
        let is_bare = left.span.start == whole.span.start;
        let is_reported = |earlier: &Message| {
            earlier.span.is_some_and(|reported| reported.start == whole.span.start)
        };
        if is_bare
            && !found.last().is_some_and(is_reported)
            && let Some([first, second]) = contested_operators(left, whole)
        {
            let text = format!("`a {first} b {second} c` is read as `(a {first} b) {second} c`");
            let help = format!("Spot reads `a {first} (b {second} c)`; add parentheses");
            found.push(Message::new(whole.span, text).help(help));
        }
    }
    found
}

/// The operators of `left` and of `whole`, if Spot would let the second bind first.
fn contested_operators(left: &Expression, whole: &Expression) -> Option<[&'static str; 2]> {
    match (&left.form, &whole.form) {
        (Form::Temporal(first), Form::Temporal(second)) => {
            let is_infix = first.quantifier.is_none() && first.left.is_some();
            is_infix.then(|| [first.modality.spelling(), second.modality.spelling()])
        }
        (Form::Binary(Operator::Iff, _), Form::Binary(Operator::Implies, _)) => Some(["<->", "->"]),
        (Form::Chain(Junction::Or, _), Form::Binary(Operator::Xor, _)) => Some(["|", "xor"]),
        _ => None,
    }
}

/// Every subexpression, in the order of the text, outer ones first.
fn parts(statements: &[Statement]) -> impl Iterator<Item = &Expression> {
    let mut pending = Vec::from_iter(statements.iter().rev().map(|statement| &statement.formula));
    std::iter::from_fn(move || {
        let part = pending.pop()?;
        pending.extend(part.operands().into_iter().rev());
        Some(part)
    })
}
