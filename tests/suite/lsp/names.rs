//! Hover, definitions, references, completion and the outline.

use serde_json::{Value as Json, json};

use super::editor::Editor;

pub const MODULES: &str = include_str!("modules.smv");

pub const PROGRAM: &str = "CONST N := 3;
TYPE Kind := {get, put};
     Message := record { kind : Kind; from : 1..N; };
VAR box : queue[2] of Message; last : Message; n : 0..N := 0;
DEFINE total := n + N; asks(m) := m.kind = get;
PROCESS P[i : 1..N]
  VAR own : 0..i := 0;
  STATES idle, busy, busy#2;
  idle -> busy WHEN n < i & asks(last) DO own := 1;
  busy -> busy#2 FOR k in 0..1 WHEN k = own DO last := Message(put, i);
  busy#2 -> idle WHEN head(box).from = i;
END
INVARSPEC NAME few := count(n in 1..N : P[n].busy) <= total;
";

fn hover(editor: &mut Editor, pattern: &str) -> String {
    let hover = editor.ask("hover", editor.find(pattern), json!({})).unwrap();
    let text = hover["contents"]["value"].as_str().unwrap_or_else(|| panic!("{pattern}"));
    let code = text.split("```").skip(1).step_by(2).flat_map(|block| block.lines().skip(1));
    Vec::from_iter(code).join(" / ")
}

fn starts(editor: &mut Editor, method: &str, pattern: &str, more: Json) -> Vec<usize> {
    let found = editor.ask(method, editor.find(pattern), more).unwrap();
    found.as_array().unwrap().iter().map(|one| editor.bytes(&one["range"]).start).collect()
}

fn assert_defined(editor: &mut Editor, pattern: &str, declarations: &[&str]) {
    let expected = Vec::from_iter(declarations.iter().map(|pattern| editor.find(pattern)));
    assert_eq!(starts(editor, "definition", pattern, json!({})), expected, "{pattern}");
}

#[test]
fn hover_has_types_and_ranges() {
    let editor = &mut Editor::with("a.skel", PROGRAM);
    assert_eq!(hover(editor, "+ |N"), "N = 3");
    assert_eq!(hover(editor, "<= |total"), "total : 3..6");
    assert_eq!(hover(editor, "k = |own"), "own : 0..1 / own : 0..2 / own : 0..3");
    assert_eq!(hover(editor, "P[|n]"), "n : 1..3");
    assert_eq!(hover(editor, "WHEN |n"), "n : 0..3");
    assert_eq!(
        hover(editor, "(|box)"),
        "box : queue[2] of record { kind : {get, put}; from : 1..3; }"
    );
    editor.open("a.smv", MODULES);
    assert_eq!(hover(editor, "cell.|level"), "level : 0..3 / level : 0..7");
    assert_eq!(hover(editor, "|double"), "double : 0..14");
    assert_eq!(hover(editor, "> |limit"), "limit = 3 / limit = 5");
    assert_eq!(hover(editor, "|level : array"), "level : array 1..2 of unsigned word[4]");
}

#[test]
fn definitions_follow_scopes_in_spite_of_errors() {
    let editor = &mut Editor::with(
        "a.skel",
        &PROGRAM.replace("DO own := 1;", "DO own := wrong;\n idle -> ;"),
    );
    assert_defined(editor, "P[|n]", &["count(|n"]);
    assert_defined(editor, "WHEN |n", &["; |n : 0"]);
    assert_defined(editor, "|busy#2 -> idle", &["idle, |busy", "busy, |busy#2"]);
    assert_defined(editor, "m.|kind", &["{ |kind"]);
    assert_defined(editor, "(box).|from", &["|from : 1"]);
    assert_defined(editor, ":= |Message(", &["|Message := record"]);
    editor.open("a.smv", &format!("{MODULES} /-- and never ends"));
    assert_defined(editor, "cell.|level", &["|level : 0..3", "|level : 0..7"]);
    assert_defined(editor, "INIT |level", &["|level : boolean"]);
    assert_defined(editor, "= |on &", &["off, |on", "{|on, broken"]);
    assert_defined(editor, ": |large", &["MODULE |large"]);
}

#[test]
fn references_are_those_of_one_declaration() {
    let editor = &mut Editor::with("a.skel", PROGRAM);
    let all = ["; |n : 0", ":= |n + N", "WHEN |n"].map(|pattern| editor.find(pattern));
    for (wanted, expected) in [(true, &all[..]), (false, &all[1..])] {
        let context = json!({ "context": { "includeDeclaration": wanted } });
        assert_eq!(starts(editor, "references", "WHEN |n", context), expected);
    }
    assert_eq!(starts(editor, "documentHighlight", "WHEN |n", json!({})), all);
}

/// The names that are offered where `typed` is put in at `pattern`.
fn offered(name: &str, text: &str, pattern: &str, typed: &str) -> Vec<String> {
    let mut editor = Editor::with(name, text);
    let at = editor.find(pattern);
    editor.change(&[&text[..at], typed, &text[at..]].concat());
    let items = editor.ask("completion", at + typed.len(), json!({})).unwrap();
    let labels = items.as_array().unwrap().iter().map(|it| it["label"].as_str().unwrap().into());
    let mut labels = Vec::from_iter(labels);
    labels.sort();
    labels
}

#[test]
fn completion_offers_what_is_in_scope() {
    let in_program = |pattern, typed| offered("a.skel", PROGRAM, pattern, typed);
    let has =
        |labels: &[String], names: [&str; 3]| names.map(|it| labels.iter().any(|one| one == it));
    assert_eq!(
        has(&in_program("|END", "idle -> busy WHEN ow"), ["own", "total", "k"]),
        [true, true, false]
    );
    let quantified = in_program("|INVARSPEC", "INIT forall(j in 1..N : ");
    assert_eq!(has(&quantified, ["j", "own", "LTLSPEC"]), [true, false, true]);
    assert_eq!(in_program("|INVARSPEC", "INIT P[n + 1]."), ["busy", "i", "idle", "own"]);
    assert_eq!(in_program("|END", "idle -> busy WHEN last.k"), ["from", "kind"]);
    assert_eq!(in_program("|END", "idle -> busy WHEN head(box)."), ["from", "kind"]);
    assert!(in_program("|END", "-- a").is_empty());
    let in_modules = |pattern, typed| offered("a.smv", MODULES, pattern, typed);
    assert_eq!(in_modules("|CTLSPEC", "INIT a."), ["level", "mode"]);
    assert_eq!(in_modules("|INVARSPEC NAME calm", "INIT cell."), ["double", "level", "mode"]);
}

#[test]
fn the_outline_nests() {
    fn spelled(symbols: &Json) -> String {
        let one = |symbol: &Json| match &symbol["children"] {
            Json::Null => symbol["name"].as_str().unwrap().to_string(),
            children => format!("{}({})", symbol["name"].as_str().unwrap(), spelled(children)),
        };
        Vec::from_iter(symbols.as_array().unwrap().iter().map(one)).join(" ")
    }
    let outline = |name, text| {
        spelled(&Editor::with(name, text).ask("documentSymbol", 0, json!({})).unwrap())
    };
    assert_eq!(
        outline("a.skel", PROGRAM),
        "N Kind Message box last n total asks P(own idle busy) few"
    );
    assert_eq!(
        outline("a.smv", MODULES),
        "small(level mode) large(level mode double) watcher(high calm) spare(level) \
         main(a b first second level rises low)"
    );
}
