//! What tools for Boolean networks ask: accepting states, and the lasso that NuSMV gives.

use super::{Folder, verdicts};

/// Any variables whose rules ask for it may change, and at least one does unless none can.
pub const NETWORK: &str = "MODULE main
VAR p : boolean; q : boolean; r : boolean;
DEFINE to_p := !r | q; to_q := p & !r; to_r := q | r; rests := p = to_p & q = to_q & r = to_r;
ASSIGN next(p) := {p, to_p}; next(q) := {q, to_q}; next(r) := {r, to_r};
TRANS rests | next(p) != p | next(q) != q | next(r) != r
INIT !r
CTLSPEC AF (!p & q & r)
";

#[test]
fn accepting_states_and_a_lasso() {
    insta::assert_snapshot!(Folder::with(NETWORK).call("-a print", "").transcript());
}

/// Unreachable states count too, so the formula must agree with the property from every state.
#[test]
fn the_formula_is_equivalent_to_the_property() {
    let model = "MODULE main VAR n : -2..3; e : {u, v, x}; w : word[2];
        ASSIGN next(n) := e = u & n < 3 ? n + 1 : n; next(e) := w = 0d2_1 ? u : e; next(w) := w;";
    let property = "EX EX n = 2";
    let output =
        Folder::with(&format!("{model} INIT n = 3 SPEC {property}")).call("-a print", "").output;
    assert!(output.contains("number of initial states: 12\n"), "{output}");
    assert!(output.contains("number of accepting states: 12\n"), "{output}");
    let formula = output.lines().find_map(|line| line.strip_prefix("accepting states: ")).unwrap();
    let claim = Folder::with(&format!("{model} SPEC ({property}) <-> ({formula})")).call("", "");
    assert!(verdicts(&claim)[0].ends_with("is true"), "{claim:?}");
}
