//! Quick fixes and formatting.

use super::editor::Editor;
use crate::harness::*;
use serde_json::{Value, json};

const FILE: &str = "a.xcert";

fn fixes(editor: &mut Editor, range: &Value, context: Value) -> Value {
    editor.ask_about("codeAction", FILE, json!({"range": range, "context": context}))
}

#[test]
fn each_quick_fix_mends_its_fault() {
    let faulty = [
        "import sumz",
        "def f(größe𝔼: Int): Int := größe𝔼 + gröse𝔼",
        "def f: Int = 1",
        "def f(x: Int): Int := x ** 2",
        "def f(a, b: Bool): Bool := a and b",
        "def f: Int -> Int := \\x -> x",
        "def f(l: List<Nat>): Int := 0",
        "def f: Int := \u{202E}1",
        "data tree := Leaf",
        "theorem t(n: Nat) shows n < n + 1 by todo",
        "theorem t(x: Real) requires x > 0 shows log2(x * x) = 2 * log2(x) by algebra",
        "\u{FEFF}def f: Real := harmonic(2)\r\n",
        "import sums\r\ndef f: Int := length([2])\r\n",
    ];
    let mut editor = Editor::start();
    editor.open(FILE, "");
    for text in faulty {
        editor.rewrite(FILE, text);
        let fault = editor.diagnostics(FILE).remove(0);
        let actions = fixes(&mut editor, &fault["range"], json!({"diagnostics": [fault]}));
        assert_eq!(actions[0]["diagnostics"], json!([fault]), "{text}");
        let mended = editor.edited(FILE, &actions[0]["edit"]["changes"][editor.uri(FILE)]);
        assert_eq!(mended.contains('\r'), text.contains('\r'));
        assert!(!text.contains('\r') || !mended.replace("\r\n", "").contains('\n'), "{mended:?}");
        editor.rewrite(FILE, &mended);
        assert_eq!(editor.codes(FILE), [""; 0], "{mended}");
    }
}

#[test]
fn a_fix_is_offered_on_its_line_and_only_for_the_text_that_was_checked() {
    let mut editor = Editor::start();
    editor.open(FILE, "def one: Int := 1\ndef two: Int := onr + 1");
    editor.diagnostics(FILE);
    let (first, second) = (editor.range_of(FILE, "one"), editor.range_of(FILE, "two"));
    assert_eq!(fixes(&mut editor, &second, json!({}))[0]["title"], "Replace `onr` with `one`");
    assert_eq!(fixes(&mut editor, &second, json!({"only": ["refactor"]})), json!([]));
    assert_eq!(fixes(&mut editor, &first, json!({})), json!([]));
    editor.replace(FILE, "onr", "1");
    assert_eq!(fixes(&mut editor, &second, json!({})), json!([]));
}

#[test]
fn formatting_is_that_of_the_command_line_and_keeps_line_endings() {
    let untidy = "-- 𝔼\ntheorem   t(é:Nat) shows é>=0   by algebra\n";
    let folder = Scratch::with(&[(FILE, untidy)]);
    folder.excert(&["fmt", FILE]).exits(0);
    let tidy = std::fs::read_to_string(folder.path(FILE)).unwrap();
    assert_ne!(tidy, untidy);

    let mut editor = Editor::start();
    editor.open(FILE, "def f(");
    assert_eq!(editor.ask_about("formatting", FILE, json!({})), Value::Null);
    for (start, ending) in [("", "\n"), ("\u{FEFF}", "\r\n")] {
        let spelt = |text: &str| format!("{start}{}", text.replace('\n', ending));
        editor.rewrite(FILE, &spelt(untidy));
        let edits = editor.ask_about("formatting", FILE, json!({}));
        assert_eq!(editor.edited(FILE, &edits), spelt(&tidy));
        editor.rewrite(FILE, &spelt(&tidy));
        assert_eq!(editor.ask_about("formatting", FILE, json!({})), json!([]));
    }
}

#[test]
fn formatting_changes_only_the_gaps_that_are_wrong() {
    let mut editor = Editor::start();
    editor.open(FILE, "def  𝔼: Int := 1\n\ndef tidy: Int := 2\n\ndef 𝔽: Int:=3");
    let edits = editor.ask_about("formatting", FILE, json!({}));
    let texts: Vec<_> = items(&edits).iter().map(|edit| &edit["newText"]).collect();
    assert_eq!(texts, ["", " ", " ", "\n"]);
    assert_eq!(editor.edited(FILE, &edits), piped(&editor.text(FILE), &["fmt", "-"]).stdout);
}

#[test]
fn a_lone_surrogate_leaves_the_server_in_step() {
    let mut editor = Editor::start();
    editor.open(FILE, "def f(𝔼: Int): Int := 𝔽");
    let [start, end] = [7, 8].map(|character| json!({"line": 0, "character": character}));
    let changes = json!([{"range": {"start": start, "end": end}, "text": "HALF"}]);
    let params = json!({"textDocument": {"uri": editor.uri(FILE)}, "contentChanges": changes});
    let message = json!({"method": "textDocument/didChange", "params": params});
    editor.send(&message.to_string().replace("HALF", "\\udd3d"));
    editor.change(FILE, json!([]), String::new());
    assert_eq!(editor.codes(FILE), [""; 0]);
}
