//! Errors as one types, positions, and what must not stop the server.

use serde_json::{Value as Json, json};

use super::editor::Editor;

/// The text that each diagnostic marks, and its severity.
fn marked(editor: &mut Editor) -> Vec<(String, u64)> {
    let diagnostics = editor.diagnostics();
    let text = |one: &Json| editor.text[editor.bytes(&one["range"])].to_string();
    diagnostics.iter().map(|one| (text(one), one["severity"].as_u64().unwrap())).collect()
}

#[test]
fn all_errors_come_and_go() {
    let text = "MODULE main\nVAR idle : boolean; n : 0..3;\nINIT idel\nINIT n + ;\nINVAR other\n";
    let mut editor = Editor::with("a.smv", text);
    assert_eq!(marked(&mut editor), ["idel", ";", "other"].map(|text| (text.into(), 1)));
    editor.change("MODULE main VAR idle : boolean; INIT idel");
    assert_eq!(
        editor.diagnostics()[0]["message"],
        "`idel` is not declared\nhelp: did you mean `idle`?"
    );
    editor.change("MODULE main VAR idle : boolean; ASSIGN init(idle) := 1;");
    assert_eq!(marked(&mut editor), [("1".into(), 2)]);
    editor.change("MODULE main VAR idle : boolean;");
    assert_eq!(marked(&mut editor), []);
    editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri } }));
    assert!(editor.ask("hover", 0, json!({})).is_err());
}

#[test]
fn errors_of_the_circuit_follow() {
    let text =
        "MODULE main VAR a : boolean; b : boolean; ASSIGN next(a) := next(b); next(b) := next(a);";
    let mut editor = Editor::with("a.smv", text);
    let expected = synskel::Model::from_smv(text).unwrap_err();
    let errors = std::iter::repeat_with(|| editor.diagnostics()).find(|all| !all.is_empty());
    assert!(errors.unwrap()[0]["message"].as_str().unwrap().starts_with(expected.message()));
}

#[test]
fn monitors_and_synchronizers_have_errors_too() {
    for (path, right, wrong) in [
        ("models/monitors/bounded_buffer.skel", "WHEN filled", "WHEN filed"),
        ("models/low_high.skel", "& running", "& runing"),
    ] {
        let text = std::fs::read_to_string(path).unwrap().replace(right, wrong);
        let expected = wrong.split(' ').next_back().unwrap();
        assert_eq!(marked(&mut Editor::with("a.skel", &text)), [(expected.into(), 1)]);
    }
}

#[test]
fn positions_are_in_utf16_whatever_the_line_ends() {
    let lines = [
        "\u{feff}VAR /-- é😀 --/ lit : boolean; -- \u{2028}",
        "-- 😀😀",
        "PROCESS P STATES a,b; a → b WHEN ¬lit ∧ /-- 𝔸 --/ lit ∧ dark; END",
        "",
    ];
    for end in ["\n", "\r\n"] {
        let mut editor = Editor::with("a.skel", &lines.join(end));
        assert_eq!(marked(&mut editor), [("dark".into(), 1)]);
        let renamed = editor.renamed(editor.find("/ l|it ∧"), "on").unwrap();
        assert_eq!(renamed, editor.text.replace("lit", "on"));
    }
}

#[test]
fn formatting_keeps_the_line_ends() {
    let mut editor =
        Editor::with("a.skel", "-- é\r\nPROCESS Lamp STATES off,lit; off->lit;\r\nEND\r\n");
    let options = json!({ "options": { "tabSize": 8, "insertSpaces": false } });
    let edits = editor.ask("formatting", 0, options.clone()).unwrap();
    let formatted = editor.edited(&edits);
    assert_eq!(formatted, "-- é\r\nPROCESS Lamp\r\n  STATES off, lit;\r\n  off -> lit;\r\nEND\r\n");
    editor.change(&formatted);
    assert_eq!(editor.ask("formatting", 0, options.clone()), Ok(json!([])));
    editor.change("PROCESS Lamp STATES off,");
    assert_eq!(editor.ask("formatting", 0, options), Ok(Json::Null));
}

#[test]
fn half_typed_texts_get_every_answer() {
    let (mut editor, mut random) = (Editor::start(), fastrand::Rng::with_seed(22));
    let mut answered = 0;
    for path in [
        "tests/suite/post_office.skel",
        "specs/lock.skel",
        "models/monitors/bounded_buffer.skel",
        "models/low_high.skel",
        "tests/suite/lsp/modules.smv",
    ] {
        let whole = std::fs::read_to_string(path).unwrap();
        editor.open(path, &whole);
        for _ in 0..20 {
            let cut = whole.floor_char_boundary(random.usize(..whole.len()));
            let gap = if random.bool() { random.usize(1..30) } else { whole.len() };
            editor
                .change(&[&whole[..cut], &whole[whole.floor_char_boundary(cut + gap)..]].concat());
            assert!(!json!(editor.diagnostics()).to_string().contains("bug in synskel"));
            let more = json!({ "context": { "includeDeclaration": true, "diagnostics": [], "triggerKind": 1 } });
            for method in
                "hover definition references completion documentSymbol codeLens codeAction"
                    .split(' ')
            {
                let answer = editor.ask(method, cut, more.clone());
                assert!(answer.is_ok(), "{method}: {answer:?}\n{}", editor.text);
                answered += 1;
            }
        }
    }
    assert_eq!(answered, 700);
}

#[test]
fn huge_texts_do_not_hold_up_the_next() {
    let mut editor = Editor::with("a.smv", &format!("MODULE main INIT {}", "(".repeat(200_000)));
    assert_eq!(editor.diagnostics().len(), 1);
    let product = "forall(i in 1..999 : forall(j in 1..999 : forall(k in 1..999 : i + j + k > n)))";
    editor.open("b.skel", &format!("VAR n : 0..9; PROCESS P STATES a; END INVARSPEC {product};"));
    assert!(
        editor.ask("hover", editor.find("> |n"), json!({})).unwrap().to_string().contains("0..9")
    );
    editor.change("PROCESS P STATES a; a -> b; END");
    assert_eq!(marked(&mut editor), [("b".into(), 1)]);
}

#[test]
fn wrong_messages_are_refused() {
    let mut editor = Editor::with("a.smv", "MODULE main");
    let document = json!({ "uri": editor.uri });
    editor.notify("textDocument/didChange", json!({ "textDocument": 3 }));
    let far = json!({ "textDocument": document, "position": { "line": 9, "character": 99 } });
    assert!(editor.request("textDocument/hover", far).is_ok());
    let mut code =
        |method, parameters| editor.request(method, parameters).unwrap_err()["code"].take();
    assert_eq!(code("textDocument/moniker", json!({})), -32601);
    assert_eq!(code("textDocument/hover", json!({ "textDocument": document })), -32602);
    assert_eq!(code("workspace/executeCommand", json!({ "command": "synskel.check" })), -32602);
    assert_eq!(editor.request("shutdown", Json::Null), Ok(Json::Null));
    assert_eq!(editor.exit_code(), Some(0));
    assert_eq!(Editor::start().exit_code(), Some(1));
}
