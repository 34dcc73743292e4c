//! References and rename.

use super::editor::Editor;
use crate::harness::*;
use serde_json::{Value, json};

const FILE: &str = "a.xcert";

/// Each `«name»` of one number mentions one thing, and nothing else mentions it.
const MARKED: &str = "\
import sums

-- 𝔼 size, key and Node in a comment.
data «1Tree»<«2a»> := Leaf | «3Node»(left: «1Tree»<«2a»>, «4key»: «2a»)
data Pair := Pair(«5key», other: Int)
type Keyed := {p: Pair | p.«5key» > 0}

def «6size»(«7t»: «1Tree»<«8a»>, 𝔼: «8a»): Int
:= match «7t» with | Leaf => 0 | «3Node»(«9t», _) => 1 + «6size»(«9t», 𝔼) end

def last(«10end»: Int): Int := match «10end» with | 0 => 1 | _ => «10end» end

theorem «11same»(«12n»: Nat, «13size»: Int)
  shows finSum(1, «12n», «14n» => «14n») + «13size» = «13size» + finSum(1, «12n», k => k)
by algebra

theorem uses(t: «1Tree»<Int>, p: Pair)
  requires t is «3Node»(_, _)
  shows t.«4key» + (p.«5key») = p.«5key» + t.«3Node».«4key»
proof
  let «15fact» := a.«6size»(t, 1)
  have «16fact»(«17j»: Int): «17j» + «15fact» = «15fact» + «17j» by «11same»(«12n» := 1, «13size» := «17j»)
  by «16fact»(«17j» := 1), a.«11same»
qed
";

/// The text with each marked name as `spell` has it, from its number and its name.
fn spelt(marked: &str, mut spell: impl FnMut(usize, &str) -> String) -> String {
    let mut pieces = marked.split('«');
    let mut text = pieces.next().unwrap().to_owned();
    for piece in pieces {
        let (mark, rest) = piece.split_once('»').unwrap();
        let (number, name) = mark.split_at(mark.find(char::is_alphabetic).unwrap());
        text += &(spell(number.parse().unwrap(), name) + rest);
    }
    text
}

fn rename(editor: &mut Editor, file: &str, position: Value, name: &str) -> Value {
    let params =
        json!({"textDocument": {"uri": editor.uri(file)}, "position": position, "newName": name});
    editor.request("textDocument/rename", params)
}

#[test]
fn each_mention_leads_to_all_the_others_and_a_rename_changes_just_those() {
    let (mut editor, marked) = (Editor::start(), MARKED.replace('\n', "\r\n"));
    let text = spelt(&marked, |_, name| name.to_owned());
    editor.open(FILE, &text);
    assert!(editor.diagnostics(FILE).iter().all(|it| it["severity"] == 2));
    for thing in 1..=17 {
        let flag = |number, name: &str| format!("{}{name}", if number == thing { "$" } else { "" });
        let flagged = spelt(&marked, flag);
        let offsets = flagged.match_indices('$').enumerate().map(|(earlier, (at, _))| at - earlier);
        let places: Vec<_> = offsets.map(|offset| editor.position(&text, offset)).collect();
        for (position, all) in [(&places[0], true), (places.last().unwrap(), false)] {
            let params = json!({"position": position, "context": {"includeDeclaration": all}});
            let found = editor.ask_about("references", FILE, params);
            let starts: Vec<_> =
                items(&found).iter().map(|it| it["range"]["start"].clone()).collect();
            assert_eq!(starts, places[usize::from(!all)..], "{thing}");
        }
        let new = if thing == 1 || thing == 3 { "Né𝔸" } else { "né𝔸" };
        let response = rename(&mut editor, FILE, places.last().unwrap().clone(), new);
        assert!(response["error"].is_null(), "{response}");
        let expected = spelt(&marked, |number, old| if number == thing { new } else { old }.into());
        assert_eq!(editor.edited(FILE, &response["result"]["changes"][editor.uri(FILE)]), expected);
    }
}

#[test]
fn a_rename_reaches_open_imported_and_importing_files() {
    let mut editor = Editor::spawn(&["--no-sanity"]);
    editor.ask("initialize", json!({"capabilities": {}, "rootUri": editor.uri("")}));
    let files = [
        ("util.xcert", "def «1twice»(«2n»: Int): Int := 2 * «2n»\n"),
        ("sub/closed.xcert", "import \"../util.xcert\"\r\ndef é: Int := “util.xcert”.«1twice»(1)"),
        ("untitled:1", "import \"util.xcert\"\ndef one: Int := «1twice»(1)"),
        ("other.xcert", "def twice(n: Int): Int := twice(n)"),
        (
            FILE,
            "import \"util.xcert\"\ntheorem t shows util.«1twice»(1) = 2 by «1twice»(«2n» := 1)",
        ),
    ];
    for (name, marked) in files {
        let text = spelt(marked, |_, name| name.to_owned());
        match name {
            FILE | "untitled:1" => editor.open(name, &text),
            _ => editor.folder.write(name, &text),
        }
    }
    let found = editor.ask_at("references", FILE, "by $twice");
    assert_eq!(items(&found).len(), 5, "{found}");
    let renames = [(1, "by $twice"), (2, "($n :=")].map(|(thing, marked)| {
        let position = editor.place(FILE, marked);
        (thing, rename(&mut editor, FILE, position, "fresh")["result"]["changes"].clone())
    });
    for (name, marked) in files {
        editor.open(name, &spelt(marked, |_, name| name.to_owned()));
        for (thing, changes) in &renames {
            let expected = spelt(marked, |it, old| if it == *thing { "fresh" } else { old }.into());
            let edits = changes.get(editor.uri(name)).cloned().unwrap_or(json!([]));
            assert_eq!(editor.edited(name, &edits), expected);
        }
    }

    // The clash is in a file that does not mention the old name.
    editor.rewrite("other.xcert", "import \"util.xcert\"\ndef fresh: Int := 1");
    let position = editor.place(FILE, "by $twice");
    let refusal = rename(&mut editor, FILE, position, "fresh");
    assert!(refusal["error"]["message"].as_str().unwrap().contains("other.xcert:2"), "{refusal}");
}

#[test]
fn a_rename_that_would_change_a_meaning_is_refused_with_its_reason() {
    let mut editor = Editor::start();
    let more = "def sign(x, y: Int): Int ensures result >= 0 := let z := x in abs(z + y)";
    editor.open(FILE, &(spelt(MARKED, |_, name| name.to_owned()) + more));
    for (marked, name, reason) in [
        ("shows $finSum", "total", "`finSum` is shipped"),
        ("n: $Nat", "Whole", "`Nat` is shipped"),
        ("in $abs", "size2", "`abs` is shipped"),
        (":= $a.size", "b", "name of a file"),
        ("ensures $result", "r", "the language's own name"),
        ("=> end $end", "e", "no declared name"),
        ("def $last", "match", "is a keyword"),
        ("have $fact", "auto", "is a keyword"),
        ("def $last", "two words", "is not a name"),
        ("def $last", "", "is not a name"),
        ("def $last", "1st", "is not a name"),
        ("def $last", "same", "would clash at a.xcert:13"),
        ("def $last", "harmonic", "would clash"),
        ("| $Node(left", "node", "would clash"),
        ("($key, other", "other", "would clash"),
        ("sign($x", "y", "bound twice"),
        ("let $z", "y", "the `y` at a.xcert:25 would be captured"),
        ("let $z", "abs", "a.xcert:25"),
    ] {
        let position = editor.place(FILE, marked);
        let response = rename(&mut editor, FILE, position, name);
        let message = response["error"]["message"].as_str().unwrap_or_default();
        assert!(message.contains(reason), "{marked} to {name}: {response}");
    }
    // To hide a name that is not needed there changes nothing.
    let position = editor.place(FILE, "let $z");
    assert!(rename(&mut editor, FILE, position, "x")["result"].is_object());

    let prepared = editor.ask_at("prepareRename", FILE, "def la$st");
    assert_eq!(prepared, json!({"range": editor.range_of(FILE, "last"), "placeholder": "last"}));
    let position = editor.place(FILE, "shows $finSum");
    let params = json!({"textDocument": {"uri": editor.uri(FILE)}, "position": position});
    assert!(editor.request("textDocument/prepareRename", params)["error"].is_object());
    let shipped = editor.ask_at("references", FILE, "shows $finSum");
    assert_eq!(items(&shipped).len(), 3);
    assert!(shipped[2]["uri"].as_str().unwrap().ends_with("sums.xcert"));
}

#[test]
fn text_that_does_not_parse_is_renamed_unless_that_takes_a_guess() {
    let mut editor = Editor::start();
    let text = "def one: Int := 1\ndef two: Int := 2\ndef broken(two: Int): Int := one + (two";
    editor.open(FILE, text);
    let [one, two] = ["def $one", "def $two"].map(|marked| editor.place(FILE, marked));
    let edits =
        rename(&mut editor, FILE, one, "unit")["result"]["changes"][editor.uri(FILE)].clone();
    assert_eq!(editor.edited(FILE, &edits), text.replace("one", "unit"));
    let refusal = rename(&mut editor, FILE, two, "pair");
    assert!(refusal["error"]["message"].as_str().unwrap().contains("a.xcert:3"), "{refusal}");
}
