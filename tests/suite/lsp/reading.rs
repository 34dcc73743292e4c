//! Signature help, colours and goals.

use super::editor::Editor;
use crate::harness::*;
use serde_json::{Value, json};

const FILE: &str = "a.xcert";

#[test]
fn a_call_that_is_being_typed_shows_its_parameters() {
    let offsets = json!({"parameterInformation": {"labelOffsetSupport": true}});
    let capabilities =
        json!({"textDocument": {"signatureHelp": {"signatureInformation": offsets}}});
    let mut editor = Editor::with(&["--no-sanity"], capabilities);
    let start = "import sums\ndata Box := Box(item: Int)\n-- Picks.\n\
        def pick(𝔼, b: Bool, l: List<(Int, Int)>): Int := 1\n\
        theorem t(n: Nat, f: (Int, Real) -> Int) shows ";
    let pick = "pick(𝔼: Bool, b: Bool, l: List<(Int, Int)>): Int";
    editor.open(FILE, start);
    for (typed, label, active) in [
        ("pick(", pick, "𝔼: Bool"),
        ("pick(min(1, 2) = 1, (1 + ", pick, "b: Bool"),
        ("pick(true, forall x, y: List<Int>, exists k in 1..2, x", pick, "b: Bool"),
        ("pick(true, true, [(1, 2), ", pick, "l: List<(Int, Int)>"),
        ("pick(true, Box(", "Box(item: Int)", "item: Int"),
        ("max(1,", "max(x, y)", "y"),
        ("f(1, ", "f(Int, Real): Int", "Real"),
        ("true by a.pick(l := ", pick, "l: List<(Int, Int)>"),
        ("true by pick(l := [], ", pick, "𝔼: Bool"),
        ("true proof have h(j, k: Int): true by auto by h(1, ", "h(j: Int, k: Int)", "k: Int"),
        ("true by t(", "t(n: Nat, f: (Int, Real) -> Int)", "n: Nat"),
        ("pick(true, true, [])", "", ""),
        ("pick(true -- (", "", ""),
        ("pick(true by auto", "", ""),
        ("true by auto def g(x: Int, ", "", ""),
    ] {
        let text = format!("{start}{typed}");
        editor.rewrite(FILE, &text);
        let position = editor.position(&text, text.len());
        let help = editor.ask_about("signatureHelp", FILE, json!({"position": position}));
        let signature = &help["signatures"][0];
        assert_eq!(signature["label"].as_str().unwrap_or_default(), label, "{typed}");
        let Some(at) = help["activeParameter"].as_u64() else { continue };
        let place = &signature["parameters"][at as usize]["label"];
        let [from, to] = [0, 1].map(|end| place[end].as_u64().unwrap() as usize);
        let units: Vec<_> = label.encode_utf16().collect();
        assert_eq!(String::from_utf16(&units[from..to]).unwrap(), active, "{typed}");
    }
}

/// Each token as `text:type`, with `!` after a declaration and `*` after a shipped name.
fn coloured(text: &str, range: Option<Value>) -> String {
    let mut editor = Editor::spawn(&["--no-sanity"]);
    let answer = editor.ask("initialize", json!({"capabilities": {}}));
    let types = &answer["capabilities"]["semanticTokensProvider"]["legend"]["tokenTypes"];
    editor.open(FILE, text);
    let tokens = match range {
        Some(range) => editor.ask_about("semanticTokens/range", FILE, json!({"range": range})),
        None => editor.ask_about("semanticTokens/full", FILE, json!({})),
    };
    let data: Vec<usize> = serde_json::from_value(tokens["data"].clone()).unwrap();
    let (mut line, mut column) = (0, 0);
    let token = |token: &[usize]| {
        (line, column) = (line + token[0], token[1] + if token[0] == 0 { column } else { 0 });
        let units: Vec<_> = text.lines().nth(line).unwrap().encode_utf16().collect();
        let word = String::from_utf16(&units[column..column + token[2]]).unwrap();
        format!("{word}:{}{}", types[token[3]].as_str().unwrap(), ["", "!", "*"][token[4]])
    };
    data.chunks(5).map(token).collect::<Vec<_>>().join(" ")
}

#[test]
fn every_word_is_coloured_by_what_it_is() {
    let text = "import sums -- 𝔼\r\n\
        data Box<a> := Box(item: a)\r\n\
        def f(𝔼: Box<Int>, end: Int): Real := match end with | k => 𝔼.item + 0.5 end\r\n\
        theorem t @auto shows true by auto, sums.harmonic(n := 1)";
    let expected = [
        "import:keyword sums:namespace* -- 𝔼:comment",
        "data:keyword Box:type! <:operator a:typeParameter! >:operator :=:operator",
        "Box:enumMember! item:property! a:typeParameter",
        "def:keyword f:function! 𝔼:parameter! Box:type <:operator Int:type* >:operator",
        "end:parameter! Int:type* Real:type* :=:operator match:keyword end:parameter with:keyword",
        "|:operator k:variable! =>:operator 𝔼:parameter item:property +:operator 0.5:number end:keyword",
        "theorem:keyword t:function! @:decorator auto:decorator shows:keyword true:keyword by:keyword",
        "auto:keyword sums:namespace* harmonic:function* n:parameter* :=:operator 1:number",
    ];
    assert_eq!(coloured(text, None), expected.join(" "));
    let range = json!({"start": {"line": 1, "character": 0}, "end": {"line": 2, "character": 0}});
    assert_eq!(coloured(text, Some(range)), expected[1..3].join(" "));
}

#[test]
fn broken_text_is_coloured_too() {
    assert_eq!(
        coloured("import \"no.xcert\"\nloop\ndef f(n: Nat := (g(n Odd 1 -- why\nqed", None),
        "import:keyword \"no.xcert\":string loop:keyword def:keyword f:function! n:variable! \
         Nat:type* :=:operator g:function n:variable Odd:type 1:number -- why:comment qed:keyword"
    );
    assert_eq!(coloured("", None), "");
}

#[test]
fn hover_on_a_step_shows_its_goal_and_what_is_known() {
    let text = "\
def half(n: Int): Real
  requires n > 0
  ensures result <= 1
:= 1 / n
by algebra

theorem t(x, y: Int)
  requires x < y
  shows x < y + 2
proof
  have near: x + 1 <= y by algebra
  case x = 0:
    have y > 0 proof have y >= 1 by auto qed
    by near
  otherwise:
    calc x < y by algebra
           <= y - 5 by todo, near
           < y + 2 proof by algebra qed
qed
";
    let mut editor = Editor::start();
    editor.open(FILE, text);
    let known = |cases: &str| format!("known: x < y{cases}\nknown: near: x + 1 <= y");
    let (zero, other) = (known("\nknown: x = 0"), known("\nknown: x != 0"));
    for (marked, shown) in [
        ("$proof\n", "goal: x < y + 2\nknown: x < y".to_owned()),
        ("$have near", "goal: x + 1 <= y\nknown: x < y".to_owned()),
        ("<= y $by", "goal: x + 1 <= y\nknown: x < y".to_owned()),
        ("$case", format!("goal: x < y + 2\n{zero}")),
        ("$have y > 0", format!("goal: y > 0\n{zero}")),
        ("auto $qed", format!("goal: y > 0\n{zero}\nknown: y >= 1")),
        ("$by near", format!("goal: x < y + 2\n{zero}\nknown: y > 0")),
        ("$otherwise", format!("goal: x < y + 2\n{other}")),
        ("$calc", format!("goal: x < y\n{other}")),
        ("$<= y - 5", format!("goal: y <= y - 5\n{other}")),
        ("5 $by", format!("goal: y <= y - 5\n{other}")),
        ("$< y + 2 proof", format!("goal: y - 5 < y + 2\n{other}")),
        ("proof $by", format!("goal: y - 5 < y + 2\n{other}")),
        ("calc $x", "x: Int".to_owned()),
    ] {
        assert_eq!(editor.hover(FILE, marked), shown, "{marked}");
    }
    let hint = editor.hover(FILE, "by $auto");
    assert!(hint.starts_with("goal: y >= 1\n") && hint.contains("`auto`: a search"), "{hint}");
    let duties = editor.hover(FILE, "n\n$by");
    assert!(duties.contains("!= 0") && duties.contains("1 / n <= 1"), "{duties}");
}

#[test]
fn the_colours_for_helix_know_every_keyword() {
    let (mut editor, queries) = (Editor::start(), read("editors/tree-sitter/highlights.scm"));
    editor.open(FILE, "");
    let offered = editor.ask_at("completion", FILE, "$");
    let keywords: Vec<_> = items(&offered).iter().filter(|item| item["kind"] == 14).collect();
    assert!(keywords.len() > 30);
    for word in keywords.iter().flat_map(|item| item["label"].as_str().unwrap().split(' ')) {
        assert!(queries.contains(&format!("\"{word}\"")), "{word}");
    }
}
