//! The quantifiers and the operators of `.skel` that Rust writes otherwise.

pub fn forall(values: impl IntoIterator<Item = i64>, holds: impl Fn(i64) -> bool) -> bool {
    values.into_iter().all(holds)
}

pub fn exists(values: impl IntoIterator<Item = i64>, holds: impl Fn(i64) -> bool) -> bool {
    values.into_iter().any(holds)
}

pub fn count(values: impl IntoIterator<Item = i64>, holds: impl Fn(i64) -> bool) -> i64 {
    sum(values, |value| i64::from(holds(value)))
}

pub fn sum(values: impl IntoIterator<Item = i64>, term: impl Fn(i64) -> i64) -> i64 {
    values.into_iter().map(term).sum()
}

pub fn minimum(values: impl IntoIterator<Item = i64>, term: impl Fn(i64) -> i64) -> i64 {
    values.into_iter().map(term).min().unwrap_or(0)
}

pub fn maximum(values: impl IntoIterator<Item = i64>, term: impl Fn(i64) -> i64) -> i64 {
    values.into_iter().map(term).max().unwrap_or(0)
}

pub fn smaller(one: i64, other: i64) -> i64 {
    one.min(other)
}

pub fn larger(one: i64, other: i64) -> i64 {
    one.max(other)
}

pub fn between(value: i64, low: i64, high: i64) -> bool {
    (low..=high).contains(&value)
}

// No run divides by zero where the result matters.
pub fn quotient(dividend: i64, divisor: i64) -> i64 {
    dividend.checked_div(divisor).unwrap_or(0)
}

pub fn remainder(dividend: i64, divisor: i64) -> i64 {
    dividend.checked_rem(divisor).unwrap_or(0)
}
