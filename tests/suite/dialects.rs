//! The dialects of SMV: top modules, preprocessors, Markdown, arrays over words and `integer`.

mod integers;
mod preprocessors;
mod word_arrays;

use synskel::{CheckOptions, Model, PropertyKind, ReadOptions, Session, Source, Verdict};

use crate::support::{Outcome, check, synskel};

/// The message and the help of the first error, and its line.
fn refusal(outcome: &Outcome) -> (String, u64) {
    assert_eq!(outcome.code, 2, "{}", outcome.transcript());
    let error = &outcome.json()["error"];
    let said = ["message", "help"].map(|part| error[part].as_str().unwrap_or_default());
    (said.join("; "), error["line"].as_u64().unwrap_or(0))
}

#[track_caller]
fn assert_refused(model: &str, options: &[&str], wanted: &str) {
    let (said, line) = refusal(&check(model, &[options, &["--json"]].concat()));
    assert!(said.contains(wanted) && line > 0, "{model}: {said}, at line {line}");
}

const WITHOUT_MAIN: &str = "
    MODULE _cell VAR on : boolean; ASSIGN init(on) := FALSE; next(on) := !on;
    MODULE _pair VAR a : _cell; b : _cell; INVARSPEC a.on = b.on
    MODULE ring(last, goal) VAR at : 0..last; INVARSPEC at != goal";

#[test]
fn any_module_can_be_the_top() {
    let answers =
        |options: &[&str]| check(WITHOUT_MAIN, &[options, &["--json"]].concat()).answers();
    assert_eq!(answers(&["--top", "_pair"]), ["holds"]);
    assert_eq!(answers(&["--top", "_cell", "--invariant", "on"]), ["fails"]);
    assert_eq!(answers(&["--top", "ring(3, 2 + 2)"]), ["holds"]);
    assert_eq!(answers(&["--top", "ring(4, 2 + 2)"]), ["fails"]);
    for command in [&["simulate", "-"][..], &["export", "-", "--to", "aiger", "--json"]] {
        assert_eq!(synskel(&[command, &["--top", "_pair"]].concat(), WITHOUT_MAIN).code, 0);
    }
}

#[test]
fn a_wrong_top_is_refused_with_the_candidates() {
    assert_refused(WITHOUT_MAIN, &[], "the candidates are `_pair`, `ring(last, goal)`");
    assert_refused(WITHOUT_MAIN, &["--top", "pair"], "there is no `MODULE pair`");
    assert_refused(WITHOUT_MAIN, &["--top", "ring"], "`--top 'ring(last, goal)'`");
    assert_refused(WITHOUT_MAIN, &["--top", "ring(1,"], "expected an expression");
    assert_refused(WITHOUT_MAIN, &["--top", "ring(1, goal)"], "depends on itself");
    let program = check("PROCESS P STATES s; END", &["--top", "P", "--json"]);
    assert!(refusal(&program).0.contains("is for SMV"));
}

#[test]
fn a_session_keeps_the_options_of_its_model() {
    let text = "MODULE dial VAR n : integer; INIT n = 0 TRANS next(n) = 1 - n MODULE other";
    let mut options = ReadOptions::default();
    (options.top, options.integers) = (Some("dial".into()), Some(0..=3));
    let mut session = Session::new(Model::parse_as(&Source::new("a.smv", text), &options).unwrap());
    session.add_property(PropertyKind::Invariant, "n < 2").unwrap();
    assert_eq!(session.check(&CheckOptions::default()).unwrap().answers[0].verdict, Verdict::Holds);
}

const DOCUMENT: &str = "Here's the model:\n\n```smv\nMODULE main\nVAR on : boolean;\n```\n\
    Run `it` with\n```sh\nsynskel check lamp.md\n```\n  ~~~~\n  -- a property\n  INVARSPEC on\n  ~~~~\n";

#[test]
fn a_model_is_read_from_its_markdown_blocks() {
    assert_eq!(check(DOCUMENT, &["--json"]).answers(), ["fails"]);
    assert_eq!(refusal(&check(DOCUMENT.replace("SPEC on", "SPEC off"), &["--json"])).1, 13);
    assert_refused(&format!("{DOCUMENT}INVARSPEC !on"), &[], "outside the Markdown fence");
    assert_refused("MODULE main\n```\n", &[], "both before the model and after it");
    assert_eq!(
        check("```\nPROCESS P STATES s; s -> s; END\n```", &["--json"]).answers(),
        ["holds"]
    );
}

#[test]
fn a_fence_in_a_comment_is_a_comment() {
    let model = "/--\n```smv\nMODULE main INVARSPEC TRUE\n```\n--/ MODULE main INVARSPEC FALSE";
    assert_eq!(check(model, &["--json"]).answers(), ["fails"]);
}

#[test]
fn a_foreign_dialect_is_named_with_the_cure() {
    let cases = [
        ("SPEC AG !s = hi", "CMU SMV: add parentheses, as in `!(s = hi)`"),
        ("INIT !s in {lo}", "`!(s in {lo})`"),
        ("ASSIGN next(n) := n + 1 mod 4;", "CMU SMV: put the sum in parentheses"),
        ("ASSIGN next(n) := n + (1 mod 4);", "widen the type"),
        ("OPAQUE MODULE cell", "CMU SMV"),
        ("MODULE cell IMPLEMENTS other", "CMU SMV"),
        ("INIT ~(s = lo)", "Cadence SMV"),
        ("VAR bus : array 7..0 of boolean;", "Cadence SMV counts indices downward: write `0..7`"),
        ("/* a note */", "--preprocess cpp"),
        ("define(N, 3)", "--preprocess m4"),
        ("VAR k : integer;", "--integers"),
        ("IVAR k : array 0..1 of integer;", "--integers"),
        ("VAR r : real;", "`real` belongs to nuXmv"),
        ("VAR t : clock;", "timed models"),
        ("INIT n < 1e3", "real numbers belong to nuXmv"),
        ("LTLSPEC time_until(s = hi) < 3", "timed models"),
    ];
    for (text, wanted) in cases {
        assert_refused(&format!("MODULE main VAR s : {{lo, hi}}; n : 0..3;\n{text}"), &[], wanted);
    }
    let cadence = "/* it's a cell */\n#define N 2\ntypedef bit 0..1;\nmodule main(a) { a : bit; }";
    assert_refused(cadence, &[], "Cadence SMV");
}

#[test]
fn the_new_words_are_still_names() {
    let model = "MODULE integer VAR READ : boolean; typeof : {WRITE, CONSTARRAY};
        MODULE main VAR k : integer; INVARSPEC k.READ -> k.typeof = WRITE";
    for options in [&["--json"][..], &["--json", "--integers", "-1..1"]] {
        assert_eq!(check(model, options).answers(), ["fails"]);
    }
}
