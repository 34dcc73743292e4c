//! What is published, and when.

use super::editor::Editor;
use crate::harness::*;
use serde_json::{Value, json};

const NONE: [&str; 0] = [];
const USER: &str = "import \"util.xcert\"\ntheorem t shows two = 2 by two\n";

#[test]
fn the_provers_result_comes_first_and_then_that_of_the_command_line() {
    let text = "theorem wrong(n: Nat) shows 2 * n > n by algebra
                theorem open(x: Real) shows x * x + 1 >= 2 * x by todo
                theorem starved(n: Nat) requires n < 0 shows n = 1 by algebra
                axiom given(n: Int) shows n * n >= n";
    let mut editor = Editor::with(&[], json!({}));
    editor.open("untitled:Untitled-1", text);
    assert_eq!(editor.codes("untitled:Untitled-1"), ["step", "open", "axiom"]);
    let report = piped(text, &["check", "--json", "-"]).report();
    let expected = items(&report["diagnostics"]).iter().map(|it| {
        let from_zero = |key: &str| it[key].as_u64().unwrap() - 1;
        let start = json!({"line": from_zero("line"), "character": from_zero("column")});
        json!([it["code"], it["message"], start, if it["severity"] == "error" { 1 } else { 2 }])
    });
    let published = editor.diagnostics("untitled:Untitled-1");
    let brief =
        |it: &Value| json!([it["code"], it["message"], it["range"]["start"], it["severity"]]);
    assert_eq!(Value::from_iter(published.iter().map(brief)), Value::from_iter(expected));
    assert!(published.iter().any(|it| it["code"] == "counterexample"));
}

#[test]
fn diagnostics_follow_edits_and_end_with_the_document() {
    let mut editor = Editor::start();
    editor.open("a.xcert", "def f(n: Int): Int := n + x");
    assert_eq!(editor.codes("a.xcert"), ["name"]);
    editor.replace("a.xcert", "x", "0");
    assert_eq!(editor.codes("a.xcert"), NONE);
    editor.rewrite("a.xcert", "theorem t(");
    assert_eq!(editor.codes("a.xcert"), ["syntax"]);
    editor.tell("didClose", "a.xcert");
    let cleared = json!({"uri": editor.uri("a.xcert"), "diagnostics": []});
    assert_eq!(editor.take(|_| true)["params"], cleared);
}

#[test]
fn places_are_right_in_each_encoding_and_with_any_line_ending() {
    for encodings in [json!(["utf-16"]), json!(["utf-7", "utf-8", "utf-16"])] {
        let mut editor =
            Editor::with(&["--no-sanity"], json!({"general": {"positionEncodings": encodings}}));
        assert_eq!(editor.counts_bytes, encodings[1] == "utf-8");
        for (name, start) in [("a", ""), ("b", "\u{FEFF}"), ("c", "\u{FEFF}-- 😀\r\n\r\n")] {
            editor.open(name, &format!("{start}def f(𝔼, e\u{301}: Int): Bool := 𝔼 ≤ é + lost\r\n"));
            assert_eq!(editor.diagnostics(name)[0]["range"], editor.range_of(name, "lost"));
            let binder = editor.ask_at("definition", name, "≤ $é");
            assert_eq!(binder["range"], editor.range_of(name, "e\u{301}"));
            editor.replace(name, "lost", "𝔼");
            assert_eq!(editor.codes(name), NONE);
        }
    }
}

#[test]
fn an_import_reads_unsaved_text_and_is_checked_again() {
    let mut editor = Editor::start();
    editor.folder.write("größe 1%/util.xcert", "def two: Int := 2");
    let (user, util) = ("gr%C3%B6%C3%9Fe%201%25/user.xcert", "größe%201%25/util.xcert");
    editor.open(util, "def two: Int := 3");
    assert_eq!(editor.codes(util), NONE);
    editor.open(user, USER);
    assert_eq!(editor.codes(user), ["step"]);
    assert_eq!(editor.ask_at("definition", user, "by $two")["uri"], editor.uri(util));
    editor.replace(util, "3", "1 + 1");
    assert_eq!(editor.codes(user), NONE);
    editor.replace(util, "two", "deux");
    assert_eq!(editor.codes(user), ["name", "name"]);
    editor.tell("didClose", util);
    assert_eq!(editor.codes(user), NONE);
    let on_disk = editor.ask_at("definition", user, "by $two");
    assert!(on_disk["uri"].as_str().unwrap().ends_with("/gr%C3%B6%C3%9Fe%201%25/util.xcert"));
}

#[test]
fn a_change_on_disk_is_seen_after_a_save_or_from_the_editors_watch() {
    let watches = json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": true}}});
    let mut editor = Editor::with(&["--no-sanity"], watches);
    let request = editor.take(|message| message["method"] == "client/registerCapability");
    editor.send(&json!({"jsonrpc": "2.0", "id": request["id"], "result": null}).to_string());
    editor.open("user.xcert", USER);
    assert_eq!(editor.codes("user.xcert"), ["import"]);
    editor.folder.write("util.xcert", "def two: Int := 2");
    editor.tell("didSave", "user.xcert");
    assert_eq!(editor.codes("user.xcert"), NONE);
    editor.folder.write("util.xcert", "def two: Int := 3");
    let changes = json!([{"uri": editor.uri("util.xcert"), "type": 2}]);
    editor.notify("workspace/didChangeWatchedFiles", json!({"changes": changes}));
    assert_eq!(editor.codes("user.xcert"), ["step"]);
}

#[test]
fn a_fault_in_an_imported_file_shows_at_the_import() {
    let mut editor = Editor::start();
    editor.folder.write("util.xcert", "import \"deep.xcert\"\ndef two: Int := 2");
    editor.folder.write("deep.xcert", "\ntheorem bad shows 1 = 2 by algebra");
    editor.open("untitled:1", &format!("import sums\n{USER}"));
    let [fault] = &editor.diagnostics("untitled:1")[..] else { panic!("not one diagnostic") };
    assert_eq!(fault["range"], editor.range_of("untitled:1", "\"util.xcert\""));
    assert!(fault["message"].as_str().unwrap().contains("1 error\ndeep.xcert:2: "), "{fault}");
    let cause = &fault["relatedInformation"][0]["location"];
    assert_eq!(cause["uri"], editor.uri("deep.xcert"));
    assert_eq!(cause["range"]["start"], json!({"line": 1, "character": 24}));
}

#[test]
fn edits_that_come_during_a_check_are_checked_together() {
    let mut editor = Editor::start();
    editor.open("a.xcert", "import sums\ndef n: Int := 0");
    (0..50).for_each(|n| editor.replace("a.xcert", &format!(":= {n}"), &format!(":= {}", n + 1)));
    assert_eq!(editor.hover("a.xcert", "def $n"), "def n: Int := 50");
    assert_eq!(editor.codes("a.xcert"), NONE);
    assert!(editor.inbox.len() < 25, "{} stale versions were published", editor.inbox.len());
}

#[test]
fn slow_samples_hold_up_neither_requests_nor_the_prover_nor_the_exit() {
    let mut editor = Editor::with(&["--samples", "1000000"], json!({}));
    let theorem = |n| format!("theorem t{n}(x, y: Real) shows (x + y)^9 = (y + x)^9 by algebra\n");
    editor.open("a.xcert", &(0..200).map(theorem).collect::<String>());
    assert_eq!(editor.codes("a.xcert"), NONE);
    assert_eq!(editor.hover("a.xcert", "($x + y"), "x: Real");
    editor.replace("a.xcert", "algebra", "todo");
    assert_eq!(editor.codes("a.xcert"), ["open"]);
    editor.ask("shutdown", Value::Null);
    assert_eq!(editor.inbox, [] as [Value; 0], "the samples ended, so this shows nothing");
    editor.notify("exit", Value::Null);
    assert_eq!(editor.exit_status(), 0);
}

#[test]
fn a_fault_of_the_text_comes_before_the_proofs_and_keeps_what_is_known() {
    let mut editor = Editor::start();
    editor.open("a.xcert", "theorem wrong(n: Nat) shows n > 0 by algebra\ndef f: Int := x\n");
    assert_eq!(editor.codes("a.xcert"), ["name"]);
    assert_eq!(editor.codes("a.xcert"), ["step", "name"]);
    editor.replace("a.xcert", "def", "\ntheorem later shows true by todo\ndef");
    let mut codes = editor.codes("a.xcert");
    // A prover that has not yet said that it is free leaves the first word to the loop.
    if codes == ["name"] {
        codes = editor.codes("a.xcert");
    }
    assert_eq!(codes, ["step", "name"]);
    assert_eq!(editor.codes("a.xcert"), ["step", "open", "name"]);
}

#[test]
fn progress_lasts_from_an_edit_until_the_last_diagnostics() {
    let mut editor = Editor::with(&[], json!({"window": {"workDoneProgress": true}}));
    editor.open("a.xcert", "theorem t(n: Nat) shows n > 0 by algebra");
    let created = editor.take(|_| true);
    assert_eq!(created["method"], "window/workDoneProgress/create");
    let mut heard = Vec::new();
    while heard.last().is_none_or(|last| last != "end") {
        let params = editor.take(|_| true)["params"].take();
        let word = params["value"]["message"].as_str().or(params["value"]["kind"].as_str());
        assert!(word.is_none() || params["token"] == created["params"]["token"]);
        heard.push(word.unwrap_or("diagnostics").to_owned());
    }
    let expected =
        ["begin", "proving 1/1: t", "diagnostics", "sampling 1/1: t", "diagnostics", "end"];
    assert_eq!(heard, expected);
}
