//! Names in Rust's cases, clear of its keywords and of the names that modules have always avoided.

use crate::export::names::Names;

const RESERVED: &str = "\
    abstract as async await become box break const continue crate do dyn else enum extern false \
    final fn for gen if impl in let loop macro match mod move mut override priv pub ref return \
    self Self static struct super trait true try type typeof unsafe unsized use virtual where \
    while yield foo baz quux arc enabled index shared variables Arc AtomicBool AtomicI64 Attempt \
    Condvar FnMut Mutex Option PoisonError Processes Runner SeqCst Shared Variables SPINS";

pub fn names() -> Names {
    Names::new(is_reserved)
}

/// For the types and constants of a module, which would also hide the prelude's `Some` and `None`.
pub fn item_names() -> Names {
    Names::new(|word| is_reserved(word) || matches!(word, "Some" | "None"))
}

pub fn is_reserved(word: &str) -> bool {
    RESERVED.split(' ').any(|reserved| reserved == word)
}

/// `P[1].wantsIn` is `p_1_wants_in`.
pub fn snake(path: &str) -> String {
    let mut spaced = String::new();
    let mut previous = ' ';
    for letter in path.replace("[-", "[minus_").chars() {
        if previous.is_ascii_lowercase() && letter.is_ascii_uppercase() {
            spaced.push(' ');
        }
        spaced.push(if letter.is_ascii_alphanumeric() { letter.to_ascii_lowercase() } else { ' ' });
        previous = letter;
    }
    let name = spaced.split_whitespace().collect::<Vec<_>>().join("_");
    if name.starts_with(char::is_alphabetic) { name } else { format!("n{name}") }
}

pub fn camel(path: &str) -> String {
    snake(path).split('_').map(|word| word[..1].to_uppercase() + &word[1..]).collect()
}
