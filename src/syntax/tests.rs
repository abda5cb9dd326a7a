//! Printing a tree and parsing the text gives the same tree; and how operators group.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::driver::parse;
use super::expression::expression;
use super::skel::parse_program;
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

#[rustfmt::skip]
const PARTS: &[&str] = &[
    "CONST N := 2; M := N-1;", "CONST", "VAR x : 0..N := {0, 1}; y : {a, 3};", "DEFINE d := a->b;",
    "VAR t : array -1..N + 1 of signed word[N];", "INIT x = 0", "JUSTICE P[1].idle;",
    "INVARSPEC NAME few := count(i in 1..N - 1 : P[i].idle) <= 1", "LTLSPEC G F exists(i in 0..N : t[i])",
    "CTLSPEC forall(i in 1..N : AG (x = i -> EX{P[i]} !AX{Q} Q.idle))",
];

#[rustfmt::skip]
const GUARDS: &[&str] = &[
    "", "WHEN ?", "WHEN x", "WHEN x | y & ?", "WHEN x -> y & ?", "WHEN (x ? y : d) & ?", "WHEN x & y & ?",
    "WHEN (a_name_that_is_very_long -> so_that_this_guard) | has_to_be_broken & over_several_lines | (a xor b)",
    "WHEN (a_name_that_is_very_long | so_that_this_guard) & (has_to_be_broken & over_several_lines) & !a",
];

fn programs() -> impl Strategy<Value = String> {
    let state = || select(&["idle", "trying#2", "*"][..]);
    let effect = select(&["", "DO x := x ? 1 : 0", "DO t[x + 1] := {1, 2}, P[i].y := 0..3"][..]);
    let arc =
        (state(), state(), select(GUARDS), effect).prop_map(|(source, target, guard, effect)| {
            format!("{source} -> {target} {guard} {effect};")
        });
    let process = (
        select(&["", "FAIR", "STRONGLY FAIR"][..]),
        select(&["Q", "P[i : 1..N]", "P[i : (x ? 1 : 2)..N + 1]"][..]),
        select(&["", "VAR y : boolean := i = 1; DEFINE e := y; VAR z : 0..1;"][..]),
        prop::collection::vec(arc, 0..4),
    );
    let process = process.prop_map(|(scheduling, name, locals, arcs)| {
        format!("{scheduling} PROCESS {name} {locals} STATES idle, trying#2; {} END", arcs.concat())
    });
    let part = prop_oneof![process, select(PARTS).prop_map(String::from)];
    prop::collection::vec(part, 1..6).prop_map(|parts| parts.join("\n"))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn printing_then_parsing_gives_the_same_tree(tree in expressions()) {
        prop_assert_eq!(read(&tree.to_string()), tree);
    }

    #[test]
    fn printing_then_parsing_gives_the_same_program(text in programs()) {
        let program = parse_program(&text).unwrap();
        prop_assert_eq!(parse_program(&program.to_string()), Ok(program));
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
