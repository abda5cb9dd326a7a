//! Bit-blasted integers and words against Rust's own arithmetic.
//!
//! Each test fixes `a` and `b` to each pair of values in turn, and claims every operator's result.

use std::ops::RangeInclusive;

use proptest::prelude::*;
use synskel::{CheckOptions, Model, Value, Verdict};

use crate::support::seeded;

/// An expression, and the constant that it must equal.
type Fact = (String, String);

fn fact(expression: impl ToString, value: impl ToString) -> Fact {
    (expression.to_string(), value.to_string())
}

fn truth(holds: bool) -> &'static str {
    if holds { "TRUE" } else { "FALSE" }
}

/// The facts about one pair of constants.
struct Row {
    operands: [String; 2],
    facts: Vec<Fact>,
}

/// The operands stay free variables in the circuit, so that nothing folds to a constant. The
/// first invariant fails, which shows that the initial states are there.
fn assert_rows(types: [&str; 2], rows: &[Row]) {
    let picked = |Row { operands: [a, b], .. }: &Row| format!("a = {a} & b = {b}");
    let mut text = format!("MODULE main FROZENVAR a : {}; b : {};\n", types[0], types[1]);
    text += "INVARSPEC FALSE\n";
    for row in rows {
        for (expression, value) in &row.facts {
            text += &format!("INVARSPEC {} -> ({expression}) = {value}\n", picked(row));
        }
    }
    let mut options = CheckOptions::default();
    options.limits.threads = Some(1);
    let report = Model::from_smv(&text).and_then(|model| model.check(&options));
    let report = report.unwrap_or_else(|error| panic!("{}", error.excerpt()));
    assert_eq!(report.answers[0].verdict, Verdict::Fails);
    for answer in &report.answers[1..] {
        assert_eq!(answer.verdict, Verdict::Holds, "{types:?}: {}", answer.property.text);
    }
}

fn comparisons(a: i128, b: i128) -> [Fact; 6] {
    [("=", a == b), ("!=", a != b), ("<", a < b), ("<=", a <= b), (">", a > b), (">=", a >= b)]
        .map(|(operator, holds)| fact(format!("a {operator} b"), truth(holds)))
}

fn integer_row(a: i128, b: i128) -> Row {
    let mut facts = vec![
        fact("a + b", a + b),
        fact("a - b", a - b),
        fact("a * b", a * b),
        fact("-a", -a),
        fact("abs(a)", a.abs()),
        fact("min(a, b)", a.min(b)),
        fact("max(a, b)", a.max(b)),
        fact("a / -3", a / -3),
        fact("a / 4", a / 4),
        fact("a mod 4", a % 4),
        fact("(a - b) * (a + b) mod 5", (a - b) * (a + b) % 5),
        fact("a < b ? a - 1 : 2 * b", if a < b { a - 1 } else { 2 * b }),
        fact("toint(a)", a),
        fact("bool(a)", truth(a != 0)),
        fact("toint(a < b)", i128::from(a < b)),
        fact("count(a < 0, b < 0, a = b)", [a < 0, b < 0, a == b].map(u8::from).iter().sum::<u8>()),
        fact("a in -2..1 union b", truth((-2..=1).contains(&a) || a == b)),
    ];
    if b != 0 {
        facts.extend([fact("a / b", a / b), fact("a mod b", a % b)]);
    }
    facts.extend(comparisons(a, b));
    Row { operands: [a.to_string(), b.to_string()], facts }
}

fn all_pairs(
    left: RangeInclusive<i128>,
    right: RangeInclusive<i128>,
) -> impl Iterator<Item = (i128, i128)> {
    left.flat_map(move |a| right.clone().map(move |b| (a, b)))
}

fn assert_ranges(left: RangeInclusive<i128>, right: RangeInclusive<i128>) {
    let types = [&left, &right].map(|range| format!("{}..{}", range.start(), range.end()));
    let rows: Vec<Row> = all_pairs(left, right).map(|(a, b)| integer_row(a, b)).collect();
    assert_rows([&types[0], &types[1]], &rows);
}

#[test]
fn integers_around_zero() {
    assert_ranges(-8..=8, -4..=3);
}

#[test]
fn integers_of_listed_values() {
    let rows = [-9, 0, 4].into_iter().flat_map(|a| [7, -2, -64].map(|b| integer_row(a, b)));
    assert_rows(["{4, -9, 0}", "{7, -2, -64}"], &rows.collect::<Vec<_>>());
}

fn narrow_range() -> impl Strategy<Value = RangeInclusive<i128>> {
    let low = prop_oneof![-5..5i128, -70..70i128, -2_000_000_000..2_000_000_000i128];
    (low, 0..5i128).prop_map(|(low, more)| low..=low + more)
}

proptest! {
    #![proptest_config(seeded(6, 60))]

    #[test]
    fn integers_in_random_ranges(left in narrow_range(), right in narrow_range()) {
        assert_ranges(left, right);
    }
}

#[derive(Clone, Copy)]
struct Word {
    signed: bool,
    width: u32,
}

impl Word {
    fn unsigned(width: u32) -> Word {
        Word { signed: false, width }
    }

    fn name(self) -> String {
        format!("{} word[{}]", if self.signed { "signed" } else { "unsigned" }, self.width)
    }

    fn values(self) -> RangeInclusive<i128> {
        let low = if self.signed { -1 << (self.width - 1) } else { 0 };
        low..=low + (1 << self.width) - 1
    }

    /// The constant with the low bits of `value`.
    fn constant(self, value: i128) -> String {
        let (sign, width) = (if self.signed { 's' } else { 'u' }, self.width as usize);
        format!("0{sign}b{width}_{:0width$b}", value.rem_euclid(1 << width))
    }

    fn row(self, a: i128, b: i128) -> Row {
        let mut facts = Vec::from(comparisons(a, b));
        facts.extend(self.operators(a, b));
        facts.extend(self.shifts(a, b));
        facts.extend(self.conversions(a));
        facts.extend(self.reshapings(a, b));
        Row { operands: [a, b].map(|value| self.constant(value)), facts }
    }

    fn operators(self, a: i128, b: i128) -> Vec<Fact> {
        let mut results = vec![
            ("a + b", a + b),
            ("a - b", a - b),
            ("a * b", a * b),
            ("-a", -a),
            ("!a", !a),
            ("a & b", a & b),
            ("a | b", a | b),
            ("a xor b", a ^ b),
            ("a xnor b", !(a ^ b)),
            ("a <-> b", !(a ^ b)),
            ("a -> b", !a | b),
            ("abs(a)", a.abs()),
            ("min(a, b)", a.min(b)),
            ("max(a, b)", a.max(b)),
            ("a < b ? b : !a", if a < b { b } else { !a }),
        ];
        if b != 0 {
            results.extend([("a / b", a / b), ("a mod b", a % b)]);
        }
        results.into_iter().map(|(text, value)| fact(text, self.constant(value))).collect()
    }

    fn shifts(self, a: i128, b: i128) -> Vec<Fact> {
        let width = i128::from(self.width);
        let amounts = [
            ("1".to_string(), 1),
            (width.to_string(), width),
            ("toint(b)".to_string(), b),
            ("unsigned(b)".to_string(), b.rem_euclid(1 << width)),
        ];
        let both_ways = |(text, amount): (String, i128)| {
            let left = fact(format!("a << {text}"), self.constant(a << amount));
            [left, fact(format!("a >> {text}"), self.constant(a >> amount))]
        };
        let legal = amounts.into_iter().filter(|(_, amount)| (0..=width).contains(amount));
        legal.flat_map(both_ways).collect()
    }

    fn conversions(self, a: i128) -> [Fact; 7] {
        let maker = if self.signed { "swconst" } else { "uwconst" };
        [
            fact("toint(a)", a),
            fact("sizeof(a)", self.width),
            fact("signed(a)", Word { signed: true, ..self }.constant(a)),
            fact("unsigned(a)", Word::unsigned(self.width).constant(a)),
            fact("bool(a[0:0])", truth(a & 1 == 1)),
            fact("word1(toint(a) > 0)", Word::unsigned(1).constant((a > 0).into())),
            fact(format!("{maker}({a}, {})", self.width), "a"),
        ]
    }

    fn reshapings(self, a: i128, b: i128) -> Vec<Fact> {
        let (width, wider) = (self.width, Word { width: self.width + 2, ..self });
        let joined = (a << width) + b.rem_euclid(1 << width);
        let mut facts = vec![
            fact("a :: b", Word::unsigned(2 * width).constant(joined)),
            fact("extend(a, 0)", self.constant(a)),
            fact("extend(a, 2)", wider.constant(a)),
            fact(format!("resize(a, {})", wider.width), wider.constant(a)),
        ];
        for kept in 1..=width {
            let (dropped, narrower) = (width - kept, Word { width: kept, ..self });
            let top = Word::unsigned(kept).constant(a >> dropped);
            facts.push(fact(format!("a[{}:{dropped}]", width - 1), top));
            // A signed word keeps its sign bit when it is cut.
            let sign = i128::from(a < 0) << (kept - 1);
            let cut = if self.signed { sign + a.rem_euclid(1 << (kept - 1)) } else { a };
            facts.push(fact(format!("resize(a, {kept})"), narrower.constant(cut)));
        }
        facts
    }
}

fn assert_small_words(signed: bool) {
    for word in (1..=4).map(|width| Word { signed, width }) {
        let pairs = all_pairs(word.values(), word.values());
        let rows: Vec<Row> = pairs.map(|(a, b)| word.row(a, b)).collect();
        assert_rows([&word.name(); 2].map(String::as_str), &rows);
    }
}

#[test]
fn all_small_unsigned_words() {
    assert_small_words(false);
}

#[test]
fn all_small_signed_words() {
    assert_small_words(true);
}

/// The value that a trace gives to `expression`, which has the type `kind`.
fn evaluated(kind: &str, expression: &str) -> Value {
    let text = format!("MODULE main VAR x : {kind}; ASSIGN x := {expression}; INVARSPEC FALSE");
    let report = Model::from_smv(&text).and_then(|model| model.check(&CheckOptions::default()));
    let report = report.unwrap_or_else(|error| panic!("{}", error.excerpt()));
    report.answers[0].trace.as_ref().unwrap().value(0, "x").unwrap()
}

proptest! {
    #![proptest_config(seeded(7, 20))]

    #[test]
    fn wide_unsigned_words_wrap_like_u64(a: u64, b in 1..u64::MAX, shift in 0..64u32) {
        let b = (b >> shift).max(1);
        let results = [a.wrapping_add(b), a.wrapping_sub(b), a.wrapping_mul(b), a / b, a % b];
        for (operator, result) in ["+", "-", "*", "/", "mod"].into_iter().zip(results) {
            let value = evaluated("unsigned word[64]", &format!("0ud64_{a} {operator} 0uh64_{b:x}"));
            prop_assert_eq!(value, Value::Integer(result.into()), "{}", operator);
        }
    }

    #[test]
    fn wide_signed_words_wrap_like_i64(a: i64, b: i64, shift in 0..64u32) {
        let b = b >> shift | 1;
        let operations =
            [i64::wrapping_add, i64::wrapping_sub, i64::wrapping_mul, i64::wrapping_div, i64::wrapping_rem];
        for (operator, operation) in ["+", "-", "*", "/", "mod"].into_iter().zip(operations) {
            let value = evaluated("signed word[64]", &format!("0sh64_{a:x} {operator} 0sb64_{b:b}"));
            prop_assert_eq!(value, Value::Integer(operation(a, b).into()), "{}", operator);
        }
    }
}
