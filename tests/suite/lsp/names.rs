//! Hover, go to definition, completion and the outline.

use super::editor::Editor;
use crate::harness::*;
use serde_json::{Value, json};

const FILE: &str = "a.xcert";
const TEXT: &str = "\
import sums

-- A pile.
data Heap := Empty | Heap(top: Int, rest: Heap)
type Small := {s: Int | s < 9}

-- How many.
def count(h: Heap): Int
  ensures result >= 0
:= match h with | Empty => 0 | Heap(_, below) => 1 + count(below) end

theorem twice(n: Nat, x: Real)
  shows finSum(1, n, k => k) + x = x + finSum(1, n, n => n)
proof
  let half := x / 2
  have same(j: Int): j + half = half + j by algebra
  case n = 0: by same(j := 1), sum_empty
  otherwise: by todo
qed

def last: Small := 1
";

fn opened() -> Editor {
    let mut editor = Editor::start();
    editor.open(FILE, TEXT);
    editor
}

fn labels(editor: &mut Editor, marked: &str) -> Vec<String> {
    let list = editor.ask_at("completion", FILE, marked);
    items(&list).iter().map(|item| item["label"].as_str().unwrap().to_owned()).collect()
}

#[track_caller]
fn assert_offers(editor: &mut Editor, marked: &str, present: &str, absent: &str) {
    let labels = labels(editor, marked);
    let is_offered = |name: &str| labels.iter().any(|label| label == name);
    present.split_whitespace().for_each(|name| assert!(is_offered(name), "no `{name}`"));
    absent.split_whitespace().for_each(|name| assert!(!is_offered(name), "`{name}` is offered"));
}

#[test]
fn hover_shows_statements_comments_and_types() {
    let mut editor = opened();
    let heap = "-- A pile.\ndata Heap := Empty | Heap(top: Int, rest: Heap)";
    for (marked, shown) in [
        ("h: $Heap", heap),
        ("| Em$pty =>", heap),
        (": Small$ :=", "type Small := {s: Int | s < 9}"),
        ("n: $Nat", "type Nat := {n: Int | n >= 0}"),
        ("count($below)", "below: Heap"),
        ("$result", "result: Int"),
        ("case $n", "n: Nat"),
        ("n => $n", "n: Int"),
        ("= $half + j", "half: Real"),
        ("by $same", "have same(j: Int): j + half = half + j"),
        ("($j := 1", "have same(j: Int): j + half = half + j"),
        ("A $pile", ""),
        ("$qed", ""),
    ] {
        assert_eq!(editor.hover(FILE, marked), shown, "{marked}");
    }
    assert!(editor.hover(FILE, "+ $count").starts_with("-- How many.\ndef count(h: Heap): Int\n"));
    assert!(editor.hover(FILE, "theorem $twice").ends_with("n => n)"));
    let shipped = editor.hover(FILE, "$sum_empty");
    assert!(shipped.starts_with("-- ") && shipped.contains("shows"), "{shipped}");
    assert!(read("lemmas/sums.xcert").contains(&shipped), "{shipped}");
}

#[test]
fn hover_at_a_todo_shows_the_goal_and_keeps_it_while_the_proof_is_broken() {
    let mut editor = opened();
    let holes = editor.diagnostics(FILE);
    let hole = holes.iter().find(|it| it["code"] == "open").unwrap();
    let (_, goal) = hole["message"].as_str().unwrap().split_once('\n').unwrap();
    assert!(goal.contains("goal: finSum") && goal.contains("known"), "{goal}");
    assert_eq!(editor.hover(FILE, "by to$do"), goal);
    editor.replace(FILE, "x / 2", "x / (\n");
    assert!(editor.codes(FILE).contains(&"syntax".to_owned()));
    assert_eq!(editor.hover(FILE, "by to$do"), format!("before the last edit:\n{goal}"));
}

#[test]
fn a_comment_stays_text_in_markdown() {
    let reads_markdown = json!({"textDocument": {"hover": {"contentFormat": ["markdown"]}}});
    let mut editor = Editor::with(&["--no-sanity"], reads_markdown);
    let text = "-- ````\n-- <b>*a*</b> [b](c)\ndef f: Int := 1";
    editor.open(FILE, text);
    let contents = json!({"kind": "markdown", "value": format!("`````excert\n{text}\n`````")});
    assert_eq!(editor.ask_at("hover", FILE, "def $f")["contents"], contents);
}

#[test]
fn a_name_leads_to_its_own_binder() {
    let mut editor = opened();
    for (usage, binder) in [
        ("h: $Heap", "data $Heap"),
        ("| $Heap(_", "| $Heap(top"),
        ("+ $count", "def $count"),
        ("count($below)", "_, $below"),
        ("| $s < 9", "{$s"),
        ("n => $n", "$n => n"),
        ("finSum(1, $n, n", "twice($n"),
        ("+ $half", "let $half"),
        ("by $same", "have $same"),
    ] {
        let location = editor.ask_at("definition", FILE, usage);
        assert_eq!(location["uri"], editor.uri(FILE));
        assert_eq!(location["range"]["start"], editor.place(FILE, binder), "{usage}");
    }
    assert_eq!(editor.ask_at("definition", FILE, "x: $Real"), Value::Null);
}

#[test]
fn a_shipped_name_leads_to_a_copy_that_is_kept_true() {
    let mut editor = opened();
    for (usage, file, name) in [
        ("$sum_empty", "lemmas/sums.xcert", "sum_empty("),
        ("import $sums", "lemmas/sums.xcert", "--"),
        ("n: $Nat", "prelude.xcert", "Nat :="),
    ] {
        let copy = format!("cache/excert/{}/{file}", env!("CARGO_PKG_VERSION"));
        let location = editor.ask_at("definition", FILE, usage);
        assert!(location["uri"].as_str().unwrap().ends_with(&copy), "{location}");
        let text = std::fs::read_to_string(editor.folder.path(&copy)).unwrap();
        assert!(text[editor.offset(&text, &location["range"]["start"])..].starts_with(name));
        editor.open(&copy, &text);
        assert_eq!(editor.codes(&copy), [""; 0]);
        editor.tell("didClose", &copy);
        editor.folder.write(&copy, "spoilt");
    }
}

#[test]
fn a_users_name_hides_a_shipped_one_from_where_it_is_declared() {
    let mut editor = Editor::start();
    let text = "import sums\ndef a: Real := harmonic(1)\ndef harmonic(n: Int): Int := 0\n\
                def b: Real := harmonic(2) + sums.harmonic(3)";
    editor.open(FILE, text);
    for (usage, is_own) in
        [("$harmonic(1)", false), ("$harmonic(2)", true), ("$harmonic(3)", false)]
    {
        assert_eq!(editor.ask_at("definition", FILE, usage)["uri"] == editor.uri(FILE), is_own);
    }
    assert_offers(&mut editor, "+ $sums", "harmonic sums.harmonic", "");
    assert_offers(&mut editor, "sums.$", "harmonic finSum", "a by");
}

#[test]
fn completion_offers_what_is_in_scope() {
    let mut editor = opened();
    let everywhere = "finSum Empty Nat log2 auto calc";
    assert_offers(&mut editor, "by $todo", everywhere, "k j below last concat expectCost");
    assert_offers(&mut editor, "by $todo", "n x half same twice count", "");
    assert_offers(&mut editor, "x $/ 2", "n x", "half same");
    assert_offers(&mut editor, "import s$ums", "sums monad quicksort", everywhere);
    assert_eq!(labels(&mut editor, "A pi$le"), [""; 0]);
    let list = editor.ask_at("completion", FILE, "count(bel$ow");
    let edit = json!({"range": {"start": editor.place(FILE, "count($bel"), "end": editor.place(FILE, "count(bel$")}, "newText": "below"});
    assert_eq!(list[0]["textEdit"], edit);
}

#[test]
fn a_broken_declaration_keeps_what_was_known_of_it() {
    let mut editor = opened();
    editor.replace(FILE, "1 + count(below) end", "1 + count(below) + unknown end");
    assert_eq!(editor.hover(FILE, "count($below)"), "below: Heap");
    editor.replace(FILE, "unknown end", "(bel");
    assert_eq!(editor.hover(FILE, "count($below)"), "below: Heap");
    assert!(editor.hover(FILE, "+ $count").ends_with("unknown end"));
    assert_offers(&mut editor, "(bel$\n", "below h count finSum", "half");
    editor.replace(FILE, "by todo", "by same(half), ");
    assert_eq!(editor.hover(FILE, "same($half)"), "half: Real");
    assert_offers(&mut editor, "same(half), $", "half same n sum_empty", "j below");
}

#[test]
fn what_was_known_comes_from_the_last_text_with_no_fault_though_nothing_was_asked_of_it() {
    let mut editor = Editor::start();
    editor.open(FILE, "def f: Int := 1\n");
    editor.rewrite(FILE, "def f: Int := let half := 1/2 in 1\n");
    assert_eq!(editor.codes(FILE), [""; 0]);
    editor.replace(FILE, "in 1", "in (half");
    assert_eq!(editor.hover(FILE, "($half"), "half: Real");
}

#[test]
fn a_declaration_that_never_parsed_has_locals_too() {
    let mut editor = Editor::start();
    let text = "import sums\ntheorem t(f: (Int, Int) -> Real, a, b: List<Int>, n: Nat)\n\
                shows match a with | x :: xs => finSum(1, n, k => let y := k in ";
    editor.open(FILE, text);
    assert_offers(&mut editor, "k in $", "f a b n x xs k y finSum", "");
    for (marked, shown) in [("t($f", "f: (Int, Int) -> Real"), ("match $a", "a: List<Int>")] {
        assert_eq!(editor.hover(FILE, marked), shown);
    }
    assert!(editor.hover(FILE, "$finSum").contains("def finSum("));
    assert!(editor.hover(FILE, "-> $Real").contains("Built in"));
}

#[test]
fn the_outline_lists_the_declarations_in_the_form_that_the_editor_reads() {
    for nests in [false, true] {
        let form = json!({"documentSymbol": {"hierarchicalDocumentSymbolSupport": nests}});
        let mut editor = Editor::with(&["--no-sanity"], json!({"textDocument": form}));
        editor.open(FILE, TEXT);
        let outline = editor.ask_about("documentSymbol", FILE, json!({}));
        let names = Value::from_iter(items(&outline).iter().map(|it| it["name"].clone()));
        assert_eq!(names, json!(["Heap", "Small", "count", "twice", "last"]));
        let place = if nests { &outline[4] } else { &outline[4]["location"] };
        assert_eq!(place["range"], editor.range_of(FILE, "def last: Small := 1"));
    }
}

#[test]
fn a_loop_is_one_declaration_and_has_no_depth() {
    let toss = "loop def toss(p: Real): Run<Int>\n  requires 0 < p <= 1\n:= tick(1, coin(p, dunit(0), fMap(toss(p), k => k + 1)))";
    let mut editor = Editor::with(&["--no-sanity"], json!({}));
    editor.open(FILE, &format!("import loops\n\n{toss}\n"));
    assert_eq!(editor.hover(FILE, "fMap($toss"), toss);
    assert_eq!(editor.hover(FILE, "=> $k"), "k: Int");
    assert!(editor.hover(FILE, "$coin").contains("At a `Run` it stands for `runCoin`"));
    assert_offers(&mut editor, "k + $1", "toss p k terminates", "depth toss'stage");
    assert!(labels(&mut editor, "k + $1").contains(&"loop def".to_owned()));
    let outline = editor.ask_about("documentSymbol", FILE, json!({}));
    assert_eq!(Vec::from_iter(items(&outline).iter().map(|it| &it["name"])), ["toss"]);
}
