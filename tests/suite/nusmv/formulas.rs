//! Formulas are printed again as NuSMV prints them.

use super::Folder;

/// Each property, and what NuSMV 2.7 prints for it.
const PRINTED: [(&str, &str); 22] = [
    ("SPEC a & b & !!a | a = b", "(((a & b) & !(!a)) | a = b)"),
    ("SPEC AG (a -> AF x = 1)", "AG (a -> AF x = 1)"),
    ("SPEC !AG EF a", "!(AG (EF a))"),
    ("SPEC E [a & b U AG b] xor a", "(E [ (a & b) U (AG b) ]  xor a)"),
    ("SPEC EBF 1..2 A [a BU 0..1 b]", "EBF 1..2 A [ a BU 0..1 b ] "),
    ("SPEC x + 1 - x * 2 mod 3 < -(x + 1)", "(x + 1) - x * 2 mod 3 < -(x + 1)"),
    ("SPEC x in {1, 2, 3} | x in 0..1", "(x in (1 union 2) union 3 | x in (0 .. 1))"),
    ("SPEC (a ? x : 1) = max(x, 2)", " (a ? x : 1)  =  (x < 2 ? 2 : x) "),
    ("SPEC abs(x - 1) = count(a, a & b)", " (x - 1 >= 0 ? x - 1 : -(x - 1))  = count(a, (a & b))"),
    ("SPEC case a : b; TRUE : a; esac", "case\na : b;\nTRUE : a;\nesac"),
    ("SPEC (w + w)[1:0] :: w = extend(0h_f, 2)", "(w + w)[1 : 0] :: w = extend(0ud4_15 , 2)"),
    ("SPEC signed(w << 1) = 0sb4_1101", "signed(w << 1) = -0sd4_3"),
    ("COMPUTE MAX [a | b, AG b]", "MAX [ (a | b) , (AG b) ]"),
    ("LTLSPEC G F a", " G ( F a)"),
    ("LTLSPEC G a & X !b", "( G a &  X !b)"),
    ("LTLSPEC G a U x = 1", "(( G a) U x = 1)"),
    ("LTLSPEC a V x = 1", "!(!a U !(x = 1))"),
    ("LTLSPEC Y a T b", "!(!( Y a) S !b)"),
    ("LTLSPEC !F [1, 2] G a", "! F [1,2]  G a"),
    ("LTLSPEC a U [1, 2] b", "((a) U [1,2] (b))"),
    ("INVARSPEC next(x + 1) != x", "next(x + 1) != x"),
    ("INVARSPEC (x < 1) = a", "(x < 1) = a"),
];

pub fn model() -> String {
    let properties = PRINTED.map(|(property, _)| property).join("\n");
    format!("MODULE main VAR a : boolean; b : boolean; x : 0..3; w : word[4];\n{properties}")
}

#[test]
fn to_the_blank() {
    let output = Folder::with(&model()).call("-dcx", "").output;
    for (property, text) in PRINTED {
        let subjects = ["specification", "invariant", "the result of"];
        let is_there = |subject| output.contains(&format!("-- {subject} {text}  is "));
        assert!(subjects.into_iter().any(is_there), "{property}\n{output}");
    }
}

#[test]
fn nested_maxima_stay_short() {
    let nested = (0..40).fold("x".to_string(), |inner, _| format!("max({inner}, 1)"));
    let outcome =
        Folder::with(&format!("MODULE main VAR x : 0..3; SPEC {nested} > 0")).call("", "");
    assert!(outcome.output.ends_with("is true\n") && outcome.output.len() < 1 << 20);
}
