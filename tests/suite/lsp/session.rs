//! The life of a session, and input that is wrong or half typed.

use super::editor::Editor;
use crate::harness::*;
use serde_json::{Value, json};

fn error_code(response: Value) -> Value {
    response["error"]["code"].clone()
}

#[test]
fn a_session_keeps_to_the_protocols_order() {
    let mut editor = Editor::spawn(&["--stdio"]);
    assert_eq!(error_code(editor.request("textDocument/hover", json!({}))), -32002);
    assert_eq!(editor.ask("initialize", json!({}))["capabilities"]["positionEncoding"], "utf-16");
    assert_eq!(error_code(editor.request("initialize", json!({}))), -32600);
    assert_eq!(editor.ask("shutdown", Value::Null), Value::Null);
    assert_eq!(error_code(editor.request("textDocument/hover", json!({}))), -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.exit_status(), 0);
}

#[test]
fn leaving_without_a_shutdown_is_a_failure() {
    let mut editor = Editor::start();
    editor.notify("exit", Value::Null);
    assert_eq!(editor.exit_status(), 1);
    piped("", &["lsp"]).exits(1);
    piped("Content-Length: 99999999999999\r\n\r\n{", &["lsp"]).exits(1);
    assert!(piped("hello\n", &["lsp"]).exits(2).stderr.contains("Content-Length"));
}

#[test]
fn a_malformed_message_gets_an_error_and_the_session_goes_on() {
    let mut editor = Editor::start();
    for (body, id, code) in [
        ("{\"id\": 1", Value::Null, -32700),
        ("", Value::Null, -32700),
        ("[]", Value::Null, -32600),
        (r#"{"id": "x", "method": 5}"#, json!("x"), -32600),
        (r#"{"id": {}, "method": "shutdown"}"#, Value::Null, -32600),
    ] {
        editor.send(body);
        let response = editor.take(|_| true);
        assert_eq!((response.get("id"), &response["error"]["code"]), (Some(&id), &json!(code)));
    }
    assert_eq!(error_code(editor.request("textDocument/foldingRange", json!({}))), -32601);
    assert_eq!(error_code(editor.request("textDocument/hover", json!({"position": 3}))), -32602);
    editor.notify("textDocument/didOpen", json!({"textDocument": 3}));
    assert_eq!(editor.take(|_| true)["method"], "window/logMessage");

    editor.notify("$/cancelRequest", json!({"id": 1}));
    editor.tell("didClose", "never.xcert");
    let start = json!({"position": {"line": 0, "character": 0}});
    assert_eq!(editor.ask_about("hover", "never.xcert", start), Value::Null);
    assert_eq!(editor.inbox, [] as [Value; 0]);
}

#[test]
fn a_position_out_of_range_means_the_nearest_end() {
    let mut editor = Editor::start();
    editor.open("a.xcert", "def one: Int := 1\ndef 𝔼: Int := one");
    let at = |line: u64, character: u64| json!({"line": line, "character": character});
    for (position, name) in
        [(at(1, 999), "def one"), (at(u64::MAX, 0), "def one"), (at(1, 5), "def 𝔼")]
    {
        let hover = editor.ask_about("hover", "a.xcert", json!({"position": position}));
        assert!(hover["contents"]["value"].as_str().unwrap().starts_with(name), "{hover}");
    }
    let changes = json!([
        {"range": {"start": at(0, 99), "end": at(0, 99)}, "text": " + 1"},
        {"range": {"start": at(9, 9), "end": at(7, 0)}, "text": " + two"},
    ]);
    editor.change("a.xcert", changes, "def one: Int := 1 + 1\ndef 𝔼: Int := one + two".into());
    assert_eq!(editor.diagnostics("a.xcert")[0]["range"], editor.range_of("a.xcert", "two"));
}

#[test]
fn every_feature_answers_on_a_file_that_is_half_typed() {
    let mut editor = Editor::with(&["--samples", "3"], json!({}));
    let whole = read("lemmas/lists.xcert") + "-- 𝔼\n";
    editor.open("a.xcert", "");
    let cuts = (0..whole.len()).step_by(whole.len() / 40).filter(|&at| whole.is_char_boundary(at));
    for (turn, cut) in cuts.enumerate() {
        // Every other text has its end, as when one types in the middle of a file.
        let rest = whole.get(cut + 9..).filter(|_| turn % 2 == 1).unwrap_or_default();
        editor.rewrite("a.xcert", &[&whole[..cut], rest].concat());
        let (start, position) = (editor.position(&whole, 0), editor.position(&whole, cut));
        let params = json!({"position": position, "range": {"start": start, "end": position}});
        for feature in ["hover", "definition", "completion", "codeAction", "formatting"] {
            editor.ask_about(feature, "a.xcert", params.clone());
        }
        let outline = editor.ask_about("documentSymbol", "a.xcert", json!({}));
        assert!(items(&outline).len() + 1 >= declared(&whole[..cut]).len());
    }
    editor.rewrite("a.xcert", &whole);
    assert_eq!(editor.codes("a.xcert"), [""; 0]);
}

#[test]
fn nesting_at_and_past_the_limit_fits_the_stack() {
    let mut editor = Editor::start();
    for (depth, codes) in [(990, &[][..]), (5000, &["limit"])] {
        let name = format!("{depth}.xcert");
        let (open, close) = ("(".repeat(depth), ")".repeat(depth));
        editor.open(&name, &format!("def f(x: Int): Int := {open}x{close}"));
        assert_eq!(editor.hover(&name, "($x)"), "x: Int");
        assert_eq!(editor.codes(&name), codes);
    }
}
