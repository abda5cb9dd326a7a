//! Renaming: what it changes, what it refuses, and that it keeps a model's meaning.

use serde_json::json;
use synskel::{Model, Source};

use super::editor::Editor;
use super::names::{MODULES, PROGRAM};

#[test]
fn only_the_same_name_changes() {
    let mut editor = Editor::with("a.skel", PROGRAM);
    let expected = PROGRAM.replace("count(n", "count(j").replace("P[n]", "P[j]");
    assert_eq!(editor.renamed(editor.find("P[|n]"), "j"), Ok(expected));
    assert_eq!(editor.renamed(editor.find("].|busy"), "away"), Ok(PROGRAM.replace("busy", "away")));
    // Through a parameter, one word ties the variables of two modules together.
    editor.open("a.smv", MODULES);
    let expected = MODULES.replace("level", "fill").replace("fill : boolean", "level : boolean");
    let expected =
        expected.replace("INIT fill", "INIT level").replace("fill : array", "level : array");
    assert_eq!(editor.renamed(editor.find("2 * |level"), "fill"), Ok(expected));
}

#[test]
fn text_that_is_never_evaluated_is_renamed_too() {
    let text = "CONST N := 0; VAR n : 0..1; DEFINE unused(k) := P[k].idle & n = 0;
        PROCESS P[i : 1..N] STATES idle; idle -> idle WHEN forall(k in 2..1 : n = k); END";
    let mut editor = Editor::with("a.skel", text);
    assert_eq!(editor.renamed(editor.find("VAR |n"), "m"), Ok(text.replace(" n ", " m ")));
    assert_eq!(editor.renamed(editor.find("STATES |idle"), "on"), Ok(text.replace("idle", "on")));
}

#[test]
fn captures_and_clashes_are_refused() {
    let mut editor = Editor::with("a.skel", PROGRAM);
    for (pattern, name, reason) in [
        ("VAR |own", "n", "would change what"),
        ("FOR |k", "i", "would change what"),
        ("|total :=", "n", "declared twice"),
        ("|total :=", "get", "member of an enumeration"),
        ("|asks(m)", "head", "would"),
        ("NAME |few", "deadlock_free", "has the property"),
        ("|total :=", "WHEN", "reserved"),
        ("|total :=", "a b", "not a name"),
        ("|head(", "first", "no declared name"),
    ] {
        let refusal = editor.renamed(editor.find(pattern), name).unwrap_err();
        assert!(refusal.contains(reason), "{pattern} to {name}: {refusal}");
    }
    assert!(editor.ask("prepareRename", editor.find("|head("), json!({})).is_err());
    editor.change(&format!("{PROGRAM}INIT 1 + + total;"));
    assert!(editor.renamed(editor.find("|total :="), "sum_of").unwrap_err().contains("line 14"));
}

/// The reader of whole models is the judge: it refuses a text in which a mention was missed.
#[test]
fn every_name_in_the_examples_can_be_renamed() {
    let (mut editor, mut compared) = (Editor::start(), 0);
    for path in [
        "tests/suite/post_office.skel",
        "tests/suite/lsp/modules.smv",
        "models/monitors/bounded_buffer.skel",
        "models/low_high.skel",
        "specs/print_shop.skel",
    ] {
        let text = std::fs::read_to_string(path).unwrap();
        let properties =
            |text: &str| Model::parse(&Source::new(path, text)).unwrap().properties().len();
        let expected = properties(&text);
        editor.open(path, &text);
        let mut pending =
            editor.ask("documentSymbol", 0, json!({})).unwrap().as_array().unwrap().clone();
        while let Some(symbol) = pending.pop() {
            pending.extend(symbol["children"].as_array().into_iter().flatten().cloned());
            if symbol["name"] != "main" {
                let renamed =
                    editor.renamed(editor.bytes(&symbol["selectionRange"]).start, "fresh");
                let renamed = renamed.unwrap_or_else(|why| panic!("{path}, {symbol}: {why}"));
                assert_eq!(properties(&renamed), expected);
                assert_eq!(renamed.replace("fresh", symbol["name"].as_str().unwrap()), text);
                compared += 1;
            }
        }
    }
    assert!(compared >= 70, "{compared}");
}
