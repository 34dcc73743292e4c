//! An editor gets only what it said that it can take.

use super::editor::Editor;
use crate::harness::*;
use serde_json::{Value, json};

const FILE: &str = "a.xcert";
const MISSPELT: &str = "def one: Int := 1\ndef two: Int := onr + 1";

fn fixes(editor: &mut Editor) -> Value {
    editor.open(FILE, MISSPELT);
    let fault = editor.diagnostics(FILE).remove(0);
    editor.ask_about("codeAction", FILE, json!({"range": fault["range"]}))
}

#[test]
fn without_literals_a_fix_is_a_command_for_one_version() {
    assert_eq!(fixes(&mut Editor::with(&["--no-sanity"], json!({}))), json!([]));

    let mut editor = Editor::with(&["--no-sanity"], json!({"workspace": {"applyEdit": true}}));
    let command = fixes(&mut editor)[0].clone();
    editor.ask("workspace/executeCommand", command.clone());
    let request = editor.take(|message| message["method"] == "workspace/applyEdit");
    let mended = editor.edited(FILE, &request["params"]["edit"]["changes"][editor.uri(FILE)]);
    assert_eq!(mended, MISSPELT.replace("onr", "one"));
    editor.rewrite(FILE, &mended);
    assert!(editor.request("workspace/executeCommand", command)["error"].is_object());
}

#[test]
fn later_kinds_and_links_go_only_to_an_editor_that_knows_them() {
    let kinds = json!({"valueSet": (1..=25).collect::<Vec<_>>()});
    let modern = json!({"textDocument": {
        "documentSymbol": {"symbolKind": kinds},
        "completion": {"completionItemKind": kinds},
        "publishDiagnostics": {"relatedInformation": true},
    }});
    for (capabilities, is_modern) in [(json!({}), false), (modern, true)] {
        let mut editor = Editor::with(&["--no-sanity", "--clientProcessId=1"], capabilities);
        editor.folder.write("bad.xcert", "def bad: Int := true");
        editor.open(FILE, "import \"bad.xcert\"\ndata Unit := Only\ndef f: Unit := Only");
        assert_eq!(editor.diagnostics(FILE)[0].get("relatedInformation").is_some(), is_modern);
        let outline = editor.ask_about("documentSymbol", FILE, json!({}));
        for listed in [outline, editor.ask_at("completion", FILE, "f: $Unit")] {
            let is_later = |item: &Value| item["kind"].as_u64().unwrap() > 18;
            assert_eq!(items(&listed).iter().any(is_later), is_modern);
        }
    }
}
