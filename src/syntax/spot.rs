//! Where Spot spells a formula differently: glued operators, and some signs and constants.

/// The longer come first.
#[rustfmt::skip]
const SIGNS: &[(&str, &str)] = &[
    ("<-->", "<->"), ("-->", "->"), ("()", "X"), ("^", "xor"), ("*", "&"), ("+", "|"), ("$", "$"),
];

/// The length of the sign at the start of `text`, and what it is read as.
pub fn sign(text: &str) -> Option<(usize, &'static str)> {
    let &(spelling, meaning) = SIGNS.iter().find(|(spelling, _)| text.starts_with(spelling))?;
    Some((spelling.len(), meaning))
}

/// The constant that `word` is, or the operator that it starts with, and the length of that.
pub fn keyword(word: &str) -> Option<(usize, &str)> {
    match word {
        _ if word == "tt" || word.eq_ignore_ascii_case("true") => Some((word.len(), "TRUE")),
        _ if word == "ff" || word.eq_ignore_ascii_case("false") => Some((word.len(), "FALSE")),
        _ => glued_operator(word).map(|operator| (operator.len(), operator)),
    }
}

/// `F1` is a proposition. So is `EXIT`, since Spot has no CTL, and capitals are likelier a word.
fn glued_operator(word: &str) -> Option<&str> {
    let operand = without_operator(word)?;
    let operator = &word[..word.len() - operand.len()];
    let last = std::iter::successors(Some(operand), |rest| without_operator(rest)).last()?;
    let is_word = operator.len() > 1 && last.starts_with(char::is_uppercase) && last.len() > 1;
    (!is_word && !operand.starts_with(|first: char| first.is_ascii_digit())).then_some(operator)
}

fn without_operator(word: &str) -> Option<&str> {
    word.strip_prefix(['A', 'E']).unwrap_or(word).strip_prefix(['F', 'G', 'X'])
}
