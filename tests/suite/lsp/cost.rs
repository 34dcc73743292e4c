//! The action that adds a program's cost.

use super::editor::Editor;
use crate::harness::*;
use serde_json::{Value, json};

const FILE: &str = "a.xcert";
const TEXT: &str = "import monad\r\ndef price: Int := 3\r\n\
    def pay(n: Nat): ProperDist<Int>\r\n:= tick(price, dunit(n)) -- 𝔼";

fn actions(editor: &mut Editor, piece: &str) -> Value {
    editor.ask_about("codeAction", FILE, json!({"range": editor.range_of(FILE, piece)}))
}

fn commanding() -> Editor {
    Editor::with(&["--no-sanity"], json!({"workspace": {"applyEdit": true}}))
}

#[test]
fn a_command_adds_a_cost_that_is_certified() {
    let mut editor = commanding();
    editor.open(FILE, TEXT);
    assert_eq!(actions(&mut editor, "def price"), json!([]));
    let command = actions(&mut editor, "tick")[0].clone();
    editor.ask("workspace/executeCommand", command.clone());
    let request = editor.take(|message| message["method"] == "workspace/applyEdit");
    let text = editor.edited(FILE, &request["params"]["edit"]["changes"][editor.uri(FILE)]);
    assert!(text.starts_with(&format!("{TEXT}\r\n\r\n")), "{text}");
    assert!(text.contains("theorem pay_cost(n: Nat)\r\n"), "{text}");
    editor.rewrite(FILE, &text);
    assert_eq!(editor.codes(FILE), [""; 0]);
    assert_eq!(actions(&mut editor, "tick"), json!([]));
    assert_eq!(editor.request("workspace/executeCommand", command)["error"]["code"], -32801);
}

#[test]
fn an_action_is_resolved_with_the_unsaved_text_of_an_import() {
    let action =
        json!({"codeActionLiteralSupport": {}, "resolveSupport": {"properties": ["edit"]}});
    let mut editor =
        Editor::with(&["--no-sanity"], json!({"textDocument": {"codeAction": action}}));
    editor.folder.write("price.xcert", "def price: Int := true");
    editor.open("price.xcert", "def price: Int := 7");
    editor.open(FILE, &TEXT.replace("def price: Int := 3", "import \"price.xcert\""));
    let only_fixes =
        json!({"range": editor.range_of(FILE, "pay"), "context": {"only": ["quickfix"]}});
    assert_eq!(editor.ask_about("codeAction", FILE, only_fixes), json!([]));
    let action = actions(&mut editor, "pay")[0].clone();
    assert!(action["edit"].is_null());
    let resolved = editor.ask("codeAction/resolve", action);
    let text = editor.edited(FILE, &resolved["edit"]["changes"][editor.uri(FILE)]);
    assert!(text.contains("pay_cost"), "{text}");
    editor.rewrite(FILE, &text);
    assert_eq!(editor.codes(FILE), [""; 0]);
}

#[test]
fn a_search_gives_way_to_an_edit_or_a_cancellation() {
    let mut editor = commanding();
    editor.open(FILE, TEXT);
    let command = actions(&mut editor, "tick")[0].clone();
    let run = |id| json!({"id": id, "method": "workspace/executeCommand", "params": command});
    let cancel = json!({"method": "$/cancelRequest", "params": {"id": "first"}});
    let changed = json!({
        "textDocument": {"uri": editor.uri(FILE), "version": 2},
        "contentChanges": [{"text": TEXT.replace('3', "4")}],
    });
    let change = json!({"method": "textDocument/didChange", "params": changed});
    // In one write, so that all of it is there before a search has begun.
    let bodies = [run("first"), cancel, run("second"), change].map(|it| it.to_string());
    editor
        .send_bytes(&bodies.map(|it| format!("Content-Length: {}\r\n\r\n{it}", it.len())).concat());
    assert_eq!(editor.take(|message| message["id"] == "first")["error"]["code"], -32800);
    assert_eq!(editor.take(|message| message["id"] == "second")["error"]["code"], -32801);
    assert!(editor.inbox.iter().all(|message| message["method"] != "workspace/applyEdit"));
}

#[test]
fn with_no_cost_the_reason_is_shown() {
    let mut editor = commanding();
    editor.open(FILE, "import monad\ndef spin(n: Int): Dist<Int> := tick(1, spin(n))\n");
    let command = actions(&mut editor, "tick")[0].clone();
    assert!(editor.request("workspace/executeCommand", command)["error"].is_object());
    let shown = editor.take(|message| message["method"] == "window/showMessage");
    let reason = shown["params"]["message"].as_str().unwrap();
    assert!(reason.contains("until its definition is accepted\nline 2: "), "{reason}");
    assert!(items(&actions(&mut editor, "tick")).len() == 1);
}
