//! Printing a tree and parsing the text gives the same tree; and how operators group.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::expression::expression;
use super::stream::parse;
use super::token::Dialect;
use super::tree::*;
use crate::diagnostic::Span;

fn read(text: &str) -> Expression {
    parse(Dialect::Smv, text, expression).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn tree(form: Form) -> Expression {
    Expression { form, span: Span::default() }
}

/// An operator as text with holes; the parser builds the node, and the test fills the holes.
#[rustfmt::skip]
const SHAPES: &[&str] = &[
    "!p", "-p", "p & q", "p | q | r", "p -> q", "p <-> q", "p xor q", "p xnor q", "p = q", "p != q",
    "p < q", "p >= q", "p in q", "p union q", "p..q", "p << q", "p + q", "p - q", "p * q", "p / q",
    "p mod q", "p :: q", "p ? q : r", "case p : q; r : p; esac", "{p, q}", "next(p)", "max(p, q)",
    "p.f", "p[q]", "p[q:r]", "X p", "G p", "F [1, 2] p", "Y p", "H [0, 3] p", "p U q", "p V q",
    "p S q", "p W q", "AX p", "EG p", "EBF 1..2 p", "A [(p) U q]", "E [(p) BU 0..2 q]",
];

fn expressions() -> impl Strategy<Value = Expression> {
    let leaves = select(&["a", "b-1", "\"c d\"", "TRUE", "7", "0ud4_9", "0sb3_101", "self"][..]);
    leaves.prop_map(read).prop_recursive(5, 40, 3, |inner| {
        (select(SHAPES), [inner.clone(), inner.clone(), inner]).prop_map(|(shape, operands)| {
            // Full parentheses give the intended tree whatever the precedences are.
            let mut text = String::new();
            for character in shape.split_inclusive(|c: char| !c.is_alphanumeric()) {
                let (word, rest) = character.split_at(
                    character.find(|c: char| !c.is_alphanumeric()).unwrap_or(character.len()),
                );
                match ["p", "q", "r"].iter().position(|&hole| hole == word) {
                    Some(hole) => text += &format!("({}){rest}", operands[hole]),
                    None => text += character,
                }
            }
            read(&text)
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn printing_then_parsing_gives_the_same_tree(tree in expressions()) {
        prop_assert_eq!(read(&tree.to_string()), tree);
    }
}

#[test]
fn operators_group_as_in_smv() {
    for (plain, grouped) in [
        ("a -> b -> c", "a -> (b -> c)"),
        ("a <-> b -> c", "(a <-> b) -> c"),
        ("a | b xor c & d", "(a | b) xor (c & d)"),
        ("a | b ? c : d <-> e", "((a | b) ? c : d) <-> e"),
        ("AG a -> AF n = 3", "(AG a) -> (AF (n = 3))"),
        ("!G a U b & c", "((!(G a)) U b) & c"),
        ("a U b U c", "(a U b) U c"),
        ("A [a & b U c | d]", "A [(a & b) U (c | d)]"),
        ("n + 1 in 0..2 union 5", "(n + 1) in ((0..2) union 5)"),
        ("-a :: b * c", "((-a) :: b) * c"),
        ("a R b", "a V b"),
    ] {
        assert_eq!(read(plain), read(grouped), "{plain}");
    }
}

#[test]
fn comments_and_hyphens() {
    let name = |text: &str| tree(Form::Name(text.to_string()));
    assert_eq!(read("n-1 -- the rest"), name("n-1"));
    assert_eq!(read("/-- one\n two --/ n"), name("n"));
}
