//! Checking and synthesis, from lenses and code actions.

use serde_json::{Value as Json, json};
use synskel::{CheckOptions, Model};

use super::editor::Editor;
use super::names::MODULES;

const EXECUTE: &str = "workspace/executeCommand";

/// It takes 2^60 steps to fail.
const ENDLESS: &str = "MODULE main VAR n : word[60];
    ASSIGN init(n) := 0ud60_0; next(n) := n + 0ud60_1; COMPUTE MIN [n = 0ud60_0, !n = 0ud60_0]";

fn lenses(editor: &mut Editor) -> Vec<Json> {
    let lenses = editor.ask("codeLens", 0, json!({})).unwrap();
    lenses.as_array().unwrap().iter().map(|lens| lens["command"].clone()).collect()
}

fn titles(editor: &mut Editor) -> Vec<Json> {
    lenses(editor).iter().map(|command| command["title"].clone()).collect()
}

fn actions(editor: &mut Editor, pattern: &str) -> Json {
    let context = json!({ "context": { "diagnostics": [] } });
    editor.ask("codeAction", editor.find(pattern), context).unwrap()
}

fn progress(editor: &mut Editor, kind: &str) -> Json {
    editor.awaited(|message| message["params"]["value"]["kind"] == kind)["params"].take()
}

#[test]
fn a_lens_checks_its_property_and_shows_the_run() {
    let mut editor = Editor::with("a.smv", MODULES);
    assert_eq!(titles(&mut editor), ["Check all", "Check", "Check", "Check"]);
    assert!(editor.diagnostics().is_empty());
    let commands = lenses(&mut editor);
    let report = editor.request(EXECUTE, commands[3].clone()).unwrap();
    assert!(report.as_str().unwrap().contains("fails"));
    assert_eq!(progress(&mut editor, "begin")["token"], progress(&mut editor, "end")["token"]);
    editor.told("workspace/codeLens/refresh");
    let failure = editor.diagnostics().pop().unwrap();
    assert!(editor.text[editor.bytes(&failure["range"])].starts_with("low := a.level < 2"));
    assert!(failure["message"].as_str().unwrap().contains(" 3  2\n"), "{failure}");
    assert_eq!(titles(&mut editor), ["Check all", "Check", "Check", "fails"]);
    editor.request(EXECUTE, commands[1].clone()).unwrap();
    let action = actions(&mut editor, "|rises")[0]["command"].take();
    editor.request(EXECUTE, action).unwrap();
    assert_eq!(titles(&mut editor)[1..], ["fails: 1, holds: 1", "holds", "fails"]);
    editor.request(EXECUTE, commands[0].clone()).unwrap();
    assert_eq!(titles(&mut editor)[0], "Check all (fails: 2, holds: 2)");
    editor.change(&format!("{MODULES}\n"));
    assert_eq!(titles(&mut editor), ["Check all", "Check", "Check", "Check"]);
}

#[test]
fn lenses_of_monitors_and_synchronizers_find_their_properties() {
    for (path, name) in [
        ("models/monitors/bounded_buffer.skel", "nobody_waits_in_vain"),
        ("models/low_high.skel", "within_limit"),
    ] {
        let mut editor = Editor::with(path, &std::fs::read_to_string(path).unwrap());
        let command = lenses(&mut editor).remove(1);
        editor.request(EXECUTE, command).unwrap();
        let message = editor.told("window/showMessage")["message"].take();
        assert!(
            message.as_str().is_some_and(|it| it.starts_with(name) && it.ends_with("holds")),
            "{message}"
        );
    }
}

#[test]
fn a_fault_is_shown_with_its_run() {
    let text = "VAR n : 0..1 := 0; PROCESS P STATES a; a -> a DO n := n + 1; END";
    let mut editor = Editor::with("a.skel", text);
    assert!(editor.diagnostics().is_empty());
    let command = lenses(&mut editor).remove(0);
    assert!(editor.request(EXECUTE, command).is_err());
    assert!(editor.diagnostics()[0]["message"].as_str().unwrap().contains("P: a -> a  1"));
}

#[test]
fn a_check_is_cancelled_by_the_user_or_by_a_change() {
    let mut editor = Editor::with("a.smv", ENDLESS);
    for way in ["request", "progress", "change"] {
        let command = lenses(&mut editor).remove(1);
        let id = editor.begin(EXECUTE, command);
        let token = progress(&mut editor, "begin")["token"].take();
        editor.awaited(|it| {
            it["params"]["token"] == token && it["params"]["value"]["kind"] == "report"
        });
        match way {
            "request" => editor.notify("$/cancelRequest", json!({ "id": id })),
            "progress" => {
                editor.notify("window/workDoneProgress/cancel", json!({ "token": token }))
            }
            _ => editor.change("MODULE main"),
        }
        let started = std::time::Instant::now();
        let code = if way == "change" { -32801 } else { -32800 };
        assert_eq!(editor.response(id).unwrap_err()["code"], code);
        assert!(started.elapsed().as_secs() < 30, "it ran into its time limit");
        assert_eq!(progress(&mut editor, "end")["token"], token);
    }
}

#[test]
fn the_action_on_an_open_guard_writes_the_program() {
    let text = std::fs::read_to_string("specs/lock.skel").unwrap();
    let mut editor = Editor::with("lock.skel", &text);
    assert_eq!(actions(&mut editor, "|CONST"), json!([]));
    let command = actions(&mut editor, "WHEN |?")[0]["command"].take();
    assert_eq!(lenses(&mut editor), std::slice::from_ref(&command));
    editor.request(EXECUTE, command.clone()).unwrap();
    let edit = editor.told("workspace/applyEdit")["edit"].take();
    let report = Model::from_skel(&editor.applied(&edit)).unwrap().check(&CheckOptions::default());
    assert!(report.is_ok_and(|report| report.is_complete() && !report.has_failure()));

    editor.change(&format!("{text}CTLSPEC NAME both := EF (P[1].critical & P[2].critical);"));
    let summary = editor.request(EXECUTE, command).unwrap();
    assert!(summary.as_str().unwrap().contains("unrealizable"), "{summary}");
}
